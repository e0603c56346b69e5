"""SIMPLEX's sample UFUN (listing 3.3): a normal mean and deviation, through MINFUN's menus.

The sample and the first simplex are those of section 2.2. The manual prints no run.
"""

import io
from tempfile import TemporaryDirectory
from typing import TextIO

from vintagefit.simplex import run_minfun
from vintagefit.simplex.original import ufun

SAMPLE = (4, 20)
START = (4, 1)
ANSWERS = (
    *(*map(str, SAMPLE), ""),
    *("2", "IP", *map(str, START), "IS", "4", "1", "TF", "10", "Q"),
    *("5", "12"),
)


def main(out: TextIO) -> None:
    answers = io.StringIO("\n".join(ANSWERS) + "\n")
    with TemporaryDirectory() as folder:  # for OUTPUT.MIN
        run_minfun(ufun, answers=answers, out=out, folder=folder)

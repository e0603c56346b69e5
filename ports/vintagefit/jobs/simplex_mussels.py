"""SIMPLEX's worked session: the growth of freshwater mussels, through MINSUM's menus.

The answers are those of section 12. Some of its pages are lost; the answers marked "supplied"
were reconstructed by a language model from the output that follows them. The lengths were
provided to Mittertreiner and Schnute (1985) by J. Radziul and K. Hyatt.
"""

import io
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TextIO

from vintagefit.simplex import run_minsum
from vintagefit.simplex.original import template

LENGTHS = (
    *(7.36, 14.33, 21.86, 27.61, 31.59, 35.38, 39.02, 41.19),
    *(43.89, 45.08, 47.41, 48.95, 50.14, 51.79, 51.77, 54.16),
)
# The lowest point of the session's global search, from which it minimizes.
START = (48.0, 0.28, 0.4)
DATA_FILE = "1\n(F4.0,T7,F10.0)\n" + "".join(
    f"{age:4d}  {length:10.2f}\n" for age, length in enumerate(LENGTHS, 1)
)

CR = ""
_PROFILE_RANGE = ("9", "1", "50", "70", CR, "10", "10", CR)

ANSWERS = (
    *("MUSSELS.DAT", CR),
    # The global search
    *("11", "2", "40", "60", ".1", "1", "0", ".5", CR, "64", CR, "G"),
    *("Y", "2", "IS1", "10", "IS3", ".3", "SR", ".1"),  # supplied
    *("SL", CR, ".001", CR, "Q"),
    # The search
    *("5", "4", "MUSSELS.ALG"),
    # Observed and predicted lengths
    *("8", "3", "20 60", "4", "1", "Y", "0", "20", "Y", "0", "100"),
    *("LENGTH AT AGE FITTED TO VONB", "AGE (YEARS)", "LENGTH (MM)"),  # supplied
    *("O", "O", CR, CR, CR, "P", CR),  # supplied
    *("P", CR, CR, CR, "N", CR),
    # Residuals
    *("4", "4", CR, "Y", "0", "60", "Y", "Y", "-2", "2"),
    *("RESIDUALS FOR LENGTH AT AGE FITTED TO VONB", "PRED LEN. (MM)", "RESIDUALS"),
    *(CR, CR, CR, CR, CR),
    # Covariances
    *("10", "Q", CR, CR, CR, CR, CR, "D", "Q"),
    # The profile
    *(*_PROFILE_RANGE, "SL", CR, ".0001", "TF", "0", "Q", "Y"),
    *("1", "3", CR, CR, CR, "Y", "0", "100"),
    *("PROFILE ON YINF", "YINF", "SUM OF SQUARES", "1", CR, CR),
    *("3", CR, "2", CR, "Y", "0", ".4"),
    *("CORRELATION OF YINF AND K", "YINF", "K", "1", "0", CR, "7"),
    # The section
    *(*_PROFILE_RANGE, "IS", CR, "0", "0", "TF", "0", "Q", CR),
    *("1", CR, "1", CR, CR, "Y", "0", "100"),
    *("SLICE ON YINF. K and TZERO fixed at opt.", "YINF", "SUM OF SQUARES", "1", "4", CR, "7"),
    "12",
)


def main(out: TextIO) -> None:
    with TemporaryDirectory() as folder:
        Path(folder, "MUSSELS.DAT").write_text(DATA_FILE, encoding="utf-8")
        answers = io.StringIO("\n".join(ANSWERS) + "\n")
        run_minsum(template, answers=answers, out=out, folder=folder)

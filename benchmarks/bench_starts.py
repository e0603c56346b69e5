"""NIST's 27 problems without start values: the minima found and the time, beside starts of 1.

    python benchmarks/bench_starts.py [FOLDER]

FOLDER holds NIST's .dat files for nonlinear regression; by default ../shared/reference/nist.
A minimum counts if the fit converges at the certified sum of squares.
"""

import sys
import warnings
from functools import partial
from pathlib import Path

import numpy as np
from _timing import best_times

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

from tests import nist  # noqa: E402
from vintagefit import fit  # noqa: E402


def reaches(problem, start):
    try:
        return problem.is_minimum(fit(problem.columns, problem.formula, start))
    except ValueError:  # the model is undefined at the start
        return False


def main():
    warnings.simplefilter("ignore")
    print(f"{'':10}{'found':>6}{'ms':>7}{'from ones':>11}{'time over that from NIST start 1':>34}")
    rows = []
    for problem in nist.from_command_line():
        given = dict(zip(problem.parameters, problem.starts[0], strict=True))
        runs = {"none": partial(reaches, problem, None), "given": partial(reaches, problem, given)}
        times = best_times(runs, 0, 3)
        ones = reaches(problem, dict.fromkeys(problem.parameters, 1.0))
        rows.append(
            row := (runs["none"](), 1e3 * times["none"], ones, times["none"] / times["given"])
        )
        print(
            f"{problem.name:10}{row[0]!s:>6}{row[1]:7.0f}{row[2]!s:>11}{row[3]:34.1f}", flush=True
        )
    found, times, ones, ratios = np.transpose(rows)
    print(
        f"{found.sum():.0f} of {len(rows)} found, {ones.sum():.0f} from ones; median "
        f"{np.median(times):.0f} ms, {np.median(ratios):.1f} times a fit from NIST's start; "
        f"slowest {times.max():.0f} ms"
    )


if __name__ == "__main__":
    main()

"""How SciPy's solvers fare on the published problems: the table of docs/published.md.

    python benchmarks/bench_solvers.py

Each starts from the problem's start, with its default tolerances and finite differences.
A cell has the calls of the function, and says so if `judge` refuses the answer.
"""

import warnings

import scipy
from scipy.optimize import least_squares, minimize

from vintagefit.published import problem, problems

METHODS = ("trf", "lm", "Nelder-Mead", "Powell", "BFGS", "L-BFGS-B")


def cell(task, method):
    is_least_squares = method in ("trf", "lm")
    function = task.residuals if is_least_squares else task.objective
    if function is None:
        return "n/a"
    calls = 0

    def counted(p):
        nonlocal calls
        calls += 1
        return function(p)

    solve = least_squares if is_least_squares else minimize
    found = solve(counted, list(task.start.values()), method=method)
    return f"{calls}" if task.judge(found.x).ok else f"**fails** ({calls})"


def main():
    warnings.simplefilter("ignore", RuntimeWarning)  # SciPy's, at an infinite objective
    print(f"SciPy {scipy.__version__}\n\n| Problem | {' | '.join(METHODS)} |")
    print(f"| --- |{' ---: |' * len(METHODS)}")
    for job in problems():
        print(f"| `{job}` | {' | '.join(cell(problem(job), method) for method in METHODS)} |")


if __name__ == "__main__":
    main()

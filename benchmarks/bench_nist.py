"""NIST's 27 problems from both starts: certified digits and time, beside curve_fit and lmfit.

    python benchmarks/bench_nist.py [FOLDER]

FOLDER holds NIST's .dat files for nonlinear regression; by default ../shared/reference/nist.
The peers get each formula as a NumPy function, and so does the row "fit, function".
"""

import sys
import warnings
from functools import partial
from pathlib import Path

import lmfit
import numpy as np
from _timing import best_times
from scipy.optimize import curve_fit

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

from tests import nist  # noqa: E402
from vintagefit import fit  # noqa: E402
from vintagefit.formulas._parser import parse  # noqa: E402

TIGHT = {"ftol": 1e-15, "xtol": 1e-15, "gtol": 1e-15}
MANY = 100_000


class Run:
    def __init__(self, problem, start):
        self.problem, self.start = problem, start
        self.named = dict(zip(problem.parameters, start, strict=True))
        formula = parse(problem.formula)
        self.response, self.y = formula.left.text, formula.left.evaluate(problem.columns)
        self.names = [name for name in problem.columns if name != "y"]
        self.x = np.squeeze([problem.columns[name] for name in self.names])
        # The peers should not pay for our interpreter. `parse` has shown this to be arithmetic.
        body = formula.right.text.replace("[", "(").replace("]", ")")
        body = body.replace("x1", "x[0]").replace("x2", "x[1]")
        known = {name: getattr(np, name) for name in ("exp", "sin", "cos", "arctan", "pi")}
        self.function = eval(f"lambda x, {', '.join(problem.parameters)}: {body}", known)


def with_formula(run, **options):
    return fit(run.problem.columns, run.problem.formula, run.named, **options).values.values()


def with_function(run):
    columns = run.problem.columns
    return fit(columns, run.function, run.start, x=run.names, y=run.response).values.values()


def with_curve_fit(run, **options):
    return curve_fit(run.function, run.x, run.y, run.start, **options)[0]


def with_lmfit(run, **options):
    result = lmfit.Model(run.function).fit(run.y, x=run.x, **run.named, **options)
    return [result.best_values[name] for name in run.named]


SOLVERS = {
    "fit": with_formula,
    "fit, function": with_function,
    "curve_fit": with_curve_fit,
    "curve_fit, tight": partial(with_curve_fit, maxfev=MANY, **TIGHT),
    "curve_fit, tight, trf, 3-point": partial(
        with_curve_fit, method="trf", jac="3-point", max_nfev=MANY, **TIGHT
    ),
    "lmfit": with_lmfit,
    "lmfit, tight": partial(with_lmfit, max_nfev=MANY, fit_kws=TIGHT),
}
OTHER_METHODS = {f"fit, {m}": partial(with_formula, method=m) for m in ("newton", "simplex")}


def digits(solver, run):
    try:
        return run.problem.digits(list(solver(run)))
    except (RuntimeError, ValueError):  # how the peers give up
        return 0.0


def counts(solver, runs):
    reached = np.array([digits(solver, run) for run in runs])
    return "".join(f"{np.sum(reached >= level):10}" for level in (4, 6, 8))


def main():
    runs = [Run(problem, start) for problem in nist.from_command_line() for start in problem.starts]
    warnings.simplefilter("ignore")
    timed = [
        best_times({name: partial(digits, solver, run) for name, solver in SOLVERS.items()}, 0, 2)
        for run in runs
    ]
    heading = f"Of {len(runs)} runs"
    print(f"{heading:31}  4 digits  6 digits  8 digits   median ms   fit/this (median)")
    for name, solver in SOLVERS.items():
        time = np.median([times[name] for times in timed])
        ratio = np.median([times["fit"] / times[name] for times in timed])
        print(f"{name:31}{counts(solver, runs)}{1e3 * time:12.2f}{ratio:11.2f}", flush=True)
    for name, solver in OTHER_METHODS.items():
        print(f"{name:31}{counts(solver, runs)}", flush=True)


if __name__ == "__main__":
    main()

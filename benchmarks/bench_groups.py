"""5,000 groups of about 20 points by `fit`, beside a loop of SciPy's fits.

    python benchmarks/bench_groups.py

Our time runs from the data frame to every group's result and the table of them. The loops get their
groups ready cut, and return only estimates and errors.
"""

import warnings

import numpy as np
import pandas as pd
from _timing import best_times
from scipy.optimize import curve_fit

from vintagefit import fit

GROUPS = 5000
MODEL, START = "y = a*exp(-k*x) + c", {"a": 3.0, "k": 1.0, "c": 0.1}
SX, SY = 0.02, 0.05


def decay(x, a, k, c):
    return a * np.exp(-k * x) + c


def table(counts, x_error):
    generator = np.random.default_rng(0)
    g, x = np.repeat(range(GROUPS), counts), np.concatenate([np.linspace(0, 6, n) for n in counts])
    a, k, c = generator.uniform([2, 0.4, 0.2], [5, 1.2, 1], (GROUPS, 3))[g].T
    y = decay(x, a, k, c) + generator.normal(0, SY, len(x))
    return pd.DataFrame({"g": g, "x": x + generator.normal(0, x_error, len(x)), "y": y})


def ours(frame, start=START, **options):
    groups = fit(frame, MODEL, start, by="g", **options)
    assert all(result.converged for result in groups.values())
    columns = groups.to_columns()
    return np.transpose([columns[name + end] for end in ("", "_sd") for name in START])


def by_curve_fit(x, y):
    beta, covariance = curve_fit(decay, x, y, list(START.values()))
    return *beta, *np.sqrt(covariance.diagonal())


def by_scipy_odr(x, y):
    from scipy import odr

    model = odr.Model(lambda beta, x: decay(x, *beta))
    output = odr.ODR(odr.RealData(x, y, SX, SY), model, list(START.values())).run()
    return *output.beta, *output.sd_beta


def compare(title, counts, peer, **options):
    frame = table(counts, options.get("x_error", 0.0))
    cuts = [np.split(frame[name].to_numpy(), np.cumsum(counts)[:-1]) for name in "xy"]
    runs = {"fit": lambda: ours(frame, **options), "loop": lambda: np.array(list(map(peer, *cuts)))}
    mine, theirs = (run() for run in runs.values())
    apart = np.max(np.abs(mine - theirs)[:, :3] / theirs[:, 3:])
    errors = np.max(np.abs(mine / theirs - 1)[:, 3:])
    times = best_times(runs, 0, 5)
    figures = f"{times['fit']:7.3f}{times['loop']:8.3f}{times['loop'] / times['fit']:8.1f}"
    print(f"{title:34}{figures}{apart:17.1e}{errors:15.1e}", flush=True)


def main():
    warnings.simplefilter("ignore")
    equal, unequal = np.full(GROUPS, 20), np.random.default_rng(1).integers(10, 31, GROUPS)
    print(f"{'':34}  fit s  loop s   speed  apart, in errors  errors, apart")
    for name, counts in (("equal", equal), ("unequal", unequal)):
        compare(f"curve_fit, {name}", counts, by_curve_fit)
        compare("the same, fit without starts", counts, by_curve_fit, start=None)
        try:
            compare(
                f"scipy.odr, {name}", counts, by_scipy_odr, method="odr", x_error=SX, y_error=SY
            )
        except ImportError:
            print("this SciPy has no odr")


if __name__ == "__main__":
    main()

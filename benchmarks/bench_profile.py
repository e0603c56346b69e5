"""A fit with its profile intervals, beside iminuit's MIGRAD and MINOS and lmfit's conf_interval.

    python benchmarks/bench_profile.py

The model is a sum of two exponentials, on 40 points.
"""

import lmfit
import numpy as np
from _timing import best_times
from iminuit import Minuit

from vintagefit import fit

MODEL, START = "y = a*exp(-k*x) + b*exp(-r*x)", {"a": 2.5, "k": 0.2, "b": 4.0, "r": 2.0}
X, SD = np.linspace(0, 10, 40), 0.03


def curve(a, k, b, r):
    return a * np.exp(-k * X) + b * np.exp(-r * X)


Y = curve(3, 0.25, 5, 1.5) + np.random.default_rng(0).normal(0, SD, len(X))


def ours(**options):
    return fit({"x": X, "y": Y}, MODEL, START, **options)


def minos():
    minuit = Minuit(lambda a, k, b, r: np.sum(((curve(a, k, b, r) - Y) / SD) ** 2), **START)
    errors = minuit.migrad().minos(cl=0.95).merrors
    return [minuit.values[n] + np.array([errors[n].lower, errors[n].upper]) for n in START]


def conf_interval():
    fitter = lmfit.Minimizer(lambda p: curve(**p.valuesdict()) - Y, lmfit.create_params(**START))
    limits = lmfit.conf_interval(fitter, fitter.minimize(), sigmas=[0.95])
    return [(limits[name][0][1], limits[name][-1][1]) for name in START]


def main():
    runs = {
        "fit": ours,
        "fit with profile": lambda: ours(profile=True),
        "fit with region": lambda: ours(region=True),
        "MIGRAD and MINOS": minos,
        "lmfit with conf_interval": conf_interval,
    }
    times = best_times(runs, 0, 15)
    for name, seconds in times.items():
        print(f"{name:26}{1e3 * seconds:8.1f} ms{seconds / times['fit with profile']:8.2f}")
    # MINOS takes the errors as known, and lmfit estimates them.
    for peer, known in ((minos, True), (conf_interval, False)):
        mine = np.array([*ours(profile=True, y_error=SD, absolute_errors=known).profile.values()])
        apart = np.abs(mine - peer()).max(axis=1) / np.ptp(mine, axis=1)
        print(f"limits apart from {peer.__name__}, in widths of the interval: {apart.max():.1e}")


if __name__ == "__main__":
    main()

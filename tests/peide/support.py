"""Small problems, and a caller with defaults for them."""

import math
import re

import numpy as np

from tests.listings import numbers
from vintagefit.peide import peide

CONTROLS = (1e-14, 1e-4, 1e-5, 1e-4, 1e-4, 50, 1e-2)
TIMES = (0.5, 1.0, 1.5, 2.0, 3.0)


def csv(rows, header="time,component,value"):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


DERIV = "def deriv(par, y, t, df):\n    df[0] = -par[0] * y[0]\n"
MODEL = "PAR = [1.0]\nY0 = [200.0]\n" + DERIV
ROWS = [(t, 1, round(200 * math.exp(-0.7 * t), 4)) for t in (0.5, 1.0, 2.0, 3.0)]
DATA = csv(ROWS)


def estimates(listing):
    return numbers(re.search(r"CONFIDENCE INTERVAL\n(.*?)\n \n", listing, re.S)[1])[::2]


def controls(**changes):
    """The sample run's controls; `i5=3` sets in[5]."""
    return np.array([changes.get(f"i{i}", value) for i, value in enumerate(CONTROLS)], dtype=float)


def table(times, values, components=1, t0=0.0):
    def data(nobs, tobs, obs, cobs):
        tobs[0], tobs[1:], obs[:], cobs[:] = t0, times, values, components

    return data


def starting_at(*y0):
    def call_ystart(par, y, ymax):
        y[: len(y0)], ymax[:] = y0, 1.0

    return call_ystart


def decay(par, y, t, df):
    df[0] = -par[0] * y[0]
    return True


def filling(formula):
    """A callback of the equations, from a formula of the first parameter, y[0] and t."""

    def callback(par, y, t, result):
        result[...] = formula(par[0], y[0], t)
        return True

    return callback


def procedures(**changes):
    """What the printed routines need for the problem of `fit`, in their order."""
    usual = {
        "deriv": decay,
        "jac_dfdy": filling(lambda p, y, t: -p),
        "jac_dfdp": filling(lambda p, y, t: -y),
        "call_ystart": starting_at(1.0),
        "data": table(TIMES, np.exp(-0.7 * np.array(TIMES))),
        "monitor": lambda *_: None,
    }
    return (usual | changes).values()


def fit(**changes):
    """Fit y' = -p y to exp(-0.7 t), with any of the arguments changed."""
    arguments = {
        "n": 1,
        "m": 1,
        "nobs": len(TIMES),
        "nbp": 0,
        "par": [1.0],
        "rv": None,
        "bp": None,
        "jtjinv": None,
        "in_": CONTROLS,
        "out": None,
        "deriv": decay,
        "jac_dfdy": None,
        "jac_dfdp": None,
        "call_ystart": starting_at(1.0),
        "data": table(TIMES, np.exp(-0.7 * np.array(TIMES))),
        "check": False,
    }
    return peide(**(arguments | changes))


def case_arguments(case, bp=()):
    """The arguments of `fit` for one of the report's problems."""
    return {
        "n": case.n,
        "m": len(case.start),
        "nobs": len(case.observations),
        "nbp": len(bp),
        "par": list(case.start),
        "bp": [0, *bp],
        "deriv": case.model.deriv,
        "jac_dfdy": case.model.jac_dfdy,
        "jac_dfdp": case.model.jac_dfdp,
        "call_ystart": case.model.call_ystart,
        "data": case.data,
    }


def oscillator(start, bp=()):
    """The arguments for y'' = -p^2 y, with both components of the solution for p = 3."""

    def deriv(par, y, t, df):
        df[:] = par[0] * y[1], -par[0] * y[0]

    times = np.repeat(np.arange(1, 13) * 0.5, 2)
    components = np.tile([1, 2], 12)
    values = np.where(components == 1, np.sin(3 * times), np.cos(3 * times)).round(4)
    return {
        "n": 2,
        "nobs": len(times),
        "nbp": len(bp),
        "par": [start],
        "bp": [0, *bp],
        "deriv": deriv,
        "call_ystart": starting_at(0.0, 1.0),
        "data": table(times, values, components),
    }

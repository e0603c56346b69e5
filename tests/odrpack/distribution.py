"""The 23 test problems and the error tester distributed with ODRPACK95, as callers of `odr`."""

import io
import tomllib
from pathlib import Path

import numpy as np

from tests.odrpack.problems import GROWTH, as_fcn
from vintagefit.jobs import odrpack_implicit, odrpack_multiresponse
from vintagefit.odrpack import odr

_FILE = Path(__file__).resolve().parents[2] / "fixtures" / "distribution" / "odrpack95.toml"
PUBLISHED = tomllib.loads(_FILE.read_text(encoding="utf-8"))
EPS = 2.0**-52

_POLE = as_fcn(
    lambda b, x: b[0] / (x - b[1]),
    lambda b, x: np.vstack([1 / (x - b[1]), b[0] / (x - b[1]) ** 2]),
    lambda b, x: -b[0] / (x - b[1]) ** 2,
)


def pole(*arguments):
    return 1 if arguments[7][0] > 1.01 else _POLE(*arguments)


def _poles_by_beta(b, x):
    distance = x + b[5:, None]
    return np.vstack([1 / distance, x**0, -b[:4, None] / distance**2])


poles = as_fcn(
    lambda b, x: (b[:4, None] / (x + b[5:, None])).sum(axis=0) + b[4],
    _poles_by_beta,
    lambda b, x: _poles_by_beta(b, x)[5:].sum(axis=0),
)
plane_and_decay = as_fcn(
    lambda b, x: b[0] * x[0] + b[1] * np.exp(b[2] * x[1]),
    lambda b, x: [x[0], np.exp(b[2] * x[1]), b[1] * np.exp(b[2] * x[1]) * x[1]],
    lambda b, x: [b[0] + 0 * x[0], b[1] * np.exp(b[2] * x[1]) * b[2]],
)


def _exposure(b, x):
    """The fraction left after time x[0] at temperature x[1] is exp(-exposure)."""
    return b[0] * x[0] * np.exp(-b[1] * (1 / x[1] - 1 / 620))


def _by_log_exposure(b, x):
    return -_exposure(b, x) * np.exp(-_exposure(b, x))


kinetics = as_fcn(
    lambda b, x: np.exp(-_exposure(b, x)),
    lambda b, x: _by_log_exposure(b, x) * [1 / b[0] + 0 * x[0], 1 / 620 - 1 / x[1]],
    lambda b, x: _by_log_exposure(b, x) * [1 / x[0], b[1] / x[1] ** 2],
)
# Its derivatives are wrong on purpose.
compression = as_fcn(
    lambda b, x: b[0] * (1 + b[2] * x / b[1]) ** (-1 / b[2]), lambda b, x: 0.0, lambda b, x: x
)
half_growth = as_fcn(lambda b, x: b[0] / 2 * np.exp(b[1] * x))


def _on(name, fcn, **options):
    data = PUBLISHED["data"][name]
    x = np.array([data[key] for key in ("x1", "x2") if key in data]).T
    return {"fcn": fcn, "beta": data["beta"], "y": np.array([data["y"]]).T, "x": x} | options


def _growth(beta, lower=None, upper=None, **options):
    return _on("growth", GROWTH, beta=beta, lower=lower, upper=upper, maxit=100) | options


def _more_poles():
    first = _on("poles", poles, beta=run(3).beta, ifixb=[1, 1, 1, 0, 1, 1, 1, 0, 0], job=30)
    we = np.where(np.arange(44) == 27, 0.0, 1.0)
    return first | {"we": we, "wd": (0.01 / first["x"]) ** 2, "iprint": 2232}


def _across_the_pole():
    """Two observations start on their own branch of the curve."""
    given = _on("pole", pole, job=1020, sclb=[0.2, 1.0], scld=[[2.0]], delta=np.zeros((40, 1)))
    given["delta"][19:21] = (1 / given["y"] + 1 - given["x"])[19:21]
    return given


def _tight(**options):
    return _on("plane_and_decay", plane_and_decay, sstol=100 * EPS, partol=EPS) | options


def _restart():
    first = run(6)
    return _tight(job=20220, maxit=50, beta=first.beta, work=first.work, iwork=first.iwork)


def _ellipse():
    x = np.array([odrpack_implicit.VERTICAL, odrpack_implicit.HORIZONTAL]).T
    beta = [-1.0, -3.0, 0.09, 0.02, 0.08]
    return {"fcn": odrpack_implicit.fcn, "beta": beta, "y": 0 * x[:, :1], "x": x, "job": 1}


_PROBLEMS = {
    1: lambda: _on("kinetics", kinetics, job=20),
    2: lambda: _on("kinetics", kinetics, job=2),
    3: lambda: _on("poles", poles, job=42, ifixb=[1, 1, 1, 0, 1, 0, 0, 0, 0]),
    4: _more_poles,
    5: _across_the_pole,
    6: lambda: _tight(job=20, maxit=2),
    7: _restart,
    8: lambda: _on("compression", compression, job=210, taufac=0.01),
    9: _ellipse,
    10: lambda: odrpack_multiresponse.arguments() | {"fcn": odrpack_multiresponse.fcn, "job": 210},
    11: lambda: _on("compression", compression, job=22),
    12: lambda: _on("compression", compression, job=20),
    13: lambda: _growth([200, 5], [0.1, 0], [200, 5]),
    14: lambda: _growth([200, 5], [0, 0], [400, 6]),
    15: lambda: _growth([200, 3], [1.1, 0], [400, 6], maxit=1000),
    16: lambda: _growth([200, 7], [1.1, 0], [200, 5], maxit=1000),
    17: lambda: _growth([200, 2], [10, 0], [2, 5], maxit=1000),
    18: lambda: _growth([200, 5], [0.1, 0], [200, 5], job=10),
    19: lambda: _growth([200, 5], [200 - 399 * 200 * EPS, 5], [200, 5 + 399 * 5 * EPS], job=10),
    20: lambda: _growth([-200, -5], [-200 - 400 * 200 * EPS, -5], [-200, -5 + 400 * 5 * EPS]),
    21: lambda: _growth([-200, -5], [-200 - 200 * EPS, -5], [-200, -5 + 5 * EPS]),
    22: lambda: _growth([2.5, 1.5], [2.5, 1.1], [10, 5], fcn=half_growth, job=10, ifixb=[0, 1]),
    23: lambda: _growth([2.5, 1.5], fcn=half_growth, job=10, ifixb=[0, 1]),
}


def run(number, unit=0, **changes):
    given = {"iprint": 2112, "lunerr": unit, "lunrpt": unit} | _PROBLEMS[number]() | changes
    (n, m), q = given["x"].shape, given["y"].shape[1]
    return odr(n=n, m=m, np_=len(given["beta"]), nq=q, **given)


def run_tester(iprint=1):
    """Three calls that are refused, and one with hardly room to check a derivative."""
    out, data = io.StringIO(), PUBLISHED["data"]["growth"]
    options = {"iprint": iprint, "lunerr": out, "lunrpt": out}
    bounds = {"lower": [-200.000029802322, -5], "upper": [-200, 0]}
    for arguments, more in [
        ((0, 0, 0, 0, [], [], []), {}),
        ((1, 1, 1, 1, [0], [0], [0]), {"job": 10000}),
        ((1, 1, 1, 1, [0], [0], [0]), {"job": 1000}),
        ((4, 1, 2, 1, [-200, -5], data["y"], data["x1"]), {"job": 20, **bounds}),
    ]:
        print(" INFO = ", odr(GROWTH, *arguments, **options, **more).info, file=out)
    return out.getvalue()

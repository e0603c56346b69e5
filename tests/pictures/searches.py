"""Real searches by the four programs, on any curve."""

from dataclasses import replace

import numpy as np

from vintagefit import simplex
from vintagefit.modneu import modneu
from vintagefit.odrpack import odr
from vintagefit.peide import peide


class Problem:
    def __init__(self, curve, x, y, **start):
        self.curve, self.x, self.y = curve, np.array(x, float), np.array(y, float)
        self.names, self.start = list(start), [float(value) for value in start.values()]

    def sum(self, p):
        """For one vector, or for a column each."""
        return np.square(self.curve(self.x, *np.asarray(p)[..., None]) - self.y).sum(axis=-1)

    def odrpack(self, **options):
        def fcn(n, m, p, q, ldn, ldm, ldnp, beta, xplusd, ifixb, ifixx, ldifx, ideval, f, *_):
            f[:, 0] = self.curve(xplusd[:, 0], *beta)

        sizes = len(self.x), 1, len(self.start), 1
        return odr(fcn, *sizes, list(self.start), self.y, self.x, job=2, iprint=0, **options).path

    def peide(self):
        """Each observation is a component that grows evenly from 0 to the curve's value."""
        n = len(self.x)

        def call_ystart(par, y, ymax):
            y[:n], ymax[:] = 0, abs(self.y).max()

        def deriv(par, y, t, df):
            df[:] = self.curve(self.x, *par)

        def data(nobs, tobs, obs, cobs):
            tobs[0], tobs[1:], obs[:], cobs[:] = 0, 1, self.y, np.arange(1, n + 1)

        arrays = list(self.start), None, None, None, [1e-14, 1e-9, 1e-5, 1e-6, 1e-6, 99, 1e-2], None
        calls = deriv, None, None, call_ystart, data
        return peide(n, len(self.start), n, 0, *arrays, *calls, check=False).path

    def modneu(self):
        def fun(i, z, n, p):
            return self.curve(z, *p) if i else None

        path = modneu(fun, self.x, self.y, np.ones_like(self.y), x=self.start, eps=1e-5).path
        return replace(path, values=2 * path.values)  # MODNEU minimizes half the sum

    def simplex(self, **options):
        settings = simplex.AlgorithmData(self.start, limit=1e-7, **options)
        return simplex.minimize(lambda p: float(self.sum(p)), settings).path

    def paths(self):
        methods = self.odrpack, self.peide, self.modneu, self.simplex
        return {method.__name__.upper(): method() for method in methods}


def rise(x, a, k):
    return a * (1 - np.exp(-k * x))


def waves(x, a, k, b, m, c, d):
    return a * np.exp(-k * x) + b * np.sin(m * x) + c + d * x


DAYS, UPTAKE = [1, 2, 3, 4, 5, 7, 9, 12], [6.9, 10.1, 14.6, 15.3, 17.9, 18.6, 20.6, 19.9]
_X = np.linspace(0, 6, 16)
PROBLEMS = {  # by the number of parameters; the data are made up
    1: Problem(lambda x, k: rise(x, 20, k), DAYS, UPTAKE, k=0.1),
    2: Problem(rise, DAYS, UPTAKE, a=40, k=0.06),
    3: Problem(lambda x, a, k, c: rise(x - c, a, k), DAYS, UPTAKE, a=30, k=0.15, c=0.5),
    6: Problem(
        waves,
        _X,
        waves(_X, 5, 0.9, 1, 2, 1, 0.3) + 0.05 * np.cos(9 * _X),
        **{"a": 4, "k": 0.6, "b": 0.7, "m": 1.9, "c": 0.5, "d": 0.5},
    ),
}

"""Seeded implicit problems in any units, and their fit by another method.

The other method gives each curve a parametric form, and has SciPy's `least_squares` find the
curve together with each point's place on it. It has no constraint, and so no penalty.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares


def line(b, x):
    return b[0] + b[1] * x[0] - x[1]


def circle(b, x):
    return (x[0] - b[0]) ** 2 + (x[1] - b[1]) ** 2 - b[2] ** 2


def conic(b, x):
    u, v = x[0] - b[0], x[1] - b[1]
    return b[2] * u * u + 2 * b[3] * u * v + b[4] * v * v - 1


def on_curve(curve, b, t):
    if curve is line:
        return np.array([t, b[0] + b[1] * t])
    c, s = np.cos(t), np.sin(t)
    radius = b[2] if curve is circle else (b[2] * c * c + 2 * b[3] * c * s + b[4] * s * s) ** -0.5
    return np.array([b[0] + radius * c, b[1] + radius * s])


@dataclass
class Problem:
    """The data have a size near 1. The fit sees x times `unit`, and f times `gain`."""

    curve: object
    truth: np.ndarray
    start: np.ndarray
    places: np.ndarray
    points: np.ndarray
    roots: np.ndarray  # of the points' covariance matrices, (n, 2, 2)
    unit: float
    gain: float

    @property
    def beta_units(self):
        powers = {line: [1, 0], circle: [1, 1, 1], conic: [1, 1, -2, -2, -2]}[self.curve]
        return self.unit ** np.array(powers, float)

    @property
    def covariances(self):
        return self.roots @ self.roots.transpose(0, 2, 1) * self.unit**2

    def f(self, beta, x):
        return self.gain * self.curve(beta, x)

    def geometric_fit(self):
        """beta, its standard errors and the residual variance, in the fit's units."""
        p, whiten = len(self.truth), np.linalg.inv(self.roots)
        error = abs(self.roots).mean()

        def residuals(z):  # z is the way from the truth, in units of the errors
            b, t = self.truth + error * z[:p], self.places + error * z[p:]
            return np.einsum("nij,jn->in", whiten, on_curve(self.curve, b, t) - self.points).ravel()

        def jacobian(z):  # by complex steps, which do not cancel
            return np.array([residuals(z + 1e-20j * e).imag * 1e20 for e in np.eye(len(z))]).T

        end = least_squares(residuals, np.zeros(p + len(self.places)), jacobian, method="lm")
        variance = 2 * end.cost / (len(self.places) - p)
        errors = error * np.sqrt(variance * np.diag(np.linalg.inv(end.jac.T @ end.jac))[:p])
        return (
            (self.truth + error * end.x[:p]) * self.beta_units,
            errors * self.beta_units,
            variance,
        )


def seeded(seed, errors=(-8, -2), units=(-6, 6), gains=(-6, 6)):
    """The three ranges are powers of ten. One problem in four has its origin on or in the curve."""
    rng = np.random.default_rng(seed)
    curve, n = (line, circle, conic)[seed % 3], int(rng.integers(10, 25))
    if curve is line:
        truth, places = rng.uniform(0.2, 2, 2) * rng.choice([-1, 1], 2), np.linspace(0, 2, n)
    else:
        shape = [rng.uniform(0.5, 2)] if curve is circle else rng.uniform([1, 0.2, 2], [2, 0.6, 3])
        truth = np.array([*rng.uniform(0.5, 3, 2), *shape])
        places = np.linspace(0, rng.uniform(4, 6), n)
    start = truth * (1 + rng.choice([0, 0.01, 0.05]) * rng.uniform(-1, 1, len(truth)))
    if seed % 4 == 3:
        centre = slice(1 if curve is line else 2)
        start[centre] -= truth[centre]
        truth[centre] = 0.0
    error, unit, gain = (10 ** rng.uniform(*span) for span in (errors, units, gains))
    roots = np.eye(2) * rng.uniform(0.3, 1, (n, 2, 1)) + rng.uniform(-0.2, 0.2, (n, 2, 2))
    points = on_curve(curve, truth, places)
    points += error * np.einsum("nij,nj->in", roots, rng.normal(size=(n, 2)))
    return Problem(curve, truth, start, places, points, error * roots, unit, gain)


def assert_agrees(result, problem):
    beta, errors, variance = problem.geometric_fit()
    assert np.all(abs(result.beta - beta) < 0.05 * errors)
    np.testing.assert_allclose(result.sd_beta, errors, rtol=0.01)
    np.testing.assert_allclose(result.res_var, variance, rtol=0.01)

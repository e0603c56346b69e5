"""Families of models, with seeded data whose groups differ widely in their parameters."""

import zlib
from typing import NamedTuple

import numpy as np
from numpy import exp, log10, sin


class Family(NamedTuple):
    model: str
    function: object
    """The same in NumPy, with the parameters in the order of `ranges`."""
    x: np.ndarray
    ranges: dict
    noise: float
    shared: tuple

    def simulate(self, count, seed=0, shared=()):
        """A table with the column g, and each group's true parameters."""
        generator = np.random.default_rng([seed, zlib.crc32(self.model.encode())])
        truth = generator.uniform(*np.transpose([*self.ranges.values()]), (count, len(self.ranges)))
        for name in shared:
            truth[:, list(self.ranges).index(name)] = truth[0, list(self.ranges).index(name)]
        y = np.concatenate([self.function(self.x, *row) for row in truth])
        table = {"g": np.repeat(range(count), len(self.x)), "x": np.tile(self.x, count)}
        return table | {"y": y + self.noise * generator.normal(size=len(y))}, truth

    @property
    def middle(self):
        return {name: (low + high) / 2 for name, (low, high) in self.ranges.items()}


def group_of(table, label):
    return {name: column[table["g"] == label] for name, column in table.items()}


FAMILIES = {
    "decay": Family(
        "y = a*exp(-k*x) + c",
        lambda x, a, k, c: a * exp(-k * x) + c,
        np.linspace(0, 6, 20),
        {"a": (1, 5), "k": (0.3, 2), "c": (-1, 1)},
        0.05,
        ("k",),
    ),
    "saturation": Family(
        "y = V*x/(K + x)",
        lambda x, v, k: v * x / (k + x),
        np.geomspace(0.25, 32, 12),
        {"V": (3, 10), "K": (0.5, 8)},
        0.15,
        ("K",),
    ),
    "two decays": Family(
        "y = a*exp(-k*x) + b*exp(-r*x)",
        lambda x, a, k, b, r: a * exp(-k * x) + b * exp(-r * x),
        np.linspace(0, 10, 40),
        {"a": (1, 4), "k": (0.1, 0.3), "b": (2, 6), "r": (1, 3)},
        0.03,
        ("k", "r"),
    ),
    "trend and sine": Family(
        "y = b*x + a*sin(w*x + p)",
        lambda x, b, a, w, p: b * x + a * sin(w * x + p),
        np.linspace(0, 10, 50),
        {"b": (0.5, 3), "a": (0.25, 1.5), "w": (1, 6), "p": (-3, 3)},
        0.2,
        ("w",),
    ),
    "damped wave": Family(
        "y = a*exp(-k*x)*sin(w*x + p) + c",
        lambda x, a, k, w, p, c: a * exp(-k * x) * sin(w * x + p) + c,
        np.linspace(0, 10, 60),
        {"a": (1, 3), "k": (0.1, 0.5), "w": (1, 8), "p": (-3, 3), "c": (-1, 1)},
        0.15,
        ("k",),
    ),
    "peak": Family(
        "y = c + a*exp(-((x - m)/s)^2)",
        lambda x, c, a, m, s: c + a * exp(-(((x - m) / s) ** 2)),
        np.linspace(0, 20, 60),
        {"c": (0, 2), "a": (0.8, 5), "m": (2, 18), "s": (0.5, 2)},
        0.15,
        ("s",),
    ),
    "two peaks": Family(
        "y = a*exp(-(x - m)^2/s^2) + b*exp(-(x - n)^2/r^2)",
        lambda x, a, m, s, b, n, r: a * exp(-(((x - m) / s) ** 2)) + b * exp(-(((x - n) / r) ** 2)),
        np.linspace(0, 10, 60),
        {"a": (2, 12), "m": (1, 4), "s": (0.3, 1.4), "b": (1, 7), "n": (5, 9), "r": (0.3, 1.2)},
        0.12,
        ("m",),
    ),
    "logistic": Family(
        "y = K/(1 + exp(-r*(x - m)))",
        lambda x, k, r, m: k / (1 + exp(-r * (x - m))),
        np.linspace(0, 20, 25),
        {"K": (2, 10), "r": (0.4, 2), "m": (4, 16)},
        0.2,
        ("r",),
    ),
    "dose response": Family(
        "y = Bottom + (Top - Bottom)/(1 + 10^((LogIC50 - log10(x))*Hill))",
        lambda x, low, top, mid, hill: low + (top - low) / (1 + 10 ** ((mid - log10(x)) * hill)),
        np.geomspace(1e-9, 1e-4, 11),
        {"Bottom": (0, 10), "Top": (80, 110), "LogIC50": (-7.5, -5.5), "Hill": (-1.5, -0.7)},
        2.0,
        ("Bottom",),
    ),
    "oral dose": Family(
        "y = 4*ka/(V*(ka - ke))*(exp(-ke*x) - exp(-ka*x))",
        lambda x, ka, v, ke: 4 * ka / (v * (ka - ke)) * (exp(-ke * x) - exp(-ka * x)),
        np.array([0.25, 0.5, 1, 2, 3.5, 5, 7, 9, 12, 24]),
        {"ka": (0.8, 2.5), "V": (0.3, 0.6), "ke": (0.05, 0.15)},
        0.2,
        ("ke",),
    ),
    "clearance": Family(
        "y = 4*ka/(V*ka - CL)*(exp(-CL/V*x) - exp(-ka*x))",
        lambda x, ka, v, cl: 4 * ka / (v * ka - cl) * (exp(-cl / v * x) - exp(-ka * x)),
        np.array([0.25, 0.5, 1, 2, 3.5, 5, 7, 9, 12, 24]),
        {"ka": (0.8, 2.5), "V": (0.3, 0.6), "CL": (0.02, 0.06)},
        0.2,
        ("ka",),
    ),
}

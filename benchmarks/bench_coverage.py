"""How often the 95% intervals hold the true value, in seeded simulations.

    python benchmarks/bench_coverage.py [SETS]

Each simulated set is a group of one table. With 2,000 sets, chance moves a share by about 1%.
"""

import sys
import warnings

import numpy as np

from vintagefit import fit

SETS = int(sys.argv[1]) if len(sys.argv) > 1 else 2000


def normal(generator, x):
    return generator.normal(size=(SETS, len(x)))


def isochrons(generator):
    x, rho = np.linspace(1, 10, 12), 0.95
    u, v = normal(generator, x), normal(generator, x)
    return {"x": x + 0.3 * u, "y": 2 + 0.9 * x + 0.3 * (rho * u + np.sqrt(1 - rho**2) * v)}


def circles(generator):
    turn = np.linspace(0, 4.5, 25)
    x, y = 3 + 4 * np.cos(turn), 1 + 4 * np.sin(turn)
    return {"x": x + 0.1 * normal(generator, x), "y": y + 0.05 * normal(generator, x)}


def relative(generator):
    x = np.linspace(0, 10, 200)
    return {"x": x, "y": 10 * np.exp(-0.3 * x) * (1 + 0.15 * normal(generator, x))}


def counts(generator):
    x = np.linspace(0, 10, 40)
    return {"x": x, "y": generator.poisson(10 * np.exp(-0.3 * x), (SETS, len(x)))}


def unsaturated(generator):
    x = np.linspace(0.25, 2, 8)
    return {"x": x, "y": 10 * x / (5 + x) + 0.1 * normal(generator, x)}


LINE = "y = a + b*x", {"a": 2, "b": 0.9}
CIRCLE = "0 = (x-a)^2 + (y-b)^2 - r^2", {"a": 3, "b": 1, "r": 4}
DECAY = "y = a*exp(-k*x)", {"a": 10, "k": 0.3}
ENZYME = "y = V*x/(K + x)", {"V": 10, "K": 5}
KNOWN = {"method": "odr", "x_error": 0.3, "y_error": 0.3, "absolute_errors": True}
CASES = {
    "correlated errors": (isochrons, *LINE, KNOWN | {"correlation": 0.95}),
    "  without the correlation": (isochrons, *LINE, KNOWN),
    "implicit circle": (circles, *CIRCLE, {"method": "odr", "x_error": {"x": 0.1, "y": 0.05}}),
    "relative errors, 0.15*fitted()": (relative, *DECAY, {"y_error": "0.15*fitted()"}),
    "  0.15*y": (relative, *DECAY, {"y_error": "0.15*y"}),
    "counts": (counts, *DECAY, {"y_error": "sqrt(fitted())", "absolute_errors": True}),
    "profile intervals": (unsaturated, *ENZYME, {"profile": True}),
    "  linearized": (unsaturated, *ENZYME, {}),
}


def main():
    warnings.simplefilter("ignore")
    for title, (simulate, model, truth, options) in CASES.items():
        table = simulate(np.random.default_rng(0)) | {"g": np.arange(SETS)[:, np.newaxis]}
        table = dict(zip(table, map(np.ravel, np.broadcast_arrays(*table.values())), strict=True))
        fits = [r for r in fit(table, model, truth, by="g", **options).values() if r.converged]
        shares = []
        for name, value in truth.items():
            own = (each.parameters[name] for each in fits)
            limits = [
                r.profile[name] if r.profile else (e.lower, e.upper)
                for r, e in zip(fits, own, strict=True)
            ]
            shares.append(f"{name} {np.mean([low <= value <= high for low, high in limits]):.1%}")
        print(f"{title:32}{len(fits):6} converged   {'   '.join(shares)}", flush=True)


if __name__ == "__main__":
    main()

"""CRUNCH's limits are read. The cardinal model's optimum and SPHERE's trials are computed."""

import io
from collections.abc import Iterable, Sequence

import numpy as np

from vintagefit.crunch import confidence_region
from vintagefit.crunch._stream import Random, spheres
from vintagefit.jobs import crunch_demo, crunch_ratkowsky
from vintagefit.published._readers._text import named, scan

_SPHERE_POINTS = 1000


def read(job: str, listing: str) -> dict[str, float]:
    demo = crunch_demo.arguments()
    n, p = len(crunch_demo.KELVIN), demo["pn"]
    cardinal = confidence_region(demo["ssr"], demo["popt"], n, n_points=0)
    if job == "crunch-ratkowsky":
        names = crunch_ratkowsky.NAMES
        rays, refined = np.reshape(scan(r"\n\w+ @ @ @", listing), (2, len(names), 3))
        ((minimum,),) = scan(r"\(minimum@", listing)
        return {
            "minimum SSR over the cardinal model's": minimum / cardinal.minimum,
            **named("optimal ", names, refined[:, 0]),
            **_limits(names, rays[:, 1:]),
        }
    points = np.loadtxt(io.StringIO(listing))
    return {
        "SSR at the printed optimum": float(demo["ssr"](demo["popt"])),
        "F(0.05; 4, 11)": (cardinal.threshold / cardinal.minimum - 1) * (n - p) / p,
        **named("optimal ", crunch_demo.NAMES, cardinal.optimum),
        **_limits(crunch_demo.NAMES, [(min(each), max(each)) for each in points.T]),
        **{f"SPHERE: trials in {k} dimensions": _trials(k, demo["seed"]) for k in range(2, 9)},
    }


def _limits(names: Sequence[str], rows: Iterable[Sequence[float]]) -> dict[str, float]:
    found: dict[str, float] = {}
    for name, (low, high) in zip(names, rows, strict=True):
        found |= {f"lower {name}": low, f"upper {name}": high, f"span of {name}": high - low}
    return found


def _trials(dimensions: int, seed: float) -> float:
    generator = Random(seed)
    spheres(dimensions, generator, _SPHERE_POINTS)
    return generator.drawn / dimensions / _SPHERE_POINTS

"""CRUNCH: limits from the port's own points, optima from `confidence_region`."""

from vintagefit.crunch import confidence_region, crunch
from vintagefit.crunch._stream import Random, spheres
from vintagefit.jobs import crunch_demo, crunch_ratkowsky


def model_figures(model, names, sampled, region):
    found = {}
    for k, name in enumerate(names):
        found[f"{model}: optimal {name}"] = region.optimum[k]
        found[f"{model}: lower {name}"] = sampled.lower[k]
        found[f"{model}: upper {name}"] = sampled.upper[k]
        found[f"{model}: span of {name}"] = sampled.upper[k] - sampled.lower[k]
    return found


def mean_trials(n, seed):
    generator = Random(seed)
    spheres(n, generator, 1000)
    return generator.drawn / n / 1000


def compute():
    demo = crunch_demo.arguments()
    cardinal = confidence_region(demo["ssr"], demo["popt"], 15, n_points=0)
    ratkowsky = crunch_ratkowsky.refined()
    return {
        "cardinal model: SSR at the printed optimum": float(demo["ssr"](demo["popt"])),
        "F(0.05; 4, 11)": (cardinal.threshold / cardinal.minimum - 1) * 11 / 4,
        "Ratkowsky's model: minimum SSR over the cardinal model's": (
            ratkowsky.minimum / cardinal.minimum
        ),
        **model_figures(
            "cardinal model",
            ("muopt", "Tmin", "Topt", "Tmax"),
            crunch(**demo, filn=None),
            cardinal,
        ),
        **model_figures(
            "Ratkowsky's model", ratkowsky.names, crunch_ratkowsky.sampled(), ratkowsky
        ),
        **{f"SPHERE: trials in {n} dimensions": mean_trials(n, demo["seed"]) for n in range(2, 9)},
    }

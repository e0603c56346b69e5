"""SIMPLEX's figures. Those of section 12 are read from what the real menus print."""

import io
import re
from functools import cache, partial
from types import SimpleNamespace

import numpy as np

from tests.listings import replay
from vintagefit import simplex
from vintagefit.jobs import _simplex_mussels, simplex_sole
from vintagefit.simplex import original
from vintagefit.simplex._covariance import as_printed

PARS = ("yinf", "K", "t0")
NUMBER = r"\s*(-?\d*\.?\d+(?:E[-+]\d+)?)"


@cache
def session():
    return replay("simplex-mussels")


def scan(pattern):
    """The numbers at each `@` of every match."""
    found = re.finditer(pattern.replace("@", NUMBER), session())
    return [[float(group) for group in match.groups()] for match in found]


def named(prefix, names, values):
    return {f"{prefix}: {name}": value for name, value in zip(names, values, strict=True)}


def mussel_minimum():
    data = simplex.Data(range(1, 17), _simplex_mussels.LENGTHS)
    template = simplex.Template(original.template, data)
    start = simplex.AlgorithmData(
        [48, 0.28, 0.4], [10, 0.1, np.float32(0.3)], limit=1e-3, relative=False, reduction=0.1
    )
    return template, simplex.minimize(template, start)


def searches():
    ours = {"value on entry": scan("VALUE ON ENTRY OF:@")[0][0]}
    for k, values in enumerate(scan(r"VAL:@\s*POINT:@@@"), 1):
        ours |= named(f"point {k}", ("F", *PARS), values)
    first = scan(r"FUNCTION VAL:@\nINITIAL HIGH:@\nINITIAL LOW:@")[0]
    ours |= named("first simplex", ("F", "high", "low"), first)
    counts = r"@ CALLS,@ ITERS,@ RESTARTS\.\n"
    status = r"@ VALUES.*\n.*\n@@@\nCURRENT MINIMUM:@\s*CURRENT MAXIMUM:@"
    for calls, iteration, *rest in scan(counts + status):
        names = ("calls", "restarts", "values improved", *PARS, "low", "high")
        ours |= named(f"iteration {iteration:.0f}", names, (calls, *rest))
    titles = ["minimum"] + [
        f"{kind}, {half} point {k}"
        for kind in ("profile", "section")
        for half in ("lower", "upper")
        for k in range(2, 12)
    ]
    for title, values in zip(titles, scan(counts + "MINIMUM OF@ FOUND AT:@@@"), strict=True):
        ours |= named(title, ("calls", "iterations", "restarts", "F", *PARS), values)
    return ours


def dialogue():
    fields = r"\s*1\)@\s*2\)@\s*3\)@\n"
    points = scan(r"IP\) INITIAL POINT:" + fields)
    review = scan(rf"STEP:{fields}SL.*=@ ABS\.\nMF.*OF@ .*\n.*\n.*\nSR.*:@")[0]
    names = (*PARS, "step 1", "step 2", "step 3", "limit", "maximum calls", "reduction")
    ours = named("editor before the search", names, points[1] + review)
    ours |= named("editor before the covariances", PARS, points[2])
    ours |= named("editor before the profile", PARS, points[3])
    ours |= named("editor", [f"grid factor {k}" for k in "123"], scan("FACTORS:" + fields)[0])
    subjects = ("age", "length", "predicted length", "normalized residual", "profile yinf")
    subjects += ("profile F", "profile yinf", "profile K", "section yinf", "section F")
    for subject, span in zip(subjects, scan(r"COMPUTED MIN=@\s*COMPUTED MAX=@"), strict=True):
        ours |= named(f"range of {subject}", ("min", "max"), span)
    constant = scan(r"CONSTANT =@\n.*MINIMUM OF@\n.*DEV\. OF@")[0]
    ours |= named("calculator", ("constant", "minimum", "estimated stan. dev."), constant)
    for k, values in enumerate(scan(r" AVERAGE F:@\n STD DEV F:@\n.*\n.*\n DETERMINANT:@"), 1):
        names = ("average F", "deviation of F", "Hessian determinant")
        ours |= named(f"calculator, grid {k}", names, values)
    return ours


def covariances():
    """Unrounded, since ten printed digits are near the limit of what doubles give here."""
    template, found = mussel_minimum()
    result = as_printed(simplex.covariance(template, found.algorithm))
    ours = named("estimate", PARS, found.point) | named("covariance point", PARS, result.point)
    ours |= named("covariance step", PARS, result.step)
    for k, grid in enumerate(result.grids, 1):
        unscaled = result.constant**3
        figures = {
            "scale factor": grid.factor,
            "average F": grid.values.mean(),
            "deviation of F": grid.values.std(),
            "variation of F": grid.values.std() / grid.values.mean(),
            "covariance determinant": grid.covariance_determinant * unscaled,
            "correlation determinant": grid.correlation_determinant * unscaled,
        }
        for i in range(3):
            figures |= {f"sd {i + 1}": grid.sd[i], f"variation {i + 1}": grid.variation[i]}
            for j in range(i, 3):
                figures[f"covariance {i + 1},{j + 1}"] = grid.covariance[i, j]
                figures[f"correlation {i + 1},{j + 1}"] = grid.correlation[i, j]
        ours |= named(f"grid {k}", figures, figures.values())
    for pair in ("2,3", "3,3"):
        ours[f"calculator, grid 2: covariance {pair}"] = ours[f"grid 2: covariance {pair}"]
    return ours


def examples():
    common = SimpleNamespace(read=io.StringIO("4\n20\n").readline, out=io.StringIO())
    normal = simplex.UserFunction(partial(original.ufun, common=common))
    ours = {f"F({m}, {s})": normal([m, s]) for m in range(4, 21, 4) for s in range(1, 16)}
    found = simplex.minimize(normal, simplex.AlgorithmData([4, 1], [4, 1]))
    ours |= named("normal sample", ("mean", "deviation"), found.point)
    found = simplex.minimize(simplex_sole.failure_rate, simplex_sole.START)
    return ours | named("sole optimum", ("salinity", "temperature"), found.point)


def compute():
    return searches() | dialogue() | covariances() | examples()

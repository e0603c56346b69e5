"""Our values of the published figures, read from the listing that a job prints.

Each system has a reader. The few figures that no listing holds are computed, as its reader says.
"""

import io
import math
import re
from collections.abc import Iterable, Sequence
from functools import partial
from types import SimpleNamespace

import numpy as np

from vintagefit.crunch import confidence_region
from vintagefit.crunch._stream import Random, spheres
from vintagefit.jobs import crunch_demo, crunch_ratkowsky
from vintagefit.jobs import peide_escep as escep
from vintagefit.jobs._peide_case import simulate
from vintagefit.jobs.peide_escep_sets import TRUE_LOGARITHMS
from vintagefit.jobs.simplex_normal import SAMPLE
from vintagefit.published._figure import decimal
from vintagefit.published._inputs import named, numbered
from vintagefit.simplex import UserFunction, original

_NUMBER = r'[-+]?(?:\d+\.?\d*|\.\d+)(?:[E"] ?[-+]?\d+)?'
_SPHERE_POINTS = 1000
_REAL = r"-?\d\.\d+E[-+]\d+"
_PROGRESS = ("calls", "sum", "actual reduction", "predicted reduction", "tau/pnorm")
# By the heading above a table: what its rows are called, and its columns.
_ODRPACK_TABLES = {
    "Derivative checking": ("at", ("derivative", "relative difference")),
    "Function Parameter Summary": ("beta", ("start", "scale", "step")),
    "Explanatory Variable and": ("at", ("x", "start of delta", "scale", "weight", "step")),
    "Response Variable and": ("at", ("y", "weight")),
    "Iteration reports": ("iteration", _PROGRESS),
    "Estimated BETA": ("beta", ("estimate", "s.d.", "interval from", "interval to")),
}
# Of SIMPLEX's listing.
_PARS = ("yinf", "K", "t0")
_COUNTS = r"\n@ CALLS,@ ITERS,@ RESTARTS\.\n"
_FIELDS = r"\s*1\)@\s*2\)@\s*3\)@\n"


def numbers(text: str) -> list[float]:
    return [float(decimal(token)) for token in re.findall(_NUMBER, text)]


def scan(pattern: str, text: str) -> list[list[float]]:
    """For every match of a regular expression, the number at each `@` in it."""
    found = re.finditer(pattern.replace("@", rf"\s*({_NUMBER})(?![\d.])"), text)
    return [[float(decimal(group)) for group in match.groups()] for match in found]


def _crunch(job: str, listing: str) -> dict[str, float]:
    """The limits are read. The cardinal model's optimum and SPHERE's trials are computed."""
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


def _modneu(job: str, listing: str) -> dict[str, float]:
    def table(name: str, columns: Sequence[str], heading: str, rows: slice, nth: int = 0) -> None:
        rest = listing.split(heading)[1 + nth]
        lines = [line for line in rest.splitlines() if re.match(r" I? +\d+ ", line)]
        for i, line in enumerate(lines[rows], 1):
            found.update(named(f"{name}: ", (f"{c} {i}" for c in columns), numbers(line)[1:]))

    found = {
        "input: degree": scan("OF@ DEGREE", listing)[0][0],
        "input: EPS": scan(r"\n@ - ACCURACY", listing)[0][0],
    }
    table("input", ("value", "error", "coordinate"), "POINT NUMBER", slice(10))
    table("input", ("parameter", "base"), "INITIAL VALUE", slice(2))
    for k, name in enumerate(("first curve", "last curve")):
        # The first two numbered lines are the legend.
        table(name, ("theory", "experiment", "deviation"), "DEMONSTRATION", slice(2, 12), k)
    sums = scan(r"\n@ - STATISTICAL SUM@", listing)
    stages = ["first input", *(f"step {k}" for k in range(1, len(sums) - 1)), "end"]
    for k, name in enumerate(stages):
        found |= named(f"{name}: ", ("sum", "calls"), sums[k])
        table(name, ("parameter", "base"), "LAST BASE", slice(2), k)
    for letter, name in {"A": "Fisher", "B": "covariance", "R": "correlation"}.items():
        for i, j, value in scan(f" {letter} @ @=@", listing):
            found[f"{name} {i:.0f},{j:.0f}"] = value
    return found


def _odrpack(job: str, listing: str) -> dict[str, float]:
    found: dict[str, float] = {}
    part = rows = ""
    columns: tuple[str, ...] = ()
    for line in listing.splitlines():
        if line.startswith((" *** ", " --- ")):
            tables = (table for heading, table in _ODRPACK_TABLES.items() if heading in line)
            rows, columns = next(tables, ("", ()))
            part = line.split()[1].lower() if line.startswith(" *** ") else part
        if names := re.findall(r"(?:EPSILON|DELTA)\(I,\d\)", line):
            rows, columns = "at", tuple(name.lower() for name in names)
        elif match := re.fullmatch(rf"[- ]+([A-Z][A-Za-z ]+?) += +({_REAL}|\d+)(?: .*)?", line):
            name = match[1].removeprefix("Initial ").removeprefix("Final ")
            found[f"{part} {name if name.isupper() else name.lower()}"] = float(match[2])
        elif columns and not line.lstrip().startswith("X("):
            found |= _odrpack_row(rows, columns, line)
    return found


def _odrpack_row(rows: str, columns: tuple[str, ...], line: str) -> dict[str, float]:
    line = re.sub(r"\S+(E[-+]\d{3}|\+308)(?!\d)", "", line)  # LOWER and UPPER
    values = re.findall(_REAL, line)
    if not values:
        return {}
    label = re.sub(r"\s", "", line[: line.index(values[0])].rstrip()[:22])
    if columns[0] == "calls":
        label, calls = line.split()[:2]
        values = [calls, *values]
    elif columns[0] == "estimate":
        values = [values[0], *values[-3:]]
    return {f"{rows} {label}, {c}": float(v) for c, v in zip(columns, values, strict=True)}


def _peide(job: str, listing: str) -> dict[str, float]:
    """All figures are read, but for the appendix's observations, which SciPy simulates."""
    if job == "peide-escep":
        return _peide_appendix(listing)
    _, *parts = re.split(r"\n \n \n (.+)\n", listing)
    if not parts:
        raise ValueError("the listing has no fit")
    found: dict[str, float] = {}
    for title, text in zip(parts[::2], parts[1::2], strict=True):
        name = re.sub(r"\w\w+", lambda word: word[0].lower(), title)  # "data A"
        prefix = f"{name}: " if len(parts) > 2 else ""
        case = _peide_case(text, logarithms=job == "peide-escep-sets")
        found |= named(prefix, case, case.values())
    return found


def _peide_case(text: str, *, logarithms: bool) -> dict[str, float]:
    """Section 8 gives its estimates once; ours are those without break-points."""
    _, plain, shooting = text.split("BREAK-POINTS:")
    (first,) = scan("@ INTEGRATIONS, SUM OF SQUARES@, CONDITION@", plain)
    parameters, intervals = zip(*scan(r"\n +@ +@", plain), strict=True)
    return {
        **named("", ("integrations", "sum of squares", "condition number"), first),
        "integrations with break-points": numbers(shooting)[0],
        **numbered("parameter", map(math.exp, parameters) if logarithms else parameters),
        **numbered("interval", intervals),
    }


def _peide_appendix(listing: str) -> dict[str, float]:
    def between(first: str, last: str) -> list[float]:
        return numbers(listing.split(first)[1].split(last)[0])

    outcome = ["last norm", "first norm", "integrations", "last improvement"]
    outcome += ["condition number", "exceedances"]
    estimates = between("CONFIDENCE INTERVAL", "CORRELATION")
    order = range(1, len(escep.START) + 1)
    matrices = [f"{'correlation' if i > j else 'covariance'} {i},{j}" for i in order for j in order]
    simulated = simulate(escep.deriv, TRUE_LOGARITHMS, (1.0, 0.0), escep.TIMES)
    return {
        **numbered("starting value", between("STARTING VALUES", "NUMBER OF")),
        "F point": between("ALPHA-POINT", "THE OBSERVATIONS")[0],
        **numbered("observation", simulated[1]),
        **named("", outcome, between("LAST RESIDUAL VECTOR :", "PARAMETERS")),
        **numbered("parameter", estimates[::2]),
        **numbered("interval", estimates[1::2]),
        **named("", matrices, between("COVARIANCE MATRIX", "THE LAST")),
        **numbered("residual", between("RES[I]", "THE CALCULATION")[1::2]),
    }


def _simplex(job: str, listing: str) -> dict[str, float]:
    """All figures are read, but for table 2.1, which the sample UFUN computes."""
    if job == "simplex-mussels":
        return _searches(listing) | _dialogue(listing) | _covariances(listing)
    _, *point = scan("MINIMUM OF@ FOUND AT:@@", listing)[0]
    if job == "simplex-sole":
        return named("optimal ", ("salinity", "temperature"), point)
    return named("", ("mean", "deviation"), point) | _likelihoods()


def _likelihoods() -> dict[str, float]:
    typed = io.StringIO("".join(f"{value}\n" for value in SAMPLE))
    common = SimpleNamespace(read=typed.readline, out=io.StringIO())
    function = UserFunction(partial(original.ufun, common=common))
    return {f"F({m}, {s})": function([m, s]) for m in range(4, 21, 4) for s in range(1, 16)}


def _searches(listing: str) -> dict[str, float]:
    ours = {"value on entry": scan("VALUE ON ENTRY OF:@", listing)[0][0]}
    for k, values in enumerate(scan(r"VAL:@\s*POINT:@@@", listing), 1):
        ours |= named(f"point {k}: ", ("F", *_PARS), values)
    first = scan(r"FUNCTION VAL:@\nINITIAL HIGH:@\nINITIAL LOW:@", listing)[0]
    ours |= named("first simplex: ", ("F", "high", "low"), first)
    status = r"@ VALUES.*\n.*\n@@@\nCURRENT MINIMUM:@\s*CURRENT MAXIMUM:@"
    for calls, iteration, *rest in scan(_COUNTS + status, listing):
        names = ("calls", "restarts", "values improved", *_PARS, "low", "high")
        ours |= named(f"iteration {iteration:.0f}: ", names, (calls, *rest))
    titles = ["minimum"] + [
        f"{kind}, {half} point {k}"
        for kind in ("profile", "section")
        for half in ("lower", "upper")
        for k in range(2, 12)
    ]
    minima = scan(_COUNTS + "MINIMUM OF@ FOUND AT:@@@", listing)
    for title, values in zip(titles, minima, strict=True):
        ours |= named(f"{title}: ", ("calls", "iterations", "restarts", "F", *_PARS), values)
    return ours | named("estimate: ", _PARS, minima[0][-3:])


def _dialogue(listing: str) -> dict[str, float]:
    points = scan(r"IP\) INITIAL POINT:" + _FIELDS, listing)
    review = scan(rf"STEP:{_FIELDS}SL.*=@ ABS\.\nMF.*OF@ .*\n.*\n.*\nSR.*:@", listing)[0]
    names = (*_PARS, "step 1", "step 2", "step 3", "limit", "maximum calls", "reduction")
    ours = named("editor before the search: ", names, points[1] + review)
    ours |= named("editor before the covariances: ", _PARS, points[2])
    ours |= named("editor before the profile: ", _PARS, points[3])
    ours |= numbered("editor: grid factor", scan("FACTORS:" + _FIELDS, listing)[0])
    subjects = ["age", "length", "predicted length", "normalized residual", "profile yinf"]
    subjects += ["profile F", "profile yinf", "profile K", "section yinf", "section F"]
    spans = scan(r"COMPUTED MIN=@\s*COMPUTED MAX=@", listing)
    for subject, span in zip(subjects, spans, strict=True):
        ours |= named(f"range of {subject}: ", ("min", "max"), span)
    constant = scan(r"CONSTANT =@\n.*MINIMUM OF@\n.*DEV\. OF@", listing)[0]
    ours |= named("calculator: ", ("constant", "minimum", "estimated stan. dev."), constant)
    grids = scan(r" AVERAGE F:@\n STD DEV F:@\n.*\n.*\n DETERMINANT:@", listing)
    for k, values in enumerate(grids, 1):
        spread = ("average F", "deviation of F", "Hessian determinant")
        ours |= named(f"calculator, grid {k}: ", spread, values)
    return ours


def _covariances(listing: str) -> dict[str, float]:
    text = listing.split("OUTPUT FROM COVARIANCE MATRIX")[1].split("Calculations completed")[0]
    point, step = scan(_FIELDS, text)
    ours = named("covariance point: ", _PARS, point) | named("covariance step: ", _PARS, step)
    pairs = [(i, j) for i in "123" for j in "123"]
    names = [
        *("scale factor", "average F", "deviation of F", "variation of F"),
        *(f"{name} {i}" for name in ("sd", "variation") for i in "123"),
        *(f"correlation {i},{j}" for i, j in pairs if i < j),
        *(f"covariance {i},{j}" for i, j in pairs if i <= j),
        *("covariance determinant", "correlation determinant"),
    ]
    rows = scan(r"(?::|\n +\d(?:, +\d)?) @ @ @(?=\n)", re.sub(r".*\).*\n", "", text))
    for k, column in enumerate(zip(*rows, strict=True), 1):
        ours |= named(f"grid {k}: ", names, column)
    # The publication prints this listing twice.
    return ours | {f"calculator, {name}": ours[name] for name in ours if ": covariance" in name}


READERS = {"crunch": _crunch, "modneu": _modneu, "odrpack": _odrpack}
READERS |= {"peide": _peide, "simplex": _simplex}

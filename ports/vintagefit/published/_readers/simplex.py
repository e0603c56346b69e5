"""SIMPLEX's figures are read, but for table 2.1, which the sample UFUN computes."""

import io
import re
from functools import partial
from types import SimpleNamespace

from vintagefit.jobs.simplex_normal import SAMPLE
from vintagefit.published._readers._text import named, numbered, scan
from vintagefit.simplex import UserFunction, original

_PARS = ("yinf", "K", "t0")
_COUNTS = r"\n@ CALLS,@ ITERS,@ RESTARTS\.\n"
_FIELDS = r"\s*1\)@\s*2\)@\s*3\)@\n"


def read(job: str, listing: str) -> dict[str, float]:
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

"""The publications' estimates from CSV files, and NIST's certified ones."""

import json

import numpy as np
import pytest

from tests import nist
from tests.fitting.support import EXACT_X, GROWTH, MUSSELS, values
from vintagefit import fit
from vintagefit.cli import main
from vintagefit.formulas._parser import parse
from vintagefit.jobs import crunch_demo, odrpack_explicit, simplex_mussels
from vintagefit.published import compare, figures


def command(capsys, *arguments):
    assert main(["fit", *map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def saved(folder, **columns):
    rows = [columns, *zip(*columns.values(), strict=True)]
    path = folder / "data.csv"
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return path


@pytest.mark.parametrize("method", EXACT_X)
def test_mussels(capsys, method):
    options = ("--model", GROWTH, "--start", "linf=50,k=0.3,t0=0", "--method", method)
    found, printed = command(capsys, MUSSELS, *options), figures("simplex-mussels")
    # The manual's search stopped once its simplex spanned 0.001, so a little above the minimum.
    assert 0 < printed["minimum: F"].value - found["rss"] < 1e-3
    for ours, theirs in zip(found["parameters"].values(), ("yinf", "K", "t0"), strict=True):
        assert abs(ours["value"] - printed[f"minimum: {theirs}"].value) < 0.04 * ours["sd"]


def test_the_example_holds_the_manuals_data():
    result = fit(MUSSELS, GROWTH)
    assert tuple(result.y) == simplex_mussels.LENGTHS


def test_sandstone(capsys, tmp_path):
    x = odrpack_explicit.SATURATION
    path = saved(tmp_path, x=x, v=odrpack_explicit.VELOCITY, dx=[int(0 < each < 100) for each in x])
    options = ("--model", "v = b1 + b2*(exp(b3*x) - 1)^2", "--start", "b1=1500,b2=-50,b3=-0.1")
    found = command(capsys, path, *options, "--method", "odr", "--x-error", "dx")
    printed = figures("odrpack-explicit")
    assert printed["final weighted sums of squares"].matches(found["rss"])
    assert printed["final degrees of freedom"].matches(found["dof"])
    for k, ours in enumerate(found["parameters"].values(), 1):
        # The guide's run stops at its default SSTOL, in the sixth digit.
        theirs = printed[f"beta {k}, estimate"].value
        assert ours["value"] == pytest.approx(theirs, rel=3e-6)
        for key, name in {"sd": "s.d.", "lower": "interval from", "upper": "interval to"}.items():
            assert printed[f"beta {k}, {name}"].matches(ours[key])


def test_growth_rate_and_its_region(capsys, tmp_path):
    path = saved(tmp_path, T=crunch_demo.KELVIN, rate=crunch_demo.RATE.round(2))
    model = "rate = muopt*(1 - (T-Topt)^2/((T-Topt)^2 + T*(Tmin+Tmax-T) - Tmin*Tmax))"
    start = "muopt=1.4,Tmin=285,Topt=312,Tmax=321"
    found = command(capsys, path, "--model", model, "--start", start, "--region")
    # The printed optimum is a little short of the minimum.
    assert 0 < figures("crunch-demo")["SSR at the printed optimum"].value - found["rss"] < 1e-7
    computed = {}
    for name, ours in found["parameters"].items():
        keys = {"optimal": "value", "lower": "region_lower", "upper": "region_upper"}
        computed |= {f"{word} {name}": ours[key] for word, key in keys.items()}
    result = compare("crunch-demo", computed)
    assert result.ok, str(result)


def runs(shared):
    found = [(each, start) for each in nist.references(shared) for start in each.starts]
    assert len(found) == 54
    return found


@pytest.mark.filterwarnings("ignore:the residuals run")
def test_nist_with_formulas(shared):
    for problem, start in runs(shared):
        named = dict(zip(problem.parameters, start, strict=True))
        result = fit(problem.columns, problem.formula, named)
        assert result.converged, problem.name
        assert problem.digits(values(result)) >= 6, problem.name
        # The residuals of Lanczos1 are little more than rounding errors.
        tolerance = 0.02 if problem.name == "Lanczos1" else 1e-5
        np.testing.assert_allclose(list(result.sd.values()), problem.certified_sd, tolerance)


@pytest.mark.filterwarnings("ignore:the residuals run")
def test_nist_with_functions(shared):
    for problem, start in runs(shared):
        formula, x = parse(problem.formula), [name for name in problem.columns if name != "y"]

        def model(columns, *beta, formula=formula, names=(*x, *problem.parameters)):
            given = zip(names, [*np.atleast_2d(columns), *beta], strict=True)
            return formula.right.evaluate(dict(given))

        result = fit(problem.columns, model, start, x=x, y=formula.left.text)
        assert result.converged, problem.name
        assert problem.digits(values(result)) >= 6, problem.name

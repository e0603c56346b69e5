"""`original.peide` beside forty runs of NUMAL's ALGOL text, on chemical reactions."""

import json
from collections import Counter

import numpy as np
import pytest

from tests.peide.support import table
from vintagefit.peide import original


@pytest.fixture(scope="module")
def runs(shared):
    return json.loads((shared / "reference" / "numal" / "peide-runs.json").read_text())


def procedures(run):
    n, calls = len(run["y0"]), Counter()

    def terms(par, y):
        """Of each reaction: its changes, its rate constant, and its two factors."""
        p, factors = [1.0, *par.tolist()], [1.0, *y.tolist()]
        for reaction in run["reactions"]:
            value = p[reaction["parameter"]]
            k = reaction["constant"] * (np.exp(value) if reaction["logarithm"] else value)
            yield (
                reaction,
                np.array(reaction["changes"]),
                k,
                *(factors[i] for i in reaction["factors"]),
            )

    def goes_on(name):
        calls[name] += 1
        return run["refusal"] != {"procedure": name, "call": calls[name]}

    def deriv(par, y, x, df):
        df[:] = sum(changes * (k * a * b) for _, changes, k, a, b in terms(par, y))
        return goes_on("deriv")

    def jac_dfdy(par, y, x, fy):
        columns = np.zeros((n + 1, n))
        for reaction, changes, k, a, b in terms(par, y):
            for i, other in zip(reaction["factors"], (b, a), strict=True):
                columns[i] += changes * (k * other)
        fy[:] = columns[1:].T
        return goes_on("jac_dfdy")

    def jac_dfdp(par, y, x, fp):
        columns = np.zeros((len(par) + 1, n))
        for reaction, changes, k, a, b in terms(par, y):
            slope = k if reaction["logarithm"] else reaction["constant"]
            columns[reaction["parameter"]] += changes * (slope * a * b)
        fp[:] = columns[1:].T
        return goes_on("jac_dfdp")

    def call_ystart(par, y, ymax):
        y[:n], ymax[:] = run["y0"], run["ymax"]
        for i, j in enumerate(run["y0_parameter"]):
            if j:
                y[i], y[(5 + j) * n + i] = par[j - 1], 1.0

    return deriv, jac_dfdy, jac_dfdp, call_ystart, table(run["tobs"], run["obs"], run["cobs"])


def repeat(run):
    m, nobs, nbp, monitored = len(run["par"]), len(run["obs"]), len(run["bp"]), []
    par, bp, out = np.append(run["par"], np.zeros(nbp)), np.array([0, *run["bp"]]), np.zeros(7)
    arrays = par, np.zeros(nobs + nbp), bp, np.zeros((m, m)), np.array(run["in"]), out

    def monitor(post, ncol, nrow, par, rv, weight, nis):
        monitored.append([post, ncol, nrow, weight, nis])

    with np.errstate(all="ignore"):
        left = original.peide(len(run["y0"]), m, nobs, nbp, *arrays, *procedures(run), monitor)
    return {"out": out, "par": par[:m], "nbp": left, "monitor": monitored}


@pytest.mark.parametrize("number", range(40))
def test_the_steps_are_those_of_the_algol(runs, number):
    ours, theirs = repeat(runs[number]), runs[number]["result"]
    assert (ours["monitor"], ours["nbp"]) == (theirs["monitor"], theirs["nbp"])
    assert ours["out"][[0, 3, 4]].tolist() == [theirs["out"][k] for k in (0, 3, 4)]
    assert ours["par"] == pytest.approx(theirs["par"][: len(ours["par"])], rel=1e-6)
    assert ours["out"][1:3] == pytest.approx(theirs["out"][1:3], rel=1e-6)

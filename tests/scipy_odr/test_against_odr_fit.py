"""The manual's table from the arguments of the `odrpack` package's `odr_fit` to ours."""

import inspect
import re

import numpy as np
import pytest

from tests.odrpack.problems import X, Y, growth, growth_by_beta, growth_by_x
from tests.test_docs import ROOT
from vintagefit.scipy_odr import ODR, Data, Model

odrpack = pytest.importorskip("odrpack")

EXACT, STEPS = X > 3, np.full(9, 0.01)
SAME = {"maxit": 2, "ndigit": 8, "taufac": 0.1, "sstol": 0.1, "partol": 0.01}
JACOBIANS = {
    "jac_beta": lambda x, beta: growth_by_beta(beta, x),
    "jac_x": lambda x, beta: growth_by_x(beta, x),
}
# The arguments of `odr_fit`, and ours by where they go.
ROWS = [
    ({}, {}),
    (JACOBIANS, {"model": {"fjacb": growth_by_beta, "fjacd": growth_by_x}, "job": {"deriv": 2}}),
    ({"weight_x": X, "weight_y": 1 / Y}, {"data": {"wd": X, "we": 1 / Y}}),
    ({"delta0": 0.1 * X, "maxit": 1}, {"odr": {"delta0": 0.1 * X, "maxit": 1}}),
    ({"bounds": ([0, 0], [9, 2])}, {"odr": {"lower": [0, 0], "upper": [9, 2]}}),
    ({"fix_beta": [True, False], "fix_x": EXACT}, {"odr": {"ifixb": [0, 1], "ifixx": ~EXACT}}),
    ({"task": "OLS"}, {"job": {"fit_type": 2}}),
    ({"step_beta": STEPS[:2], "step_delta": STEPS}, {"odr": {"stpb": STEPS[:2], "stpd": STEPS}}),
    (
        {"diff_scheme": "central", "step_beta": 9 * STEPS[:2]},
        {"job": {"deriv": 1}, "odr": {"stpb": 9 * STEPS[:2]}},
    ),
    (
        {"scale_beta": [1, 9], "scale_delta": X} | SAME,
        {"odr": {"sclb": [1, 9], "scld": X} | SAME},
    ),
]
RENAMED = {"xplusd": "xplus", "yest": "y"}


def theirs(**options):
    return odrpack.odr_fit(lambda x, beta: growth(beta, x), X, Y, [1.5, 0.6], **options)


def ours(data=(), model=(), odr=(), job=()):
    fit = ODR(Data(X, Y, **dict(data)), Model(growth, **dict(model)), [1.5, 0.6], **dict(odr))
    fit.set_job(**dict(job))
    return fit


def assert_same(output, result):
    for name in ("beta", "sd_beta", "delta", "eps", "res_var", "sum_square", *RENAMED):
        found = getattr(output, RENAMED.get(name, name))
        np.testing.assert_allclose(found, getattr(result, name), 1e-4, 1e-4, err_msg=name)


@pytest.mark.parametrize(("given", "translated"), ROWS)
def test_a_row_gives_the_same_fit(given, translated):
    assert_same(ours(**translated).run(), theirs(**given))


def test_an_implicit_model():
    def level(beta, x):
        return growth(beta, x[0]) - x[1]

    points, start = np.array([X, Y]), [1.5, 0.6]
    result = odrpack.odr_fit(lambda x, b: level(b, x), points, 0 * X, start, task="implicit-ODR")
    output = ODR(Data(points, 1), Model(level, implicit=True), start).run()
    np.testing.assert_allclose(output.beta, result.beta, rtol=1e-4)


@pytest.mark.parametrize(
    ("report", "levels"),
    [
        ("short", {"init": 1, "final": 1}),
        ("long", {"init": 2, "final": 2}),
        ("iteration", {"init": 2, "final": 2, "iter": 2, "iter_step": 1}),
    ],
)
def test_the_reports_have_the_same_sections(report, levels, tmp_path):
    paths = [tmp_path / "theirs", tmp_path / "ours"]
    theirs(report=report, rptfile=str(paths[0]))
    fit = ours(odr={"rptfile": paths[1]})
    fit.set_iprint(**levels)
    fit.run()
    sections = [re.findall(r"(?:\*\*\*|---) ([a-z]+ [a-z]+)", p.read_text().lower()) for p in paths]
    assert sections[0] == sections[1] != []


def test_the_table_has_every_argument():
    page = (ROOT / "docs" / "scipy-odr.md").read_text(encoding="utf-8")
    table = page.partition("| `odr_fit` | Here |")[2].partition("\n\n")[0]
    named = re.findall(r"`(\w+)", "".join(re.findall(r"^\|(.*?)\|", table, re.MULTILINE)))
    assert sorted(named) == sorted(inspect.signature(odrpack.odr_fit).parameters)

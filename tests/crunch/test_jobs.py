import io

import numpy as np
import pytest

from tests.crunch.profiles import worst_error
from tests.listings import check_listing, replay
from vintagefit.cli import main
from vintagefit.crunch import crunch
from vintagefit.jobs import crunch_demo, crunch_ratkowsky
from vintagefit.jobs.crunch_demo import KELVIN, RATE, cardinal_ssr

pytestmark = pytest.mark.filterwarnings("error")


def test_demo_prints_its_points_and_nothing_else(capsys, file_regression):
    assert main(["replay", "crunch-demo"]) == 0
    out, err = capsys.readouterr()
    lines = out.splitlines(keepends=True)
    assert (len(lines), set(map(len, lines)), err) == (10000, {50}, "")
    demo = crunch_demo.arguments()
    points = crunch(**demo, filn=None, vectorized=True).points
    assert np.abs(np.loadtxt(io.StringIO(out)) - points).max() <= 5.0001e-7
    assert np.abs(cardinal_ssr(points.T) / demo["thres"] - 1).max() < demo["eps"]
    check_listing(file_regression, "crunch-demo-ends", "".join(lines[:20] + lines[-20:]))


def test_ratkowsky_listing(file_regression):
    check_listing(file_regression, "crunch-ratkowsky", replay("crunch-ratkowsky"), rel=1e-4)


def test_ratkowsky_limits_are_those_of_an_independent_profile():
    def residuals(p):
        return RATE - (p[0] * (KELVIN - p[2]) * (1 - np.exp(p[1] * (KELVIN - p[3])))) ** 2

    assert worst_error(crunch_ratkowsky.refined(), residuals) < 1e-6

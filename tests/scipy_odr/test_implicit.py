"""Implicit fits, beside a geometric fit that has no penalty."""

import numpy as np
import pytest

from tests.odrpack.geometry import assert_agrees, circle, line, seeded
from vintagefit import scipy_odr as odr

pytestmark = pytest.mark.filterwarnings("error")
POINTS = np.array([np.arange(1, 7) / 10, [0.50102, 0.50198, 0.50303, 0.50397, 0.50501, 0.50599]])


def set_up(problem, module=odr, **options):
    data = module.RealData(problem.points * problem.unit, 1, covx=problem.covariances.T)
    model = module.Model(problem.f, implicit=True)
    return module.ODR(data, model, problem.start * problem.beta_units, **options)


def precise_line(gain=1.0, **options):
    model = odr.Model(lambda b, x: gain * line(b, x), implicit=True)
    return odr.ODR(odr.RealData(POINTS, 1, sx=[2e-4, 2e-5]), model, [0.5, 0.01], **options)


@pytest.mark.parametrize("gain", [1e-12, 1e-6, 1.0, 1e6, 1e12])
def test_a_line_with_small_errors(gain):
    output = precise_line(gain).run()
    assert output.info == 2
    assert np.sqrt(output.cov_beta[1, 1]) == pytest.approx(4.805e-5, rel=1e-3)
    assert output.res_var == pytest.approx(1.6055, rel=1e-3)


@pytest.mark.parametrize("seed", range(90))
def test_errors_and_units_of_any_size(seed):
    problem = seeded(seed, errors=(-12, -1) if seed % 5 == 0 else (-7, -2))
    output = set_up(problem).run()
    assert output.info == 2
    assert_agrees(output, problem)


@pytest.mark.parametrize("seed", [0, 1, 2, 4, 5])
def test_a_fit_that_scipy_has_right_stays_as_it_is(seed, scipys):
    problem = seeded(seed, errors=(-1.5, -1.5), units=(0, 0), gains=(0, 0))
    problem.roots = problem.roots * 30  # as with the default weights
    problem.points[0] += 0.3  # no x is near zero
    ours, theirs = set_up(problem).run(), set_up(problem, scipys).run()
    assert ours.work[ours.work_ind["wrk7"] + 1] == 0  # no stage was added
    assert np.all(abs(ours.beta - theirs.beta) < 1e-3 * ours.sd_beta)


@pytest.mark.parametrize("gain", [1e-6, 1e9])
def test_maxit_holds_and_restarts_go_on(gain):
    fit = precise_line(gain, maxit=1)
    output, steps = fit.run(), 1
    while output.info == 4 and steps < 60:
        assert output.iwork[-6] == steps  # NITER
        output, steps = fit.restart(1), steps + 1
    for ended in (output, fit.restart()):
        assert ended.info == 2
        assert ended.res_var == pytest.approx(1.6055, rel=1e-3)


@pytest.mark.parametrize("job", [11, 101, 201])
def test_other_jobs(job):
    output = precise_line(job=job).run()
    assert output.sum_square_delta == pytest.approx(4 * 1.6055, rel=1e-3)


def test_two_constraints_in_unlike_units():
    rng, t = np.random.default_rng(1), np.linspace(1, 2, 9)
    x = np.array([t, 1 + 2 * t, 3 - t]) + rng.normal(0, 1e-4, (3, 9))

    def lines(b, x):
        return np.array([b[0] + b[1] * x, b[2] + b[3] * x])

    model = odr.Model(lambda b, x: (lines(b, x[0]) - x[1:]) * [[1e-2], [1e2]], implicit=True)
    output = odr.ODR(odr.RealData(x, 2, sx=1e-4), model, [1, 2, 3, -1]).run()
    explicit = odr.ODR(odr.RealData(x[0], x[1:], 1e-4, 1e-4), odr.Model(lines), [1, 2, 3, -1]).run()
    assert output.sd_beta == pytest.approx(explicit.sd_beta, rel=1e-3)


def test_exact_points_bounds_and_fixed_parameters():
    angles = np.linspace(0.1, 6, 12)
    x = np.array([2 + np.cos(angles), 3 + np.sin(angles)])
    model, start = odr.Model(circle, implicit=True), [2.1, 3.0, 0.9]
    exact = odr.ODR(odr.RealData(x, 1, sx=1e-5), model, start).run()
    assert (exact.info, exact.beta) == (2, pytest.approx([2, 3, 1], rel=1e-12))

    x += 1e-5 * np.cos(np.arange(24.0) ** 2).reshape(2, 12)
    data = odr.RealData(x, 1, sx=1e-5)
    bounded = odr.ODR(data, model, start, upper=[9, 9, 1 - 1e-4]).run()
    fixed = odr.ODR(data, model, [2.1, 3.0, 1 - 1e-4], ifixb=[1, 1, 0]).run()
    assert bounded.sum_square_delta == pytest.approx(fixed.sum_square_delta, rel=1e-3)

    fix = np.ones((2, 12))
    fix[:, 0] = 0
    through = odr.ODR(data, model, start, ifixx=fix).run()
    assert through.info == 2
    assert abs(through.y[0]) < 1e-8
    fix[:, :5] = 0  # no circle passes through five of them
    with pytest.warns(odr.OdrWarning, match="pass through every point whose x is exact"):
        odr.ODR(data, model, start, ifixx=fix).run()

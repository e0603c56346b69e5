"""Implicit fits that the original ends before their constraint holds."""

import re
import warnings
from functools import partial

import numpy as np
import pytest

from tests.odrpack.geometry import assert_agrees, line, seeded
from tests.odrpack.problems import as_fcn
from vintagefit.odrpack import odr
from vintagefit.odrpack._call import call
from vintagefit.odrpack._model import FcnModel

pytestmark = pytest.mark.filterwarnings("error")
LINE = as_fcn(line, lambda b, x: [x[0] ** 0, x[0]], lambda b, x: [[b[1]], [-1]])


def advised(message):
    return float(re.search(r"give we=(\S+) ", str(message))[1])


def arrays(problem):
    start, wd = problem.start * problem.beta_units, np.linalg.inv(problem.covariances)
    return {"beta": start, "x": problem.points.T * problem.unit, "wd": wd}


def sizes(problem):
    return len(problem.places), 2, len(problem.truth), 1


@pytest.mark.parametrize("job", [1, 11, 31, 101])
def test_the_original_s_ending_is_kept_but_named_and_the_advised_we_works(job):
    x = np.array([np.arange(1, 7) / 10, [0.50102, 0.50198, 0.50303, 0.50397, 0.50501, 0.50599]])
    fit = partial(odr, LINE, 6, 2, 2, 1, [0.5, 0.01], None, x.T, job=job, iprint=0)
    wd = np.array([2e-4, 2e-5]) ** -2
    with pytest.warns(RuntimeWarning, match="f = 0 does not hold") as caught:
        low = fit(wd=wd)
    assert (low.info, low.converged, low.stop_reason) == (2, False, str(caught[0].message))
    assert np.sqrt(low.cov_beta[1, 1]) == pytest.approx(0.0756, rel=1e-3)
    right = fit(wd=wd, we=advised(caught[0].message))
    assert right.converged
    assert np.sqrt(right.cov_beta[1, 1]) == pytest.approx(4.805e-5, rel=1e-3)
    assert right.res_var == pytest.approx(1.6055, rel=1e-3)


@pytest.mark.parametrize("seed", [seed for seed in range(60) if seed % 4 < 3])
def test_a_fit_is_right_or_says_how_to_make_it_so(seed):
    problem = seeded(seed, errors=(-6, -2), units=(-3, 3), gains=(-3, 0))
    if problem.curve is line:  # keep x away from zero
        problem.points += [[1], [problem.truth[1]]]
        problem.places += 1

    def fit(**options):
        given = arrays(problem) | options
        return odr(as_fcn(problem.f), *sizes(problem), y=None, job=1, iprint=0, **given)

    with warnings.catch_warnings(record=True, action="always") as caught:
        result = fit()
    assert result.converged == (not caught)
    assert_agrees(fit(we=advised(caught[0].message)) if caught else result, problem)


def test_a_difference_that_is_lost_near_zero_is_named():
    t = np.arange(8.0)
    x = np.array([t, 1 + 2 * t]) + 1e-8 * np.cos(np.arange(16.0) ** 2).reshape(2, 8)
    fit = partial(odr, LINE, 8, 2, 2, 1, [1.1, 2.1], None, x.T, we=1e3, iprint=0)
    with pytest.warns(RuntimeWarning, match="close to zero.*supply the derivatives"):
        assert not fit(job=1, ndigit=15).converged
    assert fit(job=31).converged


@pytest.mark.parametrize("seed", range(12))
def test_a_caller_inside_the_package_can_have_the_constraint_held(seed):
    problem, said = seeded(seed), []
    model = partial(FcnModel, as_fcn(problem.f))
    given = sizes(problem), arrays(problem), {"job": 1, "iprint": 0}
    result = call(model, *given, hold_constraint=True, warn=said.append)
    assert (result.converged, said) == (True, [])
    assert_agrees(result, problem)
    assert len(result.path.points) == result.niter + 1

import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.integrate import odeint, solve_ivp

from tests.peide.support import filling, fit
from vintagefit_legacy.host.odepack import lsoda

TIMES = np.array([0.0, 1.0, 2.0])
LIMITS = {"rtol": 1e-9, "atol": 1e-9, "hmax": 0.1}


def decay(t, y):
    return -y


def test_the_solution_is_odeints():
    y = np.ones(1)
    theirs = odeint(decay, y, TIMES, tfirst=True, tcrit=[2.0], **LIMITS)
    assert lsoda(decay, y, TIMES, mxstep=500, **LIMITS).tolist() == theirs.tolist()
    assert y[0] == 1


def test_a_failure_is_silent_and_other_threads_keep_their_warnings():
    def rates(t, y):
        assert warnings.filters == filters
        return -y

    def work(k):
        if k % 2:
            return warnings.warn(f"warning {k}", stacklevel=1)
        return lsoda(rates, np.ones(1), TIMES, mxstep=5, foreign=k % 4 == 0, **LIMITS)

    with warnings.catch_warnings(record=True, action="always") as caught:
        filters = warnings.filters.copy()
        with ThreadPoolExecutor(4) as pool:
            assert list(pool.map(work, range(200))) == [None] * 200
        assert warnings.filters == filters
    assert sorted(str(w.message) for w in caught) == sorted(
        f"warning {k}" for k in range(1, 200, 2)
    )


def by_odeint(p):
    return odeint(lambda y, t: [p, 0], [0, 0], [0, 1])[-1, 0]


def by_solve_ivp(p):
    return solve_ivp(lambda t, y: [p], (0, 1), [0], "LSODA", first_step=1).y[0, -1]


def by_ours(p):
    return lsoda(lambda t, y: [p], np.zeros(1), TIMES[:2], rtol=1, atol=1, hmax=1, mxstep=99)[-1, 0]


def remembering():
    """It integrates only for a new parameter, and must not be broken off halfway."""
    last = [None, None]

    def rate(p):
        if last[0] != p:
            last[0] = p
            last[1] = by_odeint(p)
        return last[1]

    return rate


@pytest.mark.parametrize("rate", [by_odeint, by_solve_ivp, by_ours, remembering()])
def test_peides_check_works_when_the_equations_run_lsoda_themselves(rate):
    def deriv(par, y, t, df):
        df[0] = -rate(par[0]) * y[0]

    tracer, texts = sys.gettrace(), []
    assert fit(deriv=deriv, check=True, _warn=texts.append).par == pytest.approx(0.7, rel=1e-3)
    assert (texts, sys.gettrace()) == ([], tracer)
    fit(deriv=deriv, jac_dfdy=filling(lambda p, y, t: p), check=True, _warn=texts.append)
    assert "jac_dfdy is wrong" in texts[0]


def test_peides_check_works_inside_the_callers_lsoda():
    texts, rates = [], []

    def outer(y, t):
        if t > 0.5 and not rates:
            rates.append(fit(check=True, _warn=texts.append).par[0])
        return -y

    assert odeint(outer, [1.0], TIMES)[:, 0] == pytest.approx(np.exp(-TIMES), rel=1e-6)
    assert (texts, rates) == ([], [pytest.approx(0.7, rel=1e-3)])

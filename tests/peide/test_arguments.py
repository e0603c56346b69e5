import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from tests.peide.support import TIMES, controls, decay, fit, starting_at, table


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"data": table([1, 3, 2, 4, 5], 1)}, "observation 3: times must be in order"),
        ({"data": table(TIMES, 1, t0=0.7)}, "observation 1: .* follows the initial time"),
        ({"data": table(0, 1)}, "no observation is later"),
        ({"data": table(TIMES, 1, [1, 1, 2, 1, 1])}, "observation 3: component 2 is not"),
        ({"data": table(TIMES, 1, 0)}, "observation 1: component 0 is not"),
        ({"data": table(TIMES, [1, np.nan, 1, 1, 1])}, "observation 2: the value"),
        ({"data": table([1, 2, 3, 4, np.inf], 1)}, "observation 5: the time"),
        ({"data": lambda *_: None}, "the initial time"),
        ({"m": 6, "par": np.ones(6)}, "too few observations"),
        ({"n": 0}, "n must be at least 1"),
        ({"nbp": -1}, "nbp must be at least 0"),
        ({"par": [np.nan]}, "starting value of parameter 1 is nan"),
        ({"m": 2}, "par must be a vector of 2"),
        ({"nbp": 1, "bp": [0, 6]}, "break-point 6 is not one of the observations 1 to 5"),
        ({"nbp": 1, "bp": [0, 0]}, "break-point 0 is not"),
        ({"nbp": 1, "bp": [0, 1.5]}, "break-point 1.5 is not"),
        ({"nbp": 2, "bp": [0, 3, 3]}, "break-points must increase"),
        ({"nbp": 2, "bp": [2, 3]}, r"bp\[0\] is not a break-point"),
        ({"nbp": 1}, "bp must have"),
        ({"in_": [1e-14]}, "in_ must be a vector of 7"),
        *(({"in_": controls(**{f"i{i}": -1})}, rf"in_\[{i}\], must") for i in range(7)),
        *(({"in_": controls(**{f"i{i}": np.nan})}, rf"in_\[{i}\], must") for i in range(7)),
        ({"rv": np.zeros(4)}, "rv must be a vector of 5"),
        ({"jtjinv": np.zeros(1)}, "jtjinv must have shape"),
        ({"out": np.zeros(6)}, "out must have 7 or 8"),
        ({"fa": 0}, "fa must be positive"),
        ({"alpha": 95}, "alpha must lie between"),
        ({"alpha": 0.95}, "0.05 for 95% confidence"),
        ({"call_ystart": starting_at(np.nan)}, "initial value is not finite"),
        ({"call_ystart": lambda par, y, ymax: None}, "must set every ymax"),
        ({"deriv": lambda par, y, t, df: -y}, "deriv must fill its last argument"),
        ({"deriv": lambda par, y, t, df: par.fill(0)}, "read-only"),
    ],
)
def test_refusals_name_the_cause_and_overwrite_nothing(changes, message):
    out = np.full(7, 9.0)
    with pytest.raises(ValueError, match=message):
        fit(**{"out": out} | changes)
    assert (out == 9).all()


DAYS = np.arange(1, 6).astype("m8[D]")
HIDDEN = np.ma.array(TIMES, mask=[0, 0, 1, 0, 0])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"data": table(DAYS, 1)}, "tobs .* convert them to a unit"),
        ({"data": table(TIMES, 1, t0=np.datetime64("NaT", "s"))}, "tobs .* convert them"),
        ({"data": table(TIMES, DAYS)}, "obs .* convert them"),
        ({"par": DAYS}, "par .* convert them"),
        ({"nbp": 1, "bp": DAYS}, "bp .* convert them"),
        ({"in_": np.ones(7, "m8[s]")}, "in_ .* convert them"),
        ({"call_ystart": starting_at(DAYS[0])}, "y .* convert them"),
        ({"data": table(HIDDEN, 1)}, "tobs is given masked values"),
        ({"data": table(TIMES, HIDDEN)}, "obs is given masked values"),
        ({"data": table(TIMES, 1, HIDDEN.astype(int) ** 0)}, "cobs is given masked values"),
        ({"par": HIDDEN[2:]}, "starting value of parameter 1 is nan"),
        ({"nbp": 1, "bp": np.ma.array([0, 2], mask=[0, 1])}, "break-point nan"),
        ({"in_": np.ma.masked_equal(controls(), 50)}, r"in_\[5\], must"),
    ],
)
def test_times_and_masked_values_are_not_taken_for_numbers(changes, message):
    with pytest.raises(ValueError, match=message):
        fit(**changes)


def test_a_mask_that_hides_nothing_does_no_harm():
    data = table(np.ma.array(TIMES), np.ma.exp(-0.7 * np.array(TIMES)))
    assert fit(par=np.ma.array([1.0]), data=data).par == pytest.approx([0.7], abs=1e-3)


def test_a_count_must_be_an_integer():
    with pytest.raises(TypeError, match="nobs must be an integer"):
        fit(nobs=5.0)


@pytest.mark.parametrize("size", [7, 8])
def test_arrays_are_overwritten_in_place(size):
    par, rv, jtjinv, out = np.array([3.0]), np.zeros(5), np.zeros((1, 1)), np.zeros(size)
    bp, in_ = np.array([0, 2]), controls()
    result = fit(par=par, rv=rv, nbp=1, bp=bp, jtjinv=jtjinv, in_=in_, out=out)
    assert (list(par), list(rv), jtjinv) == (
        list(result.par),
        list(result.residuals),
        result.jtjinv,
    )
    assert list(out[-7:-2]) == [0, result.norm, result.first_norm, result.integrations, 0]
    assert list(bp) == [0, 0]
    assert list(in_[:6]) == list(controls()[:6])
    assert in_[6] != controls()[6]


@pytest.mark.parametrize("par", [[1], (1,), np.array([1])])
def test_what_cannot_hold_the_answer_is_left_alone(par):
    assert fit(par=par).par == pytest.approx([0.7], abs=1e-3)
    assert par[0] == 1


def test_the_monitor_follows_the_process():
    calls = []
    result = fit(monitor=lambda *arguments: calls.append(arguments))
    # As in the original, the first integration is shown again when the minimization takes it up.
    assert [call[0] for call in calls] == [1, 2] + [1] * result.integrations
    _, ncol, nrow, par, rv, weight, nis = calls[-1]
    assert (ncol, nrow, weight) == (1, 5, 1)
    assert (list(par), list(rv)) == (list(result.par), list(result.residuals))
    assert list(calls[0][3]) == [1.0]
    assert nis > 5


def test_observations_at_the_initial_time_and_repeated_ones():
    def call_ystart(par, y, ymax):
        y[0], ymax[0] = par[1], 1.0

    times = np.array([1.0, 1.0, 2.0, 2.0, 3.0])
    data = table(times, 2 * np.exp(-0.7 * (times - 1)), t0=1.0)
    result = fit(m=2, par=[1.0, 1.0], call_ystart=call_ystart, data=data)
    assert result.par == pytest.approx([0.7, 2.0], abs=1e-3)


def test_as_many_observations_as_parameters_leave_no_statistics():
    result = fit(nobs=1, data=table([1.0], [0.5]))
    assert result.par == pytest.approx([np.log(2)], abs=1e-3)
    assert np.isnan([result.fa, result.covariance[0, 0], result.independent_interval[0]]).all()


def test_a_given_f_point_sizes_the_intervals():
    assert fit(fa=4.0).independent_interval == pytest.approx(2 * fit(fa=1.0).independent_interval)


def test_results_pickle():
    result = fit()
    copy = pickle.loads(pickle.dumps(result))
    assert (list(copy.par), copy.message) == (list(result.par), result.message)


def test_fits_nest_and_run_in_threads():
    def deriv(par, y, t, df):
        if t == 0:
            fit(par=[0.6], in_=controls(i5=1))
        return decay(par, y, t, df)

    with ThreadPoolExecutor(2) as pool:
        found = list(pool.map(lambda _: fit(deriv=deriv).par[0], range(2)))
    assert found == [fit().par[0]] * 2

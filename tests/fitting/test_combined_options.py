"""Profiles and errors that follow the fit, together with other options and with awkward data."""

import numpy as np
import pytest
from scipy import stats

from tests.fitting.support import DECAY, NOISE, X, solve
from vintagefit import fit

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")
close = np.testing.assert_allclose


@pytest.mark.parametrize("scatter", [0.0, 1e-3])
def test_a_profile_with_absolute_errors_holds_for_data_that_scatter_far_less(scatter):
    x = np.array([0.5, 1, 2, 4, 8])
    y = 2 * x / (1.5 + x) + scatter * NOISE[:5]
    options = {"y_error": 0.2, "absolute_errors": True, "profile": True}
    result = fit({"x": x, "y": y}, "y = V*x/(K + x)", {"V": 2, "K": 1}, **options)
    for limit in result.profile["V"]:
        lowest = solve(lambda k, top=limit: (top * x / (k + x) - y) / 0.2, [1.0])
        close(2 * lowest.cost - result.rss, stats.chi2.ppf(0.95, 1), rtol=1e-4)


def test_an_exact_fit_without_standard_errors_has_no_profile():
    lost = fit({"x": X, "y": 2 * X}, "y = a*b*x", {"a": 1, "b": 1}, profile=True)
    assert not lost.converged
    assert np.isnan(list(lost.profile.values())).all()
    pair = DECAY | {"g": np.arange(len(X)) // 2 == 0}
    groups = fit(pair, "y = a*exp(-k*x)", {"a": 3, "k": 1}, by="g", profile=True)
    (short,) = (each for each in groups.values() if each.dof == 0)
    assert short.converged
    assert np.isnan(list(short.profile.values())).all()


def test_a_profile_and_a_region_tell_only_once_of_a_lower_sum():
    x, told = np.linspace(0, 6, 14), []
    for seed in range(4):
        data = {"x": x, "y": 0.5 * np.sin(3 * x) + np.random.default_rng(seed).normal(size=14)}
        result = fit(data, "y = a*sin(w*x)", {"a": 1, "w": 2}, profile=True, region=True)
        told.append(sum("a profile met" in each for each in result.warnings))
    assert max(told) == 1


def test_groups_that_the_old_program_fits_again_keep_errors_that_follow_the_fit():
    x, g = np.tile(np.linspace(0.2, 5, 27), 14), np.arange(14).repeat(27)
    y = 5 + 2 * np.sin((2 + g / 5) * x) + 0.3 * np.random.default_rng(1).normal(size=len(x))
    arguments = {"x": x, "y": y, "g": g}, "y = c + a*sin(w*x)", {"a": 1, "c": 5, "w": 4}
    groups = fit(*arguments, by="g", y_error="0.05*fitted()")
    assert sum(each.converged for each in groups.values()) > 10
    for each in groups.values():
        if each.converged:
            close(each.y_error, 0.05 * each.fitted, rtol=1e-5)


def test_a_shared_fit_fails_as_a_whole_if_one_group_has_no_sound_errors():
    y = np.concatenate([np.maximum(3 - 1.2 * X, 0.01), 4 - 0.7 * X, 5 - 0.7 * X])
    data = {"x": np.tile(X, 3), "y": y, "g": np.repeat(["a", "b", "c"], len(X))}
    groups = fit(
        data, "y = h - k*x", {"h": 4, "k": 0.4}, by="g", shared="k", y_error="sqrt(fitted())"
    )
    assert not any(each.converged for each in groups.values())
    assert all("an error must be positive" in each.message for each in groups.values())


def test_the_listing_and_the_twin_of_a_shared_fit_are_those_of_its_last_weights():
    t, g = np.tile(np.linspace(0.3, 12, 14), 3), np.arange(3).repeat(14)
    curve = (2 + g) * 1.5 / 1.2 * (np.exp(-0.3 * t) - np.exp(-1.5 * t))
    data = {"t": t, "y": curve * (1 + 0.1 * np.random.default_rng(0).normal(size=42)), "g": g}
    model = "y = A*ka/(ka - ke)*(exp(-ke*t) - exp(-ka*t))"
    first = fit(data, model, by="g", shared=["ka", "ke"], y_error="0.1*fitted()", listing=True)[0]
    ka, ke = first.values["ka"], first.values["ke"]
    (twin,) = (each for each in first.warnings if "same curve" in each)
    assert f"ka = {ke:.5g}" in twin
    assert f"{ka:.8E}"[:6] in first.listing.rpartition("Estimated BETA")[2]

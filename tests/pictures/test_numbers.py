"""What is drawn is what the job prints."""

import io
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.pictures.drawn import artists, height, lines, printed
from vintagefit import jobs, simplex
from vintagefit.jobs import (
    crunch_demo,
    crunch_ratkowsky,
    odrpack_implicit,
    simplex_normal,
    simplex_sole,
)
from vintagefit.jobs.crunch_demo import cardinal_ssr
from vintagefit.jobs.crunch_ratkowsky import ratkowsky_ssr


def cloud(part):
    """The points in four dimensions, from the first row of shadows."""
    shadows = lines(part, "shadow")[:3]
    return np.array([shadows[0][:, 1], *(shadow[:, 0] for shadow in shadows)]).T


def test_the_shadows_are_of_demos_points(picture):
    points = cloud(picture("crunch-demo").subfigs[2])
    rows = printed("crunch-demo-ends", r"(.+)\n")
    assert len(points) == 10000
    assert_allclose(points[[0, -1]], rows[[0, -1]], atol=1e-6)


def test_the_rays_end_on_the_threshold(picture):
    _, method, region = picture("crunch-demo").subfigs
    demo = crunch_demo.arguments()
    (ends,), (directions,) = lines(method, "ends"), lines(method, "directions")
    whole = np.tile(demo["popt"], (len(ends), 1))
    whole[:, 1:3] = ends
    assert_allclose(cardinal_ssr(whole.T), demo["thres"], rtol=demo["eps"])
    assert_allclose(np.hypot(*directions.T), 1)

    misses = [ray[:, 1] for ray in lines(method, "ray")]
    assert all(miss[-1] < demo["eps"] <= miss[:-1].min() for miss in misses)
    first = cloud(region)[: len(misses)]
    expected = abs(cardinal_ssr(first.T) / demo["thres"] - 1)
    assert_allclose([miss[-1] for miss in misses], expected, atol=1e-9)


@pytest.mark.parametrize(("kind", "rows"), [("limit", slice(1, 4)), ("refined", slice(5, 8))])
def test_the_thin_regions_limits_are_those_printed(kind, rows, picture):
    part = picture("crunch-ratkowsky").subfigs[1]
    limits = printed("crunch-ratkowsky", r"\n(?:b|c|Tmin|Tmax) +\S+ (.+)")
    drawn = np.reshape([line[0, 0] for line in lines(part, kind)[:6]], (3, 2))
    assert_allclose(drawn, limits[rows], rtol=1e-5)


@pytest.mark.parametrize(
    ("job", "ssr", "popt"),
    [
        ("crunch-demo", cardinal_ssr, crunch_demo.arguments()["popt"]),
        ("crunch-ratkowsky", ratkowsky_ssr, crunch_ratkowsky.POPT),
    ],
)
def test_the_growth_curve_has_the_jobs_sum_of_squares(job, ssr, popt, picture):
    (data,), (curve,) = lines(picture(job), "data"), lines(picture(job), "fit")
    residuals = data[:, 1] - height(curve, data[:, 0])
    assert residuals @ residuals == pytest.approx(ssr(np.array(popt)), rel=0.02)


def test_modneus_steps_bases_and_deviations_are_the_listings(picture):
    figure = picture("modneu-line")
    states = printed("modneu-line", r"LAST BASE\n +1 (.+)\n +2 (.+)")[:3]
    assert_allclose(np.vstack(lines(figure, "start")), states[:, ::2], rtol=1e-6)
    bases = [(cross[[1, 4]] - cross[[0, 3]]).diagonal() / 2 for cross in lines(figure, "bases")]
    assert_allclose(bases, states[:, 1::2], rtol=1e-6)
    arrows = artists(figure, "arrow")
    assert_allclose([arrow.xy for arrow in arrows[:2]], states[1:, ::2], rtol=1e-6)
    deviations = printed("modneu-line", r"I +\d+ I .+ I .+ I (.+) I")[-10:, 0]
    assert_allclose(lines(figure, "residuals")[0][:, 1], deviations, atol=1e-3)


def distances(figure, panel=0):
    """The observed and the fitted points."""
    line = lines(figure, "distances")[panel]
    return line[0::3], line[1::3]


@pytest.mark.parametrize("job", ["odrpack-explicit", "odrpack-bounds", "odrpack-multiresponse"])
def test_odrs_distances_lead_from_the_data_to_the_curve(job, picture):
    figure = picture(job)
    observed, fitted = distances(figure)
    assert_allclose(observed, lines(figure, "data")[0])
    assert_allclose(height(lines(figure, "fit")[0], fitted[:, 0]), fitted[:, 1], rtol=1e-3)


def test_odrs_distances_are_the_printed_deltas_and_epsilons(picture):
    observed, fitted = distances(picture("odrpack-explicit"))
    errors = printed("odrpack-explicit", r"\n +\d+ +(\S+[DE][-+]\d\d +\S+[DE][-+]\d\d)(?=\n)")[-12:]
    assert_allclose(fitted - observed, errors[:, ::-1], atol=1e-4)


@pytest.mark.parametrize("job", [name for name in jobs.names() if name.startswith("odrpack")])
def test_odrs_iterations_lead_from_the_start_to_the_printed_estimates(job, picture):
    iterates = np.array([line[:, 1] for line in lines(picture(job), "iterates")]).T
    listing = jobs.listing(job)
    estimates = listing.upper().split("ESTIMATED BETA")[1].replace("D", "E")
    expected = re.findall(r"\n +\d +(\S+E[-+]\d\d)", estimates)[: iterates.shape[1]]
    assert_allclose(iterates[0], jobs.load(job).START)
    assert_allclose(iterates[-1], np.array(expected, float), rtol=1e-7)


def test_the_first_step_is_seen_to_end_on_the_bound(picture):
    axes = picture("odrpack-bounds").subfigs[1].axes[1]
    (hatched,), (iterates,) = artists(axes, "bound"), lines(axes, "iterates")
    assert hatched.get_y() + hatched.get_height() == iterates[1, 1] == 0


def test_the_fitted_points_of_the_implicit_job_lie_on_the_drawn_ellipse(picture):
    figure = picture("odrpack-implicit")
    observed, fitted = distances(figure)
    assert_allclose(observed.T, [odrpack_implicit.HORIZONTAL, odrpack_implicit.VERTICAL])
    ellipse = artists(figure, "ellipse")[0].get_paths()[0].vertices
    assert np.linalg.norm(fitted[:, None] - ellipse, axis=2).min(axis=1).max() < 0.03


@pytest.mark.parametrize("job", [name for name in jobs.names() if name.startswith("peide")])
def test_the_curves_pass_the_data_at_peides_residuals(job, picture):
    axes = picture(job).subfigs[-1].axes
    for left, right in zip(axes[::2], axes[1::2], strict=True):
        residuals = [each for each in lines(right, "residuals") if len(each)]
        for data, curve, own in zip(
            lines(left, "data"), lines(left, "fit"), residuals, strict=True
        ):
            through = height(curve, data[:, 0])
            assert_allclose(through, data[:, 1] + own[:, 1], atol=1e-3 * through.max())


def test_esceps_residuals_are_the_appendixs(picture):
    expected = printed("peide-escep", r'\n +\d+ +([-+]\.\d{4}" ?[-+ ]\d+)(?=\s)')[:, 0]
    assert_allclose(lines(picture("peide-escep"), "residuals")[1][:, 1], expected, atol=2e-8)


@pytest.mark.parametrize("problem", ["escep", "enzyme", "exponential", "barnes", "bellman"])
def test_the_segments_end_at_peides_jumps_and_these_close(problem, picture):
    *stages, last = picture(f"peide-{problem}").subfigs[0].axes
    largest = []
    for axes in stages:
        jumps, pieces = lines(axes, "jump"), lines(axes, "fit")
        for jump, before, after in zip(jumps, pieces, pieces[1:], strict=False):
            assert_allclose([before[-1], after[0]], jump, rtol=2e-3, atol=1e-3)
        largest.append(max(np.ptp(jump[:, 1]) for jump in jumps))
    assert len(largest) > 1
    assert (np.diff(largest) < 0).all()
    assert not lines(last, "jump")


def triangles(figure):
    return [each.get_xy()[:3] for each in artists(figure, "triangle")]


@pytest.mark.parametrize("job", ["simplex-normal", "simplex-mussels"])
def test_the_simplex_makes_the_sessions_moves(job, picture):
    pattern = r"CALLS, +(\d+) ITERS.*\s+MINIMUM OF.*\n(.+)"
    iterations, *point = printed(job, pattern)[0]
    figure = picture(job)
    (drawn,) = lines(figure, "steps") or [triangles(figure)]
    assert len(drawn) == iterations + 1
    assert_allclose(lines(figure, "minimum")[0][0], point[:2], rtol=1e-6)


def test_each_triangle_has_the_name_that_the_program_gives_its_move(picture):
    report = io.StringIO()
    settings = simplex.AlgorithmData(simplex_normal.START, step=(4, 1), terminal_frequency=1)
    simplex.minimize(
        lambda p: p[1] ** 2 * np.exp(((4 - p[0]) ** 2 + (20 - p[0]) ** 2) / (2 * p[1] ** 2)),
        settings,
        report=report,
    )
    moves = re.findall(
        r"(?:REFLECTION-)?(REFLECTION|EXTENSION|CONTRACTION|REDUCTION)", report.getvalue()
    )
    names = [each.get_label().upper() for each in artists(picture("simplex-normal"), "triangle")]
    assert len(moves) > 10
    assert names[1:] == moves


def test_the_first_triangles_are_those_of_section_2(picture):
    first, second = triangles(picture("simplex-normal"))[:2]
    assert {*map(tuple, first)} == {(4, 1), (8, 1), (4, 2)}
    assert {*map(tuple, second)} == {(10, 2.5), (8, 1), (4, 2)}


def test_the_mussels_profile_is_the_sessions(picture):
    figure = picture("simplex-mussels")
    found = printed("simplex-mussels", r"MINIMUM OF(.+)FOUND AT:\n(.+)")[:21]
    found = found[np.argsort(found[:, 1])]
    assert_allclose(lines(figure, "profile")[0], found[:, [1, 0]], rtol=1e-4)
    assert_allclose(lines(figure, "best K")[0], found[:, 1:3], rtol=1e-3)


def test_the_soles_side_views_follow_the_lines_on_its_contours(picture):
    figure = picture("simplex-sole")
    rate = simplex_sole.failure_rate
    (best,) = printed("simplex-sole", r"MINIMUM OF.*\n(.+)")
    assert_allclose(lines(figure, "minimum")[0][0], best, rtol=1e-5)
    for line, profile in zip(lines(figure, "optimal"), lines(figure, "profile"), strict=True):
        assert_allclose(profile[:, 1], [rate(point) for point in line])
    by_salinity, by_temperature = lines(figure, "section")
    assert_allclose(by_salinity[:, 1], [rate([s, 7.5]) for s in by_salinity[:, 0]])
    assert_allclose(by_temperature[:, 1], [rate([22, t]) for t in by_temperature[:, 0]])
    contours = artists(figure, "contours")[0]
    assert_allclose([rate(point) for point in contours.get_paths()[1].vertices], 30, rtol=0.01)

import io
import math
import pickle
import warnings

import numpy as np
import pytest

from vintagefit.crunch import crunch
from vintagefit.jobs import crunch_demo

pytestmark = pytest.mark.filterwarnings("error")


def bowl(t, pn):
    """The threshold 2 is met on the unit circle."""
    return 1.0 + t[0] * t[0] + t[1] * t[1]


def arguments(**changes):
    return {
        "ssr": bowl,
        "pn": 2,
        "popt": [0, 0],
        "pinf": [-1, -1],
        "psup": [1, 1],
        "thres": 2.0,
        "maxpt": 50,
        "seed": 0.1071966,
        "filn": None,
        "eps": 1e-6,
        "maxssr": 1e5,
        "maxit": 500,
    } | changes


@pytest.fixture(params=[False, True], ids=["singly", "vectorized"])
def run(request):
    return lambda **changes: crunch(**arguments(**changes), vectorized=request.param)


def test_twelve_arguments_in_order_with_arrays_of_eight(tmp_path):
    popt = np.array([0, 0, *[math.nan] * 6])
    file = tmp_path / "OUTDEMO"
    result = crunch(bowl, 2, popt, popt - 1, popt + 1, 2.0, 5, 0.1071966, file, 1e-6, 1e5, 500)
    assert np.hypot(*result.points.T) == pytest.approx(np.ones(5))
    assert file.read_text() == "".join(f" {x:12.6f}{y:12.6f}\n" for x, y in result.points)
    assert np.array_equal(pickle.loads(pickle.dumps(result)).points, result.points)


def test_pn_is_passed_unless_the_ssr_does_without(run):
    points = run().points
    for ssr in (lambda t: bowl(t, 2), lambda *args: bowl(*args), lambda t, c=1: c * bowl(t, 2)):
        assert np.array_equal(run(ssr=ssr).points, points)
    assert np.array_equal(
        run(ssr=lambda t, pn: 1 + (t[:pn] ** 2).sum(0)).points.round(9), points.round(9)
    )


def test_an_ssr_may_spoil_its_argument(run):
    def spoiling(t):
        value = bowl(t, 2)
        t[:] = 99
        return value

    assert np.array_equal(run(ssr=spoiling).points, run().points)


def test_the_returned_seed_continues_the_stream(run):
    first = run(maxpt=20)
    rest = run(maxpt=30, seed=first.seed)
    assert np.array_equal(np.vstack([first.points, rest.points]), run().points)


def test_one_parameter_and_a_fixed_one(run):
    assert set(run(ssr=lambda t: 1 + t[0] ** 2, pn=1).points.ravel()) == {-1, 1}
    with pytest.warns(RuntimeWarning, match="warning 1"):
        fixed = run(pinf=[-9, 0], psup=[9, 0], maxpt=200)
    assert not fixed.points[:, 1].any()


def test_an_existing_file_is_refused_before_the_work(run, tmp_path):
    file, calls = tmp_path / "OUTDEMO", []
    file.write_text("old")
    with pytest.raises(FileExistsError):
        run(filn=str(file), ssr=lambda t: calls.append(t) or bowl(t, 2))
    assert (file.read_text(), len(calls)) == ("old", 1)


def test_demo_is_the_same_vectorized():
    demo = crunch_demo.arguments() | {"maxpt": 4500, "filn": None}
    singly, together = crunch(**demo), crunch(**demo, vectorized=True)
    assert together.points == pytest.approx(singly.points, rel=1e-13)
    assert (together.seed, together.n_random) == (singly.seed, singly.n_random)
    # The original evaluates the optimum again for every ray.
    assert singly.n_evaluations == together.n_evaluations + 4500


def test_every_kind_of_rejection_is_the_same_vectorized():
    def rugged(t):
        value = 1 + t[0] * t[0] + 9 * t[1] * t[1] * t[1] * t[1]
        return np.where((t[0] > 0.5) & (t[0] < 0.6), np.nan, np.where(t[0] < -1.9, np.inf, value))

    outcomes = []
    for vectorized in (False, True):
        out = io.StringIO()
        changes = {"ssr": rugged, "pinf": [-1.4, -0.3], "maxssr": 12, "maxit": 12, "maxpt": 100}
        with pytest.warns(RuntimeWarning) as caught:
            result = crunch(**arguments(**changes, filn=out), vectorized=vectorized, messages=out)
        assert all(result.n_rejected)
        outcomes.append(
            (out.getvalue(), str(caught[0].message), result.points.tolist(), result.seed)
        )
    assert outcomes[0] == outcomes[1]


@pytest.mark.parametrize(
    ("number", "changes", "cause", "remedy"),
    [
        (1, {"psup": [0.5, 0.5]}, "SSR LESS THAN THRESHOLD WITH :", "widen the box"),
        (2, {"psup": [9, 1], "maxssr": 50}, "SSR/THRES GREATER THAN MAXSSR WITH :", "raise MAXSSR"),
        (
            3,
            {"ssr": lambda t: bowl(t, 2) + np.maximum(t[0], 0) ** 4, "maxit": 4},
            "NUMBER OF ITERATIONS GREATER THAN           4",
            "raise MAXIT",
        ),
    ],
)
def test_the_three_warnings(run, capsys, number, changes, cause, remedy):
    with pytest.warns(RuntimeWarning, match=remedy):
        result = run(**changes)
    printed = capsys.readouterr().out
    lines = printed.splitlines()
    assert lines[:2] == [f" WARNING {number} FROM SUBROUTINE CRUNCH", f" {cause}"]
    assert printed.count("WARNING") == result.n_rejected[number - 1] == sum(result.n_rejected)
    start, per_cent = np.loadtxt(lines[3:5]).T
    box = np.where(start > 0, arguments(**changes)["psup"], 1)
    assert per_cent == pytest.approx(100 * start / box, abs=1e-3)
    assert len(result.points) == 50


def test_a_ray_that_converges_in_iteration_maxit_is_rejected(run):
    assert run(maxit=2).n_rejected == (0, 0, 0)  # a quadratic takes one iteration
    with pytest.raises(ValueError, match="MAXIT must be at least 2"):
        run(maxit=1)


def test_the_error(run, capsys, tmp_path):
    with pytest.raises(ValueError, match=r"5\.0, is greater than the threshold 2\.0"):
        run(popt=[2, 0], psup=[3, 3], filn=tmp_path / "out")
    assert capsys.readouterr().out.startswith(" ERROR FROM ROUTINE CRUNCH : SSR IS GREATER\n")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("seed", [0, 0.5, 0.25, 1, 0.1, 0.7, -0.3, 1.0071966, 12345, math.nan])
def test_useless_seeds(run, seed):
    with pytest.raises(ValueError, match=r"SEED = .*(sticks|out of range).*such as 0\.1071966"):
        run(seed=seed)


def test_a_cycling_generator_is_reported():
    demo = crunch_demo.arguments() | {"seed": 28101 / 262144, "filn": None}
    with pytest.warns(RuntimeWarning, match="cycles after 65536.*5120 of the 10000.*use a SEED"):
        crunch(**demo, vectorized=True)


def test_a_cycle_without_any_point_in_the_sphere(run):
    with pytest.raises(ValueError, match="cycles after 2 numbers, and none of its points lies"):
        run(pn=4, popt=[0] * 4, pinf=[-1] * 4, psup=[1] * 4, seed=0.125)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"pinf": [-0.1, -0.1], "psup": [0.1, 0.1]}, "inside the region.*widen the box"),
        ({"pinf": [-1e4, -1e4], "psup": [1e4, 1e4]}, "narrow the box"),
        ({"ssr": lambda t: np.where(t[0] == 0, 1.0, np.nan)}, "NaN.*where the model is defined"),
        ({"ssr": lambda t: np.where(t[0] == 0, 1.0, np.inf), "maxssr": math.inf}, "not converge"),
        (
            {"ssr": lambda t: np.where(bowl(t, 2) < 2, 1.0, 3.0), "maxit": 10**9},
            "raise MAXIT or EPS",
        ),
    ],
)
def test_hopeless_searches_end(run, tmp_path, capsys, changes, message):
    with pytest.raises(RuntimeError, match=f"gave up with 0 of 50 points.*{message}"):
        run(**changes, filn=tmp_path / "out", messages=None)
    assert not list(tmp_path.iterdir())
    assert not capsys.readouterr().out


@pytest.mark.parametrize(
    ("centre", "scale", "harm"), [(1e5, 1, "asterisks"), (-1e4, 1, "asterisks"), (0, 1e-7, "blur")]
)
def test_what_the_format_cannot_hold(run, centre, scale, harm):
    changes = {
        "ssr": lambda t: bowl([t[0], (t[1] - centre) / scale], 2),
        "popt": [0, centre],
        "pinf": [-1, centre - scale],
        "psup": [1, centre + scale],
    }
    out = io.StringIO()
    with pytest.warns(RuntimeWarning, match=f"F12.6 cannot hold parameter 2 .*{harm}"):
        run(**changes, filn=out)
    assert ("*" * 12 in out.getvalue()) == (harm == "asterisks")
    with warnings.catch_warnings(action="error"):
        assert run(**changes).upper[1] == pytest.approx(centre + scale, abs=0.02 * scale)


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"pn": 9}, ValueError, "use confidence_region"),
        ({"pn": 3}, ValueError, "POPT must be a vector of PN = 3"),
        ({"pn": 2.0}, TypeError, "PN must be an integer"),
        ({"pinf": [-1, 0.5]}, ValueError, "box must hold the optimum, but parameter 2"),
        ({"psup": [1, math.inf]}, ValueError, "PSUP must be finite"),
        ({"thres": math.nan}, ValueError, "THRES must be positive"),
        ({"thres": 1.0}, ValueError, "equals the threshold"),
        ({"eps": 0}, ValueError, "EPS must be positive"),
        ({"maxssr": 0.5}, ValueError, "MAXSSR"),
        ({"maxpt": 0}, ValueError, "MAXPT must be at least 1"),
        ({"filn": 34}, TypeError, "FILN must be a path"),
        ({"ssr": lambda t: t[0] * math.nan}, ValueError, "SSR at POPT is nan"),
        ({"ssr": lambda t: t}, TypeError, "must return"),
        ({"ssr": lambda t: None}, TypeError, "must return"),
    ],
)
def test_bad_arguments(run, changes, error, message):
    with pytest.raises(error, match=message):
        run(**changes)

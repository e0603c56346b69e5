"""No entry point reads a date as ticks, or the value behind a mask."""

import numpy as np
import pytest

from vintagefit.crunch import confidence_region, crunch, original

pytestmark = pytest.mark.filterwarnings("error")

CRUNCH = {
    "ssr": lambda t, pn: 1 + t[0] ** 2,
    "pn": 1,
    "popt": [0],
    "pinf": [-2],
    "psup": [2],
    "thres": 2,
    "maxpt": 3,
    "seed": 0.1071966,
    "eps": 1e-4,
    "maxssr": 1e5,
    "maxit": 9,
}
REGION = {"ssr": lambda t: 1 + t[0] ** 2, "optimum": [0], "n_observations": 8, "level": 0.9}
REALS = ["popt", "pinf", "psup", "thres", "seed", "eps", "maxssr"]
ENTRIES = {
    "crunch": (crunch, CRUNCH | {"filn": None}, REALS),
    "vectorized": (crunch, CRUNCH | {"filn": None, "vectorized": True}, REALS),
    "original": (original.crunch, CRUNCH | {"filn": print}, REALS),
    "region": (confidence_region, REGION, ["optimum", "level"]),
    "sphere": (original.sphere, {"n": 1, "coor": [0.0], "seed": 0.1071966}, ["seed"]),
    "random": (original.random, {"x": 0.1071966}, ["x"]),
}


@pytest.mark.parametrize("entry", ENTRIES)
@pytest.mark.parametrize("kind", ["datetime64[ns]", "timedelta64[ns]"])
def test_times_are_refused_with_the_remedy(entry, kind):
    function, arguments, reals = ENTRIES[entry]
    changes = [{name: np.ones_like(arguments[name], int).astype(kind)} for name in reals]
    if "ssr" in arguments:
        changes.append({"ssr": lambda t, *_: np.ones_like(t[0], int).astype(kind)})
    for change in changes:
        with pytest.raises(ValueError, match="convert them to a unit"):
            function(**arguments | change)


@pytest.mark.parametrize("entry", ENTRIES)
def test_masked_arguments_are_refused(entry):
    function, arguments, reals = ENTRIES[entry]
    for name in reals:
        with pytest.raises(ValueError, match=f"(?i){name} .*masked"):
            function(**arguments | {name: np.ma.array(arguments[name], mask=True)})


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_masked_sum_rejects_its_ray(vectorized):
    changes = {"ssr": lambda t: np.ma.array(1 + t[0] ** 2, mask=t[0] < 0), "maxpt": 9}
    with pytest.warns(RuntimeWarning, match="met an SSR of NaN"):
        result = crunch(**CRUNCH | changes, filn=None, messages=None, vectorized=vectorized)
    assert result.points == pytest.approx(np.ones((9, 1)))


@pytest.mark.parametrize("routine", [crunch, original.crunch])
def test_a_file_name_padded_with_blanks_is_trimmed(routine, tmp_path):
    padded = CRUNCH | {"filn": f"{tmp_path / 'my points'}      "}
    routine(**padded)
    assert [file.name for file in tmp_path.iterdir()] == ["my points"]
    with pytest.raises(FileExistsError):
        routine(**padded)


def test_no_points_give_one_in_the_original_and_are_refused_by_the_entry_point():
    points = []
    original.crunch(**CRUNCH | {"maxpt": 0, "filn": points.append})
    assert len(points) == 1
    with pytest.raises(ValueError, match="MAXPT"):
        crunch(**CRUNCH | {"maxpt": 0, "filn": None})

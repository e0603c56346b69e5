"""Each printed routine alone, against values worked out by other means."""

import io
import math
from fractions import Fraction

import numpy as np
import pytest

from vintagefit.crunch import crunch as checked_crunch
from vintagefit.crunch import original
from vintagefit.crunch.original import crunch, random, sphere
from vintagefit.jobs import crunch_demo

pytestmark = pytest.mark.filterwarnings("error")

SEED = float(np.float32(0.1071966))


def exact_rays(n, count, seed=SEED):
    """SPHERE's directions, and the last seed, in rational arithmetic."""
    x, rays = Fraction(seed), []
    while len(rays) < count:
        point = [2 * (x := 3125 * x % 1) - 1 for _ in range(n)]
        if sum(c * c for c in point) <= 1:
            rays.append([c / math.hypot(*point) for c in point])
    return np.array(rays), x


def bowl(t, pn):
    return 1 + t @ t


def test_random_is_the_fraction_of_3125_times_x():
    x, exact = np.float32(SEED), Fraction(SEED)
    for _ in range(1000):
        x, exact = random(x), 3125 * exact % 1
        assert x == exact


@pytest.mark.parametrize("n", [1, 2, 5, 9])
def test_sphere_projects_the_first_point_inside_the_ball(n):
    coor, seed, (rays, last) = np.full(10, 7.0), SEED, exact_rays(n, 5)
    for ray in rays:
        seed = sphere(n, coor, seed)
        assert coor == pytest.approx([*ray, *[7] * (10 - n)], rel=1e-14)
    assert seed == last


@pytest.mark.parametrize("seed", [0.0, 0.5], ids=["corner", "centre"])
def test_sphere_ends_on_a_seed_that_sticks(seed):
    with pytest.raises(ValueError, match=r"inside the sphere: use a SEED .* 0\.1071966$"):
        sphere(2, [0.0, 0.0], seed)


def test_sphere_refuses_an_array_that_cannot_hold_the_point():
    with pytest.raises(TypeError, match="COOR is overwritten, so it must be of float64"):
        sphere(2, np.zeros(2, dtype=int), SEED)
    with pytest.raises(ValueError, match="length of COOR, 2, not 3"):
        sphere(3, np.zeros(2), SEED)


def test_crunch_meets_a_circle_where_the_stretched_rays_cross_it(tmp_path):
    def run(filn):
        return crunch(bowl, 2, [0, 0], [-3, -2], [4, 5], 5.0, 20, SEED, filn, 1e-9, 1e5, 500)

    rays, last = exact_rays(2, 20)
    rays *= np.where(rays > 0, [4, 5], [3, 2])
    points, stream, file = [], io.StringIO(), tmp_path / "OUTDEMO"
    assert run(points.append) == run(stream) == run(file) == last
    assert points == pytest.approx(2 * rays / np.hypot(*rays.T)[:, None], rel=1e-12)
    with pytest.raises(FileExistsError):
        run(file)
    lines = "".join(f" {x:12.6f}{y:12.6f}\n" for x, y in points)
    assert file.read_text() == stream.getvalue() == lines
    with pytest.raises(TypeError, match="FILN must be a path, a text stream or a function"):
        run(None)


def test_crunch_prints_its_error_and_stops_before_the_file(tmp_path, capsys):
    arguments = (bowl, 1, [2], [-3], [3], 2.0, 5, SEED, tmp_path / "out", 1e-4, 1e5, 500)
    for routine in (crunch, checked_crunch):
        with pytest.raises(ValueError, match=r"SSR at POPT.* is greater than"):
            routine(*arguments)
        assert capsys.readouterr().out.splitlines() == [
            " ERROR FROM ROUTINE CRUNCH : SSR IS GREATER",
            " THAN THRESHOLD WITH OPTIMAL PARAMETER VALUES",
            " THRESHOLD = 2.0",
            " SSR = 5.0",
        ]
    assert not list(tmp_path.iterdir())


def test_crunch_gives_up_on_a_box_inside_the_region(capsys):
    with pytest.raises(RuntimeError, match="rejects nearly every start"):
        crunch(bowl, 1, [0], [-1], [1], 9.0, 5, SEED, print, 1e-4, 1e5, 500)
    assert capsys.readouterr().out.count("WARNING 1") == 500


def test_the_demo_replay_runs_on_the_printed_crunch(monkeypatch):
    seeds, demo = [], crunch_demo.arguments() | {"maxpt": 3}
    monkeypatch.setattr(crunch_demo, "arguments", lambda: demo)
    monkeypatch.setattr(original, "crunch", lambda *a, **k: seeds.append(crunch(*a, **k)))
    crunch_demo.main(io.StringIO())
    assert seeds == [exact_rays(4, 3)[1]]

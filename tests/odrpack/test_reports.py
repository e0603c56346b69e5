import io
import re

import numpy as np
import pytest

from tests.listings import check_listing, layout, numbers, replay
from tests.odrpack.problems import GROWTH, as_fcn, fit_growth
from vintagefit.jobs import odrpack_bounds
from vintagefit.odrpack import odr, open_unit

pytestmark = pytest.mark.filterwarnings("ignore:the (fit dropped|search stalled)")


def report(**changes):
    out = io.StringIO()
    fit_growth(lunrpt=out, **changes)
    return out.getvalue()


def printed(function, *arguments, **options):
    out = io.StringIO()
    with open_unit(9, out):
        function(*arguments, **options)
    return out.getvalue()


def assert_same_columns(ours, theirs):
    assert layout(ours) == layout(theirs)
    assert list(map(len, ours.splitlines())) == list(map(len, theirs.splitlines()))


def figures(text):
    """All but the estimated NDIGIT, which rounding decides, and the steps that follow from it."""
    return numbers(re.sub(r"NDIGIT.*| \d\.\d{5}E-\d\d$", "", text, flags=re.MULTILINE))


@pytest.fixture
def reference(shared):
    return lambda name: (shared / "reference" / "odrpack95" / f"{name}.out").read_text()


@pytest.mark.parametrize("name", ["explicit", "implicit", "multiresponse", "bounds"])
def test_layout_of_the_replays(name, file_regression):
    check_listing(file_regression, f"odrpack-{name}", replay(f"odrpack-{name}"), rel=None)


@pytest.mark.parametrize(
    ("name", "file"), [("explicit", "drive1"), ("implicit", "drive2"), ("multiresponse", "drive3")]
)
def test_replays_equal_the_distributed_reports(name, file, reference):
    ours, theirs = replay(f"odrpack-{name}"), reference(file)
    assert_same_columns(ours, theirs)
    counts = (re.findall(r"N(?:ITER|FEV) = +(\d+)", text) for text in (ours, theirs))
    more, calls = np.subtract(*(np.array(found, int) for found in counts))
    # With the last bit of each step moved at random, the ellipse takes 17 to 20 iterations
    # of 11 calls. The twentieth is at one more penalty, which moves the sum by 5e-5.
    assert (abs(more) <= 4 and abs(calls - 11 * more) <= 4) if name == "implicit" else calls == 0
    # The fixture accounts for the checker's differences, the iterations and the calls.
    unsure = "Verified|YES {7}|N(ITER|FEV).*" + "|Penalty (Term|Parameter).*" * int(more > 0)
    ours, theirs = (figures(re.sub(rf".*({unsure})\n", "", text)) for text in (ours, theirs))
    assert ours == pytest.approx(theirs, rel=2e-4 if more > 0 else 1e-5, abs=1e-10)


def test_bounds_example_with_the_distributed_upper_bounds(reference):
    ours, theirs = printed(odrpack_bounds.run, 9, (1000.0,) * 3), reference("drive4")
    assert_same_columns(ours, theirs)
    # Rounding takes over after the third iteration.
    assert ours[: ours.index("\n    3 ")] == theirs[: theirs.index("\n    3 ")]


def test_simple_example(reference):
    x, y = [0.982, 1.998, 4.978, 6.01], [2.7, 7.4, 148.0, 403.0]
    bounds = {"lower": [0, 0], "upper": [10, 0.9]}
    ours = printed(odr, GROWTH, 4, 1, 2, 1, [2.0, 0.5], y, x, lunrpt=9, **bounds)
    # Rounding decides the last steps along the bound: their number, which stopping test is
    # met, the sum of the epsilons to within 2e-4, and the third digit of an interval.
    unsure = r"(N(ITER|FEV)|INFO) = .*"
    ours, theirs = (re.sub(unsure, "", text) for text in (ours, reference("simple_example")))
    assert_same_columns(ours, theirs)
    ours, theirs = ours.split("Final summary"), theirs.split("Final summary")
    assert figures(ours[0]) == pytest.approx(figures(theirs[0]), rel=1e-7)
    assert figures(ours[1]) == pytest.approx(figures(theirs[1]), rel=3e-3, abs=5e-4)


def test_every_kind_of_line_is_in_the_distributed_test_report(reference):
    """Long iteration reports, least squares, fixed parameters and the checker's notes."""
    known = set(layout(reference("test")))
    cubic = as_fcn(lambda b, x: np.polyval(b, x))
    zero = as_fcn(lambda b, x: b[0] + b[1] * x, lambda b, x: 0 * x, lambda b, x: x)
    text = report(fcn=cubic, np_=9, beta=np.ones(9), ifixb=[0] * 6 + [1] * 3, iprint=2212, job=2)
    for job in (20, 22):
        text += printed(fit_growth, zero, job=job, iprint=2112, lunerr=9, lunrpt=9)
    assert set(layout(text)) - known == set()


@pytest.mark.parametrize("place", [1000, 100, 1])
@pytest.mark.parametrize(
    ("digit", "file", "screen"), [(1, 1, 0), (2, 2, 0), (3, 1, 1), (4, 2, 1), (5, 1, 2), (6, 2, 2)]
)
def test_every_digit_of_iprint(place, digit, file, screen, capsys):
    every = 10 * (place == 100)
    texts = ["", *(report(iprint=length * place + every) for length in (1, 2))]
    assert len(texts[2]) > len(texts[1]) > 0
    assert report(iprint=digit * place + every) == texts[file]
    assert capsys.readouterr().out == "".join(texts[screen].splitlines(keepends=True)[4:])


def test_iteration_frequency():
    steps = re.findall(r"^ +(\d+) +\d+ .*(?:YES|NO)", report(iprint=120), flags=re.MULTILINE)
    assert steps == [str(i) for i in range(1, fit_growth().niter + 1, 2)]
    assert report(iprint=100) == ""


def test_units(tmp_path, capsys):
    fit_growth(iprint=None)
    assert capsys.readouterr().out == report(iprint=2001)
    fit_growth(iprint=6616, lunrpt=0)
    fit_growth(iprint=1, n=0, lunerr=0)
    fit_growth(iprint=1, n=0, lunerr=tmp_path / "errors", lunrpt=tmp_path / "report")
    assert capsys.readouterr().out == ""
    assert [path.name for path in tmp_path.iterdir()] == ["errors"]
    fit_growth(iprint=3, lunrpt=6)
    assert capsys.readouterr().out.count("Final summary") == 1

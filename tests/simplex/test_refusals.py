"""Dates, masked values, and input beyond the limits."""

import io
from types import SimpleNamespace

import numpy as np
import pytest

from vintagefit import simplex
from vintagefit.simplex import AlgorithmData, Data, Template

LINE = Data([1, 2], [3, 5])
DIGITS = "1" * 200_000 + "x"  # minutes for a parser that backtracks
ALGORITHM = "# SIMPLEX ALGORITHM DATA, VERSION 1\nIP {}\nEND\n"
PROFILE = "# SIMPLEX PROFILE, VERSION 1\n# PARAMETER 1\n{}\n# END\n"


def pred(xo, nvar, pars, *_):
    return pars[0] * xo[0]


REFUSING = {
    "x": lambda v: Data(v, [1, 2]),
    "rows of x": lambda v: Data([v, v], [1, 2]),
    "yobs": lambda v: Data([1, 2], v),
    "point": lambda v: simplex.minimize(sum, v),
    "step": lambda v: AlgorithmData([1, 1], v),
    "limit": lambda v: AlgorithmData(1, limit=v[1]),
    "gamma": lambda v: simplex.Variant(gamma=v[1]),
    "bounds": lambda v: simplex.global_search(sum, [0, 0], v),
    "range": lambda v: simplex.profile(sum, [1], 1, *v),
    "constant": lambda v: simplex.covariance(sum, [1], constant=v[1]),
    "evaluate": lambda v: Template(pred, LINE).evaluate(v),
    "axis": lambda v: simplex.Frame(xrange=v),
}
AS_NAN = {
    "template": lambda v: Template(lambda xo, nvar, pars, *_: pars[1], LINE)(v),
    "ufun": lambda v: simplex.UserFunction(lambda f, pars, n, nf: pars[1])(v),
    "predict": lambda v: Template(pred, LINE).predict([1], v)[1],
    "aux": lambda v: Template(SimpleNamespace(pred=pred, initm=lambda *_: (1, v)), LINE).aux[1],
    "layer": lambda v: simplex.Layer(v, [1, 2]).x[1],
    "function's value": lambda v: simplex.global_search(lambda _: v[1], 0, 1).value,
    "pred's value": lambda v: Template(lambda *_: v[1], LINE)([1]),
    "pred's values": lambda v: Template(SimpleNamespace(pred=lambda *_: v, vectorized=1), LINE)(
        [1]
    ),
}


@pytest.mark.parametrize("kind", ["datetime64[ns]", "timedelta64[s]"])
def test_dates_are_refused_with_the_remedy(kind):
    for call in (REFUSING | AS_NAN).values():
        with pytest.raises(ValueError, match=r"np\.timedelta64\(1, 'D'\)"):
            call(np.array([1, 2]).astype(kind))


@pytest.mark.filterwarnings("ignore:.*masked element")
@pytest.mark.parametrize("name", REFUSING)
def test_masked_input_is_refused(name):
    with pytest.raises(ValueError, match=r"masked|not --|to nan"):
        REFUSING[name](np.ma.masked_equal([1.0, 2.0], 2))


@pytest.mark.parametrize("name", AS_NAN)
def test_other_masked_values_are_undefined(name):
    assert not AS_NAN[name](np.ma.masked_equal([1.0, 2.0], 2)) < 1e30


def test_a_masked_function_value_is_no_minimum():
    found = simplex.minimize(lambda p: 2 + np.ma.sqrt(p[0]) * (p[0] - 3), AlgorithmData(4, -5))
    assert found.point == pytest.approx([1], abs=1e-2)


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (simplex.read_data, "1\n\n" + "99999*1 " * 6000, r"line 3: 99999 value\(s\) or more"),
        (simplex.read_data, "1\n\n1 2 3 4 5", r"line 3: 5 value\(s\), but"),
        (simplex.read_data, "99999\n\n" + "99999*1 1\n" * 6000, "line 203: repeats stand for"),
        (simplex.read_data, "1\n\n1 " + DIGITS, "line 3: .* is not a number"),
        (simplex.read_data, "1\n(F1.0,F300000.0)\n1" + DIGITS, "line 3: .* is not a number"),
        (simplex.read_data, f"1\n({DIGITS})\n1", "line 2: .* too large"),
        (simplex.read_data, "1\n(" + ":" * 10**6 + ")\n1", "line 2: .* characters"),
        (simplex.read_data, "21\n(22(T3,F1.0))\n123", "line 2: .* column 3 over 21 times"),
        (simplex.load_algorithm_data, ALGORITHM.format(DIGITS), "line 2: .* is not a number"),
        (simplex.load_algorithm_data, ALGORITHM.format("1 " * 200_001), "line 2: .* at most"),
        (simplex.load_profile, PROFILE.format(DIGITS), "line 3: .* is not a number"),
        (simplex.load_profile, PROFILE.format("1 " * 200_001), "line 3: .* at most"),
        (
            simplex.load_picture,
            '# SIMPLEX PICTURE, VERSION 1\n{"layers": [{"x": [], "y": [], '
            '"style": {"character": ["O"]}}]}',
            "one visible character",
        ),
    ],
    ids=range(13),
)
def test_oversized_input_is_refused(tmp_path, read, text, message):
    (tmp_path / "file").write_text(text)
    with pytest.raises(ValueError, match=message):
        read(tmp_path / "file")


@pytest.mark.parametrize(
    ("nvar", "format_", "line"),
    [
        (9999, "F1.0," * 9999 + "F1.0", "7" * 10_000),
        (20, "21(T1,F1.0)", "7"),
        (1, "0(I2)," + "99999(" * 1000 + "F1.0" + ")" * 1000, "77"),
    ],
    ids=["many fields", "one column", "nested repeats"],
)
def test_large_formats_are_read(tmp_path, nvar, format_, line):
    (tmp_path / "file").write_text(f"{nvar}\n({format_})\n{line}\n")
    data = simplex.read_data(tmp_path / "file")
    assert (data.x.tolist(), data.yobs.tolist()) == ([[7]] * nvar, [7])


def test_a_pictures_line_may_be_longer_than_a_tables(tmp_path):
    simplex.Picture([simplex.Layer([1], [2])]).save(file := tmp_path / "a.plt")
    file.write_text(file.read_text().replace('"layers":', '"layers":' + " " * 17_000_000))
    assert simplex.load_picture(file).layers[0].y.tolist() == [2]


def test_an_answer_without_an_end_stops_the_run():
    answers = io.TextIOWrapper(io.BytesIO(b"1" * 10**6))
    with pytest.raises(ValueError, match="over 100,000 characters"):
        simplex.run_minsum(pred, answers=answers, out=io.StringIO())
    assert answers.buffer.tell() < 200_000

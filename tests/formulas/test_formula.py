import math
import pickle
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vintagefit.formulas._operations import FUNCTIONS
from vintagefit.formulas._parser import _SYNONYMS, MAX_NESTING, parse, parse_expression
from vintagefit.formulas._tokens import MAX_LENGTH

pytestmark = pytest.mark.filterwarnings("error")

GROWTH = "length = linf*(1-exp(-k*(age-t0)))"
ABC = {"a": 2.0, "b": 3.0, "c": 0.5}


def value(text, **values):
    return parse_expression(text).evaluate(values or ABC)


def derivatives(expression, values, names):
    return np.moveaxis(expression.expand(values, names)[1], 0, -1)


def differences(expression, values, names):
    """Five-point central differences."""
    columns = []
    for name in names:
        step = 1e-5 * np.abs(values[name])
        f = [expression.evaluate({**values, name: values[name] + k * step}) for k in (-2, -1, 1, 2)]
        columns.append((f[0] - 8 * f[1] + 8 * f[2] - f[3]) / (12 * step))
    return np.stack(columns, -1)


def test_sides_and_names():
    formula = parse(GROWTH)
    assert (formula.left.text, formula.left.names) == ("length", ("length",))
    assert formula.right.text == "linf*(1-exp(-k*(age-t0)))"
    assert formula.right.names == ("linf", "k", "age", "t0")
    assert parse("log(y/y0) ~ a*x + a*pi").left.names == ("y", "y0")
    assert parse("log(y/y0) ~ a*x + a*pi").right.names == ("a", "x")


@pytest.mark.parametrize(
    "name", ["lambda", "yield", "None", "λ", "Größe", "t₀", "長さ", "_1", "e", "gamma", "Pi", "a.b"]
)
def test_names(name):
    assert value(f"2*{name}", **{name: 4}) == 8


@pytest.mark.parametrize("mark", "'\"`")
@pytest.mark.parametrize("name", ["Body Length (mm)", "pi", "a=b", "-"])
def test_quoted_names(mark, name):
    formula = parse(f"{mark}{name}{mark} = 2*{mark}{name}{mark}")
    assert formula.left.names == formula.right.names == (name,)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-a^2", -4),
        ("(-a)^2", 4),
        ("a^b^a", 512),
        ("a**b**a", 512),
        ("a^-b", 0.125),
        ("a^-b*a", 0.25),
        ("a^-a^a", 1 / 16),
        ("a*-b^a", -18),
        ("a-b-c", -1.5),
        ("b/a/c", 3),
        ("1/2*a", 1),
        ("a--b+ +c", 5.5),
        ("a*[b+(c)]", 7),
        ("1. + .5 + 1e1 + 2.5D-1", 11.75),
        ("a \u00d7 b \u2212 a\u00b7c", 5),
        ("pi + π", 2 * math.pi),
        ("-EXP(0)^2", -1),
        ("max(a, min(b, -c + 9))", 3),
        ("9^9^9^9", math.inf),
        ("1/0", math.inf),
        ("(-8)^(1/3)", math.nan),
        ("log(-a)", math.nan),
        ("a < b", 1),
        ("a + 1 >= b and b \u2264 2", 0),
        ("a == 2 or b != 3 and c > 1", 1),
        ("not a > b and not (c)", 0),
        ("10*(a < b) + (b < a)", 10),
        ("if(a > b, log(-a), c)", 0.5),
        ("if(log(-a) > 0, a, b)", math.nan),
        ("log(-a) > 0 or a", 1),
        ("log(-a) > 0 and 0", 0),
        ("mod(-a, b) + 7 mod 4*2", 7),
        ("sinc(0)", 1),
        ("a # + b", 2),
    ],
)
def test_arithmetic(text, expected):
    np.testing.assert_equal(value(text), expected)


@pytest.mark.parametrize(
    "word", ["and", "or", "not", "if", "mod", "sinc", "row", "column", "block"]
)
def test_no_word_is_reserved(word):
    assert value(f"{word} - 2*{word} + ({word})^2/{word} + {word}", **{word: 3}) == 3


def test_places_in_a_table_are_names():
    assert parse_expression("column( 02 ) + ROW() * block()").names == (
        "column(2)",
        "row()",
        "block()",
    )


def test_broadcasting_in_floats_to_a_new_array():
    np.testing.assert_equal(value("a^x", a=[[2], [10]], x=[-1, 20]), [[0.5, 2**20], [0.1, 1e20]])
    x = np.ones(3)
    assert not np.shares_memory(value("+(x)", x=x), x)
    with pytest.raises(ValueError, match="needs a value for 'z'"):
        value("a*z")


@pytest.mark.parametrize("name", sorted({*FUNCTIONS, *_SYNONYMS} - {"if"}))
def test_each_function_and_its_derivative(name):
    others = {"abs": abs, "min": min, "max": max, "ln": math.log, "sign": lambda x: x / abs(x)}
    others |= {"mod": lambda a, b: a % b, "sinc": lambda x: math.sin(x) / x}
    reference = others.get(name) or getattr(math, name.replace("arc", "a"))
    x = np.array([0.3, 0.8]) + name.endswith("cosh")
    binary = name in ("pow", "min", "max", "atan2", "arctan2", "mod")
    values = {"x": x, "y": np.array([0.7, -0.45])} if binary else {"x": x}
    expression = parse_expression(f"{name}({', '.join(values)})")
    expected = list(map(reference, *values.values()))
    np.testing.assert_allclose(expression.evaluate(values), expected, rtol=1e-13)
    np.testing.assert_allclose(
        derivatives(expression, values, list(values)),
        differences(expression, values, values),
        rtol=1e-8,
        atol=1e-9,
    )


def test_derivatives_have_a_column_for_each_name():
    x = np.arange(4.0)
    found = derivatives(parse_expression("a + b*x^2"), {**ABC, "x": x}, ["b", "c", "a", "x"])
    np.testing.assert_equal(found.T, [x**2, 0 * x, x**0, 6 * x])


@pytest.mark.parametrize(
    ("text", "x", "expected"),
    [
        ("a*x^b", 0, [0, 0, 0]),
        ("(x/a)^c", 0, [0, 0, 0]),
        ("sqrt(a*x)", 0, [0, 0, 0]),
        ("exp(-a/x)", 0, [0, 0, 0]),
        ("a/(1+(b/x)^c)", 0, [0, 0, 0]),
        ("a/(1+exp(b*x))", 1000, [0, 0, 0]),
        ("(a-2)^0 + (b-3)^1 + (c-0.5)^2", 0, [0, 1, 0]),
        ("(x-a)^2", 0, [4, 0, 0]),
        ("abs(a-2)", 0, [0, 0, 0]),
        ("sinc(a*x)", 0, [0, 0, 0]),
        ("if(x > 0, a*log(x), b)", 0, [0, 1, 0]),
        ("if(x < c, a*a, b)", 0, [4, 0, 0]),
        ("sqrt(a-2)", 0, [math.inf, 0, 0]),
        ("log(-a)", 0, [math.nan] * 3),
    ],
)
def test_derivatives_at_the_edges(text, x, expected):
    found = derivatives(parse_expression(text), {**ABC, "x": x}, "abc")
    np.testing.assert_equal(found + 0.0, expected)


@pytest.mark.parametrize(
    ("text", "position", "cause"),
    [
        ("y = 2x", 6, "an operator is missing after '2'; write * to multiply"),
        ("y = (a)(b)", 8, "an operator is missing after ')'"),
        ("y = 2 exp(x)", 7, "an operator is missing"),
        ("body length = x", 6, "quotes around a name with spaces"),
        ("y = exp x", 9, "exp needs brackets"),
        ("y = a*(1-exp(x)", 7, "this '(' is never closed"),
        ("y = a)", 6, "has no opening bracket"),
        ("y = [a)", 7, "does not match the '[' at character 5"),
        ("y = expo(x)", 5, "unknown function 'expo'; there is no such function, so use exp if"),
        ("y = a*np.exp(x)", 7, "unknown function 'np.exp'; write just exp"),
        ("y = np.expo(x)", 5, "so use exp if"),
        ("y(x) = a*x", 1, "write just y for the column, or use one of abs,"),
        ("y = __import__('os')", 5, "unknown function"),
        ("y = log(x, 2)", 5, "log takes one argument, not 2"),
        ("y = max(x)", 5, "max takes two arguments, not 1"),
        ("y = exp()", 9, "a number or a name is missing"),
        ("y = a +", 8, "a number or a name is missing"),
        ("y = a // b", 8, "a number or a name is missing"),
        ("= x", 1, "a number or a name is missing"),
        ("y = 0,5*x", 6, "decimals need a point"),
        ("y = a*x²", 8, "write a power with ^"),
        ("y = x % 2", 7, "'%' has no meaning"),
        ("y = 'x", 5, "the quote does not enclose a name"),
        ("y = 1e999", 5, "too large"),
        ("y == x", 4, "only one '='"),
        ("y = 1 < x < 2", 11, "write a < x and x < b"),
        ("y = x > 1 & x < 2", 11, "write and"),
        ("y = if(x, 1)", 5, "if takes three arguments, not 2"),
        ("y = column(x)", 5, "write column(N)"),
        ("y = column(0)", 5, "from 1"),
        ("y = row(1)", 5, "write row()"),
        ("0 = x", 1, "the left side must name"),
    ],
)
def test_mistakes(text, position, cause):
    with pytest.raises(ValueError, match=rf"character {position} .*{re.escape(cause)}"):
        parse(text)


def test_a_formula_has_an_equals_sign_and_an_expression_none():
    with pytest.raises(ValueError, match="has no '='"):
        parse("a*x")
    with pytest.raises(ValueError, match="'=' has no place"):
        parse_expression("y = x")


@pytest.mark.parametrize(
    ("right", "expected"),
    [
        ("+".join("x" * 4999), (4999, 4999)),
        ("^".join("x" * 4999), (1, 1)),
        ("-" * 9997 + "x", (-1, -1)),
        ("abs(" * MAX_NESTING + "x" + ")" * MAX_NESTING, (1, 1)),
    ],
    ids=["sum", "tower", "signs", "brackets"],
)
def test_the_largest_formulas_work_and_pickle(right, expected):
    formula = pickle.loads(pickle.dumps(parse(f"y={right}")))
    assert (
        formula.right.evaluate({"x": 1}),
        *derivatives(formula.right, {"x": 1}, "x"),
    ) == expected


def test_beyond_the_limits():
    with pytest.raises(ValueError, match=f"the limit is {MAX_LENGTH}"):
        parse("y=" + "x+" * 1_000_000 + "x")
    with pytest.raises(ValueError, match=f"nested more than {MAX_NESTING} deep"):
        parse("y=" + "(" * (MAX_NESTING + 1) + "x" + ")" * (MAX_NESTING + 1))


def test_pickles_hold_only_the_text():
    formula = parse(GROWTH)
    assert pickle.loads(pickle.dumps(formula)) == formula
    assert pickle.loads(pickle.dumps(formula.right)) == formula.right
    assert b"numpy" not in pickle.dumps(formula)


@given(
    st.lists(
        st.sampled_from(
            [*"ab2.e+-*/^()[],=' <;#", "exp(", "max(", " not ", " or ", "row(", "column("]
        ),
        max_size=9,
    ).map("".join)
)
def test_any_text_is_evaluated_or_located(text):
    try:
        right = parse(f"y={text}").right
    except ValueError as error:
        outcome = str(error)
    else:
        outcome = right.evaluate(dict.fromkeys(right.names, 1.5)).shape
    assert outcome == () or outcome.startswith("formula, character")


@given(
    st.recursive(
        st.sampled_from("abc"),
        lambda inner: st.one_of(
            st.tuples(inner, st.sampled_from(["+", "-", "*", "/", "**"]), inner).map("".join),
            inner.map("-{}".format),
            inner.map("({})".format),
        ),
        max_leaves=8,
    )
)
def test_precedence_is_that_of_python(text):
    with np.errstate(all="ignore"):
        expected = eval(text, {name: np.float64(number) for name, number in ABC.items()})
    np.testing.assert_equal(value(text.replace("**", "^")), expected)


def test_nist_models_give_the_certified_sums(shared):
    paths = sorted((shared / "reference" / "nist").glob("*.dat"))
    assert len(paths) == 27
    for path in paths:
        text = path.read_text()
        formula = parse(re.search(r"(?ms)^ +((?:y|log\[y\]) += .*?)\+ +e\s*$", text)[1])
        certified = {b: float(v) for b, v in re.findall(r"(b\d) = +\S+ +\S+ +(\S+)", text)}
        header, *rows = text.rpartition("Data:")[2].splitlines()
        values = certified | dict(zip(header.split(), np.loadtxt(rows).T, strict=True))
        residuals = formula.left.evaluate(values) - formula.right.evaluate(values)
        expected = float(re.search(r"Sum of Squares: +(\S+)", text)[1])
        # Lanczos1 fits more closely than the 11 certified digits of its parameters can show.
        assert residuals @ residuals == pytest.approx(expected, rel=1e-9, abs=1e-20), path.name
        exact = derivatives(formula.right, values, list(certified))
        error = np.abs(exact - differences(formula.right, values, certified))
        assert (error.max(0) < 1e-7 * np.abs(exact).max(0)).all(), path.name

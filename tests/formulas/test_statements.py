"""Models of several statements, and the code that is made from expressions."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vintagefit.formulas._analysis import linear_names, undefined_step
from vintagefit.formulas._code import array_code, scalar_code
from vintagefit.formulas._graph import Graph
from vintagefit.formulas._operations import COMPARISONS, FUNCTIONS
from vintagefit.formulas._parser import parse_expression
from vintagefit.formulas._statements import named_expressions, parse_statements


def test_each_kind_of_statement():
    text = """# a comment; with = signs
        dA/dt = -k*A   # decay
            + r;; A(t0) = 1
        A(12) += d; log(y) = log(A); r = 2
        d'my B'/d'Time (h)' = A
    """
    found = [(each.kind, each.name, each.left.names, each.text) for each in parse_statements(text)]
    assert found == [
        ("equation", "A", ("t",), "dA/dt = -k*A + r"),
        ("initial value", "A", ("t0",), "A(t0) = 1"),
        ("dose", "A", (), "A(12) += d"),
        ("definition", None, ("y",), "log(y) = log(A)"),
        ("definition", "r", ("r",), "r = 2"),
        ("equation", "my B", ("Time (h)",), "d'my B'/d'Time (h)' = A"),
    ]


@pytest.mark.parametrize(
    "text", ["y = a*x\n + b", "y\n= a*x + b", "y = (a*x +\r\n b)\n", "y = a*x + b;"]
)
def test_one_formula_may_span_lines(text):
    (statement,) = parse_statements(text)
    assert statement.right.evaluate({"a": 2, "x": 3, "b": 1}) == 7


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("dy/dt = -k*y\ny(0) = 2a", r"line 2, character 9 .*an operator is missing"),
        ("y = a*x; y += 1", "gives a dose"),
        ("dy/dt = -k*y y(0) = 1", "between statements"),
        ("dy/dt = 1; y() = 1", "is missing"),
        ("d[A]/dt = -k*A; A(0) = 1", "without brackets"),
        ("A' = -k*A", "a derivative is dy/dt"),
        ("dA/dt = -k*A(t)", "write just A"),
        ("dA/dt = -k*A; A(5) -= 1", "a negative amount"),
        (" # nothing", "the model is empty"),
    ],
)
def test_mistakes(text, words):
    with pytest.raises(ValueError, match=words):
        parse_statements(text)


PIECES = [*"=;\n()#', 1", "dy/dt", "d", "/", "y", "y(0)", "+=", "exp", "k", "if", "=="]


@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
def test_any_text_gives_statements_or_one_line(text):
    for parser in (parse_statements, named_expressions):
        try:
            outcome = parser(text)
        except ValueError as error:
            outcome = str(error)
        assert not isinstance(outcome, str) or "\n" not in outcome


def test_lists_of_named_expressions():
    assert named_expressions("A=sd_A, 'B c' = max(1, B)") == {"A": "sd_A", "B c": "max(1, B)"}
    assert named_expressions("if(x == 1, 2, 3)") is None


@pytest.mark.parametrize(
    ("text", "linear"),
    [("a*exp(-k*x) + c", "ac"), ("a*c*x/k", "a"), ("if(x < k, a, -c/2)", "ac"), ("(a + c)^k", "")],
)
def test_linear_names(text, linear):
    assert linear_names(parse_expression(text), "akc") == list(linear)


@pytest.mark.parametrize(
    ("text", "step"),
    [
        ("2*sin(x)/x", "0/0"),
        ("1 + log(x - 1)", "log(-1)"),
        ("if(x, 1/x, 2)", None),
        ("exp(-1/x)", None),
    ],
)
def test_the_step_that_is_undefined(text, step):
    assert undefined_step(parse_expression(text), {"x": 0.0}) == step


ARGUMENTS = {1: "(x*y)", 2: "(x, y)", 3: "(x > y, x*x, y)"}
TEXTS = [name + ARGUMENTS[len(each.slopes)] for name, each in FUNCTIONS.items()]
TEXTS += [f"x*(x {sign} y)" for sign in (*COMPARISONS, "and", "or")]
TEXTS += ["-x/y - (not x)", "x^2 + x^-1.5 + x^y + 2^x + x^0"]


@pytest.mark.parametrize("text", TEXTS)
def test_compiled_code_agrees_with_the_interpreter(text):
    expression, graph = parse_expression(text), Graph()
    point = [1.3, 0.9] if "acosh" in text else [0.8, 0.35]
    value, slopes = expression.expand(dict(zip("xy", point, strict=True)), ["x", "y"])
    root = graph.add(expression)
    code = scalar_code(
        graph, [root, *(graph.slope(root, name) for name in "xy")], ["y"], "t", ["x"]
    )
    for found in (
        code.quick(point[1:])(0.0, point[:1]),
        code.careful(np.array(point[1:]))(0.0, np.array(point[:1])),
        array_code(expression.program, ("x", "y"), ("x", "y"))(None, np.array(point)),
    ):
        np.testing.assert_allclose(found, [value, *slopes], rtol=1e-13)


def test_the_code_holds_none_of_the_users_text():
    name = "__import__('os')"
    expression = parse_expression(f'"{name}" * 2')
    function = array_code(expression.program, (name,), ())
    assert function(None, [4.0]) == [8.0]
    assert all(
        word[0] == "v" for word in function.__code__.co_names + function.__code__.co_varnames
    )

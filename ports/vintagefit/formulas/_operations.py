"""The operators and functions that a formula may use, each with its slopes."""

import math
import operator
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np


class Operation(NamedTuple):
    """A function, and its slope in each argument given the result and the arguments."""

    name: str
    value: Callable[..., Any]
    slopes: tuple[Callable[..., Any], ...]

    def __reduce__(self) -> tuple[Any, ...]:
        return _named, (self.name,)  # lambdas do not pickle


def _named(name: str) -> Operation:
    return OPERATIONS[name]


def _table(rows: dict[str, tuple[Callable[..., Any], ...]]) -> dict[str, Operation]:
    return {name: Operation(name, row[0], row[1:]) for name, row in rows.items()}


def _special(name: str, x: Any) -> Any:
    import scipy.special  # slow to import and seldom wanted

    return getattr(scipy.special, name)(x)


def safe_product(a: Any, b: Any) -> Any:
    """A product in which zero beats infinity, as it does in the limit of sqrt(k*x) at x = 0."""
    return np.where((a == 0) | (b == 0), 0.0, a * b)


def _test(compare: Callable[[Any, Any], Any]) -> tuple[Callable[..., Any], ...]:
    """1 for true and 0 for false. What is undefined stays so, and never passes for false."""
    return lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, compare(a, b)), _flat, _flat


def _flat(*_: Any) -> float:
    return 0.0


def _both(a: Any, b: Any) -> Any:
    return safe_product(np.abs(np.sign(a)), np.abs(np.sign(b)))


def _not(a: Any) -> Any:
    return 1 - np.abs(np.sign(a))


def _sinc_slope(v: Any, x: Any) -> Any:
    series = x * (x * x * (1 / 30 - x * x / 840) - 1 / 3)
    return np.where(np.abs(x) < 0.02, series, (np.cos(x) - v) / x)  # the difference cancels near 0


_ERF_SLOPE = 2 / math.sqrt(math.pi)
_POWER = (
    operator.pow,
    lambda v, a, b: b * np.power(a, b - (b != 0)),  # on floats, ** may give a complex number
    lambda v, a, b: safe_product(v, np.log(np.where(a == 0, 1.0, a))),
)
OPERATORS = _table(
    {
        "negative": (operator.neg, lambda v, x: -1.0),
        "+": (operator.add, lambda v, a, b: 1.0, lambda v, a, b: 1.0),
        "-": (operator.sub, lambda v, a, b: 1.0, lambda v, a, b: -1.0),
        "*": (operator.mul, lambda v, a, b: b, lambda v, a, b: a),
        "/": (operator.truediv, lambda v, a, b: 1 / b, lambda v, a, b: -v / b),
        "^": _POWER,
        "and": (_both, _flat, _flat),
        "or": (lambda a, b: _not(_both(_not(a), _not(b))), _flat, _flat),
        "not": (_not, _flat),
    }
)
_TESTS = {"<": "lt", "<=": "le", ">": "gt", ">=": "ge", "==": "eq", "!=": "ne"}
COMPARISONS = _table({sign: _test(getattr(operator, name)) for sign, name in _TESTS.items()})
FUNCTIONS = _table(
    {
        "exp": (np.exp, lambda v, x: v),
        "expm1": (np.expm1, lambda v, x: np.exp(x)),
        "log": (np.log, lambda v, x: 1 / x),
        "log10": (np.log10, lambda v, x: 1 / math.log(10) / x),
        "log2": (np.log2, lambda v, x: 1 / math.log(2) / x),
        "log1p": (np.log1p, lambda v, x: 1 / (1 + x)),
        "sqrt": (np.sqrt, lambda v, x: 0.5 / v),
        "cbrt": (np.cbrt, lambda v, x: 1 / (3 * v * v)),
        "pow": _POWER,
        "abs": (np.abs, lambda v, x: np.sign(x)),
        "sign": (np.sign, _flat),
        "min": (np.minimum, lambda v, a, b: 1.0 * (a <= b), lambda v, a, b: 1.0 * (a > b)),
        "max": (np.maximum, lambda v, a, b: 1.0 * (a >= b), lambda v, a, b: 1.0 * (a < b)),
        "mod": (np.mod, lambda v, a, b: 1.0, lambda v, a, b: -np.floor_divide(a, b)),
        "if": (
            lambda test, a, b: np.where(np.isnan(test), np.nan, np.where(test, a, b)),
            _flat,
            lambda v, test, a, b: 1.0 * (test != 0),
            lambda v, test, a, b: 1.0 * (test == 0),
        ),
        "sinc": (lambda x: np.where(x == 0, 1.0, np.sin(x) / x), _sinc_slope),
        "sin": (np.sin, lambda v, x: np.cos(x)),
        "cos": (np.cos, lambda v, x: -np.sin(x)),
        "tan": (np.tan, lambda v, x: 1 + v * v),
        "asin": (np.arcsin, lambda v, x: 1 / np.sqrt((1 - x) * (1 + x))),
        "acos": (np.arccos, lambda v, x: -1 / np.sqrt((1 - x) * (1 + x))),
        "atan": (np.arctan, lambda v, x: 1 / (1 + x * x)),
        "atan2": (
            np.arctan2,
            lambda v, y, x: x / (x * x + y * y),
            lambda v, y, x: -y / (x * x + y * y),
        ),
        "sinh": (np.sinh, lambda v, x: np.cosh(x)),
        "cosh": (np.cosh, lambda v, x: np.sinh(x)),
        "tanh": (np.tanh, lambda v, x: np.cosh(x) ** -2),
        "asinh": (np.arcsinh, lambda v, x: 1 / np.hypot(x, 1)),
        "acosh": (np.arccosh, lambda v, x: 1 / np.sqrt((x - 1) * (x + 1))),
        "atanh": (np.arctanh, lambda v, x: 1 / ((1 - x) * (1 + x))),
        "erf": (lambda x: _special("erf", x), lambda v, x: _ERF_SLOPE * np.exp(-x * x)),
        "erfc": (lambda x: _special("erfc", x), lambda v, x: -_ERF_SLOPE * np.exp(-x * x)),
        "gamma": (lambda x: _special("gamma", x), lambda v, x: v * _special("psi", x)),
        "lgamma": (lambda x: _special("gammaln", x), lambda v, x: _special("psi", x)),
    }
)
LOGARITHMS = ("log", "log10", "log2")
OPERATIONS = OPERATORS | COMPARISONS | FUNCTIONS

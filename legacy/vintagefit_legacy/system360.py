"""System/360 short floating point, FORTRAN's REAL*4 on that machine and on the ES-1040.

A number is six hexadecimal digits times a power of 16. Every result is chopped, and addition
keeps one guard digit. The four operations are done on integers, so they are exact.
"""

import math
import numbers
from collections.abc import Callable
from fractions import Fraction
from typing import Any, TypeAlias

DIGITS = 6
# The machine's exponents, -64 to 63, for a fraction that is held as a whole number.
_LOWEST, _HIGHEST = -64 - DIGITS, 63 - DIGITS

Operand: TypeAlias = "Short | float | Fraction"
Operator: TypeAlias = Callable[["Short", Operand], "Short"]


def _chop(whole: int, exponent: int) -> "Short":
    """The leading six digits of `whole * 16**exponent`."""
    size = abs(whole)
    excess = (size.bit_length() + 3) // 4 - DIGITS
    size = size >> 4 * excess if excess > 0 else size << -4 * excess
    exponent += excess
    if size == 0 or exponent < _LOWEST:
        size, exponent = 0, _LOWEST
    elif exponent > _HIGHEST:
        raise OverflowError("exponent overflow: System/360 numbers end at 7.2e75")
    number = object.__new__(Short)
    number._fraction = -size if whole < 0 else size
    number._exponent = exponent
    return number


def _quotient(numerator: int, denominator: int, exponent: int) -> "Short":
    # Enough digits that the whole part of the quotient has at least six.
    digits = denominator.bit_length() // 4 + DIGITS + 1
    size = (abs(numerator) << 4 * digits) // abs(denominator)
    return _chop(-size if (numerator < 0) != (denominator < 0) else size, exponent - digits)


def _add(a: "Short", b: "Short") -> "Short":
    if a._exponent < b._exponent:
        a, b = b, a
    # Digits that the alignment shifts past the guard digit are lost before the addition.
    aligned = (abs(b._fraction) << 4) >> 4 * (a._exponent - b._exponent)
    return _chop((a._fraction << 4) + (-aligned if b._fraction < 0 else aligned), a._exponent - 1)


def _multiply(a: "Short", b: "Short") -> "Short":
    return _chop(a._fraction * b._fraction, a._exponent + b._exponent)


def _divide(a: "Short", b: "Short") -> "Short":
    if not b:
        raise ZeroDivisionError("division by zero")
    return _quotient(a._fraction, b._fraction, a._exponent - b._exponent)


def _operators(operation: Callable[["Short", "Short"], "Short"]) -> tuple[Operator, Operator]:
    """An operator and its reflection. A plain operand is chopped first, as a constant was."""

    def forward(self: "Short", other: Operand) -> Any:
        if type(other) is Short:
            return operation(self, other)
        return operation(self, Short(other)) if isinstance(other, numbers.Real) else NotImplemented

    def reflected(self: "Short", other: Operand) -> Any:
        return operation(Short(other), self) if isinstance(other, numbers.Real) else NotImplemented

    return forward, reflected


def _approximated(function: Callable[..., float]) -> Callable[..., "Short"]:
    """An elementary function: the IEEE double value, chopped."""

    def method(*arguments: Operand) -> "Short":
        try:
            return Short(function(*map(float, arguments)))
        except ValueError:
            shown = ", ".join(map(str, arguments))
            raise FloatingPointError(f"{function.__name__}({shown}) is not defined") from None

    return method


class Short:
    """A System/360 single-precision number. `Short(value)` chops a real number or decimal text.

    Underflow gives zero. Overflow, division by zero and an argument outside a function's
    domain raise an ArithmeticError. Comparisons are exact. The methods that are named after
    NumPy's functions make `np.exp` and its kin work on these numbers and on arrays of them.
    """

    __slots__ = ("_exponent", "_fraction")
    _fraction: int
    _exponent: int

    def __new__(cls, value: "Operand | str" = 0) -> "Short":
        if isinstance(value, Short):
            return value
        if isinstance(value, numbers.Integral):
            return _chop(int(value), 0)
        if isinstance(value, str | Fraction):
            return _quotient(*Fraction(value).as_integer_ratio(), 0)
        if math.isnan(value):
            raise FloatingPointError("System/360 has no NaN")
        return _quotient(*float(value).as_integer_ratio(), 0)

    def __reduce__(self) -> tuple[type["Short"], tuple[float]]:
        return Short, (float(self),)

    def __float__(self) -> float:
        """The same value: a double holds every one of these numbers."""
        return math.ldexp(self._fraction, 4 * self._exponent)

    def __int__(self) -> int:
        return int(float(self))

    def __bool__(self) -> bool:
        return self._fraction != 0

    def __repr__(self) -> str:
        return f"Short({float(self)!r})"

    def __format__(self, specification: str) -> str:
        return format(float(self), specification)

    def __str__(self) -> str:
        return f"{self:.7g}"

    def __hash__(self) -> int:
        return hash(float(self))

    def __eq__(self, other: object) -> bool:
        return float(self) == other

    def __lt__(self, other: Operand) -> bool:
        return float(self) < other

    def __le__(self, other: Operand) -> bool:
        return float(self) <= other

    def __gt__(self, other: Operand) -> bool:
        return float(self) > other

    def __ge__(self, other: Operand) -> bool:
        return float(self) >= other

    def __pos__(self) -> "Short":
        return self

    def __neg__(self) -> "Short":
        return _chop(-self._fraction, self._exponent)

    def __abs__(self) -> "Short":
        return _chop(abs(self._fraction), self._exponent)

    __add__, __radd__ = _operators(_add)
    __sub__, __rsub__ = _operators(lambda a, b: _add(a, -b))
    __mul__, __rmul__ = _operators(_multiply)
    __truediv__, __rtruediv__ = _operators(_divide)

    def __pow__(self, power: Operand) -> "Short":
        """A whole power by repeated squaring; any other is approximated."""
        if not isinstance(power, numbers.Real | Short):
            return NotImplemented
        if not isinstance(power, numbers.Integral):
            return self._real_power(Short(power))
        product, square, remaining = Short(1), self, abs(int(power))
        while remaining:
            if remaining & 1:
                product *= square
            remaining >>= 1
            if remaining:
                square *= square
        return 1 / product if power < 0 else product

    def __rpow__(self, base: Operand) -> "Short":
        return Short(base) ** self if isinstance(base, numbers.Real) else NotImplemented

    def sqrt(self) -> "Short":
        """The exact square root, chopped."""
        if self._fraction < 0:
            raise FloatingPointError(f"sqrt({self}) is not defined")
        digits = 2 * DIGITS + self._exponent % 2  # leaves an even exponent to halve
        return _chop(math.isqrt(self._fraction << 4 * digits), (self._exponent - digits) // 2)

    _real_power = _approximated(math.pow)
    exp = _approximated(math.exp)
    expm1 = _approximated(math.expm1)
    log = _approximated(math.log)
    log1p = _approximated(math.log1p)
    log2 = _approximated(math.log2)
    log10 = _approximated(math.log10)
    sin = _approximated(math.sin)
    cos = _approximated(math.cos)
    tan = _approximated(math.tan)
    arcsin = _approximated(math.asin)
    arccos = _approximated(math.acos)
    arctan = _approximated(math.atan)
    arctan2 = _approximated(math.atan2)
    sinh = _approximated(math.sinh)
    cosh = _approximated(math.cosh)
    tanh = _approximated(math.tanh)

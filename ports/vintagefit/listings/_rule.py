"""When two fields agree. The arithmetic is decimal and exact, so no rounding decides."""

import math
from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, ROUND_CEILING, Context, Decimal
from typing import NamedTuple

from vintagefit.listings._fields import NONFINITE, WHOLE, Field, parts, value

_EXACT = Context(prec=MAX_PREC, Emin=MIN_EMIN, Emax=MAX_EMAX)
_ROUNDED_UP = Context(prec=3, rounding=ROUND_CEILING, Emin=-300, Emax=MAX_EMAX, traps=[])
_FINAL_POINT = (
    "a number with a final point may be a count that ends a sentence, and so must be equal; "
    "give it a decimal in one listing, or --ignore the line"
)


class Fault(NamedTuple):
    """Why two fields differ, and the least `rtol` under which they would not."""

    reason: str
    rtol: float = math.inf


class Rule(NamedTuple):
    rtol: Decimal
    atol: Decimal
    last_digit: bool
    layout: bool

    def fault(self, old: Field, new: Field) -> Fault | None:
        if self.layout and old.end != new.end:
            return Fault("the spacing differs")
        if old.text == new.text:
            return None
        if not (old.is_number and new.is_number):
            is_mixed = old.is_number or new.is_number
            return Fault("only one listing has a number" if is_mixed else "words differ")
        a, b = value(old), value(new)
        if NONFINITE in (old.kind, new.kind):
            is_same = a == b or (a.is_nan() and b.is_nan())
            return None if is_same else Fault("a number is NaN or infinite in one listing")
        # A final point ends no sentence if the other listing has a real in the number's place.
        points = [field.text[-1] == "." for field in (old, new) if field.kind == WHOLE]
        if points and points != [True]:
            is_same = a == b and not (old.unsure and new.unsure)
            reason = _FINAL_POINT if all(points) else "whole numbers differ"
            return None if is_same else Fault(reason)
        # A number that stands free shows where its counterpart ends, if their decimals are alike.
        if (old.unsure and new.unsure) or ((old.unsure or new.unsure) and not a.same_quantum(b)):
            return Fault("digits differ in numbers that cannot be told apart")
        gap, size = _EXACT.subtract(a, b).copy_abs(), a.copy_abs()
        if gap <= max(self.atol, _EXACT.multiply(self.rtol, size)):
            return None
        if self.last_digit and gap <= _last_unit(old, new, a, b):
            return None
        if not size:
            return Fault(f"an old number is zero, which needs --atol {_ROUNDED_UP.plus(gap):g}")
        return Fault("numbers are too far apart", float(_ROUNDED_UP.divide(gap, size)))

    def faults(self, old: tuple[Field, ...], new: tuple[Field, ...]) -> list[Fault]:
        """Those of two lines; none if the lines agree."""
        if len(old) != len(new):
            return [Fault("a line has other fields")]
        return [] if old is new else [fault for fault in map(self.fault, old, new) if fault]

    def __str__(self) -> str:
        given = {"rtol": self.rtol, "atol": self.atol}
        limits = ["one unit of the last digit"] * self.last_digit
        limits += [f"{name} {float(limit)!r}" for name, limit in given.items() if limit]
        return f"to within {' or '.join(limits)}" if limits else "exactly"


def _last_unit(old: Field, new: Field, a: Decimal, b: Decimal) -> Decimal:
    """One unit of the last digit of the shorter number."""
    has_exponent = [bool(parts(field.text)[1]) for field in (old, new)]
    places = [int(number.as_tuple().exponent) for number in (a, b)]
    if not any(has_exponent):
        return _EXACT.scaleb(1, max(places))
    # An E format shows the smallest number, so its zero is exact. System/360 wrote that as 0.0.
    for field, number, is_scaled in zip((old, new), (a, b), has_exponent, strict=True):
        if not number and (is_scaled or field.text == "0.0"):
            return Decimal(0)
    # Of two equally short ones the smaller counts, or 0.1E-13 would agree with 0.1E-15.
    lengths = [len(number.as_tuple().digits) if number else 0 for number in (a, b)]
    return _EXACT.scaleb(1, min(zip(lengths, places, strict=True))[1])

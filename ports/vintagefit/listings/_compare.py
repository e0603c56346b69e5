"""`compare` and `check_fn`: check the arguments, read both listings, and find what differs."""

import io
import math
import os
import re
import sys
import unicodedata
import warnings
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from functools import cache
from numbers import Real
from pathlib import Path
from typing import Never, TypeAlias

from vintagefit.listings._alignment import Line, align
from vintagefit.listings._fields import Field, fields
from vintagefit.listings._report import Comparison
from vintagefit.listings._rule import Rule
from vintagefit_legacy.host.messages import counted
from vintagefit_legacy.host.text import Readable, read_text

Pattern: TypeAlias = str | re.Pattern[str]

LONGEST_LINE = 1_000_000  # bytes
_FILE_NAME = re.compile(r"\S*\.[A-Za-z]+")
_USAGE = "write check_fn=listings.check_fn(), with any options by name in the brackets"


def compare(
    old: Readable,
    new: Readable,
    *,
    rtol: float = 0.0,
    atol: float = 0.0,
    ignore: Pattern | Iterable[Pattern] | None = None,
    layout: bool = False,
    last_digit: bool = True,
) -> Comparison:
    """Compare two listings (a program's printed reports), line by line.

    Words and whole numbers must be equal. Two real numbers agree if they differ by no more than
    one unit of the last digit of the one with fewer digits, or by no more than `rtol` or `atol`.

    Parameters
    ----------
    old, new : str, pathlib.Path or an open file
        The listing that is taken to be right, and the one to check. A `str` is always the
        listing's text, never the name of a file.
    rtol, atol : float
        The difference that is allowed: as a fraction of the old number, and as an absolute amount.
    ignore : str or list of str
        Regular expressions. A line in which one is found is left out.
    layout : bool
        Whether each word and number must also end in the same column.
    last_digit : bool
        If false, only `rtol` and `atol` allow a difference.

    Raises
    ------
    ValueError
        If neither listing has a line to compare, or a file is not text.
    """
    caller = sys._getframe(1)
    if caller.f_code.co_name == "<lambda>":  # it cannot assert, and hands the result on
        caller = caller.f_back or caller
    if caller.f_globals.get("__name__", "").startswith("pytest_regressions."):
        raise TypeError(f"pytest-regressions ignores the result of compare; {_USAGE}")
    return _compare(old, new, _rule(rtol, atol, last_digit, layout), _patterns(ignore))


def check_fn(
    *_mistaken: Never,
    rtol: float = 0.0,
    atol: float = 0.0,
    ignore: Pattern | Iterable[Pattern] | None = None,
    layout: bool = False,
    last_digit: bool = True,
) -> Callable[[Path, Path], None]:
    """Make a function by which pytest-regressions compares a listing with its stored copy.

    The options are those of `compare`, and the stored file is the old listing. In a test, write
    ``file_regression.check(text, check_fn=listings.check_fn(rtol=1e-6))``.
    """
    if _mistaken:  # the plug-in's two paths, if the brackets were forgotten
        raise TypeError(f"check_fn needs its brackets, and takes no unnamed arguments; {_USAGE}")
    rule, patterns = _rule(rtol, atol, last_digit, layout), _patterns(ignore)

    def check(obtained: Path, expected: Path) -> None:
        __tracebackhide__ = True
        result = _compare(Path(expected), Path(obtained), rule, patterns)
        if not result.ok:
            raise AssertionError(f"old is {expected}\nnew is {obtained}\n\n{result}")

    return check


def _rule(rtol: float, atol: float, last_digit: bool, layout: bool) -> Rule:
    for name, limit in (("rtol", rtol), ("atol", atol)):
        if not isinstance(limit, Real):
            raise TypeError(f"{name} must be a number, not {limit!r}")
        if not 0 <= limit < math.inf:
            raise ValueError(f"{name} must be a finite number, zero or more, not {limit}")
    if rtol >= 1:
        doubt = f"rtol {float(rtol):g} lets a number change by 100% or more"
        warnings.warn(f"{doubt}; is a minus sign missing, as in 1e-5?", stacklevel=3)
    return Rule(Decimal(repr(float(rtol))), Decimal(repr(float(atol))), bool(last_digit), layout)


def _patterns(ignore: Pattern | Iterable[Pattern] | None) -> list[re.Pattern[str]]:
    given = [ignore] if isinstance(ignore, str | re.Pattern) else ignore or ()
    try:
        return [re.compile(pattern) for pattern in given]
    except re.error as error:
        raise ValueError(
            f"the pattern to ignore, {error.pattern!r}, is not a regular expression: {error}; "
            "put a backslash before a character such as ( or * to mean that character"
        ) from None


def _text(listing: Readable, role: str) -> str:
    if isinstance(listing, str):
        if "\n" not in listing and (_FILE_NAME.fullmatch(listing) or os.path.exists(listing)):
            raise ValueError(
                f"{role} is a str, which means the listing's text, but it looks like a file's name;"
                f" give Path({listing!r}) for the file, or end the text with a line end"
            )
        listing = io.StringIO(listing)
    elif not isinstance(listing, os.PathLike) and not hasattr(listing, "read"):
        kind = type(listing).__name__
        raise TypeError(f"{role} must be text (a str), a Path or an open file, not {kind}")
    try:
        return unicodedata.normalize("NFC", read_text(listing, longest_line=LONGEST_LINE))
    except ValueError as error:  # the reader's advice is meant for tables of data
        advice = "give the program's printed report, as"
        raise ValueError(str(error).replace("save it as CSV or", advice)) from None


def _compare(old: Readable, new: Readable, rule: Rule, ignore: list[re.Pattern[str]]) -> Comparison:
    scan = cache(fields)  # equal lines then share their fields, and are seen to agree at once
    listings, ignored = [], 0
    for text in (_text(old, "old"), _text(new, "new")):
        lines = []
        for number, record in enumerate(text.split("\n"), 1):
            for piece in filter(None, map(str.rstrip, record.splitlines())):  # at form feeds
                if any(pattern.search(piece) for pattern in ignore):
                    ignored += 1
                else:
                    shown = piece.expandtabs()
                    lines.append(Line(number, shown, scan(shown)))
        listings.append(lines)
    if not any(listings):
        why = "every line is ignored; narrow the pattern" if ignored else "both listings are empty"
        raise ValueError(f"there is nothing to compare: {why}")

    numbers, differences = 0, []
    for a, b in align(listings[0], listings[1], rule):
        if a is None or b is None:
            differences.append((a, b))
            continue
        pairs = _paired(a.fields, b.fields, rule)
        numbers += sum(x.is_number and y.is_number for x, y in pairs)
        if rule.faults(a.fields, b.fields):
            agreed = [pair for pair in pairs if not rule.fault(*pair)]
            in_old, in_new = {x for x, _ in agreed}, {y for _, y in agreed}
            a = a._replace(marked=tuple(field for field in a.fields if field not in in_old))
            b = b._replace(marked=tuple(field for field in b.fields if field not in in_new))
            differences.append((a, b))

    left_out = f", and ignored {counted(ignored, 'line')} of the two listings" if ignored else ""
    notes = [f"Compared {counted(numbers, 'number')}, {rule}{left_out}."]
    if not differences:  # atol still applies, or noise around zero would hide all else
        gap, place = _smallest_rtol(listings[0], listings[1], rule._replace(last_digit=False))
        size = f"infinite: {place}" if gap is None else f"{gap:g} {place}"
        beyond = " beyond --atol" if rule.atol else ""
        if place:
            notes.append(f"The largest relative difference let through{beyond} is {size}.")
    rtol, obstacle = _smallest_rtol(listings[0], listings[1], rule)
    return Comparison(numbers, rtol, tuple(differences), tuple(notes), obstacle)


def _paired(old: Sequence[Field], new: Sequence[Field], rule: Rule) -> list[tuple[Field, Field]]:
    """The fields side by side. If their counts differ, from the right after the first fault."""
    pairs = list(zip(old, new, strict=False))
    if len(old) == len(new):
        return pairs
    head = next((k for k, pair in enumerate(pairs) if rule.fault(*pair)), len(pairs))
    return pairs[:head] + list(zip(old[head:][::-1], new[head:][::-1], strict=False))


def _smallest_rtol(old: list[Line], new: list[Line], rule: Rule) -> tuple[float | None, str]:
    """The least rtol that passes, or None, and what sets it. To pass, lines must agree in order."""
    if len(old) != len(new):
        return None, "lines are missing or inserted"
    without, least, place = rule._replace(rtol=Decimal(0)), 0.0, ""
    for a, b in zip(old, new, strict=True):
        for fault in without.faults(a.fields, b.fields):
            if fault.rtol > least:
                least, place = fault.rtol, f"(old line {a.number}, new line {b.number})"
            if least == math.inf:
                return None, f"{fault.reason} {place}"
    return least, place

"""Which line of the old listing belongs to which of the new, when some are missing or inserted.

Agreement within a tolerance cannot be looked up in a table, so lines are paired by keys: first by
their exact text, and those left over by ever coarser keys. Each pairing is a longest common
subsequence, found within a moving window, which keeps the time linear for any two listings.
The pairs shape the report only. They never decide whether the listings are the same.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from itertools import zip_longest
from typing import NamedTuple, TypeAlias

from vintagefit.listings._fields import REAL, WORD, Field, value
from vintagefit.listings._rule import Rule

WINDOW = 12_000  # lines; the first half of each window's pairs is kept


class Line(NamedTuple):
    number: int
    text: str
    fields: tuple[Field, ...]
    marked: tuple[Field, ...] = ()  # those that differ from the other listing's


Pair: TypeAlias = tuple[Line | None, Line | None]
Keys: TypeAlias = Sequence[Callable[[tuple[Field, ...]], Hashable]]


def _rounded(form: str, fields: tuple[Field, ...]) -> Hashable:
    return tuple([format(value(f), form) if f.kind == REAL else f.text for f in fields])


_KEYS: Keys = (
    lambda fields: tuple([field.text for field in fields]),
    partial(_rounded, ".3e"),
    partial(_rounded, ".1e"),
    lambda fields: tuple([field.kind == REAL or field.text for field in fields]),
    lambda fields: tuple([field.kind != WORD or field.text for field in fields]),
    lambda fields: fields[0].text,
)


def align(old: list[Line], new: list[Line], rule: Rule, keys: Keys = _KEYS) -> Iterator[Pair]:
    """Every line in its order, beside its counterpart or None."""
    most = min(len(old), len(new))
    head = tail = 0
    while head < most and not rule.faults(old[head].fields, new[head].fields):
        head += 1
    while head + tail < most and not rule.faults(old[~tail].fields, new[~tail].fields):
        tail += 1
    old_end, new_end = len(old) - tail, len(new) - tail
    yield from zip(old[:head], new[:head], strict=True)
    yield from _by_key(old[head:old_end], new[head:new_end], rule, keys)
    yield from zip(old[old_end:], new[new_end:], strict=True)


def _by_key(old: list[Line], new: list[Line], rule: Rule, keys: Keys) -> Iterator[Pair]:
    if not (old and new and keys) or len(old) == len(new) == 1:
        if len(old) == len(new):
            yield from zip(old, new, strict=True)
        else:
            yield from (*zip_longest(old, ()), *zip_longest((), new))
        return
    codes: dict[Hashable, int] = {}
    distinct = {line.text: line.fields for line in (*old, *new)}
    code = {text: codes.setdefault(keys[0](each), len(codes)) for text, each in distinct.items()}
    i = j = 0
    for m, n in _common([code[line.text] for line in old], [code[line.text] for line in new]):
        if (m, n) != (i, j):
            yield from align(old[i:m], new[j:n], rule, keys[1:])
        yield old[m], new[n]
        i, j = m + 1, n + 1
    yield from align(old[i:], new[j:], rule, keys[1:])


def _common(old: list[int], new: list[int]) -> Iterator[tuple[int, int]]:
    """The positions of a common subsequence that is the longest within each window."""
    i = j = 0
    while i < len(old) and j < len(new):
        a, b = old[i : i + WINDOW], new[j : j + WINDOW]
        is_last = i + WINDOW >= len(old) and j + WINDOW >= len(new)
        reach = WINDOW if is_last else WINDOW // 2
        rows = _lengths(a[::-1], b[::-1])
        m = n = 0
        while m < min(len(a), reach) and n < min(len(b), reach):
            if a[m] == b[n]:
                yield i + m, j + n
                m, n = m + 1, n + 1
                continue
            # Pass over a line that the subsequence can spare: of the longer rest, if either can go.
            row, left = rows[len(a) - m], len(b) - n
            spares_new = row >> (left - 1) & 1
            if spares_new and len(old) - i - m > len(new) - j - n:
                rest = (1 << left) - 1
                spares_new = (row & rest).bit_count() != (rows[len(a) - m - 1] & rest).bit_count()
            m, n = (m, n + 1) if spares_new else (m + 1, n)
        i, j = i + m, j + n


def _lengths(a: list[int], b: list[int]) -> list[int]:
    """The table of longest common subsequences, a row to an integer (Crochemore et al., 2001).

    Bit n of row m is 0 if that of a[:m] and b[:n + 1] is longer than that of a[:m] and b[:n].
    """
    places: dict[int, int] = {}
    for n, code in enumerate(b):
        places[code] = places.get(code, 0) | 1 << n
    ones = (1 << len(b)) - 1
    rows = [row := ones]
    for code in a:
        if matched := row & places.get(code, 0):
            row = ((row + matched) | (row - matched)) & ones
        rows.append(row)
    return rows

"""How a name, perhaps from a formula, finds its column."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import lru_cache

_UNIT = re.compile(r"\s*(?:\([^()]*\)|\[[^\[\]]*\]|(?:,| /) [^,/]*(?:/[^,/]*)?)$")
_ERRORS = re.compile(
    r"(sd|se|sem|std|stdev|stddev|stderr|sigma|σ|err|errors?|uncertainty|deviation|variance"  # noqa: RUF001
    r"|weights?)[0-9]*"
)


def identifier(header: str) -> str:
    """A header as a formula can spell it: "Body Length (mm)" is Body_Length_mm."""
    name = re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", header)).strip("_")
    return f"_{name}" if name[:1].isdigit() else name


def names_errors(header: str, *, weights: bool = True) -> bool:
    """Whether a column seems to hold errors, as sd_A does. A weight may also be a measurement."""
    words = filter(_ERRORS.fullmatch, identifier(header).casefold().split("_"))
    return any(weights or not word.startswith("weight") for word in words)


def _without_unit(header: str) -> str:
    return identifier(_UNIT.sub("", _spaced(header)))


def _spaced(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).split())


def _folded(text: str) -> str:
    return _spaced(text).casefold()


def matches(name: str, headers: Sequence[str]) -> list[int]:
    """The columns that the name fits best: one, unless it is unknown or ambiguous."""
    return spelt_matches(name, headers) or _matches(name, headers, _folded)


def spelt_matches(name: str, headers: Sequence[str]) -> list[int]:
    """The same without a change of letter case."""
    exact = [j for j, header in enumerate(headers) if header == name.strip()]
    return exact or _matches(name, headers, _spaced)


def _matches(name: str, headers: Sequence[str], fold: Callable[[str], str]) -> list[int]:
    wanted = fold(name)
    found = (each[wanted] for each in _spellings(tuple(headers), fold) if wanted and wanted in each)
    return list(next(found, ()))


@lru_cache(16)
def _spellings(headers: tuple[str, ...], fold: Callable[[str], str]) -> list[dict[str, list[int]]]:
    """The columns of each spelling, for each way to spell, the strictest first."""
    ways: list[dict[str, list[int]]] = []
    for spell in (str, identifier, _without_unit):
        ways.append({})
        for j, header in enumerate(headers):
            ways[-1].setdefault(fold(spell(header)), []).append(j)
    return ways


def fill_names(headers: Sequence[str]) -> tuple[str, ...]:
    """The headers, with c1, c2, ... for those that are empty."""
    names = list(headers)
    taken = set(map(str.casefold, headers))
    for j, header in enumerate(headers):
        if not header:
            names[j] = f"c{j + 1}"
            while names[j] in taken:
                names[j] += "_"
    return tuple(names)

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


def _spaced(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).split())


def _folded(text: str) -> str:
    return _spaced(text).casefold()


def matches(name: str, headers: Sequence[str]) -> list[int]:
    """The columns that the name fits best: one, unless it is unknown or ambiguous."""
    found = spelt_matches(name, headers)
    return found or list(_index(tuple(headers), _folded).get(_folded(name), ()))


def spelt_matches(name: str, headers: Sequence[str]) -> list[int]:
    """The same without a change of letter case."""
    exact = [j for j, header in enumerate(headers) if header == name.strip()]
    return exact or list(_index(tuple(headers), _spaced).get(_spaced(name), ()))


@lru_cache(16)
def _index(headers: tuple[str, ...], fold: Callable[[str], str]) -> dict[str, list[int]]:
    """The columns that each spelling reaches. A stricter way to spell overrules a looser one."""
    without_units = [identifier(_UNIT.sub("", _spaced(header))) for header in headers]
    index: dict[str, list[int]] = {}
    for spellings in (without_units, map(identifier, headers), headers):
        found: dict[str, list[int]] = {}
        for j, spelling in enumerate(map(fold, spellings)):
            found.setdefault(spelling, []).append(j)
        index |= found
    return index | {"": []}


def fill_names(headers: Sequence[str]) -> tuple[str, ...]:
    """The headers, with c1, c2, ... for those that are empty."""
    names, taken = list(headers), set(map(str.casefold, headers))
    for j, header in enumerate(headers):
        if not header:
            names[j] = f"c{j + 1}"
            while names[j] in taken:
                names[j] += "_"
    return tuple(names)

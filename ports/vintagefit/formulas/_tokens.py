"""The words and signs of a formula."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

MAX_LENGTH = 10_000

_SIGNS = {*"+-*/^=()[],<>;", "<=", ">=", "==", "!=", "+="}
_SPELLINGS = {"**": "^", "\u2212": "-", "\u2013": "-", "\u00f7": "/", "~": "="}
_SPELLINGS |= {"\u2264": "<=", "\u2265": ">=", "\u2260": "!="}
_SPELLINGS |= dict.fromkeys("\u00d7\u00b7\u22c5", "*")
_MEANT = {"&": "and", "|": "or", "!": "not", "%": "mod(a, b)"}

_RAISED = "\u00b9\u00b2\u00b3\u2070\u2074-\u207f"  # \w takes these for letters
_LETTER = rf"[^\W\d{_RAISED}]"
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?)"
    rf"|(?P<name>{_LETTER}(?:[^\W{_RAISED}]|[\u0300-\u036f\u0900-\u0e4f]|\.{_LETTER})*)"
    r"""|(?P<quoted>'[^']+'|"[^"]+"|`[^`]+`)"""
    r"|(?P<comment>#[^\n\r]*)"
    r"|(?P<sign>\*\*|[<>=!+]=|\S)"
)
_PLACE = re.compile(r"column\(\d+\)|(row|block)\(\)")


class Token(NamedTuple):
    kind: str
    text: str
    start: int
    end: int

    @property
    def name(self) -> str:
        return self.text[1:-1] if self.kind == "quoted" else self.text


def mistake(text: str, position: int, cause: str) -> ValueError:
    rest = " ".join(text[position : position + 20].split())
    where = f"at {rest!r}" if rest else "at the end"
    if "\n" in text.strip():
        line, position = text.count("\n", 0, position) + 1, position - text.rfind("\n", 0, position)
        return ValueError(f"formula, line {line}, character {position} ({where}): {cause}")
    return ValueError(f"formula, character {position + 1} ({where}): {cause}")


def tokenize(text: str, limit: int = MAX_LENGTH) -> list[Token]:
    if len(text) > limit:
        raise ValueError(f"the formula has {len(text)} characters; the limit is {limit}")
    tokens = []
    for match in _TOKEN.finditer(text):
        kind, word = str(match.lastgroup), _SPELLINGS.get(match[0], match[0])
        if kind == "sign" and word not in _SIGNS:
            raise mistake(text, match.start(), _meaningless(word))
        if kind != "comment":
            tokens.append(Token(kind, word, *match.span()))
    return tokens


def _meaningless(sign: str) -> str:
    if sign in "'\"`":
        return "the quote does not enclose a name" + "; a derivative is dy/dt" * (sign == "'")
    if re.match(f"[{_RAISED}]", sign):
        return "write a power with ^, as in x^2"
    instead = f"write {_MEANT[sign]}, and " if sign in _MEANT else ""
    return f"{sign!r} has no meaning here; {instead}a name with such signs needs quotes"


def list_items(words: Sequence[str]) -> Iterator[slice]:
    """Where the items of a list are: between the commas and semicolons outside brackets."""
    start = depth = 0
    for index, word in enumerate(words):
        depth += (word in ("(", "[")) - (word in (")", "]"))
        if word in (",", ";") and depth <= 0:
            yield slice(start, index)
            start = index + 1
    yield slice(start, None)


def spelling(name: str) -> str:
    """A name as a formula has to write it."""
    match = _TOKEN.fullmatch(name)
    if (match and match.lastgroup == "name") or _PLACE.fullmatch(name):
        return name
    return f'"{name}"' if "'" in name else f"'{name}'"

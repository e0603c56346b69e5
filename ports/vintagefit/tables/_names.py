"""How a name, perhaps from a formula, finds its column."""

import re
import unicodedata
from collections.abc import Sequence

_UNIT = re.compile(r"\s*(?:\([^()]*\)|\[[^\[\]]*\]|(?:,| /) [^,/]*(?:/[^,/]*)?)$")


def identifier(header: str) -> str:
    """A header as a formula can spell it: "Body Length (mm)" is Body_Length_mm."""
    name = re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", header)).strip("_")
    return f"_{name}" if name[:1].isdigit() else name


def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def matches(name: str, headers: Sequence[str]) -> list[int]:
    """The columns that the name fits best: one, unless it is unknown or ambiguous."""
    name = name.strip()
    if exact := [j for j, header in enumerate(headers) if header == name]:
        return exact
    if folded := [j for j, header in enumerate(headers) if _folded(header) == _folded(name)]:
        return folded
    for texts in (
        headers,
        [_UNIT.sub("", unicodedata.normalize("NFKC", header)) for header in headers],
    ):
        spellings = [identifier(text) for text in texts]
        for fold in (str, _folded):
            found = [j for j, each in enumerate(spellings) if each and fold(each) == fold(name)]
            if found:
                return found
    return []

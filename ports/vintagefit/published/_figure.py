"""One published figure, and what it means to match it."""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, TypeAlias

Standing: TypeAlias = Literal[
    "reproduced", "consistent", "missed", "unchecked", "input", "formula", "scipy"
]


def decimal(text: str) -> Decimal:
    """A number as any of the five machines printed it."""
    return Decimal(text.replace(" ", "").replace("D", "E").replace('"', "E"))


@dataclass(frozen=True, kw_only=True)
class Figure:
    """A number that a publication prints.

    Attributes
    ----------
    printed : str
        The text as it stands in our scanned copy of the publication.
    reading : str
        The same text. Where the scan is damaged, a language model supplied this reading.
    value : float
        The number that `reading` stands for.
    place : str
        Where it is in the publication.
    standing : str
        How the figure relates to our run of the program. One that the program computes is
        "reproduced"; "consistent" (it matches, but our own result chose the reading or the
        arithmetic); "missed"; or "unchecked" (its data were never printed). Any other is "input"
        (an input, default or constant that the program only repeats); "formula" (a value of the
        job's own function); or "scipy" (SciPy computes it).
    bounds : tuple of float, or None
        For a figure that we do not match on every machine, the range in which a result must lie.
    note : str
        The evidence for a correction, or the reason for a miss.
    """

    printed: str
    reading: str
    place: str
    standing: Standing
    bounds: tuple[float, float] | None = None
    note: str = ""

    @property
    def value(self) -> float:
        return float(decimal(self.reading))

    def matches(self, computed: float) -> bool:
        """Whether `computed`, rounded or truncated, has the printed digits. Only 0 matches 0."""
        exact = decimal(self.reading)
        if not exact or not math.isfinite(computed):
            return bool(computed == 0)
        unit = Decimal(1).scaleb(int(exact.as_tuple().exponent))
        ours = Decimal(repr(float(computed)))
        excess = ours - exact if exact > 0 else exact - ours
        return -unit / 2 <= excess < unit

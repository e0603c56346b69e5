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
    """A number in a publication.

    Attributes
    ----------
    printed : str
        The text in our copy of the publication.
    reading : str
        The same, or its model-labelled correction where the scan is damaged.
    value : float
        The number that `reading` stands for.
    place : str
        Where it is in the publication.
    standing : str
        Of a figure that a port computes: "reproduced"; "consistent", if it matches but our own
        result chose the reading or the arithmetic; "missed"; or "unchecked", for want of data.
        Of any other: "input", for an echoed input, default or constant; "formula", for a value
        of the job's own function; "scipy", if it takes SciPy to compute it.
    bounds : (float, float) or None
        For a figure that the replay does not match on every machine, where a result must lie.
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
        """Whether `computed` rounds or chops to the printed digits. Only zero matches zero."""
        exact = decimal(self.reading)
        if not exact or not math.isfinite(computed):
            return bool(computed == 0)
        unit = Decimal(1).scaleb(int(exact.as_tuple().exponent))
        ours = Decimal(repr(float(computed)))
        excess = ours - exact if exact > 0 else exact - ours
        return -unit / 2 <= excess < unit

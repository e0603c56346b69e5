"""Whether a solver's answer is the minimum, and the report that says why."""

import math
from dataclasses import dataclass

from vintagefit.published._comparison import aligned
from vintagefit.results import _html

# The second term is for data that the model fits to their last digit, with sums near 1e-8.
RELATIVE, ABSOLUTE = 1e-4, 1e-9


@dataclass(frozen=True, repr=False)
class Judgement:
    """What `Problem.judge` found. It prints as a table, and is true if it is `ok`.

    Attributes
    ----------
    job : str
    ok : bool
        The point lies within the bounds, and its objective is at most 1.0001 * lowest + 1e-9.
    objective, lowest : float
        The objective at the point, and at the minimum.
    """

    job: str
    objective: float
    lowest: float
    _rows: tuple[tuple[str, float, float], ...]  # a name, the value given and the minimum's
    _fault: str  # what is wrong with the point itself

    @property
    def _allowed(self) -> float:
        return RELATIVE * self.lowest + ABSOLUTE

    @property
    def ok(self) -> bool:
        return not self._fault and self.objective <= self.lowest + self._allowed

    def __bool__(self) -> bool:
        return self.ok

    def _cells(self) -> list[tuple[str, ...]]:
        rows = (*self._rows, ("objective", self.objective, self.lowest))
        cells = [(name, f"{a:.7g}", f"{b:.7g}", f"{a - b:.2g}") for name, a, b in rows]
        return [("", "given", "minimum", "difference"), *cells]

    def _verdict(self) -> str:
        if self._fault or not math.isfinite(self.objective):
            reason = self._fault or "the objective cannot be computed there"
        else:
            reason = (
                f"the objective {'is within' if self.ok else 'exceeds the lowest by more than'}"
            )
            reason += f" {self._allowed:.2g}{' of the lowest' * self.ok}"
        return f"{self.job}: this is {'' if self.ok else 'NOT '}the minimum; {reason}"

    def __repr__(self) -> str:
        return "\n".join([*aligned(self._cells()), "", self._verdict()])

    def _repr_html_(self) -> str:
        header, *rows = self._cells()
        return _html.table(self._verdict(), header, rows)

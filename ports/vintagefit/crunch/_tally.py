"""The points found so far, and the rejected starts."""

from collections import Counter

import numpy as np

from vintagefit.crunch import _report
from vintagefit.crunch._objective import Array
from vintagefit.crunch._records import Fate
from vintagefit.crunch.original._crunch import is_hopeless
from vintagefit_legacy.units import Unit, emit, resolve


class Tally:
    """Prints each rejection, and gives up where CRUNCH would, but with the causes."""

    def __init__(self, maxpt: int, pn: int, messages: Unit | None) -> None:
        self.messages = None if messages is None else resolve(messages)
        self._found = 0
        self.points = np.empty((maxpt, pn))
        self.rejected: Counter[Fate] = Counter()

    @property
    def missing(self) -> int:
        return len(self.points) - self._found

    @property
    def rays(self) -> int:
        return self._found + self.rejected.total()

    def warned(self, number: int) -> int:
        return sum(count for fate, count in self.rejected.items() if fate.warning == number)

    def accept(self, points: Array) -> None:
        self.points[self._found : self._found + len(points)] = points
        self._found += len(points)

    def reject(self, fate: Fate, warning: str) -> None:
        if self.messages is not None:
            emit(self.messages, warning)
        self.rejected[fate] += 1
        if is_hopeless(self._found, self.rejected.total()):
            raise RuntimeError(
                f"CRUNCH gave up with {self._found} of {len(self.points)} points. "
                f"Of the starting points, {_report.rejections(self.rejected)}"
            )

"""How each unknown scales with the data, read off the model as one reads off its units.

The terms of a sum are of one size, a function's argument is near 1, and sizes multiply in a
product. In logarithms these are linear equations between the unknowns and the features, which are
the parts of the model that hold no unknown, such as `2*pi*x`. Their least-squares solution gives
each unknown as a product of powers of features, whatever units the table is in.
"""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from vintagefit.fitting._types import Array
from vintagefit.formulas._expression import Expression
from vintagefit.formulas._operations import COMPARISONS, LOGARITHMS, Operation

_ALIKE = ("+", "-", "min", "max", "mod")
_ROOTS = {"negative": 1.0, "abs": 1.0, "sqrt": 1 / 2, "cbrt": 1 / 3}
_ANY_SIZE = ("sign", "and", "or", "not")
_WEAK = 0.05  # a logarithm takes an argument of any size, but one near 1 is a fair guess

Powers: TypeAlias = dict[Hashable, float]


class Balance(NamedTuple):
    """Two expressions of about one size."""

    left: Expression
    right: Expression
    weight: float = 1.0


class Scales(NamedTuple):
    features: list[Array]
    powers: Array
    """By unknown and feature."""


class _Size(NamedTuple):
    value: Any
    """That of a feature; None if an unknown is in it."""
    powers: Powers | None = None


def find_scales(
    balances: Iterable[Balance], known: Mapping[str, Any], unknowns: Sequence[str]
) -> Scales:
    """Names that are neither known nor among the `unknowns`, such as states, are eliminated."""
    reader = _Reader(known)
    for left, right, weight in balances:
        reader.equate(reader.size(left), reader.size(right), weight)
    names = list(
        dict.fromkeys([*unknowns, *(k for row in reader.rows for k in row if isinstance(k, str))])
    )
    columns: list[Hashable] = [*names, *reader.features]
    matrix = np.array([[row.get(key, 0.0) for key in columns] for row in reader.rows])
    matrix = np.nan_to_num(matrix.reshape(-1, len(columns)))
    powers = -np.linalg.pinv(matrix[:, : len(names)], 1e-8) @ matrix[:, len(names) :]
    return Scales(list(reader.features.values()), powers[: len(unknowns)].round(10))


class _Reader:
    def __init__(self, known: Mapping[str, Any]) -> None:
        self.known = known
        self.rows: list[Powers] = []
        self.features: dict[bytes, Array] = {}

    def size(self, expression: Expression) -> _Size:
        return expression.fold(self._leaf, self._apply)

    def _leaf(self, step: np.float64 | str) -> _Size:
        if not isinstance(step, str):
            return _Size(step)
        return _Size(self.known[step]) if step in self.known else _Size(None, {str(step): 1.0})

    def _powers(self, size: _Size) -> Powers | None:
        """None for a zero, which is of any size."""
        if size.value is None:
            return size.powers
        values = np.ravel(size.value)
        values = values[np.isfinite(values)]
        if not values.any():
            return None
        key = np.abs(values).tobytes()
        self.features.setdefault(key, values)
        return {key: 1.0}

    def _mix(self, *terms: tuple[float, _Size]) -> _Size:
        total: Counter[Hashable] = Counter()
        for factor, size in terms:
            if (powers := self._powers(size)) is None:
                return _Size(None)
            total.update({key: factor * power for key, power in powers.items()})
        return _Size(None, dict(total))

    def equate(self, a: _Size, b: _Size, weight: float = 1.0) -> _Size:
        """Returns their common size."""
        if (row := self._mix((weight, a), (-weight, b)).powers) is None:
            return self._mix((1.0, b if self._powers(a) is None else a))
        self.rows.append(row)
        return self._mix((0.5, a), (0.5, b))

    def _apply(self, operation: Operation, sizes: list[_Size]) -> _Size:
        if all(size.value is not None for size in sizes):
            return _Size(operation.value(*(size.value for size in sizes)))
        name, a, b, one = operation.name, sizes[0], sizes[-1], _Size(None, {})
        if name in _ALIKE or name == "if":
            return self.equate(sizes[-2], b)
        if name in ("*", "/"):
            return self._mix((1.0, a), (1.0 if name == "*" else -1.0, b))
        if name in _ROOTS:
            return self._mix((_ROOTS[name], a))
        if name in ("^", "pow"):
            if b.value is not None and not np.ndim(b.value):
                return self._mix((float(b.value), a))
            self.equate(b, one)
            return self._mix((1.0, a))  # the exponent is near 1
        if name in COMPARISONS or name == "atan2":
            self.equate(a, b)
        elif name not in _ANY_SIZE:
            self.equate(a, one, _WEAK if name in LOGARITHMS else 1.0)
        return one

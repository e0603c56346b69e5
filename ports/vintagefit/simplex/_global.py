"""The global search: function values on a grid or at random points (section 4.2, item 11)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vintagefit.simplex._layout import g, rows
from vintagefit.simplex._numbers import Array, Function, value_at, vector
from vintagefit_legacy.host.arguments import whole_number


@dataclass(frozen=True, eq=False)
class GlobalSearch:
    """The result of `global_search`. Its lowest `point` is a good start for `minimize`.

    Attributes
    ----------
    points, values
        The points in the order of the search, one to a row, and their function values.
    """

    points: Array
    values: Array

    @property
    def point(self) -> Array:
        """The point with the lowest value."""
        return np.array(self.points[self.values.argmin()])

    @property
    def value(self) -> float:
        """The lowest value."""
        return float(self.values.min())

    def listing(self) -> str:
        """Each value with its point, as the menus print them."""
        return "".join(map(value_line, self.values, self.points))


def value_line(value: float, point: Array) -> str:
    head = f"VAL:{g(value)} POINT:"
    return head + rows(map(g, point), 3, " " * len(head))[len(head) :]


def global_search(
    function: Function,
    low: ArrayLike,
    high: ArrayLike,
    count: int | None = None,
    *,
    random: bool = False,
    seed: int | np.random.Generator | None = None,
) -> GlobalSearch:
    """Look for a good start, by evaluating a function at `count` points between bounds.

    For N parameters the default is 10 N points. They lie on an even grid inside the bounds, which
    is complete when `count` is an N-th power. With `random` they are drawn uniformly instead, and
    `seed` makes them repeatable. A parameter whose bounds are equal is held there.
    """
    generator = np.random.default_rng(seed) if random else None
    points = np.array(list(search_points(low, high, count, generator)))
    return GlobalSearch(points, np.array([value_at(function, point) for point in points]))


def search_points(
    low: ArrayLike, high: ArrayLike, count: int | None, random: np.random.Generator | None
) -> Iterator[Array]:
    start = vector(low, "the low bound")
    with np.errstate(over="ignore"):
        span = vector(high, "the high bound", len(start)) - start
    if (wrong := span < 0).any():
        raise ValueError(f"the bounds of parameter {wrong.argmax() + 1} are in the wrong order")
    if np.isinf(span).any():
        raise ValueError(f"the range of parameter {np.argmax(span) + 1} is too wide; narrow it")
    count = 10 * len(start) if count is None else whole_number("the number of points", count, 1)
    if random is not None:
        return (start + span * random.random(len(start)) for _ in range(count))
    return _grid(start, span, count)


def _grid(start: Array, span: Array, count: int) -> Iterator[Array]:
    """The order of IMSL's ZSRCH, as far as the worked session shows it.

    The points run along diagonals that wrap around, so that each run visits every level of
    every parameter. The second parameter leads; the others are offset by the run's digits.
    """
    free = np.flatnonzero(span).tolist() or [0]
    levels = max(1, int(count ** (1 / len(free))) - 1)
    while levels ** len(free) < count:
        levels += 1
    free.pop(min(1, len(free) - 1))
    mantissa, exponent = np.frexp(span)  # rounds as the span does, and cannot overflow
    for k in range(count):
        run, position = divmod(k, levels)
        level = np.full(len(start), position)
        for axis in free:
            run, offset = divmod(run, levels)
            level[axis] = (position + offset) % levels
        yield start + np.ldexp(mantissa * (level + 1) / (levels + 1), exponent)

"""What the pictures of fits are made of: points, curves with their bands, and axes."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from vintagefit.fitting._types import Array, Mask
from vintagefit.fitting._warnings import warn
from vintagefit.fitting.models._differential import DifferentialModel
from vintagefit.fitting.models._formula import FormulaModel
from vintagefit.fitting.models._implicit import ImplicitModel
from vintagefit.fitting.reporting._prediction import band
from vintagefit.fitting.reporting._record import Record
from vintagefit.fitting.reporting._text import percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

DATA, CURVE = "#2b6a99", "#d1495b"
COLOURS = (DATA, CURVE, "#00876c", "#e69f00", "#7b52ab", "#56b4e9", "#8c564b", "0.3")
CROWD = 500  # beyond so many rows, points become faint dots without error bars

_CURVE_POINTS, _MOST_POINTS = 1000, 300_000
_STRAIGHT = 0.004  # of the curve's height: the most that a chord may miss it by
_DENSE = 120  # with more turning points, neighbouring waves share pixels
_BAND_POINTS = 5000
_MOST_ESTIMATES = 16


@dataclass(frozen=True)
class Series:
    """The observations of one response in one fit."""

    result: Record
    k: int = 0

    @cached_property
    def upward(self) -> str | None:
        """An implicit model has no response, so the last of its columns in the table stands in."""
        curve = self.result._curve
        is_implicit = isinstance(curve.model, ImplicitModel)
        return max(curve.columns, key=lambda each: each.index).title if is_implicit else None

    @cached_property
    def name(self) -> str:
        return self.upward or self.result._curve.responses[self.k]

    @cached_property
    def own(self) -> Mask | slice:
        names = self.result.responses
        return slice(None) if names is None else names == self.name

    @property
    def y(self) -> Array:
        return self.result.x[self.upward] if self.upward else self.result.y[self.own]

    @property
    def y_error(self) -> Array | None:
        if self.upward:
            return self.x_error(self.upward)
        return None if self.result.y_error is None else self.result.y_error[self.own]

    @property
    def fitted(self) -> Array:
        result = self.result
        return self.y + result.delta[self.upward] if self.upward else result.fitted[self.own]

    @cached_property
    def varying(self) -> list[str]:
        """The explanatory columns, less those that are constant here or that it does not use."""
        result, model = self.result, self.result._curve.model
        names = list(result.x)
        if isinstance(model, FormulaModel | DifferentialModel):
            used = {j for name, j in model.rows.items() if name in model.outputs[self.k].names}
            names = [name for j, name in enumerate(names) if j in used or (j == 0 and model.noise)]
        names = [name for name in names if name != self.upward]
        return [
            name for name in names if len(self.y) and np.ptp(result.x[name][self.own])
        ] or names[:1]

    @property
    def x_name(self) -> str:
        return self.varying[0] if self.varying else "row"

    def x(self, name: str | None = None) -> Array:
        if not self.varying:
            return np.arange(1.0, len(self.y) + 1)
        return self.result.x[name or self.x_name][self.own]

    def x_error(self, name: str | None = None) -> Array | None:
        """Unless they are the 1 that is taken for granted."""
        errors = self.result.x_error.get(name or self.x_name)
        return None if errors is None or (errors == 1).all() else errors

    def inputs(self, grid: Array) -> Array:
        rows = [
            grid if name == self.x_name else x[self.own][0] + 0 * grid
            for name, x in self.result.x.items()
        ]
        return np.array(rows).reshape(-1, len(grid))


def all_series(result: Record) -> list[Series]:
    found = [Series(result, k) for k in range(len(result._curve.responses))]
    return [each for each in found if len(each.y)]


def points(axes: "Axes", x: Array, y: Array, **own: Any) -> None:
    style: dict[str, Any] = {"marker": "o", "ms": 4, **own}
    if len(x) > CROWD:
        faint = float(np.clip(30 / np.sqrt(len(x)), 0.04, 0.7))
        style |= {"marker": "o", "ms": 2, "mew": 0, "mfc": style["color"], "alpha": faint}
    axes.plot(x, y, linestyle="none", rasterized=len(x) > CROWD, **style)


def error_bars(
    axes: "Axes", x: Array, y: Array, x_error: Array | None, y_error: Array | None, colour: str
) -> None:
    if len(x) <= CROWD and (x_error is not None or y_error is not None):
        axes.errorbar(x, y, y_error, x_error, fmt="none", ecolor=colour, elinewidth=0.8, alpha=0.7)


def data(axes: "Axes", series: Series, colour: str, label: str) -> None:
    points(axes, series.x(), series.y, color=colour, label=label)
    x, y, tied = series.x(), series.y, series.result.error_correlation
    if tied is None or series.y_error is None or len(x) > CROWD:
        error_bars(axes, x, y, series.x_error(), series.y_error, colour)
        return
    # Ellipses of one standard error, which lean as the errors are correlated.
    turn = np.linspace(0, 2 * np.pi, 49)[:, np.newaxis]
    across = x + series.result.x_error[series.x_name] * np.cos(turn)
    up = y + series.y_error * np.cos(turn - np.arccos(tied))
    axes.plot(across, up, color=colour, linewidth=0.8, alpha=0.7, gid="ellipse")


def _implicit_curve(axes: "Axes", series: Series, **style: Any) -> None:
    """The contour at which the formula is zero, around the points."""
    result, model = series.result, series.result._curve.model
    assert isinstance(model, FormulaModel)
    ranges = (
        np.linspace(v.min() - np.ptp(v) / 4, v.max() + np.ptp(v) / 4, 300)
        for v in (series.x(), series.y)
    )
    x, y = (grid.ravel() for grid in np.meshgrid(*ranges))
    places = series.inputs(x)
    places[list(result.x).index(series.name)] = y
    values = model.expression.evaluate(model.bind(places, result._beta))
    contour = axes.contour(*(each.reshape(300, 300) for each in (x, y, values)), [0.0])
    lines = [np.vstack([line, [np.nan, np.nan]]) for line in contour.allsegs[0]]
    contour.remove()  # a line has a legend, and keeps the axes to what is drawn
    axes.relim()
    axes.plot(*np.vstack([np.empty((0, 2)), *lines]).T, zorder=3, **style)


def curve(axes: "Axes", series: Series, *, banded: bool, named: bool = False, **style: Any) -> None:
    result, colour = series.result, style["color"]
    if series.upward:
        _implicit_curve(axes, series, **style)
        return
    reached = series.x() + result.delta.get(series.x_name, 0.0)
    try:
        x, y = _sampled(series, reached, is_log=axes.get_xscale() == "log")
    except Exception:  # a function may work only on its own rows, or be left behind by pickle
        order = np.argsort(reached)
        axes.plot(reached[order], series.fitted[order], zorder=3, **style)
        return
    moves = np.flatnonzero(np.abs(np.diff(y)) > 1e-9 * np.ptp(series.y))
    turns = moves[1:][np.diff(np.diff(y)[moves] > 0)]
    if len(turns) > _DENSE:
        # Lines so close together would beat against the pixels. The eye sees their envelope.
        from matplotlib.colors import to_rgb

        pale = tuple(0.55 + 0.45 * part for part in to_rgb(colour))
        low, high = (np.interp(x[turns], x[at], y[at]) for at in (turns[::2], turns[1::2]))
        axes.fill_between(x[turns], low, high, color=pale, linewidth=0, zorder=1)
        style["color"] = pale
        axes.plot(x, y, zorder=1, **style)
        return
    axes.plot(x, y, zorder=3, **style)
    if banded and result.converged and (result.dof or result.absolute_errors):
        x = x[:: 1 + len(x) // _BAND_POINTS]
        _, low, high = band(result, series.inputs(x), series.k, result.level)
        label = f"{percent(result.level)} confidence band" if named else None
        axes.fill_between(x, low, high, color=colour, alpha=0.2, linewidth=0, zorder=1, label=label)


def _sampled(series: Series, reached: Array, *, is_log: bool) -> tuple[Array, Array]:
    """Points are added wherever a chord misses the curve."""
    result, model = series.result, series.result._curve.model

    def values(x: Array) -> Array:
        return result._curve.values(series.inputs(x), result._beta, series.k)

    shown = reached[reached > 0] if is_log else reached
    low, high, shares = float(shown.min()), float(shown.max()), np.linspace(0, 1, _CURVE_POINTS)
    if isinstance(model, DifferentialModel) and not is_log and not model.system.origin.names:
        low = max(float(model.system.origin.evaluate({})), 2 * low - high)
    even = np.geomspace(low, high, _CURVE_POINTS) if is_log else low + shares * (high - low)
    # The data's own quantiles resolve a crowded end, as of a dilution series.
    x = np.union1d(even, np.quantile(shown, shares))
    y = values(x)
    for _ in range(10):
        between = x[:-1] + 0.45 * np.diff(x)  # off the middle, where a wave could hide
        found = values(between)
        missed = np.abs(found - (0.55 * y[:-1] + 0.45 * y[1:])) > _STRAIGHT * np.ptp(series.y)
        if not missed.any() or len(x) > _MOST_POINTS:
            break
        places = 1 + np.flatnonzero(missed)
        x, y = np.insert(x, places, between[missed]), np.insert(y, places, found[missed])
    return x, y


def keep_to_the_data(axes: "Axes", limits: tuple[float, float]) -> None:
    """A pole between two rows, or a wide band, must not flatten the rest."""
    scale = axes.yaxis.get_transform()
    (lowest, highest), (low, high) = scale.transform(limits), scale.transform(axes.get_ylim())
    margin = (highest - lowest) / 2
    axes.set_ylim(
        *scale.inverted().transform([max(low, lowest - margin), min(high, highest + margin)])
    )


def set_scales(axes: "Axes", x: Array | None, y: Array | None) -> None:
    """Make logarithmic the axes whose values are given."""
    for values, name, set_scale in ((x, "x", axes.set_xscale), (y, "y", axes.set_yscale)):
        if values is None:
            continue
        if not (values > 0).any():
            warn(f"no value is positive, so the {name} axis is not logarithmic")
            continue
        set_scale("log")
        _plain_ticks(axes.xaxis if name == "x" else axes.yaxis, values[values > 0])
        if (values <= 0).any():
            warn(f"the logarithmic {name} axis cannot show the points that are not positive")


def _plain_ticks(axis: "Axis", values: Array) -> None:
    """Within two decades, 0.5 reads better than 5 times a power of ten, and is shorter."""
    from matplotlib.ticker import LogLocator, NullFormatter

    if 3 < values.max() / values.min() < 100:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())


def label_x(axes: "Axes", result: Record, name: str, width: int = 60) -> None:
    """A column of dates or clock times is shown as such."""
    calendar = next((c.calendar for c in result._curve.columns if c.title == name), None)
    axes.set_xlabel(wrapped(name, width))
    if calendar is not None and axes.get_xscale() == "linear":
        from vintagefit.fitting.reporting._date_axis import show_dates

        show_dates(axes, calendar)


def legend(axes: "Axes", x: Array, y: Array) -> None:
    # Matplotlib's search for the best place is slow on many points.
    rising = np.mean((x - x.mean()) * (y - y.mean())) >= 0
    place: Any = "best" if len(x) <= CROWD else "upper left" if rising else "upper right"
    for handle in axes.legend(loc=place, frameon=len(x) > CROWD, fontsize="small").get_lines():
        handle.set_alpha(1.0)
        handle.set_markersize(5)


def wrapped(text: str, width: int, lines: int = 2) -> str:
    return "\n".join(textwrap.wrap(text, width, max_lines=lines, placeholder="...")) or text


def estimates_text(result: Record, names: Iterable[str], width: int) -> str:
    every, pieces = result.parameters | result.derived, []
    for name in names:
        each = every[name]
        text = f"{each.value:.4g}" + " (fixed)" * each.fixed
        if 0 < each.sd < math.inf:
            # To the second digit of the error.
            size = math.floor(math.log10(max(abs(each.value), each.sd)))
            digits = min(2 + size - math.floor(math.log10(each.sd)), 12)
            text = " \u00b1 ".join(
                f"{v:#.{d}g}".rstrip(".") for v, d in ((each.value, digits), (each.sd, 2))
            )
        pieces.append(f"{wrapped(name, 24, 1)} = {text}")
    return _in_lines(pieces[:_MOST_ESTIMATES] + ["..."] * (len(pieces) > _MOST_ESTIMATES), width)


def _in_lines(pieces: Sequence[str], width: int) -> str:
    lines: list[str] = []
    for piece in pieces:
        if lines and len(lines[-1]) + len(piece) + 4 <= width:
            lines[-1] += f"    {piece}"
        else:
            lines.append(piece)
    return "\n".join(lines)

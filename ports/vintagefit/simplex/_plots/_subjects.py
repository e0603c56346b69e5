"""Pictures of a fit (section 6) and of a profile (section 7)."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from vintagefit.simplex._models import Template
from vintagefit.simplex._numbers import Array, overflowed, vector
from vintagefit.simplex._plots._description import Frame, Layer, Style, extent
from vintagefit.simplex._plots._picture import Picture
from vintagefit.simplex._profile import Profile
from vintagefit_legacy.host.arguments import whole_number, within

_RESIDUALS = ("residual", "normalized")


def quantity(template: Template, point: ArrayLike, name: str) -> Array:
    """One value for each data point."""
    if name == "observed":
        return template.data.yobs
    if name == "predicted":
        return template.predict(point)
    if name in _RESIDUALS:
        evaluation = template.evaluate(point)
        return evaluation.resid if name == "residual" else evaluation.normalized
    if match := re.fullmatch(r"x([0-9]+)", name):
        return np.array(template.data.x[within("X", int(match[1]), 1, template.data.nvar) - 1])
    raise ValueError(f"{name!r} is none of observed, predicted, residual, normalized, x1, x2 ...")


def plot_fit(
    template: Template,
    point: ArrayLike,
    vertical: str = "observed",
    horizontal: str = "x1",
    *,
    style: Style | None = None,
    frame: Frame | None = None,
) -> Picture:
    """Plot observations, predictions or residuals for the parameters `point` (section 6).

    `vertical` and `horizontal` are each "observed", "predicted", "residual", "normalized"
    (see `Evaluation.normalized`) or an explanatory variable: "x1", "x2" and so on.
    """
    x, y = quantity(template, point, horizontal), quantity(template, point, vertical)
    if isinstance(style, Style) and style.kind == "line":
        order = np.argsort(x, kind="stable")
        x, y = x[order], y[order]
    frame = frame or Frame()
    if vertical in _RESIDUALS:
        frame = replace(frame, zero_line=True)
    return Picture([Layer(x, y, style)], frame)


def plot_curve(
    template: Template,
    point: ArrayLike,
    *,
    variable: int = 1,
    points: int = 100,
    others: ArrayLike | None = None,
    style: Style | None = None,
    frame: Frame | None = None,
) -> Picture:
    """Plot the predicted curve, at evenly spaced values of one explanatory variable.

    The values span the frame's `xrange`, or else the data. `variable` counts from 1. `others`
    holds the values of the remaining variables, in order; by default their means.
    """
    data, frame = template.data, frame or Frame()
    axis = within("the variable", variable, 1, data.nvar) - 1
    held = data.x.mean(axis=1)
    if others is not None and (data.nvar > 1 or np.size(others)):
        held = np.insert(vector(others, "others", data.nvar - 1), axis, 0.0)
    x = np.repeat(held[:, None], whole_number("the number of points", points, 2), axis=1)
    x[axis] = np.linspace(*(frame.xrange or extent(data.x[axis])), points)
    return Picture([Layer(x[axis], template.predict(point, x), style or Style("line"))], frame)


def profile_column(profile: Profile, number: int) -> Array:
    """A parameter's values along a profile; number N + 1 is the function's, less overflows."""
    n = profile.points.shape[1]
    if within("the parameter number", number, 1, n + 1) <= n:
        return profile.points[:, number - 1]
    return np.array([np.nan if overflowed(value) else value for value in profile.values])


def plot_profile(
    profile: Profile,
    vertical: int | None = None,
    horizontal: int | None = None,
    *,
    style: Style | None = None,
    frame: Frame | None = None,
) -> Picture:
    """Plot a profile: by default, the function's values against the parameter that was varied.

    For one parameter against another, give their numbers, counted from 1, for the two axes.
    """
    x = profile_column(profile, profile.parameter if horizontal is None else horizontal)
    y = profile_column(profile, profile.points.shape[1] + 1 if vertical is None else vertical)
    return Picture([Layer(x, y, style)], frame or Frame())

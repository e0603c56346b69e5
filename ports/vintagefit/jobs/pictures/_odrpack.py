"""ODRPACK95's four fits, each with the line from every observation to its place on the curve."""

import io
from collections.abc import Callable
from functools import partial
from types import ModuleType

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure
from numpy.typing import ArrayLike

from vintagefit.jobs import odrpack_bounds as bounds
from vintagefit.jobs import odrpack_explicit as explicit
from vintagefit.jobs import odrpack_implicit as implicit
from vintagefit.jobs import odrpack_multiresponse as multiresponse
from vintagefit.odrpack import OdrResult, open_unit
from vintagefit.pictures import _parts as parts
from vintagefit.pictures._parts import BLUE, GREY, NO_UNIT, RED, Array, Part
from vintagefit.pictures._surface import shade_bounds


def _model(job: ModuleType, result: OdrResult, *columns: Array) -> Array:
    """The job's FCN at the estimates, a row for each response."""
    x, beta = np.array(columns).T, result.beta
    (n, m), nq = x.shape, result.fn.shape[1]
    f = np.zeros((n, nq))
    job.fcn(n, m, len(beta), nq, n, m, len(beta), beta, x, None, None, 1, 1, f, None, None)
    return f.T


def _distances(axes: Axes, observed: Array, fitted: Array) -> None:
    """Both have a row for each axis."""
    parts.data(axes, *observed)
    gaps = np.full_like(observed, np.nan)
    lines = np.stack([observed, fitted, gaps], axis=-1).reshape(2, -1)
    axes.plot(*lines, color=RED, lw=1.3, label="distance to the curve", gid="distances")
    axes.plot(*fitted, ".", color=RED, ms=5, label="fitted point")


def _enlarge(whole: Axes, detail: Axes, xlim: ArrayLike, ylim: ArrayLike) -> None:
    """At equal scales, so that right angles look right."""
    detail.set(xlim=xlim, ylim=ylim, aspect="equal")
    detail.locator_params(nbins=6)
    whole.plot(np.take(xlim, [0, 1, 1, 0, 0]), np.take(ylim, [0, 0, 1, 1, 0]), color=GREY, lw=0.8)


def _sandstone(result: OdrResult, canvas: SubFigure) -> None:
    whole, detail = parts.panels(canvas, 1, 2)
    observed = np.array([explicit.SATURATION, explicit.VELOCITY])
    fitted = np.array([result.xplusd[:, 0], result.fn[:, 0]])
    x = np.linspace(0, 100, 400)
    for axes, title in ((whole, "All twelve points"), (detail, "The box, enlarged")):
        parts.curve(axes, x, _model(explicit, result, x)[0])
        _distances(axes, observed, fitted)
        parts.label(axes, "gas saturation x (%)", "wave velocity y (m/s)", title)
    _enlarge(whole, detail, (24.5, 36.0), (1212.0, 1224.0))
    i = np.argmax(np.abs(result.delta))
    (x0, y0), (x1, y1) = observed[:, i], fitted[:, i]
    detail.plot([x0, x1, x1], [y0, y0, y1], ":", color="black", lw=1, gid="legs")
    detail.text((x0 + x1) / 2, y0 - 0.3, "δ", ha="center", va="top", size=12)
    detail.text(x1 + 0.2, (y0 + y1) / 2 - 0.3, "ε", ha="left", va="center", size=12)


def _prosthesis(result: OdrResult, canvas: SubFigure) -> None:
    whole, detail = parts.panels(canvas, 1, 2)
    v, h = np.meshgrid(np.linspace(-5, 3, 200), np.linspace(-7, 1, 200))
    f = _model(implicit, result, v.ravel(), h.ravel()).reshape(v.shape)
    observed = np.array([implicit.HORIZONTAL, implicit.VERTICAL])
    for axes, title in ((whole, "All twenty points"), (detail, "The box, enlarged")):
        axes.contour(h, v, f, [0], colors=BLUE).set_gid("ellipse")
        axes.plot([], [], color=BLUE, label="fit")
        _distances(axes, observed, result.xplusd.T[::-1])
        parts.label(axes, f"horizontal distance {NO_UNIT}", f"vertical distance {NO_UNIT}", title)
    whole.set_aspect("equal", "datalim")
    whole.use_sticky_edges = False
    _enlarge(whole, detail, (-2.8, -0.8), (0.9, 2.9))


def _polymer(result: OdrResult, canvas: SubFigure) -> None:
    axes = canvas.subplot_mosaic("RI;PP")
    frequency = np.array(multiresponse.FREQUENCY)
    x = np.geomspace(frequency[0] / 1.5, result.xplusd.max() * 1.5, 200)
    curves = dict(zip("xRI", [x, *_model(multiresponse, result, x)], strict=True))
    seen = {"x": frequency, "R": multiresponse.REAL, "I": multiresponse.IMAGINARY}
    fitted = dict(zip("xRI", [*result.xplusd.T, *result.fn.T], strict=True))
    names = {"x": "frequency (Hz)", "R": "real part (no unit)", "I": "imaginary part (no unit)"}
    outliers = np.isin(frequency, multiresponse.OUTLIERS)
    for panel, across, up in ("RxR", "IxI", "PRI"):
        observed = np.array([seen[across], seen[up]])
        parts.curve(axes[panel], curves[across], curves[up])
        _distances(axes[panel], observed, np.array([fitted[across], fitted[up]]))
        axes[panel].plot(*observed[:, outliers], "x", color="black", ms=9, label="no weight")
        axes[panel].set_xscale("log" if across == "x" else "linear")
        parts.label(axes[panel], names[across], names[up])


def _frog_eggs(result: OdrResult, canvas: SubFigure) -> None:
    (axes,) = parts.panels(canvas, 1, 1)
    x = np.linspace(0.12, 0.6, 60)
    parts.curve(axes, x, _model(bounds, result, x)[0])
    observed = np.array([bounds.CYCLIN, bounds.TIMELAG])
    _distances(axes, observed, np.array([result.xplusd[:, 0], result.fn[:, 0]]))
    title = "The distances look level because the two scales differ so much"
    parts.label(axes, f"total cyclin {NO_UNIT}", "time lag (min)", title)


def _iterations(result: OdrResult, bounded: bool, canvas: SubFigure) -> None:
    """The sum of squares and each parameter, by iteration. Bounds are at zero."""
    path = result.path
    assert path is not None
    first, *panels = parts.panels(canvas, 2, (1 + len(result.beta)) // 2)
    first.plot(path.iterations, path.values, ".-", color=RED, gid="sums")
    first.set_yscale("log" if path.values[0] > 100 * path.values[-1] else "linear")
    parts.label(first, "iteration (count)", "sum of squares (weighted)")
    for k, axes in enumerate(panels):
        axes.plot(path.iterations, path.points[:, k], ".-", color=BLUE, gid="iterates")
        if bounded:
            axes.set_yscale("symlog", linthresh=1e-3)
            axes.set(ylim=(-8e-4, 30), yticks=[0, 0.01, 0.1, 1, 10])
            axes.yaxis.set_major_formatter("{x:g}")
            shade_bounds(axes, [(-np.inf, np.inf), (0, np.inf)])
        parts.label(axes, "iteration (count)", f"BETA({k + 1}) {NO_UNIT}")
    for axes in canvas.axes:
        axes.locator_params("x", integer=True)


def _parts(
    job: ModuleType, title: str, inches: float, fit: Callable[[OdrResult, SubFigure], None]
) -> list[Part]:
    with open_unit(job.REPORT_UNIT, io.StringIO()):
        result = job.run(job.REPORT_UNIT)
    iterations = partial(_iterations, result, job is bounds)
    return [
        Part(title, inches, partial(fit, result)),
        Part("ODRPACK95's iterations", 5.0, iterations, _CAPTIONS.get(job, "")),
    ]


_CAPTIONS = {
    implicit: "An implicit model is fitted with a penalty on the distance from the curve. The sum "
    "includes it, and so rises each time that ODRPACK95 raises the penalty.",
    bounds: "The rate constants may not be negative. The first step is cut off where BETA(1) "
    "reaches that bound, and BETA(1) stays there until a later step leads back inside. "
    "The scales are logarithmic above 0.001.",
}
_SOUND = "Sound in sandstone: ODR moves each point to the curve, by δ in x and ε in y"
_HIP = "An ellipse through the X-ray of a hip prosthesis"
_POLYMER = "The complex dielectric constant of a polymer"
_FROG = "The time until MPF is active in frog egg extract"

PARTS = {
    "odrpack-explicit": partial(_parts, explicit, _SOUND, 4.5, _sandstone),
    "odrpack-implicit": partial(_parts, implicit, _HIP, 4.7, _prosthesis),
    "odrpack-multiresponse": partial(_parts, multiresponse, _POLYMER, 6.2, _polymer),
    "odrpack-bounds": partial(_parts, bounds, _FROG, 4.0, _frog_eggs),
}

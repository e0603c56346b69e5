"""No printed routine: what the card punch and the link editor did before a run."""

import math
import numbers
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vintagefit.modneu.original._common import IMPERMISSIBLE, Common, Fun
from vintagefit.modneu.original._enexpe import enexpe
from vintagefit.modneu.original._spoint import spoint
from vintagefit.modneu.original._stat import stat
from vintagefit_legacy.arguments import has_mask, mask_of, real_array
from vintagefit_legacy.reals import Real, converted
from vintagefit_legacy.system360 import Short
from vintagefit_legacy.units import Unit

_RECOMMENDED_AVD = 0.1


def make_common(
    fun: Fun,
    z: ArrayLike,
    expe: ArrayLike,
    vexpe: ArrayLike,
    x: ArrayLike,
    avd: ArrayLike | None = None,
    mark: ArrayLike | None = None,
    eps: float = 0.1,
    *,
    ipe: int = 0,
    listing: Unit | None = None,
    arithmetic: str = "double",
) -> Common:
    """The COMMON object as it stands when ENEXPE and SPOINT have read these data.

    The arguments are those of `vintagefit.modneu.modneu`, and are not changed. The data stay
    in the card reader, so the routines that read can be called too. Nothing is printed yet.
    """
    c = loaded(fun, z, expe, vexpe, x, avd, mark, eps, ipe, arithmetic)
    enexpe(c.z, c.expe, c.vexpe, c)
    spoint(c.n, c.x, c.mark, c.x1, c.avd, c.xh1, c)
    c.listing = listing
    return c


def loaded(
    fun: Fun,
    z: ArrayLike,
    expe: ArrayLike,
    vexpe: ArrayLike,
    x: ArrayLike,
    avd: ArrayLike | None,
    mark: ArrayLike | None,
    eps: float,
    ipe: int,
    arithmetic: str,
) -> Common:
    """A COMMON object with arrays of the right sizes, and the data still unread."""
    if arithmetic not in ("double", "es1040"):
        raise ValueError(f"arithmetic must be 'double' or 'es1040', not {arithmetic!r}")
    if not (isinstance(eps, numbers.Real) and 0 < real_array("eps", eps) < math.inf):
        raise ValueError(f"eps must be a positive number, not {eps!r}")
    if ipe not in (0, 1):
        raise ValueError(f"ipe must be 0 or 1, not {ipe!r}")
    real: Real = float if arithmetic == "double" else Short
    z, expe, vexpe = (converted(real, array) for array in _experiment(z, expe, vexpe))
    x, avd, marks = _start(x, avd, mark, len(expe))
    m, n, n1 = len(expe), len(x), marks.count(0)
    cards: dict[str, Any] = {"N": n, "IPE": ipe, "M": m, "Z": z, "EXPE": expe, "VEXPE": vexpe}
    cards |= {"X": converted(real, x), "AVD": converted(real, avd).tolist()}
    cards |= {"MARK": marks, "EPS": real(eps)}
    return Common(
        m=m,
        z=np.zeros_like(z),
        expe=np.zeros_like(expe),
        vexpe=np.zeros_like(vexpe),
        n=n,
        mark=[0] * n,
        x=np.zeros(n, z.dtype),
        n1=n1,
        x1=[0.0] * n1,
        avd=[0.0] * n,
        xh1=[0.0] * n1,
        a=[[0.0] * n1 for _ in range(n1)],
        gr=[0.0] * n1,
        icoun=0,
        fun=fun,
        stat=stat,
        real=real,
        impermissible=real(IMPERMISSIBLE),
        cards=cards,
        listing=None,
    )


def _experiment(z: ArrayLike, expe: ArrayLike, vexpe: ArrayLike) -> list[NDArray[np.float64]]:
    values = _finite("expe", expe)
    if values.ndim != 1 or not values.size:
        raise ValueError(f"expe must be a row of one or more numbers, not of shape {values.shape}")
    points = _finite("z", z)
    if points.shape[:1] != values.shape or points.ndim > 2:
        raise ValueError(
            f"z must have a number or a row for each of the {len(values)} points, "
            f"not shape {points.shape}"
        )
    return [points, values, _one_each("vexpe", vexpe, len(values), "points")]


def _start(
    x: ArrayLike, avd: ArrayLike | None, mark: ArrayLike | None, m: int
) -> tuple[NDArray[np.float64], NDArray[np.float64], list[int]]:
    values = np.atleast_1d(_finite("x", x))
    if values.ndim != 1 or not values.size:
        raise ValueError(f"IMPERMISSIBLE NUMBER OF PARAMETERS: x has shape {values.shape}")
    n = len(values)
    if avd is None:
        avd = _RECOMMENDED_AVD * np.where(values == 0, 1.0, np.abs(values))
    marks = [0.0] * n if mark is None else _one_each("mark", mark, n, "parameters").tolist()
    if not set(marks) <= {0, 1}:
        raise ValueError("mark must hold 0 for a varied parameter and 1 for a fixed one")
    if marks.count(0) > m:
        raise ValueError(f"{marks.count(0)} parameters cannot be determined from {m} points")
    return values, _one_each("avd", avd, n, "parameters"), [int(flag) for flag in marks]


def _finite(name: str, values: ArrayLike) -> NDArray[np.float64]:
    array = real_array(name, values)
    if has_mask(values) and mask_of(values).any():
        raise ValueError(f"{name} has masked values; fill them in, or leave those points out")
    if not np.isfinite(array).all():
        place = np.argwhere(~np.isfinite(array))[0].tolist()
        raise ValueError(f"{name}{place or ''} is {array[tuple(place)]}, not a finite number")
    return array


def _one_each(name: str, values: ArrayLike, count: int, things: str) -> NDArray[np.float64]:
    array = _finite(name, values)
    if array.shape not in ((), (count,)):
        raise ValueError(
            f"{name} must have a number for each of the {count} {things}, not shape {array.shape}"
        )
    return np.full(count, array)

"""No printed routine: what the card punch and the link editor did before a run."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vintagefit.modneu.original._common import IMPERMISSIBLE, Common, Fun
from vintagefit.modneu.original._enexpe import enexpe
from vintagefit.modneu.original._spoint import spoint
from vintagefit.modneu.original._stat import stat
from vintagefit_legacy.host.arguments import finite_array, one_each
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
    """The routines' shared object, as it stands once `enexpe` and `spoint` have read the data.

    The arguments are those of `vintagefit.modneu.modneu`, and are not changed. Only what no
    deck of cards could hold is refused. The data stay in the card reader, so the routines that
    read can be called too. Nothing is printed yet.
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
    real: Real = float if arithmetic == "double" else Short
    expe = finite_array("expe", expe)
    if expe.ndim != 1 or not expe.size:
        raise ValueError(f"expe must be a row of one or more numbers, not of shape {expe.shape}")
    m, z = len(expe), finite_array("z", z)
    if z.shape[:1] != (m,) or z.ndim > 2:
        raise ValueError(
            f"z must have a number or a row for each of the {m} points, not shape {z.shape}"
        )
    vexpe = one_each("vexpe", vexpe, m, "points")
    x = np.atleast_1d(finite_array("x", x))
    if x.ndim != 1 or not x.size:
        raise ValueError(f"IMPERMISSIBLE NUMBER OF PARAMETERS: x has shape {x.shape}")
    n = len(x)
    marks = [0] * n if mark is None else one_each("mark", mark, n, "parameters").tolist()
    if avd is None:
        avd = _RECOMMENDED_AVD * np.where(x == 0, 1.0, np.abs(x))
    avd = one_each("avd", avd, n, "parameters")
    finite_array("eps", eps)

    z, expe, vexpe, x, avd = (converted(real, array) for array in (z, expe, vexpe, x, avd))
    cards: dict[str, Any] = {"N": n, "IPE": ipe, "M": m, "Z": z, "EXPE": expe, "VEXPE": vexpe}
    cards |= {"X": x, "AVD": avd.tolist(), "MARK": marks, "EPS": real(eps)}
    n1 = n - marks.count(1)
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

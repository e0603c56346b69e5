"""ENEXPE, which enters the experiment."""

from typing import Any

from numpy.typing import NDArray

from vintagefit.modneu.original._common import Common
from vintagefit_legacy.reals import dimension

_104 = "\n\nPOINT NUMBER      EXPERIMENTAL VALUE      ERROR OF EXPERIMENT       COORDINATE"
_105 = "\nZERO ERROR ASSIGNED IN EXPERIMENT{:6d}"
_106 = "{:8d}           {:E15.7}          {:E15.7}      {:E15.7}"


def enexpe(z: NDArray[Any], expe: NDArray[Any], vexpe: NDArray[Any], common: Common) -> int:
    """ENEXPE(M, Z, EXPE, VEXPE): read the points into the arrays, print them, and return M."""
    dimension(z=z, expe=expe, vexpe=vexpe)
    m: int = common.read("M")
    z[:m] = common.read("Z")
    expe[:m] = common.read("EXPE")
    vexpe[:m] = common.read("VEXPE")
    common.write(_104)
    for i in range(m):  # 6
        a = expe[i]
        b = vexpe[i]
        if b == 0:
            raise ValueError(common.complain(_105, i + 1))
        c = z[i]  # 5
        common.write(_106, i + 1, a, b, c)
    return m

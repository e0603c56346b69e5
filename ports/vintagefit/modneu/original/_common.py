"""What the routines share: the COMMON blocks, the card reader, the printer, and STOP."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Final, TypeAlias

from numpy.typing import NDArray

from vintagefit_legacy.fortran_iv import printed
from vintagefit_legacy.reals import Number, Real, Vector
from vintagefit_legacy.units import Unit, emit

Fun: TypeAlias = Callable[[int, Any, int, Any], Any]

IMPERMISSIBLE: Final = 1e18
"""What a model returns for parameters at which it cannot be evaluated."""


class StopError(RuntimeError):
    """A routine cannot go on with the search: the original stopped, crashed or hung here."""


class PivotError(StopError):
    """INVERS cannot divide by its pivot."""


@dataclass(slots=True, kw_only=True, eq=False)
class Common:
    """The variables that the routines of one run share. `make_common` makes this object.

    A name between slashes is the FORTRAN COMMON block that held them.

    Attributes
    ----------
    m, z, expe, vexpe
        /TM/: the number of points, and their coordinates, values and errors.
    n, mark, x
        /TN/: the number of parameters, which are fixed, and their values at the latest sum.
    n1, x1, avd, xh1
        /TN1/ and /HELP1/: varied parameter k < n1 stands at ``xh1[k] + x1[k] * avd[k]``.
        `xh1` is where the step starts, `avd` holds the bases, and `x1` is the trial shift in bases.
    a, gr
        /A/ and /GR/: the second derivatives and the gradient, with the bases as units.
    icoun
        /IC/: the number of sums so far.
    fun, stat
        The model, and the routine that computes the statistical sum.
    real, impermissible
        The conversion to a REAL of the chosen arithmetic, and 1e18 as such a REAL.
    cards, listing
        The input (unit 1), as values by their printed names, and the output (unit 3) or None.
    """

    m: int
    z: NDArray[Any]
    expe: NDArray[Any]
    vexpe: NDArray[Any]
    n: int
    mark: list[float]
    x: NDArray[Any]
    n1: int
    x1: list[Number]
    avd: list[Number]
    xh1: list[Number]
    a: list[list[Number]]
    gr: list[Number]
    icoun: int
    fun: Fun
    stat: Callable[[int, "Common"], Number]
    real: Real
    impermissible: Number
    cards: Mapping[str, Any]
    listing: Unit | None

    def read(self, name: str) -> Any:
        """The input's scalar or array of that name: READ(1, ...)."""
        return self.cards[name]

    def write(self, format_: str, *values: object) -> None:
        """Print to the listing, if there is one: WRITE(3, ...)."""
        if self.listing is not None:
            emit(self.listing, printed(format_, *values))

    def write_heading(self, heading: object) -> None:
        """Print the heading that the model returned, which FUN printed itself."""
        if isinstance(heading, str):
            self.write("{}", "\n".join(["", *heading.splitlines()]))

    def complain(self, format_: str, *values: object) -> str:
        """Print the message before a STOP, and return its first line for the exception."""
        self.write(format_, *values)
        return " ".join(printed(format_, *values).strip().splitlines()[0].split())

    def holds(self, x1: Vector, avd: Vector) -> None:
        """Raise ValueError unless these arguments are this object's own `x1` and `avd`."""
        if x1 is not self.x1 or avd is not self.avd:
            raise ValueError("STAT reads X1 and AVD from COMMON: pass common.x1 and common.avd")

    def varied(self) -> list[int]:
        """The place in `x` of each varied parameter."""
        return [i for i in range(self.n) if self.mark[i] != 1]

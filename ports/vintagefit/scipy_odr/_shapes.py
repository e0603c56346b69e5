"""From SciPy's array shapes, with the observation last, to ODRPACK95's."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vintagefit.odrpack._arrays import Array as Array
from vintagefit.scipy_odr._errors import BadInput
from vintagefit_legacy.host.arguments import real_array

_ANY_STEP = 1e-8
TRANSPOSED = "; x needs a row for each variable, and may be transposed"


class Sizes(NamedTuple):
    n: int
    m: int
    p: int
    q: int


def floats(name: str, value: ArrayLike) -> Array:
    try:
        return real_array(name, value)
    except ValueError as error:
        raise BadInput(str(error)) from None


def first_place(name: str, wrong: Any) -> tuple[str, tuple[int, ...]]:
    """`name[i, j]` and `(i, j)` of the first true element."""
    index = tuple(np.argwhere(wrong)[0].tolist())
    return f"{name}{list(index) or ''}", index


def problem_sizes(beta: Array, x: Array, y: Any, *, implicit: bool) -> Sizes:
    if beta.ndim != 1:
        raise BadInput(f"beta0 has shape {beta.shape}, but needs one dimension")
    if x.ndim not in (1, 2):
        raise BadInput(f"x has shape {x.shape}, but needs (n,) or (m, n)")
    n, m, shape = x.shape[-1], len(x) if x.ndim == 2 else 1, np.shape(y)
    if implicit:
        if shape or y is None or y != int(y):
            raise BadInput(
                "an implicit model cannot use response data: "
                "it needs Model(implicit=True), and the number of its equations as y"
            )
        return Sizes(n, m, len(beta), int(y))
    if not shape:
        raise BadInput("an explicit model needs response data")
    if len(shape) > 2 or shape[-1] != n:
        raise BadInput(f"number of observations do not match: x has shape {x.shape}, y {shape}")
    return Sizes(n, m, len(beta), shape[0] if len(shape) == 2 else 1)


def model_output(name: str, value: Any, shape: tuple[int, ...]) -> Array:
    """What a callback returned, in the full shape; axes of length 1 may be missing."""
    if value is None:
        raise BadInput(f"{name} returned None")
    array = floats(f"what {name} returned", value)
    if array.shape == shape:
        return array
    needed = tuple([size for size in shape if size != 1])
    if array.squeeze().shape != needed:
        raise BadInput(f"{name} returned shape {array.shape}, but must return {needed or (1,)}")
    return array.reshape(shape)


def weights(name: str, value: ArrayLike, n: int, k: int) -> Array:
    """WE or WD, as (1 or n, 1 or k, k)."""
    array = floats(name, value)
    if array.shape in ((), (1,)):
        return np.array([[[-abs(array.item())] * k]])
    table = _by_observation(name, array, n, k)
    first = table.item(0) if table.size else 1.0
    # ODRPACK reads such a first element as the code for one weight, and ignores all the others.
    if first < 0 or (name == "wd" and first == 0):
        uniform = -first * (np.eye(k) if table.shape[1] > 1 else 1.0)
        if (abs(table) != uniform).any():
            raise BadInput(f"the first element of {name} is {first}, but must be positive")
    return table


def _by_observation(name: str, array: Array, n: int, k: int) -> Array:
    shape = array.shape
    if shape == (k,):
        return array[None, None]
    if shape == (k, k):
        return array[None].transpose(0, 2, 1)
    if shape == (k, n) or (shape == (n,) and k == 1):
        return array.reshape(k, 1, n).T
    if shape in ((k, k, n), (k, k, 1)):
        return array.T
    forms = f"({n},)" if k == 1 else f"({k},), ({k}, {k}), ({k}, {n}) or ({k}, {k}, {n})"
    forms += TRANSPOSED if name == "wd" and k > n else ""
    raise BadInput(f"{name} has shape {shape}, but needs a scalar or {forms}")


def fixed(indicators: Array | None) -> Any:
    """Where IFIXB or IFIXX fixes something. A negative first element frees everything."""
    if indicators is None or not indicators.size or indicators.item(0) < 0:
        return False
    return indicators == 0


def steps(given: Array, unused: Any) -> Array:
    """STPB or STPD. SciPy takes steps of either sign, and anything for one it does not use."""
    if not given.size or given.item(0) <= 0:  # asks for the default
        return given
    return np.where(unused & ~(np.isfinite(given) & (given != 0)), _ANY_STEP, abs(given))


def per_variable(name: str, value: ArrayLike, sizes: Sizes) -> Array:
    """IFIXX, STPD or SCLD, as (1 or n, m)."""
    array, n, m = floats(name, value), sizes.n, sizes.m
    if array.shape not in ((m,), (m, n)) and (m > 1 or array.shape != (n,)):
        raise BadInput(f"{name} has shape {array.shape}, but needs ({m},) or that of x")
    return array.reshape(m, -1).T


def per_parameter(name: str, value: ArrayLike, sizes: Sizes) -> Array:
    array = floats(name, value)
    if array.shape != (sizes.p,):
        raise BadInput(f"{name} has shape {array.shape}, but needs ({sizes.p},), as beta0")
    return array

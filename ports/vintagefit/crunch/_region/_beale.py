"""Beale's confidence region without a hand-tuned box."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import fdtri

from vintagefit.crunch._objective import Array, Objective
from vintagefit.crunch._region._explore import explore, polish
from vintagefit.crunch._region._newton import Site
from vintagefit.crunch._region._profile import End, Profile
from vintagefit.crunch._region._result import ConfidenceRegion
from vintagefit.crunch._region._surface import Gap, Surface
from vintagefit.crunch.original._declarations import real8
from vintagefit_legacy.host.arguments import real_array, whole_number

# A change of the minimum by more than this, in gaps, is worth a warning.
_NOTABLE = 0.01


def confidence_region(
    ssr: Callable[[Array], Any],
    optimum: ArrayLike,
    n_observations: int,
    level: float = 0.95,
    *,
    names: Sequence[str] | None = None,
    n_points: int = 4000,
    seed: int | np.random.Generator | None = 0,
    vectorized: bool = False,
    progress: Callable[[float], object] | None = None,
) -> ConfidenceRegion:
    """Find Beale's confidence region, and each parameter's limits in it.

    The region holds the parameters whose sum of squared residuals (SSR) is below the threshold
    ``minimum * (1 + p / (n - p) * F)``. There are p parameters and n observations, and F is
    the `level` quantile of the F distribution with p and n - p degrees of freedom.

    Parameters
    ----------
    ssr : callable
        ``ssr(parameters)``: the sum of squared residuals. A point is outside the region if
        it returns NaN or infinity there, or (unless vectorized) raises ArithmeticError or
        ValueError.
    optimum : array_like
        The fitted parameters. They are refined first, so rounded values will do.
    n_observations : int
        The number of residuals in the sum.
    level : float
        The confidence level, between 0 and 1.
    names : sequence of str, optional
        The parameters' names; by default p1, p2, ...
    n_points : int
        How many random lines are followed to the region's edge, to outline it in a picture.
        With 0, only the limits are sought.
    seed : int, numpy.random.Generator or None
        The seed of those random lines.
    vectorized : bool
        If true, `ssr` gets shape ``(p, m)`` and returns m sums.
    progress : callable, optional
        Called now and then with the fraction of the work done, finally with 1.0.

    Warns
    -----
    RuntimeWarning
        If the region does not close, `optimum` is clearly not the minimum, or the SSR is
        too noisy.

    References
    ----------
    Beale (1960), Confidence regions in non-linear estimation. J. R. Stat. Soc. B 22, 41-88.
    """
    level = real8("level", level)
    excess = _excess(len(_check_optimum(optimum)), n_observations, level)
    options = names, n_points, seed, vectorized, progress
    return _find(ssr, optimum, lambda minimum: minimum * excess, level, *options)


def region_of_rise(
    ssr: Callable[[Array], Any], optimum: ArrayLike, rise: float, level: float, **options: Any
) -> ConfidenceRegion:
    """`confidence_region`, with its options, for a threshold `rise` above the refined minimum.

    For known errors `rise` is a quantile of chi-squared. `level` only labels the result.
    """
    if not 0.0 < rise < np.inf:
        raise ValueError(f"the threshold's rise must be positive and finite, not {rise}")
    return _find(ssr, optimum, lambda _: float(rise), level, **options)


def _find(
    ssr: Callable[[Array], Any],
    optimum: ArrayLike,
    gap: Gap,
    level: float,
    names: Sequence[str] | None = None,
    n_points: int = 4000,
    seed: int | np.random.Generator | None = 0,
    vectorized: bool = False,
    progress: Callable[[float], object] | None = None,
    ends: Array | None = None,
) -> ConfidenceRegion:
    objective, given = Objective(ssr, vectorized), _check_optimum(optimum)
    labels = _check_names(names, len(given))
    n_points = whole_number("n_points", n_points, 0)
    generator = np.random.default_rng(seed)
    report = progress or (lambda _: None)

    # The search strays far from the optimum on purpose, where models overflow.
    with np.errstate(all="ignore"):
        given_value = objective.one(given)
        report(0.0)
        surface = Surface(objective, given, given_value, gap)
        best = polish(surface, Site(given, given_value, np.diag(surface.widths)))
        profiles, points = explore(surface, best, n_points, generator, report, ends)

    def sides(*ends: End) -> tuple[tuple[str, str], ...]:
        return tuple((labels[p.k], p.side) for p in profiles if p.end in ends)

    region = ConfidenceRegion(
        names=labels,
        optimum=best.point,
        minimum=surface.minimum,
        threshold=surface.threshold,
        level=float(level),
        lower=np.array([profile.limit for profile in profiles[0::2]]),
        upper=np.array([profile.limit for profile in profiles[1::2]]),
        open_sides=sides(End.OPEN, End.LOST),
        edge_sides=sides(End.EDGE),
        points=points,
        n_evaluations=objective.evaluations,
    )
    report(1.0)
    for complaint in _complaints(surface, best, given_value, profiles, labels):
        warnings.warn(complaint, RuntimeWarning, stacklevel=3)
    return region


def _complaints(
    surface: Surface,
    best: Site,
    given_value: float,
    profiles: list[Profile],
    names: tuple[str, ...],
) -> Iterator[str]:
    if surface.is_rough(best.point):
        yield (
            "the limits are unreliable, because the SSR's noise is as large as its rise to the "
            "threshold: the fit is exact but for rounding, or the model needs more accuracy"
        )
        return
    notable = _NOTABLE * surface.gap + 2 * surface.tolerance
    if given_value - surface.minimum > notable:
        yield (
            f"the optimum given is not the minimum: the SSR falls from {given_value:.7g} to "
            f"{surface.minimum:.7g} nearby, and the region is taken about that point"
        )
    if surface.minimum - surface.lowest > notable:
        place = ", ".join(f"{n}={v:.7g}" for n, v in zip(names, surface.lowest_point, strict=True))
        yield (
            f"the optimum is only a local minimum: the SSR is {surface.lowest:.7g}, not "
            f"{surface.minimum:.7g}, at {place}; fit again from there"
        )
    for end, text in (
        (End.OPEN, "the region does not close: the data set no {}"),
        (End.LOST, "the region could not be followed to its end, and is taken to have no {}"),
    ):
        missing = [f"{p.side} limit for {names[p.k]}" for p in profiles if p.end is end]
        if missing:
            yield text.format(", no ".join(missing))


def _excess(size: int, n_observations: int, level: float) -> float:
    """Beale's threshold over the minimum, less one."""
    freedom = whole_number("n_observations", n_observations, 1) - size
    if freedom < 1:
        raise ValueError(
            f"a region for {size} parameters needs more than {size} observations, "
            f"not {n_observations}"
        )
    if not 0.0 < level < 1.0:
        raise ValueError(f"level must lie between 0 and 1, such as 0.95, not {level}")
    return size / freedom * float(fdtri(size, freedom, level))


def _check_optimum(optimum: ArrayLike) -> Array:
    vector = np.array(real_array("optimum", optimum), ndmin=1)
    if vector.ndim != 1 or not vector.size or not np.isfinite(vector).all():
        raise ValueError(
            f"optimum must be a vector of finite parameters, none masked, not {vector.tolist()}"
        )
    return vector


def _check_names(names: Sequence[str] | None, size: int) -> tuple[str, ...]:
    if names is None:
        return tuple(f"p{k + 1}" for k in range(size))
    labels = (names,) if isinstance(names, str) else tuple(map(str, names))
    if not len(labels) == len(set(labels)) == size:
        raise ValueError(f"names must hold {size} different names, not {list(labels)}")
    return labels

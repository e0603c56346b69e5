"""Minimisation that slides along the edge of the SSR's domain.

Most edges are bounds on single parameters. A parameter that touches one is pinned there
while Newton's method moves the rest, and is released when the SSR falls inwards.
"""

from typing import Any, TypeAlias

import numpy as np
from scipy.optimize import minimize

from vintagefit.crunch._objective import Array
from vintagefit.crunch._region._newton import Site, hold, newton
from vintagefit.crunch._region._surface import Surface

_Pins: TypeAlias = dict[int, float]  # for each pinned parameter, a short move over the edge
_RESTARTS = 8


def descend(surface: Surface, site: Site) -> Site:
    """The nearby minimum in the span of the site's frame."""
    pins = _touching(surface, site)
    for _ in range(4 * len(site.frame)):
        pinned, free = _split(site.frame, pins)
        site = newton(surface, site._replace(frame=free))
        site = site._replace(frame=np.vstack([*pinned, site.frame]))
        before, pins = pins, _touching(surface, site)
        if pins.keys() <= before.keys():
            if (released := _release(surface, site, pins)) is None:
                break
            site, pins = released, _touching(surface, released)
    return _crawl(surface, site) if _is_oblique(surface, site, pins) else site


def _touching(surface: Surface, site: Site) -> _Pins:
    reach = np.minimum(np.linalg.norm(site.frame, axis=0), surface.sizes) * surface.stride / 100
    free = np.flatnonzero(reach)
    moves = np.vstack([np.diag(reach)[free], -np.diag(reach)[free]])
    blocked = moves[np.isinf(surface(site.point + moves))]
    return {int(np.abs(move).argmax()): float(move.sum()) for move in blocked}


def _split(frame: Array, pins: _Pins) -> tuple[list[Array], Array]:
    pinned = []
    for k in pins:
        vector, frame = hold(frame, k)
        pinned.append(vector)
    return pinned, frame


def _release(surface: Surface, site: Site, pins: _Pins) -> Site | None:
    """A lower site with one parameter off its edge, if there is one."""
    for k, outwards in pins.items():
        _, frame = _split(site.frame, {j: move for j, move in pins.items() if j != k})
        vector, _ = hold(frame, k)
        point = site.point - vector * (10 * outwards / vector[k])
        value = surface.at(point)
        if value < site.value - surface.tolerance:
            return Site(point, value, site.frame)
    return None


def _is_oblique(surface: Surface, site: Site, pins: _Pins) -> bool:
    """Whether one pinned parameter gains room when the others retreat."""
    if len(pins) < 2:
        return False
    outwards = np.zeros(len(site.point))
    outwards[list(pins)] = list(pins.values())
    points = site.point - 1e3 * outwards + 1001 * np.diag(outwards)[list(pins)]
    return bool(np.isfinite(surface(points)).any())


def _crawl(surface: Surface, site: Site) -> Site:
    """Follow an oblique or curved edge with Nelder and Mead's simplex, which needs no slopes."""
    size = len(site.frame)

    def height(z: Array, origin: Site) -> float:
        return surface.at(origin.point + z @ origin.frame)

    for restart in range(_RESTARTS):
        corners = (-1) ** restart * 0.1 * np.eye(size + 1, size, -1)
        options: Any = {"initial_simplex": corners, "xatol": 1e-4, "fatol": surface.tolerance}
        found = minimize(height, np.zeros(size), (site,), "Nelder-Mead", options=options)
        progress = site.value - found.fun
        site = Site(site.point + found.x @ site.frame, float(found.fun), site.frame)
        if restart and progress < 1e-4 * surface.gap:
            break
    return site

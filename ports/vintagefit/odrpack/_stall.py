"""Whether a search that met a stopping test has stalled short of the minimum in the bounds."""

import math
from dataclasses import replace

from vintagefit.odrpack._info import Halt, NotFinite
from vintagefit.odrpack._model import Rejected
from vintagefit.odrpack._search import Search
from vintagefit.odrpack._sums import norm
from vintagefit.odrpack._types import EPSILON

# A search that converges slowly stops with a few times its tolerances still to go.
_MARGIN = 10.0
_FINEST_SSTOL = math.sqrt(EPSILON)


def still_gains(search: Search) -> bool:
    """Try one iteration along the bounds, with a fresh radius, and leave no trace of it.

    The Jacobians are used as they stand, and FCN is called only if they promise a gain.
    """
    state, model, point = search.state, search.model, search.state.point
    if not (point.norm and state.niter):
        return False
    sstol = max(search.settings.sstol, _FINEST_SSTOL)
    settings = replace(search.settings, along_bounds=True, sstol=sstol)
    noise = settings.eta * norm(settings.we_root.times(point.fn)) / point.norm
    least = _MARGIN * max(sstol, noise) * point.norm * point.norm
    shortest = _MARGIN * settings.partol * state.pnorm

    scout = Search(search.problem, settings, model, replace(state))
    scout.forget_radius(1.0)
    calls, promised = model.nfev, False
    try:
        linear = scout.linearise()
        step = linear.gauss_newton()
        promise = step.change + (2 * step.contact.work if step.contact else 0.0)
        promised = promise > least and step.length > shortest
        if promised:
            scout.iterate(linear)
    except (Rejected, Halt, NotFinite):
        return promised
    finally:
        if not search.settings.along_bounds:
            model.nfev = calls  # NFEV is the original's
    reached = scout.state.point.norm
    return (point.norm - reached) * (point.norm + reached) > least

"""The steps of a fit's search, or of several methods', on the contours of its sum of squares."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from vintagefit.fitting._types import Array
from vintagefit.fitting.models._differential import DifferentialModel
from vintagefit.fitting.models._integration import USUAL
from vintagefit.fitting.models._model import Model
from vintagefit.fitting.reporting._record import Record
from vintagefit.fitting.searching._linearization import linearize
from vintagefit.fitting.searching._outcomes import SHOOTING
from vintagefit.fitting.searching.descend._methods import METHODS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NO_START = (
    "a path needs start values: those that fit finds by itself are already at the minimum; "
    "give some, as with --start a=1,k=0.3"
)
_LONG = 5000  # rows, from which the contours take a coarser grid


def draw_paths(results: Sequence[Record], axes: Sequence[str] | str | None) -> "Figure":
    from vintagefit.pictures._figure import path_figure

    problem, beta = (first := results[0])._problem(), first._beta
    known = problem.parameters
    names, wanted = [known.names[k] for k in known.wanted], known.wanted
    if set(names) <= first.found_starts.keys():
        raise ValueError(NO_START)
    if first.path is None:
        raise ValueError("this result has no path; fit its rows again, alone and with start values")

    fine = quick = problem.model
    if isinstance(fine, DifferentialModel):
        quick = replace(fine, accuracies=(USUAL, USUAL))

    def total(varied: Array, model: Model = quick) -> float:
        point = beta.copy()
        point[wanted] = varied
        if problem.x_error is None:  # afresh, or an integration is held to the last one's effort
            return replace(problem, model=model.fresh()).sum_of_squares(point)
        delta: Array | None = np.zeros(problem.x.shape)
        for _ in range(6):
            delta = (end := linearize(problem, point, delta)).best_delta
        return float(end.total)

    paths, note = {}, "An evaluation is one computation of the model for all rows."
    for result in results:
        if result.method == "odr" and result is not first:
            note += " The method odr is left out, since it lowers another sum."
        elif path := result.path:
            arrays = {name: getattr(path, name) for name in ("points", "simplexes", "bases")}
            own = {name: each[..., wanted] for name, each in arrays.items() if each is not None}
            if fine.noise:  # the methods integrate with different errors
                own["values"] = np.array([total(each, fine) for each in own["points"]])
            paths[METHODS[result.method].program] = replace(path, **own)
    if failed := [each.method for each in results if not each.converged]:
        note += f" Not converged: {', '.join(failed)}."
    if any(SHOOTING in each.engines for each in results):
        note += " After a poor end, multiple shooting can make a path jump to a better start."
    if problem.x_error is not None:
        note += " The contours take the best errors in x, which the search finds only as it goes."
    with np.errstate(all="ignore"):
        return path_figure(
            total,
            names,
            paths,
            axes=axes.replace(",", " ").split() if isinstance(axes, str) else axes,
            bounds=(known.lower[wanted], known.upper[wanted]),
            costly=not problem.model.exact or problem.x_error is not None or len(first.y) > _LONG,
            region=next((each.region.points for each in results if each.region), None),
            note=note,
        )

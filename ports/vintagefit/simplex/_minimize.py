"""The entry points of the search."""

from collections.abc import Callable

from numpy.typing import ArrayLike

from vintagefit.simplex._algorithm import AlgorithmData, as_algorithm_data
from vintagefit.simplex._data import Data
from vintagefit.simplex._iteration import APPENDIX_B, Variant
from vintagefit.simplex._models import Template, UserFunction
from vintagefit.simplex._numbers import Function
from vintagefit.simplex._search import Search, SearchResult
from vintagefit.simplex._search_report import reporter
from vintagefit.simplex._stored import FileName
from vintagefit_legacy.units import Unit


def minimize(
    function: Function,
    algorithm: AlgorithmData | ArrayLike,
    *,
    variant: Variant = APPENDIX_B,
    report: Unit | None = None,
    interrupt: Callable[[], bool] | None = None,
    resume: SearchResult | None = None,
) -> SearchResult:
    """Search for a minimum by Nelder and Mead's simplex method, which needs no derivatives.

    For N parameters it keeps N + 1 points, the *simplex*, and keeps moving the highest downhill.

    Parameters
    ----------
    function
        Takes an array of parameters and returns a number: a plain function, a `Template` or a
        `UserFunction`. An OverflowError or a NaN counts as higher than any number. Any other
        exception passes through, with a note that gives the lowest point so far.
    algorithm
        An `AlgorithmData` with the start and the settings, or just a starting point.
    variant
        Changes to the method; see `Variant`.
    report
        Where to print the search's progress, every `terminal_frequency` iterations: a stream, a
        path or a FORTRAN unit number. By default nothing is printed.
    interrupt
        Called after each iteration; if it returns true, the search stops there.
    resume
        An earlier result. The search goes on exactly where that one stopped.
        The algorithm data's point is then not used.

    References
    ----------
    Mittertreiner and Schnute (1985), Can. Tech. Rep. Fish. Aquat. Sci. 1384.
    """
    search = Search(function, as_algorithm_data(algorithm), variant, resume)
    try:
        return search.run(reporter(search, report), interrupt)
    except BaseException as error:
        error.add_note(f"The lowest point so far is {search.best.tolist()}: {search.lowest}")
        raise


def minsum(
    model: object,
    data: Data | FileName,
    algorithm: AlgorithmData | ArrayLike,
    *,
    variant: Variant = APPENDIX_B,
    report: Unit | None = None,
) -> SearchResult:
    """Fit a model to data, and call its `summar` if a minimum is found: MINSUM without menus.

    See `Template` for the model and the data, and `minimize` for the rest.
    """
    algorithm = as_algorithm_data(algorithm)
    template = Template(model, data, n=algorithm.n)
    result = minimize(template, algorithm, variant=variant, report=report)
    if result.converged:
        template.summarize(result.point, nf=result.calls, ni=result.iterations, nr=result.restarts)
    return result


def minfun(
    model: object,
    algorithm: AlgorithmData | ArrayLike,
    *,
    variant: Variant = APPENDIX_B,
    report: Unit | None = None,
) -> SearchResult:
    """Minimize a `ufun`, and ask for its summary if a minimum is found: MINFUN without menus.

    See `UserFunction` for the model, and `minimize` for the rest.
    """
    algorithm = as_algorithm_data(algorithm)
    function = UserFunction(model, n=algorithm.n)
    result = minimize(function, algorithm, variant=variant, report=report)
    if result.converged:
        function.summarize(result.point, result.value)
    return result

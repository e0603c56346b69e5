"""Which report goes to which unit: IPRINT, LUNERR and LUNRPT."""

import sys
from collections.abc import Callable
from functools import partial

from vintagefit.odrpack import _info
from vintagefit.odrpack._model import Model
from vintagefit.odrpack._problem import Job, Problem
from vintagefit.odrpack._report._check import check_report
from vintagefit.odrpack._report._errors import error_report
from vintagefit.odrpack._report._final import final_summary
from vintagefit.odrpack._report._initial import initial_summary
from vintagefit.odrpack._report._iterations import iteration_report
from vintagefit.odrpack._report._text import HEADING
from vintagefit.odrpack._search import Outcome, Search
from vintagefit.odrpack._state import Check
from vintagefit_legacy.units import STANDARD_OUTPUT, Unit, emit, resolve

_DEFAULT_IPRINT = 2001


def _unit(unit: Unit | None) -> Unit | None:
    """None for the default, and NumPy's integers as plain ones."""
    if hasattr(unit, "__index__"):
        number: int = unit.__index__()  # type: ignore[union-attr]
        return None if number < 0 else number
    if unit is not None:
        resolve(unit)  # refuses a wrong type before the fit rather than after it
    return unit


class Reporter:
    """Writes the reports of one call of `odr`."""

    def __init__(self, iprint: int, lunerr: Unit | None, lunrpt: Unit | None) -> None:
        self._given = iprint, _unit(lunerr), _unit(lunrpt)
        self._choose(_DEFAULT_IPRINT, STANDARD_OUTPUT, STANDARD_OUTPUT)
        self._heading = HEADING
        self._penalty: float | None = None  # at the last iteration that was printed

    def _choose(self, iprint: int, lunerr: int, lunrpt: int) -> None:
        given_iprint, given_lunerr, given_lunrpt = self._given
        self._iprint = iprint if given_iprint < 0 else given_iprint
        self._lunerr = lunerr if given_lunerr is None else given_lunerr
        self._lunrpt = lunrpt if given_lunrpt is None else given_lunrpt
        levels = _info.digits(self._iprint if self._lunrpt != 0 else 0)
        _, self._initial, self._iteration, self._frequency, self._final = levels

    def resume(self, stored: list[int], job: Job) -> None:
        """At a restart the defaults are the values that IWORK holds."""
        iprint, lunerr, lunrpt = stored
        self._choose(_DEFAULT_IPRINT if job.implicit else iprint, lunerr, lunrpt)

    def stored(self, job: Job) -> list[int]:
        """IPRINT, LUNERR and LUNRPT for IWORK, where a stream or a path cannot stand."""
        units = (self._lunerr, self._lunrpt)
        numbers = [unit if isinstance(unit, int) else STANDARD_OUTPUT for unit in units]
        return [self._iprint % 10 if job.implicit else self._iprint, *numbers]

    def _reports_errors(self) -> bool:
        return self._lunerr != 0 and self._iprint != 0

    def error(self, info: int, problem: Problem | None) -> None:
        # Wrong derivatives already have the checker's report.
        if self._reports_errors() and info // _info.FATAL * _info.FATAL != _info.WRONG_DERIVATIVES:
            emit(self._lunerr, HEADING + error_report(info, problem))

    def derivative_check(self, problem: Problem, model: Model, check: Check) -> None:
        if check.verdict >= 0 and self._reports_errors():
            emit(self._lunerr, HEADING + check_report(problem, model, check))

    def _write(self, level: int, compose: Callable[..., str]) -> None:
        """Odd levels are short; from 3 on there is a copy on unit 6, long from 5 on."""
        emit(self._lunrpt, self._heading + compose(long=level % 2 == 0 or level >= 6))
        self._heading = ""
        if level >= 3 and resolve(self._lunrpt) is not sys.stdout:
            emit(STANDARD_OUTPUT, compose(long=level >= 5))

    def initial(self, search: Search) -> None:
        """Write the initial summary, and have the search report its iterations."""
        if self._initial:
            self._write(self._initial, partial(initial_summary, search))
        if self._iteration and self._frequency:
            search.report = self._one_iteration

    def _one_iteration(self, search: Search, outcome: Outcome) -> None:
        if (search.state.niter - 1) % self._frequency == 0:
            self._write(self._iteration, partial(iteration_report, search, outcome, self._penalty))
            self._penalty = search.problem.penalty

    def final(self, search: Search, info: int) -> None:
        if self._final:
            self._write(self._final, partial(final_summary, search, info))

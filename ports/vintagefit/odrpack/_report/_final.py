"""The final summary."""

import math

import numpy as np
from scipy.special import ndtri, stdtrit

from vintagefit.odrpack import _info
from vintagefit.odrpack._arrays import Array
from vintagefit.odrpack._report._text import count, digit, es, figure, lines, sums, title
from vintagefit.odrpack._search import Search
from vintagefit.odrpack._work import parameter_status
from vintagefit_legacy.fortran import table

_COLUMNS = 4
_STOPS = {
    1: "sum of squares convergence.",
    2: "parameter convergence.",
    3: "sum of squares convergence and parameter convergence.",
    4: "iteration limit reached.",
}
_QUESTIONABLE = """\
         INFO =  {:04d}
              =  ABCD, where a nonzero value for digit A, B, or C indicates why
                       the results might be questionable, and digit D indicates
                       the actual stopping condition.
"""
_REJECTED = digit("B", 1, "user set ISTOP to nonzero value during last", "call to subroutine FCN.")
_ABNORMAL = """\
         INFO = {:05d}
              = ABCDE, where a nonzero value for a given digit indicates an
                       abnormal stopping condition.
"""
_INSTABILITY = """\
                       A=6 ==> numerical instabilities have been detected,
                               possibly indicating a discontinuity in the
                               derivatives or a poor poor choice of problem
                               scale or weights.
"""
_IN_EVALUATION = digit("B", 1, "computations were stopped during the", "     function evaluation.")
_FJACD_IN_OLS = """\
                       C=3 ==> computations were stopped because
                                    derivatives with respect to delta were
                                    computed by subroutine FCN when
                                    fit is OLS.
"""
_OLD_DERIVATIVES = """
     N.B. standard errors and confidence intervals are computed using
          derivatives calculated at the beginning of the last iteration,
          and not using derivatives re-evaluated at the final solution.
"""
_NO_DERIVATIVES = """
     N.B. the standard errors of the estimated betas were not computed because
          the derivatives were not available.  Either MAXIT is 0 and the third
          digit of JOB is greater than 1, or the most recently tried values of
          BETA and/or X+DELTA were identified as unacceptable by user supplied
          subroutine FCN.
"""
_NO_ERRORS = """
     N.B. the standard errors of the estimated betas were not computed.
          (see info above.)
"""
_ALL_ESTIMATED = """
     N.B. no parameters were fixed by the user or dropped at the last
          iteration because they caused the model to be rank deficient.
"""
_UNCHANGED = """
     N.B. no change was made to the user supplied parameter values because
          MAXIT=0.
"""
_BETA = "\n --- Estimated BETA(J), J = 1, ..., NP:\n"
_INTERVAL_HEADING = """
                     BETA      LOWER     UPPER      S.D.  ___ 95% Confidence ___
                                                    BETA         Interval

"""


def final_summary(search: Search, info: int, *, long: bool) -> str:
    job, state = search.problem.job, search.state
    parts = [
        title("Final summary", job),
        "\n --- Stopping Conditions:\n",
        _stop(info),
        count("NITER", state.niter, "number of iterations"),
        count("NFEV", search.model.nfev, "number of function evaluations"),
        count("NJEV", search.model.njev, "number of jacobian evaluations") * job.user_derivatives,
        count("IRANK", len(state.dropped), "rank deficiency"),
        figure("RCOND", state.rcond, "inverse condition number"),
        count("ISTOP", state.istop, "returned by user from subroutine FCN"),
        sums(search.problem, state.point, final=True),
        _with_intervals(search) if state.has_covariance else _without_intervals(search, info),
    ]
    return "".join(parts) + (_errors(search) if long else "")


def _stop(info: int) -> str:
    if info in _STOPS:
        return f"         INFO = {info:5d} ==> {_STOPS[info]}\n"
    if info >= _info.NUMERICAL_ERROR:
        return _ABNORMAL.format(info) + _INSTABILITY
    if info >= _info.FATAL:
        text = _ABNORMAL.format(info) + digit(
            "A", 5, "user stopped computations in subroutine FCN."
        )
        return text + (_IN_EVALUATION if info == _info.STOPPED_IN_SEARCH else _FJACD_IN_OLS)
    _, derivatives, rejected, rank, stop = _info.digits(info)
    kind = "not full" if rank == 1 else "zero"
    return (
        _QUESTIONABLE.format(info)
        + digit("A", 1, "derivatives are questionable.") * derivatives
        + _REJECTED * rejected
        + digit("C", rank, f"derivatives are {kind} rank at the solution.") * (rank > 0)
        + digit("D", stop, _STOPS[stop])
    )


def _student_point(df: int) -> float:
    """The 97.5% point of t, as the original has it.

    From 7 degrees of freedom on it sums the series 26.7.5 of Abramowitz and Stegun (1964),
    but divides the last term by 9216 instead of 92160.
    """
    if df < 7:
        return float(stdtrit(df, 0.975)) if df else 0.0
    z = float(ndtri(0.975))
    terms = (
        (z**3 + z) / 4,
        (5 * z**5 + 16 * z**3 + 3 * z) / 96,
        (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
        (79 * z**9 + 776 * z**7 + 1482 * z**5 - 1920 * z**3 - 945 * z) / 9216,
    )
    return z + sum(term / df**power for power, term in enumerate(terms, 1))


def _parameter_rows(search: Search, estimated: list[str]) -> str:
    problem, text = search.problem, ""
    for k, status in enumerate(parameter_status(search.problem, search.state)):
        text += f"{k + 1:8d}{es(search.state.point.beta[k], 17, 8)}"
        text += es(problem.lower[k], 11, 2) + es(problem.upper[k], 10, 2)
        text += estimated[k] if status > 0 else ("Dropped" if status else "Fixed").rjust(13)
        text += "\n"
    return text


def _with_intervals(search: Search) -> str:
    state = search.state
    t = _student_point(state.idf)
    intervals = [
        f"{es(sd, 10, 2)}{es(value - t * sd, 11, 2)} to{es(value + t * sd, 10, 2)}"
        for value, sd in zip(state.point.beta, state.sd, strict=True)
    ]
    note = "" if search.problem.job.fresh_covariance else _OLD_DERIVATIVES
    deviation = lines(
        f"\n --- Residual Standard Deviation          ={es(math.sqrt(state.rvar), 35, 8)}",
        f"         Degrees of Freedom               ={state.idf:5d}",
    )
    return deviation + _BETA + _INTERVAL_HEADING + _parameter_rows(search, intervals) + note


def _without_intervals(search: Search, info: int) -> str:
    problem, state = search.problem, search.state
    why = _NO_DERIVATIVES if info < _info.NUMERICAL_ERROR else _NO_ERRORS
    text = _BETA + why * problem.job.covariance
    if state.niter and (state.dropped or len(problem.free) < problem.p):
        text += "\n                     BETA         Status\n"
        return text + _parameter_rows(search, ["    Estimated"] * problem.p)
    note = _ALL_ESTIMATED if state.niter else _UNCHANGED
    return text + _indexed(np.array(state.point.beta)) + note


def _indexed(values: Array) -> str:
    """A vector, four to a line."""
    n = len(values)
    fields = table("(ES16.8)", [values]).splitlines()
    rows = [f"\n           Index           Value{' -------------->' * (n > 1)}\n"]
    for start in range(0, n, _COLUMNS):
        end = min(start + _COLUMNS, n)
        span = f"{start + 1:8d} to{end:5d}" if end > start + 1 else f"{end:16d}"
        rows.append(span + "".join(fields[start:end]))
    return lines(*rows)


def _errors(search: Search) -> str:
    problem, point = search.problem, search.state.point
    groups = {} if problem.job.implicit else {"EPSILON": point.errors(problem)}
    if problem.job.orthogonal:
        groups["DELTA"] = point.delta
    columns = [(name, j, v) for name, group in groups.items() for j, v in enumerate(group, 1)]
    if len(columns) > _COLUMNS or (len(columns) == 1 and not problem.job.implicit):
        return "".join(
            f"\n --- Estimated {name}(I,{j:3d}), I = 1, ..., N:\n{_indexed(values)}"
            for name, j, values in columns
        )
    subject = " and ".join("DELTA(I,*)" if name == "DELTA" else "EPSILON(I)" for name in groups)
    heading = "".join(f"{name}(I,{j})".rjust(16) for name, j, _ in columns)
    numbers = np.arange(1, problem.n + 1)
    rows = table(f"(I10,{len(columns)}ES16.8)", [numbers, *(values for *_, values in columns)])
    return f"\n --- Estimated {subject}, I = 1, ..., N:\n\n         I{heading}\n\n{rows}"

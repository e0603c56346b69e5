"""The error reports, for each INFO that keeps a fit from starting."""

from vintagefit.odrpack import _info
from vintagefit.odrpack._arrays import Array
from vintagefit.odrpack._problem import Problem
from vintagefit.odrpack._report._text import lines
from vintagefit.odrpack._weights import Weights

_CALL = (
    "\n\n The correct form of the call statement is \n\n       CALL ODR\n"
    + "".join(
        f"      +     {group}\n"
        for group in (
            *("(FCN,", "N,M,NP,NQ,", "BETA,", "Y,X,", "DELTA*,", "WE*,WD*,", "IFIXB*,IFIXX*,"),
            *("JOB*,NDIGIT*,TAUFAC*,", "SSTOL*,PARTOL*,MAXIT*,", "IPRINT*,LUNERR*,LUNRPT*,"),
            *("STPB*,STPD*,", "SCLB*,SCLD*,", "WORK*,IWORK*,", "INFO*,", "LOWER*,UPPER*)"),
        )
    )
    + " * optional argument\n"
)

_SIZES = (
    "N is less than one.",
    "M is less than one.",
    "NP is less than one\nor NP is greater than N.",
    "NQ is less than one.",
)

# By whether there is a matrix for each observation, and whether it counts as full.
_BAD_WE = {
    (True, True): """At least one of the (NQ by NQ) arrays starting
in WE(I,1,1), I = 1, ..., N, is not positive
semidefinite.  When WE(1,1,1) is greater than
or equal to zero, and LDWE is greater than or
equal to N, and LD2WE is greater than or equal
to NQ, then each of the (NQ by NQ) arrays in WE
must be positive semidefinite.""",
    (True, False): """At least one of the (1 by NQ) arrays starting
in WE(I,1,1), I = 1, ..., N, has a negative
element.  When WE(1,1,1) is greater than or
equal to zero, and LDWE is greater than or equal
to N, and LD2WE is equal to 1, then each of the
(1 by NQ) arrays in WE must have only non-
negative elements.""",
    (False, True): """The (NQ by NQ) array starting in WE(1,1,1) is
not positive semidefinite.  When WE(1,1,1) is
greater than or equal to zero, and LDWE is equal
to 1, and LD2WE is greater than or equal to NQ,
then the (NQ by NQ) array in WE must be positive
semidefinite.""",
    (False, False): """The (1 by NQ) array starting in WE(1,1,1) has
a negative element.  When WE(1,1,1) is greater
than or equal to zero, and LDWE is equal to 1,
and LD2WE is equal to 1, then the (1 by NQ)
array in WE must have only nonnegative elements.""",
}
_BAD_WD = {
    (True, True): """At least one of the (M by M) arrays starting
in WD(I,1,1), I = 1, ..., N, is not positive
definite.  When WD(1,1,1) is greater than zero,
and LDWD is greater than or equal to N, and
LD2WD is greater than or equal to M, then each
of the (M by M) arrays in WD must be positive
definite.""",
    (True, False): """At least one of the (1 by M) arrays starting
in WD(I,1,1), I = 1, ..., N, has a nonpositive
element.  When WD(1,1,1) is greater than zero,
and LDWD is greater than or equal to N, and
LD2WD is equal to 1, then each of the (1 by M)
arrays in WD must have only positive elements.""",
    (False, True): """The (M by M) array starting in WD(1,1,1) is
not positive definite.  When WD(1,1,1) is
greater than zero, and LDWD is equal to 1, and
LD2WD is greater than or equal to M, then the
(M by M) array in WD must be positive definite.""",
    (False, False): """The (1 by M) array starting in WD(1,1,1) has a
nonpositive element.  When WD(1,1,1) is greater
than zero, and LDWD is equal to 1, and LD2WD is
equal to 1, then the (1 by M) array in WD must
have only positive elements.""",
}
_FEW_WEIGHTS = "The number of nonzero arrays in array WE is\nless than NP."

_CROSSED_BOUNDS = """LOWER(K).GT.UPPER(K) for some K.  Adjust the
the bounds so that LOWER(K).LE.UPPER(K) holds
for all K."""
_OUTSIDE_BOUNDS = (
    "BETA(K).GT.UPPER(K) or BETA(K).LT.LOWER(K) \n"
    "for some K.  Adjust the bounds or BETA so \n"
    "that LOWER(K).LE.BETA(K).LE.UPPER(K) holds\n"
    "for all K."
)
_NARROW_BOUNDS = (
    "",
    "UPPER(K)-LOWER(K) .LT. 400*BETA(K)*EPSMAC  \n"
    "for some K and EPSMAC having the largest \n"
    "value such that 1+EPSMAC.NE.1.  This \n"
    "constraint on UPPER and LOWER is necessary\n"
    "for the calculation of NDIGIT.  Increase the\n"
    "range of the bounds or specify NDIGIT \n"
    "explicitly.",
    "UPPER(K)-LOWER(K) .LT. ABS(STEP) for some\n"
    "K where step is the step size for numeric\n"
    "derivatives.  Increase the bounds or supply\n"
    "an analytic jacobian.",
)

_STOPPED = {
    _info.STOPPED_AT_START: """from user supplied subroutine FCN when invoked using the
initial estimates of BETA and DELTA supplied by the
user.  The initial estimates must be adjusted to allow
proper evaluation of subroutine FCN before the
regression procedure can continue.""",
    _info.STOPPED_IN_NDIGIT: """from user supplied subroutine FCN.  This occurred during
the computation of the number of reliable digits in the
predicted values (F) returned from subroutine FCN, indi-
cating that changes in the initial estimates of BETA(K),
K=1,NP, as small as 2*BETA(K)*SQRT(MACHINE PRECISION),
where MACHINE PRECISION is defined as the smallest value
E such that 1+E>1 on the computer being used, prevent
subroutine FCN from being properly evaluated.  The
initial estimates must be adjusted to allow proper
evaluation of subroutine FCN during these computations
before the regression procedure can continue.""",
    _info.STOPPED_IN_CHECK: """from user supplied subroutine FCN.  This occurred during
the derivative checking procedure, indicating that
changes in the initial estimates of BETA(K), K=1,NP, as
small as MAX[BETA(K),1/SCLB(K)]*10**(-NETA/2), and/or
of DELTA(I,J), I=1,N and J=1,M, as small as
MAX[DELTA(I,J),1/SCLD(I,J)]*10**(-NETA/2), where NETA
is defined to be the number of reliable digits in
predicted values (F) returned from subroutine FCN,
prevent subroutine FCN from being properly evaluated.
the initial estimates must be adjusted to allow proper
evaluation of subroutine FCN during these computations
before the regression procedure can continue.""",
}


def error_report(info: int, problem: Problem | None) -> str:
    """`problem` is None if the arguments could not even be read."""
    if info in _STOPPED:
        *body, last = _STOPPED[info].splitlines()
        first = "\n\n Variable ISTOP has been returned with a nonzero value  "
        return lines(first, *(f" {line:56}" for line in body), f" {last}") + _CALL
    text = ""
    for message in filter(None, _messages(info, problem)):
        first, *rest = message.split("\n")
        text += lines("", f" ERROR :  {first}", *(line and " " * 10 + line for line in rest))
    return text + _CALL * (problem is not None and info < _info.WRONG_DERIVATIVES)


def _messages(info: int, problem: Problem | None) -> list[str]:
    if info >= _info.BAD_ARRAY_SIZE:
        bits = info - _info.BAD_ARRAY_SIZE
        names = [name for bit, name in enumerate(_info.SIZED_ARGUMENTS) if bits >> bit & 1]
        return [f"{name.upper()} has incorrect size. " for name in reversed(names)]
    if info == _info.NO_MEMORY:
        return ["WORK could not be allocated. "]
    kind, *flags = _info.digits(info)
    if kind * _info.FATAL == _info.BAD_BOUNDS:
        return [_CROSSED_BOUNDS * flags[0], _OUTSIDE_BOUNDS * flags[1], _NARROW_BOUNDS[flags[2]]]
    if kind * _info.FATAL == _info.MISSING_ARGUMENT:
        return [
            f"JOB requires the optional argument {name} and\n"
            f"{name} is not present or not associated." * flag
            for name, flag in zip(("DELTA", "WORK", "IWORK"), flags, strict=False)
        ]
    if kind * _info.FATAL == _info.BAD_VALUES and problem is not None:
        return _bad_values(problem, *flags)
    return [message * flag for message, flag in zip(_SIZES, flags, strict=True)]


def _bad_values(problem: Problem, steps: int, scales: int, we: int, wd: int) -> list[str]:
    def form(weights: Weights) -> tuple[bool, bool]:
        return weights.leading[0] == problem.n, weights.leading[1] == len(weights.values)

    return [
        _bad_table("SCLD", problem.scld) * (scales >= 2),
        _bad_vector("SCLB", " " * 10) * (scales % 2),
        _bad_table("STPD", problem.stpd) * (steps >= 2),
        _bad_vector("STPB", " ") * (steps % 2),
        ("", _BAD_WE[form(problem.we)], _FEW_WEIGHTS)[we],
        _BAD_WD[form(problem.wd)] * wd,
    ]


def _bad_vector(name: str, gap: str) -> str:
    return (
        f"{name}(K) is less than or equal to zero\nfor some K = 1, ..., NP.\n\n"
        f"all NP elements of{gap}{name} must be greater than zero."
    )


def _bad_table(name: str, values: Array | None) -> str:
    if values is not None and values.shape[1] > 1:
        i, rows, which, size = "I", "N", "I = 1, ..., N and ", "greater than or equal to N"
    else:
        i, rows, which, size = "1", "1", "", "equal to one"
    return (
        f"{name}({i},J) is less than or equal to zero\nfor some {which}J = 1, ..., M.\n\n"
        f"when {name}(1,1) is greater than zero\nand LD{name} is {size} then\n"
        f"each of the {rows} by M elements of\n{name} must be greater than zero."
    )

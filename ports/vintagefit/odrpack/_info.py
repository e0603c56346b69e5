"""The values of INFO, and what they mean in words."""

SUM_CONVERGED = 1
PARAMETERS_CONVERGED = 2
ITERATION_LIMIT = 4

# Added to the codes above.
RANK_DEFICIENT = 10
RANK_ZERO = 20
LAST_POINT_REJECTED = 100
DOUBTFUL_DERIVATIVES = 1000

FATAL = 10000
BAD_PROBLEM_SIZE = 10000
BAD_VALUES = 30000
WRONG_DERIVATIVES = 40000
FJACD_IN_OLS = 50300
STOPPED_IN_SEARCH = 51000
STOPPED_AT_START = 52000
STOPPED_IN_NDIGIT = 53000
STOPPED_IN_CHECK = 54000
NUMERICAL_ERROR = 60000
MISSING_ARGUMENT = 70000
NO_MEMORY = 80100
BAD_BOUNDS = 90000
TOO_NARROW_FOR_NDIGIT = 90010
TOO_NARROW_FOR_DIFFERENCES = 90020
BAD_ARRAY_SIZE = 100000

# Bit k of INFO - BAD_ARRAY_SIZE stands for the k-th of these.
SIZED_ARGUMENTS = (
    *("beta", "y", "x", "delta", "we", "wd", "ifixb", "ifixx"),
    *("stpb", "stpd", "sclb", "scld", "work", "iwork", "upper", "lower"),
)

_STOPS = {
    1: "the sum of squares converged",
    2: "the parameters converged",
    3: "the sum of squares and the parameters converged",
    4: "the iteration limit was reached",
}
_DOUBTS = {
    DOUBTFUL_DERIVATIVES: "the user's derivatives are questionable",
    LAST_POINT_REJECTED: "the model rejected the last point tried, so this may be no minimum",
    RANK_DEFICIENT: "the problem is not of full rank, and parameters were dropped",
    RANK_ZERO: "no parameter has any influence on the model",
}


class Halt(Exception):
    """Ends a fit with a fatal INFO. `odr` turns it into its result."""

    def __init__(self, info: int, reason: str) -> None:
        super().__init__(info, reason)
        self.info = info
        self.reason = reason


def halt_on(base: int, faults: dict[int, str]) -> None:
    """End the fit if there are faults. Their keys are added to `base` to give INFO."""
    if faults:
        raise Halt(base + sum(faults), "; ".join(faults.values()))


class OutOfTrials(Exception):
    """One iteration has tried as many steps as the original allows."""


class NotFinite(Exception):
    """A Jacobian or a step holds NaN or infinity, or the trust radius has underflowed."""


def digits(info: int) -> tuple[int, int, int, int, int]:
    """ABCDE, with everything above the fourth digit in A."""
    return info // 10000, info // 1000 % 10, info // 100 % 10, info // 10 % 10, info % 10


def stop_reason(info: int) -> str:
    """The words for an INFO that is not fatal."""
    if info in _STOPS:
        return _STOPS[info]
    _, b, c, d, stop = digits(info)
    doubts = [_DOUBTS[code] for code in (1000 * b, 100 * c, 10 * d) if code]
    return f"{_STOPS[stop]}, but {'; '.join(doubts)}"


def converged(info: int) -> bool:
    fatal, _, rejected, rank, stop = digits(info)
    return not fatal and not rejected and 10 * rank != RANK_ZERO and stop != ITERATION_LIMIT

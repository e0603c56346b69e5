"""The initial summary."""

from collections.abc import Callable

from vintagefit.odrpack._arrays import Array
from vintagefit.odrpack._info import digits
from vintagefit.odrpack._report._text import count, digit, es, figure, lines, origin, sums, title
from vintagefit.odrpack._search import Search


def initial_summary(search: Search, *, long: bool) -> str:
    problem = search.problem
    weighted = f"number with nonzero weight = {problem.weighted_observations:5d}"
    parts = [
        title("Initial summary", problem.job),
        "\n --- Problem Size:\n",
        count("N", problem.n, weighted),
        count("NQ", problem.q),
        count("M", problem.m),
        count("NP", problem.p, f"number unfixed = {len(problem.free):5d}"),
        "\n --- Control Values:\n",
        _job(search),
        count("NDIGIT", abs(problem.neta), origin(problem.neta)),
        figure("TAUFAC", problem.taufac),
        "\n --- Stopping Criteria:\n",
        figure("SSTOL", problem.sstol, "sum of squares stopping tolerance"),
        figure("PARTOL", problem.partol, "parameter stopping tolerance"),
        count("MAXIT", problem.maxit, "maximum number of iterations"),
        sums(problem, search.state.point, final=False),
    ]
    if long:
        parts += [_parameters(search), _variables(search), _responses(search)]
    return "".join(parts)


def _job(search: Search) -> str:
    job = search.problem.job
    a, b, c, d, e = digits(job.code)
    deltas = "initialized by user" if job.user_delta else "initialized to zero"
    source = "re-evaluated at the solution" if job.fresh_covariance else "from the last iteration"
    covariance = ["covariance matrix will not be computed."]
    if job.covariance:
        covariance = ["covariance matrix will be computed using", f"derivatives {source}."]
    derivatives = [f"estimated by {'central' if job.central else 'forward'} differences."]
    if job.user_derivatives:
        derivatives = [
            "supplied by user.",
            f"derivatives were {'not ' * (not job.checked)}checked.",
        ]
    if job.checked:
        derivatives += [f"results appear {'questionable' if _is_assessed(search) else 'correct'}."]
    method = ("explicit ODR", "implicit ODR", "explicit OLS")[min(e, 2)]
    return (
        lines(f"          JOB = {job.code:05d}", "              = ABCDE, where")
        + digit("A", a, "fit is a restart." if job.restart else "fit is not a restart.")
        + digit("B", b, f"deltas are {deltas if job.orthogonal else f'fixed at zero since E={e}'}.")
        + digit("C", c, *covariance)
        + digit("D", d, f"derivatives are {derivatives[0]}", *derivatives[1:])
        + digit("E", e, f"method is {method}.")
    )


def _is_assessed(search: Search) -> bool:
    return search.problem.job.checked and search.state.check.verdict >= 1


def _heading(search: Search, names: str, arguments: str, step: str) -> str:
    """Three lines, whose last column depends on where the derivatives come from."""
    if not search.problem.job.user_derivatives:
        last = ("Derivative", "Step Size", f"({step})")
    else:
        last = ("Derivative", "Assessment", "") if _is_assessed(search) else ("", "", "")
    starts = (names, " " * len(names), arguments.ljust(len(names)))
    return lines("", *(f"{start}{end:>14}" for start, end in zip(starts, last, strict=True)), "")


def _last_column(search: Search, column: int | None, step: float) -> str:
    if not search.problem.job.user_derivatives:
        return es(step, 14, 5)
    if column is None or not _is_assessed(search):
        return " " * 14
    worst = search.state.check.codes[column].max()
    return ("UNCHECKED" if worst < 0 else "QUESTIONABLE" if worst else "VERIFIED").rjust(14)


def _fixed(flag: object) -> str:
    return ("YES" if flag else "NO").rjust(9)


def _parameters(search: Search) -> str:
    problem = search.problem
    steps = problem.beta_steps(problem.job.central)
    names = "       Index   BETA(K)    Fixed     Scale   LOWER(K)   UPPER(K)"
    text = "\n --- Function Parameter Summary:\n"
    text += _heading(search, names, "         (K)            (IFIXB)    (SCLB)", "STPB")
    for k, value in enumerate(search.state.point.beta):
        text += f"{k + 1:12d}{es(value, 10, 2)}{_fixed(k not in problem.free)}"
        text += es(problem.beta_scale[k], 10, 2)
        text += es(problem.lower[k], 11, 2, "E3") + es(problem.upper[k], 11, 2, "E3")
        text += _last_column(search, k, steps[k]) + "\n"
    return text


def _first_and_last(values: Array, rest: Callable[[int, int], str]) -> str:
    """A row for the first and the last observation (0 and -1) of each column."""
    width = 1 if len(values) <= 9 else 2
    return " \n".join(
        "".join(
            f"{label},{j + 1:{width}d}".rjust(12) + f"{es(column[i], 12, 3)}{rest(j, i)}\n"
            for label, i in (("1", 0), ("N", -1))
        )
        for j, column in enumerate(values)
    )


def _variables(search: Search) -> str:
    problem = search.problem
    if not problem.job.orthogonal:
        heading = lines("", "       Index      X(I,J)", f"{'       (I,J)':24}", "")
        rows = _first_and_last(problem.x, lambda j, i: "")
        return f"\n --- Explanatory Variable Summary:\n{heading}{rows}"

    def rest(j: int, i: int) -> str:
        step = problem.delta_steps(problem.job.central)[j, i]
        return (
            es(search.state.point.delta[j, i], 12, 3)
            + _fixed(problem.fixed_x is not None and problem.fixed_x[j, i])
            + es(problem.delta_scale[j, i], 10, 2)
            + es(problem.wd.diagonal()[j, i], 10, 2)
            + _last_column(search, problem.p + j if i == 0 else None, step)
        )

    names = "       Index      X(I,J)  DELTA(I,J)    Fixed     Scale    Weight"
    arguments = "       (I,J)                          (IFIXX)    (SCLD)      (WD)"
    return (
        "\n --- Explanatory Variable and Delta Weight Summary:\n"
        + _heading(search, names, arguments, "STPD")
        + _first_and_last(problem.x, rest)
    )


def _responses(search: Search) -> str:
    y, weights = search.problem.y, search.problem.we.diagonal()
    if y is None:
        return ""
    return lines(
        "\n --- Response Variable and Epsilon Error Weight Summary:\n",
        "       Index      Y(I,L)      Weight",
        "       (I,L)                    (WE)\n",
    ) + _first_and_last(y, lambda j, i: es(weights[j, i], 12, 3) + "    ")

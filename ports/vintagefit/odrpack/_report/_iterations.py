"""The iteration report."""

from vintagefit.odrpack._problem import Job
from vintagefit.odrpack._report._text import es, lines, title
from vintagefit.odrpack._search import Outcome, Search

_BETA_COLUMNS = (
    "",
    "      BETA -------------->",
    "     Index           Value",
    "     -----           -----",
)


def _heading(job: Job, *, long: bool) -> str:
    a, b, c = ("Penalty", "Function", "Value") if job.implicit else ("", "Weighted", "Sum-of-Sqs")
    rows = (
        f"         Cum.{a:>13}    Act. Rel.   Pred. Rel.",
        f"  It.  No. FN{b:>13}   Sum-of-Sqs   Sum-of-Sqs              G-N",
        f" Num.   Evals{c:>13}    Reduction    Reduction  TAU/PNORM  Step",
        " ----  ------  -----------  -----------  -----------  ---------  ----",
    )
    table = lines(*(row + more * long for row, more in zip(rows, _BETA_COLUMNS, strict=True)))
    return f"{title('Iteration reports', job)}\n\n{table}" + "\n" * (not job.implicit)


def iteration_report(search: Search, outcome: Outcome, penalty: float | None, *, long: bool) -> str:
    """`penalty` is that of the last iteration that was printed; None before the first."""
    problem, state = search.problem, search.state
    before = _heading(problem.job, long=long) if penalty is None else ""
    if problem.job.implicit and problem.penalty != penalty:
        before += f"\n Penalty Parameter Value = {es(problem.penalty, 10, 1)}\n"
    text = f"{state.niter:5d}{search.model.nfev:8d}{es(state.point.norm**2, 13, 5)}"
    text += es(outcome.actual, 13, 4) + es(outcome.predicted, 13, 4)
    text += es(state.tau / state.pnorm if state.pnorm else 0.0, 11, 3)
    text += "    NO" if state.alpha else "   YES"
    if not long:
        return f"{before}{text}       \n"
    rows = []
    for start in range(0, problem.p, 3):
        values = state.point.beta[start : start + 3]
        span = f"{start + 1:3d}" + (f" To{start + len(values):3d}" if len(values) > 1 else "")
        rows.append(f"{text:69}{span:>10}" + "".join(es(value, 16, 8) for value in values))
        text = ""
    return before + lines(*rows)

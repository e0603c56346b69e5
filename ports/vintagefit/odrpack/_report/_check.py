"""The derivative checking report."""

from vintagefit.odrpack._checker._claims import Code
from vintagefit.odrpack._model import Model
from vintagefit.odrpack._problem import Problem
from vintagefit.odrpack._report._text import es, lines, origin, title
from vintagefit.odrpack._state import Check

_BOTH = "User supplied and finite difference derivatives"
_ONE_ZERO = "results are questionable because one is identically zero"
_DOUBTED = "finite difference derivative is questionable because"
_NOTES = {
    Code.BOTH_ZERO: (f"{_BOTH} agree, but", "results are questionable because both are zero."),
    Code.NEARLY_ZERO: (
        f"{_BOTH} agree, but",
        _ONE_ZERO,
        "and the other is only approximately zero.",
    ),
    Code.ONE_ZERO: (f"{_BOTH} disagree, but", _ONE_ZERO, "and the other is not."),
    Code.CURVED_OR_BADLY_SCALED: (
        f"{_BOTH} disagree, but",
        f"{_DOUBTED} either",
        "the ratio of relative curvature to relative slope is too high",
        "or the scale is wrong.",
    ),
    Code.CURVED: (
        f"{_BOTH} disagree, but",
        f"{_DOUBTED} the",
        "ratio of relative curvature to relative slope is too high.",
    ),
    Code.TWO_DIGITS: (f"{_BOTH} disagree, but", "have at least 2 digits in common."),
    Code.WRONG: (
        f"{_BOTH} disagree, and",
        "have fewer than 2 digits in common.  derivative checking must",
        "be turned off in order to proceed.",
    ),
    Code.NO_ROOM_TO_EXPLAIN: (
        f"{_BOTH} disagree, and",
        "bound constraints are too small to calculate further",
        "information.",
    ),
    Code.NO_ROOM_TO_CHECK: ("Bound constraints too small to check derivative.",),
}
_COLUMNS = lines(
    f"{'User':>35}{'':31}",
    "                           Supplied     Relative    Derivative ",
    "        Derivative WRT        Value   Difference    Assessment \n",
)


def check_report(problem: Problem, model: Model, check: Check) -> str:
    row = problem.row
    names = [f"BETA({k + 1:3d})" for k in range(problem.p)]
    names += [f"DELTA({row + 1:2d},{j + 1:2d})" for j in range(problem.m)] * problem.job.orthogonal
    text = f"\n{title('Derivative checking report', problem.job)}\n"
    for response in range(problem.q):
        text += f"\n     For response {response + 1:2d} of observation {row + 1:5d}\n\n{_COLUMNS}"
        claims = [*model.fjacb[response, :, row], *model.fjacd[response, :, row]]
        for c, name in enumerate(names):
            verdict = _verdict(check.codes[c, response], claims[c], check.differences[c, response])
            text += f"{name:>22}{verdict}\n"
    text += _notes(problem, check) + lines(
        f"\n     Number of reliable digits in function results       {abs(problem.neta):5d}",
        f"        ({origin(problem.neta)})",
        "\n     Number of digits of agreement required between      ",
        "     user supplied and finite difference derivative for  ",
        f"     user supplied derivative to be considered verified  {check.digits:5d}",
        f"\n     Row number at which derivatives were checked        {row + 1:5d}",
        "\n       -values of the explanatory variables at this row\n",
    )
    for j, value in enumerate(model.xplusd[:, row], 1):
        text += f"          X({row + 1:2d},{j:2d}){es(value, 17, 8)}\n"
    return text


def _verdict(code: int, claim: float, difference: float) -> str:
    if code == Code.UNCHECKED:
        return "       ---          ---       Unchecked"
    if code == Code.NO_ROOM_TO_CHECK:
        return f"{'':30}Small bounds (see note {code})"
    figures = es(claim, 13, 2) + ("" if code == Code.NO_ROOM_TO_EXPLAIN else es(difference, 13, 2))
    words = f"Questionable (see note {code})" if code else "Verified"
    return f"{figures:29}{'*' if code == Code.WRONG else ' '}{words}"


def _notes(problem: Problem, check: Check) -> str:
    groups = (
        (check.beta_verdict, check.codes[: problem.p]),
        (check.delta_verdict, check.codes[problem.p :]),
    )
    used = {int(code) for verdict, codes in groups if verdict >= 1 for code in codes.flat}
    notes = [
        f"\n      ({int(code)}) " + "\n          ".join(note) + "\n"
        for code, note in _NOTES.items()
        if code in used
    ]
    return "\n     NOTES:\n" + "".join(notes) if notes else ""

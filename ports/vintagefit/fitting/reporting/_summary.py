"""The printed summary of one fit, and of several side by side."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

from vintagefit.fitting.reporting._record import Estimate, Record
from vintagefit.fitting.searching._methods import METHODS

_STRONG_CORRELATION = 0.99
_MOST_CORRELATIONS = 3


def summary(result: Record) -> str:
    heading = f"{_rows(result)}, by {METHODS[result.method].title}"
    lines = [result.model, heading, "", *_estimates(result), ""]
    kind = "Residual" if result.y_error is None and not result.delta else "Weighted residual"
    scatter = f" (residual sd {math.sqrt(result.rss / result.dof):.4g})" if result.dof else ""
    freedom = _count(result.dof, "degree") + " of freedom"
    lines.append(f"{kind} sum of squares: {result.rss:.7g} on {freedom}{scatter}")
    return "\n".join([*lines, *_remarks(result), _ending(result)])


def side_by_side(fits: Mapping[str, Record], refused: Mapping[str, str]) -> str:
    results = list(fits.values())
    first = results[0]
    rows = [["", *fits]]
    for name, estimate in first.parameters.items():
        estimates = [result.parameters[name] for result in results]
        rows.append([name, *(_figure(each.value, each.sd, 7) for each in estimates)])
        rows.append(
            ["  std. error", *(_error(each) + " (on bound)" * each.on_bound for each in estimates)]
        )
        if not estimate.fixed:
            rows.append(
                [f"  {_percent(first)} from", *(_figure(e.lower, e.sd, 5) for e in estimates)]
            )
            rows.append(
                ["  to".rjust(len(rows[-1][0])), *(_figure(e.upper, e.sd, 5) for e in estimates)]
            )
    rows.append(["sum of squares", *(f"{result.rss:.7g}" for result in results)])
    rows.append(["iterations", *(str(result.iterations) for result in results)])
    rows.append(["evaluations", *(str(result.evaluations) for result in results)])
    rows.append(["converged", *("yes" if result.converged else "NO" for result in results)])
    lines = [first.model, _rows(first), "", *_table(rows), ""]
    if regional := next((result for result in results if result.region), None):
        lines += ["Least squares with exact x:", *_estimates(regional), ""]
    lines += [f"{name}: {_ending(result)}" for name, result in fits.items()]
    lines += [f"{name}: Not run: {reason}." for name, reason in refused.items()]
    if "odr" in fits and len(fits) > 1:
        lines.append("odr allows for errors in x too (taken as 1), so it minimizes another sum.")
    return "\n".join([*lines, _convention(first)])


def _estimates(result: Record) -> list[str]:
    region, percent = result.region, _percent(result)
    rows = [["parameter", "estimate", "std. error", f"{percent} interval"]]
    rows[0] += [f"Beale's {percent} limits", ""] if region else [""]
    for name, each in result.parameters.items():
        row = [name, _figure(each.value, each.sd, 7), _error(each)]
        row.append(_span(each.lower, each.upper, each.sd) if 0 <= each.sd < math.inf else "")
        if region and not each.fixed:
            k = region.names.index(name)
            row.append(_span(region.lower[k], region.upper[k], each.sd))
        row = row[:3] if each.fixed else [*row, "on its bound" * each.on_bound]
        rows.append(row + [""] * (len(rows[0]) - len(row)))
    return _table(rows)


def _remarks(result: Record) -> Iterator[str]:
    names, matrix = list(result.parameters), result.correlation
    pairs = [(matrix[j, k], names[j], names[k]) for j, k in combinations(range(len(names)), 2)]
    strong = sorted((p for p in pairs if abs(p[0]) > _STRONG_CORRELATION), key=lambda p: -abs(p[0]))
    if strong:
        listed = [f"{a} and {b} ({r:.4f})" for r, a, b in strong[:_MOST_CORRELATIONS]]
        more = ", ..." if len(strong) > _MOST_CORRELATIONS else ""
        yield f"Strongly correlated: {', '.join(listed)}{more}"
    if result.delta:
        units = [name for name, errors in result.x_error.items() if (errors == 1).all()]
        if units := [result.response] * (result.y_error is None) + units:
            yield f"The errors of {', '.join(units)} are taken as 1."
    yield _convention(result)


def _convention(result: Record) -> str:
    if result.absolute_errors:
        return "Standard errors are linearized, with the stated errors taken as absolute."
    if not result.dof:
        return "With no more rows than parameters there are no standard errors."
    return "Standard errors are linearized, and scaled by the residual variance."


def _ending(result: Record) -> str:
    state = "Converged" if result.converged else "DID NOT CONVERGE"
    return f"{state} after {_count(result.iterations, 'iteration')}: {result.message}."


def _rows(result: Record) -> str:
    return f"{_count(len(result.y), 'row')} of {result.source}"


def _percent(result: Record) -> str:
    return f"{100 * result.level:g}%"


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def _error(estimate: Estimate) -> str:
    if estimate.fixed:
        return "fixed"
    return {"nan": "none", "inf": "undetermined"}.get(text := f"{estimate.sd:.4g}", text)


def _span(lower: float, upper: float, sd: float) -> str:
    return " to ".join("open" if math.isinf(v) else _figure(v, sd, 5) for v in (lower, upper))


def _figure(value: float, sd: float, digits: int) -> str:
    """With more digits where they are needed to show a change of a tenth of `sd`."""
    if not math.isfinite(value):
        return ""
    if 0 < sd < abs(value):
        digits = min(max(digits, 2 + math.ceil(math.log10(abs(value)) - math.log10(sd))), 12)
    return f"{value:#.{digits}g}".rstrip(".") if sd and value else f"{value:.{digits}g}"


def _table(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "   ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]).rstrip()
        for name, *cells in rows
    ]

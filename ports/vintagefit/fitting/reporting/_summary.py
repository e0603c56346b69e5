"""The printed summary of one fit, and of several side by side."""

import math
from collections.abc import Collection, Iterator, Mapping
from itertools import combinations

from vintagefit.fitting.reporting._engines import title, work
from vintagefit.fitting.reporting._record import Record
from vintagefit.fitting.reporting._text import Page, error, figure, percent, span
from vintagefit_legacy.host.messages import counted

_STRONG_CORRELATION = 0.99
_MOST_CORRELATIONS = 3


def summary(result: Record) -> Page:
    heading = f"{_rows(result)}, by {title([result])}"
    lines: Page = [result.model, heading, "", estimates(result), "", *goodness(result)]
    return [*lines, *_remarks(result), *work([result]), _ending(result), *_warnings(result)]


def goodness(result: Record) -> Iterator[str]:
    kind = "Residual" if result.y_error is None and not result.delta else "Weighted residual"
    scatter = f" (residual sd {math.sqrt(result._variance):.4g})" if result.dof else ""
    freedom = counted(result.dof, "degree") + " of freedom"
    yield f"{kind} sum of squares: {result._totals.rss:.7g} on {freedom}{scatter}"
    figures = {"R-squared": (result.r_squared, 6), "AIC": (result.aic, 6)}
    if result._whole:
        del figures["R-squared"]
    if result.reduced_chi_squared is not None and result.p_value is not None:
        figures |= {
            "reduced chi-squared" + " (MSWD)" * (result.error_correlation is not None): (
                result.reduced_chi_squared,
                4,
            ),
            "p-value": (result.p_value, 3),
        }
    if shown := [
        f"{name} {v:.{digits}g}" for name, (v, digits) in figures.items() if math.isfinite(v)
    ]:
        yield ", ".join(shown)


def side_by_side(fits: Mapping[str, Record], refused: Mapping[str, str]) -> Page:
    results = list(fits.values())
    first = results[0]
    rows = [["", *fits]]
    for name, estimate in (first.parameters | first.derived).items():
        abreast = [(result.parameters | result.derived)[name] for result in results]
        rows.append([name, *(figure(each.value, each.sd, 7) for each in abreast)])
        rows.append(
            ["  std. error", *(error(each) + " (on bound)" * each.on_bound for each in abreast)]
        )
        if not estimate.fixed:
            rows.append(
                [f"  {percent(first.level)} from", *(figure(e.lower, e.sd, 5) for e in abreast)]
            )
            rows.append(
                ["  to".rjust(len(rows[-1][0])), *(figure(e.upper, e.sd, 5) for e in abreast)]
            )
        if name in (first.profile or ()):
            limits = (span(*(r.profile or {})[name], estimate.sd) for r in results)
            rows.append(["  profile", *limits])
    rows.append(["sum of squares", *(f"{result.rss:.7g}" for result in results)])
    rows.append(["iterations", *(str(result.iterations) for result in results)])
    rows.append(["evaluations", *(str(result.evaluations) for result in results)])
    rows.append(["began at the minimum", *("yes" if r.began_at_minimum else "no" for r in results)])
    rows.append(["converged", *("yes" if result.converged else "NO" for result in results)])
    lines: Page = [first.model, _rows(first), "", rows, ""]
    if regional := next((result for result in results if result.region), None):
        lines += ["Least squares with exact x:", estimates(regional), ""]
    lines += [f"{name}: {_ending(result)}" for name, result in fits.items()]
    lines += [f"{name}: Not run: {reason}." for name, reason in refused.items()]
    if "odr" in fits and len(fits) > 1:
        lines.append("odr allows for errors in x too (taken as 1), so it minimizes another sum.")
    if first.found_starts and first.began_at_minimum:
        lines.append(
            "vintagefit's own search found the minimum, and the methods only confirm it. "
            "To compare them, give start values."
        )
    doubts = dict.fromkeys(line for result in results for line in _warnings(result))
    return [*lines, *_origins(first), convention(first), *doubts]


def estimates(result: Record, only: Collection[str] | None = None) -> list[list[str]]:
    limits, level = other_limits(result), percent(result.level)
    rows = [["parameter", "estimate", "std. error", f"{level} interval", *limits, ""]]
    for name, each in (result.parameters | result.derived).items():
        if only is not None and name not in only:
            continue
        row = [name, figure(each.value, each.sd, 7), error(each)]
        row.append(span(each.lower, each.upper, each.sd) if 0 <= each.sd < math.inf else "")
        row += [span(*own[name], each.sd) if name in own else "" for own in limits.values()]
        row = row[:3] if each.fixed else [*row, "on its bound" * each.on_bound]
        rows.append(row + [""] * (len(rows[0]) - len(row)))
        rows[-1][-1] += "derived" * (name in result.derived)
    return rows


def other_limits(result: Record) -> dict[str, dict[str, tuple[float, float]]]:
    """Those beside the linearized ones, by their heading."""
    level = percent(result.level)
    found = {f"{level} profile interval": result.profile, f"Beale's {level} limits": result._limits}
    return {heading: limits for heading, limits in found.items() if limits}


def _origins(result: Record) -> Iterator[str]:
    yield from result._notes
    if found := result.found_starts:
        yield "Start values found: " + ", ".join(
            f"{name}={figure(v, result.parameters[name].sd, 4)}" for name, v in found.items()
        )


def _warnings(result: Record) -> list[str]:
    return [f"Warning: {doubt}." for doubt in result.warnings]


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
        if units := [result.response] * (result.y_error is None and result.response != "0") + units:
            yield f"The errors of {', '.join(units)} are taken as 1."
    yield from _origins(result)
    yield convention(result)


def convention(result: Record) -> str:
    if result.absolute_errors:
        return "Standard errors are linearized, with the stated errors taken as absolute."
    if not result.dof:
        return "With no more rows than parameters there are no standard errors."
    return "Standard errors are linearized, and scaled by the residual variance."


def _ending(result: Record) -> str:
    state = "Converged" if result.converged else "DID NOT CONVERGE"
    return f"{state} after {counted(result.iterations, 'iteration')}: {result.message}."


def _rows(result: Record) -> str:
    text = rows_of(result._rows, result.source, result.omitted)
    if result.responses is None:
        return text
    return f"{counted(len(result.y), 'observation')} of {result.response} in {text}"


def rows_of(rows: int, source: str, omitted: int) -> str:
    gaps = (
        f" ({counted(omitted, 'row')} with gaps left out)"
        if omitted > 1
        else " (1 row with a gap left out)"
    )
    return f"{counted(rows, 'row')} of {source}{gaps * bool(omitted)}"

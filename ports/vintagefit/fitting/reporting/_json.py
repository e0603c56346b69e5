"""A fit as plain values, for JSON."""

import math
from typing import Any

from vintagefit.fitting.reporting._record import Record

_PLAIN_FIELDS = (
    *("converged", "message", "method", "model", "rss", "dof", "level", "absolute_errors"),
    *("iterations", "evaluations", "r_squared", "aic", "reduced_chi_squared", "p_value"),
    *("omitted", "found_starts", "warnings", "engines", "began_at_minimum"),
)


def record_of(result: Record) -> dict[str, Any]:
    parameters = {name: dict(vars(each)) for name, each in result.parameters.items()}
    record: dict[str, Any] = {"parameters": parameters}
    record["derived"] = {name: vars(each) for name, each in result.derived.items()}
    record |= {name: getattr(result, name) for name in _PLAIN_FIELDS}
    record |= {"rows": result._rows, "observations": len(result.y), "notes": result._notes}
    record["covariance"] = result.covariance.tolist()
    for name, (lower, upper) in (result.profile or {}).items():
        parameters[name] |= {"profile_lower": lower, "profile_upper": upper}
    if result.region:
        record["region_threshold"] = result.region.threshold
        for name, (lower, upper) in result._limits.items():
            parameters[name] |= {"region_lower": lower, "region_upper": upper}
    if result.listing is not None:
        record["listing"] = result.listing
    return {key: strict(value) for key, value in record.items()}


def strict(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: strict(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [strict(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value

"""Results that an earlier release pickled."""

import math
from typing import Any

from vintagefit.fitting.models._formula import FormulaModel
from vintagefit.fitting.posing._columns import Column
from vintagefit.fitting.reporting._curve import Curve
from vintagefit.formulas._parser import parse
from vintagefit.tables._names import matches


def current_fields(state: dict[str, Any]) -> dict[str, Any]:
    """Those that hold a formula's text in place of a curve gain the fields that they lack."""
    if "_curve" in state:
        return state
    state = dict(state)
    text, _ = state.pop("_formula"), state.pop("_function", None)
    headings, model = list(state["x"]), None
    columns = [Column(heading, heading, j) for j, heading in enumerate(headings)]
    if text is not None:
        right, parameters = parse(text).right, tuple(state["parameters"])
        rows = {name: matches(name, headings)[0] for name in right.names if name not in parameters}
        model = FormulaModel((right,), parameters, rows)
        for name, j in rows.items():
            columns[j] = Column(name, headings[j], j)
    unbounded = ((-math.inf, math.inf),) * len(state["parameters"])
    return state | {
        "responses": None,
        "r_squared": math.nan,
        "omitted": 0,
        "derived": {},
        "found_starts": {},
        "warnings": (),
        "_rows": len(state["y"]),
        "_notes": (),
        "_curve": Curve(model, tuple(columns), (state["response"],), unbounded),
        "_whole": None,
        "_label": None,
    }

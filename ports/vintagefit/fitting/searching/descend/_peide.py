"""One call of PEIDE, with exact Jacobians from the model's text.

PEIDE observes bare components without weights. So a response that is a formula of the states, or
has a stated error, becomes one more component, whose equation follows by the chain rule.
"""

import io
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from vintagefit.fitting._types import Array, Indices
from vintagefit.fitting.models._differential import DifferentialModel
from vintagefit.fitting.models._lsoda import Function
from vintagefit.fitting.models._switches import time_switches
from vintagefit.fitting.posing._problem import Problem
from vintagefit.fitting.searching.descend._program_call import Call, Stop
from vintagefit.formulas._code import scalar_code
from vintagefit.formulas._graph import Graph

_MOST_ADDED = 100
_DYDP_ROW = 6  # of the array that call_ystart fills
_INTEGRATIONS = 60  # in one call


def peide_refusal(problem: Problem) -> str | None:
    model = problem.model
    if not isinstance(model, DifferentialModel):
        return "peide needs differential equations, such as dy/dt = -k*y"
    if model.system.doses or time_switches(model.system):
        return "peide knows no doses, and may step over a switch in time; they need the method ols"
    if len(_kinds(problem)[0]) > _MOST_ADDED:
        return f"peide takes at most {_MOST_ADDED} different stated errors; use the method ols"
    return None


def _kinds(problem: Problem) -> tuple[Array, Indices]:
    """The distinct rows of error, response and columns other than the time; and whose is which."""
    errors = np.ones(len(problem.y)) if problem.y_error is None else problem.y_error
    columns = problem.x[1 : len(problem.about.x_names)]
    kinds, which = np.unique(
        np.vstack([errors, problem.whose, columns]).T, axis=0, return_inverse=True
    )
    return kinds, which.ravel()


def call_peide(call: Call) -> Stop:
    from vintagefit.peide._program import Settings, run_program
    from vintagefit.peide._user_model import UserModel

    problem, beta = call.problem, call.point.beta
    wanted = problem.parameters.wanted
    # MARQUARDT damps all parameters alike, so after a failure they are given the size 1.
    units = problem.parameters.sizes(beta)[wanted] if call.attempt else np.ones(len(wanted))
    names, components = _program(problem, beta, units, call.tick)
    order = np.argsort(problem.x[0], kind="stable")
    columns = [problem.x[0, order], components[order] + 1.0, problem.weigh(problem.y)[order]]
    settings = Settings(
        min_step=1e-12,
        local_error=max(problem.model.noise, 1e-10),
        rel_tol=1e-9,
        abs_tol=1e-10 * float(np.abs(columns[2]).max()),
        max_integrations=max(min(call.iterations, _INTEGRATIONS), 2),
        lambda0=1e-2 if call.attempt < 2 else 1e-6,
        mend_jacobian=True,
        check=False,
    )
    try:
        result = run_program(
            UserModel("the model", names), columns, str, settings, call.listing or io.StringIO()
        )
    except ValueError as error:  # an initial value that is undefined at a trial point
        return Stop(beta, None, 1, str(error))
    problem.calls += result.integrations

    def whole(par: Array) -> Array:
        found = np.tile(beta, (*par.shape[:-1], 1))
        found[..., wanted] = par * units
        return found

    reason = result.message[:1].lower() + result.message[1:].rstrip(".")
    reason = reason.partition(";")[0]  # its advice is on settings that `fit` does not have
    path = result.path and replace(result.path, points=whole(result.path.points))
    iterations = max(int(path.iterations[-1]), 1) if path else 1
    return Stop(whole(result.par), None, iterations, reason, path)


def _program(
    problem: Problem, beta: Array, units: Array, tick: Callable[[], None]
) -> tuple[dict[str, Any], Array]:
    """What a model file of `vintagefit peide` would define, and each observation's component."""
    model, wanted = problem.model, problem.parameters.wanted
    assert isinstance(model, DifferentialModel)
    system, graph = model.system, Graph()
    states, varied = system.states, [model.parameters[k] for k in wanted]
    constants = {
        name: float(problem.x[j, 0]) for name, j in model.rows.items() if name != system.time
    }
    constants |= zip(model.parameters, beta.tolist(), strict=True)
    rates = [graph.add(rate) for rate in system.rates]
    initial = [graph.add(value) for value in system.initial]
    kinds, which = _kinds(problem)
    components = []
    for error, k, *columns in kinds:
        output = model.outputs[int(k)].with_numbers(
            {n: columns[j - 1] for n, j in model.rows.items() if j}
        )
        if error == 1 and output.program[0] in states and len(output.program) == 1:
            components.append(states.index(output.names[0]))
            continue
        components.append(len(rates))
        weight, node = graph.number(1 / error), graph.add(output)
        along = graph.dot(
            (graph.slope(node, state), rate) for state, rate in zip(states, rates, strict=False)
        )
        rates.append(graph.dot([(weight, along), (weight, graph.slope(node, system.time))]))
        at_first = output.substitute(dict(zip(states, system.initial, strict=True)))
        initial.append(graph.dot([(weight, graph.add(at_first))]))
    n, origin = len(rates), float(system.origin.evaluate(constants))

    def procedure(nodes: Sequence[int], scale: Array | float = 1.0) -> Callable[..., None]:
        code = scalar_code(graph, nodes, list(constants), system.time, states)
        bound: dict[bytes, Function] = {}

        def fill(par: Array, y: Array, t: float, result: Array) -> None:
            if (key := par.tobytes()) not in bound:
                values = constants | dict(zip(varied, (par * units).tolist(), strict=True))
                bound.clear()
                bound[key] = Function(code, list(values.values()))
            result[...] = bound[key](t, np.asarray(y)[: len(states)]).reshape(result.shape) * scale

        return fill

    first = procedure(initial)
    first_slopes = procedure(
        [graph.slope(v, name) for name in varied for v in initial], units[:, np.newaxis]
    )
    sizes = np.zeros(n)
    np.maximum.at(sizes, np.array(components)[which], np.abs(problem.weigh(problem.y)))

    def call_ystart(par: Array, y: Array, ymax: Array) -> None:
        tick()
        rows = np.asarray(y).reshape(-1, n)
        first(par, rows[1], origin, rows[0])
        first_slopes(par, rows[1], origin, rows[_DYDP_ROW:])
        # The error bound is relative to ymax, which grows with y; so it starts low.
        known = np.where(rows[0] != 0, np.abs(rows[0]), 1e-2 * sizes)
        ymax[:] = np.where(known > 0, known, 1e-2 * known[known > 0].min(initial=1.0))

    by_states = [*states, *range(len(states), n)]
    names = {
        "PAR": beta[wanted] / units,
        "N": n,
        "T0": origin,
        "call_ystart": call_ystart,
        "deriv": procedure(rates),
        "jac_dfdy": procedure([graph.slope(rate, state) for rate in rates for state in by_states]),
        "jac_dfdp": procedure(
            [graph.slope(rate, name) for rate in rates for name in varied], units
        ),
    }
    return names, np.array(components)[which]

"""Values that follow from the parameters, such as a half-life, with their errors to first order."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from vintagefit.fitting._types import Array
from vintagefit.fitting.posing._parameters import Parameters
from vintagefit.formulas._expression import Expression
from vintagefit.formulas._parser import parse_expression
from vintagefit.formulas._statements import named_expressions

Derive: TypeAlias = str | Iterable[str] | Mapping[str, str]
_MOST_STEPS = 100_000


def parse_derived(derive: Derive | None, parameters: Sequence[str]) -> dict[str, Expression]:
    """Each as a formula of the parameters alone. It may use those before it."""
    derived: dict[str, Expression] = {}
    for name, text in _pairs(derive):
        if name in parameters or name in derived:
            raise ValueError(f"the derived value {name} needs a name that is not taken")
        try:
            expression = parse_expression(text).substitute(derived)
        except ValueError as error:
            raise ValueError(f"the derived value {name}: {error}") from None
        if unknown := [each for each in expression.names if each not in parameters]:
            raise ValueError(
                f"the derived value {name} uses {unknown[0]!r}, which is no parameter; "
                f"the parameters are {', '.join(parameters)}"
            )
        if len(expression.program) > _MOST_STEPS:
            raise ValueError(f"the derived value {name} has over {_MOST_STEPS} terms; simplify it")
        derived[name] = expression
    return derived


def _pairs(derive: Derive | None) -> Iterable[tuple[str, str]]:
    if isinstance(derive, Mapping):
        yield from derive.items()
        return
    for text in [derive] if isinstance(derive, str) else derive or ():
        if not (found := named_expressions(text)):
            parse_expression(text.rpartition("=")[2])  # which may name a mistake
            raise ValueError(f'a derived value is written like "half = ln(2)/k", not {text!r:.60}')
        yield from found.items()


def propagate(
    expression: Expression, known: Parameters, beta: Array, covariance: Array
) -> tuple[Array, Array, bool]:
    """For each row of `beta` the value and its standard error, and whether it is fixed."""
    wanted = [k for k in known.wanted if known.names[k] in expression.names]
    values, slopes = expression.expand(
        dict(zip(known.names, beta.T, strict=True)), [known.names[k] for k in wanted]
    )
    if not wanted:
        return values + np.zeros(len(beta)), np.zeros(len(beta)), True
    block = covariance[:, wanted][:, :, wanted]
    lost = np.isinf(block).any(axis=(1, 2))
    variance = np.maximum(np.einsum("ik,kij,jk->k", slopes, block, slopes), 0.0)
    return values, np.where(lost, np.inf, np.sqrt(variance)), False

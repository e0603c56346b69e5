"""Which arguments of a Python function are parameters, and which are columns."""

import inspect
import numbers
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import dropwhile
from typing import Any

import numpy as np

from vintagefit.fitting.models._function import FunctionModel, Source
from vintagefit.fitting.posing._binding import Binding
from vintagefit.fitting.posing._columns import Column, Quantity
from vintagefit.fitting.posing._parameters import known
from vintagefit.fitting.posing._responses import Response
from vintagefit.tables._table import Table

_Argument = inspect.Parameter
_POSITIONAL = (_Argument.POSITIONAL_ONLY, _Argument.POSITIONAL_OR_KEYWORD)
_STARRED = (_Argument.VAR_POSITIONAL, _Argument.VAR_KEYWORD)


class Signature:
    """A function's arguments, read as `curve_fit` and lmfit read them.

    The first is explanatory. So is any other that is not a parameter and has no default.
    """

    def __init__(self, function: Callable[..., Any], table: Table, x: Sequence[str]) -> None:
        try:
            arguments = list(inspect.signature(function).parameters.values())
        except ValueError:
            raise TypeError("the model's arguments cannot be read; wrap it in a def") from None
        if not arguments or arguments[0].kind not in _POSITIONAL:
            raise TypeError("the model's first argument must be for x, as in f(x, a, b)")
        self.function, self.table, self.x = function, table, x
        self.name = getattr(function, "__name__", "f").replace("<lambda>", "f")
        self.arguments = [each for each in arguments if each.kind not in _STARRED]
        self.starred = {each.kind for each in arguments if each.kind in _STARRED}

    def name_start(self, start: Any, held: Mapping[str, float | None]) -> dict[str, Any]:
        """The start values by name, from a mapping, a sequence or the function's defaults."""
        if hasattr(start, "items"):
            return dict(start.items())
        rest = self.arguments[1:]
        if start is None:
            columns = [name for name in self.x or self.table.names if name not in held]
            rest = list(dropwhile(lambda each: each.name in columns, rest))
            defaults = {a.name: 1.0 if a.default is a.empty else a.default for a in rest}
            real = {name: v for name, v in defaults.items() if isinstance(v, numbers.Real)}
            return {name: v for name, v in real.items() if not isinstance(v, bool)}
        values = np.ravel(start).tolist()
        rest = [each for each in rest if each.kind in _POSITIONAL]
        if len(values) < len(rest):
            rest = [each for each in rest if held.get(each.name) is None]
        # Where the values do not suffice, the first arguments must be explanatory.
        surplus = sum(each.default is each.empty for each in rest) - len(values)
        names = [each.name for each in rest[max(surplus, 0) :]]
        if _Argument.VAR_POSITIONAL in self.starred:
            names += [f"p{k + 1}" for k in range(len(names), len(values))]
        if len(values) > len(names):
            raise ValueError(
                f"start has {len(values)} values, but {known(names)}; the function takes x "
                "first and then each parameter by itself, as in f(x, a, b)"
            )
        return dict(zip(names, values, strict=False))

    def bind(self, parameters: list[str], y: str | None, spoken_for: Collection[str]) -> Binding:
        first, *rest = self.arguments
        if first.name in parameters:
            raise ValueError(f"{first.name}, the model's first argument, is x and not a parameter")
        needy = [a.name for a in rest if a.name not in parameters and a.default is a.empty]
        explanatory = [first.name, *needy]
        table = self.table
        response = None if y is None else Quantity.over(table, y)
        if response is None and "y" in table and "y" not in (self.x or explanatory):
            response = Quantity.over(table, "y")
        taken = [table.index(name) for name in spoken_for if name in table]
        taken += [] if response is None else [each.index for each in response.columns.values()]
        indices = self._columns(explanatory, parameters, taken)
        if response is None:
            response = Quantity.of(Column.find(table, self._only_column([*taken, *indices], "y")))
        columns = [Column.find(table, j) for j in indices]

        sources: dict[str, Source] = {name: ("beta", k) for k, name in enumerate(parameters)}
        sources |= {name: ("x", j) for j, name in enumerate(explanatory)}
        if len(columns) > len(explanatory):
            sources[first.name] = ("x", slice(None))
        shown = ", ".join([*(column.heading for column in columns), *parameters])
        text, title = f"{response.title} = {self.name}({shown})", response.title
        responses = [Response(title, title, response)]
        return Binding(text, self._model(sources), tuple(parameters), columns, responses)

    def _columns(self, names: list[str], parameters: Sequence[str], taken: list[int]) -> list[int]:
        table = self.table
        leading = names == [argument.name for argument in self.arguments[: len(names)]]
        if self.x and leading and len(names) in (1, len(self.x)):
            return [table.index(name) for name in self.x]
        if not self.x and len(names) == 1 and names[0] not in table:
            return [self._only_column(taken, "x")]
        for name in names[1:]:
            if self.x or name not in table:
                raise ValueError(
                    f"the model's argument {name!r} needs a start value, or a column in "
                    f"{table.source}; {table.describe_columns()}; {known(parameters)}"
                )
        return [table.index(name) for name in names]

    def _only_column(self, taken: list[int], role: str) -> int:
        left = [j for j in range(len(self.table.names)) if j not in taken]
        if len(left) != 1:
            request = f"say with {role}= which column of {self.table.source} is {role}"
            raise ValueError(f"{request}; {self.table.describe_columns()}")
        return left[0]

    def _model(self, sources: Mapping[str, Source]) -> FunctionModel:
        keywords, positional = dict(sources), []
        for argument in self.arguments:
            if argument.kind not in _POSITIONAL or argument.name not in keywords:
                break
            positional.append(keywords.pop(argument.name))
        names = [argument.name for argument in self.arguments]
        for name in [name for name in keywords if name not in names]:
            if _Argument.VAR_POSITIONAL in self.starred:
                positional.append(keywords.pop(name))
            elif not self.starred:
                listed = f"the model's arguments are {', '.join(names)}"
                raise ValueError(f"{name!r} is given a value, but {listed}")
        return FunctionModel(self.function, tuple(positional), keywords)

"""The shared folder's problems in differential equations, and the same by SciPy alone.

The peer's functions are written from the model's text by plain substitution, so they owe nothing
to our parser.
"""

import math
import re
import tomllib
from functools import cached_property

import numpy as np
from scipy.integrate import odeint
from scipy.optimize import least_squares

NAMES = [
    *("pinene", "gasoil", "methanol", "marine", "lynx-hare", "influenza"),
    *("theophylline", "focus-d", "focus-l3", "robertson", "boehm", "crauste"),
]


def _pairs(text):
    return dict(item.split("=") for item in text.split(",") if item)


class Case:
    def __init__(self, folder, name, *, floats=False):
        self._unpacked = "y.tolist()" if floats else "y"
        facts = tomllib.loads((folder / "problems.toml").read_text())[name]
        self.name, self.rss, self.flags = name, facts["rss"], facts["options"]
        self.data, self.model_file = folder / f"{name}.csv", folder / f"{name}.model"
        self.model = self.model_file.read_text()
        flags = dict(zip(self.flags[::2], map(_pairs, self.flags[1::2]), strict=True))
        self.start = {name: float(value) for name, value in flags["--start"].items()}
        self.errors = flags.get("--y-error")
        self.bounds = {
            name: (float(text.split(":")[0]), float(text.split(":")[1] or "inf"))
            for name, text in flags.get("--bounds", {}).items()
        }
        table = np.genfromtxt(self.data, delimiter=",", names=True)
        self.columns = {name: table[name] for name in table.dtype.names}

    @property
    def options(self):
        return {"start": self.start, "bounds": self.bounds, "y_error": self.errors}

    @cached_property
    def _functions(self):
        lines = [each.strip().replace("^", "**") for each in re.split("[;\n]", self.model)]
        rates = dict(
            m.groups() for each in lines if (m := re.fullmatch(r"d(\w+)/d\w+ = (.*)", each))
        )
        first = [
            m.groups() for each in lines if (m := re.fullmatch(r"(\w+)\((\d+)\) = (.*)", each))
        ]
        others = dict(m.groups() for each in lines if (m := re.fullmatch(r"(\w+) = (.*)", each)))
        responses = [name for name in self.columns if name in rates or name in others]
        initial = {name: value for name, _, value in first}
        used = set(re.findall(r"\w+", " ".join(rates.values())))
        parameters, states = ", ".join(self.start), ", ".join(rates)
        source = f"""
def rates(y, t, {parameters}):
    {states}, = {self._unpacked}
    {"; ".join(f"{name} = {text}" for name, text in others.items() if name in used) or "pass"}
    return [{", ".join(rates.values())}]
def initial({parameters}):
    return [{", ".join(initial.get(name, "0.0") for name in rates)}]
def responses(y, t, {parameters}):
    {states}, = y.T
    exp = np.exp
    {"; ".join(f"{name} = {text}" for name, text in others.items()) or "pass"}
    return np.concatenate([{", ".join(responses)}])
"""
        exec(source, namespace := {"exp": math.exp, "np": np})
        return namespace, float(first[0][1]), responses

    def residuals(self, rtol, atol):
        functions, origin, responses = self._functions
        times, whose = np.unique(next(iter(self.columns.values())), return_inverse=True)
        y = np.concatenate([self.columns[name] for name in responses])
        errors = [
            eval((self.errors or {}).get(name, "1"), dict(self.columns)) for name in responses
        ]
        errors = np.concatenate([each + np.zeros(len(whose)) for each in errors])
        grid, present = np.append(origin, times), np.isfinite(y)

        def residuals(beta):
            beta = tuple(beta if self._unpacked == "y" else beta.tolist())
            y0 = functions["initial"](*beta)
            path = odeint(functions["rates"], y0, grid, beta, rtol=rtol, atol=atol, mxstep=50_000)
            values = functions["responses"](path[1:][whose], times[whose], *beta)
            return ((values - y) / errors)[present]

        return residuals

    def least_squares(self, rtol, atol, **options):
        bounds = np.transpose([self.bounds.get(name, (-np.inf, np.inf)) for name in self.start])
        start = list(self.start.values())
        return least_squares(self.residuals(rtol, atol), start, bounds=bounds, **options)

    def standard_errors(self, beta, steps):
        """By central differences of a very fine integration."""
        residuals = self.residuals(1e-12, 1e-20)
        rows = [(residuals(beta + step) - residuals(beta - step)) / 2 for step in np.diag(steps)]
        at, inverse = residuals(beta), np.linalg.pinv(np.transpose(rows), 1e-14)
        return steps * np.sqrt((inverse**2).sum(axis=1) * (at @ at) / (len(at) - len(beta)))

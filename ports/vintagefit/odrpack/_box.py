"""The step that minimises the linearised problem within the bounds.

The original cuts each parameter's step off at its bound and leaves the others and delta as
if it had gone on, so it can stall. Here what is left after eliminating delta,

    minimise |Ru - c|^2 + alpha |u|^2  for  low <= u <= high,

is solved exactly, by holding and releasing parameters (Stark and Parker, 1995). Nothing is
remembered from one step to the next, so a restart needs no more than the original's WORK.
"""

import math

import numpy as np

from vintagefit.odrpack._arrays import Array
from vintagefit.odrpack._problem import Problem
from vintagefit.odrpack._state import Contact
from vintagefit.odrpack._triangle import Triangle, triangulate


class Box:
    """How far each scaled free parameter may move from `beta`."""

    def __init__(self, problem: Problem, beta: list[float]) -> None:
        self._lower, self._upper = problem.pack(problem.lower), problem.pack(problem.upper)
        here = list(zip(problem.pack(beta), problem.free_scale, strict=True))
        self._low = [(b - value) * s for b, (value, s) in zip(self._lower, here, strict=True)]
        self._high = [(b - value) * s for b, (value, s) in zip(self._upper, here, strict=True)]
        self._eta = problem.eta

    def confine(self, step: Array, system: Array, alpha: float) -> tuple[Array, Contact | None]:
        """The best step inside, given [R | c] and the best `step` without bounds."""
        low, high = self._low, self._high
        outside = {k: u for k, u in enumerate(step.tolist()) if u < low[k] or u > high[k]}
        if not outside:
            return step, None
        if alpha:
            system = np.vstack([math.sqrt(alpha) * np.eye(*system.shape), system])
        a, b, u = system[:, :-1], system[:, -1], [0.0] * len(low)
        held = {k for k, outward in outside.items() if (high if outward > 0 else low)[k] == 0}
        visited = set()
        while True:
            self._descend(a, b, u, held)
            pull: list[float] = ((b - a @ u) @ a).tolist()
            inward = [k for k in held if pull[k] and u[k] != (high if pull[k] > 0 else low)[k]]
            face = frozenset((k, u[k]) for k in held)
            if not inward or face in visited:  # only rounding leads back to a face
                break
            visited.add(face)
            held.remove(max(inward, key=lambda k: abs(pull[k]) / math.hypot(*a[:, k])))
        bounds = {k: (self._upper if u[k] == high[k] else self._lower)[k] for k in held}
        return np.array(u), Contact(bounds, max(sum(pull[k] * u[k] for k in held), 0.0))

    def _descend(self, a: Array, b: Array, u: list[float], held: set[int]) -> None:
        """Move u to the minimum over the parameters not held, and hold each that hits a bound."""
        while moving := [k for k in range(len(u)) if k not in held]:
            # The rank is decided anew: a dropped parameter may stand in for a held one.
            reduced = triangulate(np.column_stack([a[:, moving], b - a @ u]))
            way = dict(zip(moving, Triangle(reduced, self._eta).solve().tolist(), strict=True))
            ends = {k: (self._high if d > 0 else self._low)[k] for k, d in way.items() if d}
            reach, first = min(
                [(1.0, -1), *(((end - u[k]) / way[k], k) for k, end in ends.items())]
            )
            for k in ends:
                u[k] = min(max(u[k] + reach * way[k], self._low[k]), self._high[k])
            if first < 0:
                return
            u[first] = ends[first]
            held.add(first)

"""Of the points that give one and the same curve, the one that a person would write down."""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from vintagefit.fitting._types import Array
from vintagefit.fitting.searching._stack import Stack
from vintagefit.fitting.searching.starts._draws import Draws

_SAME = 1e-6  # relative, between two sums
_LONGEST_TERM = 3


def plainest(stack: Stack, draws: Draws, beta: Array) -> Array:
    """With few minus signs, small phases, and like terms in rising order."""
    drawn, column = draws.drawn, beta[:, np.newaxis]
    inside = {k for wave in draws.waves for k in drawn if draws.names[k] in wave.angle.names}
    phases = inside - {
        k for wave in draws.waves for k in draws.setting(wave, np.where(column, column, 1.0))
    }
    signed = [k for k in stack.moving if k not in phases]

    def ugliness(point: Array) -> tuple[float, ...]:
        signs = sum(1 + (k in drawn) for k in signed if point[k] < 0)
        return signs, sum(abs(point[k]) for k in phases), *(point[k] for k in drawn)

    for _ in range(3 * len(drawn)):
        others = np.transpose([beta, *_twins(draws, beta, phases)])
        allowed = (stack.clip(others) == others).all(axis=0)
        others, totals = stack.screen(others)
        same = allowed & (np.abs(totals - totals[0]) <= _SAME * totals[0] + stack.floor)
        best = min([0, *np.flatnonzero(same)], key=lambda j: ugliness(others[:, j]))
        if best == 0:
            break
        beta = others[:, best]
    return beta


def _twins(draws: Draws, beta: Array, phases: set[int]) -> Iterator[Array]:
    """Points that may give the same curve. Their sums will tell."""
    drawn = draws.drawn

    def changed(places: list[int], values: Array | float) -> Array:
        other = beta.copy()
        other[places] = values
        return other

    for places in (*combinations(drawn, 1), *combinations(drawn, 2)):
        if any(beta[k] < 0 for k in places):
            yield changed(list(places), -beta[list(places)])
    named = draws.named(beta[:, np.newaxis])
    for k in phases:
        for wave in draws.waves:
            at = named | {name: column[:1] for name, column in draws.columns.items()}
            if slope := abs(wave.angle.expand(at, [draws.names[k]])[1].item()):
                half = math.pi / slope
                for turn in (0.0, half):
                    yield changed([k], (beta[k] + turn + half) % (2 * half) - half)
    for length in range(1, _LONGEST_TERM + 1):
        for i, j in combinations(range(len(drawn) - length + 1), 2):
            if i + length <= j:
                a, b = drawn[i : i + length], drawn[j : j + length]
                yield changed(a + b, beta[b + a])

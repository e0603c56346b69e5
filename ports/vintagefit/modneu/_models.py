"""The model FUNEXP that came with MODNEU. Pickles that hold it name this module."""

from typing import Any

import numpy as np


def funexp(i: int, zi: Any, n: int, x: Any) -> Any:
    """A sum of exponentials, x[0] exp(x[1] zi) + x[2] exp(x[3] zi) + ..., as a model.

    `zi` is one coordinate or an array of them. If `n` is odd, the last parameter is a constant
    term. If `i` is 0, it returns its heading. The report does not print FUNEXP, so the order of
    the parameters and the heading are ours.
    """
    if i == 0:
        terms = [f"X({k})*EXP(X({k + 1})*Z)" for k in range(1, n, 2)] + [f"X({n})"] * (n % 2)
        return f"EXPERIMENT APPROXIMATED BY SUM OF{n // 2:4d} EXPONENTS\n\n" + "+".join(terms)
    ft = x[n - 1] if n % 2 else 0
    for k in range(0, n - 1, 2):
        ft = ft + x[k] * np.exp(x[k + 1] * zi)
    return ft

"""One small matrix per observation, all factored and solved at once.

A stack has the shape (k, k, n), or (k, k, 1) if every observation shares the matrix.
The loops run over k only.
"""

import numpy as np

from vintagefit.odrpack._arrays import EPSILON, Array, Mask

_ROUNDING = 10 * EPSILON


def cholesky(stack: Array, indefinite: Mask | None = None) -> Array:
    """Upper triangular U with U'U = stack, read from the upper triangle.

    Where a matrix is not positive definite the diagonal of U holds zero or NaN. With a mask
    `indefinite`, singular matrices get rows of zeros instead, and indefinite ones are marked in it.
    """
    root = np.zeros(stack.shape)
    for j in range(len(stack)):
        row = stack[j, j:]
        for i in range(j):
            row = row - root[i, j] * root[i, j:]
        if indefinite is None:
            np.divide(row[1:], np.sqrt(row[0], out=root[j, j]), out=root[j, j + 1 :])
        else:
            indefinite |= row[0] < -_ROUNDING * np.abs(stack[j, j])
            pivot = np.sqrt(np.maximum(row[0], 0.0), out=root[j, j])
            np.divide(row[1:], pivot, out=root[j, j + 1 :], where=pivot > 0)
    return root


def solve_transposed(root: Array, right: Array, out: Array) -> Array:
    """Solve U'x = right, whose first axis has length k and whose last is the observation."""
    for j in range(len(root)):
        rest = right[j]
        for i in range(j):
            rest = rest - root[i, j] * out[i]
        np.divide(rest, root[j, j], out=out[j])
    return out


def solve(root: Array, right: Array) -> Array:
    """Solve U'Ux = right."""
    x = solve_transposed(root, right, np.empty(right.shape))
    for j in reversed(range(len(root))):
        for i in range(j + 1, len(root)):
            x[j] -= root[j, i] * x[i]
        x[j] /= root[j, j]
    return x

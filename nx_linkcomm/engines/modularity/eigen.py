"""The leading eigenvector of each block of a block-diagonal matrix, by Lanczos iteration.

One GraphBLAS product serves all blocks, and each block has Lanczos scalars of its own. The methods
that use this need directions, not digits. So the solver never fails: it returns the best vectors
found within its steps. It avoids BLAS, whose sums depend on the thread count.
"""

import math
from typing import NamedTuple

import numpy as np

from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.resident import RepeatedProduct
from nx_linkcomm.runtime.arrays import Array, Floats, Ints
from nx_linkcomm.runtime.compiling.kernels import helper, kernel


class Correction(NamedTuple):
    """What is taken from block b, whose rows are ``starts[b]:starts[b + 1]``.

    That is its part of `diagonal`, and of ``weights[r] * outer(directions[r], directions[r])``
    for each r. A weight may be negative.
    """

    starts: Ints
    diagonal: Floats
    directions: Floats
    weights: Floats


class Operator(NamedTuple):
    """A symmetric block-diagonal matrix: the product of any sparse factors, less a correction."""

    factors: tuple[Matrix, ...]
    correction: Correction
    #: Whether GraphBLAS may use all cores. That does not change the result.
    threaded: bool

    def less(self, direction: Floats, weight: float) -> "Operator":
        """Take ``weight * outer(direction, direction)`` from each block."""
        old = self.correction
        new = old._replace(
            directions=np.vstack([old.directions, direction]),
            weights=np.append(old.weights, weight),
        )
        return self._replace(correction=new)


class _Tridiagonals(NamedTuple):
    """Each block's small matrix. ``betas[b, j]`` joins steps j - 1 and j; 0 ends the matrix."""

    alphas: Floats
    betas: Floats


def leading_eigenpairs(
    operator: Operator, vectors: Floats, steps: int, *, signs_only: bool = False
) -> Floats:
    """Return each block's largest eigenvalue, and turn its part of `vectors` into the unit vector.

    `vectors` holds the random start. With `signs_only`, the Lanczos vectors are kept to 16 bits,
    in a quarter of the memory, and the eigenvectors have about two digits.
    """
    correction, starts = operator.correction, operator.correction.starts
    steps = min(steps, int(np.diff(starts).max()))
    small = _Tridiagonals(*np.zeros((2, len(starts) - 1, steps + 1)))
    product = RepeatedProduct(operator.factors, operator.threaded)
    product.result[:] = vectors
    # Separate arrays fit into the gaps that others left, where one large one takes fresh memory.
    basis = [np.empty(len(vectors), np.uint16 if signs_only else np.float64) for _ in range(steps)]
    for step in range(steps + 1):
        _advance(correction, small, step, product.operand, product.result)
        if step < steps:
            _keep(product.operand, basis[step])
            product.add()
    del product

    values, coefficients = np.empty(len(starts) - 1), np.zeros((len(starts) - 1, steps))
    _solve_tridiagonals(small, values, coefficients, np.empty(steps))
    vectors.fill(0.0)
    for step in range(steps):
        _add_multiples(starts, coefficients[:, step].copy(), basis[step], vectors)
    norms = np.sqrt(np.add.reduceat(np.square(vectors), starts[:-1]))
    vectors /= np.repeat(np.where(norms > 0, norms, 1), np.diff(starts))
    return values


@kernel
def _advance(
    correction: Correction, small: _Tridiagonals, step: int, operand: Floats, result: Floats
) -> None:
    """Finish the last step, whose product is in `result`, and make `operand` the next vector.

    `result` is left with all terms of the next step but the sparse product, which is added to it.
    """
    for block in range(len(correction.starts) - 1):
        if step and small.betas[block, step - 1] == 0:
            continue
        rows = slice(correction.starts[block], correction.starts[block + 1])
        current, following, diagonal = operand[rows], result[rows], correction.diagonal[rows]
        alpha, size_of_terms = _dot(following, current), 0.0
        for i in range(len(current)):
            following[i] -= alpha * current[i]
        if step:
            small.alphas[block, step - 1] = alpha
            size_of_terms = abs(alpha) + (small.betas[block, step - 1] if step > 1 else 0.0)
        beta = math.sqrt(_dot(following, following))
        if step == len(current) or not beta > 1e-9 * size_of_terms:  # The space is exhausted.
            for i in range(len(current)):
                current[i] = following[i] = 0.0
            continue
        small.betas[block, step], scale = beta, 1 / beta
        for i in range(len(current)):
            value = following[i] * scale
            following[i] = -diagonal[i] * value - beta * current[i]
            current[i] = value
        for rank in range(len(correction.directions)):
            direction = correction.directions[rank][rows]
            share = correction.weights[rank] * _dot(direction, current)
            for i in range(len(current)):
                following[i] -= share * direction[i]


@helper
def _dot(left: Floats, right: Floats) -> float:
    """Add in four lanes, which is faster than one and as repeatable."""
    first = second = third = fourth = 0.0
    whole = len(left) // 4
    for block in range(whole):
        first += left[4 * block] * right[4 * block]
        second += left[4 * block + 1] * right[4 * block + 1]
        third += left[4 * block + 2] * right[4 * block + 2]
        fourth += left[4 * block + 3] * right[4 * block + 3]
    for i in range(4 * whole, len(left)):
        first += left[i] * right[i]
    return (first + second) + (third + fourth)


@kernel
def _keep(vector: Floats, kept: Array) -> None:
    """Copy a vector. A 16-bit copy is the upper half of each number as a float32, rounded."""
    for i in range(len(vector)):
        if kept.itemsize == 2:
            kept[i] = (np.float32(vector[i]).view(np.uint32) + np.uint32(0x8000)) >> np.uint32(16)
        else:
            kept[i] = vector[i]


@kernel
def _add_multiples(starts: Ints, multiples: Floats, kept: Array, total: Floats) -> None:
    for block in range(len(multiples)):
        rows, multiple = slice(starts[block], starts[block + 1]), multiples[block]
        source, target = kept[rows], total[rows]
        for i in range(len(target)):
            if kept.itemsize == 2:
                target[i] += multiple * np.uint32(np.uint32(source[i]) << 16).view(np.float32)
            else:
                target[i] += multiple * source[i]


@kernel
def _solve_tridiagonals(
    small: _Tridiagonals, values: Floats, vectors: Floats, pivots: Floats
) -> None:
    """Find each largest eigenvalue by bisection, and its vector by inverse iteration.

    LAPACK does the same, but a call for each of thousands of blocks would take ten times as long.
    """
    for block in range(len(values)):
        alphas, betas, vector = small.alphas[block], small.betas[block], vectors[block]
        size, bound = 1, abs(alphas[0])
        while size < len(vector) and betas[size] > 0:
            bound = max(bound, abs(alphas[size]), betas[size])
            size += 1
        low, high = -3 * bound, 3 * bound
        for _ in range(48):
            middle = (low + high) / 2
            if _is_above_eigenvalues(middle, alphas, betas, pivots[:size]):
                high = middle
            else:
                low = middle
        values[block], vector[0] = high, 1.0
        if not _is_above_eigenvalues(high + 1e-13 * bound, alphas, betas, pivots[:size]):
            continue  # The matrix is 0.
        for _ in range(3):
            for j in range(1, size):
                vector[j] += betas[j] / pivots[j - 1] * vector[j - 1]
            carried = 0.0
            for j in range(size - 1, -1, -1):
                vector[j] = (bound * vector[j] + carried) / pivots[j]
                carried = betas[j] * vector[j]


@helper
def _is_above_eigenvalues(shift: float, alphas: Floats, betas: Floats, pivots: Floats) -> bool:
    """Factor `shift` less the tridiagonal matrix, and tell whether all `pivots` are positive."""
    for j in range(len(pivots)):
        pivots[j] = shift - alphas[j] - (betas[j] / pivots[j - 1] * betas[j] if j else 0.0)
        if not pivots[j] > 0:
            return False
    return True

"""Spectral belonging, steps 1 to 5: two-dimensional vertex vectors, and memberships from them.

A vertex vector is a complex number, so that turning it is a multiplication.
"""

import numpy as np

from nx_linkcomm.engines.modularity.bisection import modularity_operator
from nx_linkcomm.engines.modularity.blocks import Blocks
from nx_linkcomm.engines.modularity.eigen import leading_eigenpairs
from nx_linkcomm.engines.modularity.network import Network, modularity_masses
from nx_linkcomm.runtime.arrays import Array, Floats, stacked, starts_of
from nx_linkcomm.runtime.randomness import Generator

_LANCZOS_STEPS = 60
_EIGHTH_TURN = np.pi / 4
_SLACK = 1e-9


def vertex_vectors(graphs: list[Network], rng: Generator) -> list[Array]:
    """Step 1, for many graphs at once. Where no eigenvalue is positive, the vectors are 0."""
    if not graphs:
        return []
    starts = starts_of(np.array([len(graph) for graph in graphs]))
    rows = stacked([graph.rows for graph in graphs])
    rows.columns[:] += np.repeat(starts[:-1].astype(np.int32), np.diff(rows.starts[starts]))
    masses = np.vstack([modularity_masses(graph.degrees, 1) for graph in graphs])
    axes = rng.standard_normal((2, starts[-1]))

    def solve(slab: Blocks, place: slice, threaded: bool) -> None:
        operator = modularity_operator(slab.side_by_side(), slab.starts, threaded)
        negligible = 1e-9 * np.maximum.reduceat(masses[place, 0], slab.starts[:-1])
        for axis in axes[:, place]:
            values = leading_eigenpairs(operator, axis, _LANCZOS_STEPS)
            axis *= np.repeat(np.sqrt(np.where(values > negligible, values, 0)), slab.sizes())
            # Pushing the first eigenvalue below zero finds the second even where they are equal.
            operator = operator.less(axis, 2.0)

    Blocks.of_all(Network(rows, len(masses), False, masses), starts).map_slabs(solve)
    return np.split(axes[0] + 1j * axes[1], starts[1:-1])


def memberships(vectors: Array, degrees: Floats) -> Floats:
    """Return Eq. 4.14: a column for each predictor community, and a last for the unknown group."""
    angles = np.angle(vectors)
    belongings = []
    for predictor in predictors(vectors):
        community = vectors[_turn_between(angles, angles[predictor]) < _EIGHTH_TURN].sum()
        gains = (vectors * community.conjugate()).real
        per_link = np.divide(gains, degrees, out=np.zeros(len(gains)), where=degrees > 0)
        if per_link[predictor] > 0:
            belongings.append(np.maximum(per_link / per_link[predictor], 0))
    known = np.array(belongings).reshape(-1, len(vectors)).T
    known /= np.maximum(known.sum(axis=1, keepdims=True), 1)
    return np.column_stack([known, np.maximum(1 - known.sum(axis=1), 0)])


def predictors(vectors: Array) -> list[int]:
    """Return the vectors whose local community is the largest within 90 degrees."""
    angles, local = np.angle(vectors), local_communities(vectors)
    chosen: list[int] = []
    is_open = local > 0
    while is_open.any():
        best = int(np.argmax(np.where(is_open, local, 0)))
        is_near = _turn_between(angles, angles[best]) < 2 * _EIGHTH_TURN - _SLACK
        if local[best] >= local[is_near].max():
            chosen.append(best)
        is_open &= ~is_near
    return chosen


def local_communities(vectors: Array) -> Floats:
    """Return Eq. 4.7 for every vector, by sums over the vectors in order of angle.

    For r_j at an angle t within 45 degrees of r_i, ``conj(r_i) * r_j`` has the real part
    ``|r_i||r_j| cos(t)`` and the imaginary part ``|r_i||r_j| sin(t)``.
    """
    angles = np.angle(vectors)
    order = np.argsort(angles, kind="stable")
    circle = np.concatenate([angles[order] + turn for turn in (-2 * np.pi, 0, 2 * np.pi)])
    running = np.append(0, np.cumsum(np.tile(vectors[order], 3)))
    low, middle, high = (
        running[np.searchsorted(circle, angles[order] + offset)]
        for offset in (-_EIGHTH_TURN, 0, _EIGHTH_TURN)
    )
    before, after = (
        (middle - low) * vectors[order].conjugate(),
        (high - middle) * vectors[order].conjugate(),
    )
    local = np.empty(len(vectors))
    local[order] = 2 * (before.real + before.imag + after.real - after.imag)
    return local


def _turn_between(angles: Floats, angle: float) -> Floats:
    return np.abs((angles - angle + np.pi) % (2 * np.pi) - np.pi)

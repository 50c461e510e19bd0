"""Points that push each other apart, while springs pull them together."""

from collections.abc import Callable

import numpy as np

from nx_linkcomm.runtime.arrays import Floats, Ints, Rows, starts_of, sums_by
from nx_linkcomm.runtime.compiling.kernels import kernel
from nx_linkcomm.runtime.randomness import Generator

_STEPS = 150
#: Among more points, each is pushed by a sample of the others, and the push is scaled up.
_PUSHES_A_STEP, _FEWEST_PUSHERS = 1_000_000, 32


def relax(
    positions: Floats,
    springs: Rows,
    masses: Floats,
    first_step: float,
    rng: Generator,
    *,
    group_of: Ints | None = None,
    pull: Callable[[Floats], Floats] | None = None,
    steps: int = _STEPS,
) -> None:
    """Move along the forces in ever shorter steps. `pull` gives a further force on each point.

    Points push only those of their own group. Without springs, a group fills a disc around the
    origin whose radius is twice the root of its mass.
    """
    count = len(positions)
    group_of = np.zeros(count, np.int32) if group_of is None else group_of.astype(np.int32)
    starts, by_group = starts_of(np.bincount(group_of)), np.argsort(group_of, kind="stable")
    strides = np.diff(starts) // max(_PUSHES_A_STEP // max(count, 1), _FEWEST_PUSHERS) + 1
    stiffness = 1 + sums_by(springs.row_of_entries(), springs.values, count) / masses
    forces = np.empty_like(positions)
    for longest in np.geomspace(max(first_step, 1), 0.03, steps):
        firsts = starts[:-1] + rng.integers(strides)
        _push(positions, masses, by_group, starts, firsts, strides, forces)
        _stretch(positions, masses, springs, forces)
        if pull is not None:
            forces += pull(positions)
        moves = (forces - 0.25 * positions) / stiffness[:, None]
        positions += moves * np.minimum(1, longest / np.maximum(np.hypot(*moves.T), 1e-12))[:, None]


@kernel
def _push(
    positions: Floats,
    masses: Floats,
    by_group: Ints,
    starts: Ints,
    firsts: Ints,
    strides: Ints,
    forces: Floats,
) -> None:
    for group in range(len(firsts)):
        stride = strides[group]
        for place in range(starts[group], starts[group + 1]):
            point, push_x, push_y = by_group[place], 0.0, 0.0
            for other_place in range(firsts[group], starts[group + 1], stride):
                other = by_group[other_place]
                across = positions[point, 0] - positions[other, 0]
                up = positions[point, 1] - positions[other, 1]
                nearness = 1 / (across * across + up * up + 0.01)
                strength = masses[other] * (stride + 1.5 * nearness) * nearness  # More close by.
                push_x, push_y = push_x + across * strength, push_y + up * strength
            forces[point, 0], forces[point, 1] = push_x, push_y


@kernel
def _stretch(positions: Floats, masses: Floats, springs: Rows, forces: Floats) -> None:
    for point in range(len(positions)):
        for entry in range(springs.starts[point], springs.starts[point + 1]):
            other, strength = springs.columns[entry], springs.values[entry] / masses[point]
            forces[point, 0] += (positions[other, 0] - positions[point, 0]) * strength
            forces[point, 1] += (positions[other, 1] - positions[point, 1]) * strength


def upright(positions: Floats) -> Floats:
    """Turn the long axis level, and scale into the square from -1 to 1."""
    if len(positions) < 2:
        return np.zeros_like(positions)
    points = positions[:, 0] + 1j * positions[:, 1]
    points -= points.mean()
    points *= np.exp(-0.5j * np.angle(np.square(points).sum()))
    turned = np.column_stack([points.real, points.imag])
    return turned / (np.abs(turned).max() or 1)

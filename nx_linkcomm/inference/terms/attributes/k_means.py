"""Lloyd's method. SciPy's would double the time that the package takes to load."""

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.inference.model.constants import K_MEANS_POINTS, K_MEANS_STEPS, K_MEANS_TRIES
from nx_linkcomm.runtime.arrays import Array, Ints, Rows, sums_by
from nx_linkcomm.runtime.compiling.kernels import slices
from nx_linkcomm.runtime.randomness import Generator

#: The distances that are held at once.
_BLOCK = 1 << 20


def k_means(points: Array, count: int, rng: Generator) -> Ints:
    """Fit centres to a sample of the points, and return the nearest to each."""
    sample = points[rng.permutation(len(points))[:K_MEANS_POINTS]]
    tries = [_settled(sample, _far_apart(sample, count, rng)) for _ in range(K_MEANS_TRIES)]
    return nearest(points, min(tries, key=lambda each: _distances(sample, each).min(axis=1).sum()))


def centres_of(points: Array, groups: Rows) -> Array:
    """Return the mean of each group's points, or 0 for an empty group."""
    shares = 1 / groups.lengths()[groups.row_of_entries()]
    means = algebra.from_rows(groups._replace(values=shares), len(points))
    return algebra.times_columns(means, points).astype(points.dtype)


def nearest(points: Array, centres: Array) -> Ints:
    blocks = slices(len(points), 1 + _BLOCK // len(centres))
    halves = np.square(centres).sum(axis=1) / 2
    labels = [(points[block] @ centres.T - halves).argmax(axis=1) for block in blocks]
    return np.concatenate(labels).astype(np.int32)


def _settled(points: Array, centres: Array) -> Array:
    labels, each_alone = np.full(len(points), -1), np.eye(len(centres), dtype=points.dtype)
    for _ in range(K_MEANS_STEPS):
        before, labels = labels, nearest(points, centres)
        if (labels == before).all():
            break
        sizes = sums_by(labels, np.ones(len(labels)), len(centres))
        centres = each_alone[labels].T @ points / np.maximum(sizes, 1).astype(points.dtype)[:, None]
    return centres


def _far_apart(points: Array, count: int, rng: Generator) -> Array:
    """Choose first centres as greedy k-means++ does."""
    centres = points[rng.integers(len(points), size=1)]
    least = _distances(points, centres)[:, 0]
    for _ in range(count - 1):
        tried = points[rng.choice(len(points), 4, p=least / least.sum())]
        after = np.minimum(least[:, None], _distances(points, tried))
        chosen = after.sum(axis=0).argmin()
        centres, least = np.vstack([centres, tried[chosen]]), after[:, chosen]
    return centres


def _distances(points: Array, centres: Array) -> Array:
    squares = np.einsum("ij,ij->i", points, points)[:, None] + np.square(centres).sum(axis=1)
    return np.maximum(squares - 2 * points @ centres.T, 1e-9)

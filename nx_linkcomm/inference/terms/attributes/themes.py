"""Grouping the nodes by their attributes alone, into a few themes."""

from collections.abc import Iterator

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.inference.model.constants import THEME_COUNTS, THEME_SHARE
from nx_linkcomm.inference.terms.attributes.profiles import (
    Profiles,
    counted,
    total,
    with_fitted_priors,
)
from nx_linkcomm.runtime.arrays import Floats, Ints, Rows
from nx_linkcomm.runtime.randomness import Generator

_SAMPLED_NODES, _RESTARTS, _STEPS = 5000, 3, 20


def groupings(
    points: Floats, profiles: Profiles, arcs: Rows, rng: Generator, count: int | None
) -> Iterator[Ints]:
    """Yield partitions of the nodes' sketches.

    Without a `count`, take that at which the attributes save most, or yield none if they never do.
    """
    views = list(_views(points, arcs))
    if count := count or _best_count(views[0], profiles, rng):
        for view in views:
            yield _k_means(view, count, rng, _RESTARTS)


def saving(profiles: Profiles, labels: Ints) -> float:
    """Return what a partition saves on the attributes alone, less the entropy of its labels."""
    memberships = Rows(np.arange(len(labels) + 1), labels, np.ones(len(labels)))
    sizes, count = np.bincount(labels), int(labels.max()) + 1
    profiles = counted(profiles, memberships, count)
    for _ in range(3):
        profiles = with_fitted_priors(profiles)
    sizes = sizes[sizes > 0]
    return total(profiles, memberships, count) + float(sizes @ np.log(sizes / sizes.sum()))


def _views(points: Floats, arcs: Rows) -> Iterator[Floats]:
    """Yield the nodes' sketches as they are, and averaged over one and three steps of links."""
    adjacency = algebra.pattern(algebra.from_rows(arcs, arcs.row_count))
    for step in range(4):
        if step:
            points = points + algebra.times_columns(adjacency, points)
            points /= arcs.lengths()[:, None] + 1
        if step != 2:
            lengths = np.linalg.norm(points, axis=1, keepdims=True) if points.shape[1] > 2 else 1
            yield (points / np.maximum(lengths, 1e-12)).astype(np.float32)


def _best_count(points: Floats, profiles: Profiles, rng: Generator) -> int:
    """Attributes come in bunches, so more themes always gain a little. Take few that gain most."""
    savings = {0: 0.0}
    for count in THEME_COUNTS:
        if count >= len(points) or count > max(2 * _fewest_near_best(savings), 8):
            break
        savings[count] = saving(profiles, _k_means(points, count, rng, 1))
    return _fewest_near_best(savings)


def _fewest_near_best(savings: dict[int, float]) -> int:
    enough = THEME_SHARE * max(savings.values())
    return min(count for count, saved in savings.items() if saved >= enough)


def _k_means(points: Floats, count: int, rng: Generator, restarts: int) -> Ints:
    """Lloyd's method on a sample. SciPy's would double the time that the package takes to load."""
    sample = points[rng.permutation(len(points))[:_SAMPLED_NODES]]
    tries = []
    for _ in range(restarts):
        centres = _far_apart(sample, count, rng)
        for _ in range(_STEPS):
            is_in = np.eye(count, dtype=np.float32)[_distances(sample, centres).argmin(axis=1)]
            centres = is_in.T @ sample / np.maximum(is_in.sum(axis=0), 1)[:, None]
        tries.append(centres)
    best = min(tries, key=lambda centres: _distances(sample, centres).min(axis=1).sum())
    return _distances(points, best).argmin(axis=1).astype(np.int32)


def _far_apart(points: Floats, count: int, rng: Generator) -> Floats:
    """Choose first centres as greedy k-means++ does."""
    centres = points[rng.integers(len(points), size=1)]
    nearest = _distances(points, centres)[:, 0]
    for _ in range(count - 1):
        tried = points[rng.choice(len(points), 4, p=nearest / nearest.sum())]
        after = np.minimum(nearest[:, None], _distances(points, tried))
        chosen = after.sum(axis=0).argmin()
        centres, nearest = np.vstack([centres, tried[chosen]]), after[:, chosen]
    return centres


def _distances(points: Floats, centres: Floats) -> Floats:
    squares = np.einsum("ij,ij->i", points, points)[:, None] + np.square(centres).sum(axis=1)
    return np.maximum(squares - 2 * points @ centres.T, 1e-9)

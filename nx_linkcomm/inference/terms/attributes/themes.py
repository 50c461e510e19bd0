"""Grouping the nodes by their attributes, into a few themes."""

import math

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.inference.model.constants import SMOOTHING_STEPS, THEME_COUNTS
from nx_linkcomm.inference.terms.attributes.k_means import k_means
from nx_linkcomm.inference.terms.attributes.likeness import with_unit_rows
from nx_linkcomm.inference.terms.attributes.profiles import (
    Profiles,
    counted,
    total,
    with_fitted_priors,
)
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows
from nx_linkcomm.runtime.randomness import Generator


def views(points: Floats, arcs: Rows) -> list[Array]:
    """Return the nodes' sketches as they are, and averaged with those a few links away."""
    result = [points]
    if len(arcs.columns):
        degrees = arcs.lengths()
        shares = 1 / degrees[arcs.row_of_entries()]
        mean_of_neighbors = algebra.from_rows(arcs._replace(values=shares), arcs.row_count)
        sums = points
        for _ in range(SMOOTHING_STEPS):
            sums = points + algebra.times_columns(mean_of_neighbors, sums)
        result.append(np.where(degrees[:, None], sums / (1 + SMOOTHING_STEPS), points))
    return [with_unit_rows(view).astype(np.float32) for view in result]


def themes(view: Array, profiles: Profiles, rng: Generator) -> Ints | None:
    """Add themes while each saves half of what the others do on average. None, if none saves.

    Topics have finer topics without end, so the score alone would never stop.
    """
    best, best_count, best_labels = 0.0, 0, None
    for count in THEME_COUNTS:
        if count >= len(view) or count > max(2 * best_count, 6):
            break
        labels = k_means(view, count, rng)
        if (worth := _saving(profiles, labels) / math.sqrt(count)) > best:
            best, best_count, best_labels = worth, count, labels
    return best_labels


def _saving(profiles: Profiles, labels: Ints) -> float:
    memberships = Rows(np.arange(len(labels) + 1), labels, np.ones(len(labels)))
    profiles = counted(profiles, memberships, int(labels.max()) + 1)
    for _ in range(3):
        profiles = with_fitted_priors(profiles, np.zeros(len(labels), bool))
    return total(profiles, memberships, int(labels.max()) + 1)

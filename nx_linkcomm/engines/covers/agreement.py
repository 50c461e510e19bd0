"""How well other runs find the communities of a cover again."""

from collections.abc import Iterable

import numpy as np

from nx_linkcomm.engines.covers.matching import best_matches
from nx_linkcomm.runtime.arrays import Floats, Rows

#: Another run finds a community not at all up to the first F1 score, and fully from the second on.
MISSED, FOUND = 0.5, 0.9
#: Only from this score on is a match more than two ways to tile one region have in common.
RECOGNISED = 0.7


def agreement(cover: Rows, others: Iterable[Rows], node_count: int) -> Floats:
    """Return each community's F1 score with its best match, as a mean over the other covers."""
    return np.mean([best_matches(cover, other, node_count)[1] for other in others], axis=0)


def beyond_chance(scores: Floats, shares: Floats) -> Floats:
    """Take off the F1 score that two random sets with this share of the nodes would have."""
    return np.divide(scores - shares, 1 - shares, out=scores.copy(), where=shares < 1)


def found_again(scores: Floats, least: float) -> Floats:
    """Return how far, from 0 to 1, one run's F1 scores show that it has found each community."""
    return np.clip((scores - least) / (FOUND - least), 0, 1)

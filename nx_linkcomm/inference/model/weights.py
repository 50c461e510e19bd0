"""The evidence of weights: communities and chance spread their links over grades differently.

A move needs only each link's `odds`, in which the odds of its grade are one factor.
"""

import math

import numpy as np

from nx_linkcomm.inference.model.constants import GRADES_PER_HALVING, IMAGINED_LINKS
from nx_linkcomm.inference.model.links import chance_of_link, pair_rate
from nx_linkcomm.inference.model.state import State, record
from nx_linkcomm.runtime.arrays import Array, Floats, Ints
from nx_linkcomm.runtime.compiling.kernels import helper
from nx_linkcomm.runtime.fast_math import fast_expm1

#: By grade: its links, and those that communities made. The rest is for pooling neighbours.
GRADE_COUNT = record(float64="links inside pooled_inside pooled_links", int64="first")


def levels_of(weights: Floats) -> Array:
    """Return what positive weights are ranked by."""
    return _logs(weights).astype(np.float32)


def _logs(weights: Floats) -> Floats:
    """In single precision, these are equal for weights that differ by rounding alone."""
    logs = np.log2(weights)
    logs[np.abs(logs) < 1e-13] = 0  # So near 0, single precision would keep the rounding.
    return logs


def ranks_within(weights: Floats, realm_of_link: Ints) -> Floats:
    """Return each weight's rank in its realm, from 0 to 1. Where all are equal, they get 1."""
    if (weights == weights[:1]).all():
        return weights if (weights[:1] == 1).all() else np.ones(len(weights))
    logs = _logs(np.maximum(np.abs(weights), 5e-324))
    signed = np.where(weights < 0, -2200 - logs, logs)  # No logarithm is below -1100.
    levels = np.unique(signed.astype(np.float32), return_inverse=True)[1]
    keys, inverse, counts = np.unique(
        realm_of_link.astype(np.int64) << 32 | levels, return_inverse=True, return_counts=True
    )
    sizes = np.bincount(realm_of_link)
    before, size = (np.cumsum(sizes) - sizes)[keys >> 32], sizes[keys >> 32]
    return np.where(counts == size, 1, (np.cumsum(counts) - counts / 2 - before) / size)[inverse]


def grades_of(ranks: Floats) -> Array:
    """Grade more finely at the top: among all pairs, those inside groups may be very few."""
    if (ranks == 1).all():
        return np.zeros(len(ranks), np.uint8)
    halvings = -np.log2(np.maximum(1 - ranks, 1e-9), dtype=np.float32)
    return np.minimum(GRADES_PER_HALVING * halvings, 255).astype(np.uint8)


@helper
def learn_grades(counts: Array, grades: Array) -> int:
    """Compare how the links of communities and of chance spread over the grades.

    A heavier link is never weaker evidence, so grades that say otherwise are pooled (isotonic
    regression). Return the number of pools.
    """
    links = inside = 0.0
    for grade in range(len(counts)):
        links, inside = links + counts[grade]["links"], inside + counts[grade]["inside"]
    imagined, pools = IMAGINED_LINKS / max(links, 1.0), 0  # Of both kinds, spread alike.
    for grade in range(len(counts)):
        count = counts[grade]["links"]
        made, first = counts[grade]["inside"] + imagined * count, grade
        count *= 1 + 2 * imagined
        while pools and (
            made * counts[pools - 1]["pooled_links"] <= counts[pools - 1]["pooled_inside"] * count
        ):
            pools -= 1
            made, first = made + counts[pools]["pooled_inside"], counts[pools]["first"]
            count += counts[pools]["pooled_links"]
        counts[pools]["pooled_inside"], counts[pools]["pooled_links"] = made, count
        counts[pools]["first"] = first
        pools += 1
    stop, inside, outside = len(counts), inside + IMAGINED_LINKS, links - inside + IMAGINED_LINKS
    share = 1.0
    for pool in range(pools - 1, -1, -1):
        # A pool of few links says little, and never more than a heavier one.
        made = counts[pool]["pooled_inside"] + inside / (inside + outside)
        share = min(made / (counts[pool]["pooled_links"] + 1), share)
        for grade in range(counts[pool]["first"], stop):
            of_all = max(counts[grade]["links"], 0.5) / max(links, 1.0)
            grades[grade]["odds"] = share / (1 - share) * outside / inside
            grades[grade]["of_all"] = of_all
            grades[grade]["of_chance"] = of_all * (1 - share) * (inside + outside) / outside
        stop = counts[pool]["first"]
    return pools


@helper
def total(
    state: State, realm: Array, nodes: tuple[int, int], grades: Array, with_communities: bool
) -> float:
    """Return the log chance of the grades of the links in `links.total`, given that they exist."""
    score = 0.0
    for index in range(nodes[0], nodes[1] if len(grades) > 1 else 0):
        for arc in range(state.starts[index], state.starts[index + 1]):
            other, grade = state.neighbors[arc], grades[state.grades[arc]]
            if other < index and with_communities:
                made = fast_expm1(pair_rate(state, state.nodes[index], state.nodes[other]))
                made /= made + chance_of_link(state, realm, index, other, realm["mixing"])
                score += math.log(grade["of_chance"] * (1 - made + made * grade["odds"]))
            elif other < index:
                score += math.log(grade["of_all"])
    return score

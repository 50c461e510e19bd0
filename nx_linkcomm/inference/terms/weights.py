"""The evidence of weights: communities and chance spread their links over grades differently.

A move needs only each link's `odds`, in which the odds of its grade are one factor.
"""

import math
from typing import Self

import numpy as np

from nx_linkcomm.inference.evidence.observed import Observed
from nx_linkcomm.inference.model.constants import GRADES_PER_HALVING, IMAGINED_LINKS
from nx_linkcomm.inference.model.state import GRADE, State, record
from nx_linkcomm.inference.terms.links import chance_of_link, pair_rate
from nx_linkcomm.inference.terms.memberships import cost_of_number
from nx_linkcomm.inference.terms.term import Layout, LinkShares, Term
from nx_linkcomm.runtime.arrays import Array, Floats, Rows, sums_by
from nx_linkcomm.runtime.compiling.kernels import helper, kernel, slices
from nx_linkcomm.runtime.fast_math import fast_expm1

#: By grade: its links, and those that communities made. The rest is for pooling neighbours.
GRADE_COUNT = record(float64="links inside pooled_inside pooled_links", int64="first")


class Weights(Term):
    @classmethod
    def of(cls, observed: Observed, layout: Layout) -> Self | None:
        return cls() if layout.grades.any() else None

    def add_link_scores(
        self, state: State, nodes: tuple[int, int], with_communities: bool, result: Floats
    ) -> None:
        _add_scores(state, *nodes, with_communities, result)

    def regained(self, state: State, links: LinkShares, freed: Rows) -> Floats:
        """Chance may have made no heavy links so far, and would learn to."""
        counts = np.zeros(state.grade_table.shape, GRADE_COUNT)
        places = links.realms * counts.shape[1] + state.grades[links.arcs]
        for field, values in ("links", np.ones(len(places))), ("inside", 1 - links.by_chance):
            counts[field] = sums_by(places, values, counts.size).reshape(counts.shape)
        by_grade = freed._replace(columns=state.grades[links.arcs[freed.columns]].astype(np.int32))
        scratch = np.empty(counts.shape[1], GRADE_COUNT), np.empty((2, counts.shape[1]), GRADE)
        gains = np.empty(freed.row_count)
        for block in slices(len(gains), 1 << 14):
            _regain(state, counts, (block.start, block.stop), by_grade, *scratch, gains)
        return gains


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
    stop, inside, outside = len(counts), inside + IMAGINED_LINKS, links - inside + IMAGINED_LINKS
    usual = inside / (inside + outside)
    for grade in range(len(counts)):
        count = counts[grade]["links"]
        made, first = counts[grade]["inside"] + imagined * count, grade
        count *= 1 + 2 * imagined
        while pools and not _says_more(made, count, counts[pools - 1], usual):
            pools -= 1
            made, first = made + counts[pools]["pooled_inside"], counts[pools]["first"]
            count += counts[pools]["pooled_links"]
        counts[pools]["pooled_inside"], counts[pools]["pooled_links"] = made, count
        counts[pools]["first"] = first
        pools += 1
    for pool in range(pools - 1, -1, -1):
        share = _share(counts[pool]["pooled_inside"], counts[pool]["pooled_links"], usual)
        for grade in range(counts[pool]["first"], stop):
            of_all = max(counts[grade]["links"], 0.5) / max(links, 1.0)
            grades[grade]["odds"] = share / (1 - share) * outside / inside
            grades[grade]["of_all"] = of_all
            grades[grade]["of_chance"] = of_all * (1 - share) * (inside + outside) / outside
        stop = counts[pool]["first"]
    return pools


@helper
def _share(inside: float, links: float, usual: float) -> float:
    """Return the share of a pool's links that communities make. One of few links says little."""
    return (inside + usual) / (links + 1)


@helper
def _says_more(inside: float, links: float, lighter: Array, usual: float) -> bool:
    if not (links and lighter["pooled_links"]):
        return False
    of_lighter = _share(lighter["pooled_inside"], lighter["pooled_links"], usual)
    return _share(inside, links, usual) > of_lighter


@kernel
def _regain(
    state: State,
    all_counts: Array,
    labels: tuple[int, int],
    freed: Rows,
    counts: Array,
    grades: Array,
    gains: Floats,
) -> None:
    before, after = grades[0], grades[1]
    for label in range(*labels):
        number = state.accounts[label]["realm"]
        for grade in range(len(counts)):
            counts[grade] = all_counts[number, grade]
        pools = learn_grades(counts, before)
        for entry in range(freed.starts[label], freed.starts[label + 1]):
            counts[freed.columns[entry]]["inside"] -= freed.values[entry]
        gain = (pools - learn_grades(counts, after)) * cost_of_number(state, state.realms[number])
        for grade in range(len(counts)):
            count, old, new = counts[grade], before[grade], after[grade]
            if count["links"]:
                gain += count["links"] * math.log(new["of_chance"] / old["of_chance"])
                gain += count["inside"] * math.log(new["odds"] / old["odds"])
        gains[label] = gain


@kernel
def _add_scores(
    state: State, first: int, stop: int, with_communities: bool, result: Floats
) -> None:
    """Add the log chance of the grades of the links in `links.total`, given that they exist."""
    for index in range(first, stop):
        number, score = state.realm_of[index], 0.0
        realm, grades = state.realms[number], state.grade_table[number]
        for arc in range(state.starts[index], state.starts[index + 1]):
            other, grade = state.neighbors[arc], grades[state.grades[arc]]
            if other < index and with_communities:
                made = fast_expm1(pair_rate(state, state.nodes[index], state.nodes[other]))
                made /= made + chance_of_link(state, realm, index, other, realm["mixing"])
                score += math.log(grade["of_chance"] * (1 - made + made * grade["odds"]))
            elif other < index:
                score += math.log(grade["of_all"])
        result[number] += score

"""The evidence of records: each is in one community, which the score sums out.

A cover puts a record in one community even where another would do as well. Stating that choice
would cost a bit for each such tie, and any merge would seem to save it.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.engines.covers.matching import values_at
from nx_linkcomm.inference.evidence.observed import Observed
from nx_linkcomm.inference.model.state import State, record
from nx_linkcomm.inference.terms.links import exposure, link_terms, pair_activity
from nx_linkcomm.inference.terms.term import Cover, Layout, Term
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, sums_by
from nx_linkcomm.runtime.compiling.kernels import blocks_of_work, helper, kernel
from nx_linkcomm.runtime.containers import tally
from nx_linkcomm.runtime.fast_math import fast_log
from nx_linkcomm.runtime.threads import on_all_threads

#: A record's `own` community, and the likeliest `rival` among those of its members, or else its own
#: again. The rest are the logarithms of weights: of those two, and of all but its own together.
#: `of_none` is for chance and the communities with none of its members, where no sweep puts it.
CHOICE = record(int32="own rival", float64="of_own of_rival of_others of_none")
_ARCS_PER_BLOCK = 100_000


@dataclass(frozen=True, eq=False)
class Records(Term):
    nodes: Ints

    @classmethod
    def of(cls, observed: Observed, layout: Layout) -> Self | None:
        return None if observed.of_records is None else cls(np.flatnonzero(layout.modes > 0))

    def total(self, cover: Cover) -> Floats:
        state, each = cover.state, self.choices(cover)
        return sums_by(state.realm_of[self.nodes], _by_others(each), len(state.realms))

    def merge_gains(self, cover: Cover, merges: Array) -> Floats:
        """A record that was torn between the two has one way fewer.

        With this the gain is about a lower bound, as no record turns to a third community.
        """
        each, shape = self.choices(cover), (cover.label_count, cover.label_count)
        torn = np.logaddexp(0, each["of_rival"] - each["of_own"])
        lower, higher = np.sort([each["own"], each["rival"]], axis=0)[:, torn > 0]
        lost = algebra.summed_rows(lower, higher, torn[torn > 0], shape)
        firsts, seconds = np.sort([merges["small"], merges["large"]], axis=0)
        return -values_at(lost, firsts, seconds)

    def savings(self, cover: Cover) -> Floats:
        """Without its community a record need not stand alone, but may go to another."""
        state, each = cover.state, self.choices(cover)
        alone = np.log(state.realms["concentration"])[state.realm_of[self.nodes]]
        elsewhere = np.logaddexp(0, each["of_others"] - alone)
        return sums_by(each["own"], _by_others(each) - elsewhere, cover.label_count)

    def choices(self, cover: Cover) -> Array:
        """Return a `CHOICE` for each record, at its present activity."""
        state, result = cover.state, np.empty(len(self.nodes), CHOICE)

        def weigh(block: slice) -> None:
            _weigh(state, self.nodes[block], tally.new_tally(cover.label_count), result[block])

        sizes = np.diff(state.starts)[self.nodes]
        on_all_threads(weigh, blocks_of_work(sizes, max(_ARCS_PER_BLOCK, cover.label_count)))
        return result


def _by_others(choices: Array) -> Floats:
    """Return what each record's other communities add to its score."""
    return np.logaddexp(0, choices["of_others"] - choices["of_own"])


@kernel
def _weigh(state: State, records: Ints, scores: tally.Tally, choices: Array) -> None:
    for place, index in enumerate(records):
        node, choice = state.nodes[index], choices[place]
        own = np.int32(state.slots[node["start"]]["community"])
        count = _add_links(state, index, scores, tally.add(scores, 0, own, 0.0))
        realm = state.realms[state.realm_of[index]]
        unseen = realm["memberships"]
        for label in scores.met[:count]:
            community = state.communities[label]
            size = (community["members"] - (label == own)) or realm["concentration"]
            unseen -= community["members"]
            scores.sums[label] += math.log(size) - node["activity"] * exposure(node, community)
        rival, best, total = own, -np.inf, 0.0
        for label in scores.met[1:count]:
            if scores.sums[label] > best:
                rival, best = label, scores.sums[label]
        for label in scores.met[1:count]:
            total += math.exp(scores.sums[label] - best)
        choice["own"], choice["rival"], choice["of_own"] = own, rival, scores.sums[own]
        choice["of_rival"], choice["of_others"] = best, best + math.log(max(total, 1.0))
        choice["of_none"] = _of_none(state, index, unseen, state.communities[own])
        tally.clear(scores, count)


@helper
def _of_none(state: State, index: int, unseen: float, own: Array) -> float:
    """Chance alone would make all of a record's links, and not just its usual share."""
    node, realm = state.nodes[index], state.realms[state.realm_of[index]]
    of_links = state.degrees[index] * (realm["mixing"] - 1 - math.log(realm["mixing"]))
    of_unseen = math.log(max(unseen, 1e-9)) - node["activity"] * exposure(node, own)
    return np.logaddexp(math.log(realm["concentration"]) + of_links, of_unseen)


@helper
def _add_links(state: State, index: int, scores: tally.Tally, count: int) -> int:
    """Add, by community, what a record's links would gain if it were there."""
    for arc in range(state.starts[index], state.starts[index + 1]):
        member = state.nodes[state.neighbors[arc]]
        activity = pair_activity(state, state.nodes[index], member)
        for slot in range(member["start"], member["start"] + member["known"]):
            label = state.slots[slot]["community"]
            factor, _ = link_terms(state.odds[arc], activity * state.communities[label]["rate"])
            count = tally.add(scores, count, label, fast_log(factor))
    return count

"""What each community saves, and removing those that cost more than they explain."""

import math

import numpy as np

from nx_linkcomm.inference.model import signs
from nx_linkcomm.inference.model.attributes import term
from nx_linkcomm.inference.model.chain import Chain, reads_links
from nx_linkcomm.inference.model.direction import pair_activity
from nx_linkcomm.inference.model.links import link_terms
from nx_linkcomm.inference.model.memberships import (
    community_score,
    leaving_score,
    picks_score,
    present_score,
)
from nx_linkcomm.inference.model.state import State, shared_rate
from nx_linkcomm.inference.moves.merges import mark_members
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, sums_by
from nx_linkcomm.runtime.compiling.kernels import kernel
from nx_linkcomm.runtime.threads import in_threads


@reads_links
def savings(chain: Chain, labels: Ints) -> Floats:
    """Return what the score would lose without each of some communities.

    A member that is in no other would stand alone.
    """
    members = chain.members()

    def score(some: Ints) -> Floats:
        result = np.empty(len(some))
        _score_savings(chain.state, members, some, np.full(len(chain.pace), -1, np.int32), result)
        return result

    parts = np.array_split(labels.astype(np.int32), len(chain.bounds) - 1)
    saved = np.concatenate(list(in_threads(score, parts)))
    if chain.network.profiles:
        rows = chain.memberships()
        staying = term.by_membership(chain.profiles(), rows)[1]
        saved += sums_by(rows.columns, staying, chain.label_count)[labels]
    if chain.network.conflicts is not None:
        saved -= signs.totals(chain.network.conflicts, chain.matrix())[labels]
    return saved


def remove_worthless(chain: Chain) -> int:
    """Remove communities that save nothing, worst first, but no two that meet. Return how many."""
    labels = np.flatnonzero(chain.state.communities["members"] > 1)
    saved = savings(chain, labels)
    worst_first = labels[np.argsort(saved, kind="stable")[: np.count_nonzero(saved < 0)]]
    if not len(worst_first):
        return 0
    is_gone, is_touched = np.zeros(chain.label_count, bool), np.zeros(len(chain.pace), bool)
    _choose_apart(chain.members(), worst_first, is_gone, is_touched)
    remove(chain, is_gone)
    return int(is_gone.sum())


def remove(chain: Chain, is_gone: Array) -> None:
    """Remove communities, of which each node is in at most one."""
    rows, count = chain.memberships(), chain.label_count
    is_lost, nodes = is_gone[rows.columns], rows.row_of_entries()
    is_last = is_lost & (rows.lengths() == 1)[nodes]
    rows.columns[is_last], rows.values[is_last] = count + np.arange(is_last.sum()), 0
    rates = np.append(chain.state.communities["rate"], np.zeros(is_last.sum()))
    chain.assign(rows.only(is_last | ~is_lost), rates)
    chain.wake(nodes[is_lost])


@kernel
def _choose_apart(members: Rows, labels: Ints, is_chosen: Array, is_touched: Array) -> None:
    for label in labels:
        nodes = members.columns[members.starts[label] : members.starts[label + 1]]
        is_chosen[label] = True
        for node in nodes:
            is_chosen[label] &= not is_touched[node]
        for node in nodes:
            is_touched[node] |= is_chosen[label]


@kernel
def _score_savings(state: State, members: Rows, labels: Ints, marks: Ints, result: Floats) -> None:
    for position in range(len(labels)):
        label = labels[position]
        realm, own = state.realms[state.accounts[label]["realm"]], state.communities[label]["rate"]
        mark_members(members, label, marks)
        saved, factor, leaving = present_score(state, label), 1.0, 0
        alone = community_score(realm, 1, 0.0, 0.0, 0.0)
        for entry in range(members.starts[label], members.starts[label + 1]):
            index = members.columns[entry]
            node = state.nodes[index]
            leaving += node["known"] > 1
            saved -= leaving_score(state, index, 1.0) if node["known"] > 1 else alone
            for arc in range(state.starts[index], state.starts[index + 1]):
                neighbor = np.uint32(state.neighbors[arc])
                if neighbor > index:
                    break
                if marks[neighbor] == label:
                    other = state.nodes[neighbor]
                    activity, rate = pair_activity(node, other), shared_rate(state, node, other)
                    factor *= link_terms(state.odds[arc], activity * rate)[0]
                    factor /= link_terms(state.odds[arc], activity * max(rate - own, 0.0))[0]
                    if factor > 1e150:
                        saved, factor = saved + math.log(factor), 1.0
        result[position] = saved + math.log(factor) - picks_score(realm, -leaving)

"""Merging communities where the model's score rises, which single nodes do too slowly."""

import math
from typing import NamedTuple

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.inference.model.chain import Chain
from nx_linkcomm.inference.model.state import (
    Priors,
    State,
    best_rate,
    link_terms,
    pair_activity,
    rate_score,
    shared_rate,
    usual_rate,
)
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, sums_by
from nx_linkcomm.runtime.compiling.kernels import blocks_of_work, helper, kernel
from nx_linkcomm.runtime.threads import in_threads

#: Two communities, and what merging them would do: the rate of the union, the change in the log
#: likelihood of the links, and the change in the log prior of the memberships. Then the arcs of
#: the smaller one: `inside` it, `leaving` it, and `into` the rest of the larger, of which
#: `direct` ones start at a member that it does not share. Its `core` is above 0 if those members
#: hold on to each other, and not to the larger one.
MERGE = np.dtype(
    [("small", np.int32), ("large", np.int32)]
    + [(field, np.float64) for field in ("rate", "fit", "prior")]
    + [(field, np.float64) for field in ("inside", "into", "direct", "leaving", "core")]
)
#: A link in the union that touches the smaller community. `other_rate` is from all the rest.
_LINK = np.dtype([(field, np.float32) for field in ("odds", "activity", "other_rate")])


class _Cover(NamedTuple):
    starts: Ints
    members: Ints
    hits: Floats
    pairs: Floats
    volumes: Floats


class _Scratch(NamedTuple):
    #: By node: the latest smaller, and larger, community that it was seen in.
    in_small: Ints
    in_large: Ints
    links: Array


def scored_merges(chain: Chain, firsts: Ints, seconds: Ints) -> Array:
    """Return a `MERGE` for each pair, at a cost that follows the links of its smaller side."""
    state, members = chain.state, chain.members()
    volumes = sums_by(
        members.row_of_entries(), np.diff(state.starts)[members.columns], members.row_count
    )
    is_smaller = volumes[firsts] < volumes[seconds]
    small, large = np.where(is_smaller, firsts, seconds), np.where(is_smaller, seconds, firsts)
    by_large = np.argsort(large, kind="stable")
    merges = np.zeros(len(firsts), MERGE)
    merges["small"], merges["large"] = small[by_large], large[by_large]
    work = volumes[merges["small"]]
    cover = _Cover(members.starts, members.columns, chain.hits, chain.pairs, chain.volumes)

    def score(block: slice) -> None:
        in_small, in_large = np.full((2, len(state.nodes)), -1, np.int32)
        scratch = _Scratch(in_small, in_large, np.empty(int(work[block].max()), _LINK))
        _score_merges(state, chain.priors, cover, merges[block], scratch)

    list(in_threads(score, blocks_of_work(work, max(len(state.nodes), 20_000))))
    return merges


def apply_merges(chain: Chain, merges: Array, most: int = 2**31) -> int:
    """Make up to `most` merges, in their order, that earlier ones leave valid. Return how many."""
    members = chain.members()
    sizes = members.lengths()
    merged_into = np.arange(len(sizes), dtype=np.int32)
    rates, gained = chain.state.communities["rate"].copy(), np.zeros(len(sizes), np.int64)
    _match(merges, most, sizes, gained, merged_into, rates)
    is_absorbed = merged_into != np.arange(len(sizes))
    if is_absorbed.any():
        chain.wake(members.columns[np.repeat(is_absorbed | (8 * gained > sizes), sizes)])
        chain.waits[gained > 0] = 0
        grouping = algebra.indicator(merged_into, len(sizes))
        chain.assign(algebra.product(chain.matrix(), grouping), rates)
    return int(is_absorbed.sum())


@kernel
def _match(
    merges: Array, most: int, sizes: Ints, gained: Ints, merged_into: Ints, rates: Floats
) -> None:
    """A community may take in several others, as long as they change it little."""
    for position in range(len(merges)):
        small, large = merges[position]["small"], merges[position]["large"]
        is_free = merged_into[small] == small and merged_into[large] == large and not gained[small]
        if (
            most
            and is_free
            and (not gained[large] or 2 * (gained[large] + sizes[small]) <= sizes[large])
        ):
            if not gained[large]:
                rates[large] = merges[position]["rate"]
            merged_into[small] = large
            gained[large] += sizes[small]
            most -= 1


@kernel
def _score_merges(
    state: State, priors: Priors, cover: _Cover, merges: Array, scratch: _Scratch
) -> None:
    marked = -1
    for position in range(len(merges)):
        merge = merges[position]
        small, large = merge["small"], merge["large"]
        if large != marked:
            marked = large
            for entry in range(cover.starts[large], cover.starts[large + 1]):
                scratch.in_large[cover.members[entry]] = large
        for entry in range(cover.starts[small], cover.starts[small + 1]):
            scratch.in_small[cover.members[entry]] = small
        usual, pairs, merge["prior"] = _union(state, priors, cover, merge, scratch)
        count, fit, far_hits = _list_links(state, priors, cover, merge, scratch)
        old_rate, rate = state.communities[large]["rate"], 0.0
        hits = far_hits + count
        for _ in range(3):
            rate = best_rate(usual, hits, pairs)
            hits, factor, log_factor = far_hits, 1.0, 0.0
            for index in range(count):
                link = scratch.links[index]
                own_rate = rate * link["activity"]
                link_factor, hits_per_rate = link_terms(link["odds"], link["other_rate"] + own_rate)
                hits += own_rate * hits_per_rate
                factor *= link_factor
                if factor > 1e150:
                    log_factor, factor = log_factor + math.log(factor), 1.0
        # Links far from the smaller community are not listed; EM's bound stands in for them.
        fit += log_factor + math.log(factor) + far_hits * math.log(rate / old_rate)
        fit += rate_score(rate, usual, hits) - rate * pairs
        for label in (small, large):
            old = state.communities[label]
            usual = usual_rate(priors, old["members"], cover.volumes[label], old["activity"])
            fit -= rate_score(old["rate"], usual, cover.hits[label])
            fit += old["rate"] * cover.pairs[label]
        merge["rate"], merge["fit"] = rate, fit


@helper
def _growth(priors: Priors, node: Array) -> float:
    """Return the factor on the activity of a node whose two memberships become one."""
    return (node["size"] / (node["size"] - 1)) ** priors.division


@helper
def _union(
    state: State, priors: Priors, cover: _Cover, merge: Array, scratch: _Scratch
) -> tuple[float, float, float]:
    """Return the union's usual rate, its sum over pairs, and the change in the log prior."""
    small, large = state.communities[merge["small"]], state.communities[merge["large"]]
    activity, lean, pairs = large["activity"], large["lean"], cover.pairs[merge["large"]]
    members, prior = large["members"], 0.0
    volume = cover.volumes[merge["small"]] + cover.volumes[merge["large"]]
    for entry in range(cover.starts[merge["small"]], cover.starts[merge["small"] + 1]):
        node = state.nodes[cover.members[entry]]
        added, own = float(node["activity"]), 0.0
        if scratch.in_large[cover.members[entry]] == merge["large"]:
            added, own = added * (_growth(priors, node) - 1), added * (1 - node["lean"] ** 2)
            prior += priors.sizes[node["size"] - 1] - priors.sizes[node["size"]]
            prior += math.log(priors.memberships)
            volume += state.degrees[cover.members[entry]] * (
                1 / (node["size"] - 1) - 2 / node["size"]
            )
        else:
            members += 1
        pairs += added * (activity - node["lean"] * lean - own)
        activity, lean = activity + added, lean + added * node["lean"]
    prior += math.lgamma(members) - math.lgamma(small["members"]) - math.lgamma(large["members"])
    return usual_rate(priors, members, volume, activity), pairs, prior


@helper
def _list_links(
    state: State, priors: Priors, cover: _Cover, merge: Array, scratch: _Scratch
) -> tuple[int, float, float]:
    """List the union's links that touch the smaller community. Return their count, the score that
    they lose, and the larger one's hits on its other links.

    A shared member's third communities are scored at its old activity, which a sweep then mends.
    """
    small, large = merge["small"], merge["large"]
    small_rate, large_rate = state.communities[small]["rate"], state.communities[large]["rate"]
    count, factor, log_factor, far_hits = 0, 1.0, 0.0, cover.hits[large]
    for entry in range(cover.starts[small], cover.starts[small + 1]):
        index = cover.members[entry]
        node, is_in_both = state.nodes[index], scratch.in_large[index] == large
        growth = _growth(priors, node) if is_in_both else 1.0
        inside = into = 0
        for arc in range(state.starts[index], state.starts[index + 1]):
            neighbor = np.uint32(state.neighbors[arc])
            is_small, is_large = (
                scratch.in_small[neighbor] == small,
                scratch.in_large[neighbor] == large,
            )
            inside, into = inside + is_small, into + (is_large and not is_small)
            if neighbor > index if is_small else is_large:
                other, link = state.nodes[neighbor], scratch.links[count]
                activity = pair_activity(node, other)
                rate = activity * shared_rate(state, node, other)
                link_factor, hits_per_rate = link_terms(state.odds[arc], rate)
                from_large = activity * large_rate * (is_in_both and is_large)
                far_hits -= from_large * hits_per_rate
                link["odds"] = state.odds[arc]
                link["other_rate"] = max(rate - from_large - activity * small_rate * is_small, 0.0)
                link["activity"] = activity * growth
                if is_small and is_large:
                    link["activity"] *= _growth(priors, other)
                factor *= link_factor
                if factor > 1e150:
                    log_factor, factor = log_factor + math.log(factor), 1.0
                count += 1
        merge["inside"] += inside
        merge["into"] += into
        merge["leaving"] += state.starts[index + 1] - state.starts[index] - inside
        if not is_in_both:
            merge["direct"] += into
            # A leaf, with one link inside, is no core. A corner of a triangle is.
            merge["core"] += inside / node["known"] - into - 1.5
    return count, -log_factor - math.log(factor), max(far_hits, 0.0)

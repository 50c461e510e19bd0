"""OSLOM's analysis of single clusters: add significant outsiders, and prune the other members."""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.engines.growth import growing
from nx_linkcomm.engines.growth.growing import Growth, Shelf
from nx_linkcomm.overlap.expansion.oslom.arena import Arena
from nx_linkcomm.overlap.expansion.oslom.significance import is_rare, score, threshold_for
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, stacked, sums_by
from nx_linkcomm.runtime.compiling.kernels import blocks_of_work, helper, kernel
from nx_linkcomm.runtime.containers import heap as heaps
from nx_linkcomm.runtime.containers import tally as tallies
from nx_linkcomm.runtime.containers.tally import Tally, new_tally
from nx_linkcomm.runtime.randomness import Generator, new_stream, uniform
from nx_linkcomm.runtime.threads import in_threads

#: Scores are random, so a cluster is cleaned this many times and the majority decides.
_VOTES = 5
#: A few strong outsiders make Omega small far down the ranks. So the q best count as significant
#: only if chance would also explain at most this share of them.
_SHARE_BY_CHANCE = 0.25
#: Pruning one by one takes quadratic time, so a step drops one more for each so many members.
_MEMBERS_PER_DROP = 16
_ARCS_PER_TASK = 8000


class _Bench(NamedTuple):
    """What one thread needs to clean clusters."""

    growth: Growth
    thresholds: Floats
    stream: Array
    heap: Array
    ranked: Ints
    votes: Tally
    most_growth: float


def cleaned(
    arena: Arena, clusters: Rows, thresholds: Floats, rng: Generator, most_growth: float = np.inf
) -> Rows:
    """Return each cluster after its clean-up. One that is not significant is left empty.

    Outsiders are left out if they would make a cluster more than `most_growth` times its size.
    """
    count, degrees = len(arena.degrees), arena.degrees[clusters.columns]
    volumes = sums_by(clusters.row_of_entries(), degrees, clusters.row_count)

    def clean(task: tuple[slice, Array]) -> Rows:
        part, stream = clusters.part(task[0]), task[1]
        bench = _Bench(
            growing.new_growth(arena.neighbors, arena.degrees), thresholds, stream,
            heaps.new_heap(count), np.empty(count, np.int32), new_tally(count), most_growth,
        )  # fmt: skip
        return growing.collect(
            lambda shelf: _clean_clusters(arena, part, bench, shelf), part.row_count, count
        )

    # A task pays for scratch space for every node, so it must not be much smaller.
    blocks = blocks_of_work(volumes, max(_ARCS_PER_TASK, count / 16))
    tasks = [(block, new_stream(rng)) for block in blocks]
    return stacked([growing.no_communities(), *in_threads(clean, tasks)])


@kernel
def _clean_clusters(arena: Arena, clusters: Rows, bench: _Bench, shelf: Shelf) -> None:
    work, growth, votes = 0, bench.growth, bench.votes
    while growing.may_go_on(shelf, work):
        index = shelf.counts[1]
        nodes = clusters.columns[clusters.starts[index] : clusters.starts[index + 1]]
        met = successes = failures = size = 0
        largest = bench.most_growth * len(nodes)
        while len(nodes) > 1 and successes + failures < _VOTES and 2 * failures < _VOTES:
            growing.restart(growth, nodes)
            _add_significant(arena, bench, largest)
            work += _MEMBERS_PER_DROP * growth.counts[1]
            if not _prune(arena, bench):
                failures += 1
                continue
            successes += 1
            # Pruning judges nodes singly, and drops some that are significant together.
            if _add_significant(arena, bench, largest):
                _add_significant(arena, bench, largest)
            for node in growth.nodes[: growth.counts[0]]:
                met = tallies.add(votes, met, node, 1.0)
        for node in votes.met[:met]:
            if successes > failures and 2 * votes.sums[node] > successes:
                bench.ranked[size] = node
                size += 1
        tallies.clear(votes, met)
        growing.shelve(shelf, bench.ranked[: size if size > 1 else 0])
        shelf.counts[1] += 1


@kernel
def _add_significant(arena: Arena, bench: _Bench, largest: float) -> int:
    """Add the q best outsiders, for the largest q that is significant. Return q."""
    growth, outsiders = bench.growth, _outsider_count(arena, bench.growth)
    frontier = growth.nodes[growth.counts[0] : growth.counts[1]]
    heaps.empty(bench.heap)
    for node in frontier:
        r = _score(arena, bench, node, 0)
        if r * outsiders <= _SHARE_BY_CHANCE * len(frontier):
            heaps.push(bench.heap, r, node)
    added = 0
    for rank in range(1, heaps.size(bench.heap) + 1):
        r, bench.ranked[rank - 1] = heaps.pop(bench.heap)
        if _is_significant(bench, r, rank, outsiders):
            added = rank
    if growth.counts[0] + added > largest:
        return 0
    for node in bench.ranked[:added]:
        growing.move(growth, node, 1)
    return added


@helper
def _prune(arena: Arena, bench: _Bench) -> bool:
    """Drop the worst member until it is one that would be taken back. Tell whether there is one."""
    growth = bench.growth
    while growth.counts[0] > 1:
        more_drops = growth.counts[0] // _MEMBERS_PER_DROP
        heaps.empty(bench.heap)
        for node in growth.nodes[: growth.counts[0]]:
            heaps.push(bench.heap, -_score(arena, bench, node, 1), node)
        for drop in range(1 + more_drops):
            key, worst = heaps.pop(bench.heap)
            growing.move(growth, np.int32(worst), -1)
            if drop == 0 and _would_return(arena, bench, worst, -key):
                growing.move(growth, np.int32(worst), 1)
                return True
    return False


@helper
def _would_return(arena: Arena, bench: _Bench, dropped: int, r: float) -> bool:
    growth, outsiders = bench.growth, _outsider_count(arena, bench.growth)
    frontier = growth.nodes[growth.counts[0] : growth.counts[1]]
    if r * outsiders > _SHARE_BY_CHANCE * len(frontier):
        return False
    rank = 1
    for node in frontier:
        if node != dropped and _score(arena, bench, node, 0) < r:
            rank += 1
    return _is_significant(bench, r, rank, outsiders)


@helper
def _is_significant(bench: _Bench, r: float, rank: int, outsiders: int) -> bool:
    if r * outsiders > _SHARE_BY_CHANCE * rank:
        return False
    return is_rare(r, rank, outsiders, threshold_for(bench.thresholds, outsiders))


@helper
def _outsider_count(arena: Arena, growth: Growth) -> int:
    return max(arena.node_counts[growth.nodes[0]] - growth.counts[0], 1)


@helper
def _score(arena: Arena, bench: _Bench, node: int, is_member: int) -> float:
    """Draw a node's score against the cluster's other members. With no tie it is the worst."""
    growth = bench.growth
    ties, degree = growth.ties[node], arena.degrees[node]
    if ties == 0:
        return 1.0
    boundary = growth.totals[1] - growth.totals[0] + is_member * (2 * ties - degree)
    stubs = arena.stub_counts[node] - growth.totals[1] + is_member * degree
    return score(ties, degree, boundary, stubs, uniform(bench.stream))

"""From edges in any order to shards of neighbours, and the small pieces that a search starts from.

The first shuffle brings each node's links together. Labels then spread over those, and a second
shuffle puts the nodes of a label, and labels that are tied, in one shard.
"""

from itertools import repeat
from typing import NamedTuple

import numpy as np

from nx_linkcomm.core.labels import Labels
from nx_linkcomm.core.links import Links
from nx_linkcomm.engines.modularity.leiden import louvain_levels
from nx_linkcomm.engines.modularity.network import group_network
from nx_linkcomm.inference.model.constants import HEAVIEST_LINKS, START_RESOLUTION
from nx_linkcomm.inference.model.weights import grades_of
from nx_linkcomm.inference.shards.blocks import Arcs, Block, dealt, ranks_by_grade, summed
from nx_linkcomm.inference.shards.cluster import Cluster, Remote
from nx_linkcomm.inference.shards.constants import PROPAGATION_ROUNDS, SAMPLED_WEIGHTS
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, renumbered, starts_of, sums_by
from nx_linkcomm.runtime.compiling.kernels import kernel
from nx_linkcomm.runtime.containers import tally
from nx_linkcomm.runtime.progress import Advance
from nx_linkcomm.runtime.randomness import Generator


class Placed(NamedTuple):
    """The nodes that have links, under new numbers, by which each shard is a run of them."""

    #: By node: its old number, its piece, and how many links it has.
    order: Ints
    piece_of: Ints
    link_counts: Ints
    bounds: list[int]
    blocks: list[Remote]
    top_grade: int
    #: What it takes to make a lost block again.
    sources: list[Remote]


def placed(
    cluster: Cluster,
    edges: list[Remote],
    edge_count: int,
    node_count: int,
    shards: int,
    rng: Generator,
    advance: Advance,
) -> Placed:
    """`edges` are `Arcs`, of which there must be one."""
    groups = [edges[first::shards] for first in range(min(shards, len(edges)))]
    parcels = cluster.delivered(cluster.each(_deal_edges, groups, repeat(shards)), shards)
    blocks = cluster.each(_weighed, parcels, range(shards), repeat(node_count))
    del parcels
    stride = 1 + 2 * edge_count // SAMPLED_WEIGHTS
    link_counts, samples = np.zeros(node_count, np.int32), []
    surveys = cluster.gather(cluster.each(_survey, blocks, repeat(stride)))
    for nodes, lengths, sample in surveys:
        link_counts[nodes] = lengths
        samples.append(sample)
    levels = np.sort(np.concatenate(samples))
    top_grade = int(_grades(levels[-1:], levels)[0])
    sources = [cluster.share(levels)]
    blocks = cluster.each(_graded, blocks, repeat(sources[0]))
    advance()

    piece_of, next_best = _pieces(cluster, blocks, link_counts, top_grade, rng, advance)
    order = _neighbors_together(piece_of, next_best, np.flatnonzero(link_counts), rng)
    starts = starts_of(link_counts[order])
    firsts = np.searchsorted(starts, np.linspace(0, starts[-1], shards + 1)[:-1])
    bounds = sorted({*firsts.tolist(), len(order)})
    numbers = np.zeros(node_count, np.int32)
    numbers[order] = np.arange(len(order))
    sources.append(cluster.share(numbers))
    parcels = cluster.delivered(
        cluster.each(_deal_block, blocks, repeat(sources[1]), repeat(np.array(bounds))),
        len(bounds) - 1,
    )
    blocks = cluster.each(_owned, parcels, range(shards), repeat(len(order)))
    pieces = renumbered(piece_of[order])[0]
    return Placed(order, pieces, link_counts[order], bounds, blocks, top_grade, sources)


def _deal_edges(parts: list[Arcs], shards: int) -> list[Arcs]:
    firsts, seconds, weights = zip(*parts)
    tails, heads = np.concatenate(firsts + seconds), np.concatenate(seconds + firsts)
    values = None if weights[0] is None else np.concatenate(2 * weights)
    return dealt((tails, heads, values), tails % shards, shards)


def _weighed(bundles: list[dict[int, Arcs]], shard: int, node_count: int) -> Block:
    block = summed([bundle[shard] for bundle in bundles], node_count)
    # As on one machine, weights that differ by rounding alone share a rank.
    return block._replace(grades=np.log2(block.grades).astype(np.float32))


def _survey(block: Block, stride: int) -> tuple[Ints, Ints, Array]:
    levels = block.grades
    if stride > 1 and len(levels):
        levels = np.append(levels[::stride], [levels.min(), levels.max()])
    return block.nodes, block.lengths, levels


def _graded(block: Block, sample: Array) -> Block:
    return block._replace(grades=_grades(block.grades, sample))


def _grades(levels: Array, sample: Array) -> Array:
    if sample[0] == sample[-1]:
        return np.zeros(len(levels), np.uint8)
    distinct, counts = np.unique(sample, return_counts=True)
    grades = grades_of((np.cumsum(counts) - counts / 2) / len(sample))
    return grades[np.searchsorted(distinct, levels)]


def _deal_block(block: Block, numbers: Ints, bounds: Ints) -> list[Arcs]:
    nodes = numbers[block.nodes]
    owners = np.repeat(np.searchsorted(bounds, nodes, "right") - 1, block.lengths)
    arcs = np.repeat(nodes, block.lengths), numbers[block.neighbors], block.grades
    return dealt(arcs, owners, len(bounds) - 1)


def _owned(bundles: list[dict[int, Arcs]], shard: int, node_count: int) -> Block:
    parcels = [bundle[shard] for bundle in bundles]
    if any(np.any(grades) for *_, grades in parcels):
        block = summed(parcels, node_count)
        return block._replace(grades=block.grades.astype(np.uint8))
    block = summed([(tails, heads, None) for tails, heads, _ in parcels], node_count)
    return block._replace(grades=np.zeros(len(block.neighbors), np.uint8))


class _Labels(NamedTuple):
    by_node: Ints
    #: By label: the links of its nodes, times the resolution, as a share of all.
    crowding: Floats
    per_link: float
    ranks: Floats


def _pieces(
    cluster: Cluster,
    blocks: list[Remote],
    link_counts: Ints,
    top_grade: int,
    rng: Generator,
    advance: Advance,
) -> tuple[Ints, Ints]:
    """Move nodes by modularity at a high resolution. Return each one's best and next best label."""
    piece_of = np.arange(len(link_counts), dtype=np.int32)
    next_best, total = piece_of.copy(), int(link_counts.sum())
    per_link = min(max(total / 20, 1), START_RESOLUTION) / total
    for round_ in range(PROPAGATION_ROUNDS):
        if round_ % 2 == 0:  # If neighbours all moved at once, they would swap labels for ever.
            seeds = rng.integers(2**63, size=len(blocks)).tolist()
        crowding = per_link * sums_by(piece_of, link_counts, len(piece_of))
        shared = cluster.share(_Labels(piece_of, crowding, per_link, ranks_by_grade(top_grade)))
        tasks = cluster.each(_relabel, blocks, repeat(shared), seeds, repeat(round_ % 2))
        for nodes, best, second in cluster.gather(tasks):
            piece_of[nodes], next_best[nodes] = best, second
        advance()
    return piece_of, next_best


def _relabel(block: Block, labels: _Labels, seed: int, half: int) -> tuple[Ints, Ints, Ints]:
    rows = np.flatnonzero(np.random.default_rng(seed).integers(2, size=len(block.nodes)) == half)
    labels = labels._replace(by_node=labels.by_node.copy(), crowding=labels.crowding.copy())
    ties, next_best = tally.new_tally(len(labels.by_node)), np.empty(len(rows), np.int32)
    _move_nodes(block, starts_of(block.lengths), rows, labels, ties, next_best)
    return block.nodes[rows], labels.by_node[block.nodes[rows]], next_best


@kernel
def _move_nodes(
    block: Block, starts: Ints, rows: Ints, labels: _Labels, ties: tally.Tally, next_best: Ints
) -> None:
    for position, row in enumerate(rows):
        node, degree = block.nodes[row], block.lengths[row]
        best = second = labels.by_node[node]
        count, total = tally.add(ties, 0, best, 0.0), 0.0
        for arc in range(starts[row], starts[row + 1]):
            rank = labels.ranks[block.grades[arc]]
            weight = (rank / (1 + (1 - rank) * degree / HEAVIEST_LINKS)) ** 2
            count = tally.add(ties, count, labels.by_node[block.neighbors[arc]], weight)
            total += weight
        labels.crowding[best] -= labels.per_link * degree
        best_gain = second_gain = -1e300
        for label in ties.met[:count]:
            gain = ties.sums[label] / total - labels.crowding[label]
            if gain > best_gain:
                second, second_gain, best, best_gain = best, best_gain, label, gain
            elif gain > second_gain and ties.sums[label] > 0:
                second, second_gain = label, gain
        labels.crowding[best] += labels.per_link * degree
        labels.by_node[node], next_best[position] = best, second
        tally.clear(ties, count)


def _neighbors_together(piece_of: Ints, next_best: Ints, linked: Ints, rng: Generator) -> Ints:
    """Order the nodes by a hierarchy of the pieces, which each node ties to its next best."""
    labels, count = renumbered(np.append(piece_of[linked], next_best[linked]))
    own, other = labels.reshape(2, -1)
    ties = Links(Labels(range(count)), own, other, np.ones(len(own)))
    groups = group_network(ties, np.arange(count, dtype=np.int32), count)
    levels = [level for level, _ in louvain_levels(groups, rng)]
    places = np.argsort(np.lexsort([np.arange(count), *levels]))
    return linked[np.argsort(places[own], kind="stable")]

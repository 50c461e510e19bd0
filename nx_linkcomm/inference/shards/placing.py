"""From edges in any order to shards of neighbours, and the small pieces that a search starts from.

The first shuffle brings each node's links together. Labels then spread over those, and a second
shuffle puts the nodes of a label, and labels that are tied, in one shard.
"""

from itertools import repeat
from typing import NamedTuple

import numpy as np

from nx_linkcomm.inference.evidence.ranks import levels_of
from nx_linkcomm.inference.model.constants import SAMPLED_LINKS, START_PASSES
from nx_linkcomm.inference.search.pieces import (
    Pieces,
    move_nodes,
    neighbors_together,
    nodes_apart,
    pulls_of,
)
from nx_linkcomm.inference.shards.blocks import Arcs, Block, dealt, ranks_by_grade, summed
from nx_linkcomm.inference.shards.cluster import Cluster
from nx_linkcomm.inference.shards.waiting import Remote
from nx_linkcomm.inference.terms.weights import grades_of
from nx_linkcomm.runtime.arrays import Array, Ints, Rows, renumbered, starts_of, sums_by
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
    stride = 1 + 2 * edge_count // SAMPLED_LINKS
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

    pieces = _pieces(cluster, blocks, link_counts, top_grade, rng, advance)
    order = neighbors_together(pieces, np.flatnonzero(link_counts), rng)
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
    piece_of = renumbered(pieces.best[order])[0]
    return Placed(order, piece_of, link_counts[order], bounds, blocks, top_grade, sources)


def _deal_edges(partitions: list[Arcs], shards: int) -> list[Arcs]:
    firsts, seconds, weights = zip(*partitions)
    if weights[0] is not None:  # Both arcs of a link must add up its repeats in the same order.
        firsts, seconds = (tuple(map(end, firsts, seconds)) for end in (np.minimum, np.maximum))
    tails, heads = np.concatenate(firsts + seconds), np.concatenate(seconds + firsts)
    values = None if weights[0] is None else np.concatenate(2 * weights)
    return dealt((tails, heads, values), tails % shards, shards)


def _weighed(bundles: list[dict[int, Arcs]], shard: int, node_count: int) -> Block:
    block = summed([bundle[shard] for bundle in bundles], node_count)
    return block._replace(grades=levels_of(block.grades))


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


def _pieces(
    cluster: Cluster,
    blocks: list[Remote],
    link_counts: Ints,
    top_grade: int,
    rng: Generator,
    advance: Advance,
) -> Pieces:
    pieces = nodes_apart(link_counts, np.zeros(len(link_counts), np.int32))
    for round_ in range(2 * START_PASSES):
        if round_ % 2 == 0:  # If neighbours all moved at once, they would swap labels for ever.
            seeds = rng.integers(2**63, size=len(blocks)).tolist()
        shared = cluster.share(pieces)
        tasks = cluster.each(
            _relabel, blocks, repeat(shared), repeat(top_grade), seeds, repeat(round_ % 2)
        )
        pieces = pieces.copy()
        for nodes, best, second in cluster.gather(tasks):
            pieces.best[nodes], pieces.next_best[nodes] = best, second
        pieces.crowding[:] = sums_by(pieces.best, pieces.masses, len(link_counts))
        advance()
    return pieces


def _relabel(
    block: Block, pieces: Pieces, top_grade: int, seed: int, half: int
) -> tuple[Ints, Ints, Ints]:
    is_moving = np.random.default_rng(seed).integers(2, size=len(block.nodes)) == half
    pulls = ranks_by_grade(top_grade)[block.grades]
    if top_grade:
        pulls = pulls_of(pulls, np.repeat(block.lengths, block.lengths))
    pieces, rows = pieces.copy(), np.flatnonzero(is_moving).astype(np.int32)
    move_nodes(Rows(starts_of(block.lengths), block.neighbors, pulls), block.nodes, rows, pieces)
    nodes = block.nodes[rows]
    return nodes, pieces.best[nodes], pieces.next_best[nodes]

"""The Jaccard line graph: links i-k and j-k are as similar as the neighbourhoods of i and j.

A node's profile holds its links' weights and, at its own position, their mean. The similarity
is the Tanimoto coefficient of two profiles, which without weights is the Jaccard index of the
closed neighbourhoods. Dot products come from GraphBLAS, a bounded block of nodes at a time.

A directed link i-k leads to k-j with that same similarity, for which direction is ignored.
"""

from collections.abc import Iterator

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.line_graph import check_pair_count
from nx_linkcomm.core.links import Links
from nx_linkcomm.runtime.arrays import Floats, Ints, Rows, starts_of, sums_by
from nx_linkcomm.runtime.compiling.kernels import blocks_of_work, helper, kernel
from nx_linkcomm.runtime.threads import in_threads

#: The most dot products in one block, unless a single node has more.
BLOCK_PAIRS = 2_000_000


class Profiles:
    """The nodes' profiles, and their dot products block by block."""

    def __init__(self, links: Links) -> None:
        check_pair_count(links.pair_count, "the Jaccard line graph")
        #: Of directed links, only nodes that are two steps apart along them need comparing.
        self._steps = links.tails_by_heads() if links.is_directed else None
        self.links = links = links.either_way()
        #: Each node's neighbours in order, and the link that leads to each.
        self.neighbors = links.arcs(np.arange(len(links), dtype=float))
        self.link_of_arc = self.neighbors.values.astype(np.int32)
        # Equal weights become exactly 1, and so give exactly the unweighted similarities.
        weights = links.weights / (links.weights.max(initial=0) or 1)
        sources, arc_weights = self.neighbors.row_of_entries(), weights[self.link_of_arc]
        means = sums_by(sources, arc_weights, links.node_count) / np.maximum(links.degrees, 1)
        self.squared_norms = sums_by(sources, arc_weights**2, links.node_count) + means**2
        around = algebra.from_rows(self.neighbors._replace(values=arc_weights), links.node_count)
        self._matrix = algebra.evaluate(around.ewise_add(algebra.diagonal(means)), order_free=True)

    def blocks(self) -> Iterator[tuple[int, Rows]]:
        """Yield a block's first node, and its nodes' dot products with all within two steps."""
        degrees = self.links.degrees
        reach = sums_by(
            self.neighbors.row_of_entries(), degrees[self.neighbors.columns] + 1.0, len(degrees)
        )
        if self._steps is not None:
            steps = algebra.pattern(self._steps)
            reach = algebra.times_vector(steps, algebra.row_sums(steps)) + degrees
        return in_threads(self._block, blocks_of_work(reach, BLOCK_PAIRS))

    def _block(self, nodes: slice) -> tuple[int, Rows]:
        block = algebra.evaluate(self._matrix[nodes, :])
        if self._steps is None:
            return nodes.start, algebra.product_rows(block, self._matrix)
        wanted = algebra.product(algebra.evaluate(self._steps[nodes, :]), self._steps)
        # With the transpose GraphBLAS takes one dot product a pair, and never scans a hub's row.
        return nodes.start, algebra.to_rows(algebra.product(block, self._matrix.T, mask=wanted.S))


@helper
def spread_similarities(
    dots: Rows, row: int, node: int, squared_norms: Floats, similarity_to: Floats
) -> None:
    """Write the similarity of `node` to each node within two steps into `similarity_to`."""
    for entry in range(dots.starts[row], dots.starts[row + 1]):
        other, dot = dots.columns[entry], dots.values[entry]
        union = squared_norms[node] + squared_norms[other] - dot
        similarity_to[other] = min(dot / union, 1.0) if dot > 0 else 0.0


def jaccard_line_graph(links: Links) -> Rows:
    """Return each link's adjacent links and its similarity to them, in no set order.

    A directed link has only those that it leads to. A link of weight 0 has none, and plays no
    part in the similarities of others.
    """
    tying = np.flatnonzero(links.weights).astype(np.int32)
    if len(tying) == len(links):
        return _similarities(links)
    ties, lengths = _similarities(links.only(tying)), np.zeros(len(links), np.int64)
    lengths[tying] = ties.lengths()
    return Rows(starts_of(lengths), tying[ties.columns], ties.values)


def _similarities(links: Links) -> Rows:
    profiles = Profiles(links)
    if links.is_directed:
        return _onward_similarities(links, profiles)
    starts = starts_of(links.degrees[links.tails] + links.degrees[links.heads] - 2)
    line_graph = Rows(starts, np.empty(starts[-1], np.int32), np.empty(starts[-1]))
    next_free, similarity_to = starts[:-1].copy(), np.empty(links.node_count)
    for first, dots in profiles.blocks():
        _write_pairs(
            first,
            dots,
            profiles.neighbors,
            profiles.link_of_arc,
            profiles.squared_norms,
            similarity_to,
            line_graph,
            next_free,
        )
    return line_graph


def _onward_similarities(links: Links, profiles: Profiles) -> Rows:
    out_degrees = np.bincount(links.tails, minlength=links.node_count)
    starts, leaving = starts_of(out_degrees[links.heads]), starts_of(out_degrees)
    line_graph = Rows(starts, np.empty(starts[-1], np.int32), np.empty(starts[-1]))
    norms, similarity_to = profiles.squared_norms, np.empty(links.node_count)
    for first, dots in profiles.blocks():
        _write_onward_pairs(first, dots, leaving, links.heads, norms, similarity_to, line_graph)
    return line_graph


@kernel
def _write_onward_pairs(
    first: int,
    dots: Rows,
    leaving: Ints,
    heads: Ints,
    squared_norms: Floats,
    similarity_to: Floats,
    line_graph: Rows,
) -> None:
    """The links out of node v are those from ``leaving[v]`` to ``leaving[v + 1]``."""
    for row in range(len(dots.starts) - 1):
        node = first + row
        spread_similarities(dots, row, node, squared_norms, similarity_to)
        for link in range(leaving[node], leaving[node + 1]):
            entry = line_graph.starts[link]
            for onward in range(leaving[heads[link]], leaving[heads[link] + 1]):
                line_graph.columns[entry] = onward
                line_graph.values[entry] = similarity_to[heads[onward]]
                entry += 1


@kernel
def _write_pairs(
    first: int,
    dots: Rows,
    neighbors: Rows,
    link_of_arc: Ints,
    squared_norms: Floats,
    similarity_to: Floats,
    line_graph: Rows,
    next_free: Ints,
) -> None:
    for row in range(len(dots.starts) - 1):
        node = first + row
        spread_similarities(dots, row, node, squared_norms, similarity_to)
        for arc in range(neighbors.starts[node], neighbors.starts[node + 1]):
            link, shared = link_of_arc[arc], neighbors.columns[arc]
            entry = next_free[link]
            for onward in range(neighbors.starts[shared], neighbors.starts[shared + 1]):
                far_end = neighbors.columns[onward]
                if far_end != node:
                    line_graph.columns[entry] = link_of_arc[onward]
                    line_graph.values[entry] = similarity_to[far_end]
                    entry += 1
            next_free[link] = entry

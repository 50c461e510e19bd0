"""The small pieces that a search starts from, and an order of the nodes that keeps them together.

The chain merges more readily than it splits, so the pieces are too small on purpose.
"""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.core.labels import Labels
from nx_linkcomm.core.links import Links
from nx_linkcomm.engines.modularity.leiden import louvain_levels
from nx_linkcomm.engines.modularity.network import group_network
from nx_linkcomm.inference.model.constants import HEAVIEST_LINKS, START_RESOLUTION
from nx_linkcomm.runtime.arrays import Floats, Ints, Rows, renumbered, sums_by
from nx_linkcomm.runtime.compiling.kernels import kernel, prefetch, slices
from nx_linkcomm.runtime.containers import tally
from nx_linkcomm.runtime.containers.buckets import by_label
from nx_linkcomm.runtime.randomness import Generator

_NODES_PER_CALL = 1 << 18


class Pieces(NamedTuple):
    #: By node: its piece, the one that it would choose next, and how much it crowds a piece.
    best: Ints
    next_best: Ints
    masses: Floats
    #: By piece: the sum of its masses.
    crowding: Floats

    def copy(self) -> "Pieces":
        return Pieces(self.best.copy(), self.next_best.copy(), self.masses, self.crowding.copy())


def nodes_apart(degrees: Ints, realm_of: Ints) -> Pieces:
    """Put each node in a piece of its own. Each realm will be divided as if it were alone."""
    volumes = np.maximum(sums_by(realm_of, degrees), 1)
    # At a resolution of 1 over the density, no link would be worth joining a neighbour for.
    highest = sums_by(realm_of, degrees > 0) ** 2 / volumes
    masses = degrees * (np.clip(highest / 2, 1, START_RESOLUTION) / volumes)[realm_of]
    labels = np.arange(len(degrees), dtype=np.int32)
    return Pieces(labels, labels.copy(), masses, masses.copy())


def pulls_of(ranks: Floats, degrees: Ints) -> Floats:
    """Return how strongly links draw a node of these degrees: its few heaviest do most."""
    return np.square(ranks / (1 + (1 - ranks) * degrees / HEAVIEST_LINKS))


def move_nodes(pulls: Rows, node_of_row: Ints, rows: Ints, pieces: Pieces) -> None:
    """Move the nodes of some rows, in turn, to the pieces where modularity gains most."""
    ties = tally.new_tally(len(pieces.best))
    for block in slices(len(rows), _NODES_PER_CALL):
        _move_nodes(pulls, node_of_row, rows[block], pieces, ties)


@kernel
def _move_nodes(
    pulls: Rows, node_of_row: Ints, rows: Ints, pieces: Pieces, ties: tally.Tally
) -> None:
    for position, row in enumerate(rows):
        later = rows[min(position + 2, len(rows) - 1)]
        for arc in range(np.uint64(pulls.starts[later]), np.uint64(pulls.starts[later + 1])):
            prefetch(pieces.best, pulls.columns[arc])
        node = node_of_row[row]
        best = second = np.uint32(pieces.best[node])
        count, total = tally.add(ties, 0, best, 0.0), 0.0
        for arc in range(np.uint64(pulls.starts[row]), np.uint64(pulls.starts[row + 1])):
            label = np.uint32(pieces.best[np.uint32(pulls.columns[arc])])
            prefetch(pieces.crowding, label)
            count, total = (
                tally.add(ties, count, label, pulls.values[arc]),
                total + pulls.values[arc],
            )
        pieces.crowding[best] -= pieces.masses[node]
        best_gain = second_gain = -1e300
        for place in range(count):
            label = np.uint32(ties.met[place])
            gain = ties.sums[label] - total * pieces.crowding[label]
            if gain > best_gain:
                second, second_gain, best, best_gain = best, best_gain, label, gain
            elif gain > second_gain and ties.sums[label] > 0:
                second, second_gain = label, gain
        pieces.crowding[best] += pieces.masses[node]
        pieces.best[node], pieces.next_best[node] = best, second
        tally.clear(ties, count)


def neighbors_together(pieces: Pieces, nodes: Ints, rng: Generator) -> Ints:
    """Order some nodes by a hierarchy of the pieces, which each node ties to its next best."""
    labels, count = renumbered(np.append(pieces.best[nodes], pieces.next_best[nodes]))
    own, other = labels.reshape(2, -1)
    ties = Links(Labels(range(count)), own, other, np.ones(len(own)))
    groups = group_network(ties, np.arange(count, dtype=np.int32), count)
    levels = [level for level, _ in louvain_levels(groups, rng)]
    places = np.argsort(np.lexsort([np.arange(count), *levels]))
    return nodes[by_label(places[own])[0]]

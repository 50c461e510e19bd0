"""Cutting communities into pieces that hold together, and joining pieces that are too small."""

import numpy as np

from nx_linkcomm.core import algebra, results
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.engines.covers.halving import halves
from nx_linkcomm.engines.covers.hub_products import Block, HubCover, best_columns
from nx_linkcomm.engines.covers.matching import CROWDED, cover_of
from nx_linkcomm.engines.covers.membership_graph import membership_graph, piece_labels
from nx_linkcomm.runtime.arrays import Array, Ints, Rows
from nx_linkcomm.runtime.compiling.kernels import kernel
from nx_linkcomm.runtime.containers.union_find import find, singletons
from nx_linkcomm.runtime.randomness import Generator


def rows_of(labels: Ints, nodes: Ints, values: Array, node_count: int) -> Rows:
    """List each label's nodes. Of memberships that become one, the likeliest stands for all."""
    shape = int(labels.max(initial=-1)) + 1, node_count
    return algebra.to_rows(algebra.from_entries(labels, nodes, values, shape, algebra.binary.max))


def distinct(members: Rows) -> Rows:
    """Drop empty and repeated communities, and put the largest first."""
    kept = results.cover_order(members.columns, members.starts)
    return members.chosen(np.array(kept, np.int64))


def connected(arcs: Rows, members: Rows) -> Rows:
    """Make each connected piece of a community a community of its own."""
    return rows_of(piece_labels(arcs, members), members.columns, members.values, arcs.row_count)


def pieces_of(arcs: Rows, wholes: Rows, max_size: int, rng: Generator) -> Rows:
    """Cover each community with connected pieces of at most `max_size` nodes.

    A piece lists memberships, which are places in `wholes`. A hub may be in several.
    """
    ties, count = membership_graph(arcs, wholes), len(wholes.columns)
    pieces = wholes._replace(columns=np.arange(count, dtype=np.int32))
    while (sizes := pieces.lengths()).max() > max_size:
        # Only the last cut may leave overlap, or a dense core would be copied again at each.
        pieces = halved(ties, pieces, sizes > max_size, sizes <= 2 * max_size, rng)
    pieces = connected(ties, pieces)
    adjacency, least = algebra.from_rows(ties, count), max(max_size // 3, 2)
    while fewer := joined(adjacency, pieces, np.full(pieces.row_count, least), max_size):
        pieces = distinct(fewer)
    pieces = distinct(_around_hubs(ties, pieces, max_size) if max_size > 1 else pieces)
    return pieces._replace(values=wholes.values[pieces.columns])


def halved(arcs: Rows, members: Rows, is_chosen: Array, may_overlap: Array, rng: Generator) -> Rows:
    """Put two smaller communities in the place of each chosen one."""
    labels = members.row_of_entries()
    is_split = is_chosen[labels]
    is_in = np.array([~is_split, np.zeros(len(labels), bool)])
    shares = halves(arcs, members.only(is_split), rng, must_shrink=True)
    is_main = shares.argmax(axis=0) == [[0], [1]]
    is_in[:, is_split] = np.where(may_overlap[labels[is_split]], shares > 0, is_main)
    side, entry = np.nonzero(is_in)
    labels = np.unique(2 * labels[entry] + side, return_inverse=True)[1]
    return rows_of(labels, members.columns[entry], members.values[entry], arcs.row_count)


def in_connected_halves(arcs: Rows, wholes: Rows, rng: Generator) -> Rows:
    """Halve connected communities. A half that falls apart gives several pieces."""
    ties, count = membership_graph(arcs, wholes), len(wholes.columns)
    places, every = wholes._replace(columns=singletons(count)), np.ones(wholes.row_count, bool)
    pieces = connected(ties, halved(ties, places, every, every, rng))
    # The leaves of a hub hold together only with that hub.
    pieces = distinct(_around_hubs(ties, pieces, max(wholes.lengths().max() - 1, 2)))
    return Rows(pieces.starts, wholes.columns[pieces.columns], wholes.values[pieces.columns])


def _around_hubs(arcs: Rows, pieces: Rows, max_size: int) -> Rows:
    """Gather nodes that are left alone around a neighbour, which is then in several pieces."""
    labels, nodes = pieces.row_of_entries(), pieces.columns
    hub_of = arcs._replace(values=arcs.values * arcs.lengths()[arcs.columns]).largest_columns()
    is_alone = (pieces.lengths() == 1)[labels] & (hub_of[nodes] >= 0)
    alone = np.setdiff1d(nodes[is_alone], nodes[~is_alone])
    alone = alone[np.argsort(hub_of[alone], kind="stable")]
    hubs = hub_of[alone]
    is_first = (np.arange(len(hubs)) - np.searchsorted(hubs, hubs)) % (max_size - 1) == 0
    gathered = pieces.row_count + np.cumsum(is_first) - 1
    labels = np.concatenate([labels[~is_alone], gathered, gathered])
    nodes = np.concatenate([nodes[~is_alone], alone, hubs])
    return rows_of(labels, nodes, np.ones(len(nodes)), arcs.row_count)


def links_of(adjacency: Matrix, members: Rows, is_chosen: Array, most_of_hub: int) -> Matrix:
    """Return, communities by nodes, the weight of the links from the chosen communities.

    A hub that very many of them share would bring each all its links, so only its heaviest count.
    """
    chosen, count = members.only(is_chosen[members.row_of_entries()]), adjacency.nrows
    if (is_hub := np.bincount(chosen.columns, minlength=count) > CROWDED).any():
        arcs = algebra.to_rows(adjacency)
        tails, is_heavy = arcs.row_of_entries(), np.empty(len(arcs.columns), bool)
        is_heavy[np.lexsort((-arcs.values, tails))] = arcs.places() < most_of_hub
        adjacency = algebra.from_rows(arcs.only(is_heavy | ~is_hub[tails]), count)
    return algebra.product(algebra.pattern(algebra.from_rows(chosen, count)), adjacency)


def joined(
    adjacency: Matrix, members: Rows, least: Ints, max_size: int, may_go: int = 2**31
) -> Rows | None:
    """Join communities below their `least` size to close ones, if there are any with room."""
    sizes, count = members.lengths(), adjacency.nrows
    partners = _partners(adjacency, members, sizes < least, max_size)
    asking = np.flatnonzero(partners >= 0)[::-1]
    smallest_first, roots = asking[np.argsort(sizes[asking], kind="stable")], singletons(len(sizes))
    if not _join(smallest_first, partners, least, max_size, may_go, sizes, roots):
        return None
    return rows_of(roots[members.row_of_entries()], members.columns, members.values, count)


def _partners(adjacency: Matrix, members: Rows, is_asking: Array, max_size: int) -> Ints:
    """Return, for each community that asks, the closest that has room for it, or -1."""
    sizes = members.lengths()
    holders = HubCover(algebra.pattern(cover_of(members, adjacency.nrows)), sizes)
    kinds, turns = holders.kinds, np.empty(len(sizes), np.int64)
    turns[kinds.columns] = kinds.places() + 1

    def closest(block: Block) -> Ints:
        own, other = block.row_of_entries(), block.rows.columns.copy()
        # Of equally close ones at a hub, each asks another. One alone would soon be full.
        spread = np.flatnonzero(block.is_stand_in & (own != other))
        kind = holders.kind_of[other[spread]]
        first, stop = kinds.starts[kind], kinds.starts[kind + 1]
        other[spread] = kinds.columns[first + turns[own[spread]] % (stop - first)]
        closeness = Rows(block.rows.starts, other, block.rows.values / np.sqrt(sizes[other]))
        fits = (own != other) & (sizes[own] + sizes[other] <= max_size)
        return best_columns(closeness.only(fits))

    reached = algebra.to_rows(links_of(adjacency, members, is_asking, most_of_hub=0))
    return np.concatenate(list(holders.map_products(closest, reached, spare=1)))


@kernel
def _join(
    asking: Ints, partners: Ints, least: Ints, max_size: int, may_go: int, sizes: Ints, roots: Ints
) -> int:
    gone = 0
    for label in asking:
        own, other = find(roots, label), find(roots, partners[label])
        fits = own != other and sizes[own] + sizes[other] <= max_size
        if fits and sizes[own] < least[label] and gone < may_go:
            roots[own] = other
            sizes[other] += sizes[own]
            gone += 1
    for label in range(len(roots)):
        roots[label] = find(roots, label)
    return gone

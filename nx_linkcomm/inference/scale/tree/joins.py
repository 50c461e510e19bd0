"""The order in which communities would join, two at a time, judged on the network of them."""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.engines.covers.matching import cover_of, entry_keys, members_of
from nx_linkcomm.inference.model.state import record
from nx_linkcomm.inference.scale.tree.constants import MOST_SHARES, SLACK
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, starts_of, sums_by
from nx_linkcomm.runtime.compiling.kernels import blocks_of_work, helper, kernel
from nx_linkcomm.runtime.containers import heap
from nx_linkcomm.runtime.containers.union_find import find, singletons
from nx_linkcomm.runtime.threads import in_threads

#: A community, or the union of two branches, of which the `minor` has the lower volume. `loose` is
#: the links between the two that no community explains, and their overlaps. `above` is the next
#: union, or -1.
BRANCH = record(int64="above major minor", float64="volume size loose")
#: An entry in a group's linked list of neighbours.
_TIE = record(int32="other next", float32="strength loose")
#: `branch` is what the group is by now. `place` is scratch space, else -1.
_GROUP = record(int32="first last branch place")
#: The strength of a tie that only says that two communities may be joined in the end.
_FAINT = 1e-9
_ARCS_PER_BLOCK = 50_000


class _Network(NamedTuple):
    groups: Array
    ties: Array
    roots: Ints
    branches: Array


def dendrogram(arcs: Rows, members: Rows, owner_of: Ints, is_trusted: Array) -> Array:
    """Join communities until each owner has one. No link may run between two owners.

    Only trusted communities explain links. Return a `BRANCH` for each community, and then one for
    each join, in their order.
    """
    count = members.row_count
    branches = np.zeros(2 * count - len(np.unique(owner_of)), BRANCH)
    branches["above"] = branches["major"] = branches["minor"] = -1
    by_owner = np.argsort(owner_of, kind="stable")
    is_pair = np.diff(owner_of[by_owner]) == 0
    ends = by_owner[:-1][is_pair], by_owner[1:][is_pair]
    faint = algebra.from_entries(np.append(*ends), np.append(*ends[::-1]), _FAINT, (count, count))
    ties, starts, *totals = _between(arcs, members, is_trusted, faint)
    branches["volume"][:count], branches["size"][:count] = totals
    groups = np.empty(count, _GROUP)
    ties["next"], has_ties = np.arange(1, len(ties) + 1, dtype=np.int32), np.diff(starts) > 0
    groups["first"], groups["last"] = np.where(has_ties, starts[:-1], -1), starts[1:] - 1
    groups["branch"], groups["place"] = np.arange(count), -1
    ties["next"][groups["last"][has_ties]] = -1
    _join_all(_Network(groups, ties, singletons(count), branches), heap.new_heap(count))
    return branches


def _between(
    arcs: Rows, members: Rows, is_trusted: Array, faint: Matrix
) -> tuple[Array, Ints, Floats, Floats]:
    """Return the ties of one community after another, where each one's start, volumes and sizes.

    The products have many times the graph's entries, so they are made in blocks.
    """
    count = arcs.row_count
    weights = arcs.values * (len(arcs.values) / (arcs.values.sum() or 1.0))
    adjacency = algebra.from_rows(arcs._replace(values=weights), count)
    cover = algebra.pattern(cover_of(members, count))
    shares, overlaps = _shares(adjacency, cover), _overlaps(cover)
    trusted = cover_of(members.only(is_trusted[members.row_of_entries()]), count)
    explained = algebra.row_products(trusted, adjacency)
    unexplained = algebra.evaluate(adjacency.apply(algebra.unary.identity), mask=~explained.S)
    del explained, trusted, cover, weights
    by_community = members_of(shares)

    def ties_of(block: slice) -> tuple[Array, Ints]:
        own = algebra.from_rows(by_community.part(block), count)
        every, loose = (
            algebra.product(algebra.product(own, links), shares)
            for links in (adjacency, unexplained)
        )
        loose = algebra.evaluate(loose.ewise_add(algebra.evaluate(overlaps[block, :])))
        # So a link that a community explains counts half.
        twice = algebra.evaluate(every.ewise_add(loose))
        strength = algebra.evaluate(twice.apply(algebra.binary.truediv, right=2.0))
        strength = algebra.evaluate(strength.ewise_add(algebra.evaluate(faint[block, :])))
        rows = algebra.to_rows(strength)
        ties, loose_rows = np.zeros(len(rows.columns), _TIE), algebra.to_rows(loose)
        ties["other"], ties["strength"] = rows.columns, rows.values
        ties["loose"][np.searchsorted(entry_keys(rows), entry_keys(loose_rows))] = loose_rows.values
        is_between = rows.columns != rows.row_of_entries() + block.start
        return ties[is_between], rows.only(is_between).lengths()

    labels, nodes = by_community.row_of_entries(), by_community.columns
    work = sums_by(labels, arcs.lengths()[nodes] + 1, members.row_count)
    ties, lengths = zip(*in_threads(ties_of, blocks_of_work(work, _ARCS_PER_BLOCK), ahead=1))
    volumes = sums_by(labels, by_community.values * algebra.row_sums(adjacency)[nodes], len(work))
    sizes = sums_by(labels, by_community.values, len(work))
    return np.concatenate(ties), starts_of(np.concatenate(lengths)), volumes + 1, sizes + _FAINT


def _overlaps(cover: Matrix) -> Matrix:
    """Count each further membership of a node as a link between its communities.

    Two communities get at most one such link: that they overlap is one fact, however far they do.
    """
    rows = algebra.to_rows(cover)
    counts = rows.lengths()[rows.row_of_entries()]
    rows = rows._replace(values=np.sqrt(2 / counts)).only((counts > 1) & (counts <= MOST_SHARES))
    shared = algebra.from_rows(rows, cover.ncols)
    between = algebra.off_diagonal(algebra.product(shared.T, shared))
    return algebra.evaluate(between.apply(algebra.binary.min, right=1.0), order_free=True)


def _shares(adjacency: Matrix, cover: Matrix) -> Matrix:
    """Share each node out among its communities, as its links are."""
    inside = algebra.product(adjacency, cover, mask=cover.S)
    rows = algebra.to_rows(algebra.evaluate(inside.ewise_add(cover), order_free=True))
    if rows.lengths().max() > MOST_SHARES:
        is_kept = np.empty(len(rows.columns), bool)
        is_kept[np.lexsort((-rows.values, rows.row_of_entries()))] = rows.places() < MOST_SHARES
        rows = rows.only(is_kept)
    nodes = rows.row_of_entries()
    shares = rows.values / sums_by(nodes, rows.values)[nodes]
    return algebra.from_rows(rows._replace(values=shares), cover.ncols)


@kernel
def _join_all(network: _Network, queue: Array) -> None:
    """A group waits under what its best join last cost, which others' joins seldom lower."""
    groups, branches, made = network.groups, network.branches, len(network.groups)
    for label in range(len(groups)):
        heap.push(queue, 0.0, label)
    while heap.size(queue):
        key, label = heap.pop(queue)
        if network.roots[label] != label:
            continue
        best, cost = _best_tie(network, label)
        if best < 0:
            continue
        if cost > key * SLACK:
            heap.push(queue, cost, label)
            continue
        major, minor = int(network.ties[best]["other"]), int(label)
        if (
            branches[groups[major]["branch"]]["volume"]
            < branches[groups[minor]["branch"]]["volume"]
        ):
            major, minor = minor, major
            heap.push(queue, key * SLACK, label)
        branches[made]["loose"] = network.ties[best]["loose"]
        _join(network, major, minor, made)
        made += 1


@helper
def _join(network: _Network, major: int, minor: int, made: int) -> None:
    kept, gone, union = network.groups[major], network.groups[minor], network.branches[made]
    union["major"], union["minor"] = kept["branch"], gone["branch"]
    first, second = network.branches[kept["branch"]], network.branches[gone["branch"]]
    first["above"] = second["above"] = made
    union["volume"] = first["volume"] + second["volume"]
    union["size"] = first["size"] + second["size"]
    network.ties[kept["last"]]["next"] = gone["first"]
    kept["last"], kept["branch"], network.roots[minor] = gone["last"], made, major


@helper
def _best_tie(network: _Network, label: int) -> tuple[int, float]:
    """Add up a group's ties by neighbour. Return that of its cheapest join, or -1, and the cost.

    Dense ties make a join cheap, and so does a small side: crumbs go before giants.
    """
    groups, ties, group = network.groups, network.ties, network.groups[label]
    entry, last, group["first"] = int(group["first"]), -1, -1
    while entry >= 0:
        tie = ties[entry]
        other = tie["other"] = find(network.roots, tie["other"])
        following, place = int(tie["next"]), groups[other]["place"]
        if place >= 0:
            ties[place]["strength"] += tie["strength"]
            ties[place]["loose"] += tie["loose"]
        elif other != label:
            if last < 0:
                group["first"] = entry
            else:
                ties[last]["next"] = entry
            groups[other]["place"], tie["next"], last = entry, -1, entry
        entry = following
    group["last"], own = last, network.branches[group["branch"]]
    entry, best, cost = int(group["first"]), -1, np.inf
    while entry >= 0:
        neighbor, strength = groups[ties[entry]["other"]], ties[entry]["strength"]
        neighbor["place"], beside = -1, network.branches[neighbor["branch"]]
        density = strength / (own["volume"] * beside["volume"])
        bulk = own["size"] * beside["size"] / (own["size"] + beside["size"])
        if bulk / density < cost:
            best, cost = entry, bulk / density
        entry = int(ties[entry]["next"])
    return best, cost

"""A graph as the model reads it: in realms, with graded weights, and in an order of our choice."""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.links import Links
from nx_linkcomm.engines.covers.matching import entry_keys
from nx_linkcomm.inference.evidence.observed import Observed
from nx_linkcomm.inference.evidence.ranks import ranks_within
from nx_linkcomm.inference.evidence.region import Region
from nx_linkcomm.inference.model.constants import SMALLEST_REALM, TINY_COMPONENT, TINY_POWER
from nx_linkcomm.inference.model.state import REALM
from nx_linkcomm.inference.terms.direction import Directions, directions_of
from nx_linkcomm.inference.terms.listed import terms_of
from nx_linkcomm.inference.terms.modes import records_directions, with_modes
from nx_linkcomm.inference.terms.weights import grades_of
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, renumbered, starts_of, sums_by
from nx_linkcomm.runtime.compiling.kernels import kernel, prefetch, slices
from nx_linkcomm.runtime.containers.union_find import components


class Evidence(NamedTuple):
    """What a graph tells, by its own numbers of nodes."""

    #: Undirected, with ranks as weights. A returned link has the weight of both, and ranks higher.
    ties: Links
    directions: Directions
    component_of: Ints
    realm_of: Ints
    #: The nodes that the model describes: those of which anything is known.
    described: Ints
    observed: Observed

    def counted_shares(self) -> Floats:
        return _counted_shares(self.ties.degrees, self.directions.fame)


class Outside(NamedTuple):
    """The rest of a graph, of which a network of one realm is a region."""

    volume: float = 0.0
    communities: float = 0.0
    memberships: float = 0.0


def evidence_of(observed: Observed, realm_of: Ints | None = None) -> Evidence:
    """By default each component is a realm; small ones share one.

    Where evidence may join any nodes, the whole graph counts as one component.
    """
    links = observed.all_links()
    ties = links.either_way()
    component_of, _ = components(links.node_count, ties.tails, ties.heads)
    linked_parts = component_of
    if observed.joins_any_nodes:
        component_of = realm_of = np.zeros_like(component_of)
    realm_of = component_of if realm_of is None else realm_of
    is_small = np.bincount(realm_of)[realm_of] < SMALLEST_REALM
    realm_of = renumbered(np.where(is_small, 0, realm_of + 1))[0]
    if observed.of_records is None:
        directions = with_modes(directions_of(links, ties.degrees, realm_of), links, linked_parts)
    else:
        directions = records_directions(links.node_count, len(observed.of_records.leaders))
    return Evidence(
        ties.reweighted(ranks_within(ties.weights, realm_of[ties.tails])),
        directions,
        component_of,
        realm_of,
        np.flatnonzero((ties.degrees > 0) | observed.is_known_without_links()),
        observed,
    )


def region_evidence(region: Region) -> Evidence:
    """Return that of one realm, in which the nodes lean as all their links tell."""
    count, ties = len(region.nodes), region.ties
    evidence = evidence_of(region.observed, np.zeros(count, np.int32))
    is_outside = (np.arange(ties.node_count) >= count).astype(np.int32)
    directions = directions_of(region.touching, ties.degrees, is_outside)
    component_of, _ = components(ties.node_count, ties.tails, ties.heads)
    directions = with_modes(directions, region.touching, component_of)
    return evidence._replace(directions=Directions(*(side[:count] for side in directions)))


class Network:
    """The described nodes, realm by realm. Within one they keep the `order` that is given."""

    #: The share of the links that `arcs` holds. Only the leader of shards has less than all.
    sampled_share = 1.0

    def __init__(self, evidence: Evidence, order: Ints, arcs: Rows | None = None) -> None:
        """`arcs` are the rows of the ties' adjacency matrix, if the caller has them."""
        self.order = order = order[np.argsort(evidence.realm_of[order], kind="stable")]
        self.graph_size = evidence.ties.node_count
        #: With ranks as weights.
        self.arcs = _in_order(arcs or evidence.ties.arcs(), order)
        self.outside = Outside()
        self.grades = grades_of(self.arcs.values)
        self.lean, self.fame = (values[order] for values in evidence.directions)
        #: 1 or -1 in a two-mode component, and else 0: direction alone makes no node lean fully.
        self.modes = self.lean.astype(np.int8)
        facts = evidence.observed.of_records
        self._leaders, self.has_records = facts and facts.leaders, facts is not None
        self.is_record = (self.modes > 0) & self.has_records
        self.link_counts, self.arc_count = self.arcs.lengths(), len(self.arcs.columns)
        self.degrees = np.maximum(self.link_counts - self.fame, 1)
        self.component_of = renumbered(evidence.component_of[order])[0]
        self.realm_of, self.realm_count = renumbered(evidence.realm_of[order])
        #: Whether a community may hold nodes that no links join.
        self.joins_any_nodes = evidence.observed.joins_any_nodes
        self.terms = terms_of(evidence.observed, self)

    def __len__(self) -> int:
        return len(self.order)

    def place(self, region: Region, outside: Outside) -> None:
        """Learn what lies beyond the region that this network is made of."""
        self.degrees = np.maximum(region.degrees[self.order] - self.fame, 1)
        self.outside = outside

    def counted_shares(self) -> Floats:
        return _counted_shares(self.arcs.lengths(), self.fame)

    def places(self) -> Ints:
        """Return the network's number of each node of the graph, or -1."""
        places = np.full(self.graph_size, -1, np.int32)
        places[self.order] = np.arange(len(self))
        return places

    def arcs_between(self, firsts: Ints, seconds: Ints) -> Ints:
        """Return the arc from each of some of the graph's nodes to another, or -1."""
        places, keys = self.places(), np.append(entry_keys(self.arcs), np.iinfo(np.int64).max)
        wanted = places[firsts].astype(np.int64) << 32 | places[seconds]
        order, arcs = np.argsort(wanted), np.empty(len(wanted), np.int64)
        arcs[order] = np.searchsorted(keys, wanted[order])  # In order, they stay in the cache.
        return np.where(keys[arcs] == wanted, arcs, -1)

    def without_records(self, members: Rows) -> Rows:
        """Return the nodes of some communities that users will see."""
        return members.only(~self.is_record[members.columns]) if self.has_records else members

    def holding_arcs(self) -> Rows:
        """Return the arcs that can hold a community together."""
        arcs = self.arcs
        for term in self.terms:
            arcs = term.holding(arcs)
        return arcs

    def new_realms(self) -> Array:
        """Return each realm, with what the graph alone tells of it."""
        realms, sizes = np.zeros(self.realm_count, REALM), np.bincount(self.realm_of)
        realms["first"], realms["stop"] = starts_of(sizes)[:-1], np.cumsum(sizes)
        degrees, lean = self.degrees, self.lean
        volume, leaning, own = (
            sums_by(self.realm_of, values)
            for values in (degrees, degrees * lean, degrees**2 * (1 - lean**2))
        )
        rest, realms["other_communities"], realms["other_memberships"] = self.outside
        realms["volume"], realms["sent"] = rest + volume, rest + volume + leaning
        realms["fame"] = sums_by(self.realm_of, self.fame)
        realms["chance_links"] = (
            self.sampled_share * (volume**2 - leaning**2 - own) / realms["volume"]
        )
        largest = np.maximum.reduceat(self._component_sizes()[self.component_of], realms["first"])
        largest = largest + self.outside.memberships
        realms["price"] = 1 / (1 + (TINY_COMPONENT / largest) ** TINY_POWER)
        realms["specialisation"] = 1
        return realms

    def _component_sizes(self) -> Array:
        """With records, count those or else all members, whichever are more."""
        if self._leaders is None:
            return np.bincount(self.component_of)
        members = np.bincount(self._leaders, minlength=self.graph_size)[self.order]
        return np.maximum(*(sums_by(self.component_of, each) for each in (members, self.is_record)))

    def expected_links_in(self, cover: Matrix) -> Matrix:
        """Return a cover with a first guess at the links that each membership accounts for."""
        members = algebra.pattern(cover)
        is_member = algebra.row_sums(members) > 0
        arcs = self.arcs if is_member.all() else self.arcs.chosen(np.flatnonzero(is_member))
        arcs = arcs._replace(starts=starts_of(self.arcs.lengths() * is_member))
        links = algebra.pattern(algebra.from_rows(arcs, len(self)))
        ties = algebra.product_at(links, members, members, order_free=True)
        return algebra.evaluate(ties.ewise_add(members, algebra.binary.max), order_free=True)

    def in_own_order(self, cover: Matrix) -> Matrix:
        return algebra.evaluate(cover[self.order, :], order_free=True)

    def graph_members(self, members: Rows) -> Rows:
        """Return communities' members by the graph's own numbers, and so in no order."""
        return members._replace(columns=self.order[members.columns].astype(np.int32))

    def in_graph_order(self, cover: Matrix) -> Matrix:
        """Return a nodes-by-communities matrix with the graph's own nodes as its rows."""
        nodes, labels, values = algebra.entries(cover)
        return algebra.from_entries(
            self.order[nodes], labels, values, (self.graph_size, cover.ncols)
        )


def _counted_shares(link_counts: Ints, fame: Floats) -> Floats:
    """Return the share of each node's links that tell where it belongs."""
    return 1 - fame / np.maximum(link_counts, 1)


def _in_order(arcs: Rows, order: Ints) -> Rows:
    """Renumber a symmetric matrix. `order` has every node with a link.

    Read as columns, the rows arrive sorted, so this takes one pass where GraphBLAS would sort.
    """
    starts, places = starts_of(arcs.lengths()[order]), np.empty(arcs.row_count, np.int64)
    places[order] = starts[:-1]
    result = Rows(starts, np.empty_like(arcs.columns), np.empty_like(arcs.values))
    for block in slices(len(order), 1 << 18):
        _write_as_columns(arcs, order[block].astype(np.int32), block.start, places, result)
    return result


@kernel
def _write_as_columns(arcs: Rows, nodes: Ints, first: int, places: Ints, result: Rows) -> None:
    for position, node in enumerate(nodes):
        prefetch(arcs.starts, nodes[min(position + 8, len(nodes) - 1)])
        prefetch(arcs.columns, arcs.starts[nodes[min(position + 4, len(nodes) - 1)]])
        prefetch(arcs.values, arcs.starts[nodes[min(position + 4, len(nodes) - 1)]])
        for arc in range(np.uint64(arcs.starts[node]), np.uint64(arcs.starts[node + 1])):
            other = np.uint32(arcs.columns[arc])
            place = np.uint64(places[other])
            result.columns[place], result.values[place] = first + position, arcs.values[arc]
            places[other] += 1

"""Updating a cover outward from the nodes whose links changed, one region after another."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.results import with_loners
from nx_linkcomm.engines.covers.hub_products import HubCover
from nx_linkcomm.engines.covers.matching import heirs_of, members_of
from nx_linkcomm.engines.covers.membership_graph import piece_labels
from nx_linkcomm.engines.covers.mending import is_in_pieces, mended
from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.chain.network import Network, Outside, evidence_of, region_evidence
from nx_linkcomm.inference.evidence.observed import Observed
from nx_linkcomm.inference.evidence.readers import Reader, ties_of
from nx_linkcomm.inference.evidence.region import Region
from nx_linkcomm.inference.model.constants import QUICK_FITTING_STEPS
from nx_linkcomm.inference.regions import constants
from nx_linkcomm.inference.regions.pairs import Pairs, with_fixed_intact
from nx_linkcomm.inference.scale.agreement import agreed_fit
from nx_linkcomm.inference.scale.fitting import Fit
from nx_linkcomm.inference.scale.revising.given_start import is_outdone, is_poor
from nx_linkcomm.inference.scale.revising.revision import Revision
from nx_linkcomm.inference.scale.samples import sampled_memberships
from nx_linkcomm.inference.search.start import chain_from_cover, chain_from_links
from nx_linkcomm.inference.seeded.search import seeded_cover
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, sums_by
from nx_linkcomm.runtime.progress import Advance, silent
from nx_linkcomm.runtime.randomness import Generator


@dataclass
class Update:
    """A cover of a graph's positions. A community keeps its label, and a new one gets the next."""

    reader: Reader
    node_count: int
    cover: Pairs
    #: Those of `cover` that stay.
    fixed: Pairs
    #: The labels of the communities that had members which have left the graph.
    bereft: Ints
    label_count: int
    rng: Generator
    advance: Advance = silent
    inertia: float = constants.INERTIA
    #: The labels of the communities that members have joined or left.
    stirred: list[int] = field(default_factory=list)

    @property
    def _joins_any_nodes(self) -> bool:
        return bool(self.reader.attributes)

    def most_churn(self, changed: Ints) -> Floats:
        """Return the churn if any link among some nodes may be new, and as many may have gone."""
        churn = np.zeros(self.node_count)
        places, ends = ties_of(self.reader, changed, signed=True)
        among = sums_by(places, self._marked(changed)[ends], len(changed))
        churn[changed] = np.inf if self._joins_any_nodes else 1 + among
        return churn

    def run(self, churn: Floats) -> None:
        """Revise around changed nodes and those in no community, then around each that moves.

        `churn` counts the links that came or went at each node.
        """
        is_new = ~self._marked(self.cover.nodes)
        churn = np.maximum(churn, self.most_churn(np.flatnonzero(is_new)))
        is_changed = is_free = churn > 0
        given = self.cover
        touched = np.append(self.bereft, given.labels[is_changed[given.nodes]])
        self._set_apart(np.flatnonzero(is_changed), is_new)
        share = is_changed.sum() / max(self.node_count, 1)
        self.inertia *= max(1 - share / constants.SWEEPING_CHANGE, 0.0)
        was_free, stirred = np.zeros(self.node_count, bool), None
        while (is_free & ~was_free).any():
            was_free |= is_free
            moves = self._revise(is_free, np.where(is_changed, churn, 0), is_new, stirred)
            self.stirred += np.unique(moves.labels).tolist()
            stirred, is_new = moves.labels, np.zeros(self.node_count, bool)
            is_changed = is_changed & self._marked(moves.nodes)
            is_free = self._affected_by(moves)
        if share >= constants.SWEEPING_CHANGE:
            self._replace_if_poor(given, churn)
        if len(self.fixed.nodes):
            is_fixed = _marked(self.fixed.labels, self.label_count)
            self.cover = with_fixed_intact(given, self.cover, is_fixed, self.node_count)
        if not self._joins_any_nodes:
            self._mend(touched)

    def _mend(self, touched: Ints) -> None:
        """Make the touched and the stirred communities connected, but for those that are fixed."""
        is_open = _marked(touched, self.label_count)
        is_open[self.stirred], is_open[self.fixed.labels] = True, False
        checked = self._members(self.cover.only(is_open[self.cover.labels]))
        nodes, shape = np.unique(checked.columns), (self.node_count, self.node_count)
        places, ends = ties_of(self.reader, nodes)
        arcs = algebra.summed_rows(nodes[places], ends, np.ones(len(ends)), shape)
        pieces = piece_labels(arcs, checked)
        if not is_in_pieces(checked, pieces).any():
            return
        before, members = self.cover, self._members(self.cover)
        piece_of = members.row_of_entries()  # Any other community counts as one piece.
        piece_of[is_open[piece_of]] = self.label_count + pieces
        members = mended(arcs, members, piece_of)
        self.cover = Pairs(members.columns, members.row_of_entries())
        self.label_count = members.row_count
        self.stirred += [*before.without(self.cover).labels, *self.cover.without(before).labels]

    def _members(self, pairs: Pairs) -> Rows:
        shape = self.label_count, self.node_count
        return algebra.summed_rows(pairs.labels, pairs.nodes, np.ones(len(pairs.nodes)), shape)

    def _replace_if_poor(self, given: Pairs, churn: Floats) -> None:
        """Go on from the whole search, if small steps could not keep up with the graph."""
        observed = Region.read(self.reader, np.arange(self.node_count)).observed.for_search()
        if observed.is_empty():
            return
        shape = self.node_count, self.label_count
        fresh = chain_from_links(evidence_of(observed), self.rng)
        cover = fresh.network.in_own_order(algebra.from_entries(*self.cover, 1.0, shape))
        revised = chain_from_cover(fresh.network, cover, self.rng)
        revised.fit_parameters(QUICK_FITTING_STEPS)
        search, fitted = partial(agreed_fit, observed, 2, self.rng, self.advance), None
        if observed.layers:  # A few rounds on all links together would find none of them.
            fitted, most_lead = search(), churn.sum() / 2 * np.log1p(revised.network.arc_count)
            is_replaced = not len(given.nodes) or is_outdone(revised, fitted.chain, most_lead)
        else:
            is_replaced = not len(given.nodes) or is_poor(revised, fresh, churn.sum())
        if is_replaced:
            default = _nearest_scale(fitted or search(), len(np.unique(given.labels)))
            self._take_over(given, observed, default)

    def _take_over(self, given: Pairs, observed: Observed, default: Fit) -> None:
        """Take the whole search's result, with each label that one of its communities continues."""
        names, columns = np.unique(self.fixed.labels, return_inverse=True)
        found = default.memberships
        if len(names):
            shape = self.node_count, len(names)
            known = algebra.from_entries(self.fixed.nodes, columns, 1.0, shape)
            found = seeded_cover(observed, known, default, self.rng)
        rows = with_loners(found)
        found = algebra.pattern(algebra.transposed(algebra.from_rows(rows, self.node_count)))
        labels = np.append(names, np.setdiff1d(np.arange(self.label_count), names))
        shape = self.node_count, self.label_count
        before = algebra.from_entries(given.nodes, np.argsort(labels)[given.labels], 1.0, shape)
        heirs = self._lasting_labels(labels, _heirs(before, found, len(names)))
        self.cover = Pairs(rows.columns, heirs[rows.row_of_entries()])
        self.stirred += heirs.tolist()

    def _lasting_labels(self, labels: Ints, heirs: Ints) -> Ints:
        lasting, is_born = labels[heirs], heirs < 0
        lasting[is_born] = self._new_labels(int(is_born.sum()))
        return lasting

    def _affected_by(self, moves: Pairs) -> Array:
        """Mark the neighbours of nodes that moved, if those are a fair share of theirs."""
        is_near = self._marked(ties_of(self.reader, np.unique(moves.nodes))[1])
        is_near[moves.nodes] = True
        near = np.flatnonzero(is_near)
        places, ends = ties_of(self.reader, near)
        degrees = np.bincount(places, minlength=len(near))
        to_moved = np.bincount(places[self._marked(moves.nodes)[ends]], minlength=len(near))
        return self._marked(near[to_moved >= constants.AFFECTED_SHARE * degrees])

    def _marked(self, nodes: Ints) -> Array:
        return _marked(nodes, self.node_count)

    def _set_apart(self, changed: Ints, is_new: Array) -> None:
        """Let each new node stand alone, and each that has lost its last link."""
        is_linked = _marked(ties_of(self.reader, changed)[0], len(changed))
        is_alone = is_new.copy()
        if not self._joins_any_nodes and not is_linked.all():
            is_alone[changed[~is_linked]] = True
            has_company = np.bincount(self.cover.labels)[self.cover.labels] > 1
            is_alone[self.cover.nodes[~has_company]] = False
            gone = self.cover.only(is_alone[self.cover.nodes]).without(self.fixed)
            self.cover = self.cover.without(gone)
            is_alone[self.fixed.nodes] = False
        alone = np.flatnonzero(is_alone)
        self.cover = self.cover.plus(Pairs(alone, self._new_labels(len(alone))))

    def _new_labels(self, count: int) -> Ints:
        self.label_count += count
        return np.arange(self.label_count - count, self.label_count)

    def _around(self, is_free: Array, is_new: Array) -> Array:
        """Mark the free nodes, their neighbours, and all of each community that one may be in."""
        cover, free = self.cover, np.flatnonzero(is_free)
        places, ends = ties_of(self.reader, free, signed=True)
        if self._joins_any_nodes and len(np.unique(places)) < len(free):
            return np.ones(self.node_count, bool)  # A node without links may belong anywhere.
        is_in = is_free | self._marked(ends)
        near = cover.only(is_in[cover.nodes])
        # One link will not draw a node into a community, unless it is new or has only one other.
        has_little = is_new[free] | (np.bincount(places, minlength=len(free)) <= 2)
        pulls = np.where(has_little[places], 2.0, 1.0)
        links = algebra.summed_rows(places, ends, pulls, (len(free), len(is_in)))
        members = HubCover(algebra.from_entries(*near, 1.0, (len(is_in), self.label_count)))
        # Of the many that a node reaches only through the same hubs, one is as good as another.
        drawing = members.map_products(
            lambda block: block.rows.columns[block.rows.values > 1], links
        )
        is_whole = _marked(np.concatenate(list(drawing)), self.label_count)
        is_whole[near.labels[is_free[near.nodes]]] = True
        return is_in | self._marked(cover.nodes[is_whole[cover.labels]])

    def _revise(self, is_free: Array, churn: Floats, is_new: Array, stirred: Ints | None) -> Pairs:
        """Search the region around the free nodes. Return the memberships that came or went."""
        is_in = self._around(is_free, is_new)
        nodes = np.flatnonzero(is_in)
        region = Region.read(self.reader, nodes)
        if region.observed.is_empty():
            return Pairs(nodes[:0], nodes[:0])
        is_inner = is_in[self.cover.nodes]
        before, rest = self.cover.only(is_inner), self.cover.only(~is_inner)
        fixed = self.fixed.only(is_in[self.fixed.nodes])
        is_present, is_cut = (_marked(pairs.labels, self.label_count) for pairs in (before, rest))
        is_protected = is_present & (is_cut | _marked(fixed.labels, self.label_count))
        protected = np.flatnonzero(is_protected)
        labels = np.append(protected, np.flatnonzero(is_present & ~is_protected))
        own_labels = np.empty(self.label_count, np.int32)
        own_labels[labels] = np.arange(len(labels))

        def matrix(pairs: Pairs) -> Matrix:
            places = np.searchsorted(nodes, pairs.nodes)
            return algebra.from_entries(
                places, own_labels[pairs.labels], 1.0, (len(nodes), len(labels))
            )

        region.observed.known = matrix(fixed) if len(fixed.nodes) else None
        network = Network(region_evidence(region), np.arange(len(nodes)))
        volume = max(self.reader.volume() - region.degrees.sum(), 0)
        others = int(np.count_nonzero(is_cut & ~is_present))
        network.place(region, Outside(volume, others, len(rest.nodes)) if volume else Outside())
        given = matrix(before)
        chain = Chain(network, network.expected_links_in(given), self.rng)
        chain.advance = self.advance
        is_unknown = (network.link_counts == 0) & (not network.joins_any_nodes)
        chain.pace.is_held = ~is_free[nodes] | is_unknown
        chain.fit_parameters(QUICK_FITTING_STEPS)
        hosts = np.flatnonzero(~is_cut[protected])
        Revision(chain, churn[nodes], is_new[nodes], self.inertia, len(protected), hosts).run()
        found = _sampled(chain, self.inertia)
        places, columns, _ = algebra.entries(found)
        heirs = _heirs(given, algebra.pattern(found), len(protected))
        lasting = self._lasting_labels(labels, heirs)
        after = Pairs(nodes[places], lasting[columns])
        after = after.plus(fixed.without(after))
        # The region knows too little of a community that it cuts to let a node in.
        joined = after.without(before)
        after = after.without(joined.only(np.isin(joined.labels, np.flatnonzero(is_cut))))
        after = after.plus(before.only(~self._marked(after.nodes)[before.nodes]))
        moves = after.without(before).plus(before.without(after))
        # What else a node would rather do has nothing to do with the change.
        if stirred is not None:
            causes = np.append(stirred, moves.labels[churn[moves.nodes] > 0])
            has_cause = self._marked(moves.nodes[np.isin(moves.labels, causes)])
            after = after.only(has_cause[after.nodes]).plus(before.only(~has_cause[before.nodes]))
            moves = moves.only(has_cause[moves.nodes])
        self.cover = rest.plus(after)
        return moves


def _nearest_scale(fitted: Fit, count: int) -> Fit:
    """Take the fine scale, if its number of communities is nearer to `count`, as a ratio."""
    tiles = fitted.tiles
    if tiles is not None and count**2 > tiles.row_count * fitted.communities.row_count:
        return replace(fitted, communities=tiles)
    return fitted


def _sampled(chain: Chain, inertia: float) -> Matrix:
    """Return the likely memberships of free nodes, and all those of held ones."""
    likely = algebra.to_rows(sampled_memberships(chain, brief=True, inertia=inertia))
    free, held = (
        algebra.from_rows(rows.only(is_kept[rows.row_of_entries()]), chain.label_count)
        for rows, is_kept in (
            (likely, ~chain.pace.is_held),
            (chain.memberships(), chain.pace.is_held),
        )
    )
    return algebra.evaluate(free.ewise_add(held), order_free=True)


def _marked(chosen: Ints, count: int) -> Array:
    is_chosen = np.zeros(count, bool)
    is_chosen[chosen] = True
    return is_chosen


def _heirs(before: Matrix, after: Matrix, protected: int) -> Ints:
    """Return the column of `before` that each of `after` continues, or -1: most alike first."""
    pairs = HubCover(after, algebra.column_sums(after)).shared_with(members_of(before))
    blocks = (shared.similar(1 / 2) for shared, _ in pairs)
    olds, news, similarities = map(np.concatenate, zip(*blocks))
    order = np.lexsort((news, olds, -similarities))
    order = order[np.minimum(olds, news)[order] >= protected]
    heirs = heirs_of(zip(olds[order].tolist(), news[order].tolist()))
    continued = np.append(np.arange(protected), np.full(after.ncols - protected, -1))
    continued[list(heirs.values())] = list(heirs)
    return continued

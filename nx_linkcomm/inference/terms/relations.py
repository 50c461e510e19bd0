"""The evidence of relations: each community, and chance, spreads its links over the kinds its own way.

So each has its own rate in each relation. A community's shares have a Dirichlet prior around those
of all communities, whose strength is learnt. Only the kinds that it has made are stored.

A pair is linked once, however many kinds it has. One of them tells what made the link, and the rest
may be echoes, so relations that repeat each other do not count twice. Kinds reach the moves as
marks, one for each kind in each realm: see `lifts.py`.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.links import Links
from nx_linkcomm.inference.evidence.observed import Observed
from nx_linkcomm.inference.model.constants import IMAGINED_LINKS, MIX_STRENGTHS
from nx_linkcomm.inference.model.state import MARK, Marks, State, spread_rates
from nx_linkcomm.inference.terms import lifts
from nx_linkcomm.inference.terms.links import mark_shares, pair_rate
from nx_linkcomm.inference.terms.term import Cover, Layout, Term
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, sums_by
from nx_linkcomm.runtime.compiling.kernels import blocks_of_work, helper, kernel
from nx_linkcomm.runtime.containers import tally
from nx_linkcomm.runtime.fast_math import fast_expm1
from nx_linkcomm.runtime.threads import on_all_threads


@dataclass(frozen=True, eq=False)
class Relations(Term):
    marks: Marks
    #: By mark: its kind and realm, and its links, where a pair's marks share one.
    kind_of: Ints
    realm_of: Ints
    link_counts: Floats

    @classmethod
    def of(cls, observed: Observed, layout: Layout) -> Self | None:
        if observed.edges is None or not len(layout.arcs.columns):
            return None
        by_arc = _kinds_of_arcs(observed.edges.links, observed.edges.kinds, layout)
        arcs = by_arc.row_of_entries()
        realms = layout.realm_of[layout.arcs.row_of_entries()[arcs]].astype(np.int64)
        keys, of_arcs = np.unique(realms << 31 | by_arc.columns, return_inverse=True)
        realm_of, link_counts = keys >> 31, sums_by(of_arcs, 0.5 / by_arc.lengths()[arcs])
        table, strength = np.ones(len(keys), MARK), MIX_STRENGTHS[1]
        table["per_share"] = sums_by(realm_of, link_counts)[realm_of] / link_counts
        table["prior"] = strength / table["per_share"]
        none = by_arc.part(slice(0, 0))
        marks = Marks(by_arc.starts, of_arcs.astype(np.int32), table, none, np.empty(0), strength)
        return cls(marks, keys & (2**31 - 1), realm_of, link_counts)

    def started(self, cover: Cover) -> Self:
        return self.relabelled(cover, np.full(cover.label_count, -1))._with_fitted_priors()

    def learnt(self, cover: Cover) -> Self:
        counts = self._counted(cover, np.arange(cover.label_count))
        return self._with_counts(counts)._with_fitted_priors()

    def relabelled(self, cover: Cover, old_labels: Ints) -> Self:
        """A community that has changed starts again from the prior, and is counted."""
        old = self.marks.counts
        old = old._replace(starts=np.append(old.starts, old.starts[-1]))
        kept = self._with_counts(
            old.chosen(np.where(old_labels < 0, old.row_count - 1, old_labels))
        )
        return kept._with_counts(kept._counted(cover, np.flatnonzero(old_labels < 0)))

    def in_state(self, state: State) -> State:
        return state._replace(marks=self.marks)

    def add_link_scores(
        self, state: State, nodes: tuple[int, int], with_communities: bool, result: Floats
    ) -> None:
        if with_communities:
            _add_link_scores(state, *nodes, result)

    def total(self, cover: Cover) -> Floats:
        """Each share takes some nats to state: those of a community, and those of all and chance."""
        state, count = cover.state, len(cover.state.realms)
        is_used = state.communities["members"] > 0
        of_communities = sums_by(state.accounts["realm"], is_used * self.savings(cover), count)
        of_kinds = np.log1p(self.link_counts / (2 * IMAGINED_LINKS)) / 2
        of_kinds *= 1 - 1 / self.marks.table["per_share"]  # A realm's only kind costs nothing.
        return of_communities - sums_by(self.realm_of, of_kinds, count)

    def fixed_total(self) -> float:
        """Return the log chance of each pair's kinds, drawn from all the links of its realm."""
        marks = self.marks
        places = Rows(marks.starts, marks.of_arcs, marks.of_arcs).places()
        return float(np.log((1 + places) / marks.table["per_share"][marks.of_arcs]).sum() / 2)

    def merge_gains(self, cover: Cover, merges: Array) -> Floats:
        gains = np.empty(len(merges))
        _score_merges(self.marks, merges, gains)
        return gains

    def savings(self, cover: Cover) -> Floats:
        costs = np.empty(cover.label_count)
        _price_shares(self.marks, costs)
        return -costs

    def sets_apart(self, firsts: Ints, seconds: Ints) -> Array:
        """Two communities are apart if their shares of the kinds have under half in common."""
        marks, counts = self.marks, self.marks.counts
        shares = counts._replace(values=counts.values / marks.totals[counts.row_of_entries()])
        one, other = (
            algebra.from_rows(shares.chosen(side), len(marks.table)) for side in (firsts, seconds)
        )
        common = algebra.row_sums(algebra.evaluate(one.ewise_mult(other, algebra.binary.min)))
        return (
            common + marks.strength / np.minimum(marks.totals[firsts], marks.totals[seconds]) < 0.5
        )

    def _with_counts(self, counts: Rows) -> Self:
        totals = sums_by(counts.row_of_entries(), counts.values, counts.row_count)
        marks = self.marks._replace(counts=counts, totals=totals + self.marks.strength)
        return replace(self, marks=marks)

    def _counted(self, cover: Cover, labels: Ints) -> Rows:
        """Return the counts, with the links of some communities shared out anew."""
        old, mark_count = self.marks.counts, len(self.kind_of)
        if not len(labels):
            return old
        state, members, work = self.in_state(cover.state), cover.members(), cover.volumes()[labels]
        rooms = np.minimum(work * np.diff(self.marks.starts).max(), mark_count)

        def count(block: slice) -> Array:
            found = np.empty((3, rooms[block].sum()))
            scratch = np.full(len(state.nodes), -1, np.int32), np.zeros(cover.label_count)
            sums = tally.new_tally(mark_count)
            return found[:, : _count_marks(state, members, labels[block], *scratch, sums, found)]

        found = on_all_threads(count, blocks_of_work(work, max(len(state.nodes), 50_000)))
        old = old.only(~np.isin(old.row_of_entries(), labels, kind="table"))
        rows, columns, values = np.hstack([[old.row_of_entries(), old.columns, old.values], *found])
        shape = cover.label_count, mark_count
        return algebra.summed_rows(rows.astype(np.int64), columns.astype(np.int64), values, shape)

    def _with_fitted_priors(self) -> Self:
        """Learn which kinds communities make, and how much one community differs from the next."""
        counts, links, realm_of = self.marks.counts, self.link_counts, self.realm_of
        made = np.minimum(sums_by(counts.columns, counts.values, len(links)), links)
        in_realm = sums_by(realm_of, links)[realm_of]
        usual = (sums_by(realm_of, made)[realm_of] + 1) / (in_realm + 2)
        made = links * (made + 2 * IMAGINED_LINKS * usual) / (links + 2 * IMAGINED_LINKS)
        of_communities, of_chance = (
            amounts / sums_by(realm_of, amounts)[realm_of] for amounts in (made, links - made)
        )
        strength = _prior_strength(counts, sums_by(realm_of, of_communities**2)[realm_of])
        table = self.marks.table.copy()
        table["prior"], table["chance_lift"] = (
            strength * of_communities,
            of_chance * in_realm / links,
        )
        marks = self.marks._replace(table=table, strength=strength)
        return replace(self, marks=marks)._with_counts(counts)


def _kinds_of_arcs(links: Links, kinds: Ints, layout: Layout) -> Rows:
    """Return the arcs by the kinds that they have, whichever way those point."""
    arcs, places = layout.arcs, np.full(links.node_count, -1, np.int64)
    places[layout.order] = np.arange(len(layout.order))
    ends = places[np.append(links.tails, links.heads)]
    wanted = ends << 31 | np.roll(ends, len(links))
    keys = arcs.row_of_entries().astype(np.int64) << 31 | arcs.columns
    order = np.argsort(wanted)  # Sorted, the searches stay in the cache.
    found = np.minimum(np.searchsorted(keys, wanted[order]), len(keys) - 1)
    is_arc, shape = keys[found] == wanted[order], (len(keys), int(kinds.max()) + 1)
    return algebra.summed_rows(
        found[is_arc], np.tile(kinds, 2)[order[is_arc]], np.ones(is_arc.sum()), shape
    )


def _prior_strength(counts: Rows, by_chance: Floats) -> float:
    """Two links of a community are of one kind 1 / (1 + strength) of the way from chance to always.

    `by_chance` is, by mark, how often two links of any communities of its realm are.
    """
    labels = counts.row_of_entries()
    totals = sums_by(labels, counts.values)[labels]
    weights = counts.values * (totals >= 2)
    alike = weights @ ((counts.values - 1) / np.maximum(totals - 1, 1))
    expected = weights @ by_chance[counts.columns]
    excess = (alike - expected) / max(weights.sum() - expected, 1e-9)
    return float(np.clip(1 / max(excess, 1e-12) - 1, *MIX_STRENGTHS))


@kernel
def _count_marks(
    state: State,
    members: Rows,
    labels: Ints,
    last_label: Ints,
    rates: Floats,
    sums: tally.Tally,
    found: Floats,
) -> int:
    """Write a column of `found` for each community and mark: both, and the links that it made."""
    marks, written = state.marks, 0
    for label in labels:
        nodes, count = members.columns[members.starts[label] : members.starts[label + 1]], 0
        for index in nodes:
            last_label[index] = label
        for index in nodes:
            node = state.nodes[index]
            spread_rates(state, node, rates, 1.0)
            for arc in range(state.starts[index], state.starts[index + 1]):
                neighbor = np.uint32(state.neighbors[arc])
                if neighbor > index:
                    break
                if last_label[neighbor] == label:
                    first, stop = marks.starts[arc], marks.starts[arc + 1]
                    for mark in marks.of_arcs[first:stop]:
                        _, per_rate = mark_shares(
                            state, arc, mark, node, state.nodes[neighbor], rates
                        )
                        share = per_rate * rates[label] * lifts.mark_lift(marks, mark, label)
                        count = tally.add(sums, count, mark, share / (stop - first))
            spread_rates(state, node, rates, 0.0)
        for mark in sums.met[:count]:
            found[0, written], found[1, written], found[2, written] = label, mark, sums.sums[mark]
            written += 1
        tally.clear(sums, count)
    return written


@kernel
def _add_link_scores(state: State, first: int, stop: int, result: Floats) -> None:
    """Add how much likelier the links' marks are than in `fixed_total`."""
    for index in range(first, stop):
        node, score = state.nodes[index], 0.0
        for arc in range(state.starts[index], state.starts[index + 1]):
            if state.neighbors[arc] < index:
                other, of_chance = state.nodes[state.neighbors[arc]], lifts.chance_lift(state, arc)
                made = state.odds[arc] * of_chance * fast_expm1(pair_rate(state, node, other))
                lifted = of_chance + made * lifts.shared_lift(state, arc, node, other)
                score += math.log(lifted / (1 + made))
        result[state.realm_of[index]] += score


@helper
def _log_rise(prior: float, count: float) -> float:
    return math.lgamma(prior + count) - math.lgamma(prior)


@kernel
def _price_shares(marks: Marks, costs: Floats) -> None:
    """A community's shares cost what they gain on its links, beyond the prior's own forecast."""
    counts = marks.counts
    for label in range(len(costs)):
        total = marks.totals[label]
        costs[label] = _log_rise(marks.strength, total - marks.strength)
        for entry in range(counts.starts[label], counts.starts[label + 1]):
            count, prior = counts.values[entry], marks.table[counts.columns[entry]]["prior"]
            costs[label] += count * math.log((count + prior) / total) - _log_rise(prior, count)


@kernel
def _score_merges(marks: Marks, merges: Array, gains: Floats) -> None:
    """Add the change in `_price_shares` to what the larger side's links gain by the union's lifts.

    All that depends on the larger side alone cancels, so only the smaller one's marks are read.
    """
    counts, strength = marks.counts, marks.strength
    for position in range(len(merges)):
        small, large = merges[position]["small"], merges[position]["large"]
        own_total, other_total = marks.totals[small], marks.totals[large]
        made = own_total - strength
        gain = _log_rise(strength, made) - _log_rise(other_total, made)
        gain += made * math.log((other_total + made) / own_total)
        for entry in range(counts.starts[small], counts.starts[small + 1]):
            mark, count = counts.columns[entry], counts.values[entry]
            prior = marks.table[mark]["prior"]
            other = lifts.count_of(marks, large, mark)
            if other > 0:
                gain += _log_rise(prior + other, count) - _log_rise(prior, count)
                gain -= count * math.log1p(other / (prior + count))
        gains[position] = gain

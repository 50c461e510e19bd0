"""The evidence of relations: each community, and chance, has its own share of each kind of link.

So each has its own rate in each relation. A community's shares have a Dirichlet prior around those
of all communities, whose strength is learnt. Only the kinds that it has made are stored.

A pair is linked once, however many kinds it has. One of them tells what made the link, and the rest
may be echoes, so relations that repeat each other do not count twice. Kinds reach the moves as
marks, one for each kind in each realm: see `terms/lifts.py`.
"""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.relations import Edges
from nx_linkcomm.inference.evidence.observed import Observed
from nx_linkcomm.inference.model.constants import (
    CLEAR_AGREEMENT,
    HABIT,
    IMAGINED_LINKS,
    MIX_STRENGTHS,
    SAMPLED_LINKS,
)
from nx_linkcomm.inference.model.state import MARK, NO_MARK, Marks, State, copied
from nx_linkcomm.inference.terms import lifts
from nx_linkcomm.inference.terms.links import pair_rate
from nx_linkcomm.inference.terms.relations.counts import counted, no_counts
from nx_linkcomm.inference.terms.term import Cover, Layout, LinkShares, Term
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, stacked, sums_by
from nx_linkcomm.runtime.compiling.kernels import kernel
from nx_linkcomm.runtime.fast_math import fast_expm1


@dataclass(frozen=True, eq=False)
class Relations(Term):
    marks: Marks
    #: By mark: its kind and realm, and its links, where a pair's marks share one.
    kind_of: Ints
    realm_of: Ints
    link_counts: Floats
    most_per_arc: int
    #: By kind.
    names: Sequence[Hashable]

    @classmethod
    def of(cls, observed: Observed, layout: Layout) -> Self | None:
        if observed.edges is None or not len(layout.arcs.columns):
            return None
        by_arc = _kinds_of_arcs(observed.edges, layout)
        keys, of_arcs = _marks(by_arc, layout)
        shares = np.repeat(0.5 / by_arc.lengths(), by_arc.lengths())
        realm_of, link_counts = keys >> 31, sums_by(of_arcs, shares)
        table, strength = np.ones(len(keys), MARK), MIX_STRENGTHS[1]
        table["per_share"] = sums_by(realm_of, link_counts)[realm_of] / link_counts
        table["prior"] = strength / table["per_share"]
        most = int(by_arc.lengths().max())
        marks = Marks(by_arc.starts, of_arcs, table, no_counts(0), np.empty(0), strength)
        return cls(marks, keys & (2**31 - 1), realm_of, link_counts, most, observed.edges.names)

    def started(self, cover: Cover) -> Self:
        return self._with_counts(no_counts(cover.label_count)).learnt(cover)

    def learnt(self, cover: Cover) -> Self:
        """Communities keep counts of their own only if a sample of them shows that they differ."""
        labels, volumes = np.arange(cover.label_count), cover.volumes()
        stride = 1 if self._tells_apart else _stride(volumes)
        counts = self._counted(cover, labels[::stride])
        fitted = self._with_fitted_priors(counts, volumes.sum() / max(volumes[::stride].sum(), 1))
        if not fitted._tells_apart:
            return fitted._with_counts(no_counts(len(labels)))
        return fitted._with_counts(counts if stride == 1 else self._counted(cover, labels))

    def relabelled(self, cover: Cover, old_labels: Ints) -> Self:
        """A community that has changed starts again from the prior, and is counted."""
        old = stacked([no_counts(1), self.marks.counts])
        kept = self._with_counts(old.chosen(old_labels + 1))
        if not self._tells_apart:
            return kept
        rows, changed = np.arange(len(old_labels)), np.flatnonzero(old_labels < 0)
        rows[changed] = len(rows) + np.arange(len(changed))
        both = stacked([kept.marks.counts, kept._counted(cover, changed)])
        return kept._with_counts(both.chosen(rows))

    def in_state(self, state: State) -> State:
        return state._replace(marks=self.marks)

    def add_link_scores(
        self, state: State, nodes: tuple[int, int], with_communities: bool, result: Floats
    ) -> None:
        if with_communities:
            _add_link_scores(state, *nodes, result)

    def total(self, cover: Cover) -> Floats:
        """Shares take nats to state: each community's, and those of all of them and of chance."""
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

    def regained(self, state: State, links: LinkShares, freed: Rows) -> Floats:
        """Chance may have made few links of a community's kinds so far, and would learn to."""
        marks, count = self.marks, len(self.link_counts)
        own = Rows(marks.starts, marks.of_arcs, marks.of_arcs).chosen(links.arcs)
        own = own._replace(values=1 / own.lengths()[own.row_of_entries()])
        made = sums_by(own.columns, own.values * links.by_chance[own.row_of_entries()], count)
        by_link = algebra.from_rows(freed, len(links.arcs))
        by_mark = algebra.product_rows(by_link, algebra.from_rows(own, count))
        added = by_mark._replace(values=np.maximum(by_mark.values, 0))
        labels, of_all = added.row_of_entries(), self._in_realm(made) + 1
        present = of_all * marks.table["chance_lift"] / marks.table["per_share"]
        gains = (made[added.columns] + added.values) * np.log1p(
            added.values / present[added.columns]
        )
        totals = sums_by(labels, added.values, freed.row_count)
        before = (sums_by(self.realm_of, made, len(state.realms)) + 1)[state.accounts["realm"]]
        return sums_by(labels, gains, len(totals)) - (before + totals) * np.log1p(totals / before)

    def marks_of(self, names: Sequence[Hashable]) -> Ints:
        """Return the marks of some kinds, or `NO_MARK`. The network must have one realm."""
        mark_of = {self.names[kind]: mark for mark, kind in enumerate(self.kind_of.tolist())}
        return np.array([mark_of.get(name, NO_MARK) for name in names], np.int32)

    def of_one_mark(self, state: State, mark: int) -> tuple[State, Array]:
        """Return the state with the rates for one mark, and which arcs have that mark."""
        marks, counts = self.marks, self.marks.counts
        is_own = np.logical_or.reduceat(marks.of_arcs == mark, marks.starts[:-1])
        row, share = marks.table[mark], is_own.mean()
        made = sums_by(
            counts.row_of_entries(), counts.values * (counts.columns == mark), len(marks.totals)
        )
        communities, realms = copied(state.communities), copied(state.realms)
        communities["rate"] *= share * (made + row["prior"]) * row["per_share"] / marks.totals
        realms["mixing"] *= share * row["chance_lift"]
        return state._replace(communities=communities, realms=realms), is_own

    def _with_counts(self, counts: Rows) -> Self:
        totals = sums_by(counts.row_of_entries(), counts.values, counts.row_count)
        marks = self.marks._replace(counts=counts, totals=totals + self.marks.strength)
        return replace(self, marks=marks)

    @property
    def _tells_apart(self) -> bool:
        return self.marks.strength < MIX_STRENGTHS[1]

    def _counted(self, cover: Cover, labels: Ints) -> Rows:
        return counted(self.in_state(cover.state), cover, labels, self.most_per_arc)

    def _with_fitted_priors(self, counts: Rows, stands_for: float) -> Self:
        """Learn which kinds communities make, and how much one community differs from the next.

        Each link in `counts` stands for so many.
        """
        counts, links = counts.only(counts.columns != NO_MARK), self.link_counts
        made = np.minimum(stands_for * sums_by(counts.columns, counts.values, len(links)), links)
        usual = (self._in_realm(made) + 1) / (self._in_realm(links) + 2)
        imagined = 2 * IMAGINED_LINKS
        made = links * (made + imagined * usual) / (links + imagined)
        of_communities, of_chance = (each / self._in_realm(each) for each in (made, links - made))
        strength = _prior_strength(counts, self._in_realm(of_communities**2))
        table = self.marks.table.copy()
        table["prior"] = strength * of_communities
        table["chance_lift"] = of_chance * table["per_share"]
        return replace(self, marks=self.marks._replace(table=table, strength=strength))

    def _in_realm(self, by_mark: Floats) -> Floats:
        return sums_by(self.realm_of, by_mark)[self.realm_of]


def relations_of(terms: Iterable[Term]) -> Relations | None:
    return next((term for term in terms if isinstance(term, Relations)), None)


def _kinds_of_arcs(edges: Edges, layout: Layout) -> Rows:
    """Return the arcs by the kinds that they have, whichever way those point."""
    ends = edges.links.tails, edges.links.heads
    shape = len(layout.arcs.columns), len(edges.names)
    arcs = np.concatenate([layout.arcs_between(*pair) for pair in (ends, ends[::-1])])
    kinds = np.tile(edges.kinds, 2)[arcs >= 0]
    return algebra.to_rows(algebra.from_entries(arcs[arcs >= 0], kinds, 1.0, shape))


def _marks(by_arc: Rows, layout: Layout) -> tuple[Ints, Ints]:
    """Return each mark's realm and kind as one key, and the mark of each entry of `by_arc`."""
    keys = np.repeat(
        layout.realm_of.astype(np.int64) << 31, np.diff(by_arc.starts[layout.arcs.starts])
    )
    keys |= by_arc.columns
    distinct = np.unique(keys)
    return distinct, np.searchsorted(distinct, keys).astype(np.int32)


def _stride(volumes: Ints) -> int:
    """Return the step of a sample of the communities, in which no one of them counts for much."""
    return 1 + int(volumes.sum() // max(4 * SAMPLED_LINKS, 100 * volumes.max(initial=0)))


def _prior_strength(counts: Rows, by_chance: Floats) -> float:
    """Two links of a community are of one kind 1 / (1 + strength) of the way from chance to always.

    `by_chance` is, by mark, how often two links of any communities of its realm are.
    """
    labels = counts.row_of_entries()
    totals = sums_by(labels, counts.values)[labels]
    weights = counts.values * (totals >= 2)
    alike = weights @ ((counts.values - 1) / np.maximum(totals - 1, 1))
    expected = weights @ by_chance[counts.columns]
    error = math.sqrt(2 * weights @ (by_chance[counts.columns] / np.maximum(totals - 1, 1)))
    by_habit = HABIT * min(expected, weights.sum() - expected)
    if alike - expected <= max(CLEAR_AGREEMENT * error, by_habit):
        return MIX_STRENGTHS[1]
    return float(np.clip((weights.sum() - alike) / (alike - expected), *MIX_STRENGTHS))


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


@kernel
def _price_shares(marks: Marks, costs: Floats) -> None:
    starts, columns, counts = marks.counts
    for label in range(len(costs)):
        first, stop, links = starts[label], starts[label + 1], marks.totals[label] - marks.strength
        costs[label] = lifts.mix_cost(marks, columns[first:stop], counts[first:stop], False, links)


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
        gain = lifts.log_rise(strength, made) - lifts.log_rise(other_total, made)
        gain += made * math.log((other_total + made) / own_total)
        for entry in range(counts.starts[small], counts.starts[small + 1]):
            mark, count = counts.columns[entry], counts.values[entry]
            other = lifts.count_of(marks, large, mark) if count else 0.0
            if other > 0:
                prior = marks.table[mark]["prior"]
                gain += lifts.log_rise(prior + other, count) - lifts.log_rise(prior, count)
                gain -= count * math.log1p(other / (prior + count))
        gains[position] = gain

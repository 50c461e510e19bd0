"""What the graph says before any community does: how surprising each link is, given its weight."""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.links import Links
from nx_linkcomm.inference.model.state import State, pair_activity, shared_rate
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, renumbered, sums_by
from nx_linkcomm.runtime.compiling.kernels import kernel
from nx_linkcomm.runtime.containers.union_find import components
from nx_linkcomm.runtime.randomness import Generator

#: Weights are sorted into this many grades, each with about as many links.
_GRADES = 8
#: The few numbers learnt here are well measured by this many links.
_SAMPLE = 20_000
#: Chance is taken to have made one link where this many could have been. Without that, it would
#: explain a tiny graph as well as communities do, and be impossible in a graph without noise.
_IMAGINED_PAIRS = 30
#: The mixings to try for a graph without communities: 1 if it is sparse, and more if it is dense.
_MIXINGS = (1 + np.geomspace(0.01, 99, 24)).tolist()


class Directions(NamedTuple):
    """By node. In an undirected graph both are 0."""

    #: From -1, if all of a node's links come in, to 1.
    lean: Floats
    #: Incoming links that the node neither returns nor could be expected to.
    fame: Floats


class Background:
    """Links that chance makes, and the weights that tell them from those of communities.

    `links` are undirected with ranks as weights, and `order` lists the nodes that have any.
    """

    def __init__(self, links: Links, directions: Directions, order: Ints, rng: Generator) -> None:
        self.adjacency = algebra.evaluate(links.adjacency()[order, order], order_free=True)
        self.arcs = arcs = algebra.to_rows(self.adjacency)
        self.order, self._graph_size = order, links.node_count
        self.component_of = renumbered(
            components(links.node_count, links.tails, links.heads)[0][order]
        )[0]
        self.largest_component = int(np.bincount(self.component_of).max())
        self.starts, self.neighbors = arcs.starts, arcs.columns
        self.lean, fame = directions.lean[order], directions.fame[order]
        self.degrees = np.maximum(arcs.lengths() - fame, 1)
        self.grades = np.minimum(arcs.values * _GRADES, _GRADES - 1).astype(np.uint8)
        tails, heads, total = arcs.row_of_entries(), arcs.columns, self.degrees.sum()
        scaled, lean = (self.degrees / np.sqrt(total)).astype(np.float32), self.lean
        self._expected = scaled[tails] * scaled[heads]
        self._all_expected = total - (self.degrees * lean).sum() ** 2 / total
        self._all_expected -= (np.square(self.degrees) * (1 - lean * lean)).sum() / total
        self._by_fame: Array | None = None
        if lean.any():
            self._expected *= 1 - lean[tails] * lean[heads]
            sent = self.degrees * (1 + lean)
            sent /= sent.sum()
            self._by_fame = np.minimum(sent[tails] * fame[heads] + sent[heads] * fame[tails], 1)
        self._sample = np.flatnonzero(tails < heads)
        if len(self._sample) > _SAMPLE:
            self._sample = np.sort(rng.choice(self._sample, _SAMPLE, replace=False, shuffle=False))
        self._sample_tails = tails[self._sample]
        #: The background's rate, as a multiple of the one that would make all links.
        stride = 1 + len(self._sample) // 2000
        self._mixing_alone = max(_MIXINGS, key=lambda mixing: self._log_likelihood(mixing, stride))
        self.mixing, self.inside = 0.3 * self._mixing_alone, 0.7
        self.weight_odds = np.ones(_GRADES)
        self._learn_weights(arcs.values[self._sample])

    def first_hits(self) -> Floats:
        return self.inside * self.degrees

    def hits_in(self, cover: Matrix) -> Matrix:
        """Return a cover with a first guess at the links that each membership accounts for."""
        members = algebra.pattern(cover)
        ties = algebra.product(
            algebra.pattern(self.adjacency), members, mask=members.S, order_free=True
        )
        return algebra.evaluate(ties.ewise_add(members, algebra.binary.max), order_free=True)

    def in_graph_order(self, cover: Matrix) -> Matrix:
        """Return a nodes-by-communities matrix with the graph's own nodes as its rows."""
        nodes, labels, values = algebra.entries(cover)
        return algebra.from_entries(
            self.order[nodes], labels, values, (self._graph_size, cover.ncols)
        )

    def odds(self) -> Array:
        """Return, by arc, how much likelier the link is if a community makes it than by chance."""
        return self.weight_odds.astype(np.float32)[self.grades] / self._chances(
            slice(None), self.mixing
        )

    def learn(self, state: State) -> None:
        """Fit the mixing and the meaning of the weights to the communities, by EM."""
        gain, sample = self._gains(state), self._sample
        explained, expected = gain / (1 + gain), self._expected[sample]
        chances, arcs_each = self._chances(sample, self.mixing), len(self.neighbors) / len(sample)
        made = self.mixing * ((1 - explained) * expected / chances).sum() * arcs_each
        open_pairs = self._all_expected - (explained * expected).sum() * arcs_each
        self.mixing = min(
            (made + 1) / (max(open_pairs, made / self.mixing / 4) + _IMAGINED_PAIRS), 100.0
        )
        self.inside = (explained.sum() + 1) / (len(sample) + 1)
        self._learn_weights(explained)

    def evidence(self, state: State) -> float:
        """Return what communities add to the log likelihood, but for the cost of their pairs."""
        gain, grades = self._gains(state), self.grades[self._sample]
        by_link = np.log1p(gain) + self._log_shares_of_chance[grades]
        alone = self._log_likelihood(self.mixing) - self._log_likelihood(self._mixing_alone)
        return float(by_link.mean()) * len(self.neighbors) / 2 + alone

    def _log_likelihood(self, mixing: float, stride: int = 1) -> float:
        """Return the log likelihood of the links, if chance at this `mixing` made them all."""
        sample = self._sample[::stride]
        by_link = np.log(self._chances(sample, mixing)) + mixing * self._expected[sample]
        return float(by_link.mean() * len(self.neighbors) - mixing * self._all_expected) / 2

    def _gains(self, state: State) -> Floats:
        """Return the odds that communities, not chance, made each link of the sample."""
        rates, sample = np.empty(len(self._sample)), self._sample
        _rates_of(state, self._sample_tails, sample, rates)
        odds = self.weight_odds[self.grades[sample]] / self._chances(sample, self.mixing)
        return odds * np.expm1(np.minimum(rates, 100))

    def _chances(self, arcs: Ints | slice, mixing: float) -> Array:
        chances = -np.expm1(np.float32(-mixing) * self._expected[arcs])
        if self._by_fame is not None:
            chances += (1 - chances) * self._by_fame[arcs]
        return chances

    def _learn_weights(self, explained: Floats) -> None:
        """Compare how the links of communities and of chance spread over the grades."""
        grades = self.grades[self._sample]
        links = np.bincount(grades, minlength=_GRADES)
        imagined = _GRADES * (links + 1e-9) / len(grades)  # Of both kinds, spread alike.
        inside = sums_by(grades, explained, _GRADES)
        inside, outside = inside + imagined, np.maximum(links - inside, 0) + imagined
        used = np.flatnonzero(links)
        share = _rising(inside[used] / (inside + outside)[used], (inside + outside)[used])
        odds = share / (1 - share) * outside.sum() / inside.sum()
        self.weight_odds = np.interp(np.arange(_GRADES), used, odds)
        of_chance = (1 - share) * (inside + outside).sum() / outside.sum()
        self._log_shares_of_chance = np.log(np.interp(np.arange(_GRADES), used, of_chance))


def _rising(values: Floats, weights: Floats) -> Floats:
    """Return the isotonic regression of a few values: a heavier link is never weaker evidence."""
    sums, totals = (np.append(0, np.cumsum(x)) for x in (values * weights, weights))
    first, last = np.indices((len(values), len(values)))
    spans = np.where(first <= last, totals[last + 1] - totals[first], 1)
    means = np.where(first <= last, (sums[last + 1] - sums[first]) / spans, np.inf)
    lowest_onwards = np.minimum.accumulate(means[:, ::-1], axis=1)[:, ::-1]
    return np.where(first <= last, lowest_onwards, -np.inf).max(axis=0)


@kernel
def _rates_of(state: State, tails: Ints, arcs: Ints, rates: Floats) -> None:
    for position in range(len(arcs)):
        node, other = state.nodes[tails[position]], state.nodes[state.neighbors[arcs[position]]]
        rates[position] = pair_activity(node, other) * shared_rate(state, node, other)

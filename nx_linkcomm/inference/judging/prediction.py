"""The rates of given pairs of nodes, and the search for the likeliest absent links."""

import math
from typing import NamedTuple

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.links import Links
from nx_linkcomm.engines.covers.matching import entry_keys
from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.evidence.sides import sides_of
from nx_linkcomm.inference.judging.rates import Hubs, pair_rates
from nx_linkcomm.inference.model.state import State, copied
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, starts_of, sums_by
from nx_linkcomm.runtime.compiling.kernels import blocks_of_work
from nx_linkcomm.runtime.containers.union_find import components
from nx_linkcomm.runtime.threads import in_threads

#: Pairs are sought among this many of a group's most active nodes, or more if many are wanted.
_MOST_ACTIVE = 64
_ARCS_PER_BLOCK = 5_000_000


class _Modes(NamedTuple):
    """By node: its side, and its component. Both are -1 if it may link to any such node."""

    side: Ints
    component: Ints

    @staticmethod
    def of(arcs: Rows) -> "_Modes":
        links = arcs.only(arcs.row_of_entries() < arcs.columns)
        ends = links.row_of_entries(), links.columns
        component_of, _ = components(arcs.row_count, *ends)
        side, is_two_mode = sides_of(*ends, component_of)
        if is_two_mode.any() and side.min() >= 0:  # Its trees have sides for the same reason.
            return _Modes(side, component_of)
        return _Modes(np.where(is_two_mode, side, -1), np.where(is_two_mode, component_of, -1))

    def are_comparable(self, firsts: Ints, seconds: Ints) -> Array:
        """Nothing tells which sides of two components are of one mode."""
        return self.component[firsts] == self.component[seconds]

    def may_link(self, firsts: Ints, seconds: Ints) -> Array:
        are_unlike = (self.side[firsts] != self.side[seconds]) | (self.side[firsts] < 0)
        return are_unlike & self.are_comparable(firsts, seconds)


class Predictor:
    """Takes and returns nodes by their numbers in the graph. The chain has one realm."""

    def __init__(self, chain: Chain, state: State, is_own: Array) -> None:
        """Predict links like the arcs that `is_own` marks, whose rates `state` has."""
        network, members = chain.network, chain.members()
        self._chain, self._place = chain, network.places()
        self._arcs, others = network.arcs.only(is_own), network.arcs.only(~is_own)
        state = state._replace(starts=self._arcs.starts, neighbors=self._arcs.columns)
        if not is_own.all():
            shares = (self._arcs.lengths() / np.maximum(state.nodes["size"], 1))[members.columns]
            state = state._replace(accounts=copied(state.accounts))
            state.accounts["volume"] = sums_by(members.row_of_entries(), shares, members.row_count)
        self._state, self._share = state, is_own.mean() if len(is_own) else 1.0
        self._hubs = Hubs.of(state, members)
        # Where marks go together, a pair that has another is likely to have this one too.
        self._linked_otherwise = entry_keys(others.only(others.row_of_entries() < others.columns))
        with_both = (
            np.count_nonzero(is_own & (np.diff(state.marks.starts) > 1))
            if len(others.columns)
            else 0
        )
        self._modes = _Modes.of(self._arcs)
        self._echo = math.log1p(with_both / max(len(others.columns), 1))

    def rates(self, firsts: Ints, seconds: Ints) -> Floats:
        is_other, network = firsts != seconds, self._chain.network
        firsts, seconds = self._place[firsts], self._place[seconds]
        is_pair = is_other & (firsts >= 0) & (seconds >= 0)
        is_pair &= self._modes.are_comparable(firsts, seconds)
        # A node without links is taken to be about to make one, by chance.
        degrees = np.append(network.degrees, 1)
        rates = self._share * is_other * degrees[firsts] * degrees[seconds] / network.degrees.sum()
        rates[is_pair] = self._rates(firsts[is_pair], seconds[is_pair])
        return rates

    def likeliest_absent(self, count: int, barred: Links) -> tuple[Ints, Ints]:
        """Look among pairs that share a community, a neighbour or another link, or high degrees."""
        barred_keys = pair_keys(self._place[barred.tails], self._place[barred.heads])
        network, activities = self._chain.network, self._state.nodes["activity"]
        everyone = Rows(np.array([0, len(network)]), np.arange(len(network)), network.degrees)
        most = _MOST_ACTIVE + int(2 * count**0.5)
        groups = [
            self._most_active(self._chain.members(), activities, most),
            self._most_active(self._arcs, network.degrees, _MOST_ACTIVE),
            self._most_active(everyone, network.degrees, most),
        ]
        others = self._linked_otherwise[~np.isin(self._linked_otherwise, barred_keys)]
        others = others[self._modes.may_link(others >> 32, others & 0xFFFFFFFF)]
        best = [(others, self._rates(*np.array([others >> 32, others & 0xFFFFFFFF], np.int32)))]
        best += [self._best_within(rows, count, barred_keys) for rows in groups]
        keys, firsts = np.unique(np.concatenate([keys for keys, _ in best]), return_index=True)
        rates = np.concatenate([rates for _, rates in best])[firsts]
        keys = keys[np.argsort(-rates, kind="stable")[:count]]
        return network.order[keys >> 32], network.order[keys & 0xFFFFFFFF]

    def _best_within(self, groups: Rows, count: int, barred: Ints) -> tuple[Ints, Floats]:
        """Return the likeliest absent pairs that share a group, as keys, with their rates."""
        network = self._chain.network
        by_group = algebra.from_rows(groups, len(network))
        by_node = algebra.to_rows(algebra.transposed(by_group))
        work = sums_by(groups.columns, groups.lengths()[groups.row_of_entries()], len(network))

        # The kernel reads a first node's links once for all its pairs, so that is the hub.
        ranks = network.link_counts.astype(np.int64) << 32 | np.arange(len(network))

        def best(nodes: slice, shared: Rows) -> tuple[Ints, Floats]:
            firsts = shared.row_of_entries() + np.int32(nodes.start)
            is_hub = ranks[firsts] > ranks[shared.columns]
            shared = shared.only(is_hub & self._modes.may_link(firsts, shared.columns))
            firsts, seconds = shared.row_of_entries() + np.int32(nodes.start), shared.columns
            rates = pair_rates(self._state, self._hubs, firsts, seconds, skips_links=True)
            keys = pair_keys(firsts, seconds)
            rates[np.isin(keys, barred)] = 0
            chosen = np.flatnonzero(rates >= _cutoff(rates, count))
            chosen = chosen[np.lexsort((keys[chosen], -rates[chosen]))[:count]]
            return keys[chosen], rates[chosen]

        found = list(algebra.map_product_blocks(best, by_node, by_group, work=work))
        return np.concatenate([keys for keys, _ in found]), np.concatenate([r for _, r in found])

    def _most_active(self, groups: Rows, activities: Floats, most: int) -> Rows:
        """Keep so many of each mode in each group."""
        keys = 2 * groups.row_of_entries().astype(np.int64) + (self._modes.side > 0)[groups.columns]
        order, kept = np.lexsort((-activities[groups.columns], keys)), np.zeros(len(keys), bool)
        ranks = np.arange(len(keys)) - starts_of(np.bincount(keys))[keys[order]]
        kept[order[ranks < most]] = True
        return groups._replace(values=np.ones(len(keys))).only(kept)

    def _rates(self, firsts: Ints, seconds: Ints) -> Floats:
        state = self._state
        degrees = np.diff(state.starts)
        is_hub = degrees[firsts] >= degrees[seconds]
        hubs, others = np.where(is_hub, firsts, seconds), np.where(is_hub, seconds, firsts)
        order, rates = np.argsort(hubs, kind="stable"), np.empty(len(hubs))

        def score(block: slice) -> None:
            pairs = order[block]
            rates[pairs] = pair_rates(
                state, self._hubs, hubs[pairs], others[pairs], skips_links=False
            )

        list(in_threads(score, blocks_of_work(degrees[others[order]], _ARCS_PER_BLOCK)))
        rates += self._echo * np.isin(pair_keys(firsts, seconds), self._linked_otherwise)
        return rates * self._modes.may_link(firsts, seconds)


def pair_keys(firsts: Ints, seconds: Ints) -> Ints:
    return np.minimum(firsts, seconds).astype(np.int64) << 32 | np.maximum(firsts, seconds)


def _cutoff(rates: Floats, count: int) -> float:
    """Return the least rate among the `count` highest. Linked pairs, at 0, never reach it."""
    return max(np.partition(rates, -count)[-count] if 0 < count < len(rates) else 0.0, 1e-300)

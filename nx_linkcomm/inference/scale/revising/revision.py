"""Revising a cover that is at the reported scale, only where changed nodes call for it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.model.constants import FIRST_SMOOTHING, QUICK_FITTING_STEPS
from nx_linkcomm.inference.moves.births import apply_births, proposed_births
from nx_linkcomm.inference.moves.deaths import remove_losers, savings
from nx_linkcomm.inference.moves.merges import apply_merges, new_merges, rescored
from nx_linkcomm.inference.moves.partners import closest_pairs
from nx_linkcomm.inference.moves.splits import Halves
from nx_linkcomm.inference.moves.sweep import sweep
from nx_linkcomm.inference.scale.parts import credited_gains
from nx_linkcomm.inference.scale.revising import constants
from nx_linkcomm.inference.search.driver import Round, run_rounds
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, best_first, sums_by


@dataclass
class Revision:
    """The model's moves, each made only near a change and for a clear gain."""

    chain: Chain
    #: By node: how many of its links came or went.
    churn: Floats
    #: New nodes have no memberships worth keeping.
    is_new: Array
    inertia: float
    #: The first communities are neither merged, split nor removed. Each has a held or fixed member.
    protected: int = 0
    #: The protected communities that may take in one of new nodes, which is nobody's yet.
    hosts: Ints = field(default_factory=lambda: np.empty(0, int))

    @property
    def is_changed(self) -> Array:
        return self.churn > 0

    def run(self) -> None:
        run_rounds(self.chain, self._rounds())

    def _rounds(self) -> Iterator[Round]:
        pace = self.chain.pace
        if self.is_new.any():  # They find their places first, while all others are held.
            is_held, pace.is_held = pace.is_held, pace.is_held | ~self.is_new
            yield Round()
            pace.is_held = is_held
            pace.wake(slice(None))
        with_inertia = partial(sweep, inertia=self.inertia)
        yield Round(sweep=with_inertia)
        for _ in range(constants.ROUNDS - 1):
            yield Round([self._move], if_idle="stop", sweep=with_inertia)
        yield Round([self._move], sweeps=0)  # The samples that follow are sweeps too.

    def _move(self, chain: Chain) -> bool:
        """Try every move. So few that the cover is calm count as none."""
        made = self._merge(chain) + self._split(chain) + self._remove(chain) + self._found(chain)
        return bool(made > constants.CALM_SHARE * np.count_nonzero(self._count(self.is_changed)))

    def _count(self, is_counted: Array) -> Floats:
        """Count some nodes in each community that is not protected."""
        rows = self.chain.memberships()
        counts = sums_by(rows.columns, is_counted[rows.row_of_entries()], self.chain.label_count)
        counts[: self.protected] = 0
        return counts

    def _margins(self) -> Floats:
        """A community of new nodes is nobody's yet, and so has no margin."""
        return np.where(self._count(~self.is_new) > 1, constants.MARGIN, 0.0)

    def _most_gain(self, churn: Floats) -> Floats:
        """Return what changed links can gain by being explained: at most their cost by chance.

        A move that gains more did so before the change, and the cover's scale passed it by.
        """
        network = self.chain.network
        return constants.MARGIN + churn / 2 * np.log1p(network.arc_count + network.outside.volume)

    def _merge(self, chain: Chain) -> int:
        is_open = self._count(self.is_changed) > 0
        is_host = np.isin(np.arange(chain.label_count), self.hosts)
        is_guest = is_open & (self._count(~self.is_new) == 0)
        is_asking = is_open | is_host & is_guest.any()
        firsts, seconds = closest_pairs(chain, np.flatnonzero(is_asking))
        is_tried = is_open[firsts] & is_open[seconds]
        is_tried |= is_host[firsts] & is_guest[seconds] | is_guest[firsts] & is_host[seconds]
        merges = new_merges(chain, firsts[is_tried], seconds[is_tried])
        is_turned = merges["small"] < self.protected  # The label that lasts must be the host's.
        merges[["small", "large"]][is_turned] = merges[["large", "small"]][is_turned]
        merges = rescored(chain, merges)
        gains = credited_gains(chain, merges) - self._margins()[merges["small"]]
        churn = self._count(self.churn)
        gains[merges["gain"] > self._most_gain(churn[merges["small"]] + churn[merges["large"]])] = 0
        return apply_merges(chain, merges[best_first(gains)])

    def _split(self, chain: Chain) -> int:
        """Keep the halves that the report would not join again, if the change may be the cause."""
        is_open = self._count(self.is_changed) > 0
        if not is_open.any():
            return 0
        churn = self._count(self.churn)[chain.state.communities["members"] > 0]
        halves = Halves(chain, is_open)
        wholes = np.minimum(halves.merges["small"], halves.merges["large"])
        tried = np.flatnonzero(halves.merges["gain"] < 0)
        gains = -credited_gains(halves.trial, halves.merges[tried]) - constants.MARGIN
        return halves.keep(
            tried[(gains > 0) & (gains <= constants.NATS_PER_CHANGE * churn[wholes[tried]])]
        )

    def _remove(self, chain: Chain) -> int:
        is_open = (self._count(self.is_changed) > 0) & (chain.state.communities["members"] > 1)
        labels = np.flatnonzero(is_open)
        return remove_losers(chain, labels, savings(chain, labels) + self._margins()[labels])

    def _found(self, chain: Chain) -> int:
        """Found communities on changed nodes, but no cores, which the report leaves to hosts."""
        # Until it is founded, a community's links count as chance, which makes them look cheap.
        trial = chain.fork(chain.rng)
        trial.learn(FIRST_SMOOTHING)
        trial.state.odds[:] *= constants.FOUNDING_ODDS
        born = proposed_births(trial, self._is_far())
        if not len(born):
            return 0
        labels = np.unique(born["seed"], return_inverse=True)[1]
        sizes = np.bincount(labels)
        founders = algebra.from_entries(labels, born["node"], 1.0, (len(sizes), len(chain.network)))
        shared = algebra.to_rows(algebra.product(founders, algebra.pattern(chain.matrix())))
        own = sizes[shared.row_of_entries()]
        is_host = (2 * shared.values > own) & (chain.members().lengths()[shared.columns] >= own)
        is_kept = shared.only(is_host).lengths() == 0
        is_kept &= sums_by(labels, self.is_changed[born["node"]]) > 0
        born, trial = born[is_kept[labels]], chain.fork(chain.rng)
        if not (count := apply_births(trial, born)):
            return 0
        trial.fit_parameters(QUICK_FITTING_STEPS, np.unique(born["node"]))
        saved = savings(trial, np.arange(trial.label_count - count, trial.label_count))
        labels = np.unique(born["seed"], return_inverse=True)[1]
        most = self._most_gain(sums_by(labels, self.churn[born["node"]]))
        is_worthwhile = (saved > constants.MARGIN) & (saved <= most)
        born = born[is_worthwhile[labels]]
        if count := apply_births(chain, born):
            chain.fit_parameters(1, np.unique(born["node"]))
        return count

    def _is_far(self) -> Array:
        """Tell which nodes neither changed nor have a neighbour that did."""
        arcs, is_far = self.chain.network.arcs, ~self.is_changed
        is_far[arcs.columns[np.repeat(self.is_changed, arcs.lengths())]] = False
        return is_far

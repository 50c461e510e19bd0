"""The full search: merges, splits, deaths and births, until the communities settle."""

from collections.abc import Iterator
from functools import partial

from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.model import constants
from nx_linkcomm.inference.moves.births import apply_births, proposed_births
from nx_linkcomm.inference.moves.deaths import remove_worthless
from nx_linkcomm.inference.moves.hubs import admit_hubs
from nx_linkcomm.inference.moves.merges import merge
from nx_linkcomm.inference.moves.splits import split
from nx_linkcomm.inference.search.driver import Move, Round, run_rounds
from nx_linkcomm.inference.search.effort import effort, sweeps_per_round


def settle(chain: Chain) -> None:
    """Find the cover with the best score."""
    run_rounds(chain, _Schedule(chain))


def smoothing_after(progress: float) -> float:
    """Return the weight of the broad prior on sizes, which is gone at a `progress` of 1.

    Learnt at once, the chances of 1, 2, ... memberships would rule out overlap before there are
    communities to show it.
    """
    return constants.FIRST_SMOOTHING * max(1 - progress, 0) ** 2


class _Schedule:
    """Explore with every move for the planned rounds, then only merge and remove until calm."""

    def __init__(self, chain: Chain) -> None:
        self._chain, self._planned = chain, _planned_rounds(chain)
        self._sweeps = sweeps_per_round(chain)
        self._has_tried_hubs = False
        #: Of the present round: what merges gained, and how many communities were founded.
        self._gain, self._born = 0.0, 0

    def __iter__(self) -> Iterator[Round]:
        for number in range(1, constants.OVERTIME * self._planned):
            self._gain, self._born, links_before = 0.0, 0, self._explained_links()
            if number < self._planned:
                yield (round_ := self._exploring(number))
                may_end = _splits_in(number + 1) and not (round_.smoothing or self._born)
                if may_end and self._unrest(links_before) <= constants.STALLED:
                    return
            else:
                yield self._calming(number)
                if self._unrest(links_before) <= 1:
                    return

    def _exploring(self, number: int) -> Round:
        moves: list[Move] = []
        if _splits_in(number):
            self._shorten_plan(number)
            tolerance = constants.TRIAL_SPLIT * min(effort(self._chain), 1)
            moves.append(partial(split, tolerance=tolerance))
        elif number > 1:
            moves.append(self._merge)
        if number > constants.ROUNDS_PER_SPLIT and number % 2:
            moves.append(remove_worthless)
        if number >= constants.FIRST_BIRTHS:
            moves.append(self._found)
        smoothing = smoothing_after(number / (constants.SMOOTHED_ROUNDS * self._planned))
        if number >= self._planned // 2 and not self._has_tried_hubs:
            moves.append(partial(self._admit_hubs, smoothing=smoothing))
        return Round(moves, self._sweeps, smoothing)

    def _calming(self, number: int) -> Round:
        sweeps = self._sweeps if number == self._planned else self._sweeps // 2
        return Round([self._merge, remove_worthless], sweeps)

    def _shorten_plan(self, number: int) -> None:
        """Judge the effort anew before a split, when the nodes have had longest to settle."""
        soonest = number + constants.ROUNDS_PER_SPLIT - 1
        self._planned = min(self._planned, max(_planned_rounds(self._chain), soonest))

    def _unrest(self, links_before: float) -> float:
        """Return how much the round changed, where a calm one has at most 1."""
        gain = self._gain / len(self._chain.network)
        growth = self._explained_links() / max(links_before, 1) - 1
        return max(gain, growth) / constants.CALM

    def _explained_links(self) -> float:
        return self._chain.state.realms["expected_links"].sum()

    def _merge(self, chain: Chain) -> float:
        self._gain = merge(chain)
        return self._gain

    def _found(self, chain: Chain) -> int:
        self._born = apply_births(chain, proposed_births(chain))
        return self._born

    def _admit_hubs(self, chain: Chain, smoothing: float) -> bool:
        self._has_tried_hubs = True
        if has_admitted := admit_hubs(chain):
            chain.learn(smoothing)
        return has_admitted


def _planned_rounds(chain: Chain) -> int:
    return round(constants.ROUNDS * effort(chain))


def _splits_in(number: int) -> bool:
    return number % constants.ROUNDS_PER_SPLIT == 0

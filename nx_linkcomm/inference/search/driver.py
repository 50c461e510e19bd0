"""The one loop of every search. Searches differ only in their policy: the rounds that they ask for.

To merge twice, with three sweeps after each::

    run_rounds(chain, [Round([merge], sweeps=3)] * 2)
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Literal, NamedTuple

from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.moves.sweep import sweep

#: Changes whole communities, and returns how much it did: 0 or False if it was idle.
Move = Callable[[Chain], float]


class Round(NamedTuple):
    """Some moves, then sweeps in which the nodes adapt to them, then learning the parameters."""

    moves: Sequence[Move] = ()
    #: Without any, nothing is learnt either.
    sweeps: int = 2
    #: The weight of the broad prior on numbers of memberships, in what is learnt.
    smoothing: float = 0.0
    #: What follows if every move was idle: the sweeps all the same, the next round, or the end.
    if_idle: Literal["sweep", "skip", "stop"] = "sweep"
    sweep: Callable[[Chain], None] = sweep


#: A list, or a generator that looks at the chain after each round to choose the next.
Policy = Iterable[Round]


def run_rounds(chain: Chain, policy: Policy) -> None:
    for round_ in policy:
        made = [move(chain) for move in round_.moves]
        if not any(made) and round_.if_idle == "stop":
            return
        if round_.sweeps and (any(made) or round_.if_idle == "sweep"):
            for _ in range(round_.sweeps):
                round_.sweep(chain)
            chain.learn(round_.smoothing)

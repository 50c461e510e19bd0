"""Which nodes and communities the moves pass over for now. No score depends on it."""

import copy

import numpy as np

from nx_linkcomm.inference.model.state import copied, record
from nx_linkcomm.runtime.arrays import Ints

#: Visits without a change, and sweeps to sit out.
_NODE_PACE = record(uint8="calm rest")


class Pace:
    def __init__(self, node_count: int) -> None:
        self.nodes = np.zeros(node_count, _NODE_PACE)
        #: By node: whether no sweep visits it. Copies share this, so replace it to change it.
        self.is_held = np.zeros(node_count, bool)
        #: By community: rounds of merges to sit out.
        self.waits = np.zeros(0, np.int32)

    def copy(self) -> "Pace":
        twin = copy.copy(self)
        twin.nodes, twin.waits = copied(self.nodes), self.waits.copy()
        return twin

    def take_turn(self, first: int, stop: int) -> Ints:
        """Return the nodes of a run that a sweep is to visit. The others rest for that sweep."""
        rests = self.nodes["rest"][first:stop]
        is_resting = rests > 0
        rests -= is_resting
        return first + np.flatnonzero(~(is_resting | self.is_held[first:stop]))

    def wake(self, nodes: Ints | slice) -> None:
        self.nodes.view(np.uint16)[nodes] = 0

    def relabel(self, old_labels: Ints) -> None:
        """Follow the communities to new labels. One that is new does not wait."""
        self.waits = np.append(self.waits, 0)[np.minimum(old_labels, len(self.waits))]

    def unsure_share(self) -> float:
        """Return the share of the nodes that are too unsure of their memberships to rest."""
        return float((self.nodes["rest"] == 0).mean())

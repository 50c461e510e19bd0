"""The evidence of two modes: no link joins two people, or two events.

The model reads that as direction. One mode leans fully out and the other fully in, so a pair within
a mode expects no link.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from nx_linkcomm.core.links import Links
from nx_linkcomm.inference.evidence.observed import Observed
from nx_linkcomm.inference.evidence.sides import sides_of
from nx_linkcomm.inference.terms.direction import Directions
from nx_linkcomm.inference.terms.term import Layout, Term
from nx_linkcomm.runtime.arrays import Ints, sums_by


def records_directions(node_count: int, first_record: int) -> Directions:
    return Directions(2.0 * (np.arange(node_count) >= first_record) - 1, np.zeros(node_count))


def with_modes(directions: Directions, links: Links, component_of: Ints) -> Directions:
    """Let the nodes of two-mode components lean fully. Directed links must all run one way."""
    side, is_two_mode = sides_of(links.tails, links.heads, component_of)
    if not is_two_mode.any():
        return directions
    lean = 1.0 - 2 * side
    if links.is_directed:
        sends, receives = np.zeros((2, len(side)), bool)
        sends[links.tails] = receives[links.heads] = True
        is_two_mode &= (sums_by(component_of, sends & receives) == 0)[component_of]
        lean = 2.0 * sends - 1
    return Directions(np.where(is_two_mode, lean, directions.lean), directions.fame * ~is_two_mode)


@dataclass(frozen=True, eq=False)
class Modes(Term):
    #: The nodes whose mode has to be stated: all but one of each component.
    stated: int

    @classmethod
    def of(cls, observed: Observed, layout: Layout) -> Self | None:
        components = layout.component_of[layout.modes != 0]
        return cls(len(components) - len(np.unique(components))) if len(components) else None

    def fixed_total(self) -> float:
        return -self.stated * math.log(2)

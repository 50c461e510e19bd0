"""The evidence of direction. It follows from the degrees, and changes what each pair expects."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from nx_linkcomm.core.links import Links
from nx_linkcomm.inference.evidence.observed import Observed
from nx_linkcomm.inference.model.constants import USUAL_SURPLUS
from nx_linkcomm.inference.terms.term import Layout, Term
from nx_linkcomm.runtime.arrays import Floats, Ints, sums_by


class Directions(NamedTuple):
    """By node. In an undirected graph both are 0."""

    #: From -1, if all of a node's links come in, to 1.
    lean: Floats
    #: Incoming links that the node neither returns nor could be expected to.
    fame: Floats


def directions_of(links: Links, degrees: Ints, realm_of: Ints) -> Directions:
    """`degrees` count a returned link once."""
    if not links.is_directed:
        return Directions(*np.zeros((2, links.node_count)))
    sent, received = (
        np.bincount(ends, minlength=len(degrees)) for ends in (links.tails, links.heads)
    )
    mean_degrees = sums_by(realm_of, degrees) / np.maximum(sums_by(realm_of, degrees > 0), 1)
    usual = USUAL_SURPLUS * np.maximum(mean_degrees, 1)[realm_of]
    surplus = np.maximum(received - sent, usual)
    fame = surplus - usual**2 / surplus
    # One imagined link each way keeps a source or a sink from ruling out any pair.
    return Directions((sent - received + fame) / (sent + received - fame + 2), fame)


@dataclass(frozen=True, eq=False)
class Direction(Term):
    links: Links
    #: In the graph's own order of nodes.
    lean: Floats

    @classmethod
    def of(cls, observed: Observed, layout: Layout) -> Self | None:
        if not observed.links.is_directed:
            return None
        lean = np.zeros(observed.links.node_count)
        lean[layout.order] = layout.lean
        return cls(observed.links, lean)

    def fixed_total(self) -> float:
        """Return the log chance that the links which are not returned point as they do."""
        links = self.links
        is_one_way = links.positions(links.heads, links.tails) < 0
        tails, heads = self.lean[links.tails[is_one_way]], self.lean[links.heads[is_one_way]]
        return float(np.log((1 + tails) * (1 - heads) / (2 * (1 - tails * heads))).sum())

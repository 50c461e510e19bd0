"""The evidence of direction. It follows from the degrees, and enters the score by pair."""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.core.links import Links
from nx_linkcomm.inference.model.constants import USUAL_SURPLUS
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, sums_by
from nx_linkcomm.runtime.compiling.kernels import helper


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


def total(links: Links, lean: Floats) -> float:
    """Return the log chance that the links which are not returned point as they do.

    No cover changes it.
    """
    if not links.is_directed:
        return 0.0
    is_one_way = links.positions(links.heads, links.tails) < 0
    tails, heads = lean[links.tails[is_one_way]], lean[links.heads[is_one_way]]
    return float(np.log((1 + tails) * (1 - heads) / (2 * (1 - tails * heads))).sum())


@helper
def pair_activity(node: Array, other: Array) -> float:
    """Return the mean, over both directions, of outgoing times incoming activity."""
    return float(node["activity"]) * other["activity"] * (1 - node["lean"] * other["lean"])


@helper
def activity_towards(node: Array, activity: float, lean: float) -> float:
    """Return `pair_activity`, per unit of the node's own, with a group that has these sums."""
    return max(activity - node["lean"] * lean, 0.0)

"""The terms' gains for one node, as the kernel of a sweep takes them.

A term can charge a node for sharing a community with certain others, or reward it for being in
certain ones. Or it can give each community a row of numbers, and score the node by the sum of its
communities' rows.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from nx_linkcomm.inference.terms.attributes import profiles
from nx_linkcomm.inference.terms.term import Cover, Term
from nx_linkcomm.runtime.arrays import Floats, Ints, Rows
from nx_linkcomm.runtime.compiling.kernels import helper

_NO_PROFILES = profiles.new_profiles((), np.empty(0, np.int32))


class NodeTerms(NamedTuple):
    """All are empty in most graphs."""

    #: Nodes by nodes: the nats that a community pays for holding both.
    pair_costs: Rows
    #: Nodes by communities: the nats that a membership earns.
    rewards: Rows
    profiles: profiles.Profiles
    lookalikes: Ints


def node_terms(terms: Iterable[Term], cover: Cover, lookalikes: Ints) -> NodeTerms:
    none = Rows(np.zeros(len(lookalikes) + 1, np.int64), np.empty(0, np.int32), np.empty(0))
    result = NodeTerms(none, none, _NO_PROFILES, lookalikes)
    for term in terms:
        result = result._replace(**term.for_visits(cover))
    return result


def has_rows(terms: NodeTerms) -> bool:
    return bool(terms.profiles)


@helper
def row_width(terms: NodeTerms, node: int) -> int:
    return profiles.width(terms.profiles, node)


@helper
def write_row(terms: NodeTerms, node: int, label: int, place: int, known: int, row: Floats) -> None:
    """`place` is that of the community among the node's `known` ones, or -1."""
    profiles.foresee(terms.profiles, node, label, place, known, row)


@helper
def rows_score(
    terms: NodeTerms, node: int, held: Floats, row: Floats, sign: int, known: int
) -> float:
    """Return a node's gain from `known` communities, whose rows add up to `held` + `sign` `row`."""
    return profiles.node_score(terms.profiles, node, held, row, sign, known)

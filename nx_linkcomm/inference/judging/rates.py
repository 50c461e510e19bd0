"""The rate of links between two nodes: from the model, and from where their links lead."""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.engines.covers.matching import CROWDED
from nx_linkcomm.inference.model.state import State
from nx_linkcomm.inference.terms.links import expected_by_chance, pair_rate
from nx_linkcomm.runtime.arrays import Floats, Ints, Rows
from nx_linkcomm.runtime.compiling.kernels import helper, kernel


class Hubs(NamedTuple):
    """The nodes in so many communities that each of their neighbours cannot go through those."""

    #: By community: its hubs, with the share of each that it has.
    members: Rows
    #: By node: what a link to it passes on to a link of each hub, if it is one itself.
    between: Rows

    @staticmethod
    def of(state: State, members: Rows) -> "Hubs":
        known = state.nodes["known"][members.columns]
        members = members._replace(values=1 / known).only(known > CROWDED)
        volumes = state.accounts["volume"][members.row_of_entries()]
        per_link = np.divide(members.values, volumes, out=np.zeros(len(volumes)), where=volumes > 0)
        shares, passed = (
            algebra.from_rows(members._replace(values=values), len(state.nodes))
            for values in (members.values, per_link)
        )
        return Hubs(members, algebra.to_rows(algebra.product(shares.T, passed)))


class _Reach(NamedTuple):
    """What one node's links pass on to each link of a neighbour, and of a neighbour's community."""

    nodes: Floats
    #: Less what comes through hubs.
    communities: Floats
    #: By hub: the mean over its communities, with what comes through hubs.
    hubs: Floats


def pair_rates(
    state: State, hubs: Hubs, firsts: Ints, seconds: Ints, *, skips_links: bool
) -> Floats:
    """A first node's links are read once for all its pairs, which must come together."""
    count, rates = len(state.nodes), np.empty(len(firsts))
    reach = _Reach(np.zeros(count), np.zeros(hubs.members.row_count), np.zeros(count))
    _rates_of(state, hubs, firsts, seconds, skips_links, reach, rates)
    return rates


@kernel
def _rates_of(
    state: State,
    hubs: Hubs,
    firsts: Ints,
    seconds: Ints,
    skips_links: bool,
    reach: _Reach,
    rates: Floats,
) -> None:
    """Average three rates, each of which would give a node about as many links as it has."""
    realm = state.realms[0]
    for position in range(len(firsts)):
        first, second = firsts[position], seconds[position]
        if not position or first != firsts[position - 1]:
            _spread(state, hubs, first, 1.0, reach)
        rates[position] = 0.0
        if not (skips_links and reach.nodes[second]):
            rate = pair_rate(state, state.nodes[first], state.nodes[second])
            rate += realm["mixing"] * expected_by_chance(state, realm, first, second)
            rates[position] = _gathered(state, hubs, second, reach, rate) / 3
        if position + 1 == len(firsts) or first != firsts[position + 1]:
            _spread(state, hubs, first, 0.0, reach)


@helper
def _spread(state: State, hubs: Hubs, index: int, kept: float, reach: _Reach) -> None:
    """Fill in where a node's links lead, or with `kept` at 0, wipe that."""
    for neighbor in state.neighbors[state.starts[index] : state.starts[index + 1]]:
        node = state.nodes[neighbor]
        reach.nodes[neighbor] = kept / (state.starts[neighbor + 1] - state.starts[neighbor])
        if node["known"] > CROWDED:
            _pass_to_hubs(hubs.between, neighbor, 1.0, kept, reach)
            continue
        for slot in range(node["start"], node["start"] + node["known"]):
            label = state.slots[slot]["community"]
            share = 1 / (node["known"] * state.accounts[label]["volume"])
            reach.communities[label] = kept * (reach.communities[label] + share)
            if len(hubs.members.columns):
                _pass_to_hubs(hubs.members, label, share, kept, reach)


@helper
def _pass_to_hubs(shares: Rows, row: int, amount: float, kept: float, reach: _Reach) -> None:
    for entry in range(shares.starts[row], shares.starts[row + 1]):
        hub = shares.columns[entry]
        reach.hubs[hub] = kept * (reach.hubs[hub] + amount * shares.values[entry])


@helper
def _gathered(state: State, hubs: Hubs, index: int, reach: _Reach, rate: float) -> float:
    """Add to `rate` what reaches a node's links."""
    for neighbor in state.neighbors[state.starts[index] : state.starts[index + 1]]:
        node = state.nodes[neighbor]
        rate += reach.nodes[neighbor]
        if node["known"] > CROWDED:
            rate += reach.hubs[neighbor]
            continue
        for slot in range(node["start"], node["start"] + node["known"]):
            label = state.slots[slot]["community"]
            reached = reach.communities[label]
            if len(hubs.members.columns):
                for entry in range(hubs.members.starts[label], hubs.members.starts[label + 1]):
                    if reach.nodes[hubs.members.columns[entry]]:
                        reached += hubs.members.values[entry] / state.accounts[label]["volume"]
            rate += reached / node["known"]
    return rate

"""Joining parts and satellites to their wholes. Nothing here enters the score.

The model takes every denser patch of a real group for a community. These rules undo that.
"""

from functools import partial

import numpy as np

from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.chain.view import CoverView, reads_links
from nx_linkcomm.inference.model.state import State, is_crowded, record, shared_rate
from nx_linkcomm.inference.moves.merges import SMALL, load_coming, mark_sides, merge
from nx_linkcomm.inference.scale.constants import (
    CLEAR_ODDS,
    COHESIVE_LINKS,
    JOINING_ROUNDS,
    WIDEST_BRIDGE,
)
from nx_linkcomm.inference.search.driver import Round, run_rounds
from nx_linkcomm.inference.search.effort import effort
from nx_linkcomm.inference.terms.lifts import concern
from nx_linkcomm.inference.terms.links import counted_share
from nx_linkcomm.runtime.arrays import Array, Floats, Rows
from nx_linkcomm.runtime.compiling.kernels import blocks_of_work, kernel
from nx_linkcomm.runtime.threads import on_all_threads

#: The arcs of the smaller of two communities: `inside` it, `leaving` it, and `into` the rest of the
#: larger. Of those, `direct` ones start at an `unshared` member, and no third community explains
#: them. Its `cohesion` is above 0 if those members hold on to each other, and not to the larger.
ARCS = record(float64="inside into direct leaving unshared cohesion")


def join_parts(chain: Chain) -> None:
    """Join the communities that are parts or satellites of larger groups."""
    chain.pace.waits[:] = 0
    joining = Round([partial(merge, gains_of=credited_gains)], if_idle="skip")
    run_rounds(chain, [joining] * round(JOINING_ROUNDS * effort(chain)))


def credited_gains(chain: Chain, merges: Array) -> Floats:
    """Return each merge's gain, with a credit for joining a part to its whole.

    A part gives itself away by its attachment: the share of its outside links, beyond chance,
    that go to one partner.
    """
    state, arcs = chain.state, attachments(chain, merges)
    small, large = state.accounts[merges["small"]], state.accounts[merges["large"]]
    # A few shared members are a bridge, whose links their second membership explains.
    shared = 1 - arcs["unshared"] / state.communities["members"][merges["small"]]
    bridging = np.maximum(1 - shared / WIDEST_BRIDGE, 0) * (arcs["into"] - arcs["direct"])
    into, leaving = arcs["into"] - bridging, arcs["leaving"] - bridging
    inside = np.maximum(arcs["inside"] - 2 * _placing_links(chain)[merges["small"]], 0)
    chance = large["volume"] / (state.realms["volume"][large["realm"]] - small["volume"])
    # One link is no sign: it is what made the two partners.
    share = (into - 1) / np.maximum(leaving, 1)
    attachment = np.maximum(share - chance, 0)
    # Nor are the links of shared members alone, which their second membership explains.
    gains = merges["gain"] + attachment * inside * (arcs["direct"] > 0)
    # With more links to the partner than inside, and no cohesion, it is no community.
    is_satellite = (attachment * leaving > (1 - chance) * inside) & (arcs["cohesion"] <= 0)
    is_satellite &= share * (1 - chance) > CLEAR_ODDS * chance * (1 - share)
    is_satellite &= CLEAR_ODDS * arcs["direct"] >= arcs["unshared"]
    return np.where(is_satellite, np.maximum(gains, 1e-9), gains)


def _placing_links(chain: Chain) -> Floats:
    """Count, by community, the inner links that only place a node of its larger mode.

    An event of two people is one tie between them, though it has two links.
    """
    modes = chain.network.modes
    if not modes.any():
        return np.zeros(chain.label_count)
    members = chain.members()
    return np.maximum(*(members.only(modes[members.columns] == each).lengths() for each in (1, -1)))


@reads_links
def attachments(cover: CoverView, merges: Array) -> Array:
    """Return the `ARCS` of each merge's smaller side."""
    state, members, arcs = cover.state, cover.members(), np.zeros(len(merges), ARCS)

    def count(block: slice) -> None:
        sides = np.zeros(len(state.nodes), np.uint8)
        _count_arcs(state, members, merges[block], sides, arcs[block])

    work = cover.arcs_read()[merges["small"]]
    on_all_threads(count, blocks_of_work(work, max(len(state.nodes), 50_000)))
    return arcs


@kernel
def _count_arcs(state: State, members: Rows, merges: Array, sides: Array, counts: Array) -> None:
    nodes = state.nodes
    for position in range(len(merges)):
        small, arcs = merges[position]["small"], counts[position]
        load_coming(state, members, merges, position)
        mark_sides(members, merges, position, sides)
        realm = state.realms[state.accounts[small]["realm"]]
        for index in members.columns[members.starts[small] : members.starts[small + 1]]:
            inside, into, leaving, is_shared = 0, 0.0, 0.0, sides[index] > SMALL
            node = nodes[index]
            if is_crowded(node):  # Nearly all of its links lead elsewhere.
                arcs["leaving"] += state.starts[index + 1] - state.starts[index]
                continue
            for arc in range(np.uint64(state.starts[index]), np.uint64(state.starts[index + 1])):
                other = np.uint32(state.neighbors[arc])
                if sides[other] & SMALL:
                    inside += 1
                    continue
                weight = counted_share(state, realm, index, other) * concern(state, arc, small)
                leaving += weight
                if sides[other] and (is_shared or not shared_rate(state, node, nodes[other])):
                    into += weight
            arcs["inside"] += inside
            arcs["into"] += into
            arcs["leaving"] += leaving
            # A shard leaves the members whose links it lacks to the others.
            if not is_shared and state.starts[index + 1] > state.starts[index]:
                arcs["unshared"] += 1
                arcs["direct"] += into
                # A leaf, with one link inside, adds no cohesion. A corner of a triangle does.
                arcs["cohesion"] += inside / node["known"] - into - COHESIVE_LINKS

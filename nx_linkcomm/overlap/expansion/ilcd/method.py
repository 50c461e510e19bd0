"""iLCD: communities that are founded, grow and merge as the links arrive."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra, results
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.line_graph import check_pair_count
from nx_linkcomm.core.links import Links, as_links
from nx_linkcomm.core.types import Communities
from nx_linkcomm.engines.growth import roster as rosters
from nx_linkcomm.engines.growth.roster import NONE, Roster
from nx_linkcomm.overlap.expansion.ilcd.link_order import in_order_of_time
from nx_linkcomm.runtime.arrays import Ints, Rows
from nx_linkcomm.runtime.checks import check_integer, check_number
from nx_linkcomm.runtime.compiling.kernels import helper, kernel
from nx_linkcomm.runtime.containers import tally as tallies
from nx_linkcomm.runtime.containers.tally import Tally, new_tally
from nx_linkcomm.runtime.progress import progress_bar

_STEPS_PER_CALL = 200
#: A count must pass its estimate by more than rounding.
_MARGIN = 1e-9


@dispatchable
def ilcd_communities(
    G: nx.Graph | Graph,
    *,
    time: Hashable | None = None,
    min_clique: int = 3,
    threshold: float = 0.5,
    progress: bool | None = None,
) -> Communities:
    """Find overlapping communities by replaying the links in the order in which they were made.

    When a link arrives, each end may join the other's communities. It joins one if it reaches
    more of the members within two steps, and more of them by two such paths, than a member does
    in a random graph of the community's size and density. If the ends then share no community,
    the cliques that the link completes become one. Communities that are too alike merge.
    Weights are not used, and nothing is random.

    Parameters
    ----------
    G : graph
        An undirected graph.
    time : str or None
        The edge attribute that says when each edge was made: numbers, dates, or anything else
        that sorts. Without it, and among equal times, the order is that of ``G.edges``. Of
        parallel edges the first counts.
    min_clique : int
        The size of the clique that founds a community, the paper's k: 3 or 4.
    threshold : float
        Two communities merge if more than this share of the smaller lies in the other, the
        paper's t. Lower gives fewer and larger communities.
    progress : bool or None
        Whether to show a progress bar; by default ``nx.config.backends.linkcomm.progress``.

    Returns
    -------
    list of sets of nodes
        The communities after the last link, largest first. Nodes in none stand alone.

    Raises
    ------
    NetworkXError
        If more pairs of links meet than ``nx.config.backends.linkcomm.max_line_graph_pairs``.
    ValueError
        If `time` is given and an edge has none.

    Examples
    --------
    >>> nx.community.ilcd_communities(nx.windmill_graph(2, 4))
    [{0, 1, 2, 3}, {0, 4, 5, 6}]

    References
    ----------
    Cazabet, Amblard and Hanachi, "Detection of overlapping communities in dynamical social
    networks", SocialCom, 2010.
    """
    min_clique = check_integer("min_clique", min_clique, 3, 4)
    threshold, links = check_number("threshold", threshold, 0, 1), as_links(G, None)
    order, adjacency = in_order_of_time(G, links, time), links.adjacency()
    if algebra.common_neighbors(adjacency, adjacency).nvals:  # Else none is ever founded.
        check_pair_count(links.pair_count, "this graph")
    replay = _new_replay(links, order, min_clique, threshold)
    # In one step every node could join a community, and every community could take a node.
    roster = rosters.new_roster(links, len(links), links.node_count + len(links))
    with progress_bar(progress, "iLCD", "links", len(links)) as advance:
        while (done := int(replay.cursor[0])) < len(links):
            roster = rosters.with_room(roster)
            _go_on(replay, roster)
            advance(int(replay.cursor[0]) - done)
    return results.node_cover(links.labels, rosters.members(roster))


class _Replay(NamedTuple):
    #: The ends of the links in their order; and each node's links, with their turns as values.
    tails: Ints
    heads: Ints
    neighbors: Rows
    min_clique: int
    threshold: float
    #: The present link, and the first membership that it made, or none before it is added.
    cursor: Ints
    #: The links inside each community. A community has the number of the link that founded it.
    inner_links: Ints
    by_node: Tally
    by_community: Tally


def _new_replay(links: Links, order: Ints, min_clique: int, threshold: float) -> _Replay:
    neighbors = links.arcs(np.argsort(order).astype(float))
    return _Replay(
        links.tails[order], links.heads[order], neighbors, min_clique, threshold,
        np.array([0, NONE]), np.zeros(len(links), np.int64), new_tally(links.node_count),
        new_tally(len(links)),
    )  # fmt: skip


@kernel
def _go_on(replay: _Replay, roster: Roster) -> None:
    """Add links and merge communities, for a bounded time and while there is room."""
    for _ in range(_STEPS_PER_CALL):
        link = replay.cursor[0]
        if link == len(replay.tails) or not rosters.has_room(roster):
            return
        if replay.cursor[1] == NONE:
            replay.cursor[1] = roster.filled[0]
            _add_link(replay, roster, np.int64(replay.tails[link]), np.int64(replay.heads[link]))
        if not _merge_most_alike(replay, roster):
            replay.cursor[0], replay.cursor[1] = link + 1, NONE


@helper
def _add_link(replay: _Replay, roster: Roster, tail: int, head: int) -> None:
    starts, is_inside = replay.neighbors.starts, False
    if starts[tail + 1] - starts[tail] > starts[head + 1] - starts[head]:
        tail, head = head, tail
    entry = roster.first_of_node[tail]
    while entry != NONE:
        community = roster.entries[entry]["community"]
        if rosters.holds(roster, community, head):
            replay.inner_links[community] += 1
            is_inside = True
        entry = roster.entries[entry]["next_of_node"]
    for node, neighbor in ((tail, head), (head, tail)):
        is_inside |= _integrate(replay, roster, node, neighbor)
    if not is_inside:
        _found(replay, roster, tail, head)


@helper
def _has_arrived(replay: _Replay, arc: int) -> bool:
    return replay.neighbors.values[arc] <= replay.cursor[0]


@helper
def _integrate(replay: _Replay, roster: Roster, node: int, neighbor: int) -> bool:
    """Offer a node to each community of its new neighbour. Return whether one took it."""
    if roster.first_of_node[neighbor] == NONE:
        return False
    count, has_joined = 0, False
    for arc in range(replay.neighbors.starts[node], replay.neighbors.starts[node + 1]):
        if _has_arrived(replay, arc):
            other = replay.neighbors.columns[arc]
            count = rosters.tally_communities(roster, other, replay.by_community, count)
    for community in replay.by_community.met[:count]:
        if (
            replay.by_community.sums[community] > 1  # One link gives no member two paths.
            and rosters.holds(roster, community, neighbor)
            and not rosters.holds(roster, community, node)
            and _is_accepted(replay, roster, community, node)
        ):
            _enrol(replay, roster, np.int64(community), node)
            has_joined = True
    tallies.clear(replay.by_community, count)
    return has_joined


@helper
def _is_accepted(replay: _Replay, roster: Roster, community: int, node: int) -> bool:
    """Compare a node's second neighbours and robust second neighbours with the estimates."""
    starts, targets, _ = replay.neighbors
    reached = robust = 0
    for arc in range(starts[node], starts[node + 1]):
        member = targets[arc]
        if _has_arrived(replay, arc) and rosters.holds(roster, community, member):
            reached = tallies.add(replay.by_node, reached, member, 1.0)
            for onward in range(starts[member], starts[member + 1]):
                other = targets[onward]
                if _has_arrived(replay, onward) and rosters.holds(roster, community, other):
                    reached = tallies.add(replay.by_node, reached, other, 1.0)
    for member in replay.by_node.met[:reached]:
        robust += replay.by_node.sums[member] > 1
    tallies.clear(replay.by_node, reached)
    mean_reached, mean_robust = _estimates(roster.sizes[community], replay.inner_links[community])
    return reached > mean_reached + _MARGIN and robust > mean_robust + _MARGIN


@helper
def _estimates(size: int, inner_links: int) -> tuple[float, float]:
    """Return EMSN and EMRSN: how many others a member reaches by one short path, and by two."""
    density, between = 2 * inner_links / (size * (size - 1)), size - 2
    no_detour = (1 - density**2) ** between
    one_detour = between * density**2 * (1 - density**2) ** (between - 1)
    no_path = (1 - density) * no_detour
    one_path = density * no_detour + (1 - density) * one_detour
    return (size - 1) * (1 - no_path), (size - 1) * (1 - no_path - one_path)


@helper
def _found(replay: _Replay, roster: Roster, tail: int, head: int) -> None:
    """Make a community of the cliques that the present link completes, if there are any."""
    starts, targets, _ = replay.neighbors
    count, community = 0, replay.cursor[0]
    for arc in range(starts[tail], starts[tail + 1]):
        if _has_arrived(replay, arc) and _are_linked(replay, head, targets[arc]):
            count = tallies.add(replay.by_node, count, targets[arc], 1.0)
    for node in replay.by_node.met[:count]:
        is_in_clique = replay.min_clique == 3
        for other in replay.by_node.met[:count]:
            is_in_clique = is_in_clique or _are_linked(replay, node, other)
        if is_in_clique:
            _enrol(replay, roster, community, np.int64(node))
    tallies.clear(replay.by_node, count)
    if roster.sizes[community]:
        _enrol(replay, roster, community, tail)
        _enrol(replay, roster, community, head)


@helper
def _are_linked(replay: _Replay, node: int, other: int) -> bool:
    first, stop = replay.neighbors.starts[node], replay.neighbors.starts[node + 1]
    arc = first + np.searchsorted(replay.neighbors.columns[first:stop], other)
    return arc < stop and replay.neighbors.columns[arc] == other and _has_arrived(replay, arc)


@kernel
def _enrol(replay: _Replay, roster: Roster, community: int, node: int) -> None:
    for arc in range(replay.neighbors.starts[node], replay.neighbors.starts[node + 1]):
        if _has_arrived(replay, arc):
            neighbor = replay.neighbors.columns[arc]
            replay.inner_links[community] += rosters.holds(roster, community, neighbor)
    rosters.add(roster, community, node)


@helper
def _merge_most_alike(replay: _Replay, roster: Roster) -> bool:
    """Merge the two most alike communities, the oldest of equals. Return whether any were alike.

    None were before the present link, so they must share a node that has joined one since.
    """
    highest = replay.threshold
    oldest: tuple[Any, Any] = (NONE, NONE)
    for recent in range(replay.cursor[1], roster.filled[0]):
        community = np.int64(roster.entries[recent]["community"])
        entry = roster.first_of_node[roster.entries[recent]["node"]]
        while entry != NONE and roster.sizes[community]:
            other = np.int64(roster.entries[entry]["community"])
            pair = min(community, other), max(community, other)
            similarity = _similarity(roster, pair[0], pair[1]) if other != community else 0.0
            if similarity > highest or (similarity == highest and pair < oldest):
                highest, oldest = similarity, pair
            entry = roster.entries[entry]["next_of_node"]
    if oldest[0] == NONE:
        return False
    larger, smaller = _by_size(roster, oldest[0], oldest[1])
    entry = roster.first_of_community[smaller]
    while entry != NONE:
        node = np.int64(roster.entries[entry]["node"])
        if not rosters.holds(roster, larger, node):
            _enrol(replay, roster, larger, node)
        entry = roster.entries[entry]["next_of_community"]
    rosters.dissolve(roster, smaller)
    return True


@helper
def _by_size(roster: Roster, older: int, younger: int) -> tuple[int, int]:
    return (older, younger) if roster.sizes[older] >= roster.sizes[younger] else (younger, older)


@helper
def _similarity(roster: Roster, older: int, younger: int) -> float:
    larger, smaller = _by_size(roster, older, younger)
    shared, entry = 0, roster.first_of_community[smaller]
    while entry != NONE:
        shared += rosters.holds(roster, larger, roster.entries[entry]["node"])
        entry = roster.entries[entry]["next_of_community"]
    return shared / roster.sizes[smaller]

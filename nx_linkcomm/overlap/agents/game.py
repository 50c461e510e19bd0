"""The community formation game: selfish nodes join, leave and switch until none can gain."""

from typing import NamedTuple

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra, results
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.links import Links, as_links
from nx_linkcomm.core.types import Communities, Seed, Weight
from nx_linkcomm.engines.modularity.local_moving import visiting_order
from nx_linkcomm.runtime.arrays import TOLERANCE, Array, Floats, Ints, Rows, row_of_entries
from nx_linkcomm.runtime.checks import check_number
from nx_linkcomm.runtime.compiling.kernels import helper, kernel, slices
from nx_linkcomm.runtime.containers import tally as tallies
from nx_linkcomm.runtime.containers.tally import Tally, new_tally
from nx_linkcomm.runtime.progress import progress_bar
from nx_linkcomm.runtime.randomness import generator

_AGENTS_PER_CALL = 1 << 15
_NONE = -1


@dispatchable
def game_communities(
    G: nx.Graph | Graph,
    *,
    weight: Weight = "weight",
    cost: float = 1,
    seed: Seed = None,
    progress: bool | None = None,
) -> Communities:
    """Find overlapping communities as a local equilibrium of a game between the nodes.

    Each node starts alone. In its turn it joins a neighbour's community, leaves one of its own,
    or switches one for another, whichever raises its utility most. With L its communities, the
    utility of node i is its personalised modularity less a loss::

        sum over j of (A_ij [L_i meets L_j] - |L_i & L_j| k_i k_j / 2m) / 2m - cost (|L_i| - 1) / m

    The game ends when no node can gain. It tends to leave many small communities.

    Parameters
    ----------
    G : graph
        An undirected graph.
    weight : str or None
        The edge attribute that holds the weights; None makes every weight 1.
    cost : float
        The loss for each community beyond the first. At 1, a further community must reach more
        than two further links of mean weight. Lower gives more overlap.
    seed : int, random generator or None
    progress : bool or None
        Whether to show a progress bar; by default ``nx.config.backends.linkcomm.progress``.

    Returns
    -------
    list of sets of nodes
        Largest first.

    Examples
    --------
    >>> nx.community.game_communities(nx.barbell_graph(4, 0), seed=1)
    [{0, 1, 2, 3}, {4, 5, 6, 7}]

    References
    ----------
    Chen, Liu, Sun and Wang, "A game-theoretic framework to identify overlapping communities in
    social networks", Data Mining and Knowledge Discovery 21, 2010.
    """
    cost, links, rng = check_number("cost", cost), as_links(G, weight), generator(seed)
    game, count = _new_game(links, cost), links.node_count
    options = _new_options(game)
    with progress_bar(progress, "Game", "rounds") as advance:
        # A move matters most to the neighbours, so they go next. It changes a volume too, so
        # only a round of all agents can show an equilibrium.
        while True:
            is_full_round = not game.is_due.any()
            order = visiting_order(count, rng)
            order = order if is_full_round else order[game.is_due[order]]
            moves = sum(
                _play(game, options, order[part]) for part in slices(len(order), _AGENTS_PER_CALL)
            )
            advance()
            if is_full_round and not moves:
                break
    agents = row_of_entries(game.neighbors.starts)
    is_held = np.arange(len(agents)) < game.stops[agents]
    members = algebra.from_entries(agents[is_held], game.labels[is_held], 1.0, (count, count))
    return results.node_cover(links.labels, members)


class _Game(NamedTuple):
    """The agents' strategies. Utilities are kept times 2m, in units of link weight."""

    neighbors: Rows
    strengths: Floats
    total_strength: float
    loss: float
    #: Agent i holds ``labels[neighbors.starts[i] : stops[i]]``: at most one for each link.
    labels: Ints
    stops: Ints
    volumes: Floats
    is_due: Array


class _Options(NamedTuple):
    """What the agent whose turn it is would get from each community."""

    #: Where in `labels` the agent holds each community, if it does.
    place_of: Ints
    #: For each community, the links that it would reach and that none of the agent's does.
    unreached: Tally
    #: The same, among the links that are lost with the community that the agent thinks of leaving.
    regained: Tally
    #: Linked lists of the arcs that only one of the agent's communities reaches, by its place.
    first_arc: Ints
    next_arc: Ints


def _new_game(links: Links, cost: float) -> _Game:
    neighbors, strengths = links.neighbors(), links.strengths
    total = float(strengths.sum())
    return _Game(
        neighbors,
        strengths,
        total,
        cost * (2 * total / max(len(neighbors.columns), 1)),
        neighbors.row_of_entries(),
        neighbors.starts[:-1] + (neighbors.lengths() > 0),
        strengths.copy(),
        np.zeros(links.node_count, bool),
    )


def _new_options(game: _Game) -> _Options:
    count = len(game.strengths)
    first_arc, next_arc = np.full((2, len(game.labels)), _NONE, np.int32)
    return _Options(
        np.full(count, _NONE, np.int32), new_tally(count), new_tally(count), first_arc, next_arc
    )


@kernel
def _play(game: _Game, options: _Options, agents: Ints) -> int:
    """Give each agent its turn. Return the number that moved."""
    moves = 0
    for agent in agents:
        first = game.neighbors.starts[agent]
        for place in range(first, game.stops[agent]):
            options.place_of[game.labels[place]], options.first_arc[place] = place, _NONE
        left, joined = _best_operation(game, options, agent)
        for place in range(first, game.stops[agent]):
            options.place_of[game.labels[place]] = _NONE
        game.is_due[agent] = left != _NONE or joined != _NONE
        if game.is_due[agent]:
            _operate(game, agent, left, joined)
            moves += 1
    return moves


@helper
def _best_operation(game: _Game, options: _Options, agent: int) -> tuple[int, int]:
    """Return the place of the community to leave and the community to join, or none of either."""
    first, stop = game.neighbors.starts[agent], game.stops[agent]
    strength = game.strengths[agent]
    share = strength / game.total_strength
    count = _sort_links(game, options, agent)
    newest, newest_gain = _NONE, -np.inf
    for label in options.unreached.met[:count]:
        gain = options.unreached.sums[label] - share * (game.volumes[label] + strength)
        if gain > newest_gain:
            newest, newest_gain = label, gain
    left, joined, best = _NONE, _NONE, TOLERANCE * strength
    if newest_gain - game.loss > best and stop < game.neighbors.starts[agent + 1]:
        joined, best = newest, newest_gain - game.loss
    for place in range(first, stop):
        relief, met, arc = share * game.volumes[game.labels[place]], 0, options.first_arc[place]
        while arc != _NONE:
            relief -= game.neighbors.values[arc]
            met = _offer(game, options, options.regained, met, arc)
            arc = options.next_arc[arc]
        if stop - first > 1 and relief + game.loss > best:
            left, joined, best = place, _NONE, relief + game.loss
        if relief + newest_gain > best:
            left, joined, best = place, newest, relief + newest_gain
        for label in options.regained.met[:met]:
            reached = options.unreached.sums[label] + options.regained.sums[label]
            gain = relief + reached - share * (game.volumes[label] + strength)
            if gain > best:
                left, joined, best = place, label, gain
        tallies.clear(options.regained, met)
    tallies.clear(options.unreached, count)
    return left, joined


@helper
def _sort_links(game: _Game, options: _Options, agent: int) -> int:
    """Note the links that none of the agent's communities reaches, and those that just one does."""
    count = 0
    for arc in range(game.neighbors.starts[agent], game.neighbors.starts[agent + 1]):
        neighbor, shared, place = game.neighbors.columns[arc], 0, _NONE
        for label in game.labels[game.neighbors.starts[neighbor] : game.stops[neighbor]]:
            if options.place_of[label] != _NONE:
                shared, place = shared + 1, options.place_of[label]
        if shared == 0:
            count = _offer(game, options, options.unreached, count, arc)
        elif shared == 1:
            options.next_arc[arc], options.first_arc[place] = options.first_arc[place], arc
    return count


@helper
def _offer(game: _Game, options: _Options, tally: Tally, count: int, arc: int) -> int:
    """Credit a link to each community of its far end that the agent is not in."""
    neighbor = game.neighbors.columns[arc]
    for label in game.labels[game.neighbors.starts[neighbor] : game.stops[neighbor]]:
        if options.place_of[label] == _NONE:
            count = tallies.add(tally, count, label, game.neighbors.values[arc])
    return count


@helper
def _operate(game: _Game, agent: int, left: int, joined: int) -> None:
    if left != _NONE:
        game.volumes[game.labels[left]] -= game.strengths[agent]
        game.stops[agent] -= 1
        game.labels[left] = game.labels[game.stops[agent]]
    if joined != _NONE:
        game.volumes[joined] += game.strengths[agent]
        game.labels[game.stops[agent]] = joined
        game.stops[agent] += 1
    for arc in range(game.neighbors.starts[agent], game.neighbors.starts[agent + 1]):
        game.is_due[game.neighbors.columns[arc]] = True

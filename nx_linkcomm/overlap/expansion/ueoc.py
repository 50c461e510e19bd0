"""UEOC: unfold a community by a constrained random walk, and extract it by conductance."""

from typing import NamedTuple

import networkx as nx
import numpy as np

from nx_linkcomm.core import results
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.links import Links, as_links
from nx_linkcomm.core.types import Communities, Weight
from nx_linkcomm.engines.cost_limit import check_cost
from nx_linkcomm.engines.growth.uncovered_seeds import cover_from_seeds
from nx_linkcomm.runtime.arrays import TOLERANCE, Array, Floats, Ints, Rows
from nx_linkcomm.runtime.checks import check_integer
from nx_linkcomm.runtime.compiling.kernels import kernel, slices
from nx_linkcomm.runtime.containers import tally as tallies
from nx_linkcomm.runtime.containers.tally import Tally, new_tally

_MOST_LINKS = 250_000
_STEPS_PER_CALL = 50


@dispatchable
def ueoc_communities(
    G: nx.Graph | Graph,
    *,
    weight: Weight = "weight",
    steps: int = 20,
    progress: bool | None = None,
) -> Communities:
    """Find overlapping communities by unfolding and extracting each from a random walk.

    The walk starts at the node of highest degree that has no community yet. After each step, a
    node keeps only the probability that it has beyond that of a walk on a random graph with the
    same degrees. The nodes are then ranked by probability over degree, and the ranking is cut
    where conductance is lowest. Nothing is random.

    Parameters
    ----------
    G : graph
        An undirected graph.
    weight : str or None
        The edge attribute that holds the weights; None makes every weight 1.
    steps : int
        The length of the walk, the paper's l. On large sparse graphs, fewer steps give smaller
        communities.
    progress : bool or None
        Whether to show a progress bar; by default ``nx.config.backends.linkcomm.progress``.

    Returns
    -------
    list of sets of nodes
        Largest first. Nodes that no community takes in stand alone.

    Raises
    ------
    NetworkXError
        If the graph has more than 250,000 links: each walk may spread over much of it.

    Examples
    --------
    >>> nx.community.ueoc_communities(nx.barbell_graph(4, 0))
    [{0, 1, 2, 3}, {4, 5, 6, 7}]

    References
    ----------
    Jin, Yang, Baquero, Liu, He and Liu, "A Markov random walk under constraint for discovering
    overlapping communities in complex networks", Journal of Statistical Mechanics, 2011.
    """
    steps, links = check_integer("steps", steps, 1, 10**6), as_links(G, weight).positive()
    check_cost("UEOC", len(links), _MOST_LINKS, "links")
    walk = _new_walk(links)

    def community_of(seed: int) -> Ints:
        ranking = _unfold(walk, seed, steps)
        return ranking[: _extract(walk, ranking)]

    members = cover_from_seeds(links.strengths, community_of, "UEOC", progress)
    return results.node_cover(links.labels, members)


class _Walk(NamedTuple):
    neighbors: Rows
    strengths: Floats
    total_strength: float
    #: Where the walker may be, and the probability over the strength there: the paper's psi.
    nodes: Ints
    levels: Floats
    arrivals: Tally
    is_inside: Array


def _new_walk(links: Links) -> _Walk:
    count, strengths = links.node_count, links.strengths
    return _Walk(
        links.neighbors(), strengths, float(strengths.sum()), np.empty(count, np.int32),
        np.empty(count), new_tally(count), np.zeros(count, bool),
    )  # fmt: skip


def _unfold(walk: _Walk, seed: int, steps: int) -> Ints:
    """Rank the nodes that the walk reaches, the likeliest members first."""
    walk.nodes[0], walk.levels[0], count = seed, 1 / float(walk.strengths[seed]), 1
    for part in slices(steps - 1, _STEPS_PER_CALL):
        count = _step(walk, count, part.stop - part.start)
    # On a tree or a clique the walker swings between two sets, so the last two steps count.
    earlier_nodes, earlier_levels = walk.nodes[:count].copy(), walk.levels[:count].copy()
    count = _step(walk, count, 1)
    nodes, places = np.unique(np.append(earlier_nodes, walk.nodes[:count]), return_inverse=True)
    levels = np.bincount(places, np.append(earlier_levels, walk.levels[:count]))
    return nodes[np.argsort(-levels, kind="stable")]


@kernel
def _step(walk: _Walk, count: int, steps: int) -> int:
    """Walk on from the first `count` nodes. Return the number of nodes at the end."""
    starts, targets, weights = walk.neighbors
    for _ in range(steps):
        met = 0
        for place in range(count):
            node, level = walk.nodes[place], walk.levels[place]
            for arc in range(starts[node], starts[node + 1]):
                met = tallies.add(walk.arrivals, met, targets[arc], level * weights[arc])
        kept, total = 0, 0.0
        for node in walk.arrivals.met[:met]:
            annealed = walk.strengths[node] / walk.total_strength
            excess = walk.arrivals.sums[node] - annealed
            if excess > TOLERANCE * annealed:
                walk.nodes[kept], walk.levels[kept] = node, excess / walk.strengths[node]
                kept, total = kept + 1, total + excess
        tallies.clear(walk.arrivals, met)
        if kept == 0:  # The step matched the annealed network's everywhere.
            break
        count = kept
        for place in range(count):
            walk.levels[place] /= total
    return count


@kernel
def _extract(walk: _Walk, ranking: Ints) -> int:
    """Return how many of the first nodes have the lowest conductance; of equals, the most."""
    starts, targets, weights = walk.neighbors
    cut, cut_links, volume, best, lowest = 0.0, 0, 0.0, 1, np.inf
    for place, node in enumerate(ranking):
        walk.is_inside[node] = True
        volume += walk.strengths[node]
        for arc in range(starts[node], starts[node + 1]):
            sign = 1 - 2 * int(walk.is_inside[targets[arc]])
            cut, cut_links = cut + sign * weights[arc], cut_links + sign
        smaller_side = min(volume, walk.total_strength - volume)
        conductance = cut / smaller_side if cut_links and smaller_side > 0 else 0.0
        if conductance <= lowest + TOLERANCE:
            best, lowest = place + 1, conductance
    for node in ranking:
        walk.is_inside[node] = False
    return best

"""Predicting links from any cover."""

from collections.abc import Iterable

import networkx as nx
import numpy as np

from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.groups import flatten, known_positions, read_cover
from nx_linkcomm.core.labels import Labels
from nx_linkcomm.core.types import Groups, Node, Weight
from nx_linkcomm.inference.evidence.observed import Options, observe
from nx_linkcomm.inference.judging.description import fit_cover
from nx_linkcomm.inference.judging.prediction import Predictor
from nx_linkcomm.runtime.arrays import Ints
from nx_linkcomm.runtime.checks import check_integer


@dispatchable
def predict_links(
    G: nx.Graph | Graph,
    communities: Groups,
    ebunch: Iterable[tuple[Node, Node]] | None = None,
    *,
    top: int = 100,
    weight: Weight = "weight",
) -> list[tuple[Node, Node, float]]:
    """Return how likely pairs of nodes are to be linked, given some communities.

    A link may come from the default method's model, fitted to the communities; from a common
    neighbour; or from communities that neighbours of both nodes are in. These count alike.

    Parameters
    ----------
    G : graph
        Undirected or directed. A probability is that of a link in either direction.
    communities : iterable of sets of nodes
        They may overlap. A node that they leave out stands alone.
    ebunch : iterable of pairs of nodes, or None
        The pairs to judge, linked or not. None asks for the likeliest pairs that are not linked.
        In a two-mode graph, pass the pairs that could be linked.
    top : int
        How many of those to return. They are sought among the most active members of each
        community and the most active neighbours of each node, never among all pairs.
    weight : str or None
        As for `overlapping_communities`.

    Returns
    -------
    list of (u, v, probability)
        In the order of `ebunch`, or else likeliest first. A node and itself get 0.

    Raises
    ------
    ValueError
        If a community or a pair has a node that `G` has not.

    Examples
    --------
    >>> G = nx.ring_of_cliques(4, 6)
    >>> communities = nx.community.overlapping_communities(G, seed=1)
    >>> G.remove_edge(2, 3)
    >>> nx.community.predict_links(G, communities, top=1)[0][:2]
    (2, 3)
    """
    observed = observe(G, Options(weight))
    links, top = observed.links, check_integer("top", top, 0)
    cover = read_cover(links.labels, flatten(communities))
    pairs = None if ebunch is None else _read_pairs(links.labels, ebunch)
    firsts, seconds = np.empty((2, 0), np.int32) if pairs is None else pairs
    chances = np.zeros(len(firsts))
    if not observed.is_empty():
        predictor = Predictor(fit_cover(observed, cover, np.zeros(links.node_count, np.int32)))
        if pairs is None:
            firsts, seconds = predictor.likeliest_absent(top)
        chances = predictor.probabilities(firsts, seconds)
    return list(zip(links.labels.at(firsts), links.labels.at(seconds), chances.tolist()))


def _read_pairs(labels: Labels, ebunch: Iterable[tuple[Node, Node]]) -> tuple[Ints, Ints]:
    try:
        ends = [node for first, second in ebunch for node in (first, second)]
    except (TypeError, ValueError):
        raise ValueError("ebunch must be an iterable of pairs of nodes (u, v)") from None
    positions = known_positions(labels, ends)
    return positions[::2], positions[1::2]

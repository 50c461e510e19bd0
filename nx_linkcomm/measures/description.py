"""Judging any cover by the default method's score."""

import math
from collections.abc import Hashable
from typing import Any

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.groups import flatten, read_cover
from nx_linkcomm.core.types import Groups, Weight
from nx_linkcomm.inference.evidence.observed import Options, observe
from nx_linkcomm.inference.judging.description import bits, fit_cover
from nx_linkcomm.inference.judging.significance import saved_nats


@dispatchable
def description_length(
    G: nx.Graph | Graph,
    communities: Groups,
    *,
    weight: Weight = "weight",
    attributes: Any = None,
    signed: bool = False,
    relation: Hashable = None,
) -> float:
    """Return the bits that it takes to describe a graph by way of some communities. Less is better.

    Communities cost bits to state, and save bits where they make the links less surprising. This
    is the score that `overlapping_communities` searches by, and it judges any methods' results
    on one scale. Its parameters are fitted to the cover, the same way each time. The default result
    need not be the very shortest, as it leaves dense patches to the groups around them.

    Parameters
    ----------
    G : graph
        Undirected or directed.
    communities : iterable of sets of nodes
        They may overlap. A node that they leave out stands alone.
    weight, attributes, signed, relation
        As for `overlapping_communities`.

    Returns
    -------
    float
        Only lengths of one graph can be compared. ``[set(G)]`` gives that without communities.

    Raises
    ------
    ValueError
        If a community has a node that `G` has not.

    Examples
    --------
    >>> G = nx.ring_of_cliques(8, 6)
    >>> cliques = [set(range(first, first + 6)) for first in range(0, 48, 6)]
    >>> nx.community.description_length(G, cliques) < nx.community.description_length(G, [set(G)])
    True
    """
    observed = observe(G, Options(weight, attributes, signed, relation))
    links = observed.links
    cover = read_cover(links.labels, flatten(communities))
    return bits(fit_cover(observed, cover)) if not observed.is_empty() else 0.0


@dispatchable
def community_significance(
    G: nx.Graph | Graph,
    communities: Groups,
    *,
    weight: Weight = "weight",
    attributes: Any = None,
    signed: bool = False,
    relation: Hashable = None,
) -> list[float]:
    """Return the bits that each community saves in `description_length`.

    That is how much longer the description would be without it, if members that are in no other
    community stood alone. One that saves nothing is no more than chance would make. Each is judged
    against the whole graph, with the other communities held still. If
    the cover as a whole is longer than none, the savings are cut, by size, to add up to that loss.

    Parameters
    ----------
    G, communities, weight, attributes, signed, relation
        As for `description_length`.

    Returns
    -------
    list of floats
        In the order of `communities`. A single node saves 0, and so does the whole graph.

    Examples
    --------
    >>> G = nx.ring_of_cliques(8, 6)
    >>> cliques = [set(range(first, first + 6)) for first in range(0, 48, 6)]
    >>> saved = nx.community.community_significance(G, [*cliques, {2, 14, 26, 38}])
    >>> [bits > 0 for bits in saved]
    [True, True, True, True, True, True, True, True, False]
    """
    observed = observe(G, Options(weight, attributes, signed, relation))
    links = observed.links
    cover = read_cover(links.labels, flatten(communities))
    if observed.is_empty():
        return [0.0] * cover.ncols
    chain = fit_cover(observed, cover, np.zeros(links.node_count, np.int32))
    is_described = algebra.column_sums(chain.network.in_own_order(cover)) > 0
    saved = np.zeros(cover.ncols)
    if is_described.any():
        saved[is_described] = saved_nats(chain, int(is_described.sum())) / math.log(2)
    return saved.tolist()

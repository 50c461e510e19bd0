"""Judging any cover by the default method's score."""

import math
from collections.abc import Hashable
from typing import Any

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra, results
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.groups import flatten, read_cover
from nx_linkcomm.core.types import Groups, Memberships, Weight
from nx_linkcomm.inference.evidence.observed import Observed, Options, observe
from nx_linkcomm.inference.judging.description import fit_in_pieces, total_nats
from nx_linkcomm.inference.judging.disjoint import overlap_savings
from nx_linkcomm.inference.judging.significance import community_savings, membership_savings
from nx_linkcomm.runtime.arrays import sums_by

_NATS_PER_BIT = math.log(2)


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
        They may overlap. A node that they leave out, or that is alone, is explained by chance.
        One that spans components is judged in each, and pays a few bits for each further one.
        Components of under 30 nodes are too small for that, and are judged together.
    weight, attributes, signed, relation
        As for `overlapping_communities`.

    Returns
    -------
    float
        Only lengths of one graph can be compared. ``[]`` gives that without communities: of links
        laid at random by the nodes' degrees, within each component.

    Raises
    ------
    ValueError
        If a community has a node that `G` has not.

    Examples
    --------
    >>> G = nx.ring_of_cliques(8, 6)
    >>> cliques = [set(range(first, first + 6)) for first in range(0, 48, 6)]
    >>> nx.community.description_length(G, cliques) < nx.community.description_length(G, [])
    True
    """
    observed, cover = _read(G, communities, Options(weight, attributes, signed, relation))
    if observed.is_empty():
        return 0.0
    chain, pieces = fit_in_pieces(observed, cover)
    return float((total_nats(chain) + pieces.spanning_costs.sum()) / _NATS_PER_BIT)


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

    That is how much longer the description is without it. One that saves nothing is no more than
    chance would make, where chance links nodes at random by their degrees, within each component.
    Graphs of nearest neighbours, projections and correlations beat that chance without having
    groups; check those with `community_stability`.

    Most savings are estimates, as a rule within a quarter or a few bits. A search finds savings of
    up to about 1.4 bits a member in noise too. Those count as 0, unless they pay off together.

    Parameters
    ----------
    G, communities, weight, attributes, signed, relation
        As for `description_length`. One community may be given alone.

    Returns
    -------
    list of floats
        In the order of `communities`. Below 0, the cover is better without it, as it is without
        either of two copies. A single node saves 0, and so does the only community of a component,
        if it is all of that. Components of under 30 nodes are judged together, as if they were one.

    Raises
    ------
    ValueError
        If a community has a node that `G` has not.

    Examples
    --------
    >>> G = nx.ring_of_cliques(8, 6)
    >>> cliques = [set(range(first, first + 6)) for first in range(0, 48, 6)]
    >>> saved = nx.community.community_significance(G, [*cliques, {2, 14, 26, 38}])
    >>> [bits > 0 for bits in saved]
    [True, True, True, True, True, True, True, True, False]
    """
    observed, cover = _read(G, communities, Options(weight, attributes, signed, relation))
    if observed.is_empty():
        return [0.0] * cover.ncols
    chain, pieces = fit_in_pieces(observed, cover)
    saved = 0 - pieces.spanning_costs
    if chain.label_count:
        saved += sums_by(pieces.communities, community_savings(chain), cover.ncols)
    return (saved / _NATS_PER_BIT).tolist()


@dispatchable
def membership_significance(
    G: nx.Graph | Graph,
    communities: Groups,
    *,
    weight: Weight = "weight",
    attributes: Any = None,
    signed: bool = False,
    relation: Hashable = None,
) -> Memberships:
    """Return the bits that each membership saves in `description_length`.

    That is an estimate, good to a few bits, of how much longer the description would be if the
    node left that community. Above 0, the node's links bear the membership out, beyond what its
    other communities and chance explain. Chance is that of `community_significance`, which tells
    whether the community itself is real: in a piece of noise, too, members link to each other.

    Parameters
    ----------
    G, communities, weight, attributes, signed, relation
        As for `description_length`.

    Returns
    -------
    list of dicts
        For each community, in the order given, ``{node: bits}``. `node_table` and `write_html`
        show this as their `significance`. It is 0 for a node of which nothing is known, for one
        that no other member can reach, and in a community that is a whole large component.

    Raises
    ------
    ValueError
        If a community has a node that `G` has not.

    Examples
    --------
    >>> G = nx.ring_of_cliques(8, 6)
    >>> cliques = [set(range(first, first + 6)) for first in range(0, 48, 6)]
    >>> cliques[0].add(20)
    >>> saved = nx.community.membership_significance(G, cliques)
    >>> saved[3][20] > 0 > saved[0][20]
    True
    """
    observed, cover = _read(G, communities, Options(weight, attributes, signed, relation))
    nodes, columns, _ = algebra.entries(cover)
    saved = np.zeros(len(nodes))
    if not observed.is_empty():
        chain, pieces = fit_in_pieces(observed, cover)
        held = chain.memberships()
        nodes = np.append(nodes, chain.network.order[held.row_of_entries()])
        columns = np.append(columns, pieces.communities[held.columns])
        saved = np.append(saved, membership_savings(chain) / _NATS_PER_BIT if chain.count else [])
    by_node = algebra.from_entries(nodes, columns, saved, cover.shape)
    return results.memberships(observed.links.labels, by_node)


@dispatchable
def overlap_significance(
    G: nx.Graph | Graph,
    communities: Groups,
    *,
    weight: Weight = "weight",
    attributes: Any = None,
    signed: bool = False,
    relation: Hashable = None,
) -> float:
    """Return the bits that a cover saves against the best cover without overlap.

    That rival is found by the search of `overlapping_communities`, which starts with each node in
    its main community and allows it only one. Nodes that `communities` leave out stay out.
    Above 0, the overlap says something that disjoint groups and chance do not. Chance is that of
    `community_significance`. The tiles into which a graph of nearest neighbours falls overlap in
    this sense too, so check such graphs with `community_stability`.

    Parameters
    ----------
    G, communities, weight, attributes, signed, relation
        As for `description_length`.

    Returns
    -------
    float
        The same each time. A cover without overlap gets 0, or less if a better one is found.

    Raises
    ------
    ValueError
        If a community has a node that `G` has not.

    Examples
    --------
    >>> groups = [set(range(first, first + 12)) for first in range(0, 54, 9)]
    >>> G = nx.compose_all(nx.complete_graph(group) for group in groups)
    >>> nx.community.overlap_significance(G, groups) > 0
    True
    """
    observed, cover = _read(G, communities, Options(weight, attributes, signed, relation))
    if observed.is_empty():
        return 0.0
    chain, pieces = fit_in_pieces(observed, cover)
    saved = overlap_savings(chain).sum() if chain.label_count else 0.0
    return float((saved - pieces.spanning_costs.sum()) / _NATS_PER_BIT)


def _read(G: nx.Graph | Graph, communities: Groups, options: Options) -> tuple[Observed, Matrix]:
    observed = observe(G, options)
    return observed, read_cover(observed.links.labels, flatten(communities))

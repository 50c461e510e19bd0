"""The default method: a model of overlapping groups, fitted by sampling."""

from collections.abc import Hashable
from typing import Any

import networkx as nx
import numpy as np

from nx_linkcomm.core import results
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.groups import read_known_part
from nx_linkcomm.core.types import Communities, Groups, Memberships, Seed, Weight
from nx_linkcomm.engines.covers.limits import Limiter, Limits, checked_limits
from nx_linkcomm.inference.chain.network import evidence_of
from nx_linkcomm.inference.evidence.observed import Observed, Options, observe
from nx_linkcomm.inference.judging.description import fit_cover
from nx_linkcomm.inference.judging.doubts import warn_of_doubts
from nx_linkcomm.inference.scale.agreement import agreed_fit
from nx_linkcomm.inference.scale.fitting import Fit, as_it_stands, no_memberships
from nx_linkcomm.inference.scale.tree.scales import (
    at_count,
    at_resolution,
    level_memberships,
    parts_for_large,
)
from nx_linkcomm.inference.search.guided import best_division, guided_chain
from nx_linkcomm.runtime.arrays import Array
from nx_linkcomm.runtime.checks import check_integer, check_number
from nx_linkcomm.runtime.progress import Advance, progress_bar
from nx_linkcomm.runtime.randomness import Generator, generator


@dispatchable
def overlapping_communities(
    G: nx.Graph | Graph,
    *,
    weight: Weight = "weight",
    attributes: Any = None,
    signed: bool = False,
    relation: Hashable = None,
    resolution: float | None = None,
    n_communities: int | None = None,
    min_size: int | None = None,
    max_size: int | None = None,
    initial: Groups | None = None,
    runs: int = 2,
    seed: Seed = None,
    progress: bool | None = None,
) -> Communities:
    """Find overlapping communities, with nothing to tune. Start here.

    The method finds how many communities there are, how large and dense they are, and how much
    they overlap. It fits a model in which each community that two nodes share is one more chance
    of a link between them, and reports the scale on which independent runs agree. The model is
    this project's own; the manual states it, and shows where it loses.

    Parameters
    ----------
    G : graph
        Undirected or directed. In a directed graph, a link that is returned counts for more.
    weight : str or None
        The edge attribute that holds the weights; None makes every weight 1. Only the order of the
        weights matters: the method learns how much more a heavy link says than a light one.
    attributes : name, list of names, DataFrame, array, sparse matrix or None
        What is known of the nodes: names of their attributes, or a table with a row for each. A
        value is a category, a list of tags, a number, a date or a vector, and may be missing;
        `nx_linkcomm.attribute` states its kind. The data decide how much each counts, and a warning
        names any that is ignored. Attributes may join components, and place a node without links.
    signed : bool
        Whether to take a negative weight as evidence against sharing a community.
    relation : str or None
        The edge attribute that holds each link's kind, such as work or family. A pair may have
        several, in a multigraph. Each community has its own rate in each relation, and a relation
        that shows no groups is left out. Edges without a kind form one of their own. Weights are
        compared only within a relation.
    resolution : float or None
        Asks for about this many times the number of communities that the method finds by
        itself: 2 splits them, 0.5 groups them. None and 1 leave them as they are.
    n_communities : int or None
        Asks for exactly this many communities. Each component has at least one, and so does each
        node without links. If those are too many, the small ones stand alone and are not counted,
        and a warning says so.
    min_size, max_size : int or None
        Limits on the number of nodes in each community. A component with fewer than `min_size`
        nodes is one community. Every node is still in a community.
    initial : iterable of sets of nodes, or None
        Communities to start from: an earlier result, or known groups. They may leave nodes out,
        and hold nodes that `G` has not. The method is free to change them.
    runs : int
        How many independent searches must agree. Where they cut a region into tiles, each run in
        other places, the larger group that they all find is reported. 1 is quickest, and gives the
        fine scale: every dense patch, tiles included. An `initial` cover that suits the graph
        keeps its scale, and takes one run.
    seed : int, random generator or None
    progress : bool or None
        Whether to show a progress bar; by default ``nx.config.backends.linkcomm.progress``.

    Returns
    -------
    list of sets of nodes
        Largest first. Every node is in at least one.

    Raises
    ------
    ValueError
        If options conflict, or the graph cannot have `n_communities` communities; or if no edge
        has the attribute `relation`, or it is different on nearly every edge.

    Warns
    -----
    UserWarning
        Beginning "doubtful communities", if the result describes the graph worse than no
        communities do, or if most of it is not found again by another run.

    See Also
    --------
    overlapping_memberships : the same communities, with probabilities.
    seeded_communities : groups by name, from a few known members of each.
    community_tree : finer and coarser ones too, one within the other.

    Examples
    --------
    >>> G = nx.windmill_graph(3, 4)  # three 4-cliques that share node 0
    >>> [sorted(community) for community in nx.community.overlapping_communities(G, seed=1)]
    [[0, 1, 2, 3], [0, 4, 5, 6], [0, 7, 8, 9]]
    >>> len(nx.community.overlapping_communities(nx.karate_club_graph(), n_communities=2, seed=1))
    2
    """
    observed = observe(G, Options(weight, attributes, signed, relation)).for_search()
    limits = checked_limits(n_communities, min_size, max_size)
    found = _probabilities(observed, resolution, limits, initial, runs, seed, progress)
    return results.node_cover(observed.links.labels, found)


@dispatchable
def overlapping_memberships(
    G: nx.Graph | Graph,
    *,
    weight: Weight = "weight",
    attributes: Any = None,
    signed: bool = False,
    relation: Hashable = None,
    resolution: float | None = None,
    n_communities: int | None = None,
    min_size: int | None = None,
    max_size: int | None = None,
    initial: Groups | None = None,
    runs: int = 2,
    seed: Seed = None,
    progress: bool | None = None,
) -> Memberships:
    """Return the result of `overlapping_communities` with the probability of each membership.

    The same arguments and seed give the same communities in the same order. A probability is the
    share of the samples, from all runs, in which the node was in the community, so a node that is
    surely in two has 1 for both. A node without links has 1, alone. A membership that was added
    only to meet a limit has 0.5. With `n_communities` or `resolution`, one run gives the samples.

    Returns
    -------
    list of dicts
        For each community, ``{node: probability}``. Any function that takes communities takes it.

    Examples
    --------
    >>> nx.community.overlapping_memberships(nx.ring_of_cliques(4, 5), seed=1)[0]
    {0: 1.0, 1: 1.0, 2: 1.0, 3: 1.0, 4: 1.0}
    """
    observed = observe(G, Options(weight, attributes, signed, relation)).for_search()
    limits = checked_limits(n_communities, min_size, max_size)
    found = _probabilities(observed, resolution, limits, initial, runs, seed, progress)
    return results.fuzzy_cover(observed.links.labels, found)


@dispatchable
def overlapping_levels(
    G: nx.Graph | Graph,
    *,
    weight: Weight = "weight",
    attributes: Any = None,
    signed: bool = False,
    relation: Hashable = None,
    runs: int = 2,
    seed: Seed = None,
    progress: bool | None = None,
) -> list[Communities]:
    """Find overlapping communities at several scales, from small dense groups to large divisions.

    Each level is fitted again and has its own overlap, so a community need not lie wholly inside
    one of the next level; for that, use `community_tree`. No level is a near copy of another, and a
    graph with one clear scale has few. One level is what `overlapping_communities` returns for
    the same seed.

    Parameters
    ----------
    G : graph
        Undirected or directed.
    weight, attributes, signed, relation, runs, seed, progress
        As for `overlapping_communities`.

    Returns
    -------
    list of lists of sets of nodes
        At most eight covers, fine to coarse.

    Examples
    --------
    >>> G = nx.les_miserables_graph()
    >>> levels = nx.community.overlapping_levels(G, seed=1)
    >>> len(levels[0]) > len(levels[-1])
    True
    >>> nx.community.overlapping_communities(G, seed=1) in levels
    True
    """
    observed, rng = (
        observe(G, Options(weight, attributes, signed, relation)).for_search(),
        generator(seed),
    )
    runs = check_integer("runs", runs, 1)
    with progress_bar(progress, "Overlapping levels", "sweeps") as advance:
        if observed.is_empty():
            levels = [no_memberships(observed)]
        else:
            levels = level_memberships(agreed_fit(observed, runs, rng, advance))
    return [results.node_cover(observed.links.labels, level) for level in levels]


def _probabilities(
    observed: Observed,
    resolution: float | None,
    limits: Limits,
    initial: Groups | None,
    runs: int,
    seed: Seed,
    progress: bool | None,
) -> Matrix:
    links, runs = observed.links, check_integer("runs", runs, 1)
    factor = 1 if resolution is None else check_number("resolution", resolution, above_low=True)
    if factor != 1 and limits.n_communities is not None:
        raise ValueError("resolution conflicts with n_communities: both set how many there are")
    cover = None if initial is None else read_known_part(links.labels, initial, "initial")
    rng = generator(seed)
    with progress_bar(progress, "Overlapping communities", "sweeps") as advance:
        limiter = None if limits == Limits() else limiter_for(observed, limits, rng)
        is_stray = limiter.is_stray if limiter else np.zeros(links.node_count, bool)
        found = searched_cover(observed, limits, is_stray, runs, rng, advance, factor, cover)
    return limiter.apply(found) if limiter else found


def searched_cover(
    observed: Observed,
    limits: Limits,
    is_stray: Array,
    runs: int,
    rng: Generator,
    advance: Advance,
    resolution: float = 1,
    initial: Matrix | None = None,
) -> Matrix:
    """Return probabilities at the scale that is asked for. A `Limiter` makes the limits exact."""
    if observed.is_empty():
        return no_memberships(observed)
    fitted = agreed_fit(observed, runs, rng, advance, initial)
    if limits.n_communities is not None:
        theme_runs = runs if initial is None else 0
        return _at_count(observed, fitted, limits.n_communities, is_stray, theme_runs)
    if resolution != 1:
        return at_resolution(fitted, resolution)
    warn_of_doubts(observed, fitted)
    return parts_for_large(fitted, limits.max_size)


def _at_count(
    observed: Observed, fitted: Fit, count: int, is_stray: Array, theme_runs: int
) -> Matrix:
    """Return a cut of the tree, or as many themes if those of some run are better."""
    chain, covers = fitted.chain, [at_count(fitted, count, is_stray)]
    for _ in range(theme_runs):
        if guided := guided_chain(chain.network, chain.rng, chain.advance, count):
            covers.append(as_it_stands(guided).memberships)
    if len(covers) == 1:
        return covers[0]
    chains = [fit_cover(observed, cover) for cover in covers]
    return covers[chains.index(best_division(chains))]


def limiter_for(observed: Observed, limits: Limits, rng: Generator) -> Limiter:
    component_of = evidence_of(observed).component_of if observed.joins_any_nodes else None
    return Limiter(observed.links.adjacency(), limits, rng, component_of)

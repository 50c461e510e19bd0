"""LFM and GCE: communities grown one by one, from single nodes or from cliques."""

from typing import NamedTuple

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra, results
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.links import as_links
from nx_linkcomm.core.types import Communities, Seed, Weight
from nx_linkcomm.engines.cliques import maximal_cliques
from nx_linkcomm.engines.covers.tidying import without_nested
from nx_linkcomm.engines.growth import growing
from nx_linkcomm.engines.growth import roster as rosters
from nx_linkcomm.engines.growth.expansion import grow
from nx_linkcomm.engines.growth.growing import Growth, Shelf, new_growth
from nx_linkcomm.engines.growth.roster import Roster
from nx_linkcomm.engines.growth.structural_order import reordered, structural_order
from nx_linkcomm.runtime.arrays import Array, Ints, Rows
from nx_linkcomm.runtime.checks import check_integer, check_number
from nx_linkcomm.runtime.compiling.kernels import helper, kernel
from nx_linkcomm.runtime.containers import tally as tallies
from nx_linkcomm.runtime.containers.tally import Tally, new_tally
from nx_linkcomm.runtime.progress import progress_bar
from nx_linkcomm.runtime.randomness import generator

_WORK_PER_CALL = 10_000_000


@dispatchable
def lfm_communities(
    G: nx.Graph | Graph,
    *,
    weight: Weight = "weight",
    alpha: float = 1,
    seed: Seed = None,
    progress: bool | None = None,
) -> Communities:
    """Find overlapping communities by growing each from a random node that has none yet.

    A community takes in the neighbour that raises ``inside / volume ** alpha`` most, and lets go
    of members that lower it, until neither helps. Communities within others are dropped,
    unless the other holds most of the graph.

    Parameters
    ----------
    G : graph
        An undirected graph.
    weight : str or None
        The edge attribute that holds the weights; None makes every weight 1.
    alpha : float
        Larger gives smaller communities. The survey tries 0.8 to 1.6.
    seed : int, random generator or None
    progress : bool or None
        Whether to show a progress bar; by default ``nx.config.backends.linkcomm.progress``.

    Returns
    -------
    list of sets of nodes
        Largest first.

    Examples
    --------
    >>> nx.community.lfm_communities(nx.barbell_graph(4, 0), seed=1)
    [{0, 1, 2, 3}, {4, 5, 6, 7}]

    References
    ----------
    Lancichinetti, Fortunato and Kertesz, "Detecting the overlapping and hierarchical community
    structure in complex networks", New Journal of Physics 11, 2009.
    """
    alpha, links = (
        check_number("alpha", alpha, 0, 10, above_low=True),
        as_links(G, weight).positive(),
    )
    # A seed of few links tends to stall as a pair or a triple, so odds follow the degree.
    clocks = generator(seed).exponential(size=links.node_count) / np.maximum(links.degrees, 1)
    order, count = np.argsort(clocks, kind="stable").astype(np.int32), links.node_count
    growth, is_covered = new_growth(links.neighbors(), links.strengths), np.zeros(count, bool)
    with progress_bar(progress, "LFM", "seeds", count) as advance:
        found = growing.collect(
            lambda shelf: _grow_from_nodes(growth, alpha, order, is_covered, shelf),
            count, count, advance,
        )  # fmt: skip
    members = algebra.transposed(algebra.from_rows(found, count))
    # One that ran away over most of the graph is no reason to drop those within it.
    return results.node_cover(links.labels, without_nested(members, count // 2))


@dispatchable
def gce_communities(
    G: nx.Graph | Graph,
    *,
    weight: Weight = "weight",
    min_clique: int = 3,
    alpha: float = 1,
    epsilon: float = 0.25,
    progress: bool | None = None,
) -> Communities:
    """Find overlapping communities by greedy clique expansion.

    Maximal cliques, largest first, grow as in `lfm_communities` but never shrink. One that is, at
    the start or the end, too like an earlier community is dropped. Nothing is random, and ties
    are broken by the graph's structure: the order of nodes matters only among look-alikes.

    Parameters
    ----------
    G : graph
        An undirected graph.
    weight : str or None
        The edge attribute that holds the weights; None makes every weight 1.
    min_clique : int
        The smallest clique to start from. The survey tries 3 to 8.
    alpha : float
        Larger gives smaller communities.
    epsilon : float
        Two sets are too alike if at most this share of the smaller lies outside the larger.
    progress : bool or None
        Whether to show a progress bar; by default ``nx.config.backends.linkcomm.progress``.

    Returns
    -------
    list of sets of nodes
        Largest first. Nodes that no community reaches stand alone.

    Raises
    ------
    NetworkXError
        If the cliques exceed ``nx.config.backends.linkcomm.max_clique_members``.

    Examples
    --------
    >>> nx.community.gce_communities(nx.barbell_graph(4, 0))
    [{0, 1, 2, 3}, {4, 5, 6, 7}]

    References
    ----------
    Lee, Reid, McDaid and Hurley, "Detecting highly overlapping community structure by greedy
    clique expansion", SNA-KDD, 2010.
    """
    min_clique = check_integer("min_clique", min_clique, 2)
    alpha, epsilon = (
        check_number("alpha", alpha, 0, 10, above_low=True),
        check_number("epsilon", epsilon, 0, 1),
    )
    given = as_links(G, weight).positive()
    # Every tie goes to the earlier node, so the nodes are put in an order of the graph's own.
    node_at = structural_order(given)
    links = reordered(given, node_at)
    cliques = maximal_cliques(links, min_clique)
    # Of equal cliques, the best connected goes first: it lies nearest the core of a community.
    volumes = np.add.reduceat(links.degrees[cliques.columns], cliques.starts[:-1])
    order = np.lexsort((-volumes, -cliques.lengths()))
    growth = new_growth(links.neighbors(), links.strengths)
    seeds = _Seeds(cliques, order, np.zeros(1, np.int64), alpha, epsilon, new_tally(len(order)))
    roster = rosters.new_roster(links, len(order), links.node_count)
    with progress_bar(progress, "GCE", "seeds", len(order)) as advance:
        while (done := int(seeds.done[0])) < len(order):
            roster = rosters.with_room(roster)
            _grow_from_cliques(growth, seeds, roster)
            advance(int(seeds.done[0]) - done)
    back = algebra.indicator(np.argsort(node_at), len(node_at))
    return results.node_cover(given.labels, algebra.product(back, rosters.members(roster)))


@kernel
def _grow_from_nodes(
    growth: Growth, alpha: float, order: Ints, is_covered: Array, shelf: Shelf
) -> None:
    work = 0
    while growing.may_go_on(shelf, work):
        index = shelf.counts[1]
        if not is_covered[order[index]]:
            work += grow(growth, alpha, order[index : index + 1], True)
            growing.shelve_members(shelf, growth, is_covered)
        shelf.counts[1] += 1


class _Seeds(NamedTuple):
    """GCE's cliques, and how many have had their turn. A community has the number of its turn."""

    cliques: Rows
    order: Ints
    done: Ints
    alpha: float
    epsilon: float
    shared: Tally


@kernel
def _grow_from_cliques(growth: Growth, seeds: _Seeds, roster: Roster) -> None:
    work, starts = 0, seeds.cliques.starts
    while seeds.done[0] < len(seeds.order) and work < _WORK_PER_CALL and rosters.has_room(roster):
        index = seeds.order[seeds.done[0]]
        clique = seeds.cliques.columns[starts[index] : starts[index + 1]]
        work += len(clique)
        if _is_new(clique, seeds, roster):
            work += grow(growth, seeds.alpha, clique, False)
            if _is_new(growth.nodes[: growth.counts[0]], seeds, roster):
                for node in growth.nodes[: growth.counts[0]]:
                    rosters.add(roster, seeds.done[0], node)
        seeds.done[0] += 1


@helper
def _is_new(nodes: Ints, seeds: _Seeds, roster: Roster) -> bool:
    count, is_new = 0, True
    for node in nodes:
        count = rosters.tally_communities(roster, node, seeds.shared, count)
    for community in seeds.shared.met[:count]:
        smaller = min(len(nodes), roster.sizes[community])
        is_new &= 1 - seeds.shared.sums[community] / smaller > seeds.epsilon + 1e-12
    tallies.clear(seeds.shared, count)
    return is_new

"""SpecDiv: repeated spectral bisection with local search, on the line graph or on the graph."""

import math
from functools import partial
from typing import NamedTuple

import networkx as nx
import numpy as np

from nx_linkcomm.core import results
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.line_graph import check_weighting
from nx_linkcomm.core.links import Links, as_links
from nx_linkcomm.core.types import Communities, LinkPartition, Seed, Weight
from nx_linkcomm.engines.modularity.bisection import BRIEF, THOROUGH, Effort, bisect
from nx_linkcomm.engines.modularity.blocks import Blocks, breadth_first
from nx_linkcomm.engines.modularity.hubs import hub_groups, move_hub_groups
from nx_linkcomm.engines.modularity.local_moving import move_items
from nx_linkcomm.engines.modularity.network import Network, node_network
from nx_linkcomm.links.conversion import converter
from nx_linkcomm.links.untied import network_less_untied, with_untied_placed
from nx_linkcomm.runtime.arrays import Ints, best_first, renumbered, row_of_entries, sums_by
from nx_linkcomm.runtime.checks import check_flag, check_integer, check_resolution
from nx_linkcomm.runtime.progress import Advance, progress_bar
from nx_linkcomm.runtime.randomness import Generator, generator

#: With more links and unit ties, splitting and moving links in groups gains more than exact splits.
_FEW_LINKS = 5000


@dispatchable
def specdiv_link_partition(
    G: nx.Graph | Graph,
    *,
    weight: Weight = "weight",
    weighting: str = "unit",
    resolution: float = 1,
    max_labels: int | None = None,
    min_size: int = 8,
    seed: Seed = None,
    progress: bool | None = None,
) -> LinkPartition:
    """Partition the links of `G` with SpecDiv.

    SpecDiv splits a community in two by the signs of the leading eigenvector of its block of the
    line graph's modularity matrix, improves the split by moving single links, and keeps it if
    modularity rises. All communities are split together, level by level. A last local search
    moves links between them: first those that share their busier end together, then one by one.
    Only with ``weighting="jaccard"`` is the line graph built, and links then move only one by one.
    With ``"unit"`` and over 5,000 links, the first splits keep those groups whole too.

    In a directed graph it uses the modularity matrix plus its transpose. A link that follows
    nothing and leads nowhere joins the community that holds most of its ends' other links.

    Parameters
    ----------
    G : graph
        Undirected or directed.
    weight : str or None
        The edge attribute that holds the weights; None makes every weight 1.
    weighting : {"unit", "degree", "jaccard"}
        How strongly two links that meet are tied; see `weighted_line_graph`.
    resolution : float
        Above 1 gives smaller communities, below 1 larger ones.
    max_labels : int or None
        Splitting stops at this many communities, and within a level the best splits go first.
        Components are apart from the start.
    min_size : int
        A community of this many links or fewer is not split.
    seed : int, random generator or None
    progress : bool or None
        Whether to show a progress bar; by default ``nx.config.backends.linkcomm.progress``.

    Returns
    -------
    list of sets of edges
        Largest first.

    Examples
    --------
    >>> G = nx.karate_club_graph()
    >>> links = nx.community.specdiv_link_partition(G, weight=None, seed=1)
    >>> nx.community.line_graph_modularity(G, links, weight=None) > 0.54
    True

    References
    ----------
    Tautenhain and Nascimento, "Spectral algorithm for line graphs to find overlapping
    communities in social networks", 2019, Algorithm 1.
    """
    links = as_links(G, weight, directed=True)
    weighting, resolution = check_weighting(weighting), check_resolution(resolution)
    limits = _Limits.checked(max_labels, min_size)
    community_of = _link_specdiv(links, weighting, resolution, limits, generator(seed), progress)
    return results.link_partition(links, community_of)


@dispatchable
def specdiv_communities(
    G: nx.Graph | Graph,
    *,
    line_graph: bool = True,
    conversion: str = "modularity",
    weight: Weight = "weight",
    weighting: str = "unit",
    resolution: float = 1,
    max_labels: int | None = None,
    min_size: int = 8,
    seed: Seed = None,
    progress: bool | None = None,
) -> Communities:
    """Find overlapping communities with `specdiv_link_partition`, whose options it takes.

    Parameters
    ----------
    line_graph : bool
        With False, SpecDiv divides the nodes of `G` instead (the paper's SpecDiv-G). The result
        is then a partition, and `conversion` and `weighting` play no part.
    conversion : str
        The `method` of `link_partition_to_communities`.

    Examples
    --------
    >>> G = nx.windmill_graph(3, 4)  # three 4-cliques that share node 0
    >>> nx.community.specdiv_communities(G, seed=1)
    [{0, 1, 2, 3}, {0, 4, 5, 6}, {0, 8, 9, 7}]
    """
    convert, links, rng = converter(conversion), as_links(G, weight, directed=True), generator(seed)
    weighting, resolution = check_weighting(weighting), check_resolution(resolution)
    limits = _Limits.checked(max_labels, min_size)
    if check_flag("line_graph", line_graph):
        community_of = _link_specdiv(links, weighting, resolution, limits, rng, progress)
        return convert(links, community_of, rng)
    components = _components(node_network(links, resolution))
    community_of = _specdiv(components, limits, THOROUGH, rng, progress)
    return results.node_partition(links.labels, community_of)


class _Limits(NamedTuple):
    max_labels: float
    min_size: int

    @classmethod
    def checked(cls, max_labels: int | None, min_size: int) -> "_Limits":
        most = math.inf if max_labels is None else check_integer("max_labels", max_labels, 1)
        return cls(most, check_integer("min_size", min_size, 1))


def _link_specdiv(
    links: Links,
    weighting: str,
    resolution: float,
    limits: _Limits,
    rng: Generator,
    progress: bool | None,
) -> Ints:
    def divide(links: Links, labels_used: int = 0) -> Ints:
        components = _components(network_less_untied(links, weighting, resolution))
        left = limits._replace(max_labels=limits.max_labels - labels_used)
        effort = BRIEF if weighting == "unit" and len(links) > _FEW_LINKS else THOROUGH
        return _specdiv(components, left, effort, rng, progress)

    of_tied = divide(links)
    return with_untied_placed(links, of_tied, lambda rest: divide(rest, renumbered(of_tied)[1]))


class _Components(NamedTuple):
    """A network in breadth-first order, which spares the cache, and where its components start."""

    network: Network
    starts: Ints
    former_places: Ints


def _components(network: Network) -> _Components:
    order, starts = breadth_first(network)
    reordered = Blocks(network, order, np.array([0, len(order)])).side_by_side()
    return _Components(reordered, starts, order)


def _specdiv(
    components: _Components, limits: _Limits, effort: Effort, rng: Generator, progress: bool | None
) -> Ints:
    network, starts, former_places = components
    community_of = row_of_entries(starts)
    with progress_bar(progress, "SpecDiv", "splits") as advance:
        split = partial(_split_all, limits=limits, effort=effort, rng=rng, advance=advance)
        if effort is BRIEF:
            groups = hub_groups(network, community_of)
            split(groups.network, groups.community_of, np.bincount(groups.group_of))
            community_of = groups.community_of[groups.group_of]
            del groups
        split(network, community_of, None)
        if network.factored:
            move_hub_groups(network, community_of, rng)
        move_items(
            network,
            community_of,
            rng,
            until_stable=True,
            settled_share=effort.settled_share,
            new_communities=False,
        )
    community_of[former_places] = community_of.copy()
    return community_of


def _split_all(
    network: Network,
    community_of: Ints,
    link_counts: Ints | None,
    limits: _Limits,
    effort: Effort,
    rng: Generator,
    advance: Advance,
) -> None:
    """Split communities in place, level by level. An item stands for one link, or `link_counts`."""

    def large_ones(blocks: Blocks) -> Blocks:
        sizes = blocks.sizes()
        if link_counts is None:
            return blocks.only(sizes > limits.min_size)
        links = sums_by(blocks.block_of_items(), link_counts[blocks.items])
        return blocks.only((sizes > 1) & (links > limits.min_size))

    blocks, guesses = Blocks.of_labels(network, community_of), np.zeros(len(network), np.float32)
    count = blocks.count
    while (blocks := large_ones(blocks)).count and count < limits.max_labels:
        side_of, gains = bisect(blocks, rng, guesses, effort)
        split_count = int(min(int(np.count_nonzero(gains)), limits.max_labels - count))
        is_split = np.zeros(blocks.count, bool)
        is_split[best_first(gains)[:split_count]] = True
        blocks = blocks.only(is_split).halved(side_of[np.repeat(is_split, blocks.sizes())])
        second_halves = blocks.only(np.arange(blocks.count) % 2 == 1)
        community_of[second_halves.items] = count + second_halves.block_of_items()
        count += split_count
        advance(split_count)

"""Leiden on the line graph."""

import networkx as nx

from nx_linkcomm.core import results
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.line_graph import check_weighting
from nx_linkcomm.core.links import Links, as_links
from nx_linkcomm.core.types import Communities, LinkPartition, Seed, Weight
from nx_linkcomm.engines.modularity.leiden import brief_leiden, is_large, leiden
from nx_linkcomm.links.conversion import converter
from nx_linkcomm.links.untied import network_less_untied, with_untied_placed
from nx_linkcomm.runtime.arrays import Ints
from nx_linkcomm.runtime.checks import check_resolution
from nx_linkcomm.runtime.progress import progress_bar
from nx_linkcomm.runtime.randomness import Generator, generator


@dispatchable
def leiden_link_partition(
    G: nx.Graph | Graph,
    *,
    weight: Weight = "weight",
    weighting: str = "unit",
    resolution: float = 1,
    seed: Seed = None,
    progress: bool | None = None,
) -> LinkPartition:
    """Partition the links of `G` by maximising the modularity of its line graph with Leiden.

    Time and memory follow the edges of `G`, not those of the line graph, except with
    ``weighting="jaccard"``. Every link community is connected, if direction is ignored.

    In a directed graph, a link that follows nothing and leads nowhere has no tie in the line
    graph. It joins the community that holds most of its ends' other links.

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
    seed : int, random generator or None
    progress : bool or None
        Whether to show a progress bar; by default ``nx.config.backends.linkcomm.progress``.

    Returns
    -------
    list of sets of edges
        Largest first.

    Examples
    --------
    >>> bow_tie = nx.Graph([(1, 2), (1, 3), (2, 3), (3, 4), (3, 5), (4, 5)])
    >>> [sorted(links) for links in nx.community.leiden_link_partition(bow_tie, seed=1)]
    [[(1, 2), (1, 3), (2, 3)], [(3, 4), (3, 5), (4, 5)]]

    References
    ----------
    Traag, Waltman and van Eck, "From Louvain to Leiden", Scientific Reports 9, 2019.
    Evans and Lambiotte, "Line graphs, link partitions, and overlapping communities",
    Physical Review E 80, 2009.
    """
    links = as_links(G, weight, directed=True)
    community_of = _link_leiden(links, weighting, resolution, generator(seed), progress)
    return results.link_partition(links, community_of)


@dispatchable
def leiden_link_communities(
    G: nx.Graph | Graph,
    *,
    weight: Weight = "weight",
    weighting: str = "unit",
    resolution: float = 1,
    conversion: str = "modularity",
    seed: Seed = None,
    progress: bool | None = None,
) -> Communities:
    """Find overlapping communities with `leiden_link_partition`, whose options it takes.

    `conversion` is the `method` of `link_partition_to_communities`.

    Examples
    --------
    >>> bow_tie = nx.Graph([(1, 2), (1, 3), (2, 3), (3, 4), (3, 5), (4, 5)])
    >>> nx.community.leiden_link_communities(bow_tie, seed=1)
    [{1, 2, 3}, {3, 4, 5}]
    """
    convert, links, rng = converter(conversion), as_links(G, weight, directed=True), generator(seed)
    return convert(links, _link_leiden(links, weighting, resolution, rng, progress), rng)


def _link_leiden(
    links: Links, weighting: str, resolution: float, rng: Generator, progress: bool | None
) -> Ints:
    resolution, weighting = check_resolution(resolution), check_weighting(weighting)
    with progress_bar(progress, "Link Leiden", "levels") as advance:

        def divide(links: Links) -> Ints:
            network = network_less_untied(links, weighting, resolution)
            # Unit ties hold a link to its hub so firmly that refining once does as well as twice.
            is_brief = weighting == "unit" and is_large(network)
            return (brief_leiden if is_brief else leiden)(network, rng, advance)

        return with_untied_placed(links, divide(links), divide)

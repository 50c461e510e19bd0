"""A graph with its link communities, or with its overlapping communities."""

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph, labels_of
from nx_linkcomm.core.groups import Flattened, UnknownNode, flatten, read_link_partition
from nx_linkcomm.core.links import Links, as_links, links_either_way
from nx_linkcomm.core.relations import Edges
from nx_linkcomm.core.types import Groups, Node, Seed, Weight
from nx_linkcomm.drawing.keyed import KeyedPartition, has_keys, is_link_table
from nx_linkcomm.drawing.layers.arrows import wants_arrows
from nx_linkcomm.drawing.layers.canvas import Canvas, Sizes, read_sizes
from nx_linkcomm.drawing.layers.legend import Key, draw_legend
from nx_linkcomm.drawing.layers.lines import DASHES, line_keys
from nx_linkcomm.drawing.palette import community_colors
from nx_linkcomm.drawing.signs import Signs
from nx_linkcomm.measures.memberships import community_of_links, read_memberships
from nx_linkcomm.runtime.arrays import Floats, Ints
from nx_linkcomm.runtime.checks import check_flag

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dispatchable
def draw_link_communities(
    G: nx.Graph | Graph,
    link_partition: Groups,
    *,
    pos: Mapping[Node, Any] | None = None,
    ax: "Axes | None" = None,
    with_labels: bool = False,
    labels: Mapping[Node, Any] | None = None,
    node_size: Sizes = None,
    width: Sizes = None,
    font_size: float = 8,
    colors: Any = None,
    seed: Seed = 0,
    arrows: bool | None = None,
    legend: bool | Mapping[Any, Any] = True,
    attributes: Any = None,
    weight: Weight = "weight",
    signed: bool = False,
    relation: Hashable = None,
) -> "Axes":
    """Draw `G` with each link in the colour of its community.

    A node has the colour of its links, or is white where communities meet. A community of one
    link is grey.

    Parameters
    ----------
    G : graph
        In a directed one, two opposite links share a line, and each colours the half at its head.
        ``G.subgraph(nodes)`` takes the whole graph's communities, and keeps their colours.
    link_partition : iterable of collections of edges, or the result of `link_table`
        In a multigraph an edge may be ``(u, v, key)``. With keys, a table or `relation`, each edge
        has a line of its own, and one that is in no community is grey.
    pos : dict, optional
        ``{node: (x, y)}``. By default, those of `community_layout`.
    ax : matplotlib.axes.Axes, optional
        By default, the current axes.
    with_labels : bool
        Whether to write each node's name. Labels move aside to keep apart, and where there is no
        room, those of the nodes with the fewest links are hidden. A larger figure shows more.
    labels : dict, optional
        ``{node: text}``, for other names or for some nodes only.
    node_size, width : float or list of floats, optional
        In points (squared for nodes), as in `networkx.draw`. A list follows the nodes of `G`, or
        its edges less self-loops, and less repeats that share a line. By default they suit the
        graph's size.
    font_size : float
    colors : list or dict of colours, or str, optional
        One for each community; or a matplotlib colormap or its name, such as "tab20". By default,
        communities that come in a dict have the colours of their ids, in every picture.
    seed : int, random generator or None
        For the layout.
    arrows : bool, optional
        Whether a directed graph's links get arrowheads. By default they do, up to 300 links.
    legend : bool or dict
        Whether to list the largest communities below the picture, each with its id, its name as
        in `community_table`, and its size. ``{id: text}`` lists those, under those names.
    attributes : optional
        What to name the communities by, as `describe_communities` takes it.
    weight, signed
        A link of negative weight is a faint red line, and no tie in the layout. Without `signed`,
        one gives a warning.
    relation : str or None
        The edge attribute that holds each link's kind. The commonest kinds get their own dashes.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import nx_linkcomm
    >>> G = nx.karate_club_graph()
    >>> ax = nx_linkcomm.draw_link_communities(G, nx.community.leiden_link_partition(G, seed=1))
    """
    links, signs = as_links(G, None, directed=True), Signs.of(G, weight, signed)
    edges, community_of, key = _colored_links(G, links, link_partition, relation, signs.weight)
    with_arrows = wants_arrows(arrows, G.is_directed(), len(edges.links))
    palette = community_colors(key.sizes > 1, colors, key.ids)
    held = _held(edges.links, community_of, len(key.ids))
    entries = key.entries(held, legend, attributes)
    is_by_pair = edges.links is links
    canvas = Canvas(links, signs, held, pos, ax, node_size, width if is_by_pair else None, seed)
    node_sizes = canvas.enlarged(canvas.node_sizes * 0.5)
    if is_by_pair:
        canvas.draw_links(palette[community_of], np.full(len(links), 1.5), 0.9 * canvas.veil())
        if with_arrows:
            canvas.draw_arrows(links, palette[community_of], node_sizes)
    else:
        styles = np.minimum(edges.kinds, len(DASHES) - 1)
        canvas.draw_edges(
            edges.links, palette[community_of], styles, width, node_sizes if with_arrows else None
        )
    rows = algebra.to_rows(held)
    is_between = rows.lengths()[:, None] > 1
    canvas.ax.scatter(
        *canvas.points.T,
        s=node_sizes,
        c=np.where(is_between, 1.0, palette[rows.largest_columns()]),
        edgecolors=np.where(is_between, 0.15, np.ones(3)),
        linewidths=np.maximum(canvas.outline, 0.4 * is_between[:, 0]),
        zorder=3,
    )
    has_negative = len(signs.negative) > 0 or bool((edges.links.weights < 0).any())
    lines = line_keys([] if relation is None else edges.names, has_negative)
    draw_legend(canvas.ax, entries, palette, font_size, lines)
    return canvas.finish(with_labels, labels, font_size, node_sizes)


@dispatchable
def draw_overlapping_communities(
    G: nx.Graph | Graph,
    communities: Groups,
    *,
    pos: Mapping[Node, Any] | None = None,
    ax: "Axes | None" = None,
    shade: bool = False,
    with_labels: bool = False,
    labels: Mapping[Node, Any] | None = None,
    node_size: Sizes = None,
    width: Sizes = None,
    font_size: float = 8,
    colors: Any = None,
    seed: Seed = 0,
    arrows: bool | None = None,
    legend: bool | Mapping[Any, Any] = True,
    attributes: Any = None,
    weight: Weight = "weight",
    signed: bool = False,
) -> "Axes":
    """Draw `G` with each node as a pie of its communities.

    Slices are equal, or follow the values if the communities are dicts, as from
    `membership_strengths`. Links between communities, and nodes that are alone, are grey. With
    `shade`, a tinted region lies behind each community. The other arguments are those of
    `draw_link_communities`. In a directed graph, opposite edges are one line with two heads.

    Examples
    --------
    >>> import nx_linkcomm
    >>> G = nx.les_miserables_graph()
    >>> communities = nx.community.overlapping_communities(G, seed=1)
    >>> ax = nx_linkcomm.draw_overlapping_communities(G, communities, shade=True)
    """
    links, signs = links_either_way(G, None), Signs.of(G, weight, signed)
    arcs = as_links(G, None, directed=True) if G.is_directed() else links
    with_arrows = wants_arrows(arrows, G.is_directed(), len(arcs))
    if G.is_directed() and width is not None:
        width = _widths_of_links(arcs, links, width)
    cover = flatten(communities)
    whole_graph = _whole(G, links, cover, are_links=False)
    all_nodes = labels_of(whole_graph)
    try:
        members = algebra.positive_part(read_memberships(all_nodes, cover))
    except UnknownNode as error:
        raise UnknownNode(f"{error}. To draw a part, pass G.subgraph(nodes), not a copy") from None
    counts = algebra.column_sums(algebra.pattern(members)).astype(int)
    palette, shade = community_colors(counts > 1, colors, cover.ids), check_flag("shade", shade)
    key = Key(whole_graph, members, cover.ids, counts, "nodes", signs.weight)
    chosen = algebra.indicator(all_nodes.positions_of(links.labels.nodes), len(all_nodes))
    members = algebra.product(chosen, members)
    entries = key.entries(members, legend, attributes)
    canvas = Canvas(links, signs, members, pos, ax, node_size, width, seed)
    if shade:
        canvas.draw_regions(members, palette, (counts > 1) & (algebra.column_sums(members) > 0))
    community_of = community_of_links(links, members)
    is_inside = community_of >= 0
    stray_alpha = min(0.7, max(0.2, 150 / max(int((~is_inside).sum()), 1)))
    alphas = np.where(is_inside, 0.55, stray_alpha) * canvas.veil()
    canvas.draw_links(palette[community_of], np.where(is_inside, 1, 0.7), alphas)
    sizes = canvas.draw_pies(members, palette)
    if with_arrows:
        canvas.draw_arrows(arcs, palette[community_of], sizes)
    draw_legend(canvas.ax, entries, palette, font_size, line_keys([], len(signs.negative) > 0))
    return canvas.finish(with_labels, labels, font_size, sizes)


def _colored_links(
    G: Any, links: Links, given: Any, relation: Hashable, weight: Weight
) -> tuple[Edges, Ints, Key]:
    """Return what gets a line, each one's community or -1, and the whole graph's communities."""
    partition = None if is_link_table(given) else flatten(given, "link_partition")
    if (
        partition is not None
        and relation is None
        and not (G.is_multigraph() and has_keys(partition))
    ):
        whole_graph, ids = _whole(G, links, partition, are_links=True), partition.ids
        whole = links if whole_graph is G else as_links(whole_graph, None, directed=True)
        of_whole = read_link_partition(whole, partition)
        place = whole.labels.positions_of(links.labels.nodes)
        edges = Edges.of_one_kind(links)
        community_of = of_whole[whole.positions(place[links.tails], place[links.heads])]
    else:
        keyed = (
            KeyedPartition.of_table(given) if partition is None else KeyedPartition.of(partition)
        )
        whole_graph, ids = G, keyed.ids
        while hasattr(getattr(whole_graph, "_adj", None), "NODE_OK"):
            whole_graph = whole_graph._graph
        edges, community_of = keyed.read(G, weight, relation, is_whole=whole_graph is G)
        all_edges, of_whole = (
            (edges, community_of)
            if whole_graph is G
            else keyed.read(whole_graph, None, None, is_whole=True)
        )
        whole = all_edges.links
    sizes = np.bincount(of_whole[of_whole >= 0], minlength=len(ids))
    return (
        edges,
        community_of,
        Key(whole_graph, _held(whole, of_whole, len(ids)), ids, sizes, "links", weight),
    )


def _held(links: Links, community_of: Ints, count: int) -> Matrix:
    is_held = community_of >= 0
    return links.reweighted(np.ones(len(links))).only(is_held).held_by(community_of[is_held], count)


def _whole(G: Any, links: Links, groups: Flattened, *, are_links: bool) -> Any:
    """Return `G`, or the graph that it is a subgraph of, if the communities reach beyond it."""
    while hasattr(getattr(G, "_adj", None), "NODE_OK") and hasattr(G, "_graph"):
        if are_links:
            fits = len(groups.members) <= len(links)
        else:
            fits = all(member in G for member in groups.members)
        if fits:
            break
        G = G._graph
        links = as_links(G, None, directed=True) if are_links else links
    return G


def _widths_of_links(arcs: Links, links: Links, width: Sizes) -> Floats:
    """Give each line the larger of the widths of its two directions."""
    link_of_arc, widths = links.positions(arcs.tails, arcs.heads), np.zeros(len(links))
    np.maximum.at(widths, link_of_arc, read_sizes("width", width, 0, len(link_of_arc)))
    return widths

"""A graph with its link communities, or with its overlapping communities."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.arrays import Floats, Groups, Ints, Node, Seed, sums_by
from nx_linkcomm.core.checks import check_flag, check_number, import_extra
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.groups import flatten, known_positions, read_link_partition
from nx_linkcomm.core.links import Links, as_links
from nx_linkcomm.core.randomness import generator
from nx_linkcomm.drawing.layout import community_layout
from nx_linkcomm.drawing.palette import NEUTRAL, community_colors
from nx_linkcomm.measures.memberships import link_communities, read_memberships

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_INK = "#26262b"


@dispatchable
def draw_link_communities(
    G: nx.Graph | Graph,
    link_partition: Groups,
    *,
    pos: Mapping[Node, Any] | None = None,
    ax: "Axes | None" = None,
    with_labels: bool = False,
    labels: Mapping[Node, Any] | None = None,
    node_size: float | None = None,
    width: float | None = None,
    font_size: float = 8,
    colors: Any = None,
    seed: Seed = 0,
) -> "Axes":
    """Draw `G` with each link in the colour of its community.

    A node has the colour of its links, or is white where communities meet. A community of one
    link is grey.

    Parameters
    ----------
    G : graph
        An undirected graph.
    link_partition : iterable of collections of edges
    pos : dict, optional
        ``{node: (x, y)}``. By default, a layout that keeps communities together.
    ax : matplotlib.axes.Axes, optional
        By default, the current axes.
    with_labels : bool
        Whether to write each node's name.
    labels : dict, optional
        ``{node: text}``, for other names or for some nodes only.
    node_size, width, font_size : float, optional
        In points (squared for nodes), as in `networkx.draw`. The first two suit the graph's size
        by default.
    colors : list of colours, optional
        One for each community.
    seed : int, random generator or None
        For the layout.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import nx_linkcomm
    >>> G = nx.karate_club_graph()
    >>> ax = nx_linkcomm.draw_link_communities(G, nx.community.leiden_link_partition(G, seed=1))
    """
    links, partition = as_links(G, None), flatten(link_partition, "link_partition")
    community_of = read_link_partition(links, partition)
    palette = community_colors(
        np.bincount(community_of, minlength=partition.group_count) > 1, colors
    )
    held = links.held_by(community_of, partition.group_count)
    canvas = _Canvas(links, held, pos, ax, node_size, width, seed)
    canvas.draw_links(palette[community_of], np.full(len(links), 1.5), np.full(len(links), 0.9))
    rows = algebra.to_rows(held)
    is_between = rows.lengths()[:, None] > 1
    canvas.ax.scatter(
        *canvas.points.T,
        s=canvas.node_size * 0.5,
        c=np.where(is_between, 1.0, palette[rows.largest_columns()]),
        edgecolors=np.where(is_between, 0.15, np.ones(3)),
        linewidths=canvas.outline,
        zorder=3,
    )
    return canvas.finish(with_labels, labels, font_size, canvas.node_size * 0.5)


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
    node_size: float | None = None,
    width: float | None = None,
    font_size: float = 8,
    colors: Any = None,
    seed: Seed = 0,
) -> "Axes":
    """Draw `G` with each node as a pie of its communities.

    Slices are equal, or follow the values if the communities are dicts, as from
    `membership_strengths`. Links between communities, and nodes that are alone, are grey. With
    `shade`, a tinted region lies behind each community. The other arguments are those of
    `draw_link_communities`.

    Examples
    --------
    >>> import nx_linkcomm
    >>> G = nx.les_miserables_graph()
    >>> communities = nx.community.overlapping_communities(G, seed=1)
    >>> ax = nx_linkcomm.draw_overlapping_communities(G, communities, shade=True)
    """
    links = as_links(G, None)
    members = algebra.positive_part(read_memberships(links.labels, flatten(communities)))
    is_group = algebra.column_sums(algebra.pattern(members)) > 1
    palette, shade = community_colors(is_group, colors), check_flag("shade", shade)
    canvas = _Canvas(links, members, pos, ax, node_size, width, seed)
    if shade:
        canvas.draw_regions(members, palette, is_group)
    community_of = link_communities(links, members)
    is_inside = community_of >= 0
    stray_alpha = min(0.7, max(0.2, 150 / max(int((~is_inside).sum()), 1)))
    canvas.draw_links(
        palette[community_of], np.where(is_inside, 1, 0.7), np.where(is_inside, 0.55, stray_alpha)
    )
    canvas.draw_pies(members, palette)
    return canvas.finish(with_labels, labels, font_size, canvas.node_size)


class _Canvas:
    """Axes, positions and sizes. Each layer is one collection, so large graphs draw fast."""

    def __init__(
        self,
        links: Links,
        members: Matrix,
        pos: Mapping[Node, Any] | None,
        ax: Any,
        node_size: float | None,
        width: float | None,
        seed: Seed,
    ) -> None:
        self._collections = import_extra("matplotlib.collections", "draw")
        self._links, count = links, max(links.node_count, 1)
        fitting_size, fitting_width = min(200, 3500 / count**0.8), min(1.3, 6 / count**0.4)
        self.node_size = check_number("node_size", fitting_size if node_size is None else node_size)
        self._width = check_number("width", fitting_width if width is None else width)
        self.outline = min(1.0, math.sqrt(self.node_size) / 11)
        self.points = (
            community_layout(links, members, generator(seed))
            if pos is None
            else _points(links, pos)
        )
        self.ax = import_extra("matplotlib.pyplot", "draw").gca() if ax is None else ax

    def draw_links(self, colors: Floats, widths: Floats, alphas: Floats) -> None:
        ends = np.column_stack([self._links.tails, self._links.heads])
        order = np.argsort((colors != NEUTRAL).any(axis=1), kind="stable")  # Grey goes underneath.
        self.ax.add_collection(
            self._collections.LineCollection(
                self.points[ends[order]],
                colors=np.column_stack([colors, alphas])[order],
                linewidths=self._width * widths[order],
                capstyle="round",
                zorder=2,
            )
        )

    def draw_pies(self, members: Matrix, palette: Floats) -> None:
        from matplotlib.path import Path
        from matplotlib.transforms import IdentityTransform

        rows = algebra.to_rows(members)
        is_pie = rows.lengths() > 1
        sizes = self.node_size * np.where(is_pie, 1.6, 1)
        self.ax.scatter(
            *self.points.T,
            s=sizes,
            c=palette[rows.largest_columns()],
            edgecolors="white",
            linewidths=self.outline,
            zorder=3,
        )
        rows = rows.only(np.repeat(is_pie, rows.lengths()))
        nodes = rows.row_of_entries()
        angles = 360 * rows.values / sums_by(nodes, rows.values)[nodes]
        wedges = [
            Path(wedge.vertices / 2, wedge.codes)
            for wedge in map(Path.wedge, 90 + np.cumsum(angles) - angles, 90 + np.cumsum(angles))
        ]
        self.ax.add_collection(
            self._collections.PathCollection(
                wedges,
                sizes[nodes],
                offsets=self.points[nodes],
                offset_transform=self.ax.transData,
                transform=IdentityTransform(),
                facecolors=palette[rows.columns],
                linewidths=0,
                zorder=4,
            ),
            autolim=False,
        )
        self.ax.scatter(
            *self.points[is_pie].T,
            s=sizes[is_pie],
            facecolors="none",
            edgecolors=_INK,
            linewidths=self.outline,
            zorder=5,
        )

    def draw_regions(self, members: Matrix, palette: Floats, is_group: Ints) -> None:
        from scipy.spatial import ConvexHull

        if not is_group.any():
            return
        radius = (np.ptp(self.points, axis=0).max() or 1) * min(
            0.045, 0.28 / math.sqrt(len(self.points))
        )
        turns = np.linspace(0, 2 * np.pi, 36, endpoint=False)
        circle = radius * np.column_stack([np.cos(turns), np.sin(turns)])
        rows, outlines = algebra.to_rows(algebra.transposed(members)), []
        for community in np.flatnonzero(is_group):
            inside = self.points[rows.columns[rows.starts[community] : rows.starts[community + 1]]]
            padded = (inside[:, None] + circle).reshape(-1, 2)
            outlines.append(padded[ConvexHull(padded).vertices])
        tints = palette[:-1][is_group]
        self.ax.add_collection(
            self._collections.PolyCollection(
                outlines,
                facecolors=np.insert(tints, 3, 0.12, axis=1),
                edgecolors=np.insert(tints, 3, 0.4, axis=1),
                linewidths=0.6,
                zorder=1,
            )
        )

    def finish(
        self,
        with_labels: bool,
        labels: Mapping[Node, Any] | None,
        font_size: float,
        node_size: float,
    ) -> Any:
        from matplotlib.patheffects import withStroke

        names = self._links.labels
        if labels is None:
            labels = (
                dict(zip(names.nodes, names.nodes))
                if check_flag("with_labels", with_labels)
                else {}
            )
        halo = [withStroke(linewidth=2, foreground="white")]
        for position, text in zip(known_positions(names, list(labels)), labels.values()):
            self.ax.annotate(
                str(text),
                self.points[position],
                (0, 0.65 * math.sqrt(node_size) + 1),
                textcoords="offset points",
                ha="center",
                va="bottom",
                fontsize=font_size,
                color=_INK,
                path_effects=halo,
                zorder=6,
            )
        self.ax.margins(0.05)
        self.ax.autoscale_view()
        self.ax.set_axis_off()
        return self.ax


def _points(links: Links, pos: Mapping[Node, Any]) -> Floats:
    for node in links.labels.nodes:
        if node not in pos:
            raise nx.NetworkXError(f"node {node!r} has no position in pos")
    points = np.array([pos[node] for node in links.labels.nodes], float)
    if len(points) and (points.shape[1:] != (2,) or not np.isfinite(points).all()):
        raise ValueError("each position in pos must be two finite numbers")
    return points.reshape(-1, 2)

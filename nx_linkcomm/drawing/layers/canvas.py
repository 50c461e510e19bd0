"""The layers of a picture of a graph: regions, links, pies and names."""

import math
from collections.abc import Collection, Mapping, Set
from typing import Any

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.groups import known_positions
from nx_linkcomm.core.links import Links
from nx_linkcomm.core.types import Node, Seed
from nx_linkcomm.drawing.layers.arrows import draw_arrowheads
from nx_linkcomm.drawing.layers.lines import DASHES, NEGATIVE, fanned
from nx_linkcomm.drawing.layout.method import arrange, is_free
from nx_linkcomm.drawing.palette import INK, NEUTRAL
from nx_linkcomm.drawing.placement import Marks, busy_sides
from nx_linkcomm.drawing.signs import Signs
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, sums_by
from nx_linkcomm.runtime.checks import check_flag, check_number, import_extra
from nx_linkcomm.runtime.randomness import generator

#: One size for all, one for each, or None for a fitting one.
Sizes = float | Collection[float] | None
#: In square points: what the nodes in several communities take together, and each one's limits.
_OVERLAP_AREA, _OVERLAP_SIZES = 6000, (9, 36)


class Canvas:
    """Axes, positions and sizes. Each layer is one collection, so large graphs draw fast."""

    def __init__(
        self,
        links: Links,
        signs: Signs,
        members: Matrix,
        pos: Mapping[Node, Any] | None,
        ax: Any,
        node_size: Sizes,
        width: Sizes,
        seed: Seed,
    ) -> None:
        self._collections = import_extra("matplotlib.collections", "draw")
        self._signs = signs
        self._links, count = links, max(links.node_count, 1)
        fitting_size, fitting_width = min(200, 3500 / count**0.8), min(1.3, 6 / count**0.4)
        self.node_sizes = read_sizes("node_size", node_size, fitting_size, links.node_count)
        self._widths = read_sizes("width", width, fitting_width, len(links))
        self._is_overlap = algebra.to_rows(members).lengths() > 1
        self.outline = min(1.0, math.sqrt(self.node_sizes.sum() / count) / 11)
        # However many nodes there are, those in several communities stay large enough to see.
        overlap_size = np.clip(_OVERLAP_AREA / max(self._is_overlap.sum(), 1), *_OVERLAP_SIZES)
        self._least_overlap_size = overlap_size if node_size is None else 0
        self.points = (
            arrange(signs.ties(links).either_way(), members, generator(seed)).points
            if pos is None
            else _points(links, pos)
        )
        self.is_in_discs = pos is None and not is_free(links)
        self.ax = import_extra("matplotlib.pyplot", "draw").gca() if ax is None else ax

    def veil(self) -> Floats:
        """Return a factor for each link's opacity. Long links would hide the discs they cross."""
        if not self.is_in_discs:
            return np.ones(len(self._links))
        lengths = np.hypot(*(self.points[self._links.tails] - self.points[self._links.heads]).T)
        ink = lengths.sum() * np.clip(lengths, 0.05, 0.5)
        return np.clip(150 / np.maximum(ink, 1e-9), 0.06, 1)

    def draw_links(self, colors: Floats, widths: Floats, alphas: Floats) -> None:
        tails, heads = self._links.tails, self._links.heads
        ends = self.points[np.column_stack([tails, heads])]
        # Opposite links share a line. Each takes the half at its head.
        back = self._links.positions(heads, tails)
        is_returned = (back >= 0) & (back != np.arange(len(back)))
        ends[is_returned, 0] = ends[is_returned].mean(axis=1)
        is_negative = self._signs.are_negative(self._links)
        self._draw_lines(ends, is_negative, colors, self._widths * widths, alphas)

    def draw_edges(
        self, edges: Links, colors: Floats, styles: Ints, width: Sizes, node_sizes: Floats | None
    ) -> None:
        """Draw links of which a pair may have several, each on a curve of its own.

        `styles` are places in `DASHES`. With `node_sizes`, the links get arrowheads.
        """
        widths = read_sizes("width", width, 1.2 * self._widths.max(initial=0), len(edges))
        alphas = 0.9 * self.veil()[self._links.positions(edges.tails, edges.heads)]
        alphas[(colors == NEUTRAL).all(axis=1)] /= 2
        curves = fanned(edges, self.points)
        for style in np.unique(styles):
            columns = curves, edges.weights < 0, colors, widths, alphas
            self._draw_lines(*(column[styles == style] for column in columns), dashes=DASHES[style])
        if node_sizes is not None:
            gaps = np.sqrt(node_sizes[edges.heads]) / 2
            lengths = np.where(widths > 0, 3.5 + 3 * widths, 0)
            draw_arrowheads(self.ax, curves[:, [-3, -1]], gaps, lengths, colors)

    def _draw_lines(
        self,
        paths: Floats,
        is_negative: Array,
        colors: Floats,
        widths: Floats,
        alphas: Floats,
        *,
        dashes: Any = "solid",
    ) -> None:
        if is_negative.any():
            self.ax.add_collection(
                self._collections.LineCollection(
                    paths[is_negative],
                    colors=NEGATIVE,
                    linewidths=widths[is_negative] / 2,
                    zorder=1.5,
                )
            )
        order = np.argsort((colors != NEUTRAL).any(axis=1), kind="stable")  # Grey goes underneath.
        order = order[~is_negative[order]]
        self.ax.add_collection(
            self._collections.LineCollection(
                paths[order],
                colors=np.column_stack([colors, alphas])[order],
                linewidths=widths[order],
                linestyles=[dashes],
                capstyle="round",
                zorder=2,
            )
        )

    def draw_arrows(self, arcs: Links, colors: Floats, node_sizes: Floats) -> None:
        """Put a head on each of `arcs`, in the colour of the link that it lies on."""
        lines = self._links.positions(arcs.tails, arcs.heads)
        widths = self._widths[lines]
        draw_arrowheads(
            self.ax,
            self.points[np.column_stack([arcs.tails, arcs.heads])],
            np.sqrt(node_sizes[arcs.heads]) / 2,
            np.where(widths > 0, 3.5 + 3.5 * widths, 0),
            colors[lines],
        )

    def enlarged(self, sizes: Floats) -> Floats:
        return np.maximum(sizes, self._is_overlap * self._least_overlap_size)

    def draw_pies(self, members: Matrix, palette: Floats) -> Floats:
        """Return the size that each node was given."""
        from matplotlib.path import Path
        from matplotlib.transforms import IdentityTransform

        rows = algebra.to_rows(members)
        is_pie = rows.lengths() > 1
        sizes = self.enlarged(self.node_sizes * np.where(is_pie, 1.6, 1))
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
        starts = (90 + np.cumsum(angles) - angles).round(3) % 360
        spans = list(zip(starts.tolist(), (starts + angles).tolist()))
        shapes = {span: Path.wedge(*span) for span in set(spans)}
        shapes = {span: Path(wedge.vertices / 2, wedge.codes) for span, wedge in shapes.items()}
        wedges = [shapes[span] for span in spans]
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
            edgecolors=INK,
            linewidths=2 * max(self.outline, 0.35),
            zorder=3.5,  # Under the pies, or a heap of them would be all rims.
        )
        return sizes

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
        node_sizes: Floats,
    ) -> Any:
        self.ax.margins(0.05)
        self.ax.autoscale_view()
        if self.is_in_discs:
            self.ax.set_aspect("equal", "datalim")
        self.ax.set_axis_off()
        names, texts = self._links.labels, dict[int, str]()
        if labels is not None:
            if not hasattr(labels, "items"):
                raise TypeError(f"labels must be a dict from node to text; got {labels!r}")
            labels = dict(labels.items())  # A pandas Series would list its values.
            positions = known_positions(names, list(labels)).tolist()
            texts = dict(zip(positions, map(str, labels.values())))
        elif check_flag("with_labels", with_labels):
            texts = dict(enumerate(map(str, names.nodes)))
        if texts:
            from nx_linkcomm.drawing.lettering import Lettering

            degrees = self._links.degrees
            texts = dict(sorted(texts.items(), key=lambda item: -degrees[item[0]]))
            sides = busy_sides(self.points, self._links.tails, self._links.heads)
            marks = Marks(self.points, np.sqrt(node_sizes) / 2, sides, self._is_overlap)
            Lettering(self.ax, marks, texts, font_size, may_be_math=labels is not None)
        return self.ax


def _points(links: Links, pos: Mapping[Node, Any]) -> Floats:
    for node in links.labels.nodes:
        if node not in pos:
            raise nx.NetworkXError(f"node {node!r} has no position in pos")
    points = np.array([pos[node] for node in links.labels.nodes], float)
    if len(points) and (points.shape[1:] != (2,) or not np.isfinite(points).all()):
        raise ValueError("each position in pos must be two finite numbers")
    return points.reshape(-1, 2)


def read_sizes(name: str, given: Sizes, fitting: float, count: int) -> Floats:
    if not isinstance(given, Collection) or isinstance(given, str | Mapping | Set):
        return np.full(count, check_number(name, fitting if given is None else given))
    if len(given) != count:
        raise ValueError(f"{name} must be one number or {count} of them; got {len(given)}")
    return np.array([check_number(name, size) for size in given])

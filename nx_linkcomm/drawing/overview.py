"""A picture with one disc for each community."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.types import Groups, Seed, Weight
from nx_linkcomm.drawing.layers.arrows import wants_arrows
from nx_linkcomm.drawing.layers.legend import titles_of
from nx_linkcomm.drawing.layers.text import read_names
from nx_linkcomm.drawing.layers.ties import Ties
from nx_linkcomm.drawing.layout.even import disc_layout
from nx_linkcomm.drawing.palette import INK, community_colors
from nx_linkcomm.drawing.placement import Marks, busy_sides
from nx_linkcomm.export.overview import Overview
from nx_linkcomm.runtime.arrays import Ints
from nx_linkcomm.runtime.checks import check_flag, check_integer, import_extra
from nx_linkcomm.runtime.randomness import generator

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dispatchable
def draw_community_graph(
    G: nx.Graph | Graph,
    communities: Groups,
    *,
    weight: Weight = "weight",
    max_communities: int = 30,
    ax: "Axes | None" = None,
    with_labels: bool = True,
    labels: Mapping[Any, Any] | None = None,
    font_size: float = 8,
    colors: Any = None,
    arrows: bool | None = None,
    seed: Seed = 0,
    attributes: Any = None,
    signed: bool = False,
) -> "Axes":
    """Draw an overview with a disc for each community, whose area shows its size.

    A dark line joins communities that share members, and a pale one those that have only links
    between them; the more, the wider. Each community keeps its two strongest dark lines and its
    strongest pale one; `community_graph` has them all. A caption says what is shown.

    Parameters
    ----------
    G : graph
        Any graph.
    communities : iterable of collections of nodes, or a dict of sets
    weight : str or None
        The edge attribute that holds the weights; None makes every weight 1.
    signed : bool
        Whether negative weights are allowed. Such links tie nothing together, and are left out.
    max_communities : int
        Of more communities than this, only the largest are drawn.
    with_labels : bool
        Whether to write each community's id and its name, as they are in
        `community_table`, with only the first of several members. Where there is no room, the
        smaller communities lose theirs.
    labels : dict, optional
        ``{id of a community: text}``, for other names or for some communities only.
    arrows : bool, optional
        For a directed graph, whether lines show which way most of the links point. A line whose
        lesser direction has at least half the weight of the other gets an arrow at each end.
    ax, font_size, colors, seed, attributes
        As in `draw_link_communities`.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import nx_linkcomm
    >>> G = nx.les_miserables_graph()
    >>> ax = nx_linkcomm.draw_community_graph(G, nx.community.overlapping_communities(G, seed=1))
    """
    collections = import_extra("matplotlib.collections", "draw")
    most, rng = check_integer("max_communities", max_communities, 1), generator(seed)
    whole = Overview.of(G, communities, weight, signed)
    largest = np.argsort(-whole.sizes, kind="stable")[:most]
    shown, with_labels = whole.only(largest), check_flag("with_labels", with_labels)
    if labels is not None:
        labels = read_names("labels", labels, whole.given_ids)
        texts = {at: labels[key] for at, key in enumerate(shown.ids) if key in labels}
    else:
        titles = titles_of(whole, G, attributes, brief=True)
        texts = {at: titles[one] for at, one in enumerate(largest) if with_labels}
    is_colored = np.zeros(len(whole.given_ids), bool)
    is_colored[whole.numbers] = whole.sizes > 1
    palette = community_colors(is_colored, colors, whole.given_ids)[shown.numbers]
    ties = Ties(shown)
    with_arrows = wants_arrows(arrows, shown.directed, len(ties.pairs))

    ax = import_extra("matplotlib.pyplot", "draw").gca() if ax is None else ax
    width, height = ax.bbox.size / np.sqrt(ax.bbox.size.prod())
    centers, radii = disc_layout(shown.sizes, ties.pairs, ties.strengths, width, height, rng)
    ties.draw(ax, centers, radii, with_arrows)
    ax.add_collection(
        collections.EllipseCollection(
            2 * radii,
            2 * radii,
            0,
            units="xy",
            offsets=centers,
            offset_transform=ax.transData,
            facecolors=palette,
            edgecolors="white",
            zorder=3,
        ),
        autolim=False,
    )
    ax.set(xlim=(0, width), ylim=(0, height), aspect="equal")
    ax.set_axis_off()
    caption = _caption(shown.sizes, len(whole.sizes), ties)
    ax.text(
        0.5, -0.02, caption, transform=ax.transAxes, ha="center", va="top", size=font_size, c=INK
    )
    if texts:
        from nx_linkcomm.drawing.lettering import Lettering

        marks = Marks(
            centers, radii, busy_sides(centers, *ties.pairs.T), np.zeros(len(radii), bool)
        )
        Lettering(ax, marks, texts, font_size, solid=True, may_be_math=labels is not None)
    return ax


def _caption(sizes: Ints, total: int, ties: Ties) -> str:
    if not total:
        return "No communities"
    count = f"{total:,} communit{'y' if total == 1 else 'ies'}"
    count = count if len(sizes) == total else f"The {len(sizes):,} largest of {count}"
    span = " to ".join(f"{size:,}" for size in sorted({sizes.min(), sizes.max()}))
    kinds = {"Dark: shared members.": ties.is_shared, "Pale: links only.": ~ties.is_shared}
    key = " ".join(text for text, lines in kinds.items() if lines.any())
    key += " Only the strongest are drawn." if ties.is_pruned else ""
    return f"{count}, of size {span}.\n{key}".strip()

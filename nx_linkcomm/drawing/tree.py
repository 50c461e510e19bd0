"""A tree of communities as an icicle."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.trees import ROOT
from nx_linkcomm.drawing.layers.text import read_names
from nx_linkcomm.drawing.layout.method import from_the_top
from nx_linkcomm.drawing.palette import INK, NEUTRAL, community_colors
from nx_linkcomm.runtime.checks import check_flag, import_extra

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dispatchable
def draw_tree(
    tree: nx.DiGraph,
    *,
    ax: "Axes | None" = None,
    with_labels: bool = True,
    labels: Mapping[int, Any] | None = None,
    font_size: float = 8,
    colors: Any = None,
) -> "Axes":
    """Draw a tree of communities as an icicle: each is a box, right below its parent.

    A box's width shows its number of members. Where siblings overlap, their boxes are narrowed
    alike to fit under the parent. A box is paler the less stable its community is, and underlined
    if that is in the default result.

    Parameters
    ----------
    tree : networkx.DiGraph
        A tree of communities.
    with_labels : bool
        Whether to write each community's id and size, in the boxes that have room.
    labels : dict, optional
        ``{id: text}``, to write in place of those ids.
    colors : optional
        As in `draw_link_communities`, for the root's children, largest first. Those below them
        inherit their colours.
    ax, font_size
        As in `draw_link_communities`.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import nx_linkcomm
    >>> tree = nx.DiGraph([(0, 1), (0, 2)])
    >>> for key, members in enumerate(["abcde", "abc", "cde"]):
    ...     tree.add_node(key, members=set(members), depth=min(key, 1), stability=1.0)
    >>> ax = nx_linkcomm.draw_tree(tree)
    """
    collections = import_extra("matplotlib.collections", "draw")
    order, with_labels = from_the_top(tree), check_flag("with_labels", with_labels)
    names = {ROOT: "All"} | ({} if labels is None else read_names("labels", labels, order))
    data = [tree.nodes[key] for key in order]
    spans, top_of = _spans(tree, order)
    tops = [key for key in order if tree.nodes[key]["depth"] == 1]
    is_group = np.array([len(tree.nodes[key]["members"]) > 1 for key in tops], bool)
    palette = community_colors(is_group, _by_place(colors, tops))
    color_of = dict(zip(tops, palette)) | {ROOT: np.array(NEUTRAL)}
    strengths = 0.35 + 0.65 * np.array([[float(one["stability"])] for one in data])
    fills = 1 - strengths * (1 - np.array([color_of[top_of[key]] for key in order]))
    lefts, rights = np.array([spans[key] for key in order]).T
    depths = np.array([one["depth"] for one in data], float)
    corners = np.array([lefts, depths - 0.45, rights, depths + 0.45]).T

    ax = import_extra("matplotlib.pyplot", "draw").gca() if ax is None else ax
    rims = np.clip(150 * (rights - lefts) / max(rights[0], 1), 0, 0.8)  # Slivers keep their colour.
    boxes = corners[:, [[0, 1], [2, 1], [2, 3], [0, 3]]]
    ax.add_collection(
        collections.PolyCollection(boxes, facecolors=fills, edgecolors="white", linewidths=rims)
    )
    is_default = np.array([bool(one.get("is_default")) for one in data])
    inset = 0.06 * (rights - lefts)[:, None, None] * [[-1, 0], [1, 0]]
    ax.add_collection(
        collections.LineCollection((boxes[:, 2:] + inset)[is_default], colors=INK, linewidths=2)
    )
    notes = ["Width: members."]
    notes += ["Paler: less stable."] * bool(strengths.min() < 1)
    notes += ["Underlined: in the default result."] * bool(is_default.any())
    ax.set(xlim=(0, max(rights[0], 1)), ylim=(depths.max() + 0.5, -0.5), xticks=[])
    ax.set_yticks(range(int(depths.max()) + 1))
    ax.set_xlabel(" ".join(notes), size=font_size, color=INK)
    ax.set_ylabel("Depth", size=font_size, color=INK)
    ax.tick_params(length=0, labelsize=font_size)
    ax.spines[:].set_visible(False)
    if with_labels:
        from nx_linkcomm.drawing.layers.captions import Captions

        texts = [
            f"{names.get(key, f'#{key}')}\n{len(one['members']):,}" for key, one in zip(order, data)
        ]
        Captions(ax, corners, texts, fills, font_size)
    return ax


def _spans(
    tree: nx.DiGraph, order: list[int]
) -> tuple[dict[int, tuple[float, float]], dict[int, int]]:
    """Return where each box starts and ends, and the child of the root that it lies under."""
    sizes = {key: len(members) for key, members in tree.nodes(data="members")}
    spans, top_of = {ROOT: (0.0, float(sizes[ROOT]))}, {ROOT: ROOT}
    for parent in order:
        children = sorted(tree.succ[parent], key=lambda key: (-sizes[key], key))
        left, right = spans[parent]
        covered = len(set().union(*(tree.nodes[child]["members"] for child in children)))
        total = sizes[parent] * sum(map(sizes.__getitem__, children))
        scale = (right - left) * covered / max(total, 1)
        for child in children:
            spans[child] = left, left + scale * sizes[child]
            left, top_of[child] = spans[child][1], child if parent == ROOT else top_of[parent]
    return spans, top_of


def _by_place(colors: Any, keys: list[int]) -> Any:
    return [colors.get(key, NEUTRAL) for key in keys] if isinstance(colors, Mapping) else colors

"""The link dendrogram, with its partition density and its cut."""

from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

from nx_linkcomm.core import results
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.links import as_links
from nx_linkcomm.core.types import Weight
from nx_linkcomm.drawing.palette import INK, community_colors
from nx_linkcomm.engines import dendrogram
from nx_linkcomm.links.hierarchical.method import LinkTree, check_cut
from nx_linkcomm.runtime.arrays import Floats, Ints
from nx_linkcomm.runtime.checks import check_flag, import_extra
from nx_linkcomm.runtime.compiling.kernels import kernel

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LEAF_LEVEL = 1.04  # A little past 1, so that identical links still show as branches.
_SIDE_WIDTH = 0.2


@dispatchable
def draw_link_dendrogram(
    G: nx.Graph | Graph,
    *,
    weight: Weight = "weight",
    threshold: float | None = None,
    cut: str = "level",
    ax: "Axes | None" = None,
    with_labels: bool = False,
    font_size: float = 7,
    colors: Any = None,
) -> "Axes":
    """Draw the dendrogram of the links of `G`, beside the partition density at each level.

    `weight`, `threshold` and `cut` are those of `hierarchical_link_partition`. Its communities
    get the colours that `draw_link_communities` gives them, whose other arguments this takes. A
    dashed line marks a level cut, and a dot the top of each community of an adaptive one. If
    there is no room to name every link, every second, third, ... one is named.

    Examples
    --------
    >>> import nx_linkcomm
    >>> ax = nx_linkcomm.draw_link_dendrogram(nx.karate_club_graph(), weight=None)
    """
    collections = import_extra("matplotlib.collections", "draw")
    threshold, links = check_cut(threshold, cut), as_links(G, weight)
    link_tree = LinkTree(links, False)
    tree, count = link_tree.tree, len(links)
    community_of = results.in_result_order(link_tree.cut(threshold, cut))
    sizes = np.bincount(community_of)
    palette = community_colors(sizes > 1, colors)

    starts = dendrogram.cluster_starts(tree)
    in_leaf_order = np.argsort(starts[:count])
    # A cluster is within a community if that has its first and its last leaf.
    first, last = (
        community_of[in_leaf_order[place]] for place in (starts, starts + tree.sizes - 1)
    )
    community_of_cluster = np.where(first == last, first, -1)
    across = starts.astype(float)
    _center_merges(tree.children, across)
    levels = np.append(np.full(count, _LEAF_LEVEL), link_tree.similarities)

    ax = import_extra("matplotlib.pyplot", "draw").gca() if ax is None else ax
    ax.add_collection(
        collections.LineCollection(
            _brackets(tree.children, across, levels, link_tree.similarities),
            colors=palette[community_of_cluster[count:]],
            linewidths=min(1.6, 0.25 + 12 / max(count, 1) ** 0.5),
        )
    )
    ax.set(
        xlim=(-1, (count + 1) / (0.98 - _SIDE_WIDTH)),
        ylim=(_LEAF_LEVEL, -0.03),
        ylabel="Similarity",
        xticks=[],
    )
    if check_flag("with_labels", with_labels):
        names = [f"{u} \N{EN DASH} {v}" for u, v in links.named(in_leaf_order)]
        _name_leaves(ax, names, font_size)
    ax.spines[["top", "right", "bottom"]].set_visible(False)

    side = _draw_densities(ax, *link_tree.levels())
    if cut == "adaptive":
        tops = np.flatnonzero(
            (community_of_cluster >= 0) & (tree.sizes == sizes[first]) & (tree.sizes > 1)
        )
        ax.scatter(
            across[tops],
            levels[tops],
            s=14,
            c=palette[first[tops]],
            edgecolors=INK,
            linewidths=0.6,
            zorder=3,
        )
    else:
        level = link_tree.best_threshold() if threshold is None else threshold
        for axes in (ax, side):
            axes.axhline(level, color=INK, linestyle=(0, (4, 3)), linewidth=0.8, zorder=0)
    return ax


def _name_leaves(ax: Any, names: list[str], font_size: float) -> None:
    from matplotlib.font_manager import FontProperties

    from nx_linkcomm.drawing.lettering import SpacedTicks

    ticks = SpacedTicks(names, FontProperties(size=font_size).get_size_in_points())
    ax.xaxis.set_major_locator(ticks)
    ax.xaxis.set_major_formatter(ticks.name_at)
    ax.tick_params(axis="x", length=0, labelrotation=90, labelsize=font_size)


@kernel
def _center_merges(children: Ints, across: Floats) -> None:
    leaf_count = len(across) - len(children)
    for merge in range(len(children)):
        across[leaf_count + merge] = (across[children[merge, 0]] + across[children[merge, 1]]) / 2


def _brackets(children: Ints, across: Floats, levels: Floats, merge_levels: Floats) -> Floats:
    heights = np.column_stack(
        [levels[children[:, 0]], merge_levels, merge_levels, levels[children[:, 1]]]
    )
    return np.stack([np.repeat(across[children], 2, axis=1), heights], axis=2)


def _draw_densities(ax: Any, similarities: Floats, densities: Floats) -> Any:
    # Inside the given axes, so that every layout engine leaves room for it.
    side = ax.inset_axes((1 - _SIDE_WIDTH, 0, _SIDE_WIDTH, 1), sharey=ax)
    edges, values = np.concatenate([[_LEAF_LEVEL], similarities, [0]]), np.append(0, densities)
    side.stairs(values, edges, orientation="horizontal", fill=True, color="#dfe3ea")
    side.stairs(values, edges, orientation="horizontal", baseline=None, color=INK, linewidth=1)
    side.set(xlabel="Partition density", xlim=(0, 1.1 * values.max() or 1), ylim=ax.get_ylim())
    side.tick_params(labelleft=False, left=False)
    side.spines[["top", "right"]].set_visible(False)
    return side

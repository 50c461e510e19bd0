"""Arrowheads, for pictures with few enough links to read them."""

from typing import Any

from nx_linkcomm.runtime.arrays import Floats
from nx_linkcomm.runtime.checks import check_flag, import_extra

#: With more links than this, arrowheads run together into blots.
_MOST_ARROWS = 300


def wants_arrows(arrows: bool | None, directed: bool, link_count: int) -> bool:
    wanted = link_count <= _MOST_ARROWS if arrows is None else check_flag("arrows", arrows)
    return wanted and directed


def draw_arrowheads(ax: Any, ends: Floats, gaps: Floats, lengths: Floats, colors: Floats) -> None:
    """Put a head on each line, given by its two `ends`, `gaps` points before the second."""
    patches = import_extra("matplotlib.patches", "draw")
    style = patches.ArrowStyle("-|>", head_length=1, head_width=0.36)
    for (tail, head), gap, length, color in zip(ends, gaps, lengths, colors):
        if length and (tail != head).any():
            ax.add_artist(
                patches.FancyArrowPatch(
                    tail,
                    head,
                    arrowstyle=style,
                    mutation_scale=length,
                    shrinkA=0,
                    shrinkB=gap,
                    color=color,
                    linewidth=0,
                    in_layout=False,
                    zorder=2.5,
                )
            )

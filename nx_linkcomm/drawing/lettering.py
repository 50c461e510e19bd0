"""Labels that keep apart at any size of the figure. Importing this needs matplotlib."""

import math
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import LineCollection
from matplotlib.patheffects import withStroke
from matplotlib.ticker import Locator
from matplotlib.transforms import Affine2D

from nx_linkcomm.drawing.layers.text import text_style, without_math
from nx_linkcomm.drawing.palette import INK
from nx_linkcomm.drawing.placement import Marks, Page


class Lettering(Artist):
    """Writes labels, and arranges them anew whenever the axes are resized or zoomed.

    `texts` maps a node's position to its label, most important first. The centres of `marks` are in
    the units of the data. Their radii are in points, or in those units too for `solid` nodes.
    Labels without room are made invisible.
    """

    zorder = 5.5  # It must be drawn before the labels that it moves.

    def __init__(
        self,
        ax: Any,
        marks: Marks,
        texts: dict[int, str],
        font_size: Any,
        *,
        solid: bool = False,
        may_be_math: bool = False,
    ) -> None:
        super().__init__()
        self._marks, self._solid = marks, solid
        backing: dict[str, Any] = (
            {"bbox": {"boxstyle": "round,pad=0.12,rounding_size=0.3", "fc": "#ffffffe6", "lw": 0}}
            if solid
            else {"path_effects": [withStroke(linewidth=2, foreground="white")]}
        )
        self._labels = {
            position: ax.annotate(
                text,
                marks.centers[position],
                (0, 0),
                textcoords="offset points",
                ha="center",
                va="center",
                fontsize=font_size,
                color=INK,
                **text_style(text, may_be_math),
                in_layout=False,
                zorder=6,
                **backing,
            )
            for position, text in texts.items()
        }
        self._leaders = LineCollection([], colors=INK, linewidths=0.5, alpha=0.7)
        self._leaders.set_figure(ax.figure)
        self._arranged_for: Any = None
        self._without_room: set[int] = set()
        self.set_in_layout(False)
        ax.add_artist(self)
        ax.apply_aspect()
        self._arrange(None)

    def draw(self, renderer: Any) -> None:
        self._arrange(renderer)
        self._leaders.set_transform(Affine2D().translate(*self.axes.bbox.p0))
        self._leaders.draw(renderer)

    def _arrange(self, renderer: Any) -> None:
        ax, pixels = self.axes, self.figure.dpi / 72
        # The user may have removed, hidden or restyled labels since.
        wanted = {
            at: label
            for at, label in self._labels.items()
            if label.axes is ax and (label.get_visible() or at in self._without_room)
        }
        styles = [(label.get_text(), hash(label.get_fontproperties())) for label in wanted.values()]
        view = tuple(ax.bbox.size.round(3)), ax.viewLim.bounds, pixels, styles
        if view == self._arranged_for:
            return
        self._arranged_for, corner = view, ax.bbox.p0
        centers = (ax.transData.transform(self._marks.centers) - corner) / pixels
        radii = self._marks.radii * (
            ax.bbox.width / pixels / abs(ax.viewLim.width) if self._solid else 1
        )
        marks = self._marks._replace(centers=centers, radii=radii)
        page, leaders = Page(ax.bbox.size / pixels, marks, solid=self._solid), []
        for position, label in wanted.items():
            label.set_visible(True)
            extent = label.get_window_extent(renderer).size / pixels
            spot = page.place(position, extent, label.get_fontsize())
            label.set_visible(spot is not None)
            if spot is not None:
                label.xyann = tuple(spot[0] - centers[position])
                leaders += [] if spot[1] is None else [spot[1] * pixels]
        self._without_room = {at for at, label in wanted.items() if not label.get_visible()}
        self._leaders.set_segments(leaders)


class SpacedTicks(Locator):
    """Ticks at 0, 1, 2, ..., or at every so many of those, so that upright labels keep apart."""

    def __init__(self, names: list[str], font_size: float) -> None:
        self._names, self._font_size = names, font_size

    def __call__(self) -> Any:
        ax = self.axis.axes
        points_each = ax.bbox.width * 72 / ax.figure.dpi / abs(ax.viewLim.width)
        return np.arange(0, len(self._names), math.ceil(1.1 * self._font_size / points_each))

    def name_at(self, place: float, _: Any) -> str:
        is_named = 0 <= round(place) < len(self._names)
        return without_math(self._names[round(place)]) if is_named else ""

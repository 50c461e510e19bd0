"""Text inside boxes, shown while it fits. Importing this needs matplotlib."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist

from nx_linkcomm.drawing.layers.text import text_style
from nx_linkcomm.drawing.palette import ink_on
from nx_linkcomm.runtime.arrays import Floats

#: No figure has room for more. The largest boxes get them.
_MOST_CAPTIONS = 400


class Captions(Artist):
    """`boxes` has two opposite corners of each, in the units of the data."""

    zorder = 5.5  # It must be drawn before the texts that it hides.

    def __init__(
        self, ax: Any, boxes: Floats, texts: list[str], fills: Floats, font_size: Any
    ) -> None:
        super().__init__()
        areas = np.abs(boxes[:, 2:] - boxes[:, :2]).prod(axis=1)
        chosen = np.sort(np.argsort(-areas, kind="stable")[:_MOST_CAPTIONS])
        self._boxes = boxes[chosen]
        self._texts = [
            ax.text(
                *(boxes[at, :2] + boxes[at, 2:]) / 2,
                texts[at],
                ha="center",
                va="center",
                size=font_size,
                color=ink_on(fills[at]),
                clip_on=True,
                in_layout=False,
                zorder=6,
                **text_style(texts[at], may_be_math=True),
            )
            for at in chosen
        ]
        self.set_in_layout(False)
        ax.add_artist(self)

    def draw(self, renderer: Any) -> None:
        corners = self.axes.transData.transform(self._boxes.reshape(-1, 2))
        for text, room in zip(self._texts, np.abs(corners[1::2] - corners[::2])):
            if text.axes is None:  # The user has removed it.
                continue
            text.set(visible=True, rotation=0)
            extent = text.get_window_extent(renderer).size + 2
            if not (extent <= room).all():
                text.set(visible=bool((extent[::-1] <= room).all()), rotation=90)

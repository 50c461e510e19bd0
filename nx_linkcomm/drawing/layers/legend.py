"""The list of communities below a picture."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.links import positive_links
from nx_linkcomm.core.types import Weight
from nx_linkcomm.drawing.layers.text import read_names, shortened, text_style
from nx_linkcomm.drawing.palette import INK
from nx_linkcomm.export.overview import Overview
from nx_linkcomm.runtime.arrays import Floats, Ints
from nx_linkcomm.runtime.checks import check_flag, import_extra

#: So many rows fit in the margin that matplotlib leaves below the axes. A layout engine makes room
#: for twice as many.
_ROWS = 3
_MOST_ENTRIES = 12


class Entries(NamedTuple):
    #: By a community's place, the largest first.
    texts: dict[int, str]
    #: How many coloured communities the picture has.
    total: int
    has_overlap: bool
    #: Whether the user wrote the texts. Then all are listed.
    are_given: bool


class Key(NamedTuple):
    """The communities of a whole graph."""

    G: Any
    members: Matrix
    ids: Sequence[Any]
    sizes: Ints
    #: What `sizes` counts.
    unit: str
    weight: Weight

    def entries(self, shown: Matrix, legend: Any, attributes: Any) -> Entries:
        """`shown` has the rows of `members` that are in the picture."""
        shown = algebra.pattern(shown)
        present = algebra.column_sums(shown) * (self.sizes > 1)
        has_overlap = bool((algebra.row_sums(shown) > 1).any())
        order = np.argsort(-present, kind="stable")[: np.count_nonzero(present)].tolist()
        if hasattr(legend, "keys"):
            names = read_names("legend", legend, self.ids)
            texts = {at: names[self.ids[at]] for at in order if self.ids[at] in names}
        elif check_flag("legend", legend):
            whole = self._overview()
            titles = dict(zip(whole.numbers.tolist(), titles_of(whole, self.G, attributes)))
            units = [f" {self.unit}"] + [""] * (_MOST_ENTRIES - 1)
            texts = {at: f"{titles[at]} ({self.sizes[at]:,}{u})" for at, u in zip(order, units)}
        else:
            texts = {}
        return Entries(texts, len(order), has_overlap, hasattr(legend, "keys"))

    def _overview(self) -> Overview:
        links = positive_links(self.G, self.weight, signed=True)
        return Overview.of_members(links, algebra.pattern(self.members), self.ids)


def titles_of(whole: Overview, G: Any, attributes: Any, *, brief: bool = False) -> list[str]:
    """Return each community's id and name."""
    names = whole.names(G, whole.described(G, attributes))
    texts = (name.brief if brief else name.short for name in names)
    return [f"{shortened(str(key))}: {shortened(text)}" for key, text in zip(whole.ids, texts)]


def draw_legend(
    ax: Any,
    entries: Entries,
    palette: Floats,
    font_size: Any,
    lines: Sequence[tuple[str, Any, Any]] = (),
) -> None:
    """`lines` has the text, dashes and colour of each sort of line that needs explaining."""
    if not entries.texts:
        return
    points = (
        import_extra("matplotlib.font_manager", "draw").FontProperties(size=font_size).get_size()
    )
    rows = [(text, palette[place], "none") for place, text in entries.texts.items()]
    notes = [("in several", "white", INK)] * entries.has_overlap
    lengths = sorted((len(text) for text, _, _ in [*rows, *notes, *lines]), reverse=True)
    widest = (0.55 * np.mean(lengths[:4]) + (3.5 if lines else 2.2)) * points
    columns = max(1, int(ax.bbox.width * 72 / ax.figure.dpi / widest))
    room = (
        _ROWS * (2 if ax.figure.figure.get_layout_engine() else 1) * columns
        - len(notes)
        - len(lines)
    )
    if not entries.are_given and entries.total > min(room, len(rows)):
        rows = rows[: max(room - 1, 1)]
        rows.append((f"and {entries.total - len(rows):,} more", "none", "none"))
    line = import_extra("matplotlib.lines", "draw").Line2D
    legend = ax.legend(
        [
            line([], [], ls="", marker="o", ms=0.85 * points, mfc=fill, mec=rim)
            for _, fill, rim in rows + notes
        ]
        + [
            line([], [], ls=dashes, color=color, lw=1.1, dash_capstyle="round")
            for _, dashes, color in lines
        ],
        [" "]
        * (len(rows + notes) + len(lines)),  # Matplotlib would drop a text that starts with "_".
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=columns,
        fontsize=font_size,
        frameon=False,
        borderaxespad=0,
        borderpad=0.1,
        labelspacing=0.3,
        columnspacing=1,
        handlelength=2.2 if lines else 0.9,
        handletextpad=0.3,
    )
    for label, (text, _, _) in zip(legend.get_texts(), rows + notes):
        label.set(text=text, color=INK, **text_style(text, entries.are_given))
    for label, (text, _, _) in zip(legend.get_texts()[len(rows + notes) :], lines):
        label.set(text=text, color=INK, **text_style(text, False))

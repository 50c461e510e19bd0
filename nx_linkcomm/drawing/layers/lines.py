"""Lines that tell links apart: by kind, by sign, and several between one pair."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from nx_linkcomm.core.links import Links
from nx_linkcomm.drawing.layers.text import shortened
from nx_linkcomm.drawing.palette import INK
from nx_linkcomm.runtime.arrays import Floats

#: For the commonest kinds, in order. Any further kinds share the last.
DASHES = "solid", (0, (4, 2.5)), (0, (0.2, 2)), (0, (6, 2.5, 0.2, 2.5)), (0, (1.5, 5))
#: The colour of a negative link.
NEGATIVE = 0.8, 0.1, 0.1, 0.25
#: The middles of a pair's lines are this share of its length apart.
_SPREAD = 0.12


def fanned(links: Links, points: Floats) -> Floats:
    """Return the points of a curve for each link, so that those of one pair lie side by side."""
    low, high = np.minimum(links.tails, links.heads), np.maximum(links.tails, links.heads)
    _, pair_of, counts = np.unique(
        low.astype(np.int64) << 31 | high, return_inverse=True, return_counts=True
    )
    places = np.argsort(np.argsort(pair_of, kind="stable")) - (np.cumsum(counts) - counts)[pair_of]
    bends = _SPREAD * (places - (counts[pair_of] - 1) / 2) / np.maximum(counts[pair_of] / 5, 1)
    sideways = bends[:, None] * (points[high] - points[low]) @ [[0, 1], [-1, 0]]
    along = np.linspace(0, 1, 13)[:, None, None]
    straight = (1 - along) * points[links.tails] + along * points[links.heads]
    return (straight + 4 * along * (1 - along) * sideways).swapaxes(0, 1)


def line_keys(kinds: Sequence[Hashable], has_negative: bool) -> list[tuple[str, Any, Any]]:
    """Return the legend's text, dashes and colour for each sort of line."""
    texts = ["no kind" if kind is None else shortened(str(kind)) for kind in kinds[: len(DASHES)]]
    if len(kinds) > len(DASHES):
        texts[-1] = f"{len(kinds) - len(DASHES) + 1:,} other kinds"
    keys: list[tuple[str, Any, Any]] = [(text, dashes, INK) for text, dashes in zip(texts, DASHES)]
    return keys + [("negative", "solid", NEGATIVE)] * has_negative

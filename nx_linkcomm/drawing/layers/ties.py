"""The lines between the discs of an overview."""

from typing import Any

import numpy as np

from nx_linkcomm.drawing.layers.arrows import draw_arrowheads
from nx_linkcomm.export.contacts import contacts
from nx_linkcomm.export.overview import Overview
from nx_linkcomm.runtime.arrays import Array, Floats, Ints
from nx_linkcomm.runtime.checks import import_extra

#: How many of its strongest ties a community keeps, by shared members and by links alone. All of
#: them would make a hairball.
_SHARED_EACH, _LINKED_EACH = 2, 1
_SHARED_COLOR, _LINKED_COLOR = (0.36, 0.39, 0.47), (0.79, 0.79, 0.81)
#: How far a line may curve, to keep clear of discs that it does not join.
_BENDS = (0, 0.12, -0.12, 0.25, -0.25, 0.4, -0.4)


class Ties:
    """The lines that are worth drawing, each with a strength from 0 to 1 among its kind."""

    def __init__(self, shown: Overview) -> None:
        firsts, seconds, shared, _, weights = contacts(shown.links, shown.members)
        keys = np.minimum(firsts, seconds).astype(np.int64) << 31 | np.maximum(firsts, seconds)
        _, first_of_pair, pair_of = np.unique(keys, return_index=True, return_inverse=True)
        pairs = np.sort(np.column_stack([firsts, seconds])[first_of_pair], axis=1)
        flows = np.zeros(pairs.shape)  # The weight that arrives at each end.
        flows[pair_of, (firsts < seconds).astype(int)] = weights
        shared = shared[first_of_pair]
        linked, strengths = np.where(shared > 0, 0, flows.sum(axis=1)), np.zeros(len(pairs))
        for amounts, each in ((shared, _SHARED_EACH), (linked, _LINKED_EACH)):
            kept = _strongest(pairs, amounts, each)
            strengths[kept] = np.sqrt(amounts[kept] / amounts.max(initial=0))
        kept = np.flatnonzero(strengths)
        kept = kept[np.argsort(shared[kept] > 0, kind="stable")]  # Pale ones go underneath.
        self.pairs, self.strengths, self.flows = pairs[kept], strengths[kept], flows[kept]
        self.is_shared, self.is_pruned = shared[kept] > 0, len(kept) < len(pairs)

    def draw(self, ax: Any, centers: Floats, radii: Floats, with_arrows: bool) -> None:
        curves = [_clear_curve(pair, centers, radii) for pair in self.pairs]
        colors = np.where(self.is_shared[:, None], _SHARED_COLOR, _LINKED_COLOR)
        widths = 0.4 + 1.6 * self.strengths
        collections = import_extra("matplotlib.collections", "draw")
        ax.add_collection(
            collections.LineCollection(curves, colors=colors, linewidths=widths, zorder=2)
        )
        if with_arrows:
            is_head = (self.flows > 0) & (2 * self.flows >= self.flows.max(axis=1, keepdims=True))
            lines, sides = np.nonzero(is_head)
            ends = [
                _arrival(curves[line][:: 1 if side else -1], radii[self.pairs[line, side]])
                for line, side in zip(lines, sides)
            ]
            gaps, lengths = np.zeros(len(lines)), 5 + 2 * widths[lines]
            draw_arrowheads(ax, np.array(ends), gaps, lengths, colors[lines])


def _strongest(pairs: Ints, amounts: Array, each: int) -> Ints:
    """Return the pairs that are among the strongest few of either of their communities."""
    owners = pairs.ravel()
    order = np.lexsort((-np.repeat(amounts, 2), owners))
    ranks = np.arange(len(order)) - np.searchsorted(owners[order], owners[order])
    chosen = np.unique(order[ranks < each] // 2)
    return chosen[amounts[chosen] > 0]


def _clear_curve(pair: Ints, centers: Floats, radii: Floats) -> Floats:
    """Return the straightest arc that touches other discs least, as it would seem to join them."""
    spots = centers[:, 0] + 1j * centers[:, 1]
    (start, end), along = spots[pair], np.linspace(0, 1, 41)
    arcs = start + (end - start) * (along + 2j * np.outer(_BENDS, along * (1 - along)))
    others = np.delete(np.arange(len(spots)), pair)
    distances = np.abs(arcs[:, :, None] - spots[others]).min(axis=1)
    intrusions = np.maximum(radii[others] + 0.25 * radii.mean() - distances, 0).sum(axis=1)
    best = arcs[np.argmin(intrusions)]
    return np.column_stack([best.real, best.imag])


def _arrival(curve: Floats, radius: float) -> Floats:
    """Return an earlier point of a curve, and the one where it meets the disc around its end."""
    backwards = curve[::-1]
    distances = np.hypot(*(backwards - curve[-1]).T)
    points = [np.interp([1.5 * radius, radius], distances, axis) for axis in backwards.T]
    return np.column_stack(points)

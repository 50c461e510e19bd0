"""Discs put close to where they are wanted, without touching."""

import math

import numpy as np

from nx_linkcomm.runtime.arrays import Floats
from nx_linkcomm.runtime.compiling.kernels import kernel, slices

_MOST_CELLS_ACROSS, _CENTERING_STEPS = 3000, 30


def evened(points: Floats, areas: Floats) -> Floats:
    """Move points along their rays from the middle, so that their `areas` fill a disc evenly."""
    offsets = points - areas @ points / areas.sum()
    order = np.argsort(np.hypot(*offsets.T), kind="stable")
    within = np.empty(len(points))
    within[order] = np.cumsum(areas[order]) - areas[order] / 2
    angles = np.arctan2(offsets[:, 1], offsets[:, 0])
    return np.sqrt(within / np.pi)[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])


def packed(wanted: Floats, radii: Floats, within: float | None = None) -> Floats:
    """Return centres for discs: largest first, each takes the free spot nearest its wish.

    They stay `within` that distance of the origin. One that finds no room there keeps its wish.
    """
    # With this margin there is room for all: the discs could stand in a ring around the wishes.
    reach = within or np.abs(wanted).max() + 2 * radii.max() + math.sqrt(np.square(radii).sum())
    cell = max(radii.min() / 2.5, 2 * reach / _MOST_CELLS_ACROSS)
    order, middle = np.argsort(-radii, kind="stable"), int(reach / cell) + 1
    steps = np.arange(-middle, middle + 1, dtype=np.float32)
    room = np.float32((within or np.inf) / cell) - np.hypot(steps[:, None], steps)
    spots, sizes = wanted[order] / cell + middle, radii[order] / cell
    for piece in slices(len(spots), 2000):
        _place(spots[piece], sizes[piece], room)
    centers = np.empty_like(wanted)
    centers[order] = (spots - middle) * cell
    return centers


def enclosed(centers: Floats, radii: Floats) -> tuple[Floats, float]:
    """Move discs to the middle of nearly the smallest circle around them, and return its radius."""
    for step in range(_CENTERING_STEPS):  # Ever less far towards the farthest rim.
        distances = np.hypot(*centers.T)
        far = np.argmax(distances + radii)
        centers = centers - centers[far] * (1 + radii[far] / max(distances[far], 1e-9)) / (step + 2)
    return centers, float((np.hypot(*centers.T) + radii).max())


@kernel
def _place(spots: Floats, radii: Floats, room: Floats) -> None:
    """`room` has each cell's distance to the nearest rim, as far as a later disc could care."""
    side = len(room)
    for disc in range(len(spots)):
        wish_x, wish_y, radius = spots[disc, 0], spots[disc, 1], radii[disc]
        x, y, nearest = int(wish_x + 0.5), int(wish_y + 0.5), np.inf
        left, bottom, step = x, y, max(1, int(radius / 8))
        for ring in range(0, side, step):
            if ring * ring > nearest:
                break
            for across in range(left - ring, left + ring + 1, step):
                is_side = abs(across - left) == ring
                for up in range(bottom - ring, bottom + ring + 1, step if is_side else 2 * ring):
                    if 0 <= across < side and 0 <= up < side and room[across, up] >= radius:
                        squared = (across - wish_x) ** 2 + (up - wish_y) ** 2
                        if squared < nearest:
                            x, y, nearest = across, up, squared
        spots[disc, 0], spots[disc, 1], span = x, y, int(2 * radius) + 1
        for across in range(max(x - span, 0), min(x + span + 1, side)):
            for up in range(max(y - span, 0), min(y + span + 1, side)):
                to_rim = math.sqrt((across - x) ** 2 + (up - y) ** 2) - radius
                room[across, up] = min(room[across, up], to_rim)

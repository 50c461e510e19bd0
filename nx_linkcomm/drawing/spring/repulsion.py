"""How all points push each other, by Barnes and Hut's method: a far cell acts as one point."""

import numpy as np

from nx_linkcomm.runtime.arrays import Array, Floats
from nx_linkcomm.runtime.compiling.kernels import helper, kernel, slices
from nx_linkcomm.runtime.fast_math import fast_log
from nx_linkcomm.runtime.threads import on_all_threads

#: Points have this many coordinates. A flat layout leaves the last at 0.
AXES = 3
#: A cell is far if its diagonal is under this share of its distance.
_FAR_ANGLE = 1.0
_POINTS_PER_LEAF, _LEAVES_PER_TASK = 16, 64

#: Cell i has the halves 2i and 2i + 1. It holds the points from `first` to `stop`, within a box.
_CELL = np.dtype(
    [("first", np.int64), ("stop", np.int64)]
    + [(name, np.float64, AXES) for name in ("low", "high", "centre")]
)


def repulsion(points: Floats, nearest: float) -> tuple[float, Floats]:
    """Return the sum of log(distance) over ordered pairs, and each point's sum of offset over
    squared distance. No distance counts as less than `nearest`."""
    from scipy.spatial import KDTree  # The build imports this module without SciPy.

    # That tree halves at the median too, so each cell is a run of its order.
    order = KDTree(points, _POINTS_PER_LEAF // 2, compact_nodes=False).indices
    points, leaf_count = points[order], 1 << (len(points) // _POINTS_PER_LEAF).bit_length()
    cells, ordered = np.empty(2 * leaf_count, _CELL), np.empty_like(points)
    _fill_cells(points, cells)

    def push(leaves: slice) -> float:
        pushers = np.empty((len(points), AXES + 1))
        first, stop = leaf_count + leaves.start, leaf_count + leaves.stop
        return _push_leaves(points, cells, first, stop, nearest**2, pushers, ordered)

    logs = sum(on_all_threads(push, slices(leaf_count, _LEAVES_PER_TASK)))
    pushes = np.empty_like(points)
    pushes[order] = ordered
    return logs, pushes


@kernel
def _fill_cells(points: Floats, cells: Array) -> None:
    cells[1]["first"], cells[1]["stop"] = 0, len(points)
    for index in range(1, len(cells) // 2):
        cell, left, right = cells[index], cells[2 * index], cells[2 * index + 1]
        left["first"], right["stop"] = cell["first"], cell["stop"]
        left["stop"] = right["first"] = (cell["first"] + cell["stop"]) // 2
    for cell in cells[1:]:
        for axis in range(AXES):
            low, high, total = np.inf, -np.inf, 0.0
            for point in range(cell["first"], cell["stop"]):
                value = points[point, axis]
                low, high, total = min(low, value), max(high, value), total + value
            cell["low"][axis], cell["high"][axis] = low, high
            cell["centre"][axis] = total / (cell["stop"] - cell["first"])


@kernel
def _push_leaves(
    points: Floats,
    cells: Array,
    first_leaf: int,
    stop_leaf: int,
    least_square: float,
    pushers: Floats,
    pushes: Floats,
) -> float:
    logs = 0.0
    for leaf in cells[first_leaf:stop_leaf]:
        count = _list_pushers(points, cells, leaf, pushers)
        for point in range(leaf["first"], leaf["stop"]):
            x, y, z = points[point, 0], points[point, 1], points[point, 2]
            push_x = push_y = push_z = 0.0
            for other in range(np.uint64(count)):
                across, up, out = (
                    x - pushers[other, 0],
                    y - pushers[other, 1],
                    z - pushers[other, 2],
                )
                square = max(across * across + up * up + out * out, least_square)
                logs += pushers[other, AXES] * fast_log(square)
                strength = pushers[other, AXES] / square
                push_x += strength * across
                push_y += strength * up
                push_z += strength * out
            pushes[point, 0], pushes[point, 1], pushes[point, 2] = push_x, push_y, push_z
    return logs / 2


@helper
def _list_pushers(points: Floats, cells: Array, leaf: Array, pushers: Floats) -> int:
    """List the place and mass of each far cell and each near point. Return their number."""
    index, count = 1, 0
    while index:
        cell, diagonal, gap = cells[index], 0.0, 0.0
        for axis in range(AXES):
            centre = cell["centre"][axis]
            diagonal += (cell["high"][axis] - cell["low"][axis]) ** 2
            gap += max(leaf["low"][axis] - centre, centre - leaf["high"][axis], 0.0) ** 2
        if diagonal <= _FAR_ANGLE**2 * gap:
            for axis in range(AXES):
                pushers[count, axis] = cell["centre"][axis]
            pushers[count, AXES], count = cell["stop"] - cell["first"], count + 1
        elif 2 * index < len(cells):
            index *= 2
            continue
        else:
            for point in range(cell["first"], cell["stop"]):
                for axis in range(AXES):
                    pushers[count, axis] = points[point, axis]
                pushers[count, AXES], count = 1.0, count + 1
        while index & 1:  # Climb out of second halves, and go on to the next one.
            index >>= 1
        index += index > 0
    return count

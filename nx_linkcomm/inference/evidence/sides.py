"""Finding the components whose links all join two kinds of node, such as people and events."""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.inference.model.constants import FEWEST_EVEN_CYCLES
from nx_linkcomm.runtime.arrays import Array, Ints
from nx_linkcomm.runtime.compiling.kernels import kernel
from nx_linkcomm.runtime.containers.union_find import find, singletons, unite


class Sides(NamedTuple):
    """By node."""

    #: 0 or 1, and different at the ends of each link. -1 in a component where that is impossible.
    side: Ints
    #: Whether its component has sides, and the cycles to show that this is no accident.
    is_two_mode: Array


def sides_of(firsts: Ints, seconds: Ints, component_of: Ints) -> Sides:
    """Take each link once."""
    sizes = np.bincount(component_of)
    has_odd_cycle, side = np.zeros(len(sizes), bool), np.empty(len(component_of), np.int32)
    arrays = (each.astype(np.int32, copy=False) for each in (firsts, seconds, component_of))
    _take_sides(*arrays, singletons(2 * len(side)), has_odd_cycle, side)
    if has_odd_cycle.all():
        return Sides(side, side >= 0)
    cycles = np.bincount(component_of[firsts], minlength=len(sizes)) - sizes + 1
    return Sides(side, (~has_odd_cycle & (cycles >= FEWEST_EVEN_CYCLES))[component_of])


@kernel
def _take_sides(
    firsts: Ints, seconds: Ints, component_of: Ints, claims: Ints, has_odd_cycle: Array, side: Ints
) -> None:
    """Claim 2i + s is that node i is on side s. Claims that imply each other are one set."""
    for link in range(len(firsts)):
        component, first, second = component_of[firsts[link]], 2 * firsts[link], 2 * seconds[link]
        if not has_odd_cycle[component]:
            unite(claims, first, second + 1)
            unite(claims, first + 1, second)
            has_odd_cycle[component] = find(claims, first) == find(claims, first + 1)
    for node in range(len(side)):
        side[node] = -1 if has_odd_cycle[component_of[node]] else find(claims, 2 * node) % 2

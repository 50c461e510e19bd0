"""The groups that OSLOM starts from: each item goes where its score r is lowest."""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.overlap.expansion.oslom.arena import Arena
from nx_linkcomm.overlap.expansion.oslom.significance import score
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, renumbered, sums_by
from nx_linkcomm.runtime.compiling.kernels import kernel, slices
from nx_linkcomm.runtime.containers import tally as tallies
from nx_linkcomm.runtime.containers.tally import Tally, new_tally
from nx_linkcomm.runtime.randomness import Generator, shuffled

_MOST_SWEEPS = 20
_ITEMS_PER_CALL = 20_000


class _Items(NamedTuple):
    """Nodes, or sets of them that move as one."""

    ties: Rows
    #: The link ends of each item: those that lead out of it, all of them, and those of its graph.
    degrees: Floats
    volumes: Floats
    stub_counts: Floats


class _Groups(NamedTuple):
    group_of: Ints
    boundaries: Floats
    volumes: Floats
    is_awake: Array


def grouped_nodes(arena: Arena, rng: Generator) -> tuple[Ints, int]:
    """Return each node's group, and the number of groups."""
    return _grouped(_Items(arena.neighbors, arena.degrees, arena.degrees, arena.stub_counts), rng)


def grouped_clusters(arena: Arena, clusters: Rows, rng: Generator) -> tuple[Ints, int]:
    """Do the same for disjoint clusters."""
    count = len(arena.degrees)
    members = algebra.from_rows(clusters, count)
    reach = algebra.product(members, algebra.from_rows(arena.neighbors, count))
    ties = algebra.product_rows(reach, members.T)
    volumes, rows = algebra.row_sums(reach), ties.row_of_entries()
    is_inside = ties.columns == rows
    degrees = volumes - sums_by(rows[is_inside], ties.values[is_inside], len(volumes))
    stub_counts = arena.stub_counts[clusters.columns[clusters.starts[:-1]]]
    return _grouped(_Items(ties.only(~is_inside), degrees, volumes, stub_counts), rng)


def _grouped(items: _Items, rng: Generator) -> tuple[Ints, int]:
    count = len(items.degrees)
    apart, tally = np.arange(count, dtype=np.int32), new_tally(count)
    groups = _Groups(apart, items.degrees.copy(), items.volumes.copy(), np.ones(count, bool))
    for _ in range(_MOST_SWEEPS):
        order = shuffled(count, rng)
        if not sum(
            _move_items(items, groups, tally, order[part])
            for part in slices(count, _ITEMS_PER_CALL)
        ):
            break
    return renumbered(groups.group_of)


@kernel
def _move_items(items: _Items, groups: _Groups, tally: Tally, order: Ints) -> int:
    moves = 0
    for item in order:
        if not groups.is_awake[item]:
            continue
        groups.is_awake[item] = False
        own, degree, met = groups.group_of[item], items.degrees[item], np.int64(0)
        first, stop = items.ties.starts[item], items.ties.starts[item + 1]
        for arc in range(first, stop):
            group = groups.group_of[items.ties.columns[arc]]
            met = tallies.add(tally, met, group, items.ties.values[arc])
        groups.boundaries[own] -= degree - 2 * tally.sums[own]
        groups.volumes[own] -= items.volumes[item]
        best, lowest = own, 1.0
        for group in tally.met[:met]:
            stubs = items.stub_counts[item] - groups.volumes[group] - items.volumes[item] + degree
            r = score(tally.sums[group], degree, groups.boundaries[group], stubs, 0.5)
            if r < lowest or (r == lowest and group == own):
                best, lowest = group, r
        groups.boundaries[best] += degree - 2 * tally.sums[best]
        groups.volumes[best] += items.volumes[item]
        tallies.clear(tally, met)
        if best != own:
            groups.group_of[item] = best
            moves += 1
            for other in items.ties.columns[first:stop]:
                groups.is_awake[other] |= groups.group_of[other] != best
    return moves

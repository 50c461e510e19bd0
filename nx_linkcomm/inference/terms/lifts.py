"""Lifts: how much likelier a community makes a link with these marks than the usual link has them.

A community whose links are all of work, where half of all links are, lifts a link of work by 2,
and any other by about 0. A pair with several marks gets their mean. A link's odds are multiplied by
the mean lift of its communities, by rate. Without marks, moves skip all this.
"""

import math

import numpy as np

from nx_linkcomm.inference.model.constants import IMAGINED_LINKS
from nx_linkcomm.inference.model.state import NO_MARK, Marks, State, first_shared, next_shared
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows
from nx_linkcomm.runtime.compiling.kernels import helper
from nx_linkcomm.runtime.containers import tally


@helper
def has_lifts(state: State) -> bool:
    return len(state.marks.starts) > 0


@helper
def place_of(counts: Rows, row: int, mark: int) -> np.uint64:
    """Return where a row that is not empty has a mark, or else where it would go."""
    start = counts.starts[row]
    mask, step = counts.starts[row + 1] - start - 1, int(mark)
    while True:
        place = np.uint64(start + (step & mask))
        if (counts.columns[place] == mark) | (counts.columns[place] == NO_MARK):
            return place
        step += 1


@helper
def count_of(marks: Marks, label: int, mark: int) -> float:
    """Return the links with a mark that a community has made."""
    if marks.counts.starts[label] == marks.counts.starts[label + 1]:
        return 0.0
    return marks.counts.values[place_of(marks.counts, label, mark)]


@helper
def mark_lift(marks: Marks, mark: int, label: int) -> float:
    row = marks.table[np.uint32(mark)]
    return (count_of(marks, label, mark) + row["prior"]) * row["per_share"] / marks.totals[label]


@helper
def foreseen_lift(marks: Marks, arc: int, mark: int, label: int) -> float:
    """Return `mark_lift` from a community's other links, so that none vouches for itself."""
    if mark == NO_MARK:
        return 1.0
    first, stop = _entries(marks, arc)
    row, others = marks.table[mark], max(count_of(marks, label, mark) - 1 / (stop - first), 0.0)
    return (others + row["prior"]) * row["per_share"] / marks.totals[label]


@helper
def lift(state: State, arc: int, label: int) -> float:
    marks, total = state.marks, 0.0
    first, stop = _entries(marks, arc)
    for entry in range(first, stop):
        total += mark_lift(marks, marks.of_arcs[entry], label)
    return total / (stop - first)


@helper
def lifted_rate(state: State, arc: int, label: int) -> float:
    """Return a community's rate, times its `lift` if there are any."""
    return state.communities[label]["rate"] * (lift(state, arc, label) if has_lifts(state) else 1.0)


@helper
def union_mark_lift(marks: Marks, mark: int, small: int, large: int) -> float:
    count, row = count_of(marks, small, mark) + count_of(marks, large, mark), marks.table[mark]
    total = marks.totals[small] + marks.totals[large] - marks.strength
    return (count + row["prior"]) * row["per_share"] / total


@helper
def union_lift(state: State, arc: int, small: int, large: int) -> float:
    """Return the lift of two communities that have merged."""
    marks, total = state.marks, 0.0
    first, stop = _entries(marks, arc)
    for entry in range(first, stop):
        total += union_mark_lift(marks, marks.of_arcs[entry], small, large)
    return total / (stop - first)


@helper
def hoped_lift(state: State, arc: int) -> float:
    """Return the lift of a community that has made a few links, all like this one."""
    marks, total = state.marks, 0.0
    first, stop = _entries(marks, arc)
    for entry in range(first, stop):
        row = marks.table[marks.of_arcs[entry]]
        total += (IMAGINED_LINKS / (stop - first) + row["prior"]) * row["per_share"]
    return total / ((stop - first) * (IMAGINED_LINKS + marks.strength))


@helper
def add_marks(state: State, arc: int, links: float, made: tally.Tally, count: int) -> int:
    """Add some links like this one to those that a new community has `made`."""
    first, stop = _entries(state.marks, arc)
    for entry in range(first, stop):
        count = tally.add(made, count, state.marks.of_arcs[entry], links / (stop - first))
    return count


@helper
def newborn_lift(state: State, arc: int, made: tally.Tally, links: float) -> float:
    """Return the lift of a community that has `made` so many links."""
    marks, total = state.marks, 0.0
    first, stop = _entries(marks, arc)
    for entry in range(first, stop):
        mark = marks.of_arcs[entry]
        total += (made.sums[mark] + marks.table[mark]["prior"]) * marks.table[mark]["per_share"]
    return total / ((stop - first) * (links + marks.strength))


@helper
def log_rise(prior: float, count: float) -> float:
    return math.lgamma(prior + count) - math.lgamma(prior)


@helper
def mix_cost(marks: Marks, own_marks: Ints, counts: Floats, by_mark: bool, links: float) -> float:
    """Return the nats that a community's shares of the marks take to state: what they gain on its
    links beyond the prior's own forecast. `counts` go by mark, or else as `own_marks` do.
    """
    cost = log_rise(marks.strength, links)
    for place, mark in enumerate(own_marks):
        if mark != NO_MARK:
            count, prior = counts[mark if by_mark else place], marks.table[mark]["prior"]
            cost += count * math.log((count + prior) / (links + marks.strength)) - log_rise(
                prior, count
            )
    return cost


@helper
def chance_lift(state: State, arc: int) -> float:
    """Return the lift of chance, which an arc's odds are divided by."""
    marks, total = state.marks, 0.0
    first, stop = _entries(marks, arc)
    for entry in range(first, stop):
        total += marks.table[marks.of_arcs[entry]]["chance_lift"]
    return total / (stop - first)


@helper
def _entries(marks: Marks, arc: int) -> tuple[np.uint64, np.uint64]:
    place = np.uint64(arc)
    return np.uint64(marks.starts[place]), np.uint64(marks.starts[place + np.uint64(1)])


@helper
def mean_lift(lifted: float, rate: float) -> float:
    """Divide a sum of rates times lifts by that of the rates. Both may be 0, but for rounding."""
    return max(lifted, 0.0) / max(rate, 1e-30)


@helper
def lifted_rate_with(state: State, arc: int, other: Array, rates: Floats) -> float:
    """Return `rate_with`, with each community's rate times its lift."""
    total = 0.0
    for slot in range(np.uint64(other["start"]), np.uint64(other["start"] + other["known"])):
        label = state.slots[slot]["community"]
        if rates[label]:
            total += rates[label] * lift(state, arc, label)
    return total


@helper
def shared_lift(state: State, arc: int, node: Array, other: Array) -> float:
    """Return the mean lift of the communities of both ends of an arc. Without marks it is 1."""
    if not has_lifts(state):
        return 1.0
    rate, lifted, shared = 0.0, 0.0, first_shared(state, node, other)
    while shared[0] >= 0:
        label = state.slots[shared[0]]["community"]
        rate += state.communities[label]["rate"]
        lifted += state.communities[label]["rate"] * lift(state, arc, label)
        shared = next_shared(state, node, other, shared)
    return mean_lift(lifted, rate)


@helper
def concern(state: State, arc: int, label: int) -> float:
    """Return, from 0 to 1, how far an arc is of the sort that a community makes."""
    return min(lift(state, arc, label), 1.0) if has_lifts(state) else 1.0

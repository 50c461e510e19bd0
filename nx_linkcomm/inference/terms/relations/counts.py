"""How many links of each mark a community has made. Its row is a hash table: see `Marks`."""

import numpy as np

from nx_linkcomm.inference.model.state import NO_MARK, State, spread_rates
from nx_linkcomm.inference.terms.lifts import foreseen_lift, place_of
from nx_linkcomm.inference.terms.links import mark_shares
from nx_linkcomm.inference.terms.term import Cover
from nx_linkcomm.runtime.arrays import Floats, Ints, Rows, stacked
from nx_linkcomm.runtime.compiling.kernels import blocks_of_work, helper, kernel
from nx_linkcomm.runtime.containers import tally
from nx_linkcomm.runtime.threads import on_all_threads


def no_counts(label_count: int) -> Rows:
    return Rows(np.zeros(label_count + 1, np.int64), np.empty(0, np.int32), np.empty(0))


def counted(state: State, cover: Cover, labels: Ints, most_per_arc: int) -> Rows:
    """Return a row for each of some communities, from its share of each link among its members."""
    members, work, mark_count = cover.members(), cover.volumes()[labels], len(state.marks.table)
    rooms = 4 * np.minimum(work * most_per_arc, mark_count)

    def count(block: slice) -> Rows:
        room, starts = rooms[block].sum(), np.zeros(len(labels[block]) + 1, np.int64)
        rows, sums = (
            Rows(starts, np.empty(room, np.int32), np.empty(room)),
            tally.new_tally(mark_count),
        )
        scratch = np.full(len(state.nodes), -1, np.int32), np.zeros(cover.label_count)
        _count(state, members, labels[block], *scratch, sums, rows)
        return rows.part(slice(0, rows.row_count))

    blocks = blocks_of_work(work, max(len(state.nodes), 50_000))
    return stacked([no_counts(0), *on_all_threads(count, blocks)])


@kernel
def _count(
    state: State,
    members: Rows,
    labels: Ints,
    last_label: Ints,
    rates: Floats,
    sums: tally.Tally,
    rows: Rows,
) -> None:
    marks = state.marks
    for row, label in enumerate(labels):
        nodes, count = members.columns[members.starts[label] : members.starts[label + 1]], 0
        for index in nodes:
            last_label[index] = label
        for index in nodes:
            node = state.nodes[index]
            spread_rates(state, node, rates, 1.0)
            for arc in range(state.starts[index], state.starts[index + 1]):
                neighbor = np.uint32(state.neighbors[arc])
                if neighbor > index:
                    break
                if last_label[neighbor] == label:
                    first, stop, other = (
                        marks.starts[arc],
                        marks.starts[arc + 1],
                        state.nodes[neighbor],
                    )
                    for mark in marks.of_arcs[first:stop]:
                        _, per_rate = mark_shares(state, arc, mark, node, other, rates)
                        share = per_rate * rates[label] * foreseen_lift(marks, arc, mark, label)
                        count = tally.add(sums, count, mark, share / (stop - first))
            spread_rates(state, node, rates, 0.0)
        _write_row(sums, count, rows, row)
        tally.clear(sums, count)


@helper
def _write_row(sums: tally.Tally, count: int, rows: Rows, row: int) -> None:
    length = min(count, 1)
    while length < 2 * count:
        length *= 2
    rows.starts[row + 1] = rows.starts[row] + length
    for place in range(rows.starts[row], rows.starts[row + 1]):
        rows.columns[place], rows.values[place] = NO_MARK, 0.0
    for mark in sums.met[:count]:
        place = place_of(rows, row, mark)
        rows.columns[place], rows.values[place] = mark, sums.sums[mark]

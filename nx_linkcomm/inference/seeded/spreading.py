"""Zhou and others' label spreading, with a few labels a node in place of all."""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.engines.covers.matching import cover_of
from nx_linkcomm.inference.seeded import constants
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, sums_by
from nx_linkcomm.runtime.compiling.kernels import blocks_of_work, kernel
from nx_linkcomm.runtime.containers.tally import Tally, add, clear, new_tally

NO_NAME = -1
_ARCS_PER_CALL = 1 << 22


class Spread(NamedTuple):
    """By node: the name that reaches it most, if any does, and how strongly for each link."""

    name_of: Ints
    strengths: Floats

    def strongest(self, share: float) -> Ints:
        """Return `name_of` for this share of the nodes that are reached, and for no others."""
        if share >= 1:
            return self.name_of
        least = np.quantile(self.strengths[self.name_of != NO_NAME], 1 - share)
        return np.where(self.strengths >= least, self.name_of, NO_NAME)


class Spreader:
    def __init__(self, arcs: Rows) -> None:
        degrees = sums_by(arcs.row_of_entries(), arcs.values, arcs.row_count)
        self._roots = np.sqrt(np.where(degrees > 0, degrees, 1))
        per_arc = self._roots[arcs.row_of_entries()] * self._roots[arcs.columns]
        self._steps = arcs._replace(values=constants.ONWARD * arcs.values / per_arc)

    def spread(self, known: Rows) -> Spread:
        """`known` lists each name's nodes. Its whole reach is in proportion to their number."""
        names, amounts = self._settled(known)
        totals = sums_by(names.ravel(), amounts.ravel(), known.row_count + 1)
        amounts *= (np.append(known.lengths(), 0) / np.where(totals > 0, totals, 1))[names]
        nodes, best = np.arange(len(names)), amounts.argmax(axis=1)
        strengths = amounts[nodes, best] / self._roots
        return Spread(np.where(strengths > 0, names[nodes, best], NO_NAME), strengths)

    def _settled(self, known: Rows) -> tuple[Array, Floats]:
        """Return each node's few names, with amounts. A spare name after the last pads the rows."""
        steps, spare = self._steps, known.row_count
        sources = algebra.to_rows(cover_of(known, steps.row_count))
        names = np.full((steps.row_count, min(constants.KEPT_LABELS, spare)), spare, np.int32)
        amounts, tally, reached = np.zeros(names.shape), new_tally(spare + 1), 0
        blocks = blocks_of_work(steps.lengths() + 1.0, _ARCS_PER_CALL)
        for number in range(1, constants.MOST_PASSES + 1):
            way = 1 if number % 2 else -1
            for block in blocks[::way]:
                nodes = np.arange(block.start, block.stop)[::way].copy()
                _gather(steps, sources, nodes, names, amounts, tally)
            before, reached = reached, int(np.count_nonzero(amounts[:, 0]))
            if number >= constants.PASSES and reached == before:
                break
        return names, amounts


@kernel
def _gather(
    steps: Rows, sources: Rows, nodes: Ints, names: Array, amounts: Floats, tally: Tally
) -> None:
    """Give each node in turn the largest of what starts at it and what its neighbours pass on."""
    kept, spare = names.shape[1], len(tally.sums) - 1
    for node in nodes:
        count = 0
        for entry in range(sources.starts[node], sources.starts[node + 1]):
            count = add(tally, count, sources.columns[entry], sources.values[entry])
        for arc in range(steps.starts[node], steps.starts[node + 1]):
            other = steps.columns[arc]
            for place in range(kept):
                passed_on = steps.values[arc] * amounts[other, place]
                count = add(tally, count, names[other, place], passed_on)
        for place in range(kept):
            names[node, place], amounts[node, place] = spare, 0.0
        for name in tally.met[:count]:
            place, amount = kept, tally.sums[name]
            while place and amounts[node, place - 1] < amount:
                place -= 1
                if place + 1 < kept:
                    names[node, place + 1] = names[node, place]
                    amounts[node, place + 1] = amounts[node, place]
            if place < kept:
                names[node, place], amounts[node, place] = name, amount
        clear(tally, count)

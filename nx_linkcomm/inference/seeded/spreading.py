"""Zhou and others' label spreading, with a few labels a node in place of all."""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.engines.covers.matching import cover_of
from nx_linkcomm.inference.model.state import record
from nx_linkcomm.inference.seeded import constants
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, sums_by
from nx_linkcomm.runtime.compiling.kernels import blocks_of_work, helper, kernel
from nx_linkcomm.runtime.containers.tally import Tally, add, clear, new_tally

NO_NAME = -1
_ARCS_PER_CALL = 1 << 22
_LABEL = record(uint32="name", float32="amount")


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
        labels = self._settled(known)
        names, amounts = labels["name"].astype(np.int32), labels["amount"].astype(float)
        totals = sums_by(names.ravel(), amounts.ravel(), known.row_count + 1)
        amounts *= (np.append(known.lengths(), 0) / np.where(totals > 0, totals, 1))[names]
        nodes, best = np.arange(len(names)), amounts.argmax(axis=1)
        strengths = amounts[nodes, best] / self._roots
        return Spread(np.where(strengths > 0, names[nodes, best], NO_NAME), strengths)

    def _settled(self, known: Rows) -> Array:
        """Return each node's few labels, largest first. A name after the last pads the rows."""
        steps, spare, reached = self._steps, known.row_count, 0
        sources, tally = algebra.to_rows(cover_of(known, steps.row_count)), new_tally(spare + 1)
        labels = np.zeros((steps.row_count, min(constants.KEPT_LABELS, spare)), _LABEL)
        labels["name"] = spare
        blocks = blocks_of_work(steps.lengths() + 1.0, _ARCS_PER_CALL)
        for number in range(1, constants.MOST_PASSES + 1):
            way = 1 if number % 2 else -1
            for block in blocks[::way]:
                nodes = np.arange(block.start, block.stop, dtype=np.uint32)[::way].copy()
                _gather(steps, sources, nodes, labels, tally)
            before, reached = reached, int(np.count_nonzero(labels["amount"][:, 0]))
            if number >= constants.PASSES and reached == before:
                break
        return labels


@kernel
def _gather(steps: Rows, sources: Rows, nodes: Ints, labels: Array, tally: Tally) -> None:
    """Give each node in turn the largest of what starts at it and what its neighbours pass on."""
    kept = np.uint64(labels.shape[1])
    for node in nodes:
        count = 0
        for entry in range(sources.starts[node], sources.starts[node + 1]):
            count = add(tally, count, sources.columns[entry], sources.values[entry])
        for arc in range(np.uint64(steps.starts[node]), np.uint64(steps.starts[node + 1])):
            other, step = np.uint32(steps.columns[arc]), steps.values[arc]
            for place in range(kept):
                label = labels[other, place]
                count = add(tally, count, label["name"], step * label["amount"])
        _keep_largest(tally, count, labels[node])
        clear(tally, count)


@helper
def _keep_largest(tally: Tally, count: int, labels: Array) -> None:
    for label in labels:
        label["name"], label["amount"] = len(tally.sums) - 1, 0
    for name in tally.met[:count]:
        place, amount = len(labels) - 1, tally.sums[np.uint32(name)]
        if amount <= labels[place]["amount"]:
            continue
        while place and labels[place - 1]["amount"] < amount:
            labels[place]["name"] = labels[place - 1]["name"]
            labels[place]["amount"] = labels[place - 1]["amount"]
            place -= 1
        labels[place]["name"], labels[place]["amount"] = name, amount

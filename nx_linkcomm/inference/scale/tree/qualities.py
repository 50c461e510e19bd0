"""How well the communities of a tree stand apart."""

import numpy as np

from nx_linkcomm.runtime.arrays import Floats, Ints, Rows, sums_by
from nx_linkcomm.runtime.compiling.kernels import kernel


def separations(arcs: Rows, members: Rows) -> Floats:
    """Return 1 less the share of each community's link ends that leave it, over that by chance."""
    inside, strengths = (
        np.zeros(members.row_count),
        sums_by(arcs.row_of_entries(), arcs.values, arcs.row_count),
    )
    _add_inside(arcs, members, np.full(arcs.row_count, -1, np.int32), inside)
    volumes = sums_by(members.row_of_entries(), strengths[members.columns], members.row_count)
    by_chance = volumes * (1 - volumes / (strengths.sum() or 1.0))
    leaving = np.maximum(volumes - inside, 0)
    return 1 - np.divide(
        leaving, by_chance, out=np.ones(len(inside)), where=by_chance > 1e-9 * volumes
    )


@kernel
def _add_inside(arcs: Rows, members: Rows, marks: Ints, inside: Floats) -> None:
    for label in range(len(inside)):
        nodes, total = members.columns[members.starts[label] : members.starts[label + 1]], 0.0
        for node in nodes:
            marks[node] = label
        for node in nodes:
            for arc in range(arcs.starts[node], arcs.starts[node + 1]):
                total += arcs.values[arc] * (marks[arcs.columns[arc]] == label)
        inside[label] = total

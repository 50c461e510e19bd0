"""How well the communities of a tree stand apart."""

import numpy as np

from nx_linkcomm.engines.covers.membership_graph import weights_inside
from nx_linkcomm.runtime.arrays import Floats, Rows, sums_by


def separations(arcs: Rows, members: Rows) -> Floats:
    """Return 1 less the share of each community's link ends that leave it, over that by chance."""
    inside = weights_inside(arcs, members)
    strengths = sums_by(arcs.row_of_entries(), arcs.values, arcs.row_count)
    volumes = sums_by(members.row_of_entries(), strengths[members.columns], members.row_count)
    by_chance = volumes * (1 - volumes / (strengths.sum() or 1.0))
    leaving = np.maximum(volumes - inside, 0)
    return 1 - np.divide(
        leaving, by_chance, out=np.ones(len(inside)), where=by_chance > 1e-9 * volumes
    )

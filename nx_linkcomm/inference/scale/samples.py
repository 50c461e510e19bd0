"""From a chain to memberships with probabilities."""

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.engines.covers.matching import cover_of, members_of
from nx_linkcomm.engines.covers.mending import mended
from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.chain.view import reads_links
from nx_linkcomm.inference.moves.sweep import sweep
from nx_linkcomm.inference.scale.constants import FEWEST_SAMPLES, SAMPLES
from nx_linkcomm.inference.scale.drifters import without_drift
from nx_linkcomm.inference.search.effort import effort
from nx_linkcomm.runtime.arrays import Rows, sums_by


def likely_memberships(chain: Chain, *, brief: bool = False, inertia: float = 0.0) -> Matrix:
    """Return `sampled_memberships`, in communities that are connected."""
    return connected_cover(chain, sampled_memberships(chain, brief=brief, inertia=inertia))


@reads_links
def connected_cover(chain: Chain, cover: Matrix) -> Matrix:
    """Mend the communities that links do not hold together, unless other evidence may.

    Pieces that become communities get new columns, after those of `cover`.
    """
    network = chain.network
    if network.joins_any_nodes:
        return cover
    return cover_of(mended(network.holding_arcs(), members_of(cover)), len(network))


def sampled_memberships(chain: Chain, *, brief: bool = False, inertia: float = 0.0) -> Matrix:
    """Sample, and return the probability of each node's likeliest membership and all over 1/2."""
    samples = FEWEST_SAMPLES if brief else max(round(SAMPLES * effort(chain) ** 2), FEWEST_SAMPLES)
    count, times_in = chain.label_count, None
    for _ in range(samples):
        sweep(chain, inertia)
        rows = chain.memberships()
        now = algebra.from_rows(rows._replace(values=np.ones(len(rows.columns))), count)
        times_in = (
            now if times_in is None else algebra.evaluate(times_in.ewise_add(now), order_free=True)
        )
    rows = algebra.to_rows(times_in)
    nodes, likeliest = rows.row_of_entries(), rows.largest_columns()
    # A node's only link may be owed to either of two communities, but it shows no overlap.
    may_overlap = (chain.network.link_counts > 1) | chain.network.joins_any_nodes
    is_likely = (2 * rows.values > samples) & may_overlap[nodes]
    rows = without_needless_loners(rows.only((rows.columns == likeliest[nodes]) | is_likely))
    likely = algebra.from_rows(rows._replace(values=rows.values / samples), count)
    return without_drift(chain.network, likely)


def without_needless_loners(rows: Rows) -> Rows:
    """Drop each community of one or two sure members who all have more company elsewhere."""
    for least in (2, 3):
        nodes, is_group = rows.row_of_entries(), np.bincount(rows.columns)[rows.columns] >= least
        has_no_group = (sums_by(nodes, is_group) == 0)[nodes]
        rows = rows.only(is_group | (sums_by(rows.columns, has_no_group) > 0)[rows.columns])
    return rows

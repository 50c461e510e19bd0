"""Starting from the user's communities: keep a good start, and never lose by a poor one."""

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.inference.model.chain import Chain
from nx_linkcomm.inference.model.constants import INERTIA, POOR_START
from nx_linkcomm.inference.model.score import undivided_scores
from nx_linkcomm.inference.search.schedule import settle
from nx_linkcomm.inference.search.start import chain_from_cover


def from_given_start(fresh: Chain, cover: Matrix) -> tuple[Chain, float]:
    """Return the chain to go on with, and its inertia: 0 unless the start was kept.

    `fresh` is where the search would start without `cover`, and has the nodes that it leaves out.
    """
    pieces, given = fresh.memberships(), algebra.to_rows(cover)
    pieces = pieces.only((given.lengths() == 0)[pieces.row_of_entries()])
    nodes = np.append(given.row_of_entries(), pieces.row_of_entries())
    labels = np.append(given.columns, cover.ncols + pieces.columns)
    both = algebra.from_entries(nodes, labels, 1.0, (cover.nrows, cover.ncols + fresh.label_count))
    kept = chain_from_cover(fresh.network, both, fresh.rng)
    kept.advance = fresh.advance
    kept.fit_parameters()
    searched = kept.fork(kept.rng)
    for chain in (searched, fresh):
        settle(chain)
    best = max(searched, fresh, key=lambda chain: chain.scores().sum())
    at_best = best.scores().sum()
    if at_best - kept.scores().sum() > POOR_START * (at_best - undivided_scores(kept.state).sum()):
        return best, 0.0
    return kept, INERTIA

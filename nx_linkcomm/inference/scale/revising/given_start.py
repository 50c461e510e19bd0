"""Starting from the user's communities: keep a good start, and never lose by a poor one."""

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.inference.chain import totals
from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.model.constants import QUICK_FITTING_STEPS
from nx_linkcomm.inference.moves.merges import merge
from nx_linkcomm.inference.scale.revising import constants
from nx_linkcomm.inference.scale.revising.revision import Revision
from nx_linkcomm.inference.search.driver import Round, run_rounds
from nx_linkcomm.inference.search.effort import sweeps_per_round
from nx_linkcomm.inference.search.schedule import settle, smoothing_after
from nx_linkcomm.inference.search.start import chain_from_cover


def from_given_start(fresh: Chain, cover: Matrix) -> tuple[Chain, float]:
    """Return the chain to go on with, and its inertia: 0 unless the start was kept.

    `fresh` is where the search would start without `cover`, and has the nodes that it leaves out.
    """
    pieces, given = fresh.memberships(), algebra.to_rows(cover)
    is_new = given.lengths() == 0
    pieces = pieces.only(is_new[pieces.row_of_entries()])
    nodes = np.append(given.row_of_entries(), pieces.row_of_entries())
    labels = np.append(given.columns, cover.ncols + pieces.columns)
    both = algebra.from_entries(nodes, labels, 1.0, (cover.nrows, cover.ncols + fresh.label_count))
    kept = chain_from_cover(fresh.network, both, fresh.rng)
    kept.advance = fresh.advance
    kept.fit_parameters(QUICK_FITTING_STEPS)
    if not is_poor(kept, fresh):
        Revision(kept, np.full(len(is_new), np.inf), is_new, constants.MARGIN).run()
        return kept, constants.MARGIN
    for chain in (kept, fresh):
        settle(chain)
    return max(kept, fresh, key=lambda chain: totals.scores(chain).sum()), 0.0


def is_poor(given: Chain, fresh: Chain, churn: float | None = None) -> bool:
    """Tell whether a few rounds from a fresh start save clearly more bits than a cover does."""
    rival = fresh.fork(fresh.rng)
    run_rounds(rival, _first_rounds(sweeps_per_round(rival)))
    return is_outdone(given, rival, None if churn is None else constants.NATS_PER_CHANGE * churn)


def is_outdone(given: Chain, rival: Chain, most_lead: float | None = None) -> bool:
    """Tell whether a rival saves clearly more bits than a cover does.

    In an update, a lead that the cover's scale explains does not count. Nor does one above
    `most_lead`, which the change cannot account for.
    """
    # In a faint graph, what is left after the memberships' cost is too near 0 to be a scale.
    evidence = (totals.divided_scores(rival, refund=1) - totals.undivided_scores(rival)).sum()
    lead = totals.scores(rival).sum() - totals.scores(given).sum()
    tolerated = constants.POOR_START * abs(evidence)
    if most_lead is None:
        return bool(lead > tolerated)
    is_coarser = _effective_count(rival) > constants.COARSER * _effective_count(given)
    if is_coarser:  # It stands for as long as it saves more than it leaves.
        tolerated = max(tolerated, (totals.scores(given) - totals.undivided_scores(given)).sum())
    return bool(0 < lead - tolerated <= most_lead)


def _effective_count(chain: Chain) -> float:
    """Count communities so that small ones matter little."""
    sizes = chain.members().lengths().astype(float)
    return float(sizes.sum() ** 2 / (sizes**2).sum())


def _first_rounds(sweeps: int) -> list[Round]:
    return [
        Round([merge] if number > 1 else [], sweeps, smoothing_after(number / constants.ROUNDS))
        for number in range(1, constants.ROUNDS + 1)
    ]

"""The best cover without overlap that the search can find from a given one."""

from functools import partial

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.inference.chain import totals
from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.judging.constants import DISJOINT_SPLITS
from nx_linkcomm.inference.judging.description import fitted, pieces_of
from nx_linkcomm.inference.model.constants import TRIAL_SPLIT
from nx_linkcomm.inference.moves.deaths import remove_worthless
from nx_linkcomm.inference.moves.merges import merge
from nx_linkcomm.inference.moves.splits import split
from nx_linkcomm.inference.scale.samples import sampled_memberships
from nx_linkcomm.inference.search.driver import Round, run_rounds
from nx_linkcomm.inference.search.effort import effort
from nx_linkcomm.inference.search.start import chain_from_cover
from nx_linkcomm.runtime.arrays import Floats, Ints


def overlap_savings(given: Chain) -> Floats:
    """Return, by realm, the nats that a fitted cover saves against the best without overlap.

    The nodes that it leaves out are left out of that too, so their groups count for neither.
    """
    network, main = given.network, given.memberships().largest_columns()

    def partition(label_of: Ints) -> Matrix:
        nodes = np.flatnonzero(main >= 0)
        return algebra.from_entries(nodes, label_of[nodes], 1.0, (len(main), label_of.max() + 1))

    def scores_of(label_of: Ints) -> Floats:
        return totals.scores(fitted(network, pieces_of(network, partition(label_of)).cover))

    chain = chain_from_cover(network, partition(main), np.random.default_rng(0))
    chain.state.realms["most"] = 1
    run_rounds(chain, _policy(chain))
    found = algebra.to_rows(sampled_memberships(chain, brief=True)).largest_columns()
    own = totals.scores(given)
    overlaps = (given.state.nodes["known"] > 1).any()
    rivals = [scores_of(main) if overlaps else own]
    if not np.array_equal(found, main):
        rivals.append(scores_of(found))
    return own - np.max([*rivals, totals.chance_scores(given)], axis=0)


def _policy(chain: Chain) -> list[Round]:
    """Without overlap, shared members often do best in a community of their own."""
    exploring = [Round([partial(split, tolerance=TRIAL_SPLIT)]), Round([merge])]
    calming = Round([merge, remove_worthless], if_idle="stop")
    return [
        Round(),
        Round([merge]),
        *exploring * round(DISJOINT_SPLITS * effort(chain)),
        *[calming] * 4,
    ]

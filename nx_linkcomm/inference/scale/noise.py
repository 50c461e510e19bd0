"""Leaving whole what chance alone explains as well as communities do."""

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.inference.chain import totals
from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.chain.view import reads_links
from nx_linkcomm.inference.model.constants import BORDER_REFUND
from nx_linkcomm.runtime.arrays import Ints


def undivide(chain: Chain) -> None:
    """Make each component one community, in realms that chance alone explains as well.

    Merging pairs can stop at pieces of a random graph, though merging all would gain.
    """
    is_noise = totals.undivided_scores(chain) > totals.divided_scores(chain, BORDER_REFUND)
    if is_noise.any():
        rows, network = chain.memberships(), chain.network
        nodes = rows.row_of_entries()
        wholes = chain.label_count + components_of(chain)[nodes]
        labels = np.where(is_noise[network.realm_of[nodes]], wholes, rows.columns)
        shape = len(network), int(labels.max()) + 1
        chain.assign(algebra.summed_rows(nodes, labels, rows.values, shape))


@reads_links
def components_of(chain: Chain) -> Ints:
    return chain.network.component_of

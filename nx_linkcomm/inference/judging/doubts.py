"""Warnings about a result of the default method that the data do not bear out."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.engines.covers.agreement import FOUND
from nx_linkcomm.inference.chain import totals
from nx_linkcomm.inference.evidence.observed import Observed
from nx_linkcomm.inference.judging.description import fit_cover
from nx_linkcomm.inference.model.constants import SMALLEST_REALM
from nx_linkcomm.inference.scale.fitting import Fit
from nx_linkcomm.inference.search.large_groups import is_faint
from nx_linkcomm.runtime.arrays import Ints, sums_by
from nx_linkcomm.runtime.cautions import caution

_are_wanted = ContextVar("doubts_are_wanted", default=True)


@contextmanager
def without_doubts() -> Iterator[None]:
    """For runs whose results the user never sees. A filter of warnings would affect all threads."""
    token = _are_wanted.set(False)
    try:
        yield
    finally:
        _are_wanted.reset(token)


def warn_of_doubts(observed: Observed, fitted: Fit) -> None:
    """Give at most one warning. The communities stand: faint real groups look like this too."""
    if not _are_wanted.get():
        return
    if (excess := _excess_bits(observed, fitted)) > 0:
        caution(
            f"doubtful communities: they describe the graph in {math.ceil(excess):,} bits more "
            "than no communities at all, so chance may have made them"
        )
        return
    advice = "" if fitted.chain.network.has_records else "; community_stability tells which"
    for where, share in _shares_found_again(fitted).items():
        if share < 1 / 2:
            caution(
                f"doubtful communities: only {math.floor(100 * share)}% of the memberships{where} "
                "are in communities that another run finds again. The others may be faint groups, "
                "or arbitrary tiles of a region without borders" + advice
            )
            return


def warn_if_undivided(cover: Matrix, component_of: Ints) -> None:
    """Say so if the largest component of some records is one community, unless it is small."""
    sizes, memberships = np.bincount(component_of), sums_by(component_of, algebra.row_sums(cover))
    largest = sizes.max()
    if algebra.column_sums(cover).max() == memberships[sizes.argmax()] == largest >= SMALLEST_REALM:
        caution(
            f"doubtful communities: the records show no groups beyond chance, so {largest:,} "
            "members are one community; n_communities divides them all the same"
        )


def _excess_bits(observed: Observed, fitted: Fit) -> float:
    # The chain's last sample is about as long as the result, which spares most graphs this fit.
    if not is_faint(fitted.chain):
        return 0.0
    chain = fit_cover(observed, fitted.memberships)
    return (totals.undivided_scores(chain) - totals.scores(chain)).sum() / math.log(2)


def _shares_found_again(fitted: Fit) -> dict[str, float]:
    """Return the share for each layer, under words that name it."""
    if fitted.agreement is None:
        return {}
    sizes = fitted.communities.lengths()
    # A small community may differ by one node.
    found = sizes * (fitted.agreement >= np.minimum(FOUND, 1 - 1 / sizes))
    if (names := fitted.layer_names) is None:
        return {"": found.sum() / sizes.sum()}
    return {
        f" from {name}": found[names == name].sum() / sizes[names == name].sum()
        for name in np.unique(names)
    }

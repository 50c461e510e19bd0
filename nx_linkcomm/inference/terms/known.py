"""The evidence of known members: a cover pays for each one that its community lacks.

A name's community has the name's column as its label. No move relabels it, as long as the named
communities come first and none of them is removed.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.engines.covers.matching import entry_keys
from nx_linkcomm.inference.evidence.observed import Observed
from nx_linkcomm.inference.model.constants import LOST_MEMBER_COST
from nx_linkcomm.inference.terms.term import Cover, Layout, Term
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, sums_by


@dataclass(frozen=True, eq=False)
class Known(Term):
    #: Nodes by labels, in nats.
    rewards: Rows
    realm_of: Ints

    @classmethod
    def of(cls, observed: Observed, layout: Layout) -> Self | None:
        if observed.known is None:
            return None
        known = algebra.to_rows(observed.known).chosen(layout.order)
        costs = np.full(len(known.columns), LOST_MEMBER_COST)
        return cls(known._replace(values=costs), layout.realm_of)

    def total(self, cover: Cover) -> Floats:
        realms, lost = self.realm_of[self.rewards.row_of_entries()], ~self._are_held(cover)
        return -sums_by(realms, self.rewards.values * lost, len(cover.state.realms))

    def for_visits(self, cover: Cover) -> dict[str, Any]:
        return {"rewards": self.rewards}

    def merge_gains(self, cover: Cover, merges: Array) -> Floats:
        """The smaller side loses its label. The larger has its known members already."""
        return -self.savings(cover)[merges["small"]]

    def savings(self, cover: Cover) -> Floats:
        _, labels, nats = self.rewards
        return sums_by(labels, nats * self._are_held(cover), cover.label_count)

    def _are_held(self, cover: Cover) -> Array:
        return np.isin(entry_keys(self.rewards), entry_keys(cover.memberships()))

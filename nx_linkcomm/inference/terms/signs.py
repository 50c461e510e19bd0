"""The evidence of negative links: a community pays for each one between two of its members.

They are links too, of the lightest grades. Otherwise the bare sign of a faint correlation would
make the difference between a link and none.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.inference.evidence.observed import Observed
from nx_linkcomm.inference.model.constants import CONFLICT_COST
from nx_linkcomm.inference.terms.term import Cover, Layout, Term
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, sums_by


@dataclass(frozen=True, eq=False)
class Signs(Term):
    #: Nodes by nodes, in nats.
    costs: Matrix
    cost_rows: Rows
    component_of: Ints
    realm_of: Ints

    judges_births = True

    @classmethod
    def of(cls, observed: Observed, layout: Layout) -> Self | None:
        """A negative link costs more, the more links it outweighs."""
        if not observed.conflicts:
            return None
        conflicts = observed.conflicts.either_way()
        sizes = np.sort(np.append(conflicts.weights, observed.links.weights))
        ranks = np.searchsorted(sizes, conflicts.weights, side="right") / len(sizes)
        costs = conflicts.adjacency(CONFLICT_COST * ranks)
        costs = algebra.evaluate(costs[layout.order, layout.order])
        return cls(costs, algebra.to_rows(costs), layout.component_of, layout.realm_of)

    def total(self, cover: Cover) -> Floats:
        state = cover.state
        is_used = state.communities["members"] > 0
        realms = state.accounts["realm"][is_used]
        return sums_by(realms, self.savings(cover)[is_used], len(state.realms))

    def undivided_total(self) -> Floats:
        firsts, (_, seconds, costs) = self.cost_rows.row_of_entries(), self.cost_rows
        is_inside = self.component_of[firsts] == self.component_of[seconds]
        return -sums_by(self.realm_of[firsts], costs * is_inside / 2, self.realm_of[-1] + 1)

    def for_visits(self, cover: Cover) -> dict[str, Any]:
        return {"pair_costs": self.cost_rows}

    def merge_gains(self, cover: Cover, merges: Array) -> Floats:
        """Only the smaller sides are read, as many of them may choose one large community."""
        members = algebra.pattern(cover.matrix())
        small = algebra.evaluate(algebra.transposed(members)[merges["small"], :])
        small, large = algebra.transposed(small), algebra.indicator(merges["large"], members.ncols)
        shared = algebra.product(members, large.T, mask=small.S)
        added = algebra.evaluate(small.apply(algebra.unary.identity), mask=~shared.S)
        rivals = algebra.product(self.costs, added)
        across = algebra.elementwise(rivals, algebra.product(members, large.T, mask=rivals.S))
        return self._paid(small) - self._paid(added) - algebra.column_sums(across)

    def savings(self, cover: Cover) -> Floats:
        return -self._paid(cover.matrix())

    def membership_savings(self, cover: Cover) -> Floats:
        return -algebra.sums_within(self.costs, algebra.pattern(cover.matrix())).values

    def holding(self, arcs: Rows) -> Rows:
        every = algebra.from_rows(arcs, arcs.row_count).apply(algebra.unary.identity)
        return algebra.to_rows(algebra.evaluate(every, mask=~self.costs.S))

    def _paid(self, cover: Matrix) -> Floats:
        members = algebra.pattern(cover)
        return algebra.column_sums(algebra.product_at(self.costs, members, members)) / 2

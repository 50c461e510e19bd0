"""Giving each name the communities of the default method that hold its known members."""

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.engines.covers.matching import cover_of, entry_keys
from nx_linkcomm.inference.seeded.constants import MOST_PICKS, WHOLE_DISCOUNT
from nx_linkcomm.inference.seeded.trials import Trial
from nx_linkcomm.runtime.arrays import Ints, Rows, sums_by


class Picker:
    """Communities to pick from. A pick is an entry of a matrix of names by communities."""

    def __init__(self, communities: Rows, node_count: int) -> None:
        self._communities = communities._replace(values=np.ones(len(communities.columns)))
        self._cover = cover_of(self._communities, node_count)
        self._sizes = communities.lengths().astype(float)

    def picks(self, known: Rows) -> Matrix:
        """Pick the community in which a name's members are least likely to meet by chance.

        Those that it leaves out pick again, if another community has over half as many of them. A
        sole member cannot tell which of its communities is meant, so it picks them all.
        """
        node_count, count = self._cover.shape
        rarity = np.log1p(WHOLE_DISCOUNT * node_count / self._sizes)
        left, pairs, least = algebra.from_rows(known, node_count), [], None
        for _ in range(MOST_PICKS):
            hits = algebra.to_rows(algebra.product(left, self._cover))
            names = hits.row_of_entries()
            surprise = hits.values * rarity[hits.columns]
            is_best = hits.columns == hits._replace(values=surprise).largest_columns()[names]
            if least is None:
                least = sums_by(names, hits.values * is_best, known.row_count) / 2
            is_picked = is_best & (hits.values > least[names]) | (known.lengths() == 1)[names]
            pairs.append((names[is_picked], hits.columns[is_picked]))
            pickers, picked = np.hstack(pairs)
            picks = algebra.from_entries(pickers, picked, 1.0, (known.row_count, count))
            held = self._members_among(picks, left)
            left = algebra.evaluate(left.apply(algebra.unary.identity), mask=~held.S)
        return picks

    def trial(self, given: Rows, held_back: Rows) -> Trial:
        picks = self.picks(given)
        found = self._members_among(picks, algebra.from_rows(held_back, self._cover.nrows))
        hits = algebra.row_sums(algebra.pattern(found))
        return Trial(hits, algebra.times_vector(picks, self._sizes), held_back.lengths())

    def members(self, picks: Rows, spread_name_of: Ints) -> tuple[Ints, Ints]:
        """Return the names and nodes of the memberships that some picks give, with repeats.

        Names may share a community. If their copies of it would outgrow the graph, it tells
        nothing about any of them, and each gets the part that spreading gives it.
        """
        names, labels = picks.row_of_entries(), picks.columns
        is_shared = np.bincount(labels)[labels] * self._sizes[labels] <= self._cover.nrows
        whole, nodes = self._communities.chosen(labels[is_shared]), self._communities.columns
        claims = spread_name_of[nodes].astype(np.int64) << 32 | self._communities.row_of_entries()
        divided = nodes[np.isin(claims, entry_keys(picks)[~is_shared])]
        return (
            np.append(names[is_shared][whole.row_of_entries()], spread_name_of[divided]),
            np.append(whole.columns, divided),
        )

    def _members_among(self, picks: Matrix, wanted: Matrix) -> Matrix:
        return algebra.product(picks, self._cover.T, mask=wanted.S)

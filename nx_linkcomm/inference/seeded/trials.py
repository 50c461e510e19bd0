"""Holding known members back, to learn which way of finding the rest suits each name."""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.inference.seeded import constants
from nx_linkcomm.inference.seeded.spreading import NO_NAME, Spread
from nx_linkcomm.runtime.arrays import Floats, Ints, Rows, sums_by
from nx_linkcomm.runtime.randomness import Generator


class Fold(NamedTuple):
    """Both list each name's nodes."""

    given: Rows
    held_back: Rows

    def trial(self, name_of: Ints) -> tuple[Floats, Floats]:
        """Return, by name, the held-back members that get it, and all the nodes that do."""
        names, count = self.held_back.row_of_entries(), self.held_back.row_count
        hits = sums_by(names, name_of[self.held_back.columns] == names, count)
        return hits, np.bincount(name_of[name_of != NO_NAME], minlength=count).astype(float)


def folds_of(known: Rows, rng: Generator) -> list[Fold]:
    """Hold each member back once, unless it is the only one of its name."""
    names = known.row_of_entries()
    turns = np.empty(len(names), np.int64)
    turns[np.lexsort((rng.random(len(names)), names))] = np.arange(len(names)) % constants.FOLDS
    turns[known.lengths()[names] == 1] = -1
    return [
        Fold(known.only(turns != turn), known.only(turns == turn))
        for turn in np.unique(turns[turns >= 0])
    ]


def best_ways(known: Rows, trials: list[list[tuple[Floats, Floats]]]) -> Ints:
    """Return each name's best way, or the first of equals, from their hits and sizes in each fold.

    Hits over the root of the size rise with precision times recall, whatever the true size is.
    """
    merits = np.array(
        [sum(hits / np.sqrt(np.maximum(sizes, 1)) for hits, sizes in way) for way in trials]
    )
    shares = merits / np.maximum(merits.max(axis=0), 1e-300)
    usual = shares.mean(axis=1, keepdims=True)
    return (known.lengths() * shares + constants.BORROWED_MEMBERS * usual).argmax(axis=0)


def claimed_share(folds: list[Fold], spreads: list[Spread]) -> float:
    """Return the share of the nodes that spreading should claim, from the strongest down.

    If the names cover the graph, held-back members are reached as strongly as any other nodes are.
    If they are all among the strongest, the others belong to groups that nobody named.
    """
    ranks = np.sort(np.concatenate([np.empty(0), *map(_ranks_of_hits, folds, spreads)]))
    if not len(ranks):
        return 1.0
    recall = constants.CUT_RECALL
    if (share := np.quantile(ranks, recall, method="higher")) >= constants.CUT_SHARE:
        return 1.0
    # Chernoff's bound on the chance of so many hits in that share.
    chance = (share / recall) ** recall * ((1 - share) / (1 - recall)) ** (1 - recall)
    return float(share / recall) if chance ** len(ranks) < constants.CUT_CHANCE else 1.0


def _ranks_of_hits(fold: Fold, spread: Spread) -> Floats:
    """Return the share of the unknown nodes that are reached at least as strongly as each hit."""
    is_claimed = spread.name_of != NO_NAME
    is_claimed[fold.given.columns] = False
    strengths, nodes = np.sort(spread.strengths[is_claimed]), fold.held_back.columns
    hits = nodes[(spread.name_of[nodes] == fold.held_back.row_of_entries()) & is_claimed[nodes]]
    return 1 - np.searchsorted(strengths, spread.strengths[hits]) / max(len(strengths), 1)

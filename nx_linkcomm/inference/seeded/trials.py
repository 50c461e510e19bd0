"""Holding known members back, to learn which way of finding the rest suits each name."""

from functools import partial
from typing import NamedTuple

import numpy as np

from nx_linkcomm.inference.seeded import constants
from nx_linkcomm.inference.seeded.spreading import NO_NAME, Spread
from nx_linkcomm.runtime.arrays import Floats, Ints, Rows, sums_by
from nx_linkcomm.runtime.randomness import Generator


class Trial(NamedTuple):
    """By name: the held-back members that a way finds, all that it returns, and those held back."""

    hits: Floats
    sizes: Floats
    wanted: Ints


class Fold(NamedTuple):
    """Both list each name's nodes."""

    given: Rows
    held_back: Rows

    def trial(self, name_of: Ints) -> Trial:
        names, count = self.held_back.row_of_entries(), self.held_back.row_count
        hits = sums_by(names, name_of[self.held_back.columns] == names, count)
        sizes = np.bincount(name_of[name_of != NO_NAME], minlength=count).astype(float)
        return Trial(hits, sizes, self.held_back.lengths())

    def cut_trial(self, spread: Spread, share: float, picked: Trial) -> Trial:
        """A cut earns nothing for being smaller than a pick, as known members may be neighbours."""
        whole, cut = self.trial(spread.name_of), self.trial(spread.strongest(share))
        return cut._replace(sizes=np.maximum(cut.sizes, np.minimum(whole.sizes, picked.sizes)))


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


def best_ways(known: Rows, trials: list[list[Trial]], node_count: int) -> Ints:
    """Return each name's best way, from a trial of each way in each fold.

    The first way wins ties, and any other must find clearly more members than chance would.
    """
    hits, sizes, wanted = np.moveaxis(np.array(trials), 2, 0)
    chances = np.maximum(sizes, 1) / node_count
    surplus = hits - wanted * chances
    # Hits over the root of the size rise with precision times recall, whatever the true size is.
    merits = (surplus / np.sqrt(chances)).sum(axis=1).clip(0) / np.sqrt(known.lengths())
    shares = merits / np.maximum(merits.max(axis=0), constants.CLEAR_SURPLUS)
    votes = known.lengths() * shares + constants.BORROWED_MEMBERS * shares.mean(axis=1)[:, None]
    spreads = np.sqrt((wanted * chances * (1 - chances).clip(0)).sum(axis=(1, 2)))
    is_clear = surplus.sum(axis=(1, 2)) > constants.CLEAR_SURPLUS * spreads
    votes[1:][~is_clear[1:]] = -1
    return votes.argmax(axis=0)


def claimed_share(folds: list[Fold], spreads: list[Spread], arcs: Rows) -> float:
    """Return the share of the nodes that spreading should claim, from the strongest down.

    If the names cover the graph, held-back members are reached as strongly as any other nodes are.
    If they are all among the strongest, the others belong to groups that nobody named.
    """
    ranks = np.concatenate([np.empty(0), *map(partial(_ranks_of_hits, arcs), folds, spreads)])
    recall = constants.CUT_RECALL
    if len(ranks) < round(1 / (1 - recall)):  # Too few to tell where that many of them end.
        return 1.0
    if (share := np.quantile(ranks, recall, method="higher")) >= constants.CUT_SHARE:
        return 1.0
    # Chernoff's bound on the chance of so many hits in that share.
    chance = (share / recall) ** recall * ((1 - share) / (1 - recall)) ** (1 - recall)
    return float(share / recall) if chance ** len(ranks) < constants.CUT_CHANCE else 1.0


def _ranks_of_hits(arcs: Rows, fold: Fold, spread: Spread) -> Floats:
    """Return the share of the unknown nodes that are reached at least as strongly as each hit.

    People name members who know each other, so a hit next to a given member shows no extent.
    """
    is_counted = spread.name_of != NO_NAME
    is_counted[fold.given.columns] = False
    strengths, nodes = np.sort(spread.strengths[is_counted]), fold.held_back.columns
    is_counted[arcs.chosen(fold.given.columns).columns] = False
    hits = nodes[(spread.name_of[nodes] == fold.held_back.row_of_entries()) & is_counted[nodes]]
    return 1 - np.searchsorted(strengths, spread.strengths[hits]) / max(len(strengths), 1)

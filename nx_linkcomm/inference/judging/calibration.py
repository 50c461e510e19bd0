"""From a pair's rate to the probability of a link, as learnt by hiding some of the graph's own."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, log_expit

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.links import Links
from nx_linkcomm.core.relations import Edges
from nx_linkcomm.engines.covers.matching import cover_of, members_of
from nx_linkcomm.inference.judging.constants import (
    HIDDEN_FOLDS,
    HIDDEN_LINKS,
    KNOT_RATES,
    LEAST_SLOPE,
    MOST_SCORED_LINKS,
    PAIRS_PER_LINK,
    SLOPE_SPREAD,
)
from nx_linkcomm.inference.judging.prediction import Predictor, pair_keys
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, stacked
from nx_linkcomm.runtime.randomness import Generator


class Curve(NamedTuple):
    """The log odds of a link, as a broken line in those that the rate itself gives."""

    #: Its shift at the middle knot, and then the slope of each piece.
    parameters: Floats

    def probabilities(self, rates: Floats) -> Floats:
        return np.where(rates > 0, expit(_MIDDLE + _pieces(rates) @ self.parameters), 0)


class _Trials(NamedTuple):
    rates: Floats
    is_link: Array
    #: The number of hidden pairs that each stands for.
    weights: Floats


def calibrated(
    fit: Callable[[Edges], Predictor], edges: Edges, is_own: Array, cover: Matrix, missing: float
) -> Curve:
    """Learn the curve for the links that `is_own` marks, which lack a share that is `missing`."""
    trials = list(_trials(fit, edges, is_own, cover))
    usual = np.append(0.0, np.ones(len(KNOT_RATES) + 1))
    if not trials:
        return Curve(usual)
    rates, is_link, weights = map(np.concatenate, zip(*trials))
    pieces = _pieces(rates)

    def loss_and_slope(parameters: Floats) -> tuple[float, Floats]:
        odds, surprise = _MIDDLE + pieces @ parameters, (parameters - usual) / SLOPE_SPREAD
        true, false = expit(odds), expit(-odds)
        unseen = np.maximum(false + missing * true, 1e-300)
        score = weights @ np.where(is_link, log_expit(odds), np.log(unseen))
        slopes = weights * false * np.where(is_link, 1, (missing - 1) * true / unseen)
        return surprise @ surprise / 2 - score, surprise / SLOPE_SPREAD - slopes @ pieces

    bounds = [(None, None)] + [(LEAST_SLOPE, None)] * (len(usual) - 1)
    return Curve(minimize(loss_and_slope, usual, jac=True, bounds=bounds, method="L-BFGS-B").x)


def _log_odds(rates: Floats) -> Floats:
    return rates + np.log(-np.expm1(-np.maximum(rates, 1e-300)))


_KNOTS = _log_odds(np.array(KNOT_RATES))
_MIDDLE = _KNOTS[len(_KNOTS) // 2]


def _pieces(rates: Floats) -> Floats:
    """Return a column of ones, and how far each rate lies from the middle along each piece."""
    bounds = np.append(-np.inf, _KNOTS), np.append(_KNOTS, np.inf)
    along = np.clip(_log_odds(rates)[:, None], *bounds) - np.clip(_MIDDLE, *bounds)
    return np.column_stack([np.ones(len(rates)), along])


def _trials(
    fit: Callable[[Edges], Predictor], edges: Edges, is_own: Array, cover: Matrix
) -> Iterator[_Trials]:
    """Hide one fold of the links after another, and as large a share of the unlinked pairs."""
    rng = np.random.default_rng(0)
    ends = edges.links.tails[is_own], edges.links.heads[is_own]
    keys, pair_of = np.unique(pair_keys(*ends), return_inverse=True)
    if len(keys) < HIDDEN_FOLDS:
        return
    firsts, seconds = np.array([keys >> 32, keys & 0xFFFFFFFF], np.int32)
    linked = Links(edges.links.labels, firsts, seconds, np.ones(len(keys)))
    unlinked, fold_of = _UnlinkedPairs(linked, cover), rng.permutation(len(keys)) % HIDDEN_FOLDS
    for fold in range(min(1 + HIDDEN_LINKS * HIDDEN_FOLDS // len(keys), HIDDEN_FOLDS)):
        is_kept = ~is_own
        is_kept[is_own] = fold_of[pair_of] != fold
        predictor = fit(edges.only(is_kept))
        hidden = rng.permutation(np.flatnonzero(fold_of == fold))[:MOST_SCORED_LINKS]
        *others, stands_for = unlinked.draw(PAIRS_PER_LINK * len(hidden), rng)
        pairs = map(np.append, (firsts[hidden], seconds[hidden]), others)
        # With all links in place, each rate would be higher by the share that is hidden.
        rates = predictor.rates(*pairs) * HIDDEN_FOLDS / (HIDDEN_FOLDS - 1)
        weights = np.append(np.ones(len(hidden)), stands_for * len(hidden) / len(keys))
        yield _Trials(rates, np.arange(len(rates)) < len(hidden), weights)


class _UnlinkedPairs:
    """Few pairs have a rate worth knowing, so pairs are drawn from within groups.

    A group is a node's neighbours, a community or the whole graph, and each sort is drawn as often.
    """

    def __init__(self, linked: Links, cover: Matrix) -> None:
        count = linked.node_count
        everyone = Rows(np.array([0, count]), np.arange(count, dtype=np.int32), np.ones(count))
        sorts = [linked.neighbors(), members_of(cover), everyone]
        sizes = np.array([len(rows.columns) for rows in sorts])
        chances = np.repeat(1 / np.maximum(sizes, 1), sizes) / np.count_nonzero(sizes)
        #: With the chance that each entry is drawn as a pair's first node.
        self._groups = groups = stacked(sorts)._replace(values=chances)
        self._linked, self._group_of = linked, groups.row_of_entries()
        per_pair = 2 * chances / groups.lengths()[self._group_of]
        #: The product of two nodes' rows is the chance of their pair.
        self._roots = cover_of(groups._replace(values=np.sqrt(per_pair)), count)

    def draw(self, count: int, rng: Generator) -> tuple[Ints, Ints, Floats]:
        """Return up to `count` pairs, and for how many of all unlinked ones each stands."""
        starts, nodes, chances = self._groups
        entries = rng.choice(len(nodes), count, p=chances)
        groups = self._group_of[entries]
        firsts, seconds = nodes[entries], nodes[rng.integers(starts[groups], starts[groups + 1])]
        kept = np.flatnonzero((firsts != seconds) & (self._linked.positions(firsts, seconds) < 0))
        shape = self._linked.node_count, self._linked.node_count
        drawn = algebra.from_entries(firsts[kept], seconds[kept], np.ones(len(kept)), shape)
        firsts, seconds, times = algebra.entries(drawn)
        of_pairs = algebra.entries(algebra.row_products(self._roots, drawn))[2]
        return firsts, seconds, times / (count * of_pairs)

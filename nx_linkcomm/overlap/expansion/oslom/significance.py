"""The statistics of OSLOM: a node's score r against a cluster, and the order statistics of r."""

import math
from functools import lru_cache

import numpy as np
from scipy.special import betaincinv, betaln

from nx_linkcomm.runtime.arrays import Floats
from nx_linkcomm.runtime.compiling.kernels import helper, kernel

_NEGLIGIBLE, _HUGE = 1e-6, 1e250
#: Thresholds are worked out for 1, 2, 4, ... outsiders, each from a sum over this many ranks.
_DOUBLINGS, _RANKS = 32, 48


@kernel
def score(ties: float, degree: float, boundary: float, stubs: float, draw: float) -> float:
    """Return r: the chance in the configuration model of so many ties to a cluster, or more.

    The cluster has `boundary` links to other nodes, and those nodes have `stubs` link ends in all.
    The chance of exactly so many ties counts `draw` times; a uniform draw makes r uniform.
    """
    # Link ends that the other outsiders pair among themselves if the node has no ties.
    spare = stubs - boundary - 2 * degree
    # These are sums of probabilities, in units of that of exactly `ties`.
    above, term, count = 0.0, 1.0, ties
    while term > _NEGLIGIBLE * (above + 1) and above < _HUGE:
        term *= (degree - count) * (boundary - count) / ((count + 1) * (spare + 2 * count + 2))
        above, count = above + term, count + 1
    below, term, count = 0.0, 1.0, ties
    while count > 0 and term > _NEGLIGIBLE * below and below < _HUGE:
        term *= count * (spare + 2 * count) / ((degree - count + 1) * (boundary - count + 1))
        below, count = below + term, count - 1
    return (above + draw) / (above + 1 + below)


@helper
def is_rare(r: float, rank: int, outsiders: int, threshold: float) -> bool:
    """Tell whether ``rank`` or more of the outsiders' scores are at most r with a chance (the
    paper's Omega) below `threshold`."""
    if r * outsiders >= rank:
        return False
    ways = math.lgamma(outsiders + 1) - math.lgamma(rank + 1) - math.lgamma(outsiders - rank + 1)
    term = chance = math.exp(ways + rank * math.log(r) + (outsiders - rank) * math.log1p(-r))
    while term > _NEGLIGIBLE * chance and chance < threshold:
        term *= (outsiders - rank) * r / ((rank + 1) * (1 - r))
        chance, rank = chance + term, rank + 1
    return chance < threshold


@helper
def threshold_for(thresholds: Floats, outsiders: int) -> float:
    place = math.log2(outsiders)
    low = int(place)
    return thresholds[low] * (thresholds[low + 1] / thresholds[low]) ** (place - low)


@lru_cache(maxsize=8)
def omega_thresholds(tolerance: float) -> Floats:
    """For 1, 2, 4, ... uniform scores, return what the least Omega over all ranks is below with
    probability `tolerance`."""
    outsiders: Floats = np.exp2(np.arange(_DOUBLINGS, dtype=float))[:, None]
    thresholds: Floats = np.full_like(outsiders, tolerance)
    for _ in range(3):  # The chance is nearly proportional to the threshold.
        thresholds *= tolerance / _chance_of_least_omega(thresholds, outsiders)
    return thresholds.ravel()


def _chance_of_least_omega(omega: Floats, outsiders: Floats) -> Floats:
    """Sum, over the ranks, the chance of being the last whose Omega is so low.

    That no later rank does as well follows from the ballot theorem, if the critical scores from
    there on are taken to lie on a line (as Li and Siegmund, 2015, do).
    """
    halves = np.round(((outsiders + 1) / 2) ** np.linspace(0, 1, _RANKS // 2))
    ranks = np.sort(np.hstack([halves, outsiders + 1 - halves]))
    later = outsiders - ranks
    critical = betaincinv(ranks, later + 1, omega)
    slope = betaincinv(ranks + 1, np.maximum(later, 1), omega) - critical
    exactly = ranks * np.log(critical) + later * np.log1p(-critical) - betaln(ranks + 1, later + 1)
    terms = np.exp(exactly) / (outsiders + 1) * np.maximum(1 - later * slope / (1 - critical), 0)
    between = (np.diff(ranks) * (terms[:, 1:] + terms[:, :-1])).sum(1, keepdims=True)
    return (between + terms[:, :1] + terms[:, -1:]) / 2

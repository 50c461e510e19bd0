"""How well two covers agree, by community and by node."""

import math
from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.types import Groups, Node
from nx_linkcomm.measures.cover_pair import CoverPair, read_pair
from nx_linkcomm.runtime.arrays import Floats, sums_by
from nx_linkcomm.runtime.checks import check_choice


@dispatchable
def overlapping_nmi(
    a: Groups, b: Groups, *, variant: str = "max", nodes: Iterable[Node] | None = None
) -> float:
    """Return the normalised mutual information of two covers, from 0 to 1.

    Each community is matched with the one of the other cover that tells most about it. A match
    counts only if the two are more alike than one is like the other's complement.

    Parameters
    ----------
    a, b : iterables of collections of nodes
    variant : {"max", "lfk"}
        "max" divides by the larger entropy of the two covers (McDaid, Greene and Hurley, 2011).
        "lfk" normalises each community by itself, so that small ones weigh as much as large ones
        (Lancichinetti, Fortunato and Kertesz, 2009).
    nodes : iterable, optional
        The nodes to compare on, those in no community included. Other nodes are taken out of both
        covers: pass the labelled nodes if only some are. By default, every node of either cover.

    Returns
    -------
    float
        1 for equal covers, even if they are empty or one community of everything.

    Raises
    ------
    NetworkXError
        If `nodes` holds no node of either cover.

    Examples
    --------
    >>> a, b = [{0, 1, 2}, {2, 3, 4, 5}], [{0, 1, 2}, {3, 4, 5}]
    >>> round(nx.community.overlapping_nmi(a, b), 3)
    0.73
    """
    check_choice("variant", variant, ("max", "lfk"))
    pair = read_pair(a, b, nodes)
    count, sizes = pair.node_count, pair.sizes()
    if not len(sizes[0]) or not len(sizes[1]):
        return float(len(sizes[0]) == len(sizes[1]))
    entropies = [_entropy(size, count) + _entropy(count - size, count) for size in sizes]
    told = pair.best_scores(partial(_information, count=count))
    _match_large_ones(pair, *told)
    _match_large_ones(pair.swapped(), *told[::-1])
    told = [np.minimum(*both) for both in zip(told, entropies)]

    if variant == "max":
        largest = max(map(math.fsum, entropies))  # Exact sums, so that equal covers give 1.
        score = sum(map(math.fsum, told)) / 2 / largest if largest else 1.0
    else:
        # A community of everything has no entropy: it is explained if the other cover has it too.
        in_both = float(sizes[0].max() == sizes[1].max() == count)
        shares = [
            np.divide(known, entropy, out=np.full(len(known), in_both), where=entropy > 0).mean()
            for known, entropy in zip(told, entropies)
        ]
        score = (shares[0] + shares[1]) / 2
    return float(score)


def _entropy(part: Floats, count: int) -> Floats:
    return -part / count * np.log(np.maximum(part, 1) / count)


def _information(shared: Floats, first: Floats, second: Floats, count: int) -> Floats:
    """Return the mutual information of pairs of communities, or 0 where they may not match."""
    alike = _entropy(shared, count) + _entropy(count - first - second + shared, count)
    unlike = _entropy(first - shared, count) + _entropy(second - shared, count)
    apart = [_entropy(size, count) + _entropy(count - size, count) for size in (first, second)]
    return np.where(alike >= unlike, apart[0] + apart[1] - (alike + unlike), 0.0)


def _match_large_ones(pair: CoverPair, of_first: Floats, of_second: Floats) -> None:
    """Raise the information of pairs that pass as a match though they may share no node.

    Those fill at least half the universe, so one of the two is among the few large communities.
    """
    sizes, other_sizes = pair.sizes()
    large = np.flatnonzero(4 * sizes >= pair.node_count)
    members = algebra.transposed(algebra.evaluate(pair.first[:, large]))
    shared = algebra.to_rows(algebra.product(members, pair.second, order_free=True))
    for place, label in enumerate(large):
        own = shared.part(slice(place, place + 1))
        counts = sums_by(own.columns, own.values, len(other_sizes))
        information = _information(counts, sizes[label], other_sizes, pair.node_count)
        of_first[label] = max(of_first[label], information.max())
        np.maximum(of_second, information, out=of_second)


@dispatchable
def cover_f1(a: Groups, b: Groups, *, nodes: Iterable[Node] | None = None) -> float:
    """Return the mean F1 score of each community with its best match, averaged over both covers.

    The F1 score of two communities is the number of nodes that they share, divided by their mean
    size. Two empty covers score 1. With `nodes`, all other nodes are first taken out of both
    covers: pass the labelled nodes if only some are.

    Examples
    --------
    >>> round(nx.community.cover_f1([{0, 1, 2}, {2, 3, 4, 5}], [{0, 1, 2}, {3, 4, 5}]), 3)
    0.929
    >>> nx.community.cover_f1([{0, 1, 2}, {3, 4, 5}], [{0, 1}, {4}], nodes=[0, 1, 4])
    1.0
    """
    pair = read_pair(a, b, nodes)
    if not pair.first.ncols or not pair.second.ncols:
        return float(pair.first.ncols == pair.second.ncols)
    forward, backward = pair.best_scores(lambda shared, size, other: 2 * shared / (size + other))
    return float(forward.mean() + backward.mean()) / 2


class NodeScores(NamedTuple):
    precision: float
    recall: float
    f_score: float


@dispatchable
def overlapping_node_scores(
    found: Groups, truth: Groups, *, nodes: Iterable[Node] | None = None
) -> NodeScores:
    """Score how well `found` identifies the nodes that are in several communities of `truth`.

    With `nodes`, only those nodes are scored: pass the labelled nodes if only some are.

    Returns
    -------
    precision, recall, f_score : float
        A named tuple. If neither cover has overlapping nodes, all three are 1; if only one has
        none, all three are 0.

    Examples
    --------
    >>> nx.community.overlapping_node_scores([{0, 1, 2, 3}, {2, 3, 4}], [{0, 1, 2}, {2, 3, 4}])
    NodeScores(precision=0.5, recall=1.0, f_score=0.6666666666666666)
    """
    pair = read_pair(found, truth, nodes)
    claimed, actual = (algebra.row_sums(cover) > 1 for cover in (pair.first, pair.second))
    hits, claims, cases = int((claimed & actual).sum()), int(claimed.sum()), int(actual.sum())
    if not claims or not cases:
        return NodeScores(*[float(claims == cases)] * 3)
    return NodeScores(hits / claims, hits / cases, 2 * hits / (claims + cases))

"""How much of each attribute is news. The model takes all as independent within a community.

Linked nodes mostly share a community, so what differs between them is noise. If two columns, or two
words, differ together, they are one piece of evidence. Each then counts 1 over the sum of its
squared correlations with all, itself included.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nx_linkcomm.core.attributes.kinds import Attribute, Tags, Vectors
from nx_linkcomm.core.links import Links
from nx_linkcomm.inference.model.constants import (
    BUNCHED,
    COMPARED_PAIRS,
    COMPARED_TAGS,
    FEW_LINKS,
    LEAST_INSIDE,
    LEAST_NOISE,
    SAMPLED_LINKS,
)
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, sums_by


class Novelty(NamedTuple):
    """What an attribute counts for: 1, or less where it repeats others."""

    whole: float
    #: By tag, beside the attribute's other tags.
    of_tags: Floats | float = 1.0
    #: By dimension: the share of its variance that no community of this graph can account for.
    least_noise: Floats | float = LEAST_NOISE


class _Differences(NamedTuple):
    #: Pairs of nodes by columns, each of length 1.
    table: Array
    #: By column: the tag or the dimension, and how often the pairs have it.
    columns: Ints
    weights: Floats


def novelties(attributes: Sequence[Attribute], ties: Links) -> list[Novelty]:
    return [
        novelty._replace(least_noise=_least_noise(each, ties))
        if isinstance(each, Vectors)
        else novelty
        for each, novelty in zip(attributes, _beside_each_other(attributes, ties))
    ]


def _least_noise(vectors: Vectors, ties: Links) -> Floats | float:
    """Else any tight clump of values, such as many zeros, would pay for a community of its own."""
    chosen = np.flatnonzero(vectors.is_known[ties.tails] & vectors.is_known[ties.heads])
    if len(chosen) < FEW_LINKS:
        return LEAST_NOISE
    chosen = np.random.default_rng(0).permutation(chosen)[:SAMPLED_LINKS]
    ends = vectors.values[np.array([ties.tails[chosen], ties.heads[chosen]])]
    spreads = np.maximum(ends.var(axis=(0, 1)), 1e-300)
    likeness = np.abs(1 - np.square(ends[0] - ends[1]).mean(axis=0) / (2 * spreads))
    return np.maximum(1 - likeness / LEAST_INSIDE, LEAST_NOISE)


def _beside_each_other(attributes: Sequence[Attribute], ties: Links) -> list[Novelty]:
    if len(attributes) == 1 and not _may_bunch(attributes[0]):
        return [Novelty(1.0)]
    pairs, result, first = _disjoint_pairs(ties), [], 0
    compared = [_differences(attribute, pairs) for attribute in attributes]
    every = np.hstack([each.table for each in compared])
    squares = np.square(every)
    for attribute, (table, columns, weights) in zip(attributes, compared):
        own, first = slice(first, first + len(columns)), first + len(columns)
        # What single pairs give is taken off, as it would make chance look like correlation.
        correlations = np.square(table.T @ every) - squares[:, own].T @ squares
        alone, with_all = (
            weights @ correlations[:, own].sum(axis=1),
            weights @ correlations.sum(axis=1),
        )
        novelty = Novelty(float(_share_of(with_all / alone)) if alone > 1e-4 else 1.0)
        if isinstance(attribute, Tags) and _may_bunch(attribute):
            of_tags = np.ones(len(attribute.values))
            of_tags[columns] = _share_of(_bunch_sizes(correlations[:, own]))
            novelty = novelty._replace(of_tags=of_tags)
        result.append(novelty)
    return result


def _may_bunch(attribute: Attribute) -> bool:
    return isinstance(attribute, Tags) and not attribute.is_single


def _share_of(repeats: Array) -> Floats:
    """No rounding error of a sum, which threads could change, may reach the result."""
    return 1 / np.maximum(repeats.astype(float).round(1), 1)


def _bunch_sizes(correlations: Array) -> Array:
    strong = np.where(correlations > BUNCHED, correlations, 0)
    return strong.sum(axis=1) / np.maximum(correlations.diagonal(), BUNCHED)


def _disjoint_pairs(ties: Links) -> Ints:
    """Draw links that share no node. A few other pairs show what never differs across a link."""
    rng = np.random.default_rng(0)  # The score must not change with the search's seed.
    chosen = rng.permutation(len(ties))[:SAMPLED_LINKS]
    any_two = rng.permutation(ties.node_count)[: ties.node_count // 2 * 2].reshape(-1, 2)
    few = min(len(any_two), COMPARED_PAIRS) // 10
    pairs = np.vstack([any_two[:few], np.c_[ties.tails[chosen], ties.heads[chosen]]])
    if len(chosen) < 10 * few:
        pairs = np.vstack([pairs, any_two[few:]])
    chosen, is_used = np.empty(0, np.int64), np.zeros(ties.node_count, bool)
    while len(chosen) < COMPARED_PAIRS and len(free := np.flatnonzero(~is_used[pairs].any(axis=1))):
        is_first = np.zeros(2 * len(free), bool)
        is_first[np.unique(pairs[free], return_index=True)[1]] = True
        chosen = np.append(chosen, free[is_first.reshape(-1, 2).all(axis=1)])
        is_used[pairs[chosen]] = True
    return pairs[chosen[:COMPARED_PAIRS]].T


def _differences(attribute: Attribute, pairs: Ints) -> _Differences:
    if isinstance(attribute, Vectors):
        is_known = attribute.is_known[pairs[0]] & attribute.is_known[pairs[1]]
        table = np.subtract(*attribute.values[pairs]) * is_known[:, None]
        columns, weights = np.arange(table.shape[1]), np.ones(table.shape[1])
    else:
        table, columns, weights = _tag_differences(attribute, pairs)
    lengths = np.linalg.norm(table, axis=0)
    differs = lengths > 1e-9
    table = (table[:, differs] / lengths[differs]).astype(np.float32)
    return _Differences(table, columns[differs], weights[differs])


def _tag_differences(tags: Tags, pairs: Ints) -> _Differences:
    """Compare the shares of the common tags, since a longer text has more of every word."""
    rows, count = tags.rows.chosen(pairs.ravel()), pairs.shape[1]
    totals = sums_by(rows.row_of_entries(), rows.values, 2 * count).reshape(2, count)
    factors = np.sqrt(totals[::-1] / np.maximum(totals * totals.sum(axis=0), 1e-9)) * [[1], [-1]]
    weights = sums_by(rows.columns, rows.values, len(tags.values))
    common = np.argsort(-weights, kind="stable")[: min(COMPARED_TAGS, np.count_nonzero(weights))]
    column_of = np.full(len(weights), len(common))
    column_of[common] = np.arange(len(common))
    ends, table = rows.row_of_entries(), np.zeros((count, len(common) + 1))
    np.add.at(table, (ends % count, column_of[rows.columns]), rows.values * factors.ravel()[ends])
    return _Differences(table[:, :-1], common, weights[common])

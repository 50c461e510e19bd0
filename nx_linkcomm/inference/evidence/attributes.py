"""Which attributes bear on the links. Only those enter the model."""

import math
from collections.abc import Sequence

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.attributes import Attribute, Tags, Vectors
from nx_linkcomm.core.links import Links
from nx_linkcomm.inference.model.constants import (
    CLEAR_AGREEMENT,
    FEW_LINKS,
    MOST_DIMENSIONS,
    SAMPLED_LINKS,
)
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, sums_by


def is_known(attribute: Attribute) -> Array:
    return attribute.rows.lengths() > 0 if isinstance(attribute, Tags) else attribute.is_known


def telling(attributes: Sequence[Attribute], ties: Links) -> list[Attribute]:
    """Return the attributes that differ between nodes and bear on the links.

    Others may have groups of their own, but those are no communities of this graph. Vectors
    come back as their principal components.
    """
    kept: list[Attribute] = []
    for attribute in attributes:
        if isinstance(attribute, Vectors):
            attribute = attribute._replace(values=principal_components(attribute))
        varies = len(attribute.values) > 1 if isinstance(attribute, Tags) else attribute.values.size
        if varies and _bears_on(attribute, ties):
            kept.append(attribute)
    return kept


def principal_components(vectors: Vectors) -> Floats:
    """Return the known nodes' values along the main axes, which are not correlated."""
    known = vectors.values[vectors.is_known]
    known = known / (np.abs(known).max(initial=0) or 1)
    known = known - known.mean(axis=0) if len(known) else known
    if 0 < len(known) < known.shape[1]:  # Fewer nodes than dimensions span fewer axes.
        known = np.linalg.qr(known.T)[1].T
    spreads, axes = np.linalg.eigh(known.T @ known)
    kept = np.flatnonzero(spreads > 1e-12 * max(spreads.max(initial=0), 1e-12))[::-1]
    components = np.zeros((len(vectors.values), len(kept[:MOST_DIMENSIONS])))
    components[vectors.is_known] = known @ axes[:, kept[:MOST_DIMENSIONS]]
    return components


def _bears_on(attribute: Attribute, ties: Links) -> bool:
    """Tell whether linked nodes are more alike, or less, than the same ends paired by chance."""
    known = is_known(attribute)
    chosen = np.flatnonzero(known[ties.tails] & known[ties.heads])
    if len(chosen) < FEW_LINKS:
        return True
    rng = np.random.default_rng(0)  # The judgement must not change with the search's seed.
    chosen = rng.permutation(chosen)[:SAMPLED_LINKS]
    firsts, seconds = ties.tails[chosen], ties.heads[chosen]
    linked = _likeness(attribute, firsts, seconds)
    ends = np.resize(np.append(firsts, seconds), 2 * max(len(chosen), 2000))
    firsts, seconds = rng.permutation(ends).reshape(2, -1)
    by_chance = _likeness(attribute, firsts, seconds)[firsts != seconds]
    error = by_chance.std() * math.sqrt(1 / len(linked) + 1 / len(by_chance))
    return bool(abs(linked.mean() - by_chance.mean()) > CLEAR_AGREEMENT * error + 1e-12)


def _likeness(attribute: Attribute, firsts: Ints, seconds: Ints) -> Floats:
    if isinstance(attribute, Vectors):
        return np.einsum("ij,ij->i", attribute.values[firsts], attribute.values[seconds])
    rows, count = weighted_tags(attribute), attribute.rows.row_count
    matrix = algebra.from_rows(rows, len(attribute.values))
    pairs = algebra.from_entries(firsts, seconds, 1.0, (count, count))
    tails, heads, products = algebra.entries(algebra.product(matrix, matrix.T, mask=pairs.S))
    keys = np.append(tails.astype(np.int64) * count + heads, count**2)
    wanted = firsts.astype(np.int64) * count + seconds
    places = np.searchsorted(keys, wanted)
    return np.where(keys[places] == wanted, np.append(products, 0)[places], 0)


def weighted_tags(tags: Tags) -> Rows:
    """Return rows of unit length in which a rare tag counts for more (TF-IDF)."""
    rows, nodes = tags.rows, tags.rows.row_of_entries()
    values = rows.values * (1 + np.log(rows.row_count / np.bincount(rows.columns)))[rows.columns]
    return rows._replace(values=values / np.sqrt(sums_by(nodes, values**2))[nodes])


def of_nodes(attribute: Attribute, nodes: Ints) -> Attribute:
    """Return the values of some nodes, for a region."""
    if isinstance(attribute, Vectors):
        return Vectors(attribute.name, attribute.values[nodes], attribute.is_known[nodes])
    rows = attribute.rows.chosen(nodes)
    used, columns = np.unique(rows.columns, return_inverse=True)
    return attribute._replace(
        values=[attribute.values[column] for column in used.tolist()],
        rows=rows._replace(columns=columns.astype(np.int32)),
        is_known=None if attribute.is_known is None else attribute.is_known[nodes],
    )

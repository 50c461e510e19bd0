"""Which attributes bear on the links. Only those enter the model."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.attributes.kinds import Attribute, Tags, Vectors
from nx_linkcomm.core.attributes.times import in_words
from nx_linkcomm.core.links import Links
from nx_linkcomm.engines.covers.matching import values_at
from nx_linkcomm.inference.model.constants import (
    CLEAR_AGREEMENT,
    FEW_LINKS,
    MOST_DIMENSIONS,
    SAMPLED_LINKS,
    WILD,
)
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, sums_by
from nx_linkcomm.runtime.cautions import caution

_NAMED = 10


def is_known(attribute: Attribute) -> Array:
    return attribute.rows.lengths() > 0 if isinstance(attribute, Tags) else attribute.is_known


def telling(attributes: Sequence[Attribute], ties: Links) -> list[Attribute]:
    """Return the attributes that differ between nodes and bear on the links.

    Others may have groups of their own, but those are no communities of this graph. Vectors
    come back as their principal components.
    """
    kept = (_as_evidence(attribute, ties) for attribute in attributes)
    return [each for each in kept if _varies(each) and _bears_on(each, ties)]


def warn_of_ignored(attributes: Sequence[Attribute], kept: Sequence[Attribute]) -> None:
    counts = Counter(each.name for each in attributes) - Counter(each.name for each in kept)
    if ignored := list({each.name: each for each in attributes if each.name in counts}.values()):
        names = ", ".join(f"{each.name!r} ({_as_read(each)})" for each in ignored[:_NAMED])
        more = f" and {len(ignored) - _NAMED:,} more" * (len(ignored) > _NAMED)
        caution(
            f"attributes ignored: {names}{more}. Linked nodes are no more or less alike in them "
            "than other nodes are. If that surprises you, check how they were read, which "
            "nx_linkcomm.attribute can state, and the order of rows"
        )


def _as_read(attribute: Attribute) -> str:
    if isinstance(attribute, Tags):
        return f"{'categories' if attribute.is_single else 'tags'}: {len(attribute.values):,}"
    known = attribute.values[attribute.is_known]
    if known.shape[1] > 1 or not len(known):
        return f"complete vectors: {len(known):,}"
    low, high = (in_words(amount, attribute.unit) for amount in (known.min(), known.max()))
    return f"amounts from {low} to {high}"


def _as_evidence(attribute: Attribute, ties: Links) -> Attribute:
    if isinstance(attribute, Vectors):
        attribute = _tamed(attribute, ties)
        return attribute._replace(values=principal_components(attribute))
    rows = attribute.rows
    if (rows.values % 1 == 0).all():
        return attribute
    # Weights such as TF-IDF have no unit. A heavy word was still used once, for all we know.
    nodes = rows.row_of_entries()
    means = sums_by(nodes, rows.values)[nodes] / rows.lengths()[nodes]
    return attribute._replace(rows=rows._replace(values=np.minimum(rows.values / means, 1)))


def _varies(attribute: Attribute) -> bool:
    if isinstance(attribute, Vectors):
        return attribute.values.size > 0
    return 1 < len(attribute.values) < len(attribute.rows.columns)


def _tamed(vectors: Vectors, ties: Links) -> Vectors:
    """Take wild values, such as -999 for "unknown", as missing, unless their nodes cluster."""
    if not vectors.is_known.any():
        return vectors
    low, middle, high = np.quantile(vectors.values[vectors.is_known], [0.25, 0.5, 0.75], axis=0)
    is_wild = (np.abs(vectors.values - middle) > WILD * (high - low)) & (high > low)
    is_wild &= vectors.is_known[:, None]
    if not (has_wild := is_wild.any(axis=1)).any():
        return vectors
    ends = np.array([has_wild[ties.tails], has_wild[ties.heads]])
    if 4 * ends.all(axis=0).sum() > ends.sum():  # Most of their links lead to each other.
        return vectors
    is_known = vectors.is_known & ~is_wild.all(axis=1)
    values = np.where(is_wild, middle, vectors.values) * is_known[:, None]
    return vectors._replace(values=values, is_known=is_known)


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
    products = algebra.to_rows(algebra.product(matrix, matrix.T, mask=pairs.S))
    return values_at(products, firsts, seconds)


def weighted_tags(tags: Tags) -> Rows:
    """Return rows of unit length in which a rare tag counts for more (TF-IDF)."""
    rows, nodes = tags.rows, tags.rows.row_of_entries()
    values = rows.values * (1 + np.log(rows.row_count / np.bincount(rows.columns)))[rows.columns]
    return rows._replace(values=values / np.sqrt(sums_by(nodes, values**2))[nodes])


def of_nodes(attribute: Attribute, nodes: Ints) -> Attribute:
    """Return the values of some nodes, for a region."""
    if isinstance(attribute, Vectors):
        return attribute._replace(
            values=attribute.values[nodes], is_known=attribute.is_known[nodes]
        )
    rows = attribute.rows.chosen(nodes)
    used, columns = np.unique(rows.columns, return_inverse=True)
    return attribute._replace(
        values=[attribute.values[column] for column in used.tolist()],
        rows=rows._replace(columns=columns.astype(np.int32)),
        is_known=None if attribute.is_known is None else attribute.is_known[nodes],
    )

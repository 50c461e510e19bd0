"""Which nodes look alike: to propose moves, and to start from."""

from collections.abc import Sequence

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.attributes.kinds import Attribute, Tags, Vectors
from nx_linkcomm.inference.evidence.attributes import weighted_tags
from nx_linkcomm.inference.evidence.repeats import Novelty
from nx_linkcomm.inference.model.constants import FEW_DIMENSIONS, LOOKALIKES, SKETCH_SIZE
from nx_linkcomm.inference.terms.attributes.profiles import Profiles
from nx_linkcomm.runtime.arrays import Floats, Ints, Rows
from nx_linkcomm.runtime.randomness import Generator

_POWER_STEPS, _HASH_BITS = 3, 20


def sketch(attributes: Sequence[tuple[Attribute, Novelty]], rng: Generator) -> Floats:
    """Return a short vector for each node, which is near those of the nodes that look alike."""
    sketches = []
    for attribute, novelty in attributes:
        if isinstance(attribute, Vectors):
            values = attribute.values
        else:
            values = with_unit_rows(_main_axes(attribute, novelty, rng))
            is_tagged = attribute.rows.lengths() > 0
            values[is_tagged] -= values[is_tagged].mean(axis=0)
        spread = max(np.square(values).sum() / len(values), 1e-12)
        sketches.append(values * np.sqrt(novelty.whole / spread))
    joined = np.hstack(sketches)
    if joined.shape[1] > 2 * SKETCH_SIZE:
        joined = joined @ np.linalg.eigh(joined.T @ joined)[1][:, -2 * SKETCH_SIZE :]
    return joined


def with_unit_rows(points: Floats) -> Floats:
    if points.shape[1] <= FEW_DIMENSIONS:
        return points
    return points / np.maximum(np.linalg.norm(points, axis=1, keepdims=True), 1e-12)


def _main_axes(tags: Tags, novelty: Novelty, rng: Generator) -> Floats:
    """Project the weighted tags on their main singular vectors, found by subspace iteration."""
    factors = np.sqrt(novelty.of_tags * np.ones(len(tags.values)))[tags.rows.columns]
    tags = tags._replace(rows=tags.rows._replace(values=tags.rows.values * factors))
    matrix = algebra.from_rows(weighted_tags(tags), len(tags.values))
    by_tag, size = algebra.transposed(matrix), min(SKETCH_SIZE, *matrix.shape)
    axes = rng.standard_normal((matrix.ncols, size))
    for _ in range(_POWER_STEPS):
        axes = np.linalg.qr(algebra.times_columns(by_tag, algebra.times_columns(matrix, axes)))[0]
    return algebra.times_columns(matrix, axes)


def lookalikes(profiles: Profiles, holders: Rows, rng: Generator) -> Ints:
    """Draw, for each node, a few that share a tag with it or have a vector near its own.

    `holders` lists each column's nodes. A node with nothing to go by gets itself.
    """
    held, values = profiles.tags.held, profiles.vectors.values
    nodes, drawn = np.arange(len(values), dtype=np.int32), []
    tagged = np.flatnonzero(held.lengths())
    for _ in range(LOOKALIKES if len(tagged) else 0):
        rivals = held.starts[tagged] + rng.integers(held.lengths()[tagged], size=(2, len(tagged)))
        columns = held.columns[rivals]
        sizes = holders.lengths()[columns]
        sizes = np.where(sizes > 1, sizes + (profiles.tags.powers[columns] < 0), len(nodes) + 2)
        rarer = np.where(sizes[0] < sizes[1], *columns)
        drawn.append(nodes.copy())
        drawn[-1][tagged] = holders.columns[
            holders.starts[rarer] + rng.integers(holders.lengths()[rarer])
        ]
    measured = np.flatnonzero(~np.isnan(values).all(axis=1))
    for _ in range(LOOKALIKES if len(measured) else 0):
        shrunk = np.nan_to_num(values[measured]) / (1 + profiles.vectors.prior_strength)
        sides = shrunk @ rng.standard_normal((values.shape[1], _HASH_BITS))
        sides -= sides[rng.integers(len(measured), size=_HASH_BITS), np.arange(_HASH_BITS)]
        line = measured[
            np.argsort((sides > 0) @ 2 ** np.arange(_HASH_BITS) + rng.random(len(sides)))
        ]
        drawn.append(nodes.copy())
        drawn[-1][line] = np.roll(line, rng.choice([-1, 1]))
    return np.column_stack(drawn)

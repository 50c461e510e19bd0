"""Only the order of the weights matters, so they are read as ranks."""

import numpy as np

from nx_linkcomm.runtime.arrays import Array, Floats, Ints


def levels_of(weights: Floats) -> Array:
    """Return what positive weights are ranked by."""
    return _logs(weights).astype(np.float32)


def _logs(weights: Floats) -> Floats:
    """In single precision, these are equal for weights that differ by rounding alone."""
    logs = np.log2(weights)
    logs[np.abs(logs) < 1e-13] = 0  # So near 0, single precision would keep the rounding.
    return logs


def ranks_within(weights: Floats, group_of_link: Ints) -> Floats:
    """Return each weight's rank in its group, from 0 to 1. Where all are equal, they get 1."""
    if (weights == weights[:1]).all():
        return weights if (weights[:1] == 1).all() else np.ones(len(weights))
    logs = _logs(np.maximum(np.abs(weights), 5e-324))
    signed = np.where(weights < 0, -2200 - logs, logs)  # No logarithm is below -1100.
    levels = np.unique(signed.astype(np.float32), return_inverse=True)[1]
    keys, inverse, counts = np.unique(
        group_of_link.astype(np.int64) << 32 | levels, return_inverse=True, return_counts=True
    )
    sizes = np.bincount(group_of_link)
    before, size = (np.cumsum(sizes) - sizes)[keys >> 32], sizes[keys >> 32]
    return np.where(counts == size, 1, (np.cumsum(counts) - counts / 2 - before) / size)[inverse]

"""A few discs spread evenly over a rectangle, with room for lines and labels between them."""

import math

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.drawing.layout.forces import relax, upright
from nx_linkcomm.runtime.arrays import Floats, Ints, sums_by
from nx_linkcomm.runtime.randomness import Generator

#: The share of a picture that discs fill.
_DISC_AREA = 0.13


def disc_layout(
    sizes: Ints, pairs: Ints, pulls: Floats, width: float, height: float, rng: Generator
) -> tuple[Floats, Floats]:
    """Return centres and radii of discs that fill a rectangle evenly, without touching.

    Their areas follow `sizes`, and the two discs of each of `pairs` lie close together.
    """
    count, corner = len(sizes), np.array([width, height])
    if not count:
        return np.zeros((0, 2)), np.zeros(0)
    radii = np.sqrt(_DISC_AREA * width * height / np.pi * sizes / sizes.sum())
    firsts, seconds = np.vstack([pairs, pairs[:, ::-1]]).T
    springs = algebra.from_entries(firsts, seconds, np.tile(pulls, 2), (count, count))
    centers = rng.normal(0, math.sqrt(count), (count, 2))
    relax(centers, algebra.to_rows(springs), np.ones(count), math.sqrt(count), rng)
    centers = upright(centers)[:, :: 1 if width >= height else -1]
    # By rank, so that a few far-off discs do not squeeze the rest into a knot.
    centers = (centers.argsort(axis=0).argsort(axis=0) + 0.5) / count * corner
    _spread(centers, radii, corner)
    room = (np.minimum(centers, corner - centers).min(axis=1) / radii).min()
    for disc in range(1, count):
        distances = np.hypot(*(centers[:disc] - centers[disc]).T)
        room = min(room, (distances / (radii[:disc] + radii[disc])).min())
    return centers, radii * min(1, 0.92 * room)


def _spread(centers: Floats, radii: Floats, corner: Floats) -> None:
    """Lloyd's relaxation: move each disc to the middle of the area that is nearest to its rim."""
    from scipy.spatial import KDTree

    count = len(centers)
    steps = (np.arange(across := int(12 * math.sqrt(count))) + 0.5) / across
    samples = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2) * corner
    for _ in range(25):
        distances, near = KDTree(centers).query(samples, list(range(1, min(count, 6) + 1)))
        owners = near[np.arange(len(samples)), (distances - radii[near]).argmin(axis=1)]
        areas = np.bincount(owners, minlength=count)[:, None]
        sums = np.column_stack([sums_by(owners, axis, count) for axis in samples.T])
        np.divide(sums, areas, out=centers, where=areas > 0)

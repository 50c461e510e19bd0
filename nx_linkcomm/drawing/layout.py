"""A force-directed layout that keeps communities together."""

import math

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.links import Links
from nx_linkcomm.measures.memberships import community_of_links
from nx_linkcomm.runtime.arrays import Floats, Ints, Rows, sums_by
from nx_linkcomm.runtime.compiling.kernels import kernel
from nx_linkcomm.runtime.randomness import Generator

_STEPS = 150
#: Each step, a node is pushed by a sample of about this many others, and the push is scaled up.
_REPELLERS = 2000
#: The share of a picture that discs fill. The rest is for their lines and labels.
_DISC_AREA = 0.13


def community_layout(links: Links, members: Matrix, rng: Generator) -> Floats:
    """Return a position for each node. Communities are laid out first, then nodes around them.

    `members` is nodes by communities; a node is drawn to each in proportion to its entry.
    """
    count = links.node_count
    totals = algebra.row_sums(members)
    shares = algebra.product(algebra.diagonal(1 / np.where(totals > 0, totals, 1)), members)
    sizes, by_community = algebra.column_sums(shares), algebra.transposed(shares)
    plain = links.adjacency(np.ones(len(links)))
    between = algebra.to_rows(
        algebra.off_diagonal(algebra.product(by_community, algebra.product(plain, shares)))
    )
    mean_degree = max(2 * len(links) / max(count, 1), 1)
    centers = rng.normal(0, math.sqrt(count), (members.ncols, 2))
    _relax(
        centers,
        between._replace(values=between.values / mean_degree),
        sizes + 0.5,
        math.sqrt(count),
        rng,
    )

    positions = _times(shares, centers) + rng.normal(0, 1, (count, 2))
    # In a large graph the stray links are many, and would drag all communities into one knot.
    stray = min(0.25, 12 / max(count, 1))
    pulls = np.where(community_of_links(links, shares) >= 0, 1, stray)
    pulls /= np.sqrt(np.sqrt(links.degrees[links.tails] * links.degrees[links.heads]))
    to_centers = algebra.product(algebra.diagonal(1 / np.maximum(sizes, 1e-9)), by_community)
    _relax(
        positions,
        algebra.to_rows(links.adjacency(pulls)),
        np.ones(count),
        1 + math.sqrt(count) / 8,
        rng,
        (shares, to_centers),
    )
    return _upright(positions)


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
    _relax(centers, algebra.to_rows(springs), np.ones(count), math.sqrt(count), rng)
    centers = _upright(centers)[:, :: 1 if width >= height else -1]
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


def _times(matrix: Matrix, points: Floats) -> Floats:
    return np.column_stack([algebra.times_vector(matrix, axis) for axis in points.T])


def _relax(
    positions: Floats,
    springs: Rows,
    masses: Floats,
    first_step: float,
    rng: Generator,
    homes: tuple[Matrix, Matrix] | None = None,
) -> None:
    """Move along the forces in ever shorter steps. `homes` leads to community centres and back."""
    count, owners = len(positions), springs.row_of_entries()
    stiffness = 1 + sums_by(owners, springs.values, count) / masses
    forces, stride = np.empty_like(positions), count // _REPELLERS + 1
    for longest in np.geomspace(max(first_step, 1), 0.03, _STEPS):
        _repel(positions, masses, int(rng.integers(stride)), stride, forces)
        forces -= 0.25 * positions
        stretches = (positions[springs.columns] - positions[owners]) * springs.values[:, None]
        forces += (
            np.column_stack([sums_by(owners, axis, count) for axis in stretches.T])
            / masses[:, None]
        )
        if homes is not None:
            forces += 0.3 * (_times(homes[0], _times(homes[1], positions)) - positions)
        moves = forces / stiffness[:, None]
        positions += moves * np.minimum(1, longest / np.maximum(np.hypot(*moves.T), 1e-12))[:, None]


@kernel
def _repel(positions: Floats, masses: Floats, first: int, stride: int, forces: Floats) -> None:
    for node in range(len(positions)):
        push_x = push_y = 0.0
        for other in range(first, len(positions), stride):
            across = positions[node, 0] - positions[other, 0]
            up = positions[node, 1] - positions[other, 1]
            squared = across * across + up * up + 0.01
            strength = masses[other] * (stride + 1.5 / squared) / squared  # More from close by.
            push_x, push_y = push_x + across * strength, push_y + up * strength
        forces[node, 0], forces[node, 1] = push_x, push_y


def _upright(positions: Floats) -> Floats:
    """Turn the long axis level, and scale into the square from -1 to 1."""
    if len(positions) < 2:
        return np.zeros_like(positions)
    points = positions[:, 0] + 1j * positions[:, 1]
    points -= points.mean()
    points *= np.exp(-0.5j * np.angle(np.square(points).sum()))
    turned = np.column_stack([points.real, points.imag])
    return turned / (np.abs(turned).max() or 1)

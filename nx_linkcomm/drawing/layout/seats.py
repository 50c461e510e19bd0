"""Where in its disc a node sits: near its neighbours, on the side that faces its other discs."""

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.links import Links
from nx_linkcomm.drawing.layout.forces import relax
from nx_linkcomm.drawing.layout.nested import Discs, groups_of
from nx_linkcomm.drawing.layout.packing import evened, packed
from nx_linkcomm.engines.covers.matching import shared_memberships, values_at
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, sums_by
from nx_linkcomm.runtime.randomness import Generator

#: A node has an area of pi, of which it keeps a disc of this radius to itself.
_NODE_RADIUS = 0.62
_STEPS = 60


def seated(links: Links, discs: Discs, is_taken: Array, rng: Generator) -> tuple[Floats, Floats]:
    """Return the position of each taken seat, and its usual distance from the next."""
    seats = discs.seats.only(is_taken)
    disc_of, count = seats.columns, len(seats.columns)
    seats = seats._replace(values=np.arange(1, count + 1, dtype=float))
    shared = shared_memberships(
        links.tails, links.heads, algebra.from_rows(seats, len(discs.radii))
    )
    inside, places, _ = algebra.entries(shared)
    springs = _springs(links.only(inside), places, seats)

    is_outside = np.bincount(inside, minlength=len(links)) == 0
    pulled, targets, amounts = _pulls(links, is_outside, discs, seats)
    directions = discs.centers[targets] - discs.centers[disc_of[pulled]]
    directions *= (amounts / np.maximum(np.hypot(*directions.T), 1e-300))[:, None]
    totals, roots = sums_by(pulled, amounts, count), np.sqrt(np.bincount(disc_of))[disc_of]
    anchors = np.column_stack([sums_by(pulled, axis, count) for axis in directions.T])
    anchors = anchors * (3 * roots / np.maximum(totals, 1e-9))[:, None]
    grip = np.minimum(totals, 1) * (
        0.7 + 0.5 * sums_by(springs.row_of_entries(), springs.values, count)
    )

    points = rng.normal(0, 1, (count, 2)) * roots[:, None]
    relax(
        points,
        springs,
        np.ones(count),
        roots.max(),
        rng,
        group_of=disc_of,
        pull=lambda at: grip[:, None] * (anchors - at),
        steps=_STEPS,
    )
    for group in groups_of(disc_of, np.ones(count, bool)):
        ones, radius = np.ones(len(group)), roots[group[0]] + _NODE_RADIUS
        points[group] = packed(evened(points[group], np.pi * ones), _NODE_RADIUS * ones, radius)
    units = discs.radii[disc_of] / (roots + _NODE_RADIUS)
    return discs.centers[disc_of] + points * units[:, None], 2 * _NODE_RADIUS * units


def _seat_at(seats: Rows, nodes: Ints, discs: Ints) -> Ints:
    """Return the number of each such seat, or -1 if it is not taken."""
    return values_at(seats, nodes, discs).astype(np.int64) - 1


def _springs(links: Links, discs: Ints, seats: Rows) -> Rows:
    """Each link joins the seats of its ends in its disc. Those of hubs pull less."""
    tails, heads = (_seat_at(seats, ends, discs) for ends in (links.tails, links.heads))
    firsts, seconds, count = np.append(tails, heads), np.append(heads, tails), len(seats.columns)
    degrees = np.bincount(firsts).astype(float)
    pulls = (degrees[firsts] * degrees[seconds]) ** -0.25
    return algebra.summed_rows(firsts, seconds, pulls, (count, count))


def _pulls(links: Links, is_outside: Array, discs: Discs, seats: Rows) -> tuple[Ints, Ints, Floats]:
    """Return seats, the discs that pull them, and how hard.

    A node's home and its other discs pull at each other, and so, less, do the ends of a link.
    """
    homes, owners = discs.homes, discs.seats.row_of_entries()
    is_away = discs.seats.columns != homes[owners]
    guests, visited = owners[is_away], discs.seats.columns[is_away]
    near = np.append(links.tails[is_outside], links.heads[is_outside])
    far = np.append(links.heads[is_outside], links.tails[is_outside])
    nodes = np.concatenate([guests, guests, near])
    pulled = _seat_at(seats, nodes, np.concatenate([homes[guests], visited, homes[near]]))
    targets = np.concatenate([visited, homes[guests], homes[far]])
    amounts = np.append(np.ones(2 * len(guests)), 0.2 / links.degrees[near])
    return pulled[pulled >= 0], targets[pulled >= 0], amounts[pulled >= 0]

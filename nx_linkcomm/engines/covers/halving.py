"""Cutting many communities in two at once, into halves that may overlap."""

import numpy as np

from nx_linkcomm.core.resident import RepeatedProduct, matrix_of
from nx_linkcomm.engines.covers.membership_graph import (
    community_blocks,
    membership_graph,
    reading_steps,
)
from nx_linkcomm.runtime.arrays import Floats, Rows, sums_by
from nx_linkcomm.runtime.randomness import Generator
from nx_linkcomm.runtime.threads import on_all_threads

_WALK_STEPS = 20


def halves(adjacency: Rows, members: Rows, rng: Generator, *, must_shrink: bool = False) -> Floats:
    """Return, for both halves, the share of each member's ties that it has there as a member.

    A community with no bottleneck may stay whole. With `must_shrink`, it is cut in the middle.
    """
    noise = rng.standard_normal(len(members.columns))

    def of_block(communities: slice) -> Floats:
        own = noise[members.starts[communities.start] : members.starts[communities.stop]]
        return _halves(adjacency, members.part(communities), own, must_shrink)

    blocks = community_blocks(adjacency, members, reading_steps(adjacency, members))
    return np.hstack([np.empty((2, 0)), *on_all_threads(of_block, blocks)])


def _halves(adjacency: Rows, members: Rows, values: Floats, must_shrink: bool) -> Floats:
    if not len(values):
        return np.empty((2, 0))
    ties, community_of = membership_graph(adjacency, members), members.row_of_entries()
    matrix = matrix_of(ties, ties.row_count, threaded=False)
    degrees = sums_by(ties.row_of_entries(), ties.values, ties.row_count)
    per_degree = np.divide(1, degrees, out=np.zeros(len(degrees)), where=degrees > 1e-300)
    # Average random values over neighbours. What evens out last is each community's bottleneck.
    volumes = np.maximum(sums_by(community_of, degrees), 1e-300)
    walk = RepeatedProduct([matrix], threaded=False)

    def averaged(values: Floats) -> Floats:
        walk.operand[:], walk.result[:] = values, 0
        walk.add()
        return walk.result * per_degree

    for step in range(_WALK_STEPS + 1):
        if step:
            values = 0.3 * values + averaged(values)
        if step % 5 == 0:  # A step keeps each community's mean at 0, but for rounding.
            values -= (sums_by(community_of, values * degrees) / volumes)[community_of]
    is_second = values < 0
    across = averaged(is_second.astype(float))
    across = np.where(is_second, 1 - across, across)
    # A member is in both if it is tied to the other half at least half as closely as to its own.
    away = np.where((across >= 1 / 3) & (across * ties.lengths() >= 2), across, 0)
    at_home = np.maximum(1 - across, 1e-3)
    shares = np.array([np.where(is_second, away, at_home), np.where(is_second, at_home, away)])
    if must_shrink:
        sizes = members.lengths()
        is_stuck = (half_sizes(members, shares).max(axis=0) > 0.9 * sizes)[community_of]
        ranks = np.argsort(np.lexsort((values, community_of))) - members.starts[community_of]
        is_lower = 2 * ranks < sizes[community_of]
        shares[:, is_stuck] = np.array([is_lower, ~is_lower])[:, is_stuck]
    return shares


def half_sizes(members: Rows, shares: Floats) -> Floats:
    community_of = members.row_of_entries()
    return np.array([sums_by(community_of, share > 0, members.row_count) for share in shares])

"""Meme-Link's local search (Algorithm 2), scored without decoding the individual again.

Cutting gene i loose frees its branch: link i and all links whose genes lead to it. Pointing the
gene into the branch makes the branch a community; pointing it elsewhere attaches the branch there.
"""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.links.meme_link.genotypes import Decoded, Landscape, decoded, density
from nx_linkcomm.runtime.arrays import TOLERANCE, Array, Ints
from nx_linkcomm.runtime.compiling.kernels import helper, kernel, slices
from nx_linkcomm.runtime.containers import tally as tallies
from nx_linkcomm.runtime.containers import unused_labels
from nx_linkcomm.runtime.containers.tally import Tally, new_tally

_NONE = -1


class _Branches(NamedTuple):
    """For each link, a doubly linked list of the links that point to it; and one branch."""

    first_follower: Ints
    next_follower: Ints
    previous_follower: Ints
    members: Ints
    is_member: Array
    unused: Ints


def local_search(landscape: Landscape, genes: Ints, tries: Ints) -> float:
    """Give each gene in turn the best of its first `tries` values. Return the fitness gained."""
    count, state = len(genes), decoded(landscape, genes)
    unused = unused_labels.stack_of(state.sizes, count)
    lists = np.full((4, count), _NONE, np.int32)
    branches = _Branches(lists[0], lists[1], lists[2], lists[3], np.zeros(count, bool), unused)
    _list_followers(genes, branches)
    tally = new_tally(count)
    return sum(
        _improve_genes(landscape, genes, tries, state, branches, tally, part.start, part.stop)
        for part in slices(count, 1024)
    )


@kernel
def _list_followers(genes: Ints, branches: _Branches) -> None:
    for link in range(len(genes)):
        _attach(branches, link, genes[link])


@kernel
def _improve_genes(
    landscape: Landscape,
    genes: Ints,
    tries: Ints,
    state: Decoded,
    branches: _Branches,
    tally: Tally,
    first: int,
    stop: int,
) -> float:
    gained = 0.0
    for link in range(first, stop):
        size = _collect_branch(branches, link)
        if _has_choice(landscape, link, tries[link], size, state, branches):
            gained += _improve_gene(
                landscape, genes, link, tries[link], size, state, branches, tally
            )
        for member in branches.members[:size]:
            branches.is_member[member] = False
    return gained


@helper
def _has_choice(
    landscape: Landscape, link: int, tries: int, size: int, state: Decoded, branches: _Branches
) -> bool:
    """Tell whether any value to try would change the partition."""
    own, start = state.community_of[link], landscape.neighbors.starts[link]
    for other in landscape.neighbors.columns[start : start + tries]:
        splits = branches.is_member[other] and size < state.sizes[own]
        if splits or state.community_of[other] != own:
            return True
    return False


@helper
def _improve_gene(
    landscape: Landscape,
    genes: Ints,
    link: int,
    tries: int,
    size: int,
    state: Decoded,
    branches: _Branches,
    tally: Tally,
) -> float:
    starts, columns, similarities = landscape.neighbors
    own = state.community_of[link]
    # The ties of the branch: to itself, to its community, and to the few that it could join.
    count, within, to_own, degree = 0, 0.0, 0.0, 0.0
    for other in columns[starts[link] : starts[link] + tries]:
        if state.community_of[other] != own:
            count = tallies.add(tally, count, state.community_of[other], 0.0)
    for member in branches.members[:size]:
        degree += landscape.degrees[member]
        for entry in range(np.uint64(starts[member]), np.uint64(starts[member + 1])):
            other = np.uint32(columns[entry])
            community = np.uint32(state.community_of[other])
            within += similarities[entry] * branches.is_member[other]
            to_own += similarities[entry] * (community == own)
            if tally.is_met[community]:
                tally.sums[community] += similarities[entry]
    rest_inside = state.inside[own] - within - 2 * (to_own - within)
    rest = density(landscape, state.sizes[own] - size, rest_inside, state.degrees[own] - degree)
    leaving = rest - _density_of(landscape, state, own)

    best, best_gain = _NONE, TOLERANCE * (1 + degree / size)
    for entry in range(starts[link], starts[link] + tries):
        other, target = columns[entry], state.community_of[columns[entry]]
        if similarities[entry] <= 0:
            break
        if branches.is_member[other] and size < state.sizes[own]:
            gain = leaving + density(landscape, size, within, degree)
        elif target != own:
            inside = state.inside[target] + within + 2 * tally.sums[target]
            joined = density(
                landscape, state.sizes[target] + size, inside, state.degrees[target] + degree
            )
            gain = leaving + joined - _density_of(landscape, state, target)
        else:
            continue
        if gain > best_gain + TOLERANCE * (best != _NONE):
            best, best_gain = other, gain

    if best != _NONE:
        if branches.is_member[best]:
            target = unused_labels.pop(branches.unused)
            state.inside[target] = state.degrees[target] = 0.0
        else:
            target = state.community_of[best]
        state.inside[target] += within + 2 * tally.sums[target]
        state.inside[own] = rest_inside
        _move_branch(state, branches, size, degree, own, target)
        _detach(branches, link, genes[link])
        _attach(branches, link, best)
        genes[link] = best
    tallies.clear(tally, count)
    return best_gain if best != _NONE else 0.0


@helper
def _density_of(landscape: Landscape, state: Decoded, label: int) -> float:
    return density(landscape, state.sizes[label], state.inside[label], state.degrees[label])


@helper
def _move_branch(
    state: Decoded, branches: _Branches, size: int, degree: float, source: int, target: int
) -> None:
    for member in branches.members[:size]:
        state.community_of[member] = target
    state.sizes[source] -= size
    state.sizes[target] += size
    state.degrees[source] -= degree
    state.degrees[target] += degree
    if state.sizes[source] == 0:
        unused_labels.push(branches.unused, source)


@helper
def _collect_branch(branches: _Branches, root: int) -> int:
    branches.members[0], branches.is_member[root] = root, True
    size, visited = 1, 0
    while visited < size:
        follower = branches.first_follower[branches.members[visited]]
        while follower != _NONE:
            if follower != root:  # The one way back: the root's own gene, if it is on the cycle.
                branches.members[size], branches.is_member[follower] = follower, True
                size += 1
            follower = branches.next_follower[follower]
        visited += 1
    return size


@helper
def _attach(branches: _Branches, link: int, leader: int) -> None:
    following = branches.first_follower[leader]
    branches.next_follower[link], branches.previous_follower[link] = following, _NONE
    if following != _NONE:
        branches.previous_follower[following] = link
    branches.first_follower[leader] = link


@helper
def _detach(branches: _Branches, link: int, leader: int) -> None:
    previous, following = branches.previous_follower[link], branches.next_follower[link]
    if previous == _NONE:
        branches.first_follower[leader] = following
    else:
        branches.next_follower[previous] = following
    if following != _NONE:
        branches.previous_follower[following] = previous

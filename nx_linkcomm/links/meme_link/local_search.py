"""Meme-Link's local search (Algorithm 2), scored without decoding the individual again.

Cutting gene i loose frees its branch: link i and all links whose genes lead to it. Pointing the
gene into the branch makes the branch a community; pointing it elsewhere attaches the branch there.
"""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.links.meme_link.fitness import communities_of, density
from nx_linkcomm.links.meme_link.landscape import Landscape
from nx_linkcomm.runtime.arrays import TOLERANCE, Array, Floats, Ints, sums_by
from nx_linkcomm.runtime.compiling.kernels import helper, kernel, slices
from nx_linkcomm.runtime.containers import tally as tallies
from nx_linkcomm.runtime.containers import unused_labels
from nx_linkcomm.runtime.containers.tally import Tally, new_tally

_NONE = -1
#: A bound on a gain is raised by this share, so that rounding cannot rule a gain out.
_ROUNDING = 1e-9


class _Communities(NamedTuple):
    """Each link's community and its ties to it; by community, all that the objective needs."""

    community_of: Ints
    ties_to_own: Floats
    sizes: Ints
    inside: Floats
    degrees: Floats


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
    count, state = len(genes), _communities(landscape, genes)
    unused = unused_labels.stack_of(state.sizes, count)
    lists = np.full((4, count), _NONE, np.int32)
    branches = _Branches(lists[0], lists[1], lists[2], lists[3], np.zeros(count, bool), unused)
    _list_followers(genes, branches)
    tally = new_tally(count)
    return sum(
        _improve_genes(landscape, genes, tries, state, branches, tally, part.start, part.stop)
        for part in slices(count, 1024)
    )


def _communities(landscape: Landscape, genes: Ints) -> _Communities:
    count, community_of, ties = len(genes), communities_of(genes), np.empty(len(genes))
    _find_ties_to_own(landscape, community_of, ties)
    inside, degrees = (sums_by(community_of, each, count) for each in (ties, landscape.degrees))
    return _Communities(
        community_of, ties, np.bincount(community_of, minlength=count), inside, degrees
    )


@kernel
def _find_ties_to_own(landscape: Landscape, community_of: Ints, ties: Floats) -> None:
    starts, columns, similarities = landscape.neighbors
    for link, own in enumerate(community_of):
        total = 0.0
        for entry in range(np.uint64(starts[link]), np.uint64(starts[link + 1])):
            total += similarities[entry] * (community_of[np.uint32(columns[entry])] == own)
        ties[link] = total


@kernel
def _list_followers(genes: Ints, branches: _Branches) -> None:
    for link in range(len(genes)):
        _attach(branches, link, genes[link])


@kernel
def _improve_genes(
    landscape: Landscape,
    genes: Ints,
    tries: Ints,
    state: _Communities,
    branches: _Branches,
    tally: Tally,
    first: int,
    stop: int,
) -> float:
    gained = 0.0
    for link in range(first, stop):
        size = _collect_branch(branches, link)
        if _may_gain(landscape, link, tries[link], size, state, branches):
            gained += _improve_gene(
                landscape, genes, link, tries[link], size, state, branches, tally
            )
        for member in branches.members[:size]:
            branches.is_member[member] = False
    return gained


@helper
def _may_gain(
    landscape: Landscape, link: int, tries: int, size: int, state: _Communities, branches: _Branches
) -> bool:
    """Rule out most genes from a few of their branch's ties.

    Any change cuts the ties between the branch and the rest of its community. Those of its first
    few members are usually worth more than the change could bring.
    """
    starts, columns, similarities = landscape.neighbors
    own, cut = state.community_of[link], 0.0
    affordable = _affordable_cut(landscape, link, tries, size, state, branches)
    for member in branches.members[:size]:
        if cut > affordable:
            break
        for entry in range(np.uint64(starts[member]), np.uint64(starts[member + 1])):
            other = np.uint32(columns[entry])
            is_rest = (state.community_of[other] == own) > branches.is_member[other]
            cut += similarities[entry] * is_rest
    return cut <= affordable


@helper
def _affordable_cut(
    landscape: Landscape, link: int, tries: int, size: int, state: _Communities, branches: _Branches
) -> float:
    """Return the cut beyond which no value gains, even if all outer ties led to its community."""
    own, start = state.community_of[link], landscape.neighbors.starts[link]
    to_own = degree = 0.0
    for member in branches.members[:size]:
        to_own += state.ties_to_own[np.uint32(member)]
        degree += landscape.degrees[np.uint32(member)]
    rest_size = state.sizes[own] - size
    rest = density(landscape, rest_size, state.inside[own] - to_own, state.degrees[own] - degree)
    leaving = rest - _density_of(landscape, state, own) + _ROUNDING * (1 + degree)
    cost_to_rest, affordable = 2 / rest_size if rest_size else 0.0, -1.0
    splits, last_target = False, own
    for other in landscape.neighbors.columns[start : start + tries]:
        splits |= branches.is_member[np.uint32(other)]
        target = state.community_of[np.uint32(other)]
        if target != own and target != last_target:
            joined_size, last_target = state.sizes[target] + size, target
            inside = state.inside[target] + 2 * degree - to_own
            joined = density(landscape, joined_size, inside, state.degrees[target] + degree)
            gain = leaving + joined - _density_of(landscape, state, target)
            affordable = max(affordable, gain / (cost_to_rest + 2 / joined_size))
    if splits and rest_size:
        gain = leaving + density(landscape, size, to_own, degree)
        affordable = max(affordable, gain / (cost_to_rest + 2 / size))
    return affordable


@helper
def _improve_gene(
    landscape: Landscape,
    genes: Ints,
    link: int,
    tries: int,
    size: int,
    state: _Communities,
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
        _move_ties(landscape, state, branches, size, own, target)
        _move_branch(state, branches, size, degree, own, target)
        _detach(branches, link, genes[link])
        _attach(branches, link, best)
        genes[link] = best
    tallies.clear(tally, count)
    return best_gain if best != _NONE else 0.0


@helper
def _density_of(landscape: Landscape, state: _Communities, label: int) -> float:
    return density(landscape, state.sizes[label], state.inside[label], state.degrees[label])


@helper
def _move_ties(
    landscape: Landscape,
    state: _Communities,
    branches: _Branches,
    size: int,
    source: int,
    target: int,
) -> None:
    """Bring `ties_to_own` to what it will be once the branch has moved."""
    starts, columns, similarities = landscape.neighbors
    for member in branches.members[:size]:
        change = 0.0
        for entry in range(np.uint64(starts[member]), np.uint64(starts[member + 1])):
            other = np.uint32(columns[entry])
            community = state.community_of[other]
            sign = int(community == target) - int((community == source) > branches.is_member[other])
            state.ties_to_own[other] += sign * similarities[entry]
            change += sign * similarities[entry]
        state.ties_to_own[member] += change


@helper
def _move_branch(
    state: _Communities, branches: _Branches, size: int, degree: float, source: int, target: int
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

"""Decoding Meme-Link's individuals into communities, and scoring them by Eq. 3.

Individuals are scored side by side. Each pair of links is then read once for all of them, and the
processor compares several individuals' labels in one instruction.
"""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.links.meme_link.landscape import Landscape
from nx_linkcomm.runtime.arrays import Floats, Ints
from nx_linkcomm.runtime.compiling.kernels import helper, kernel

#: This many individuals fill the processor's vectors; fewer take about as long.
SIDE_BY_SIDE = 32


class _Decoder(NamedTuple):
    """Scratch space, with a place for each link and a spare one."""

    followers: Ints
    order: Ints
    community_of: Ints


def _decoder(link_count: int) -> _Decoder:
    return _Decoder(*np.empty((3, link_count + 1), np.uint32))


def communities_of(genes: Ints) -> Ints:
    """Label each link with its community, from 0 up."""
    labels, sizes = np.empty((len(genes), 1), np.int32), np.zeros((1, len(genes)), np.int32)
    _decode(genes[None, :], np.zeros(1, np.int64), _decoder(len(genes)), labels, sizes)
    return labels[:, 0].copy()


def fitness_of(landscape: Landscape, genes: Ints, individuals: Ints) -> Floats:
    """Return the fitness of some rows of `genes`. None depends on which others are scored."""
    count, link_count = len(individuals), genes.shape[1]
    width = -(-count // 16) * 16
    labels = np.zeros((link_count, width), np.int32)
    sizes = np.zeros((count, link_count), np.int32)
    _decode(genes, individuals, _decoder(link_count), labels, sizes)
    fitness, inside, later = np.zeros(count), np.empty(width), np.empty(link_count, np.uint64)
    for part in landscape.parts():
        _add_fitness(landscape, labels, sizes, part.start, part.stop, later, inside, fitness)
    return fitness


@helper
def density(landscape: Landscape, size: int, inside: float, degree: float) -> float:
    """Return one community's term of Eq. 3; its ties outside are `degree` less `inside`."""
    return 2 * (inside - (1 - landscape.lambda_) * degree) / size if size else 0.0


@kernel
def _decode(genes: Ints, individuals: Ints, decoder: _Decoder, labels: Ints, sizes: Ints) -> None:
    """Give each individual a column of `labels`, and count its communities' links in `sizes`.

    A community is one cycle of genes, with trees that lead into it. Peeling the trees has no
    branch to mispredict, unlike union-find.
    """
    followers, order, community_of = decoder
    for place, individual in enumerate(individuals):
        leader_of, size_of = genes[individual], sizes[place]
        peeled = _peel_trees(leader_of, followers, order)
        count = 0
        for first in range(len(leader_of)):
            link = np.uint32(first)
            if followers[link]:
                while followers[link]:
                    followers[link], community_of[link] = 0, count
                    link = np.uint32(leader_of[link])
                count += 1
        for index in range(peeled):
            link = order[np.uint32(peeled - 1 - index)]
            community_of[link] = community_of[np.uint32(leader_of[link])]
        for row in range(len(leader_of)):
            labels[row, place] = community_of[row]
            size_of[community_of[row]] += 1


@helper
def _peel_trees(leader_of: Ints, followers: Ints, order: Ints) -> int:
    """List the links on no cycle, each before its leader. Only the others keep a follower."""
    for link in range(len(leader_of)):
        followers[link] = 0
    for link in range(len(leader_of)):
        followers[np.uint32(leader_of[link])] += 1
    count = done = 0
    for link in range(len(leader_of)):
        order[np.uint32(count)] = link
        count += followers[link] == 0
    while done < count:
        stop = count  # A level at a time, so that no step waits for the count of the last.
        for index in range(np.uint64(done), np.uint64(stop)):
            leader = np.uint32(leader_of[order[index]])
            left = followers[leader] - np.uint32(1)
            followers[leader], order[np.uint32(count)] = left, leader
            count += left == 0
        done = stop
    return count


@kernel
def _add_fitness(
    landscape: Landscape,
    labels: Ints,
    sizes: Ints,
    first: int,
    stop: int,
    later: Ints,
    inside: Floats,
    fitness: Floats,
) -> None:
    """Add some links' shares of their communities' terms. A tie counts at its earlier link."""
    starts, columns, _ = landscape.neighbors
    for link in range(first, stop):
        count, own = 0, labels[link]
        for entry in range(np.uint64(starts[link]), np.uint64(starts[link + 1])):
            later[np.uint32(count)] = entry
            count += columns[entry] > link
        for place in range(len(inside)):
            inside[place] = 0.0
        for index in range(0, count, 4):  # Four at a time, to load and store `inside` less often.
            first_labels, first_tie = _tie_at(landscape, labels, later, index, count)
            second_labels, second_tie = _tie_at(landscape, labels, later, index + 1, count)
            third_labels, third_tie = _tie_at(landscape, labels, later, index + 2, count)
            fourth_labels, fourth_tie = _tie_at(landscape, labels, later, index + 3, count)
            for place in range(len(inside)):
                total, label = inside[place], own[place]
                total += first_tie if first_labels[place] == label else 0.0
                total += second_tie if second_labels[place] == label else 0.0
                total += third_tie if third_labels[place] == label else 0.0
                total += fourth_tie if fourth_labels[place] == label else 0.0
                inside[place] = total
        for place in range(len(fitness)):
            size = sizes[place, np.uint32(own[place])]
            fitness[place] += density(landscape, size, 2 * inside[place], landscape.degrees[link])


@helper
def _tie_at(
    landscape: Landscape, labels: Ints, entries: Ints, index: int, count: int
) -> tuple[Ints, float]:
    """Return a neighbour's labels, and the tie to it. Beyond `count` the tie is 0."""
    entry = entries[np.uint32(min(index, count - 1))]
    tie = landscape.neighbors.values[entry] * (index < count)
    return labels[np.uint32(landscape.neighbors.columns[entry])], tie

"""Meme-Link's individuals: drawing, crossing and mutating them.

Gene i names a link that meets link i, or link i itself if it has no similar neighbour.
"""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.links.meme_link.landscape import Landscape
from nx_linkcomm.runtime.arrays import Array, Floats, Ints
from nx_linkcomm.runtime.compiling.kernels import helper, kernel
from nx_linkcomm.runtime.randomness import below, random_bits, uniform


class Variation(NamedTuple):
    crossover_rate: float
    mutation_rate: float
    mutates_each_gene: bool


def draw_individuals(landscape: Landscape, genes: Ints, individuals: Ints, streams: Array) -> None:
    """Fill in the rows `individuals` of `genes` by roulette, each from its own stream."""
    remaining, passed = np.empty((2, len(individuals)))
    for part in landscape.parts():
        _draw(landscape, genes, individuals, streams, part.start, part.stop, remaining, passed)


@kernel
def _draw(
    landscape: Landscape,
    genes: Ints,
    individuals: Ints,
    streams: Array,
    first: int,
    stop: int,
    remaining: Floats,
    passed: Floats,
) -> None:
    """Spin `_roulette` for all the individuals at once, which reads a link's neighbours once."""
    starts, columns, similarities = landscape.neighbors
    for link in range(first, stop):
        for place in range(len(individuals)):
            remaining[place], passed[place] = uniform(streams[place]) * landscape.degrees[link], 0
        for similarity in similarities[starts[link] : starts[link + 1]]:
            if similarity <= 0:
                break
            for place in range(len(individuals)):
                passed[place] += 1.0 if remaining[place] > 0 else 0.0
                remaining[place] -= similarity
        for place, individual in enumerate(individuals):
            entry = starts[link] + int(passed[place]) - 1
            genes[individual, link] = columns[entry] if passed[place] else link


@kernel
def breed(
    landscape: Landscape,
    variation: Variation,
    genes: Ints,
    children: Ints,
    parents: Ints,
    streams: Array,
    is_copy: Array,
) -> None:
    """Fill in the rows `children` of `genes`, and mark those that equal their first parent."""
    for index in range(len(children)):
        child, stream = genes[children[index]], streams[index]
        first, second = genes[parents[index, 0]], genes[parents[index, 1]]
        crosses = uniform(stream) < variation.crossover_rate
        _cross(first, second if crosses else first, child, stream)
        _mutate(landscape, variation, child, stream)
        differences = 0
        for link in range(len(child)):
            differences |= child[link] ^ first[link]
        is_copy[index] = differences == 0


@helper
def _roulette(landscape: Landscape, link: int, stream: Array) -> int:
    """Draw a neighbour with odds in proportion to its similarity."""
    starts, columns, similarities = landscape.neighbors
    remaining, chosen = uniform(stream) * landscape.degrees[link], link
    for entry in range(starts[link], starts[link + 1]):
        if remaining <= 0 or similarities[entry] <= 0:
            break
        remaining -= similarities[entry]
        chosen = columns[entry]
    return chosen


@helper
def _cross(first: Ints, second: Ints, child: Ints, stream: Array) -> None:
    for start in range(0, len(child), 64):
        coins = np.int64(random_bits(stream))
        run = slice(start, start + 64)
        heads, tails, chosen = second[run], first[run], child[run]
        for link in range(len(chosen)):
            chosen[link] = tails[link] + (coins >> link & 1) * (heads[link] - tails[link])


@helper
def _mutate(landscape: Landscape, variation: Variation, child: Ints, stream: Array) -> None:
    if variation.mutates_each_gene:
        for link in range(len(child)):
            if uniform(stream) < variation.mutation_rate:
                child[link] = _roulette(landscape, link, stream)
    elif len(child) and uniform(stream) < variation.mutation_rate:
        link = below(stream, len(child))
        child[link] = _roulette(landscape, link, stream)

"""Meme-Link's individuals: drawing, crossing, mutating, decoding and scoring them.

Gene i names a link that meets link i, or link i itself if it has no similar neighbour.
"""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.jaccard import jaccard_line_graph
from nx_linkcomm.core.links import Links
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows
from nx_linkcomm.runtime.compiling.kernels import helper, kernel, slices
from nx_linkcomm.runtime.containers.union_find import unite
from nx_linkcomm.runtime.randomness import below, random_bits, uniform
from nx_linkcomm.runtime.threads import in_threads

NO_PARENT = -1


class Landscape(NamedTuple):
    """The line graph, with each link's most similar neighbours first, and the objective."""

    neighbors: Rows
    degrees: Floats
    lambda_: float


class Variation(NamedTuple):
    crossover_rate: float
    mutation_rate: float
    mutates_each_gene: bool


class Decoded(NamedTuple):
    """An individual's communities, and by community all that the objective needs."""

    community_of: Ints
    sizes: Ints
    inside: Floats
    degrees: Floats


def landscape_of(links: Links, lambda_: float) -> Landscape:
    neighbors, degrees = jaccard_line_graph(links), np.empty(len(links))

    def sort_and_sum(rows: slice) -> None:
        part = neighbors.part(rows)
        degrees[rows] = algebra.row_sums(algebra.from_rows(part, len(links), threaded=False))
        order = np.lexsort((-part.values, part.row_of_entries().astype(np.uint16)))
        part.columns[:], part.values[:] = part.columns[order], part.values[order]

    list(in_threads(sort_and_sum, slices(len(links), 512)))
    return Landscape(neighbors, degrees, lambda_)


def _blank(link_count: int) -> Decoded:
    return Decoded(*np.empty((2, link_count), np.int32), *np.empty((2, link_count)))


def decoded(landscape: Landscape, genes: Ints) -> Decoded:
    result = _blank(len(genes))
    _decode_and_score(landscape, genes, result)
    return result


def make_individuals(
    landscape: Landscape,
    variation: Variation,
    genes: Ints,
    fitness: Floats,
    individuals: Ints,
    parents: Ints,
    streams: Array,
) -> None:
    """Fill in the rows `individuals` of `genes` and `fitness`, from two parents each or none."""
    scratch = _blank(genes.shape[1])
    _make_individuals(landscape, variation, genes, fitness, individuals, parents, streams, scratch)


@helper
def density(landscape: Landscape, size: int, inside: float, degree: float) -> float:
    """Return one community's term of Eq. 3; its ties outside are `degree` less `inside`."""
    return 2 * (inside - (1 - landscape.lambda_) * degree) / size if size else 0.0


@kernel
def _make_individuals(
    landscape: Landscape,
    variation: Variation,
    genes: Ints,
    fitness: Floats,
    individuals: Ints,
    parents: Ints,
    streams: Array,
    scratch: Decoded,
) -> None:
    for index in range(len(individuals)):
        child, stream = genes[individuals[index]], streams[index]
        if parents[index, 0] == NO_PARENT:
            for link in range(len(child)):
                child[link] = _roulette(landscape, link, stream)
        else:
            first, second = genes[parents[index, 0]], genes[parents[index, 1]]
            crosses = uniform(stream) < variation.crossover_rate
            _cross(first, second if crosses else first, child, stream)
            _mutate(landscape, variation, child, stream)
        fitness[individuals[index]] = _decode_and_score(landscape, child, scratch)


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
        for link in range(start, min(start + 64, len(child))):
            from_second = coins >> (link - start) & 1
            child[link] = first[link] + from_second * (second[link] - first[link])


@helper
def _mutate(landscape: Landscape, variation: Variation, child: Ints, stream: Array) -> None:
    if variation.mutates_each_gene:
        for link in range(len(child)):
            if uniform(stream) < variation.mutation_rate:
                child[link] = _roulette(landscape, link, stream)
    elif len(child) and uniform(stream) < variation.mutation_rate:
        link = below(stream, len(child))
        child[link] = _roulette(landscape, link, stream)


@kernel
def _decode_and_score(landscape: Landscape, genes: Ints, result: Decoded) -> float:
    starts, columns, similarities = landscape.neighbors
    community_of = result.community_of
    for link in range(len(genes)):
        community_of[link] = link
        result.sizes[link], result.inside[link], result.degrees[link] = 0, 0.0, 0.0
    for link in range(len(genes)):
        unite(community_of, link, genes[link])
    for link in range(len(genes)):
        community_of[link] = community_of[community_of[link]]
    for link in range(len(genes)):
        community, inside = community_of[link], 0.0
        for entry in range(np.uint64(starts[link]), np.uint64(starts[link + 1])):
            inside += similarities[entry] * (community_of[np.uint32(columns[entry])] == community)
        result.sizes[community] += 1
        result.inside[community] += inside
        result.degrees[community] += landscape.degrees[link]
    fitness = 0.0
    for label in range(len(genes)):
        fitness += density(
            landscape, result.sizes[label], result.inside[label], result.degrees[label]
        )
    return fitness

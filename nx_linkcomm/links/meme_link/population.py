"""Meme-Link's population: tournaments, breeding, and the survival of the fittest.

The best child of a generation goes through the local search, which is sequential. All that
depends on it is who takes the last place among the living: that child or its rival. So the next
generation's children whose tournaments do not draw that place are made in the meantime.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from nx_linkcomm.links.meme_link.fitness import SIDE_BY_SIDE, fitness_of
from nx_linkcomm.links.meme_link.genotypes import Variation, breed, draw_individuals
from nx_linkcomm.links.meme_link.landscape import Landscape
from nx_linkcomm.links.meme_link.local_search import local_search
from nx_linkcomm.runtime.arrays import Array, Ints
from nx_linkcomm.runtime.compiling.kernels import slices
from nx_linkcomm.runtime.randomness import Generator
from nx_linkcomm.runtime.threads import in_threads

#: By default a quarter of the children are copies, which need no scoring.
_CHILDREN_PER_BATCH = SIDE_BY_SIDE * 9 // 8
#: This keeps Ctrl-C quick.
_GENES_PER_CALL = 2_000_000

Task = Callable[[], None]


class Population:
    """Parents and children share one table of genes, and swap places by index."""

    def __init__(
        self, landscape: Landscape, variation: Variation, size: int, tries: Ints, rng: Generator
    ) -> None:
        self._landscape, self._variation, self._size = landscape, variation, size
        self._tries, self._rng = tries, rng
        self._genes = np.empty((2 * size, len(landscape.degrees)), np.int32)
        self._fitness = np.full(2 * size, -np.inf)
        #: Rows of the table: the living, then the free ones. The very last is the best child.
        self._rows = np.arange(2 * size)
        self._has_best_child = False
        streams = self._new_streams()
        _run([partial(self._draw, self._rows[b], streams[b]) for b in slices(size, SIDE_BY_SIDE)])

    def breed(self, tournament_size: int) -> float:
        """Make the next generation. Return the best fitness of the one before."""
        size, streams = self._size, self._new_streams()
        entrants = self._rng.integers(0, size, (size, 2, tournament_size))
        must_wait = (entrants == size - 1).any(axis=(1, 2))
        must_wait[-1] = True  # Its row is the best child's, or the rival's.

        def batches(chosen: Array) -> list[Task]:
            rows = self._rows[entrants[chosen]]
            winners = self._fitness[rows].argmax(axis=2)[:, :, None]
            parents = np.take_along_axis(rows, winners, axis=2).reshape(-1, 2)
            return self._batches(self._rows[size:][chosen], parents, streams[chosen])

        best_fitness = self.settle(meanwhile=batches(~must_wait))
        _run(batches(must_wait))
        best_child = size + np.argmax(self._fitness[self._rows[size:]])
        others = np.delete(self._rows, best_child)
        fittest_first = others[np.argsort(-self._fitness[others], kind="stable")]
        self._rows, self._has_best_child = np.append(fittest_first, self._rows[best_child]), True
        return best_fitness

    def settle(self, meanwhile: list[Task] | None = None) -> float:
        """Improve the best child, which lives if it beats its rival. Return the best fitness."""
        contest = [self._size - 1, 2 * self._size - 1]
        rival, child = self._rows[contest]

        def improve() -> None:
            if self._has_best_child:
                gain = local_search(self._landscape, self._genes[child], self._tries)
                self._fitness[child] += gain

        _run([improve, *(meanwhile or [])])
        if self._fitness[child] > self._fitness[rival]:
            self._rows[contest] = child, rival
        return float(self._fitness[self._rows[: self._size]].max())

    def best_genes(self) -> Ints:
        living = self._rows[: self._size]
        return self._genes[living[np.argmax(self._fitness[living])]]

    def _new_streams(self) -> Array:
        """A stream for each individual, so that batches and threads cannot matter."""
        # Only the first number of a row is used: threads that shared a cache line would crawl.
        return self._rng.integers(0, 2**64, (self._size, 16), dtype=np.uint64)

    def _draw(self, rows: Ints, streams: Array) -> None:
        draw_individuals(self._landscape, self._genes, rows, streams)
        self._score(rows)

    def _batches(self, rows: Ints, parents: Ints, streams: Array) -> list[Task]:
        return [
            partial(self._make_children, rows[batch], parents[batch], streams[batch])
            for batch in slices(len(rows), _CHILDREN_PER_BATCH)
        ]

    def _make_children(self, rows: Ints, parents: Ints, streams: Array) -> None:
        is_copy = np.empty(len(rows), bool)
        for one in slices(len(rows), max(_GENES_PER_CALL // (self._genes.shape[1] + 1), 1)):
            breed(
                self._landscape, self._variation, self._genes, rows[one], parents[one],
                streams[one], is_copy[one],
            )  # fmt: skip
        self._fitness[rows[is_copy]] = self._fitness[parents[is_copy, 0]]
        self._score(rows[~is_copy])

    def _score(self, rows: Ints) -> None:
        if len(rows):
            self._fitness[rows] = fitness_of(self._landscape, self._genes, rows)


def _run(tasks: list[Task]) -> None:
    list(in_threads(lambda task: task(), tasks, ahead=len(tasks)))

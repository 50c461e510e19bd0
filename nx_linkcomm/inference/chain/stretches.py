"""How a pass over the links, or several searches of them, are divided among threads."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar

import numpy as np

from nx_linkcomm.runtime.arrays import Ints
from nx_linkcomm.runtime.threads import on_all_threads

Result = TypeVar("Result")

FEWEST_ARCS_TO_DIVIDE = 20_000
#: Above this, memory counts for more than the cores that one search leaves idle.
_MOST_ARCS_SIDE_BY_SIDE = 50_000_000


@dataclass(frozen=True)
class Stretches:
    """Runs of nodes, which threads take in turn."""

    #: The first node of each, and the end of the last.
    bounds: list[int]

    def __len__(self) -> int:
        return len(self.bounds) - 1

    def __iter__(self) -> Iterator[tuple[int, int]]:
        return pairwise(self.bounds)

    def map(self, step: Callable[[int, int], Result]) -> list[Result]:
        """Return ``step(first, stop)`` for each, on all threads."""
        return on_all_threads(lambda bounds: step(*bounds), self)


def even_stretches(starts: Ints) -> Stretches:
    """Give each about as many arcs. They depend on the graph alone, so threads cannot matter.

    Shorter ones keep threads evenly busy, but each has a copy of the communities to make.
    """
    total = int(starts[-1])
    count = 1 if total < FEWEST_ARCS_TO_DIVIDE else 2 * round(max(total / 50_000, 1) ** 0.4)
    inner = np.searchsorted(starts, np.linspace(0, total, count + 1)[:-1])
    return Stretches(sorted({*inner.tolist(), len(starts) - 1}))


def side_by_side(arc_count: int, tasks: Sequence[Callable[[], Result]]) -> list[Result]:
    """Return the results of tasks that each read a whole graph, and share no random generator.

    On a small graph they mostly run Python, which only one thread can do at a time.
    """
    if FEWEST_ARCS_TO_DIVIDE <= arc_count <= _MOST_ARCS_SIDE_BY_SIDE:
        return on_all_threads(lambda task: task(), tasks)
    return [task() for task in tasks]

"""What Meme-Link searches: the Jaccard line graph, and the objective's one parameter."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.jaccard import jaccard_line_graph
from nx_linkcomm.core.links import Links
from nx_linkcomm.runtime.arrays import Floats, Rows
from nx_linkcomm.runtime.compiling.kernels import slices
from nx_linkcomm.runtime.threads import in_threads

_ENTRIES_PER_CALL = 10_000_000


class Landscape(NamedTuple):
    """The line graph has each link's most similar neighbours first."""

    neighbors: Rows
    degrees: Floats
    lambda_: float

    def parts(self) -> Iterator[slice]:
        """Cut the links into runs short enough for Ctrl-C to be heard between them."""
        count, calls = len(self.degrees), len(self.neighbors.columns) // _ENTRIES_PER_CALL + 1
        return slices(count, count // calls + 1)


def landscape_of(links: Links, lambda_: float) -> Landscape:
    neighbors, degrees = jaccard_line_graph(links), np.empty(len(links))

    def sort_and_sum(rows: slice) -> None:
        part = neighbors.part(rows)
        degrees[rows] = algebra.row_sums(algebra.from_rows(part, len(links), threaded=False))
        order = np.lexsort((-part.values, part.row_of_entries().astype(np.uint16)))
        part.columns[:], part.values[:] = part.columns[order], part.values[order]

    list(in_threads(sort_and_sum, slices(len(links), 512)))
    return Landscape(neighbors, degrees, lambda_)

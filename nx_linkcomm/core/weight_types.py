"""Weights for the functions whose results are NetworkX's to the last tie.

NetworkX computes in the weights' own types, and kernels in 64-bit floats. Where the two could round
or overflow differently, and the kernel cannot follow, the call is declined.
"""

import math
from decimal import Decimal
from fractions import Fraction
from typing import Any

import networkx as nx
import numpy as np

from nx_linkcomm.core.arcs import BadWeight, given_weights
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.types import Weight

#: Floats hold every whole number up to this.
_WHOLE_FLOATS = 2**53


class GivenWeights:
    """The user's own weight of each arc of `graph`, which was read from `G`."""

    def __init__(self, G: nx.Graph | Graph, graph: Graph, weight: Weight) -> None:
        self._graph = graph
        is_plain = isinstance(G, Graph) or graph._weights is None
        self.values = [] if is_plain else given_weights(G, weight)
        self.kinds = set(map(type, self.values))
        self.float_kinds = {kind for kind in self.kinds if issubclass(kind, float | np.floating)}
        self.is_exact = bool(self.kinds & {Fraction, Decimal})

    @property
    def adds_in_single(self) -> bool:
        """Whether NetworkX adds 32-bit floats. Before NumPy 2, the 0 that it starts from widens."""
        return self.kinds == {np.float32} and type(0 + self.values[0]) is np.float32

    def check_sums(self, followed: Any = None) -> None:
        """Decline types whose sums differ from ours, but for one that the kernel has `followed`."""
        for kind in self.kinds - {followed}:
            if kind in self.float_kinds and not issubclass(kind, float):
                raise declined(f"NetworkX rounds sums of {kind.__name__} weights its own way")
            if issubclass(kind, int | np.integer):
                limit = np.iinfo(kind).max if issubclass(kind, np.integer) else _WHOLE_FLOATS
                if self._whole_sum_exceeds(min(limit, _WHOLE_FLOATS)):
                    raise declined(f"sums of these {kind.__name__} weights may not be exact")

    def _whole_sum_exceeds(self, limit: int) -> bool:
        sizes = np.minimum(np.abs(self._graph._arc_rows().values), 2.0 * limit)
        if 2 * sizes.sum() > limit and self.float_kinds:
            sizes = sizes[[not isinstance(value, float | np.floating) for value in self.values]]
        return bool(2 * sizes.sum() > limit)

    def in_whole_units(self, terms: int) -> Graph:
        """Return the graph with exact weights made whole, so that sums of `terms` of them tie."""
        if not self.is_exact:
            return self._graph
        if self.float_kinds:
            raise declined("exact weights are mixed with floats")
        distinct = [
            Fraction(value if isinstance(value, Decimal) else 1 * value)
            for value in set(self.values)
        ]
        unit = math.lcm(*(int(value.denominator) for value in distinct))
        if unit * max(Fraction(1), max(distinct), -min(distinct)) * terms > _WHOLE_FLOATS // 8:
            raise declined("sums of these exact weights do not fit a float, so ties would be lost")
        return self._graph._with_weights(np.rint(self._graph._arc_rows().values * unit))


def declined(reason: str) -> BadWeight:
    return BadWeight(f"{reason}; make the weights Python floats, or pass a nx_linkcomm.Graph")

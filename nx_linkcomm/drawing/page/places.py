"""Where the page draws each disc and each dot. Where discs hold nodes, a node has a dot in each."""

import math
from typing import Any, NamedTuple

import numpy as np

from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.links import Links
from nx_linkcomm.drawing.layout.method import arrange, discs_of, is_free
from nx_linkcomm.drawing.layout.nested import TOP
from nx_linkcomm.drawing.layout.seats import seated
from nx_linkcomm.runtime.arrays import Floats, Ints
from nx_linkcomm.runtime.randomness import Generator


class Places(NamedTuple):
    #: By disc. Those of the communities come first.
    centers: Floats
    radii: Floats
    parents: Ints
    #: By dot: its node's place on the page, its disc, where it is, and its distance from the next.
    nodes: Ints
    discs: Ints
    points: Floats
    spacings: Floats

    @staticmethod
    def of(
        links: Links, members: Matrix, parents: Ints | None, nodes: Ints, rng: Generator
    ) -> "Places":
        """`nodes` are those on the page. Their dots come in that order, each one's home first."""
        if is_free(links, parents):
            points, centers, radii = arrange(links, members, rng)
            spacings = np.full(len(nodes), _usual_spacing(points[nodes]))
            none, places = np.full(len(nodes), TOP), np.arange(len(nodes))
            return Places(centers, radii, none[:0], places, none, points[nodes], spacings)
        discs = discs_of(links, members, parents, rng)
        place = np.full(links.node_count, -1)
        place[nodes] = np.arange(len(nodes))
        owners = discs.seats.row_of_entries()
        is_taken = place[owners] >= 0
        points, spacings = seated(links, discs, is_taken, rng)
        owners, holders = owners[is_taken], discs.seats.columns[is_taken]
        order = np.lexsort((holders != discs.homes[owners], place[owners]))
        dots = (values[order] for values in (place[owners], holders, points, spacings))
        return Places(discs.centers, discs.radii, discs.parents, *dots)

    def of_discs(self, chosen: Ints) -> dict[str, Any]:
        x, y = self._rounded(self.centers[chosen].T)
        return {"x": x, "y": y, "radius": self._rounded(self.radii[chosen])}

    def of_dots(self, shown: Ints) -> dict[str, Any]:
        """A dot goes by the innermost of the `shown` communities around it."""
        place = np.full(len(self.radii) + 1, TOP)  # The last entry is what TOP itself reaches.
        place[shown] = np.arange(len(shown))
        discs = self.discs.copy()
        while (is_hidden := (discs != TOP) & (place[discs] == TOP)).any():
            discs[is_hidden] = self.parents[discs[is_hidden]]
        x, y = self._rounded(self.points.T)
        located = {"x": x, "y": y, "spacing": self._rounded(self.spacings)}
        return {"node": self.nodes.tolist(), "community": place[discs].tolist()} | located

    def _rounded(self, values: Floats) -> list[Any]:
        """The deeper a tree, the more digits its smallest discs need."""
        finest = max(self.spacings.min(initial=1), 1e-12)
        return values.round(max(5, 2 + math.ceil(-math.log10(finest)))).tolist()


def _usual_spacing(points: Floats) -> float:
    from scipy.spatial import KDTree

    return float(np.median(KDTree(points).query(points, [2])[0])) if len(points) > 1 else 1.0

"""Where the page draws each disc and each dot. Where discs hold nodes, a node has a dot in each."""

import math
from typing import Any, NamedTuple

import numpy as np

from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.links import Links
from nx_linkcomm.drawing.layout.method import arrange, is_free
from nx_linkcomm.drawing.layout.nested import TOP, Discs, nested_discs
from nx_linkcomm.drawing.layout.seats import seated
from nx_linkcomm.runtime.arrays import Floats, Ints
from nx_linkcomm.runtime.randomness import Generator


class Places(NamedTuple):
    #: By community.
    centers: Floats
    radii: Floats
    #: By dot: the places on the page of its node and of the innermost community around it.
    nodes: Ints
    communities: Ints
    points: Floats
    #: The usual distance to the next dot.
    spacings: Floats

    @staticmethod
    def of(
        links: Links,
        members: Matrix,
        leanings: Matrix,
        parents: Ints | None,
        nodes: Ints,
        shown: Ints,
        rng: Generator,
    ) -> "Places":
        """The page has `nodes` and the `shown` communities. Of a node's dots, its home is first."""
        if is_free(links, parents):
            points, centers, radii = arrange(links, members, rng)
            spacings = np.full(len(nodes), _usual_spacing(points[nodes]))
            none, places = np.full(len(nodes), TOP), np.arange(len(nodes))
            return Places(centers[shown], radii[shown], places, none, points[nodes], spacings)
        discs = nested_discs(links, leanings, parents, rng)
        place = np.full(links.node_count, -1)
        place[nodes] = np.arange(len(nodes))
        owners, around = discs.seats.row_of_entries(), _innermost_shown(discs, shown)
        is_home = discs.seats.columns == discs.homes[owners]
        is_taken = (place[owners] >= 0) & (is_home | (around != TOP))
        points, spacings = seated(links, discs, is_taken, rng)
        dots = place[owners[is_taken]], around[is_taken], points, spacings
        order = np.lexsort((~is_home[is_taken], dots[0]))
        return Places(discs.centers[shown], discs.radii[shown], *(each[order] for each in dots))

    def of_discs(self) -> dict[str, Any]:
        x, y = self._rounded(self.centers.T)
        return {"x": x, "y": y, "radius": self._rounded(self.radii)}

    def of_dots(self) -> dict[str, Any]:
        x, y = self._rounded(self.points.T)
        located = {"x": x, "y": y, "spacing": self._rounded(self.spacings)}
        return {"node": self.nodes.tolist(), "community": self.communities.tolist()} | located

    def _rounded(self, values: Floats) -> list[Any]:
        """The deeper a tree, the more digits its smallest discs need."""
        finest = max(self.spacings.min(initial=1), 1e-12)
        return values.round(max(5, 2 + math.ceil(-math.log10(finest)))).tolist()


def _innermost_shown(discs: Discs, shown: Ints) -> Ints:
    """Return, for each seat, the place on the page of the innermost community around it."""
    place = np.full(len(discs.radii) + 1, TOP)  # The last entry is what TOP itself reaches.
    place[shown] = np.arange(len(shown))
    around = discs.seats.columns.copy()
    while (is_hidden := (around != TOP) & (place[around] == TOP)).any():
        around[is_hidden] = discs.parents[around[is_hidden]]
    return place[around]


def _usual_spacing(points: Floats) -> float:
    from scipy.spatial import KDTree

    return float(np.median(KDTree(points).query(points, [2])[0])) if len(points) > 1 else 1.0

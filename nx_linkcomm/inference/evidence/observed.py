"""All that the model may know of a user's graph."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.attributes import Attribute, read_attributes
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.links import Links, as_links, as_signed_links
from nx_linkcomm.core.types import Weight
from nx_linkcomm.inference.evidence.attributes import is_known, telling
from nx_linkcomm.runtime.arrays import Array
from nx_linkcomm.runtime.checks import check_flag


@dataclass(eq=False)
class Observed:
    #: Those of positive weight.
    links: Links
    attributes: Sequence[Attribute] = ()
    #: The links of negative weight, with its size, on the scale of `links`.
    conflicts: Links | None = None

    @cached_property
    def telling(self) -> Sequence[Attribute]:
        """The attributes that bear on the links."""
        return telling(self.attributes, self.links)

    @property
    def joins_any_nodes(self) -> bool:
        """Whether a community may hold nodes that no links join."""
        return bool(self.telling)

    def is_known_without_links(self) -> Array:
        return np.any([np.zeros(self.links.node_count, bool), *map(is_known, self.telling)], axis=0)

    def all_links(self) -> Links:
        """Add the negative links, but for those of nodes that have no other, and so stand alone."""
        links, conflicts = self.links, self.conflicts
        if not conflicts:
            return links
        has_friend = links.degrees > 0
        conflicts = conflicts.only(
            np.flatnonzero(has_friend[conflicts.tails] & has_friend[conflicts.heads])
        )
        both = links.tails_by_heads(), conflicts.tails_by_heads(-conflicts.weights)
        tails, heads, weights = algebra.entries(algebra.evaluate(both[0].ewise_add(both[1])))
        return replace(links, tails=tails, heads=heads, weights=weights)

    def is_empty(self) -> bool:
        """Tell whether there is nothing to fit."""
        return not len(self.links) and not self.telling


def observe(
    G: nx.Graph | Graph, weight: Weight, attributes: Any = None, signed: bool = False
) -> Observed:
    """Read a graph, with the options that all functions of the model share."""
    if check_flag("signed", signed):
        links, conflicts = as_signed_links(G, weight)
    else:
        links, conflicts = as_links(G, weight, directed=True).positive(), None
    return Observed(links, read_attributes(G, links.labels, attributes), conflicts)

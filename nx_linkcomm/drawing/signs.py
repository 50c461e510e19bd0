"""A graph's links as a picture reads them: without weights, but with the negative ones marked."""

from typing import NamedTuple

import networkx as nx
import numpy as np

from nx_linkcomm.core.arcs import BadWeight
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.links import Links, as_links
from nx_linkcomm.core.types import Weight
from nx_linkcomm.runtime.arrays import Array
from nx_linkcomm.runtime.cautions import caution
from nx_linkcomm.runtime.checks import check_flag


class Signs(NamedTuple):
    #: The links whose weight is below 0. They pull nothing together.
    negative: Links
    #: What they were read from: None, if the weights are of no use.
    weight: Weight

    @staticmethod
    def of(G: nx.Graph | Graph, weight: Weight, signed: bool) -> "Signs":
        """A picture needs no weights, so bad ones matter only if signs were asked for."""
        signed = check_flag("signed", signed)
        try:
            links = as_links(G, weight, directed=True, signed=True)
        except BadWeight:
            if signed:
                raise
            links, weight = as_links(G, None, directed=True), None
        negative = links.only(np.flatnonzero(links.weights < 0))
        if len(negative) and not signed:
            caution(
                f"edge {negative.named(slice(1))[0]!r} has a negative weight, so it is drawn as no "
                "tie. Pass signed=True if that is meant, or weight=None if it is a tie"
            )
        return Signs(negative, weight)

    def are_negative(self, links: Links) -> Array:
        """Mark some links of the same nodes. An undirected one is negative if either way is."""
        negative = self.negative if links.is_directed else self.negative.either_way()
        return negative.positions(links.tails, links.heads) >= 0

    def ties(self, links: Links) -> Links:
        return links.only(np.flatnonzero(~self.are_negative(links)))

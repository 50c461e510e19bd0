"""Cliques that share two hubs, and calls of any function on them."""

from functools import cache
from itertools import combinations

import networkx as nx
import numpy as np

import nx_linkcomm as lc
from tests.catalogue import call, parameters

HUBS = (0, 1)


class Windmill:
    """Each blade is a clique of the hubs and three nodes of its own."""

    def __init__(self, count):
        self.cover = [{*HUBS, *range(first, first + 3)} for first in range(2, 2 + 3 * count, 3)]
        self.link_partition = [set(combinations(sorted(c), 2)) - {HUBS} for c in self.cover]
        self.link_partition[0].add(HUBS)
        self.G = lc.Graph.from_edges(np.array(sorted(set().union(*self.link_partition))))
        self.tree = nx.star_graph(count).to_directed()
        self.tree.remove_edges_from((key + 1, 0) for key in range(count))
        for key, members in enumerate([set(self.G), *self.cover]):
            self.tree.add_node(key, members=members, depth=min(key, 1), stability=1.0)

    def call(self, name, **options):
        given = dict.fromkeys(COVER_PARAMETERS, self.cover) | {
            "link_partition": self.link_partition,
            "tree": self.tree,
            "covers": [self.cover, self.cover],
            "records": self.cover,
        }
        wanted = {key: given[key] for key in parameters(name) if key in given}
        return call(name, self.G, **wanted | options)


COVER_PARAMETERS = {"communities", "result", "a", "b", "found", "truth", "before", "after", "like"}
windmill = cache(Windmill)

"""A stand-in for python-louvain's `best_partition`, as of its version 0.16.

Its moves use `resolution` as NetworkX does: a higher one gives smaller communities. But it stops
when a pass fails to raise the modularity at the *inverse* resolution. Below 1 that comes early, at
a point that depends on its own order of moves, so those calls are left to it.
"""

import math
import warnings
from collections.abc import Hashable, Mapping
from numbers import Integral, Real
from typing import Any

import networkx as nx
import numpy as np

from nx_linkcomm.core.graph import as_graph
from nx_linkcomm.core.labels import Labels
from nx_linkcomm.core.types import Node
from nx_linkcomm.disjoint.louvain import tie_network
from nx_linkcomm.engines.modularity.leiden import leiden, louvain
from nx_linkcomm.engines.modularity.local_moving import move_items
from nx_linkcomm.engines.modularity.network import Network
from nx_linkcomm.runtime.arrays import Ints, renumbered
from nx_linkcomm.runtime.randomness import Generator

#: The original makes one. More let nodes move between the communities that it joined.
_ROUNDS_FROM_A_START = 3


def best_partition(
    G: nx.Graph,
    partition: Mapping[Node, Hashable] | None,
    weight: str,
    resolution: float,
    randomize: bool | None,
    random_state: Any,
) -> dict[Node, int]:
    """Raise `NotImplementedError` for a call that the original refuses, or reads its own way."""
    if G.is_directed() or G.is_multigraph():
        raise NotImplementedError("the graph is directed or a multigraph")
    if not isinstance(weight, str):
        raise NotImplementedError("weight is not the name of an edge attribute")
    if not isinstance(resolution, Real) or not 1 <= resolution < math.inf:
        raise NotImplementedError("below a resolution of 1, the original stops its search early")
    graph = as_graph(G, weight)
    if not graph._arc_rows().values.all():
        raise NotImplementedError("an edge has a weight of 0")
    start = None if partition is None else _numbered(partition, graph._labels)
    rng = _generator(randomize, random_state)
    network = tie_network(graph, "modularity", float(resolution))
    found = leiden(network, rng) if start is None else _improved(network, start, rng)
    return dict(zip(graph, renumbered(found)[0].tolist()))


def _improved(network: Network, community_of: Ints, rng: Generator) -> Ints:
    """Move nodes and join communities, as the original does. Leiden would also divide them."""
    for _ in range(_ROUNDS_FROM_A_START):
        move_items(network, community_of, rng)
        community_of, count = renumbered(community_of)
        groups = network.grouped(community_of, count, len(network.rows.columns))
        community_of = louvain(groups, rng)[community_of]
    return community_of


def _numbered(partition: Mapping[Node, Hashable], labels: Labels) -> Ints:
    try:
        given = list(map(partition.__getitem__, labels.nodes))
        return Labels(list(dict.fromkeys(given))).positions_of(given)
    except (AttributeError, LookupError, TypeError):
        raise NotImplementedError("partition does not give each node a community") from None


def _generator(randomize: bool | None, random_state: Any) -> Generator:
    if randomize and random_state is not None:
        raise NotImplementedError("both randomize and random_state are given")
    if randomize is False:
        random_state = 0
    if isinstance(random_state, Integral) and 0 <= int(random_state) < 2**32:
        random_state = np.random.RandomState(int(random_state))
    if random_state is None:
        random_state = np.random  # Whose seed then decides.
    if random_state is not np.random and not isinstance(random_state, np.random.RandomState):
        raise NotImplementedError("random_state is no seed for NumPy's RandomState")
    if randomize is not None:
        warnings.warn("`randomize` is deprecated; use `random_state`", DeprecationWarning, 2)
    return np.random.default_rng(random_state.randint(2**31 - 1))

"""How much time the backend would save on a call of one of NetworkX's own functions."""

import math
from collections.abc import Callable, Sized
from numbers import Integral
from typing import Any

Arguments = dict[str, Any]

#: About how many microseconds longer than a loaded backend NetworkX takes, by nodes, edges and
#: arguments. `benchmarks/speed/priority.py` compares them with measurements. For a function
#: that is not here, such as a cut measure, NetworkX takes no longer than conversion does.
_NETWORKX_MICROSECONDS: dict[str, Callable[[int, int, Arguments], float]] = {
    "louvain_communities": lambda n, m, _: 40 * m,
    "louvain_partitions": lambda n, m, _: 40 * m,
    "leiden_communities": lambda n, m, _: 200 * m,
    "leiden_partitions": lambda n, m, _: 200 * m,
    "asyn_lpa_communities": lambda n, m, _: 15 * m,
    "fast_label_propagation_communities": lambda n, m, _: 6 * m,
    "label_propagation_communities": lambda n, m, _: 15 * m,
    "asyn_fluidc": lambda n, m, _: 50 * m,
    "greedy_modularity_communities": lambda n, m, _: 10 * m * math.sqrt(n),
    "girvan_newman": lambda n, m, _: _first_division_microseconds(n, m),
    "edge_betweenness_partition": lambda n, m, _: _first_division_microseconds(n, m),
    "edge_betweenness_centrality": lambda n, m, given: (_size(given["k"]) or n) * (n + m),
    "kernighan_lin_bisection": lambda n, m, given: (
        15 * m + (given["partition"] is None) * n * n / 200
    ),
    "k_clique_communities": lambda n, m, _: m / 2 * (2 * m / max(n, 1)) ** 2,
    "modularity": lambda n, m, _: m,
    "overlapping_modularity": lambda n, m, _: m / 2,
    "partition_quality": lambda n, m, given: m / 3 + _size(given["partition"]) ** 2 / 20,
    "jaccard_coefficient": lambda n, m, given: _jaccard_microseconds(n, m, given["ebunch"]),
    "line_graph": lambda n, m, _: 8 * m * m / max(n, 1),
    "bipartite_modularity": lambda n, m, _: m / 2,
    "triangles": lambda n, m, given: (given["nodes"] is None) * _triangle_microseconds(n, m) / 7,
    "transitivity": lambda n, m, _: _triangle_microseconds(n, m),
    "clustering": lambda n, m, given: _clustering_microseconds(n, m, given),
    "average_clustering": lambda n, m, given: _clustering_microseconds(n, m, given),
}


def seconds_saved(name: str, given: Arguments) -> float:
    """Return an estimate that depends on the call alone, and never on a clock."""
    if name not in _NETWORKX_MICROSECONDS:
        return 0
    G = given["G"]
    edges = sum(map(len, G._adj.values())) // (1 if G.is_directed() else 2)
    return _NETWORKX_MICROSECONDS[name](len(G), edges, given) / 1e6


def _size(value: Any) -> int:
    return (
        int(value) if isinstance(value, Integral) else len(value) if isinstance(value, Sized) else 0
    )


def _first_division_microseconds(nodes: int, edges: int) -> float:
    """Betweenness is counted again after each removal, and a first split takes many of those."""
    return nodes * (nodes + edges) * max(7, (edges - nodes) / 20)


def _triangle_microseconds(nodes: int, edges: int) -> float:
    return edges * (6 + 0.9 * edges / max(nodes, 1))


def _clustering_microseconds(nodes: int, edges: int, given: Arguments) -> float:
    """NetworkX visits only the nodes asked for, where the backend reads the whole graph."""
    chosen = given["nodes"]
    if chosen is not None and (chosen in given["G"] or 2 * _size(chosen) < nodes):
        return 0
    return _triangle_microseconds(nodes, edges) * (1 if given["weight"] is None else 3)


def _jaccard_microseconds(nodes: int, edges: int, pairs: Any) -> float:
    count = nodes * nodes / 2 if pairs is None else _size(pairs)
    return 8 * count if 4 * count > edges else 0

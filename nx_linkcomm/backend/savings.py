"""How much time the backend would save on a call of one of NetworkX's own functions."""

import math
from collections.abc import Callable, Sized
from numbers import Integral
from typing import Any

Arguments = dict[str, Any]

#: Reading the graph costs as much as this many of NetworkX's searches.
_SEARCHES_PER_READING = 3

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
    "betweenness_centrality": lambda n, m, given: (
        3 * _search_microseconds(n, m, given, _size(given["k"]) or n)
    ),
    "closeness_centrality": lambda n, m, given: _search_microseconds(n, m, given, n),
    "harmonic_centrality": lambda n, m, given: _search_microseconds(
        n, m, given, min(_node_count(given, "nbunch"), _node_count(given, "sources"))
    ),
    "eccentricity": lambda n, m, given: _search_microseconds(n, m, given, _node_count(given, "v")),
    "diameter": lambda n, m, given: _extreme_microseconds(n, m, given),
    "radius": lambda n, m, given: _extreme_microseconds(n, m, given),
    "average_shortest_path_length": lambda n, m, given: _search_microseconds(n, m, given, n),
    "global_efficiency": lambda n, m, given: _search_microseconds(n, m, given, n),
    "pagerank": lambda n, m, _: 2 * m,
    "eigenvector_centrality": lambda n, m, _: 20 * m,
    "degree_assortativity_coefficient": lambda n, m, given: (
        3 * m * (2 * _node_count(given, "nodes") > n)
    ),
    "core_number": lambda n, m, _: 2 * m,
    "k_core": lambda n, m, given: 2 * m * (given["core_number"] is None),
    "projected_graph": lambda n, m, given: _projection_microseconds(n, m, given),
    "weighted_projected_graph": lambda n, m, given: 4 * _projection_microseconds(n, m, given),
}


def seconds_saved(name: str, given: Arguments) -> float:
    """Return an estimate that depends on the call alone, and never on a clock."""
    if name not in _NETWORKX_MICROSECONDS or _asks_little(given):
        return 0
    return _NETWORKX_MICROSECONDS[name](len(given["G"]), linked_pairs(given["G"]), given) / 1e6


def _asks_little(given: Arguments) -> bool:
    """Tell, without counting, a call about a few nodes or pairs. Such calls come in long loops."""
    whole = G = given["G"]
    while hasattr(whole, "_graph"):  # A view counts its nodes one by one.
        whole = whole._graph
    # Each of the first two is quick work for NetworkX, and each of the others is a search.
    most = dict.fromkeys(["nodes", "ebunch"], len(whole) // 100)
    most |= dict.fromkeys(["u", "v", "nbunch", "sources"], _SEARCHES_PER_READING)
    asked = {option: given[option] for option in most if given.get(option) is not None}
    return any(items in G or _size(items) <= most[option] for option, items in asked.items())


def linked_pairs(G: Any) -> int:
    """Return about the number of edges, much faster than NetworkX counts them."""
    return sum(map(len, G._adj.values())) // (1 if G.is_directed() else 2)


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
    if 2 * _node_count(given, "nodes") < nodes:
        return 0
    return _triangle_microseconds(nodes, edges) * (1 if given["weight"] is None else 3)


def _jaccard_microseconds(nodes: int, edges: int, pairs: Any) -> float:
    count = nodes * nodes / 2 if pairs is None else _size(pairs)
    return 8 * count if 4 * count > edges else 0


def _node_count(given: Arguments, option: str) -> int:
    nodes, G = given[option], given["G"]
    return len(G) if nodes is None else _size(nodes)


def _search_microseconds(nodes: int, edges: int, given: Arguments, searches: int) -> float:
    each = 0.3 * nodes + 0.1 * edges if given.get("weight") is None else nodes + 0.5 * edges
    return max(searches - _SEARCHES_PER_READING, 0) * each


def _extreme_microseconds(nodes: int, edges: int, given: Arguments) -> float:
    if given["e"] is not None:
        return 0
    if given["usebounds"] is True and not given["G"].is_directed():
        return _search_microseconds(nodes, edges, given, min(nodes, 30))
    return _search_microseconds(nodes, edges, given, nodes)


def _projection_microseconds(nodes: int, edges: int, given: Arguments) -> float:
    """By the walks of two steps, if the other side's degrees were equal."""
    chosen = _size(given["nodes"])
    return edges * edges / max(nodes - chosen, chosen, 1) * (chosen / max(nodes, 1))

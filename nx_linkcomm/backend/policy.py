"""Which calls of NetworkX's own functions the backend can take, and which are worth taking.

This runs for every call while the backend has priority, so it imports nothing heavy.
"""

import inspect
import math
import sys
from collections.abc import Callable, Sized
from decimal import Decimal
from functools import cache
from numbers import Integral, Real
from typing import Any

import networkx as nx

from nx_linkcomm.backend.config import is_boolean
from nx_linkcomm.backend.names import BACKEND_FUNCTIONS
from nx_linkcomm.core.subclasses import has_own_edges

Arguments = dict[str, Any]

#: Calls that NetworkX finishes in fewer seconds do not repay loading numba and GraphBLAS.
_LOADING_SECONDS = 2.0
#: Nor, once those are loaded, do calls below this repay the fixed cost of a conversion.
_CALL_SECONDS = 0.01

_CUT_MEASURES = [name for name, module in BACKEND_FUNCTIONS.items() if module.endswith(".cuts")]

#: About how many microseconds longer than a loaded backend NetworkX takes, by nodes, edges and
#: arguments. `benchmarks/speed.py` shows the measurements behind them.
_NETWORKX_MICROSECONDS: dict[str, Callable[[int, int, Arguments], float]] = {
    "louvain_communities": lambda n, m, _: 50 * m,
    "louvain_partitions": lambda n, m, _: 50 * m,
    "leiden_communities": lambda n, m, _: 200 * m,
    "leiden_partitions": lambda n, m, _: 200 * m,
    "asyn_lpa_communities": lambda n, m, _: 25 * m,
    "fast_label_propagation_communities": lambda n, m, _: 8 * m,
    "label_propagation_communities": lambda n, m, _: 25 * m,
    "asyn_fluidc": lambda n, m, _: 80 * m,
    "greedy_modularity_communities": lambda n, m, _: 4 * m * math.sqrt(n),
    "girvan_newman": lambda n, m, _: _first_division_microseconds(n, m),
    "edge_betweenness_partition": lambda n, m, _: _first_division_microseconds(n, m),
    "edge_betweenness_centrality": lambda n, m, given: 0.7 * (_size(given["k"]) or n) * (n + m),
    "kernighan_lin_bisection": lambda n, m, given: (
        30 * m + (given["partition"] is None) * n * n / 200
    ),
    "k_clique_communities": lambda n, m, _: 2 * m * (2 * m / max(n, 1)) ** 2,
    "modularity": lambda n, m, _: m / 2,
    "overlapping_modularity": lambda n, m, _: m / 2,
    "partition_quality": lambda n, m, given: _size(given["partition"]) ** 2 / 20,
    "jaccard_coefficient": lambda n, m, given: _jaccard_microseconds(n, m, given["ebunch"]),
    "line_graph": lambda n, m, _: 6 * m * m / max(n, 1),
    "bipartite_modularity": lambda n, m, _: m / 2,
    "triangles": lambda n, m, given: (given["nodes"] is None) * _triangle_microseconds(n, m) / 7,
    "transitivity": lambda n, m, _: _triangle_microseconds(n, m),
    "clustering": lambda n, m, given: _clustering_microseconds(n, m, given),
    "average_clustering": lambda n, m, given: _clustering_microseconds(n, m, given),
    # NetworkX reads only the edges of the sets, which takes no longer than conversion.
    **dict.fromkeys(_CUT_MEASURES, lambda n, m, _: 0),
    "is_partition": lambda n, m, _: 0,
    "is_cover": lambda n, m, _: 0,
}

#: These draw other random numbers than NetworkX. Who runs them depends on the graph alone, so
#: that a seed gives one answer however much is loaded.
_RANDOMISED = ("louvain", "leiden", "asyn", "fast_label")


def networkx_function(name: str) -> Callable[..., Any] | None:
    """Return the function of this name that NetworkX itself defines."""
    if name.startswith("bipartite_"):
        return vars(nx.bipartite).get(name.removeprefix("bipartite_"))
    return vars(nx.community).get(name) or vars(nx).get(name)


def reason_to_decline(name: str, args: tuple[Any, ...], kwargs: Arguments) -> str | None:
    """Return why the backend cannot do just what NetworkX does. Weights are checked when read."""
    given = _arguments(name, args, kwargs)
    if given is None:
        return None
    G, weight = given["G"], given.get("weight")
    if getattr(sys.modules.get("graphblas"), "backend", None) not in (None, "suitesparse"):
        return 'GraphBLAS was not started with graphblas.init("suitesparse")'
    if has_own_edges(G):
        return f"{type(G).__name__} keeps its edges its own way; pass a plain NetworkX graph"
    if given.get("most_valuable_edge") is not None:
        return "most_valuable_edge is a callback that needs a NetworkX graph"
    if callable(weight) or is_boolean(weight):
        return "weight is not the name of an edge attribute"
    for option in ("resolution", "theta"):
        if not _is_finite_number(given.get(option, 1)):
            return f"{option} is not a finite number"
    if given.get("theta", 1) <= 0:
        return "theta is not positive"
    if name == "greedy_modularity_communities":
        if frozenset in set(map(type, G)):
            return "ties are broken by comparing nodes, and frozensets have no total order"
        if type(given["resolution"]).__name__ in ("float16", "float32", "longdouble"):
            return "NetworkX would round to the type of resolution; make it a Python float"
    return None


def should_run(name: str, args: tuple[Any, ...], kwargs: Arguments) -> bool | str:
    """Return True, or the reason why NetworkX would be done sooner."""
    given = _arguments(name, args, kwargs)
    if given is None or not isinstance(given["G"], nx.Graph) or name not in _NETWORKX_MICROSECONDS:
        return True
    G = given["G"]
    if _shows_two_weights(G, given.get("weight")):
        return "an edge of this view may have another weight from each of its ends"
    edges = sum(map(len, G._adj.values())) // (1 if G.is_directed() else 2)
    seconds = _NETWORKX_MICROSECONDS[name](len(G), edges, given) / 1e6
    is_loaded = f"nx_linkcomm.{BACKEND_FUNCTIONS[name]}" in sys.modules
    if is_loaded and not name.startswith(_RANDOMISED):
        return seconds > _CALL_SECONDS or "NetworkX takes less time than conversion"
    return seconds > _LOADING_SECONDS or "NetworkX takes less time than loading the backend"


def _arguments(name: str, args: tuple[Any, ...], kwargs: Arguments) -> Arguments | None:
    """Return a call's arguments by name; None for a function of ours, or a call that is wrong."""
    signature = _signature(name)
    if signature is None:
        return None
    try:
        bound = signature.bind(*args, **kwargs)
    except TypeError:
        return None
    bound.apply_defaults()
    return bound.arguments | bound.arguments.get("backend_kwargs", {})


@cache
def _signature(name: str) -> inspect.Signature | None:
    function = networkx_function(name)
    return None if function is None else inspect.signature(function)


def _shows_two_weights(G: nx.Graph, weight: Any) -> bool:
    """An undirected view of a directed graph gives each end of an edge its own direction's data."""
    base = G
    while hasattr(base, "_graph") and not base.is_directed():
        base = base._graph
    if weight is None or G.is_directed() or not base.is_directed():
        return False
    adjacency = G._adj
    return any(
        data and data is not adjacency[v].get(u) for u in G for v, data in adjacency[u].items()
    )


def _size(value: Any) -> int:
    return (
        int(value) if isinstance(value, Integral) else len(value) if isinstance(value, Sized) else 0
    )


def _first_division_microseconds(nodes: int, edges: int) -> float:
    """Betweenness is counted again after each removal, and a first split takes many of those."""
    return 0.7 * nodes * (nodes + edges) * max(7, (edges - nodes) / 20)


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
    return 4 * count if 4 * count > edges else 0


def _is_finite_number(value: Any) -> bool:
    is_number = isinstance(value, Real | Decimal) or is_boolean(value)
    try:
        return is_number and math.isfinite(value)
    except (OverflowError, ValueError):
        return False

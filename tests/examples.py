"""A way to call any function by its name, making up what it needs beside a graph."""

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import islice
from typing import Any

import networkx as nx
import numpy as np

import nx_linkcomm
from nx_linkcomm.backend.names import NETWORKX_NAMES
from nx_linkcomm.backend.policy import networkx_function

SMALL_EFFORT = {"population_size": 12, "generations": 3, "runs": 3, "seed": 1}


def function_named(name: str) -> Any:
    return networkx_function(name) if name in NETWORKX_NAMES else getattr(nx_linkcomm, name)


def parameters(name: str) -> Mapping[str, inspect.Parameter]:
    return inspect.signature(function_named(name)).parameters


def halves(items: Iterable[Any]) -> list[set[Any]]:
    listed = list(items)
    middle = len(listed) // 2
    return [half for half in (set(listed[:middle]), set(listed[middle:])) if half]


def links_of(G: Any) -> list[tuple[Any, Any]]:
    edges = G.edges() if isinstance(G, nx.Graph) else G.edges
    return [(u, v) for u, v in dict.fromkeys(edges) if u != v]


def _detector(L: nx.Graph) -> Any:
    return nx.community.louvain_communities(L, seed=1, backend="linkcomm")


def _tree(G: Any) -> nx.DiGraph:
    tree = nx.DiGraph()
    for key, members in enumerate([set(G), *halves(G)]):
        tree.add_node(key, members=members, depth=min(key, 1), stability=1.0)
    tree.add_edges_from((0, key) for key in range(1, len(tree)))
    return tree


def _numbers(G: Any) -> Any:
    return np.arange(len(G), dtype=float)


#: By name, a value for each parameter that has no default.
_REQUIRED: dict[str, Callable[[Any], Any]] = {
    **dict.fromkeys(["G", "B"], lambda G: G),
    "nodes": lambda G: list(islice(G, len(G) // 2)),
    **dict.fromkeys(["communities", "partition", "result"], halves),
    **dict.fromkeys(["a", "b", "found", "truth", "before", "after"], halves),
    "link_partition": lambda G: halves(links_of(G)),
    "values": _numbers,
    "known": lambda G: {key: set(list(G)[key::3][:2]) for key in range(min(len(G), 2))},
    "labels": lambda G: {node: place % 2 for place, node in enumerate(G)},
    "relations": lambda G: {"first": G, "second": G},
    "records": lambda G: [[node, *G[node]] for node in G] if isinstance(G, nx.Graph) else [list(G)],
    "covers": lambda G: [halves(G), [set(G)]],
    "previous": lambda G: list(islice(G, 3)),
    "snapshots": lambda G: [G, G],
    "node": lambda G: next(iter(G), None),
    "tree": _tree,
    "table": lambda G: nx_linkcomm.tree_to_pandas(_tree(G)),
    "detector": lambda G: _detector,
    "k": lambda G: 3,
    "number_of_sets": lambda G: 2,
    "S": lambda G: set(islice(G, len(G) // 2)),
    "n": lambda G: max(len(G), 300),
    "tau1": lambda G: 2,
    "tau2": lambda G: 1,
    "mu": lambda G: 0.2,
}


def call(name: str, G: Any, /, **options: Any) -> Any:
    """Call a function on the backend. `options` go before what is made up."""
    wanted = parameters(name)
    arguments: dict[str, Any] = {key: value for key, value in SMALL_EFFORT.items() if key in wanted}
    if name == "nmf_communities":  # Even on a tiny graph, each makes many GraphBLAS calls.
        arguments["iterations"] = 16
    for key, parameter in wanted.items():
        is_required = parameter.default is parameter.empty and key != "backend_kwargs"
        if is_required and key not in options:
            arguments[key] = _REQUIRED[key](G)
    if name in NETWORKX_NAMES:
        arguments["backend"] = "linkcomm"
        # Left to their defaults, these would take quadratic time.
        slow = {"ebunch": links_of, "partition": halves, "k": _REQUIRED["k"]}
        slow = {} if name == "k_core" else slow
        arguments |= {key: slow[key](G) for key in slow.keys() & wanted.keys() - options.keys()}
        if name == "eigenvector_centrality":  # Its default is too few for many graphs.
            arguments["max_iter"] = 10_000
    if name == "describe_communities":
        arguments["attributes"] = _numbers(G)
    if name == "write_html":  # So that the page depends on nothing but the links.
        arguments |= {"hover": [], "title": "Example"}
    if "ax" in wanted:
        from matplotlib.figure import Figure

        arguments["ax"] = Figure().add_subplot()
    result = function_named(name)(**arguments | options)
    if isinstance(result, Iterator):
        return list(islice(result, 2 if name == "girvan_newman" else None))
    return result

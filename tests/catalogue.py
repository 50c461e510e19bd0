"""A way to call each public function that takes a graph, for tests that loop over all of them."""

import inspect
from collections.abc import Iterator, ValuesView
from itertools import islice

import networkx as nx

import nx_linkcomm
from nx_linkcomm.backend.names import NETWORKX_NAMES
from nx_linkcomm.backend.policy import networkx_function

SMALL_EFFORT = {"population_size": 12, "generations": 3, "runs": 3, "seed": 1}


def function_named(name):
    return networkx_function(name) if name in NETWORKX_NAMES else getattr(nx_linkcomm, name)


def parameters(name):
    return inspect.signature(function_named(name)).parameters


NETWORKX_FUNCTIONS = sorted(NETWORKX_NAMES)
GRAPH_FUNCTIONS = [
    name for name in nx_linkcomm.__all__ if name != "Graph" and "G" in parameters(name)
]
#: Those that need nothing but a graph, and find communities of nodes or of links.
COVER_METHODS = [
    name
    for name in GRAPH_FUNCTIONS
    if name.endswith("_communities")
    and not {"link_partition", "communities"} & set(parameters(name))
]
LINK_METHODS = [
    name for name in GRAPH_FUNCTIONS if name.endswith("_partition") and name[:3] != "is_"
]
FUZZY_METHODS = [name for name in GRAPH_FUNCTIONS if name.endswith("_memberships")]
METHODS = COVER_METHODS + FUZZY_METHODS + LINK_METHODS
WEIGHTED = [name for name in GRAPH_FUNCTIONS if "weight" in parameters(name)]
TAKE_LINK_PARTITION = [name for name in GRAPH_FUNCTIONS if "link_partition" in parameters(name)]
TAKE_COMMUNITIES = [name for name in GRAPH_FUNCTIONS if "communities" in parameters(name)]


def halves(items):
    items = list(items)
    return [half for half in (set(items[: len(items) // 2]), set(items[len(items) // 2 :])) if half]


def links_of(G):
    edges = G.edges if isinstance(G, nx_linkcomm.Graph) else G.edges()
    return [(u, v) for u, v in dict.fromkeys(edges) if u != v]


def _detector(L):
    return nx.community.louvain_communities(L, seed=1, backend="linkcomm")


def call(name, G, **options):
    """Call a function, making up what it needs beside the graph."""
    made_up = {
        "link_partition": lambda: halves(links_of(G)),
        "communities": lambda: halves(G),
        "result": lambda: halves(G),
        "detector": lambda: _detector,
    }
    wanted = parameters(name)
    if name in NETWORKX_NAMES:
        options = {"backend": "linkcomm"} | options
        made_up |= {
            "k": lambda: 3,
            "number_of_sets": lambda: 2,
            "partition": lambda: halves(G),
            "S": lambda: halves(G)[0],
            "ebunch": lambda: links_of(G),
        }
    arguments = {
        key: make() for key, make in made_up.items() if key in wanted and key not in options
    }
    arguments |= {key: value for key, value in SMALL_EFFORT.items() if key in wanted}
    if "ax" in wanted:
        from matplotlib.figure import Figure

        arguments["ax"] = Figure().add_subplot()
    result = function_named(name)(G, **arguments | options)
    if isinstance(result, Iterator):
        return list(islice(result, 2 if name == "girvan_newman" else None))
    return result


def comparable(result):
    """Turn any result into plain data that `==` compares."""
    if isinstance(result, nx.Graph):
        return list(result), nx.to_dict_of_dicts(result)
    if isinstance(result, tuple | ValuesView):
        return [comparable(part) for part in result]
    if hasattr(result, "collections"):
        return [layer.get_offsets().tolist() for layer in result.collections]
    if hasattr(result, "to_dict"):
        return result.to_dict()
    return result.tolist() if hasattr(result, "tolist") else result

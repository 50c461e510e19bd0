"""A way to call each public function that takes a graph, for tests that loop over all of them."""

import inspect

import networkx as nx

import nx_linkcomm

SMALL_EFFORT = {"population_size": 12, "generations": 3, "runs": 3, "seed": 1}


def parameters(name):
    return inspect.signature(getattr(nx_linkcomm, name)).parameters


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
METHODS = COVER_METHODS + LINK_METHODS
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
    arguments = {
        key: make() for key, make in made_up.items() if key in wanted and key not in options
    }
    arguments |= {key: value for key, value in SMALL_EFFORT.items() if key in wanted}
    if "ax" in wanted:
        from matplotlib.figure import Figure

        arguments["ax"] = Figure().add_subplot()
    return getattr(nx_linkcomm, name)(G, **arguments | options)


def comparable(result):
    """Turn any result into plain data that `==` compares."""
    if isinstance(result, nx.Graph):
        return list(result), nx.to_dict_of_dicts(result)
    if isinstance(result, tuple):
        return [comparable(part) for part in result]
    if hasattr(result, "collections"):
        return [layer.get_offsets().tolist() for layer in result.collections]
    if hasattr(result, "to_dict"):
        return result.to_dict()
    return result.tolist() if hasattr(result, "tolist") else result

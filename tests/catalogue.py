"""The public functions by kind, and what their results share, for tests that loop over them."""

import math
from collections.abc import ValuesView

import networkx as nx

import nx_linkcomm
from nx_linkcomm.backend.names import NETWORKX_NAMES
from tests.examples import call, function_named, halves, links_of, parameters
from tests.helpers import as_sets

__all__ = ["call", "function_named", "halves", "links_of", "parameters"]

NETWORKX_FUNCTIONS = sorted(NETWORKX_NAMES)
GRAPH_FUNCTIONS = [
    name for name in nx_linkcomm.__all__ if name != "Graph" and "G" in parameters(name)
]
#: Those that need nothing but a graph, and find communities of nodes or of links.
COVER_METHODS = [
    name
    for name in GRAPH_FUNCTIONS
    if name.endswith("_communities")
    and not {"link_partition", "communities", "node", "known"} & set(parameters(name))
]
LINK_METHODS = [
    name for name in GRAPH_FUNCTIONS if name.endswith("_partition") and name[:3] != "is_"
]
FUZZY_METHODS = [name for name in GRAPH_FUNCTIONS if name.endswith("_memberships")]
METHODS = COVER_METHODS + FUZZY_METHODS + LINK_METHODS
WEIGHTED = [name for name in GRAPH_FUNCTIONS if "weight" in parameters(name)]
TAKE_LINK_PARTITION = [name for name in GRAPH_FUNCTIONS if "link_partition" in parameters(name)]
TAKE_COMMUNITIES = [name for name in GRAPH_FUNCTIONS if "communities" in parameters(name)]
READ_ONLY = [name for name in GRAPH_FUNCTIONS if name != "set_community_attributes"]
#: NetworkX 3.7 defines these, and they keep its rules.
NETWORKX_RULES = {"overlapping_modularity", "is_cover"}
NO_PICTURES = [name for name in GRAPH_FUNCTIONS if not name.startswith(("draw", "set_", "write_"))]
NO_PICTURES += NETWORKX_FUNCTIONS


def check_result(name, G, result):
    if name in FUZZY_METHODS:
        assert all(0 < value <= 1 + 1e-9 for group in result for value in dict(group).values())
        result = list(map(set, result))
    if name in LINK_METHODS:
        assert sorted(edge for links in result for edge in links) == sorted(links_of(G))
    elif name in COVER_METHODS + FUZZY_METHODS:
        assert set().union(*result) == set(G)
    elif isinstance(result, float):
        assert type(result) is float
        assert math.isfinite(result)
    if name in METHODS:
        assert type(result) is list
        assert all(type(group) is set and group for group in result)
        assert len(as_sets(result)) == len(result)
        assert [len(group) for group in result] == sorted(map(len, result), reverse=True)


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
    if isinstance(result, dict):
        return {key: comparable(value) for key, value in result.items()}
    return result.tolist() if hasattr(result, "tolist") else result

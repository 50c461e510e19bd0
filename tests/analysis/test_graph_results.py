"""Cores and projections are NetworkX's."""

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.analysis.comparing import GRAPHS, agree, outcomes, thorough
from tests.helpers import ALL_CLASSES, graphs


def contents(G):
    if isinstance(G, type):
        return G
    return type(G), G.graph, dict(G.nodes(data=True)), nx.to_dict_of_dicts(G)


def labelled(G):
    G.graph["name"] = "example"
    nx.set_node_attributes(G, {node: -node for node in G}, "mark")
    return G


@thorough
@given((graphs(ALL_CLASSES, max_nodes=14) | GRAPHS).map(labelled), st.none() | st.integers(0, 5))
def test_cores(G, k):
    cores = agree(nx.core_number, G, tolerance=0)
    assert isinstance(cores, type) or set(map(type, cores.values())) == {int}
    for given_cores in (None, dict(G.degree)):
        ours, theirs = outcomes(nx.k_core, G, k, given_cores)
        assert contents(ours) == contents(theirs)
        assert isinstance(ours, type) or list(ours.edges) == list(theirs.edges)


@thorough
@given(GRAPHS.map(labelled), st.lists(st.integers(0, 4), max_size=5), st.booleans())
def test_projections_of_any_graph(B, nodes, option):
    for function in (nx.bipartite.projected_graph, nx.bipartite.weighted_projected_graph):
        ours, theirs = outcomes(function, B, nodes, option)
        assert contents(ours) == contents(theirs)


def test_a_projection_lists_the_given_nodes_first_and_counts_in_integers():
    B = nx.davis_southern_women_graph()
    G = nx.bipartite.weighted_projected_graph(B, B.graph["top"][::-1], backend="linkcomm")
    assert list(G) == B.graph["top"][::-1]
    assert {type(weight) for *_, weight in G.edges(data="weight")} == {int}
    G.nodes[B.graph["top"][0]]["bipartite"] = "changed"
    assert B.nodes[B.graph["top"][0]].get("bipartite") != "changed"


def test_an_iterator_of_nodes_is_declined_unread():
    nodes = iter([0, 2])
    with pytest.raises(NotImplementedError):
        nx.bipartite.projected_graph(nx.path_graph(4), nodes, backend="linkcomm")
    assert list(nodes) == [0, 2]

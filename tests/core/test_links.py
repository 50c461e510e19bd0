"""Directed graphs as links."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nx_linkcomm import Graph
from nx_linkcomm.core.links import as_links
from tests.helpers import graphs

ARCS = [("b", "a", 1), ("a", "b", 2), ("a", "a", 9), ("a", "c", 4), ("a", "b", 3)]


@pytest.mark.parametrize("convert", [lambda D: D, Graph.from_networkx])
def test_each_arc_is_a_link_with_parallel_ones_summed_and_no_loops(convert):
    D = nx.MultiDiGraph()
    D.add_weighted_edges_from(ARCS)
    links = as_links(convert(D), "weight", directed=True)
    assert links.is_directed
    assert links.named() == [("b", "a"), ("a", "b"), ("a", "c")]
    assert (links.weights * links.scale).tolist() == [1, 5, 4]
    assert links.positions(np.array([0, 1, 2, -1]), np.array([1, 0, 1, 0])).tolist() == [
        0,
        1,
        -1,
        -1,
    ]
    assert links.pair_count == 3
    assert links.only(np.array([0])).is_directed
    merged = links.either_way()
    assert merged.named() == [("b", "a"), ("a", "c")]
    assert (merged.weights * merged.scale).tolist() == [6, 4]


def test_a_refusal_names_the_methods_that_take_directed_graphs():
    with pytest.raises(nx.NetworkXNotImplemented, match="overlapping_communities, slpa"):
        as_links(nx.DiGraph([(0, 1)]), None)


@given(graphs(classes=(nx.Graph, nx.DiGraph), weights=st.sampled_from([1, 1.5]), min_edges=1))
def test_arcs_are_the_adjacency_matrix_in_order(G):
    links, matrix = as_links(G, "weight", directed=True), nx.to_numpy_array(G)
    arcs, expected = links.arcs(), matrix + matrix.T * G.is_directed()
    assert np.array_equal([arcs.row_of_entries(), arcs.columns], np.nonzero(expected))
    assert np.array_equal(arcs.values * links.scale, expected[expected > 0])

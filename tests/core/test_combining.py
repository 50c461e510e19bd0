import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import nx_linkcomm as lc

PATH = np.array([[0, 2, 0], [2, 0, -1], [0, -1, 0]])


def test_graphs_keep_their_attributes_and_are_not_changed():
    work, calls = nx.Graph([("a", "b", {"weight": 3})]), nx.MultiGraph(["ab", "ab"])
    work.add_node("c", age=30)
    G = lc.combine_relations({"work": work, "calls": calls})
    assert list(G.edges(keys=True, data=True)) == [
        ("a", "b", "work", {"weight": 3, "relation": "work"}),
        ("a", "b", ("calls", 0), {"relation": "calls"}),
        ("a", "b", ("calls", 1), {"relation": "calls"}),
    ]
    assert dict(G.nodes(data="age")) == {"a": None, "b": None, "c": 30}
    assert work.edges["a", "b"] == {"weight": 3}


@pytest.mark.parametrize(
    "matrix",
    [
        PATH,
        sparse.csr_array(PATH),
        pd.DataFrame(PATH, list("abc"), list("abc")),
        lc.Graph.from_scipy(PATH, nodes="abc", signed=True),
        lc.Graph.from_scipy(PATH, signed=True).to_graphblas(),
    ],
)
def test_every_kind_of_matrix(matrix):
    G = lc.combine_relations({"view": matrix}, nodes="abc")
    assert not G.is_directed()
    assert list(G.edges(data="weight")) == [("a", "b", 2), ("b", "c", -1)]


def test_one_directed_relation_makes_the_others_point_both_ways():
    G = lc.combine_relations({"nearest": np.eye(3, k=1), "knows": nx.Graph([(0, 2)])})
    assert set(G.edges) == {(0, 1, "nearest"), (1, 2, "nearest"), (0, 2, "knows"), (2, 0, "knows")}


def test_errors_name_the_relation():
    with pytest.raises(TypeError, match="must be a dict"):
        lc.combine_relations([PATH])
    with pytest.raises(TypeError, match="relation 'x' must be a graph or a matrix"):
        lc.combine_relations({"x": [(0, 1)]})
    with pytest.raises(ValueError, match=r"relation 'x': .* square"):
        lc.combine_relations({"x": PATH[:2]})
    with pytest.raises(ValueError, match="'x': 3, 'y': 4"):
        lc.combine_relations({"x": PATH, "y": np.eye(4)})


def test_guesses_are_mentioned():
    with pytest.warns(UserWarning, match="no node in common"):
        lc.combine_relations({"x": PATH, "y": nx.Graph(["01"])})
    with pytest.warns(UserWarning, match="replaces"):
        lc.combine_relations({"x": nx.Graph([(0, 1, {"relation": "old"})])})

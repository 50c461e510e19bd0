import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_linkcomm as lc


@pytest.mark.filterwarnings("ignore:labels looks like")
@given(st.dictionaries(st.integers(0, 9), st.lists(st.sampled_from([0, 1, "a", "bc"]))))
def test_a_community_for_each_label_largest_first(labels):
    groups = {
        frozenset(node for node in labels if label in labels[node])
        for own in labels.values()
        for label in own
    }
    order = list(labels).index
    expected = sorted(groups, key=lambda group: (-len(group), sorted(map(order, group))))
    assert lc.cover_from_labels(labels) == expected


@pytest.mark.parametrize(
    "labels",
    [
        ["red", "blue", "blue", None],
        ("red", ("blue", None), {"blue"}, []),
        {0: np.array([-1]), 1: 0, 2: 0, 3: math.nan, 4: pd.NaT, 5: "", 6: pd.NA},
        np.array([7, 5, 5, np.nan], np.float32),
        np.array([[7], [5], [5]]),
        np.ma.masked_equal([7, 5, 5, -1], -1),
        pd.Series([7, 5, 5, None], dtype="Int64"),
        pd.Series(["b", None, "b", "a"], index=[2, 3, 1, 0], dtype="category"),
        pd.Categorical(["a", "b", "b", None]),
    ],
)
def test_every_container_and_every_way_to_be_missing(labels):
    cover = lc.cover_from_labels(labels)
    assert cover == [{1, 2}, {0}]
    assert {type(node) for group in cover for node in group} == {int}


def test_a_series_may_name_a_node_twice():
    labels = pd.Series(["x", "x", "y", "y"], index=["a", "b", "b", "c"])
    assert lc.cover_from_labels(labels) == [{"a", "b"}, {"b", "c"}]


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ([("a", "red"), ("b", "red")], "pairs"),
        (np.array([[7, 2], [8, 2]]), "pairs"),
        ([[1, 0], [1, 0], [0, 1]], "zeros and ones"),
        ({"a": np.array([True, False, True]), "b": [0, 1, 0]}, "zeros and ones"),
    ],
)
def test_rows_that_may_be_a_table_warn(labels, message):
    with pytest.warns(UserWarning, match=message):
        lc.cover_from_labels(labels)


def test_a_node_attribute():
    G = nx.karate_club_graph()
    groups = nx.utils.groups(nx.get_node_attributes(G, "club"))
    assert nx.community.cover_from_labels(G.nodes(data="club")) == list(groups.values())


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ("aab", "got str"),
        ({1, 2}, "got set"),
        (pd.DataFrame({"node": [1], "label": [2]}), "one column"),
        (np.eye(3), "matrix of zeros and ones"),
        (nx.karate_club_graph().nodes(data=True), "node 0 has the label {'club'"),
    ],
)
def test_what_would_be_misread_is_refused(labels, message):
    with pytest.raises((TypeError, ValueError), match=message):
        lc.cover_from_labels(labels)


@pytest.mark.parametrize("kind", ["Int64", "category"])
def test_large_labels_stay_apart_in_a_pandas_array_with_a_gap(kind):
    labels = pd.array([2**60 + 1, None, 2**60 + 2], "Int64").astype(kind)
    assert lc.cover_from_labels(labels) == [{0}, {2}]

from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

import nx_linkcomm
from nx_linkcomm.core.attributes.kinds import Tags
from nx_linkcomm.core.attributes.reading import read_attributes
from nx_linkcomm.core.graph import labels_of

NAN = float("nan")


def read(attributes, G=None):
    G = nx.path_graph("abcd") if G is None else G
    return [plain(one) for one in read_attributes(G, labels_of(G), attributes)]


def plain(attribute):
    """Return a dict of counts for each node, or its vector or None."""
    if not isinstance(attribute, Tags):
        assert not attribute.values[~attribute.is_known].any()
        return [v if known else None for v, known in zip(attribute.values.tolist(), attribute[2])]
    rows, result = attribute.rows, [{} for _ in range(attribute.rows.row_count)]
    for node, column, count in zip(rows.row_of_entries(), rows.columns, rows.values):
        result[node][attribute.values[column]] = count
    assert attribute.is_single == all(list(tags.values()) in ([], [1]) for tags in result)
    assert set(attribute.values) == set().union(*result)
    return result


def graph_with(column):
    G = nx.path_graph("abcd")
    nx.set_node_attributes(G, dict(zip(G, column)), "x")
    return G


@pytest.mark.parametrize(
    ("column", "expected"),
    [
        (["p", "", NAN, "q"], [{"p": 1}, {}, {}, {"q": 1}]),
        ([True, False, pd.NA, None], [{True: 1}, {False: 1}, {}, {}]),
        ([7, 7, 9, 9], [{7: 1}, {7: 1}, {9: 1}, {9: 1}]),
        ([7, 8, 9, None], [[7], [8], [9], None]),
        ([1.0, 1.0, 2, NAN], [[1], [1], [2], None]),
        ([["p", "p", None], {"q"}, "p", []], [{"p": 2}, {"q": 1}, {"p": 1}, {}]),
        ([[1, 2], [3], (), None], [{1: 1, 2: 1}, {3: 1}, {}, {}]),
        ([{"p": 2, "q": 0}, ["q"], {}, None], [{"p": 2}, {"q": 1}, {}, {}]),
        ([[1.5, 2], (3, 4), [], [NAN, 1]], [[1.5, 2], [3, 4], None, None]),
        ([np.array([1, 2])] * 3 + [None], [[1, 2]] * 3 + [None]),
        ([[0, 1, 0]] * 4, [[0, 1, 0]] * 4),
        ([None] * 4, [{}] * 4),
    ],
)
def test_kinds_by_name_and_in_a_shuffled_table(column, expected):
    G = graph_with(column)
    assert read("x", G) == read(["x", "x"], G) == [expected]
    series = pd.Series(column, list("abcd"), object).iloc[[2, 0, 3, 1]]
    assert read(series) == read(series.to_frame()) == [expected]


def test_matrices():
    counts = np.array([[0, 0, 2], [1, 0, 0], [0, 0, 0], [1, 0, 1]])
    tags = [{2: 2}, {0: 1}, {}, {0: 1, 2: 1}]
    assert read(sp.csr_array(counts)) == read(sp.csc_matrix(counts)) == [tags]
    assert read(pd.DataFrame(counts, list("abcd")).astype(pd.SparseDtype(int, 0))) == [tags]
    assert read(counts) == read(sp.csr_matrix(counts).todense()) == [counts.tolist()]
    assert read(counts > 0) == [[dict.fromkeys(one, 1) for one in tags]]
    assert read(np.ma.masked_equal(counts, 2))[0][0] is None
    assert read(np.array([0.5, 1, 2, NAN])) == [[[0.5], [1], [2], None]]
    assert read(np.array([["p", "q"]] * 4)) == [[{"p": 1}] * 4, [{"q": 1}] * 4]
    assert read(pd.Series([0.5] * 4, list("abcd"), "category")) == [[{0.5: 1}] * 4]
    assert len(read(["x", counts], graph_with("pqpq"))) == 2


def test_the_given_array_is_not_changed():
    values = np.array([[1, NAN]] * 4)
    read(values)
    assert np.isnan(values[:, 1]).all()


@given(st.lists(st.lists(st.text("pqr", min_size=1, max_size=2)), min_size=4, max_size=4))
def test_tags_are_counted(column):
    assert read("x", graph_with(column)) == [list(map(Counter, column))]


@pytest.mark.parametrize(
    ("attributes", "column", "message"),
    [
        ("y", "pqpq", "'y', but no node has the attribute; they have 'x'"),
        ("x", [[1.0, 2.0], [1.0], [1.0, 2.0], None], "'x' differ in length: node 'b' has 1"),
        ("x", [1.0, "n/a", 2.0, 3.0], "node 'b' has 'n/a' in 'x'"),
        ("x", [1.0, 2.0, np.inf, 3.0], "node 'c' has an infinite 'x'"),
        ("x", [["p"], [["p"]], [], []], "node 'b' has .* must be hashable"),
        (pd.Series(1, list("abd")), [], "no row for node 'c'"),
        (pd.Series(1, list("abcdd")), [], "several rows for node 'd'"),
        (pd.Series(1, list("abcde")), [], "a row for 'e'"),
        (np.ones((3, 2)), [], "3 rows for 4 nodes, so node 'd'"),
        (sp.csr_array(-np.eye(4)), [], "node 'a' has the count -1"),
        ({"a": 1}, [], "pandas.Series"),
        ([[1], [2]], [], "not a name"),
    ],
)
def test_errors_name_the_cause(attributes, column, message):
    with pytest.raises((ValueError, TypeError), match=message):
        read(attributes, graph_with(column))


def test_a_converted_graph_has_no_names():
    with pytest.raises(ValueError, match="holds no node attributes"):
        read("x", nx_linkcomm.Graph.from_networkx(graph_with("pqpq")))

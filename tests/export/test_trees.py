import io

import networkx as nx
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nx_linkcomm.export.trees import tree_from_pandas, tree_to_pandas
from tests.core.test_trees import small_tree

AWKWARD = st.sampled_from(["007", "NA", "", "=1+1", 'a,"b"\n', 7, "7", 2.5, (1, ("x", 2)), 2**70])


@given(st.lists(AWKWARD | st.text(), min_size=7, max_size=7, unique=True), st.booleans())
def test_a_tree_survives_csv(nodes, with_index):
    tree, node_of = small_tree(), dict(zip("abcdefg", nodes))
    for data in tree.nodes.values():
        data["members"] = set(map(node_of.get, data["members"]))
    tree.nodes[2]["note"] = "only here"
    table = tree_to_pandas(tree)
    text = io.StringIO(table.to_csv(index=with_index))
    for given_table in (table, table.set_index("community"), table[::-1], pd.read_csv(text)):
        back = tree_from_pandas(given_table)
        assert nx.utils.graphs_equal(back, tree)
        assert [type(back.nodes[3][name]) for name in ("depth", "is_default")] == [int, bool]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda table: table.drop(columns="parent"), "no column 'parent'"),
        (lambda table: table.drop(index=1), "3 has the parent 1, which has no row"),
        (lambda table: pd.concat([table, table[2:3]]), "2 has several rows"),
        (lambda table: table.assign(members=table["members"].str[:20]), "0 are not a JSON list"),
        (lambda table: table.assign(depth="deep"), "'depth' has 'deep'"),
        (lambda table: table.assign(parent=0), "root 0 has a parent"),
    ],
)
def test_a_spoilt_table_is_explained(spoil, message):
    with pytest.raises(ValueError, match=message):
        tree_from_pandas(spoil(tree_to_pandas(small_tree())))


def test_a_node_that_text_cannot_hold_is_named():
    tree = small_tree()
    tree.nodes[0]["members"].add(frozenset())
    with pytest.raises(TypeError, match=r"node frozenset\(\) cannot be kept"):
        tree_to_pandas(tree)

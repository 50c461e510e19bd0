import networkx as nx
import pandas as pd
import pytest
from hypothesis import given

import nx_linkcomm as lc
from nx_linkcomm.export.nodes import node_table
from tests.export.test_overview import covered_graphs, simple


@given(covered_graphs())
def test_the_table_agrees_with_counting(case):
    G, cover = case
    weighted, arcs = simple(G, nx.Graph), simple(G, nx.DiGraph if G.is_directed() else nx.Graph)
    table = node_table(G, cover)
    assert table.index.tolist() == list(G)
    for node, row in table.to_dict("index").items():
        ends = list(nx.all_neighbors(arcs, node))
        links = [sum(end in group for end in ends) for group in cover]
        ties = [sum(d["weight"] for v, d in weighted[node].items() if v in g) for g in cover]
        ranked = sorted(range(len(cover)), key=lambda number: -ties[number])
        own = [number for number in ranked if node in cover[number]]
        closest = next((n for n in ranked if n not in own and ties[n]), None)
        assert 0 <= row.pop("bridging") < 1
        assert row == {
            "community": own[0] if own else None,
            "others": own[1:],
            "degree": len(ends),
            "links": {number: links[number] for number in own},
            "closest": closest,
            "closest_links": 0 if closest is None else links[closest],
        }


def test_bridging_of_a_partition_is_the_participation_coefficient():
    G = nx.les_miserables_graph()
    parts = nx.community.greedy_modularity_communities(G, backend="networkx")
    expected = {
        node: 1 - sum((nx.cut_size(G, [node], part - {node}, "weight") / k) ** 2 for part in parts)
        for node, k in G.degree(weight="weight")
    }
    assert node_table(G, parts)["bridging"].to_dict() == pytest.approx(expected)


def test_only_the_shared_node_bridges_and_ids_and_nodes_stay_as_they_are():
    hub = (0, 0)
    G = nx.relabel_nodes(nx.windmill_graph(3, 3), {0: hub})
    G.add_edge(1, "alone")
    cover = {"x": {hub, 1, 2}, "y": {hub, 3, 4}, "z": {hub, 5, 6}}
    table = node_table(G, cover)
    assert table["bridging"].tolist() == pytest.approx([2 / 3] + [0] * 7)
    assert (table.index[0], table["others"].iloc[0]) == (hub, ["y", "z"])
    assert pd.isna(table["community"]["alone"])
    assert table["closest"]["alone"] == "x"


def test_given_memberships_choose_the_main_community():
    table = node_table(nx.path_graph(3), [{0: 1, 1: 0.2}, {1: 0.8, 2: 1}])
    assert table["community"].tolist() == [0, 1, 1]


def test_significance_is_shown_by_community_id():
    G = nx.ring_of_cliques(6, 6)
    cover = {name: set(range(6 * place, 6 * place + 6)) for place, name in enumerate("abcde")}
    cover["a"].add(20)
    saved = lc.membership_significance(G, cover)
    for asked in (True, saved):
        column = node_table(G, cover, significance=asked)["significance"]
        assert list(column[20].items()) == [("d", saved[3][20]), ("a", saved[0][20])]
        assert column[35] == {}
    assert "significance" not in node_table(G, cover)


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ([1.0], "must be True, False or a result of membership_significance"),
        ([{0: 1.0}, {}], "has 2 communities, and the cover 1"),
        ([{0: 1.0}], "no number for node 1"),
    ],
)
def test_significance_of_another_cover_is_refused(asked, message):
    with pytest.raises((TypeError, ValueError), match=message):
        node_table(nx.path_graph(3), [{0, 1}], significance=asked)

"""`link_table`, and what the other tables say of relations."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest

import nx_linkcomm as lc
from tests.inference.literal import GROUPS, Literal, each_kind, fitted_chain, planted
from tests.overlap.planted import work_and_family


@each_kind
def test_each_edge_has_the_likeliest_maker_of_the_dense_model(kind):
    G = planted(kind)
    options, chain = G.graph["options"], fitted_chain(G)
    table, literal = lc.link_table(G, GROUPS, **options), Literal(chain)
    assert list(zip(table["source"], table["target"])) == list(G.edges())
    shares = np.array([literal.shares_of(label) for label in range(len(GROUPS))])
    shares = np.concatenate([shares, 1 - shares.sum(axis=0, keepdims=True)])
    marks = chain.terms()[-1].marks_of(table["relation"]) if "relation" in options else 0
    shares = shares[:, table["source"], table["target"], marks]
    is_tie = np.array([weight > 0 for *_, weight in G.edges(data="weight", default=1)])
    assert table["probability"].notna().tolist() == is_tie.tolist()
    assert table["probability"][is_tie].tolist() == pytest.approx(
        shares.max(axis=0)[is_tie], abs=0.01
    )
    makers = table["community"].fillna(len(GROUPS)).to_numpy(int)
    chosen = shares[makers, np.arange(len(table))]
    assert chosen[is_tie] == pytest.approx(shares.max(axis=0)[is_tie], abs=0.01)


def test_two_links_of_one_pair_go_to_two_communities():
    G, groups = work_and_family()
    table = lc.link_table(G, groups, relation="kind")
    assert list(table) == ["source", "target", "key", "relation", "community", "probability"]
    assert list(zip(table["source"], table["target"], table["key"])) == list(G.edges)
    assert table.duplicated(["source", "target"]).sum() > 3
    for row in table.itertuples():
        assert (len(groups[row.community]) == 4) == (row.relation == "family")


def test_ids_loops_and_edges_that_no_community_holds():
    G = nx.barbell_graph(5, 0)
    G.add_edges_from([(0, 0), (1, 9, {"weight": 0})])
    G.add_node("alone")
    cover = {"nobody": {"alone"}, "left": set(range(5)), "right": set(range(5, 10))}
    table = lc.link_table(G, cover).set_index(["source", "target"])
    assert list(table) == ["community", "probability"]
    assert table.loc[[(0, 1), (5, 6)], "community"].tolist() == ["left", "right"]
    assert table.loc[[(4, 5), (0, 0), (1, 9)], "community"].isna().all()
    assert table.loc[(4, 5), "probability"] == 1
    assert table.loc[[(0, 0), (1, 9)], "probability"].isna().all()


def test_a_positive_edge_counts_beside_a_negative_one():
    G = nx.MultiGraph(nx.barbell_graph(5, 0))
    G.add_edge(0, 1, kind="distrust", weight=-1)
    table = lc.link_table(G, [range(5), range(5, 10)], signed=True, relation="kind")
    assert table["community"][:2].tolist() == [0, pd.NA]


def test_communities_are_described_by_their_relations():
    G, groups = work_and_family()
    table = lc.describe_communities(G, groups, relation="kind")
    homes = [["family" if len(group) == 4 else "work"] for group in groups]
    assert table["community"].tolist() == list(range(len(groups)))
    assert set(table["attribute"]) == {"kind"}
    assert [[kind] for kind in table["value"]] == homes
    assert lc.community_table(G, groups, relation="kind")["relations"].tolist() == homes
    for row, group in zip(table.itertuples(), groups):
        edges = [(u, v) for u, v, kind in G.edges(data="kind") if kind == row.value]
        chance = max(len(group) / len(G), nx.volume(G, group) / (2 * len(G.edges))) ** 2
        assert row.count == sum(u in group and v in group for u, v in edges)
        assert row.expected == pytest.approx(chance * len(edges))
        tail = binomtest(row.count, len(edges), chance, "greater").pvalue
        assert row.p_value == pytest.approx(2 * len(groups) * tail)


def test_links_are_predicted_for_one_relation():
    G, groups = work_and_family()
    hidden = [edge for *edge, kind in G.edges(keys=True, data="kind") if kind == "family"][::15]
    G.remove_edges_from(map(tuple, hidden))
    pairs = [(u, v) for u, v, _ in hidden]
    top = lc.predict_links(G, groups, top=len(pairs), relation="kind", kind="family")
    assert {frozenset(found[:2]) for found in top} == set(map(frozenset, pairs))
    for u, v, _ in lc.predict_links(G, groups, top=20, relation="kind", kind="work"):
        assert any({u, v} <= group for group in groups if len(group) > 4)
        assert all(data["kind"] != "work" for data in (G.get_edge_data(u, v) or {}).values())
    with pytest.raises(ValueError, match="of the kind 'sport'; they are of 'work', 'family'"):
        lc.predict_links(G, groups, relation="kind", kind="sport")
    with pytest.raises(ValueError, match="kind needs relation"):
        lc.predict_links(G, groups, kind="work")


def test_a_relation_that_echoes_another_is_predicted_from_it():
    G = nx.gnm_random_graph(100, 400, seed=1)
    both = lc.combine_relations({"friends": G, "calls": nx.Graph(list(G.edges)[10:])})
    top = lc.predict_links(both, [set(G)], top=10, relation="relation", kind="calls")
    assert {frozenset(found[:2]) for found in top} == set(map(frozenset, list(G.edges)[:10]))


def test_two_large_communities_keep_their_own_kinds():
    G = lc.combine_relations({"work": nx.gnm_random_graph(3000, 45_000, seed=1)})
    G.add_edges_from([(u + 2000, v + 2000) for u, v in G.edges()], relation="sport")
    table = lc.link_table(G, [range(3000), range(2000, 5000)], relation="relation")
    assert (table["community"].fillna(-1) == (table["relation"] == "sport")).mean() > 0.999

"""Several kinds of link, in every function that searches."""

import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_linkcomm as lc
from tests.overlap.planted import add_relation, crossing, partition, work_and_family


def find(G, **options):
    return lc.overlapping_communities(G, relation="kind", seed=1, **options)


def f1(cover, groups):
    return lc.cover_f1([members for members in cover if len(members) > 2], groups)


@pytest.mark.parametrize("graph_class", [nx.MultiGraph, nx.MultiDiGraph, nx.Graph])
def test_groups_that_cross_are_found_where_flattening_fails(graph_class):
    G, groups = crossing(graph_class)
    assert f1(find(G), groups) > 0.9
    assert f1(lc.overlapping_communities(G, seed=1), groups) < 0.7


@pytest.mark.parametrize("kinds", [3, 200])
def test_relations_too_sparse_alone_add_up(kinds):
    G, rng = nx.empty_graph(600, nx.MultiGraph), np.random.default_rng(1)
    add_relation(G, groups := partition(600, 10, rng), range(kinds), 6, rng, noise=0.3)
    assert f1(find(G), groups) > 0.93


def test_faint_relations_are_found_beside_a_clear_one_and_noise():
    G, rng = nx.empty_graph(800, nx.MultiGraph), np.random.default_rng(1)
    add_relation(G, faint := partition(800, 16, rng), "abc", 5, rng)
    add_relation(G, clear := partition(800, 10, rng), "d", 6, rng)
    add_relation(G, [set(G)], "z", 12, rng)
    assert f1(find(G), faint + clear) > 0.9


def test_a_group_in_two_relations_is_reported_once():
    G, rng = nx.empty_graph(600, nx.MultiGraph), np.random.default_rng(1)
    groups = partition(600, 12, rng)
    others = [
        set(part.tolist()) for part in rng.permutation([*set().union(*groups[6:])]).reshape(5, -1)
    ]
    add_relation(G, groups, "a", 7, rng)
    add_relation(G, groups[:6] + others, "b", 7, rng)
    assert len(found := find(G)) == 17
    assert f1(found, groups + others) > 0.97


def test_kinds_that_follow_from_types_of_node_divide_nothing():
    G, rng = nx.empty_graph(600, nx.MultiGraph), np.random.default_rng(1)
    add_relation(G, groups := partition(600, 12, rng), "a", 12, rng, noise=0.25)
    for u, v, data in G.edges(data=True):
        data["kind"] = frozenset([u % 3, v % 3])
    assert f1(find(G), groups) > 0.97


def test_relations_that_repeat_each_other_do_not_count_twice():
    noise = nx.gnm_random_graph(300, 1500, seed=1)
    G = lc.combine_relations(dict.fromkeys("abc", noise))
    assert lc.overlapping_communities(G, relation="relation", seed=1) == [set(G)]


@pytest.mark.parametrize("signs", [[1], [1, -1]])
def test_a_relation_of_random_links_changes_nothing(signs):
    G, _ = work_and_family()
    noisy, rng = G.copy(), np.random.default_rng(1)
    for u, v in rng.integers(len(G), size=(600, 2)).tolist():
        noisy.add_edge(u, v, kind="noise", weight=rng.choice(signs))
    assert find(noisy, signed=True) == find(G)


def test_nodes_that_only_a_random_relation_links_are_mentioned():
    G, _ = work_and_family()
    add_relation(G, [{*G, len(G)}], ["noise"], 20, np.random.default_rng(1))
    with pytest.warns(UserWarning, match="relation 'noise' shows no groups.* 1 of the nodes"):
        assert {len(G) - 1} in find(G)


def test_one_relation_gives_the_result_without_any():
    G = nx.les_miserables_graph()
    nx.set_edge_attributes(G, "meets", "kind")
    assert find(G) == lc.overlapping_communities(G, seed=1)


def test_each_relation_has_its_own_unit_of_weight():
    G, _ = work_and_family()
    rng, scaled = np.random.default_rng(1), G.copy()
    for *edge, data in G.edges(keys=True, data=True):
        data["weight"] = rng.random() + 0.1
        scaled.edges[edge]["weight"] = data["weight"] * (1024 if data["kind"] == "work" else 1)
    assert find(G) == find(scaled)


@pytest.mark.parametrize("missing", [None, float("nan"), pd.NA, ""])
def test_edges_without_a_kind_form_one(missing):
    G, groups = work_and_family()
    for place, (*_, data) in enumerate(G.edges(data=True)):
        if data["kind"] == "family" and data.pop("kind") and place % 2:
            data["kind"] = missing
    assert f1(find(G), groups) > 0.97
    assert lc.link_table(G, groups, relation="kind")["relation"].unique().tolist() in (
        ["work", None],
        [None, "work"],
    )


def test_the_other_searches():
    G, groups = work_and_family()
    found, options = find(G), {"relation": "kind", "seed": 1}
    assert f1(found, groups) > 0.97
    assert list(map(set, lc.overlapping_memberships(G, **options))) == found
    assert lc.cut_tree(lc.community_tree(G, **options)) == found
    assert found in lc.overlapping_levels(G, **options)
    assert f1(lc.consensus_communities(G, runs=2, **options), groups) > 0.97
    assert f1(find(G, initial=[set(G)]), groups) > 0.97
    assert len(find(G, n_communities=12)) == 12
    for graph in G, nx.restricted_view(G, [], []):
        assert f1(lc.local_communities(graph, 0, **options), [g for g in groups if 0 in g]) > 0.95


def test_the_true_groups_are_shortest_and_kinds_add_to_their_savings():
    G, groups = work_and_family()
    teams = [group for group in groups if len(group) > 4]
    lengths = [lc.description_length(G, c, relation="kind") for c in (groups, teams, [set(G)])]
    assert lengths == sorted(lengths)
    with_kinds, without = (lc.community_significance(G, groups, relation=r) for r in ("kind", None))
    assert sum(with_kinds) > sum(without)
    assert min(with_kinds) > 0


def test_updates_follow_a_new_relation():
    G, groups = crossing(degree=6)
    first = nx.MultiGraph(edge for edge in G.edges(data=True) if edge[2]["kind"] == "a")
    *_, last = lc.track_communities([first, G], relation="kind", seed=1)
    assert f1(last.values(), groups) > 0.9


def test_an_update_founds_a_community_in_a_kind_that_is_new():
    before = nx.MultiGraph(nx.caveman_graph(6, 10))
    nx.set_edge_attributes(before, "work", "kind")
    G, cover, club = before.copy(), find(before), set(range(0, 60, 10))
    G.add_edges_from(itertools.combinations(club, 2), kind="sport")
    for previous in before, club:
        updated = lc.update_communities(G, cover, previous, relation="kind", seed=1)
        assert list(updated.values()) == [*cover, club]


SEARCHES = [
    lambda G, relation: lc.overlapping_communities(G, relation=relation),
    lambda G, relation: lc.local_communities(G, 0, relation=relation),
    lambda G, relation: lc.update_communities(G, [set(G)], [0], relation=relation),
    lambda G, relation: lc.link_table(G, [set(G)], relation=relation),
]


@pytest.mark.parametrize("search", SEARCHES)
def test_bad_kinds_are_named(search):
    G = nx.complete_graph(10)
    for number, (*_, data) in enumerate(G.edges(data=True)):
        data.update(id=number, tags=["a"])
    with pytest.raises(ValueError, match="'colour', but no edge has the attribute; they have 'id'"):
        search(G, "colour")
    with pytest.raises(ValueError, match="'id' is different on nearly every edge"):
        search(G, "id")
    with pytest.raises(
        TypeError, match=r"edge \(0, 1\) is of the kind \['a'\], which is unhashable"
    ):
        search(G, "tags")
    with pytest.raises(TypeError, match="relation must be the name"):
        search(G, ["id"])
    with pytest.raises(ValueError, match="holds no kinds"):
        search(lc.Graph.from_networkx(G), "id")


@given(
    st.lists(
        st.tuples(
            *[st.integers(0, 8)] * 2, st.sampled_from(["a", None, (1, 2)]), st.integers(-1, 2)
        ),
        max_size=40,
    ),
    st.sampled_from([nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]),
)
def test_any_small_graph_is_covered_tabled_and_left_unchanged(edges, graph_class):
    G = nx.empty_graph(9, graph_class)
    G.add_edges_from((u, v, {"kind": kind, "weight": weight}) for u, v, kind, weight in edges)
    before, options = G.copy(), {"relation": "kind", "signed": True}
    found = lc.overlapping_communities(G, seed=1, **options)
    assert set().union(*found) == set(G)
    assert np.isfinite(lc.description_length(G, found, **options))
    assert all(0 in members for members in lc.local_communities(G, 0, seed=1, **options))
    for row in lc.link_table(G, found, **options).dropna(subset="community").itertuples():
        assert {row.source, row.target} <= found[row.community]
        assert 0 < row.probability <= 1
    assert nx.utils.graphs_equal(G, before)

"""Graphs whose links all join two kinds of node."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_linkcomm as lc
from benchmarks.generated_groups import planted_records
from nx_linkcomm.inference.evidence.observed import Options, observe
from nx_linkcomm.inference.evidence.sides import sides_of
from nx_linkcomm.inference.judging.description import network_of
from nx_linkcomm.runtime.containers.union_find import components

WOMEN = nx.davis_southern_women_graph()


def two_mode(records, kind=nx.Graph):
    return kind((f"r{at}", member) for at, record in enumerate(records) for member in record)


def of_members(found):
    return [{node for node in community if not isinstance(node, str)} for community in found]


@given(st.integers(1, 14), st.integers(0, 18), st.integers(0, 999), st.booleans())
def test_sides_are_networkx_s(count, links, seed, is_bipartite):
    G = nx.gnm_random_graph(count, links, seed=seed)
    G.remove_edges_from([(u, v) for u, v in G.edges if is_bipartite and u % 2 == v % 2])
    firsts, seconds = np.array(G.edges, np.int32).reshape(-1, 2).T
    side, is_two_mode = sides_of(firsts, seconds, components(count, firsts, seconds)[0])
    for part in map(G.subgraph, nx.connected_components(G)):
        has_sides = nx.is_bipartite(part)
        assert ((side[list(part)] >= 0) == has_sides).all()
        assert all(side[u] != side[v] for u, v in part.edges) or not has_sides
        assert (is_two_mode[list(part)] == (has_sides and len(nx.cycle_basis(part)) > 1)).all()


def test_directed_links_give_modes_if_they_run_one_way():
    women = set(WOMEN.graph["top"])
    attends = nx.DiGraph((u, v) if u in women else (v, u) for u, v in WOMEN.edges)
    cover = lc.overlapping_communities(WOMEN, seed=1)
    assert lc.description_length(attends, cover) == pytest.approx(
        lc.description_length(WOMEN, cover), abs=0.5
    )
    attends.add_edge("E1", "Flora Price")
    assert not network_of(observe(attends, Options())).modes.any()


def test_chance_expects_no_link_within_a_mode():
    """Each of the pairs across the modes is linked or not, and each node has a mode."""
    G = nx.bipartite.random_graph(150, 150, 0.5, seed=1)
    assert lc.description_length(G, []) == pytest.approx(150 * 150 + 300, rel=0.02)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_many_small_baskets_show_their_groups(kind):
    baskets, groups = planted_records(150, 6, 0.2, 4000, 4, 0.25, 0.8, seed=1)
    found = lc.overlapping_communities(two_mode(baskets, kind), seed=1)
    assert lc.cover_f1(of_members(found), groups) > 0.9


def test_events_of_two_people_are_no_stronger_ties_than_links():
    """Each group has a sibling, to which its links are four times as likely as to the rest."""
    chances = np.kron(np.eye(3), np.full((2, 2), 0.015)) + 0.4 * np.eye(6) + 0.005
    is_pair = np.random.default_rng(1).random((180, 180)) < np.kron(chances, np.ones((30, 30)))
    found = lc.overlapping_communities(two_mode(np.argwhere(np.triu(is_pair, 1)).tolist()), seed=1)
    assert lc.cover_f1(of_members(found), np.arange(180).reshape(6, 30).tolist()) > 0.9


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_no_link_within_a_mode_is_predicted(kind):
    G, women = kind(WOMEN.edges), set(WOMEN.graph["top"])
    G.add_edges_from([("a", "X"), ("b", "X"), ("b", "Y")])
    women |= {"a", "b"}
    cover = lc.overlapping_communities(G, seed=1)
    offered = lc.predict_links(G, cover, top=1000)
    assert len(offered) == 18 * 14 - WOMEN.number_of_edges() + 1
    assert all((u in women) != (v in women) for u, v, _ in offered)
    pairs = [("E1", "E2"), ("a", "b"), ("E1", "Flora Price"), ("a", "E1"), ("a", "Flora Price")]
    chances = [chance for *_, chance in lc.predict_links(G, cover, pairs)]
    assert chances[:2] == [0, 0]
    assert min(chances[2:]) > 0


def test_the_rarer_mode_is_offered_though_the_other_is_more_active():
    baskets, _ = planted_records(300, 1, 0, 2000, 3, 0, 0.3, seed=1)
    G = two_mode(baskets)
    assert len(lc.predict_links(G, [set(G)], top=50)) == 50


def test_a_kind_of_link_may_have_modes_of_its_own():
    women = WOMEN.graph["top"]
    G = lc.combine_relations({"attends": WOMEN, "knows": nx.path_graph(women)})
    cover = lc.overlapping_communities(WOMEN, seed=1)
    offered = lc.predict_links(G, cover, relation="relation", kind="attends", top=40)
    assert len(offered) == 40
    assert all((u in women) != (v in women) for u, v, _ in offered)


def test_a_tree_or_a_ring_is_not_taken_for_two_modes():
    for G in nx.path_graph(9), nx.cycle_graph(8):
        assert lc.predict_links(G, [set(G)], [(0, 2)])[0][2] > 0

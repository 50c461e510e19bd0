"""The tree of communities, and its cuts."""

import math
from functools import cache

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nx_linkcomm as lc
from nx_linkcomm.core.trees import InvalidTree, check_tree
from nx_linkcomm.overlap.tree import community_tree
from nx_linkcomm.overlap.tree_cuts import cut_tree, salient_communities
from tests.helpers import ALL_CLASSES, as_sets, graphs, karate
from tests.overlap.planted import graph_of_groups, overlapping_groups, ring_of_groups, two_levels


def leaves_of(tree):
    return [members for key, members in tree.nodes(data="members") if not tree.succ[key]]


def three_levels(seed):
    fine = ring_of_groups(27, 24, 2)
    middle = [set().union(*fine[first : first + 3]) for first in range(0, 27, 3)]
    coarse = [set().union(*middle[first : first + 3]) for first in range(0, 9, 3)]
    densities = [0.6] * 27 + [0.07] * 9 + [0.012] * 3
    G = graph_of_groups(fine + middle + coarse, densities, np.random.default_rng(seed), 0.001)
    return G, fine, middle, coarse


@cache
def planted_tree():
    G, fine, coarse = two_levels(0)
    return community_tree(G, seed=1), fine, coarse


def built(*rows):
    """Make a tree from each community's parent, members, stability and separation."""
    tree = nx.DiGraph()
    for key, (parent, members, stability, separation) in enumerate(rows):
        depth = tree.nodes[parent]["depth"] + 1 if key else 0
        tree.add_node(key, members=set(members), depth=depth)
        tree.nodes[key].update(stability=stability, separation=separation)
        tree.add_edges_from([(parent, key)] if key else [])
    return tree


@settings(max_examples=settings().max_examples // 4)
@given(graphs(ALL_CLASSES, loops=True, max_nodes=20), st.none() | st.integers(1, 6), st.data())
@pytest.mark.filterwarnings("ignore:n_communities=.*stand alone")
def test_tree_of_any_small_graph(G, max_size, data):
    seed = data.draw(st.integers(0, 1000))
    tree = community_tree(G, max_size=max_size, seed=seed)
    check_tree(tree)
    leaves = leaves_of(tree)
    assert tree.nodes[0]["members"] == set().union(*leaves) == set(G)
    assert max(map(len, leaves)) <= (max_size or math.inf)
    assert cut_tree(tree) == lc.overlapping_communities(G, seed=seed)
    assert set().union(*salient_communities(tree)) == set(G)
    components = nx.number_connected_components(nx.Graph(G))
    for count in range(1, len(as_sets(leaves)) + 1 if len(G) else 0):
        found = cut_tree(tree, n_communities=count)
        assert set().union(*found) == set(G)
        assert len(as_sets(found)) == len(found)
        assert len(found) == (count if count >= components else max(len(found), components))


@pytest.mark.parametrize(
    "G",
    [
        overlapping_groups(1)[0],
        nx.ring_of_cliques(30, 6),
        nx.random_partition_graph([15, 20, 30, 40, 60, 80], 0.5, 0.02, seed=1),
        nx.windmill_graph(40, 6),
    ],
    ids=["overlapping", "ring", "uneven", "hub"],
)
def test_a_flat_graph_has_a_flat_tree(G):
    tree = community_tree(G, seed=1)
    assert len(tree) == 1 + tree.out_degree[0] > 6
    assert min(dict(tree.nodes(data="stability")).values()) > 0.9


@pytest.mark.parametrize("planted", [two_levels, three_levels])
def test_just_the_planted_levels_are_found(planted):
    G, *levels = planted(1)
    tree = community_tree(G, seed=1)
    assert nx.dag_longest_path_length(tree) == len(levels)
    for depth, truth in enumerate(reversed(levels), 1):
        assert lc.cover_f1(cut_tree(tree, depth=depth), truth) > 0.92
        assert lc.cover_f1(cut_tree(tree, n_communities=len(truth)), truth) > 0.92
        assert lc.cover_f1(cut_tree(tree, like=truth[:2]), truth) > 0.92


def test_groups_that_share_a_few_members_seldom_get_a_level_of_their_own():
    depths = []
    for seed in range(24):
        G, fine, _ = two_levels(seed % 12)
        tree = community_tree(G, seed=seed)
        depths.append(nx.dag_longest_path_length(tree))
        assert lc.cover_f1(cut_tree(tree), fine) > 0.92
    assert depths.count(2) >= 21


def test_separation_is_one_less_conductance_over_chance():
    G = nx.les_miserables_graph()
    tree, total = community_tree(G, weight=None, seed=1), 2 * G.number_of_edges()
    for key in range(1, len(tree)):
        members = tree.nodes[key]["members"]
        volume = nx.volume(G, members)
        expected = 1 - nx.cut_size(G, members) / volume / (1 - volume / total)
        assert tree.nodes[key]["separation"] == pytest.approx(expected)


def test_pieces_that_a_size_forces_are_connected_and_unstable():
    G = nx.disjoint_union(nx.complete_graph(40), nx.star_graph(30))
    tree = community_tree(G, max_size=6, seed=1)
    assert all(1 < len(leaf) <= 6 for leaf in leaves_of(tree))
    assert all(nx.is_connected(G.subgraph(leaf)) for leaf in leaves_of(tree))
    of_clique = [data for _, data in tree.nodes(data=True) if max(data["members"]) < 40]
    assert of_clique[0]["stability"] == 1
    assert np.mean([data["stability"] for data in of_clique[1:]]) < 0.5


def test_cuts_by_number_nest_and_survive_a_table():
    tree, fine, _ = planted_tree()
    loaded, before = lc.tree_from_pandas(lc.tree_to_pandas(tree)), [tree.nodes[0]["members"]]
    for count in range(1, len(fine) + 1):
        found = cut_tree(tree, n_communities=count)
        assert len(found) == count
        assert all(any(community <= whole for whole in before) for community in found)
        assert cut_tree(loaded, n_communities=count) == (before := found)
    assert cut_tree(loaded) == cut_tree(tree)
    assert salient_communities(loaded) == salient_communities(tree)


def test_a_cut_is_the_callers_to_change():
    tree = planted_tree()[0]
    cut_tree(tree, depth=0)[0].clear()
    assert tree.nodes[0]["members"]


def test_strays_are_not_counted_in_a_cut():
    G = karate()
    G.add_edges_from([(100, 101), (102, 103), (104, 105)])
    with pytest.warns(UserWarning, match="4 components.*smallest 3"):
        found = cut_tree(community_tree(G, max_size=10, seed=1), n_communities=2)
    assert [len(community) > 2 for community in found] == [True, True, False, False, False]


def test_a_pruned_tree_can_be_cut():
    tree = planted_tree()[0].copy()
    tree.remove_node(len(tree) - 1)
    for options in ({}, {"depth": 2}, {"n_communities": 3}, {"n_communities": 30}):
        assert set().union(*cut_tree(tree, **options)) == tree.nodes[0]["members"]
    assert len(cut_tree(tree, n_communities=3)) == 3


def test_salient_communities_follow_their_rule():
    tree = built(
        (None, range(12), 1, 1),
        (0, range(4), 1, 0.9),  # It outshines one child, and not the other.
        (1, [0, 1], 1, 0.3),
        (1, [2, 3], 1, 0.7),
        (0, range(4, 8), 0.5, 0.9),  # Unstable.
        (4, [4, 5], 1, 0.3),
        (4, [6, 7], 1, 0.3),
        (0, range(8, 12), 1, 0.6),  # Worse than a child.
        (7, [8, 9], 1, 0.7),
        (7, [10, 11], 1, 0.5),
    )
    assert salient_communities(tree) == [{0, 1, 2, 3}, *({i, i + 1} for i in range(2, 12, 2))]
    assert cut_tree(tree, n_communities=3) == cut_tree(tree, depth=1)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"depth": 1, "n_communities": 2}, "depth conflicts with n_communities"),
        ({"depth": -1}, "depth must be at least 0"),
        ({"n_communities": 1000}, "n_communities=1000 .* only 20 leaves.*max_size"),
        ({"like": [{"nobody"}]}, "like has no node"),
        ({"like": []}, "like has no node"),
    ],
    ids=str,
)
def test_a_cut_that_cannot_be_made_says_why(options, cause):
    with pytest.raises(ValueError, match=cause):
        cut_tree(planted_tree()[0], **options)


@pytest.mark.parametrize("function", [cut_tree, salient_communities])
def test_another_graph_is_refused(function):
    with pytest.raises(InvalidTree, match="not a DiGraph"):
        function(karate())
    with pytest.raises(InvalidTree, match="no attribute 'members'"):
        function(nx.path_graph(3, nx.DiGraph))


def test_enemies_are_joined_last():
    G = nx.ring_of_cliques(4, 8)
    G.add_edges_from([(0, 9), (2, 10), (16, 25), (18, 26)])
    G.add_edges_from(((8 + i, 16 + j) for i in range(8) for j in range(4)), weight=-1)
    found = cut_tree(community_tree(G, signed=True, seed=1), n_communities=2)
    assert found == [set(range(16)), set(range(16, 32))]


def test_attributes_may_join_components():
    G = nx.caveman_graph(6, 8)
    G.add_nodes_from([48, 49])
    nx.set_node_attributes(G, {node: "ab"[node // 8 % 2] for node in G}, "side")
    tree = community_tree(G, attributes="side", max_size=5, seed=1)
    check_tree(tree)
    assert set().union(*leaves_of(tree)) == set(G)
    assert max(map(len, leaves_of(tree))) <= 5
    assert cut_tree(tree) == lc.overlapping_communities(G, attributes="side", seed=1)
    assert len(cut_tree(tree, n_communities=2)) == 2
    assert len(lc.overlapping_communities(G, attributes="side", n_communities=2, seed=1)) == 2

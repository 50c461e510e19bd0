"""Communities from known members: `seeded_communities`, and its kin in updates and nearby."""

import itertools
import random
import tracemalloc
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nx_linkcomm as lc
from nx_linkcomm.core import algebra
from nx_linkcomm.core.links import as_links
from nx_linkcomm.inference.seeded import constants
from nx_linkcomm.inference.seeded.spreading import Spreader
from tests.helpers import ALL_CLASSES, graphs
from tests.overlap.planted import overlapping_groups, sparse_groups_with_attributes


def blocks(count, size):
    return [set(range(size * index, size * (index + 1))) for index in range(count)]


def some_of(groups, count, seed=1):
    rng = random.Random(seed)
    return {f"g{index}": rng.sample(sorted(group), count) for index, group in enumerate(groups)}


def named_f1(found, groups):
    pairs = [(found[f"g{index}"], set(group)) for index, group in enumerate(groups)]
    return np.mean([2 * len(one & other) / (len(one) + len(other)) for one, other in pairs])


def classes_of_cliques(classes, seed=1):
    """Each class is 40 cliques of 6, whose nodes have a further link, mostly inside the class."""
    G, rng = nx.caveman_graph(40 * classes, 6), random.Random(seed)
    for node in list(G):
        first, size = (node // 240 * 240, 240) if rng.random() < 0.95 else (0, len(G))
        G.add_edge(node, first + rng.randrange(size))
    return G, blocks(classes, 240)


@pytest.mark.parametrize("name_count", [1, 3, 8])
def test_spreading_follows_the_closed_form_while_it_keeps_every_name(name_count, monkeypatch):
    monkeypatch.setattr(constants, "KEPT_LABELS", 8)
    monkeypatch.setattr(constants, "PASSES", constants.MOST_PASSES)
    G, rng = nx.planted_partition_graph(8, 25, 0.3, 0.02, seed=1), np.random.default_rng(1)
    nx.set_edge_attributes(G, dict(zip(G.edges, rng.random(len(G.edges)) + 0.5)), "weight")
    start = np.zeros((len(G), name_count))
    for name in range(name_count):
        start[25 * name : 25 * name + 2 + name % 2, name] = 1
    A = nx.to_numpy_array(G)
    roots = np.sqrt(A.sum(axis=1))
    reach = np.linalg.solve(np.eye(len(G)) - 0.9 * A / np.outer(roots, roots), start)
    reach *= start.sum(axis=0) / reach.sum(axis=0)
    known = algebra.summed_rows(*start.T.nonzero(), np.ones(int(start.sum())), start.T.shape)
    spread = Spreader(algebra.to_rows(as_links(G, "weight").adjacency())).spread(known)
    assert np.mean(spread.name_of == reach.argmax(axis=1)) > 0.99
    assert spread.strengths == pytest.approx(reach.max(axis=1) / roots, rel=0.01)


def test_two_members_name_each_planted_group():
    G, groups = nx.planted_partition_graph(4, 50, 0.3, 0.02, seed=1), blocks(4, 50)
    found = nx.community.seeded_communities(G, some_of(groups, 2), seed=1, backend="linkcomm")
    assert list(found.values()) == groups


def test_groups_that_overlap_share_nodes():
    G, groups = overlapping_groups(1)
    found = lc.seeded_communities(G, some_of(groups, 3), seed=1)
    assert named_f1(found, groups) > 0.9
    assert lc.overlapping_node_scores(found, groups).f_score > 0.8


def test_a_class_is_all_of_its_small_communities():
    G, classes = classes_of_cliques(3)
    assert len(lc.overlapping_communities(G, seed=1)) > 100
    assert named_f1(lc.seeded_communities(G, some_of(classes, 12), seed=1), classes) > 0.9


def test_a_class_that_nobody_named_is_left_out():
    G, classes = classes_of_cliques(8)
    found = lc.seeded_communities(G, some_of(classes[:2], 24), seed=1)
    assert named_f1(found, classes[:2]) > 0.8


def test_a_node_that_fits_no_name_is_in_none_unless_others_are_asked_for():
    G, cliques = nx.ring_of_cliques(6, 6), blocks(6, 6)
    G.add_node("alone")
    known = {"a": [2, 3], 7: [20]}
    assert lc.seeded_communities(G, known, seed=1) == {"a": cliques[0], 7: cliques[3]}
    found = lc.seeded_communities(G, known, others=True, seed=1)
    rest = [cliques[index] for index in (1, 2, 4, 5)]
    assert found == {"a": cliques[0], 7: cliques[3], **dict(enumerate([*rest, {"alone"}], 8))}


def test_a_name_may_span_communities_and_components():
    G, cliques = nx.caveman_graph(6, 6), blocks(6, 6)
    G.add_node("alone")
    found = lc.seeded_communities(G, {"both": [0, 1, 6, 7], "far": ["alone"]}, seed=1)
    assert found == {"both": cliques[0] | cliques[1], "far": {"alone"}}


def test_a_stray_member_stays_and_brings_nobody():
    found = lc.seeded_communities(nx.ring_of_cliques(6, 6), {"a": [2, 3, 4, 21]}, seed=1)
    assert found == {"a": {*range(6), 21}}


@pytest.mark.parametrize("seed", range(3))
def test_known_members_that_are_neighbours_find_their_whole_group(seed):
    G, groups = nx.planted_partition_graph(20, 50, 0.3, 0.005, seed=1), blocks(20, 50)
    pairs = [random.Random(seed).choice(list(G.subgraph(group).edges)) for group in groups]
    for count in 1, 8, 20:
        known = {f"g{index}": pair for index, pair in enumerate(pairs[:count])}
        assert named_f1(lc.seeded_communities(G, known, seed=seed), groups[:count]) > 0.97


@pytest.mark.parametrize("seed", range(3))
def test_members_that_lie_apart_do_not_claim_the_graph(seed):
    G, groups = nx.planted_partition_graph(20, 50, 0.3, 0.005, seed=1), blocks(20, 50)
    found = lc.seeded_communities(G, {"g0": [0, 500], "g1": [100, 101]}, seed=seed)
    assert named_f1(found, [groups[0] | groups[10], groups[2]]) > 0.97
    assert len(lc.seeded_communities(nx.ring_of_cliques(200, 6), {0: [2, 14]}, seed=seed)[0]) == 12
    assert len(lc.seeded_communities(nx.karate_club_graph(), {0: [0, 5, 3]}, seed=seed)[0]) < 20


def test_two_names_divide_a_community_that_is_the_whole_graph():
    G = nx.gnp_random_graph(60, 0.3, seed=1)
    assert len(lc.overlapping_communities(G, seed=1)) == 1
    left, right = lc.seeded_communities(G, {"left": [0], "right": [7]}, seed=1).values()
    assert set(G[0]) - set(G[7]) - {7} <= left
    assert set(G[7]) - set(G[0]) - {0} <= right


@pytest.mark.parametrize("name", ["tags", "vector"])
def test_attributes_help(name):
    G, groups = sparse_groups_with_attributes(6, 30, seed=1)
    known = some_of(groups, 3)
    by_links = named_f1(lc.seeded_communities(G, known, seed=1), groups)
    runs = (lc.seeded_communities(G, known, attributes=name, seed=seed) for seed in range(9))
    with_attributes = np.median([named_f1(found, groups) for found in runs])
    assert with_attributes > max(0.85, by_links + 0.1)


def test_weights_signs_and_relations_count():
    groups, known = blocks(3, 10), {"g0": [0, 1], "g1": [10, 11], "g2": [20, 21]}
    G, rng = nx.complete_graph(30), random.Random(1)
    for u, v, data in G.edges(data=True):
        is_inside = u // 10 == v // 10
        data.update(weight=rng.random() + is_inside, sign=1 if is_inside else -1)
    for options in ({}, {"weight": "sign", "signed": True}):
        assert list(lc.seeded_communities(G, known, seed=1, **options).values()) == groups
    grid, crossed = np.arange(100).reshape(10, 10), nx.MultiGraph()
    for kind, lines in {"row": grid, "column": grid.T}.items():
        for line in lines.tolist():
            crossed.add_edges_from(itertools.combinations(line, 2), kind=kind)
    found = lc.seeded_communities(crossed, {"r": [0, 1], "c": [0, 10]}, relation="kind", seed=1)
    assert found == {"r": set(range(10)), "c": set(range(0, 100, 10))}


@settings(max_examples=settings().max_examples // 2)
@given(graphs(ALL_CLASSES, weights=st.sampled_from([1, 2.5, 0]), loops=True), st.data())
def test_known_members_stay_and_others_cover_the_rest(G, data):
    members = st.lists(st.sampled_from(list(G)), min_size=1) if len(G) else st.nothing()
    known = data.draw(st.dictionaries(st.sampled_from(["a", "b", 0, 3]), members)) if G else {}
    named, found = (lc.seeded_communities(G, known, others=each, seed=1) for each in (False, True))
    assert list(named) == list(known) == list(found)[: len(known)]
    assert all(set(known[name]) <= named[name] == found[name] for name in known)
    assert all(found.values())
    assert set().union(*found.values()) == set(G)


def test_memory_does_not_grow_as_nodes_times_names():
    def peak(G, name_count):
        known = {name: [2 * name, len(G) - 1 - name] for name in range(name_count)}
        tracemalloc.start()
        found = lc.seeded_communities(G, known, seed=1)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert sum(map(len, found.values())) < 10 * len(G)
        return most

    G = nx.star_graph(4000)
    peak(G, 2)  # It loads the kernels.
    assert peak(G, 1000) < 2 * peak(G, 10)


def test_a_series_of_lists_serves_as_a_dict():
    table = pd.DataFrame({"node": [0, 2, 12], "team": ["red", "red", "blue"]})
    found = lc.seeded_communities(nx.ring_of_cliques(4, 5), table.groupby("team").node.agg(list))
    assert found == {"blue": set(range(10, 15)), "red": set(range(5))}


@pytest.mark.parametrize(
    ("known", "error", "message"),
    [
        ({"a": [0], "b": [1, "x"]}, ValueError, r"known\['b'\], node 'x' is not in the graph"),
        ({"a": ["0"]}, ValueError, "read as text"),
        ({"a": [0], "b": set()}, ValueError, "no nodes for 'b'"),
        ({0: "red", 1: "blue"}, TypeError, "0 has 'red'.*nx.utils.groups"),
        ({"a": [[0, 1]]}, TypeError, r"known\['a'\].*cannot be a node"),
        ([{0, 1}], TypeError, "must be a dict.*got list"),
        (pd.Series([[0], [1]], ["a", "a"]), ValueError, "name twice"),
    ],
)
def test_errors_name_the_cause(known, error, message):
    with pytest.raises(error, match=message):
        lc.seeded_communities(nx.ring_of_cliques(4, 5), known)


@pytest.mark.parametrize("seed", range(3))
def test_an_update_grows_groups_from_their_fixed_members(seed):
    G, groups = nx.planted_partition_graph(4, 50, 0.3, 0.02, seed=seed), blocks(4, 50)
    fixed = {name: set(nodes) for name, nodes in some_of(groups, 2, seed).items()}
    found = lc.update_communities(G, fixed, list(G), fixed=fixed, seed=seed)
    assert named_f1(found, groups) > 0.97


@pytest.mark.parametrize(("size", "density", "count"), [(12, 1, 1), (12, 1, 2), (40, 0.4, 3)])
@pytest.mark.parametrize("seed", range(4))
def test_new_nodes_join_the_fixed_members_of_their_group(size, density, count, seed):
    group, fixed = nx.gnp_random_graph(size, density, seed), {"new": set(range(240, 240 + count))}
    G, old = nx.disjoint_union(nx.ring_of_cliques(30, 8), group), dict(enumerate(blocks(30, 8)))
    G.add_edge(245, 0)
    found = lc.update_communities(G, old | fixed, range(240, len(G)), fixed=fixed, seed=seed)
    assert old.items() <= found.items()
    assert len(found["new"]) > 0.9 * size


@pytest.mark.parametrize("fixed", [{0: [3], 1: [9]}, {0: [3]}, {1: [9]}])
@pytest.mark.parametrize("count", [3, 10])
@pytest.mark.parametrize("seed", range(3))
def test_fixed_communities_do_not_merge_one_node_at_a_time(fixed, count, seed):
    before, old = nx.ring_of_cliques(count, 8), dict(enumerate(blocks(count, 8)))
    G = nx.compose(before, nx.complete_bipartite_graph(8, 8))
    new = lc.update_communities(G, old, before, fixed=fixed, seed=seed)
    assert "merge" not in [kind for kind, *_ in lc.community_events(old, new)]


@pytest.mark.parametrize("options", [{}, {"backend": "linkcomm"}])
def test_a_graph_that_is_its_own_previous_gets_a_warning(options):
    G, old = nx.ring_of_cliques(4, 8), blocks(4, 8)
    for previous in G, G.copy(as_view=True):
        with pytest.warns(UserWarning, match="previous is G itself"):
            lc.update_communities(G, old, previous, **options)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "previous")
        assert lc.update_communities(G, old, G.copy(), **options) == dict(enumerate(old))


def test_several_nodes_choose_the_community_that_they_share():
    G = nx.windmill_graph(3, 5)
    assert len(lc.local_communities(G, [0], seed=1)) == 3
    for nodes in [0, 6], (6, 0, 6), iter({0, 6}), np.array([0, 6]):
        assert lc.local_communities(G, nodes, seed=1) == [{0, 5, 6, 7, 8}]


def test_nodes_that_share_no_community_get_a_warning():
    G = nx.ring_of_cliques(1000, 6)
    G.add_nodes_from("ab")
    with pytest.warns(UserWarning, match="no community holds all"):
        assert lc.local_communities(G, [2, 3002], seed=1) == [{*range(6), *range(3000, 3006)}]
    with pytest.warns(UserWarning, match="no community holds all"):
        assert lc.local_communities(G, ["a", "b"], seed=1) == [{"a", "b"}]


def test_a_tuple_that_is_a_node_counts_as_one():
    G = nx.relabel_nodes(nx.caveman_graph(3, 5), {12: (0, 1)})
    assert lc.local_communities(G, (0, 1), seed=1) == [{10, 11, (0, 1), 13, 14}]
    with pytest.raises(nx.NodeNotFound, match="node 99 "):
        lc.local_communities(G, [0, 99])
    with pytest.raises(ValueError, match="empty"):
        lc.local_communities(G, [])

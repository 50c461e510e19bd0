import copy
import random
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nx_linkcomm as lc
from benchmarks.generated_groups import point_clouds
from nx_linkcomm.overlap.updates import track_communities, update_communities


def ring():
    return nx.ring_of_cliques(8, 8), {f"c{i}": set(range(8 * i, 8 * i + 8)) for i in range(8)}


def changes(before, after):
    return {key: after.get(key) for key in before | after if before.get(key) != after.get(key)}


def updated(edit, **options):
    earlier, cover = ring()
    G = earlier.copy()
    edit(G)
    result = update_communities(G, cover, earlier, seed=1, **options)
    assert cover == ring()[1]
    return changes(cover, result)


def test_without_a_change_any_cover_is_returned():
    G = nx.karate_club_graph()
    G.add_node("alone")
    cover = {"odd": set(range(1, 34, 2)), 7: {*range(0, 34, 2), 1, "alone"}}
    for previous in (G.copy(), lc.Graph.from_networkx(G), []):
        assert list(update_communities(G, cover, previous).items()) == list(cover.items())
    assert update_communities(G, list(cover.values()), []) == dict(enumerate(cover.values()))


def test_a_new_node_joins():
    found = updated(lambda G: G.add_edges_from(("new", node) for node in range(8, 14)))
    assert found == {"c1": {*range(8, 16), "new"}}


def test_an_old_node_joins_a_second_community():
    found = updated(lambda G: G.add_edges_from((3, node) for node in range(24, 32)))
    assert found == {"c3": {*range(24, 32), 3}}


def test_new_nodes_found_a_community():
    found = updated(lambda G: G.add_edges_from([*combinations("abcdef", 2), ("a", 3)]))
    assert found == {0: set("abcdef")}


def test_old_nodes_found_a_community():
    club = set(range(3, 64, 8))
    assert updated(lambda G: G.add_edges_from(combinations(club, 2))) == {0: club}


def test_a_merger_keeps_one_id_and_a_split_gives_it_to_the_larger_part():
    found = updated(lambda G: G.add_edges_from(combinations(range(16), 2)))
    assert found in ({"c0": set(range(16)), "c1": None}, {"c1": set(range(16)), "c0": None})
    earlier = nx.disjoint_union(nx.complete_graph(20), ring()[0])
    cover = {5: set(range(20))} | {k: {n + 20 for n in c} for k, c in ring()[1].items()}
    G = earlier.copy()
    G.remove_edges_from((u, v) for u in range(8) for v in range(8, 20) if u or v > 8)
    found = changes(cover, update_communities(G, cover, earlier, seed=1))
    assert found == {5: set(range(8, 20)), 6: set(range(8))}


def test_nodes_that_left_are_dropped_and_one_without_links_stands_alone():
    assert updated(lambda G: G.remove_nodes_from(range(9))) == {"c0": None, "c1": set(range(9, 16))}
    found = updated(lambda G: G.remove_edges_from(list(G.edges(3))))
    assert found == {"c0": set(range(8)) - {3}, 0: {3}}
    G, cover = ring()
    G.remove_node(3)
    assert 3 not in update_communities(G, cover, [3], fixed={"c0": [3]})["c0"]


def test_fixed_memberships_stay():
    def move(G):
        G.remove_edges_from(list(G.edges(3)))
        G.add_edges_from((3, node) for node in range(24, 32))

    joined = {"c3": {*range(24, 32), 3}}
    assert updated(move) == joined | {"c0": set(range(8)) - {3}}
    assert updated(move, fixed={"c0": [3]}) == joined
    assert updated(lambda G: None, fixed={"c3": [3]}) == joined


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"previous": ["nobody"]}, nx.NodeNotFound, "'nobody'"),
        ({"previous": 3}, TypeError, "previous"),
        ({"previous": nx.DiGraph()}, ValueError, "directed"),
        ({"fixed": {"c0": ["nobody"]}}, nx.NodeNotFound, "'nobody'"),
        ({"fixed": {"c0": [1], "x": [1], 9: []}}, ValueError, r"\['x', 9\]"),
        ({"fixed": [1]}, TypeError, "fixed"),
    ],
)
def test_errors_name_the_cause(options, error, words):
    with pytest.raises(error, match=words):
        update_communities(*ring(), **{"previous": []} | options)


def test_attributes_place_a_new_node_without_links():
    G, cover = ring()
    G.add_node("new", tags=["c2", "c2 too", "c2 again"])
    for key, members in cover.items():
        G.add_nodes_from(members, tags=[key, f"{key} too", f"{key} again"])
    found = update_communities(G, cover, [], attributes="tags", seed=1)
    assert changes(cover, found) == {"c2": cover["c2"] | {"new"}}


def test_a_community_splits_when_links_turn_negative():
    earlier = nx.disjoint_union(nx.complete_graph(20), ring()[0])
    cover = {5: set(range(20))} | {k: {n + 20 for n in c} for k, c in ring()[1].items()}
    G = earlier.copy()
    G.add_edges_from(((u, v) for u in range(8) for v in range(8, 20)), weight=-1)
    found = update_communities(G, cover, earlier, signed=True, seed=1)
    assert changes(cover, found) == {5: set(range(8, 20)), 6: set(range(8))}


def test_a_new_node_changes_few_vague_communities():
    G = nx.powerlaw_cluster_graph(1000, 3, 0.8, seed=1)
    cover = dict(enumerate(lc.overlapping_communities(G, seed=1)))
    for seed in range(5):
        ends = random.Random(seed).sample(range(1000), 3)
        H = nx.compose(G, nx.star_graph(["new", *ends]))
        assert len(changes(cover, update_communities(H, cover, G, seed=seed))) <= 5


def test_many_updates_are_as_good_as_a_fresh_run():
    G = lc.overlapping_lfr_graph(
        500, 2, 1, 0.2, average_degree=16, min_community=20, max_community=60,
        overlapping_nodes=50, seed=1,
    )  # fmt: skip
    edges = random.Random(1).sample(list(G.edges), G.number_of_edges())
    snapshots = (nx.Graph(edges[: int(share * len(edges))]) for share in np.linspace(0.4, 1, 13))
    *_, last = track_communities(snapshots, seed=1)
    tracked, fresh = (
        lc.overlapping_nmi(cover, G.graph["communities"])
        for cover in (last, lc.overlapping_communities(G, seed=1))
    )
    assert tracked > fresh - 0.03


def test_groups_that_arise_from_noise_are_found():
    noise = nx.gnp_random_graph(200, 0.05, seed=1)
    G = nx.planted_partition_graph(10, 20, 0.4, 0.01, seed=1)
    found = update_communities(G, [set(G)], noise, seed=1)
    assert lc.cover_f1(found, G.graph["partition"]) > 0.95


def without_some_links(G, count):
    H = G.copy()
    H.remove_edges_from(random.Random(1).sample(list(G.edges), count))
    return H


@pytest.mark.parametrize("dimensions", [2, 10])
def test_clouds_of_points_stay_whole(dimensions):
    earlier, clouds = point_clouds(3, 300, dimensions, 15, seed=1)
    G = nx.restricted_view(earlier, range(0, 900, 20), []).copy()
    found = update_communities(G, clouds, earlier, seed=1)
    assert found == {key: cloud & set(G) for key, cloud in enumerate(clouds)}


def test_both_levels_of_a_hierarchy_last_through_a_sweeping_change():
    node = np.arange(640)
    is_alike = [node[:, None] // size == node // size for size in (20, 160)]
    is_link = np.random.default_rng(1).random((640, 640)) < np.select(is_alike, [0.5, 0.04], 0.004)
    earlier = nx.Graph(np.argwhere(np.triu(is_link, 1)).tolist())
    G = without_some_links(earlier, earlier.size() // 8)
    listed = {node for node in G if G.degree(node) != earlier.degree(node)}
    for size in (20, 160):
        level = [set(range(first, first + size)) for first in range(0, 640, size)]
        for previous in (earlier, listed):
            assert lc.cover_f1(update_communities(G, level, previous, seed=1), level) > 0.95


def test_a_small_change_neither_splits_a_coarse_cover_nor_merges_a_fine_one():
    earlier, cliques = nx.ring_of_cliques(8, 20), range(0, 160, 20)
    pairs = [set(range(first, first + 40)) for first in cliques[::2]]
    G = earlier.copy()
    G.remove_edges_from([(3, 5), (43, 45)])
    for previous in (earlier, [3, 5, 43, 45]):
        assert update_communities(G, pairs, previous, seed=1) == dict(enumerate(pairs))
    earlier = nx.planted_partition_graph(4, 100, 0.3, 0.01, seed=1)
    halves = [set(range(first, first + 50)) for first in range(0, 400, 50)]
    assert len(update_communities(without_some_links(earlier, 4), halves, earlier, seed=1)) == 8


def test_clouds_that_are_drawn_anew_keep_the_scale_of_either_cover():
    (earlier, clouds), (G, _) = (point_clouds(3, 300, 10, 15, seed=seed) for seed in (1, 2))
    assert update_communities(G, clouds, earlier, seed=1) == dict(enumerate(clouds))
    tiles = lc.overlapping_communities(earlier, runs=1, seed=1)
    assert len(update_communities(G, tiles, earlier, seed=1)) > len(tiles) / 2 > 30


def test_weights_that_waver_leave_a_coarse_cover_alone():
    earlier, clouds = point_clouds(3, 300, 10, 15, seed=1)
    G, rng = earlier.copy(), random.Random(1)
    nx.set_edge_attributes(G, {edge: rng.uniform(0.95, 1.05) for edge in G.edges}, "weight")
    assert update_communities(G, clouds, earlier, seed=1) == dict(enumerate(clouds))


def test_tracking_is_lazy_and_never_reuses_an_id():
    G = ring()[0]

    def snapshots():
        yield G
        G.remove_nodes_from(range(56, 64))
        yield G
        G.add_edges_from(combinations(range(56, 64), 2))
        yield G
        raise AssertionError

    covers = track_communities(snapshots(), seed=1)
    assert list(next(covers)) == list(range(8))
    second = next(covers)
    assert list(second) == list(range(7))
    second[0].clear()
    assert next(covers) == {i + (i == 7): set(range(8 * i, 8 * i + 8)) for i in range(8)}


pairs = st.lists(st.tuples(st.integers(0, 13), st.integers(0, 13)), max_size=40)
kinds = st.sampled_from([nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])


@settings(max_examples=40, deadline=None, derandomize=True)
@given(pairs, pairs, kinds, st.lists(st.sets(st.integers(0, 13)), max_size=5), st.data())
@pytest.mark.filterwarnings("ignore:no node of")
def test_any_update_gives_a_cover(before, after, kind, groups, data):
    G, cover = kind(after), dict(enumerate(groups))
    fixed = {key: group & set(G) for key, group in cover.items() if data.draw(st.booleans())}
    untouched = copy.deepcopy(cover)
    found = update_communities(G, cover, kind(before), fixed=fixed, seed=1)
    assert set().union(*found.values()) == set(G)
    assert all(found.values())
    assert all(group <= found.get(key, set()) for key, group in fixed.items())
    assert cover == untouched
    assert update_communities(G, found, G.copy()) == found


def test_an_update_of_nothing_is_a_fresh_search():
    G = nx.karate_club_graph()
    assert all(len(lc.update_communities(G, {}, [], seed=seed)) > 1 for seed in range(4))

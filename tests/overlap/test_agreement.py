"""The default method's scale: what independent runs agree on."""

import itertools
import random
import warnings

import networkx as nx
import numpy as np
import pytest
from scipy.spatial import cKDTree

import nx_linkcomm as lc
from tests.overlap.planted import two_levels

WITH_RUNS = [
    lc.overlapping_communities,
    lc.overlapping_memberships,
    lc.overlapping_levels,
    lc.community_tree,
]


def clouds(count, size, dimensions, neighbors, seed=0):
    rng = np.random.default_rng(seed)
    points = np.repeat(10 * rng.normal(size=(count, dimensions)), size, axis=0)
    points += rng.normal(size=points.shape)
    nearest = cKDTree(points).query(points, neighbors + 1)[1].tolist()
    G = nx.Graph((node, other) for node, *others in nearest for other in others)
    return G, blocks(count, size)


def bridged_clouds(seed):
    """One component, so that no cloud is whole merely by being apart."""
    G, truth = clouds(4, 200, 6, 12, seed)
    G.add_edges_from(np.random.default_rng(seed).choice(800, (40, 2), replace=False).tolist())
    assert nx.is_connected(G)
    return G, truth


def blocks(count, size):
    return [set(range(first, first + size)) for first in range(0, count * size, size)]


def doubts_about(G, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = lc.overlapping_communities(G, **options)
    return found, [str(warning.message) for warning in caught]


@pytest.mark.parametrize("runs", [2, 3])
def test_far_apart_clouds_are_whole_and_one_run_gives_their_tiles(runs):
    G, truth = clouds(3, 200, 10, 15)
    found, doubts = doubts_about(G, runs=runs, seed=1)
    assert (sorted(found, key=min), doubts) == (truth, [])
    assert len(lc.overlapping_communities(G, runs=1, seed=1)) > 30


@pytest.mark.parametrize("seed", range(3))
def test_clouds_in_one_component_lose_the_fringe_of_their_tiles(seed):
    G, truth = bridged_clouds(seed)
    found = lc.overlapping_communities(G, seed=seed)
    assert lc.cover_f1(found, truth) > 0.99
    assert sum(map(len, found)) <= 1.01 * len(G)


@pytest.mark.parametrize("runs", [1, 2, 3])
def test_tree_levels_and_memberships_follow_the_default(runs):
    G, _ = bridged_clouds(0)
    found = lc.overlapping_communities(G, runs=runs, seed=2)
    assert lc.cut_tree(lc.community_tree(G, runs=runs, seed=2)) == found
    assert found in lc.overlapping_levels(G, runs=runs, seed=2)
    assert list(map(set, lc.overlapping_memberships(G, runs=runs, seed=2))) == found


def test_the_tree_has_stable_clouds_above_unstable_tiles():
    tree = lc.community_tree(bridged_clouds(0)[0], seed=1)
    nodes = [node for _, node in tree.nodes(data=True) if node["depth"]]
    assert min(node["stability"] for node in nodes if node["is_default"]) > 0.9
    tiles = [node["stability"] for node in nodes if not node["is_default"]]
    assert len(tiles) > 30
    assert np.mean(tiles) < 0.8


def test_classes_of_points_that_touch_are_told_apart():
    from sklearn.datasets import load_digits

    points, classes = load_digits(return_X_y=True)
    G = nx.Graph(dict(enumerate(cKDTree(points).query(points, 21)[1][:, 1:].tolist())))
    truth = [set(np.flatnonzero(classes == digit).tolist()) for digit in range(10)]
    covers = [lc.overlapping_communities(G, seed=seed) for seed in range(5)]
    assert np.median([lc.cover_f1(cover, truth) for cover in covers]) > 0.82
    tree = lc.community_tree(G, seed=0)
    stabilities = [data["stability"] for data in tree.nodes.values() if data["is_default"]]
    assert np.median(stabilities) > 0.9


def test_groups_that_runs_find_again_are_not_left_to_their_parents():
    G, fine, _ = two_levels(0)
    assert lc.cover_f1(lc.overlapping_communities(G, seed=1), fine) > 0.95


@pytest.mark.parametrize("seed", range(6))
def test_a_small_component_with_real_groups_is_not_returned_whole(seed):
    G = nx.union(nx.les_miserables_graph(), nx.complete_graph(40))
    assert len(lc.overlapping_communities(G, seed=seed)) > 5


def test_tiles_of_one_cloud_come_with_a_warning():
    with pytest.warns(UserWarning, match=r"doubtful communities: only \d+% of the memberships"):
        lc.overlapping_communities(clouds(1, 1000, 5, 10)[0], seed=1)


@pytest.mark.parametrize("runs", [1, 2])
def test_just_the_results_that_are_longer_than_none_are_said_to_be(runs):
    outcomes = set()
    for seed, between in itertools.product(range(4), [0.02, 0.06, 0.07, 0.08]):
        G = nx.planted_partition_graph(4, 40, 0.22, between, seed=seed)
        found, doubts = doubts_about(G, runs=runs, seed=seed)
        excess = lc.description_length(G, found) - lc.description_length(G, [set(G)])
        is_told = any("more than no communities" in doubt for doubt in doubts)
        assert is_told == (excess > 1e-6), (seed, between, excess)
        outcomes.add(is_told)
    assert outcomes == {False, True}


def test_sure_further_memberships_are_there_under_another_seed():
    G = nx.powerlaw_cluster_graph(1500, 4, 0.6, seed=1)

    def share_kept(runs):
        own, other = (lc.overlapping_memberships(G, runs=runs, seed=seed) for seed in (1, 2))
        kept, seen = [], set()
        for community in own:
            match = max(
                other, key=lambda them: len(them.keys() & community) / len(them | community)
            )
            kept += [node in match for node, p in community.items() if p >= 0.99 and node in seen]
            seen |= community.keys()
        return np.mean(kept)

    assert share_kept(3) > share_kept(1) + 0.05


@pytest.mark.parametrize(
    ("sizes", "inside", "between"), [([150] * 2, 0.5, 0.3), ([120] * 4, 0.5, 0.28)]
)
@pytest.mark.parametrize("seed", range(3))
def test_large_faint_blocks_are_reached(sizes, inside, between, seed):
    G = nx.random_partition_graph(sizes, inside, between, seed=1)
    assert lc.cover_f1(lc.overlapping_communities(G, runs=1, seed=seed), G.graph["partition"]) > 0.9


@pytest.mark.parametrize("chance", [0.3, 0.4])
def test_the_tree_has_the_cliques_within_dense_blocks(chance):
    rng, G = random.Random(1), nx.Graph()
    for block in blocks(4, 40):
        pairs = itertools.combinations(sorted(block), 2)
        G.add_edges_from((u, v) for u, v in pairs if u // 10 == v // 10 or rng.random() < chance)
    G.add_edges_from(rng.sample(range(160), 2) for _ in range(100))
    tree = lc.community_tree(G, seed=1)
    assert lc.cover_f1(lc.cut_tree(tree, depth=1), blocks(4, 40)) > 0.95
    assert lc.cover_f1(lc.cut_tree(tree, depth=2), blocks(16, 10)) > 0.95


@pytest.mark.parametrize("function", WITH_RUNS)
@pytest.mark.parametrize("runs", [0, -1, 1.5, 2.0, "2", None, True])
@pytest.mark.parametrize("G", [nx.path_graph(3), nx.Graph()], ids=["path", "empty"])
def test_runs_must_be_a_positive_integer(function, runs, G):
    with pytest.raises((TypeError, ValueError), match="runs must be"):
        function(G, runs=runs)

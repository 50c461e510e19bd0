import warnings
from functools import partial

import networkx as nx
import numpy as np
import pytest
from scipy.spatial import KDTree

import nx_linkcomm as lc
from tests.overlap.planted import crossing, overlapping_groups


def cloud(seed):
    points = np.random.default_rng(seed).normal(size=(500, 8))
    nearest = KDTree(points).query(points, 11)[1].tolist()
    return nx.Graph((node, other) for node, *others in nearest for other in others)


def test_it_is_the_mean_over_the_runs_of_the_best_match():
    G, group = nx.empty_graph(100), set(range(20))
    results = [[set(range(size)), set(range(50, 70))] for size in (20, 18, 14, 9)]
    runs = iter(results)
    scores = np.array([2 * len(run[0]) / (len(run[0]) + 20) for run in results])
    expected = np.clip(((scores - 0.2) / 0.8 - 0.7) / 0.2, 0, 1).mean()
    found = lc.community_stability(G, [group, set()], method=lambda G, seed: next(runs), runs=4)
    assert found == pytest.approx([expected, 0])
    assert 0.5 < expected < 0.75


def test_planted_groups_are_stable_and_a_mixture_of_two_is_not():
    G, groups = overlapping_groups(1)
    *true, false = lc.community_stability(G, [*groups, set(range(12, 32))], runs=3, seed=1)
    assert min(true) > 0.8
    assert false == 0


@pytest.mark.parametrize("seed", [1, 2])
def test_the_tiles_of_a_cloud_are_significant_but_not_stable(seed):
    G = cloud(seed)
    tiles = lc.overlapping_communities(G, runs=1, seed=1)
    assert np.mean(np.array(lc.community_significance(G, tiles)) > 0) > 0.9
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # The runs keep their doubts to themselves.
        assert np.mean(lc.community_stability(G, tiles, runs=3, seed=1)) < 0.4


def test_most_of_a_graph_is_not_found_by_a_run_that_returns_all_of_it():
    G = nx.gnp_random_graph(100, 0.1, seed=1)
    assert lc.community_stability(G, [range(90), G], runs=2, seed=1) == [0, 1]


def test_a_given_method_sets_the_scale():
    G, pairs = nx.ring_of_cliques(30, 4), [set(range(8))]
    coarse = partial(nx.community.louvain_communities, resolution=0.7, backend="linkcomm")
    assert lc.community_stability(G, pairs, runs=3, seed=1) == [0]
    assert lc.community_stability(G, pairs, method=coarse, runs=20, seed=1)[0] > 0.1


def test_options_reach_the_runs():
    G, groups = crossing(degree=6)
    told, untold = (
        np.mean(lc.community_stability(G, groups, runs=1, seed=1, relation=relation))
        for relation in ("kind", None)
    )
    assert told > max(0.8, untold)
    with pytest.raises(ValueError, match="relation conflicts with method"):
        lc.community_stability(G, groups, method=lc.slpa_communities, relation="kind")


def test_other_processes_give_the_same():
    G = nx.les_miserables_graph()
    judge = partial(lc.community_stability, G, lc.slpa_communities(G, seed=1), runs=4, seed=1)
    assert judge(method=lc.slpa_communities, n_jobs=2) == judge(method=lc.slpa_communities)


@pytest.mark.parametrize(
    ("options", "message"), [({"runs": 0}, "runs"), ({"method": "louvain"}, "method")]
)
def test_bad_options_are_named(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        lc.community_stability(nx.path_graph(4), [{0, 1}], **options)

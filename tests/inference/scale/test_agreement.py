"""Runs side by side, and when their trees are spared."""

from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
from scipy.spatial import KDTree

import nx_linkcomm as lc
from nx_linkcomm.inference.chain import stretches
from nx_linkcomm.inference.scale.agreement import _is_found_again
from nx_linkcomm.runtime.arrays import Rows


@pytest.mark.parametrize("runs", [2, 3])
def test_runs_side_by_side_give_what_they_give_in_turn(runs, config, monkeypatch):
    points = (
        np.random.default_rng(1).normal(size=(2100, 5)) + 20 * (np.arange(2100) // 700)[:, None]
    )
    nearest = KDTree(points).query(points, 9)[1]
    G = nx.Graph((node, other) for node, *others in nearest.tolist() for other in others)
    assert 2 * G.size() > stretches.FEWEST_ARCS_TO_DIVIDE
    config.threads, results = 3, []
    for most_arcs in (10**9, 0):
        monkeypatch.setattr(stretches, "_MOST_ARCS_SIDE_BY_SIDE", most_arcs)
        results.append(lc.community_tree(G, runs=runs, seed=1))
    assert nx.utils.graphs_equal(*results)
    default = [data["members"] for data in results[0].nodes.values() if data["is_default"]]
    assert lc.cover_f1(default, [range(at, at + 700) for at in (0, 700, 1400)]) > 0.99


@pytest.mark.parametrize(
    ("tiles", "expected"), [([], True), ([0, 1], True), ([0, 1, 2], False), ([2000], False)]
)
def test_a_trifling_share_of_tiles_is_judged_by_component(tiles, expected):
    network = SimpleNamespace(component_of=np.arange(2010) // 2000)
    cover, agreement = Rows(np.arange(2011), np.arange(2010), np.ones(2010)), np.ones(2010)
    agreement[tiles] = 0.5
    assert _is_found_again(network, cover, agreement) == expected

"""Randomised functions draw other numbers than NetworkX, and do as well."""

import copy
import inspect
import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import nx_linkcomm as lc
from tests.helpers import ALL_CLASSES, graphs, karate

community = nx.community
FUNCTIONS = {
    "louvain_communities": {},
    "leiden_communities": {"metric": "modularity"},
    "asyn_lpa_communities": {},
    "fast_label_propagation_communities": {},
    "asyn_fluidc": {"k": 4},
}
HAS_OWN_LEIDEN = "metric" in inspect.signature(community.leiden_communities).parameters


def run(name, G, seed, backend="linkcomm", **options):
    return list(
        getattr(community, name)(G, seed=seed, backend=backend, **FUNCTIONS[name] | options)
    )


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_kind_of_seed_repeats(name):
    G = nx.barabasi_albert_graph(60, 3, seed=1)
    for make in (int, random.Random, np.random.RandomState, np.random.default_rng):
        assert run(name, G, make(3)) == run(name, G, make(3))
    assert len({str(run(name, karate(), seed)) for seed in range(20)}) > (
        name != "leiden_communities"
    )


@pytest.mark.parametrize("name", FUNCTIONS)
def test_mean_modularity_keeps_up_with_networkx(name):
    G = lc.overlapping_lfr_graph(300, 2, 1, 0.15, max_degree=25, max_community=50, seed=1)
    peer = "louvain_communities" if name == "leiden_communities" and not HAS_OWN_LEIDEN else name
    ours = [community.modularity(G, run(name, G, seed)) for seed in range(20)]
    theirs = [community.modularity(G, run(peer, G, seed, "networkx")) for seed in range(20)]
    chance = 2 * np.sqrt((np.var(ours) + np.var(theirs)) / 20)
    assert np.mean(ours) >= np.mean(theirs) - 0.002 - chance


@pytest.mark.parametrize("name", ["louvain_communities", "leiden_communities"])
@given(G=graphs(ALL_CLASSES, loops=True, min_edges=1))
def test_no_two_communities_gain_by_merging(name, G):
    if name == "leiden_communities" and G.is_directed() and not HAS_OWN_LEIDEN:
        return
    found = run(name, G, 1, resolution=1.2)
    score = community.modularity(G, found, resolution=1.2)
    for i, first in enumerate(found):
        for second in found[:i]:
            merged = [first | second] + [c for c in found if c not in (first, second)]
            assert community.modularity(G, merged, resolution=1.2) <= score + 1e-6


def test_cpm_keeps_groups_denser_than_the_resolution():
    G = nx.ring_of_cliques(40, 4)
    assert len(run("leiden_communities", G, 1, metric="cpm", resolution=0.5)) == 40
    assert len(run("leiden_communities", G, 1, metric="cpm", resolution=1.1)) == 160
    assert len(run("leiden_communities", G, 1)) < 40


@pytest.mark.parametrize("name", ["louvain", "leiden"])
def test_levels_are_nested_independent_and_end_in_the_result(name):
    G, options = nx.grid_2d_graph(15, 15), FUNCTIONS[f"{name}_communities"]
    levels, copies = [], []
    for level in getattr(community, f"{name}_partitions")(G, seed=1, backend="linkcomm", **options):
        levels.append(level)
        copies.append(copy.deepcopy(level))
    assert levels == copies
    assert len({id(group) for level in levels for group in level}) == sum(map(len, levels))
    for number, (fine, coarse) in enumerate(zip(levels, levels[1:]), 1):  # noqa: RUF007
        assert all(any(part <= whole for whole in coarse) for part in fine)
        assert run(f"{name}_communities", G, 1, max_level=number) == fine
    assert len(levels) > 1
    assert run(f"{name}_communities", G, 1) == levels[-1]


@pytest.mark.parametrize("name", ["asyn_lpa_communities", "fast_label_propagation_communities"])
@given(G=graphs((nx.Graph, nx.MultiGraph), loops=True))
def test_every_node_ends_with_a_commonest_label(name, G):
    label = {node: i for i, group in enumerate(run(name, G, 1, weight="weight")) for node in group}
    for node in G:
        heard = Counter({label[node]: 0})
        for _, other, weight in G.edges(node, data="weight", default=1):
            heard[label[other]] += weight
        if name == "asyn_lpa_communities" or not G.has_edge(node, node):
            assert heard[label[node]] == pytest.approx(max(heard.values()))


@pytest.mark.parametrize("name", ["louvain_communities", "leiden_communities"])
def test_awkward_weights(name):
    for seed in range(20):
        G = nx.grid_2d_graph(5, 5)
        results = []
        for weight in (0.1, 0.1 * 2**40, 0.1 * 2**-40):
            nx.set_edge_attributes(G, weight, "weight")
            results.append(run(name, G, seed))
        assert results[0] == results[1] == results[2]

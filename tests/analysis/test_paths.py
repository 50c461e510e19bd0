"""Betweenness and the measures of distance are NetworkX's."""

import tracemalloc
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_linkcomm as lc
from nx_linkcomm.engines.paths import search
from tests.analysis.comparing import (
    GRAPHS,
    NODES,
    WEIGHT,
    agree,
    connected_graphs,
    outcome,
    thorough,
)

ANY_GRAPHS = GRAPHS | connected_graphs()
OF_ALL_PAIRS = [
    *(nx.closeness_centrality, nx.harmonic_centrality, nx.eccentricity, nx.diameter, nx.radius),
    *(nx.average_shortest_path_length, nx.global_efficiency, nx.betweenness_centrality),
]
each_function = pytest.mark.parametrize("function", OF_ALL_PAIRS, ids=lambda f: f.__name__)


def by_weight(function):
    if function is nx.global_efficiency:
        return {}
    is_distance = function in (nx.closeness_centrality, nx.harmonic_centrality)
    return {"distance" if is_distance else "weight": "weight"}


@thorough
@given(GRAPHS, WEIGHT, st.none() | st.integers(0, 11), st.booleans(), st.booleans())
def test_betweenness_is_the_same_to_the_last_bit(G, weight, k, normalized, endpoints):
    agree(nx.betweenness_centrality, G, k, normalized, weight, endpoints, seed=3, tolerance=0)


@thorough
@given(GRAPHS, WEIGHT, st.booleans(), st.none() | NODES, st.none() | NODES)
def test_closeness_and_harmonic_centrality(G, weight, wf_improved, nbunch, sources):
    for node in (None, 1):
        agree(nx.closeness_centrality, G, node, weight, wf_improved)
    agree(nx.harmonic_centrality, G, nbunch, weight, sources)
    agree(nx.harmonic_centrality, G, 2, weight, sources)


@thorough
@given(ANY_GRAPHS, WEIGHT, st.none() | st.integers(0, 11) | NODES, st.booleans())
def test_eccentricity_and_its_extremes(G, weight, nodes, usebounds):
    agree(nx.eccentricity, G, nodes, weight=weight)
    for extreme in (nx.diameter, nx.radius):
        agree(extreme, G, usebounds=usebounds)
        found = agree(extreme, G, weight=weight)
        # With weights that are not whole, NetworkX's own bounds may never meet.
        assert outcome(extreme, G, None, usebounds, weight, backend="linkcomm") == found
        agree(extreme, G, {0: 2, 1: 5})


@thorough
@given(ANY_GRAPHS, WEIGHT, st.sampled_from([None, "unweighted", "floyd-warshall", "other"]))
def test_mean_distances(G, weight, method):
    agree(nx.average_shortest_path_length, G, weight, method)
    agree(nx.global_efficiency, G)


@each_function
@pytest.mark.parametrize("count", [0, 1, 2])
def test_the_smallest_graphs(function, count):
    for G in (nx.empty_graph(count), nx.complete_graph(count), nx.path_graph(count, nx.DiGraph)):
        agree(function, G)


LARGER = {
    "grid": nx.grid_2d_graph(9, 17),
    "ring": nx.cycle_graph(200),
    "tree": nx.random_labeled_tree(400, seed=1),
    "hubs": nx.barabasi_albert_graph(300, 2, seed=1),
    "directed": nx.gnp_random_graph(150, 0.06, seed=2, directed=True),
    "pieces": nx.gnm_random_graph(200, 150, seed=1),
}


@each_function
@pytest.mark.parametrize("name", LARGER)
def test_graphs_that_fill_several_words_and_tasks(function, name, monkeypatch):
    monkeypatch.setattr(search, "_ARCS_PER_BLOCK", 1)
    G, rng = LARGER[name].copy(), np.random.default_rng(1)
    tolerance = 0 if function is nx.betweenness_centrality else 1e-12
    agree(function, G, tolerance=tolerance)
    nx.set_edge_attributes(G, {edge: int(rng.integers(1, 5)) for edge in G.edges}, "weight")
    agree(function, G, tolerance=tolerance, **by_weight(function))


def test_a_few_sources_or_targets_in_a_larger_graph():
    G = LARGER["directed"]
    for few in ([3], range(5), range(70)):
        agree(nx.harmonic_centrality, G, few)
        agree(nx.harmonic_centrality, G, sources=few)
        agree(nx.eccentricity, G, few)


@pytest.mark.parametrize("value", [2, 2.0, np.float32(0.1)])
def test_distances_are_integers_if_the_weights_are(value):
    G = nx.path_graph(40)
    assert type(agree(nx.diameter, G)) is int
    nx.set_edge_attributes(G, value, "weight")
    found = agree(nx.diameter, G, weight="weight", tolerance=1e-6)
    assert type(found) is (int if type(value) is int else float)


@pytest.mark.parametrize("value", [Fraction(1, 3), 1e308, -1])
def test_weights_whose_sums_would_differ_are_declined(value):
    G = nx.path_graph(4)
    nx.set_edge_attributes(G, value, "weight")
    with pytest.raises(NotImplementedError):
        nx.closeness_centrality(G, distance="weight", backend="linkcomm")


@each_function
def test_memory_is_far_below_a_table_of_distances(function, config):
    config.threads = 2
    G = lc.Graph.from_networkx(nx.random_regular_graph(4, 8000, seed=1))
    function(nx.cycle_graph(9), backend="linkcomm")
    tracemalloc.start()
    try:
        function(G)
        assert tracemalloc.get_traced_memory()[1] < len(G) ** 2
    finally:
        tracemalloc.stop()


@each_function
@pytest.mark.filterwarnings("ignore:IProgress")
def test_progress_shows_only_when_asked(function, config, capsys):
    G = nx.karate_club_graph()
    function(G, backend="linkcomm")
    assert capsys.readouterr() == ("", "")
    function(G, backend="linkcomm", progress=True)
    assert "/s" in capsys.readouterr().err
    config.progress = True
    function(G, backend="linkcomm")
    assert "/s" in capsys.readouterr().err


def test_the_extremes_are_those_of_the_eccentricities_to_the_last_bit():
    for seed in range(60):
        G, rng = nx.barabasi_albert_graph(400, 1, seed=seed), np.random.default_rng(seed)
        nx.set_edge_attributes(G, {edge: rng.integers(1, 10) / 10 for edge in G.edges}, "weight")
        options = {"weight": "weight", "backend": "linkcomm"}
        each = nx.eccentricity(G, **options).values()
        assert (nx.radius(G, **options), nx.diameter(G, **options)) == (min(each), max(each))

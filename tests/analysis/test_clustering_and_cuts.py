"""Triangles, clustering and cuts are NetworkX's, in value, type, order and errors."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nx_linkcomm as lc
from nx_linkcomm.analysis import clustering, cuts
from nx_linkcomm.measures.partition_quality import bipartite_modularity
from tests.helpers import ALL_CLASSES, graphs, partitions

SIGNED = st.sampled_from([0, -1, 2, 3, 0.5])
WEIGHT = st.sampled_from([None, "weight"])
LISTS = st.lists(st.integers(0, 11))
ERRORS = (nx.NetworkXException, ZeroDivisionError, TypeError, KeyError)
thorough = settings(max_examples=2 * settings().max_examples)


def outcomes(module, name, *args, **kwargs):
    def outcome(function, **backend):
        try:
            return function(*args, **kwargs, **backend)
        except ERRORS as error:
            return type(error).__name__

    return outcome(getattr(module, name)), outcome(getattr(nx, name), backend="networkx")


def same(*args, **kwargs):
    """The text shows the order of a dict, and tells 0 from 0.0."""
    ours, theirs = outcomes(*args, **kwargs)
    assert repr(ours) == repr(theirs)


def close(*args, **kwargs):
    ours, theirs = outcomes(*args, **kwargs)
    assert ours == (theirs if isinstance(theirs, str) else pytest.approx(theirs, abs=1e-9))


@thorough
@given(graphs(ALL_CLASSES, loops=True), st.none() | st.integers(0, 11) | LISTS, st.booleans())
def test_clustering(G, nodes, count_zeros):
    if not G.is_directed():  # NetworkX refuses the others before it asks a backend.
        same(clustering, "triangles", G, nodes)
    same(clustering, "transitivity", G)
    same(clustering, "clustering", G, nodes)
    close(clustering, "clustering", G, nodes, "weight")
    if nodes not in G:
        same(clustering, "average_clustering", G, nodes, None, count_zeros)
        close(clustering, "average_clustering", G, nodes, "weight", count_zeros)


@given(graphs((nx.Graph, nx.DiGraph), SIGNED, loops=True))
def test_clustering_with_signed_weights(G):
    if max((weight for *_, weight in G.edges(data="weight", default=1)), default=1) == 0:
        with pytest.raises(NotImplementedError, match="largest"):
            clustering.clustering(G, weight="weight")
    else:
        close(clustering, "clustering", G, weight="weight")


def test_what_rounding_would_decide_is_declined_before_the_nodes_are_read():
    G, nodes = nx.Graph([(0, 1, {"weight": -1}), (1, 2), (0, 2)]), iter([0, 1])
    with pytest.raises(NotImplementedError, match="negative"):
        clustering.average_clustering(G, nodes, "weight", count_zeros=False)
    assert clustering.clustering(G, nodes, "weight") == {0: -1, 1: -1}


@thorough
@given(graphs(ALL_CLASSES, SIGNED, loops=True), LISTS, st.none() | LISTS, WEIGHT)
def test_cuts(G, S, T, weight):
    is_whole = weight is None or all(type(w) is int for *_, w in G.edges(data="weight", default=1))
    (same if is_whole else close)(cuts, "cut_size", G, S, T, weight)
    (same if is_whole else close)(cuts, "volume", G, S, weight)
    for name in ("normalized_cut_size", "conductance", "edge_expansion", "mixing_expansion"):
        close(cuts, name, G, S, T, weight)
    for nodes in (S, [node for node in S if node in G]):
        same(cuts, "node_expansion", G, nodes)
        same(cuts, "boundary_expansion", G, nodes)


@pytest.mark.parametrize("G", [nx.Graph(), nx.DiGraph(), nx.empty_graph(2)])
def test_without_edges(G):
    for name in ("clustering", "average_clustering", "transitivity"):
        same(clustering, name, G)
    same(cuts, "cut_size", G, [0], [1])
    for name in ("volume", "conductance", "node_expansion", "boundary_expansion"):
        close(cuts, name, G, [0])


def test_an_infinite_degree_elsewhere_leaves_a_volume_alone():
    G = nx.Graph([(0, 1, {"weight": 1e308}), (1, 2, {"weight": 1e308}), (3, 4, {"weight": 2.5})])
    assert cuts.volume(G, [3], "weight") == nx.volume(G, [3], "weight") == 2.5


@pytest.mark.parametrize("S", [iter([0]), 0, [[0]], None])
def test_what_is_no_set_is_declined(S):
    with pytest.raises(NotImplementedError, match="sets or lists"):
        cuts.volume(nx.path_graph(3), S)


@given(graphs((nx.Graph, nx.MultiGraph), SIGNED, loops=True), WEIGHT, st.data())
def test_bipartite_modularity(G, weight, data):
    """Against Barber's sum over pairs, which also runs where NetworkX is older than 3.7."""
    partition, red = data.draw(partitions(G)), data.draw(st.sets(st.sampled_from(list(G))))
    degree = dict(G.degree(weight=weight))
    total = sum(degree[node] for node in red)
    inside = sum(G.subgraph(group).size(weight) for group in partition)
    chance = sum(
        degree[u] * degree[v] for group in partition for u in group & red for v in group - red
    )
    expected = inside / total - 1.5 * chance / total**2 if total else 0
    options = {"weight": weight, "resolution": 1.5}
    found = bipartite_modularity(G, iter(partition), iter(red), **options)
    assert found == pytest.approx(expected, abs=1e-9)
    if hasattr(nx.bipartite, "modularity"):
        theirs = nx.bipartite.modularity(G, partition, red, **options, backend="networkx")
        assert found == pytest.approx(theirs, abs=1e-9)


def test_a_huge_hub_is_not_quadratic():
    """A wheel. The pairs of the hub's neighbours would take hours."""
    rim = np.arange(1, 300_001)
    wheel = lc.Graph.from_edges(np.append(0 * rim, rim), np.append(rim, np.roll(rim, 1)))
    weighted = wheel._with_weights(np.full(4 * len(rim), 0.5))
    assert clustering.triangles(wheel, 0) == len(rim)
    for G in (wheel, weighted):
        found = clustering.clustering(G, weight="weight")
        assert (found[0], found[7]) == pytest.approx((2 / (len(rim) - 1), 2 / 3))

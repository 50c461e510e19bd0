"""PageRank, eigenvector centrality and assortativity are NetworkX's."""

import math

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.analysis.comparing import GRAPHS, NODES, WEIGHT, agree, outcomes, thorough
from tests.helpers import ALL_CLASSES, graphs

VALUES = st.none() | st.dictionaries(st.integers(0, 11), st.integers(0, 3)).map({0: 1}.__ror__)
STEPS = st.sampled_from([0, 3, 100])
SIGNED = graphs(ALL_CLASSES, st.sampled_from([0, -1, 2, 0.5]), loops=True)


@thorough
@given(GRAPHS, WEIGHT, st.sampled_from([0, 0.5, 0.85, 1]), VALUES, VALUES, VALUES, STEPS)
def test_pagerank(G, weight, alpha, personalization, nstart, dangling, max_iter):
    agree(nx.pagerank, G, alpha, personalization, max_iter, 1e-6, nstart, weight, dangling)


@thorough
@given(GRAPHS, WEIGHT, STEPS, st.data())
def test_eigenvector_centrality(G, weight, max_iter, data):
    nstart = {node: data.draw(st.integers(0, 2)) for node in sorted(G)}
    for start in (None, nstart):
        agree(nx.eigenvector_centrality, G, max_iter, nstart=start, weight=weight)


@pytest.mark.parametrize("function", [nx.pagerank, nx.eigenvector_centrality])
def test_convergence_takes_just_as_many_steps(function):
    G = nx.les_miserables_graph()
    found = [agree(function, G, max_iter=steps, weight="weight") for steps in range(40)]
    assert found[0] is nx.PowerIterationFailedConvergence
    assert isinstance(found[-1], dict)


def test_graphs_and_options_with_nothing_to_rank():
    for function in (nx.pagerank, nx.eigenvector_centrality, nx.degree_assortativity_coefficient):
        for count in (0, 1, 3):
            agree(function, nx.empty_graph(count))
    assert agree(nx.pagerank, nx.path_graph(3), personalization={7: 1}) is ZeroDivisionError
    with pytest.raises(NotImplementedError):
        nx.eigenvector_centrality(nx.path_graph(3), nstart={0: 1}, backend="linkcomm")


def test_negative_weights_in_eigenvector_centrality():
    G = nx.karate_club_graph()
    G[0][1]["weight"] = -3
    assert isinstance(agree(nx.eigenvector_centrality, G, weight="weight"), dict)


@thorough
@given(SIGNED, *[st.sampled_from(["in", "out"])] * 2, WEIGHT, st.none() | NODES)
def test_assortativity(G, x, y, weight, nodes):
    ours, theirs = outcomes(nx.degree_assortativity_coefficient, G, x, y, weight, nodes)
    pairs = list(nx.node_degree_xy(G, x, y, weight, nodes))
    if all(len({pair[end] for pair in pairs}) > 1 for end in (0, 1)):
        assert ours == pytest.approx(theirs, abs=1e-9)
    else:  # NetworkX divides 0 by 0, or by what rounding leaves of it.
        assert math.isnan(ours)

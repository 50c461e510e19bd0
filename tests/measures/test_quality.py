import itertools
import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_linkcomm as lc
from tests.helpers import (
    BOW_TIE_TRIANGLES,
    WEIGHTINGS,
    bow_tie,
    covers,
    graphs,
    literal_line_graph,
    partitions,
)


def approx(value):
    return pytest.approx(value, abs=1e-9)


@pytest.mark.parametrize("weighting", WEIGHTINGS)
@given(G=graphs(), resolution=st.sampled_from([0.5, 1, 2]), data=st.data())
def test_line_graph_modularity_is_networkxs_on_the_line_graph(weighting, G, resolution, data):
    L, partition = literal_line_graph(G, weighting), data.draw(partitions(G.edges))
    expected = nx.community.modularity(L, partition, resolution=resolution) if L.size() else 0
    reversed_links = [[link[::-1] for link in links] for links in partition]
    assert lc.line_graph_modularity(
        G, reversed_links, weighting=weighting, resolution=resolution
    ) == approx(expected)


@pytest.mark.parametrize("weighting", WEIGHTINGS)
@given(G=graphs(), data=st.data())
def test_nonbacktracking_modularity_is_equation_5(weighting, G, data):
    communities = data.draw(partitions(G))
    L = literal_line_graph(G, weighting)
    degree, total = L.degree(weight="weight"), 2 * L.size("weight")
    expected = sum(
        (L.get_edge_data(a, b, {"weight": 0})["weight"] - degree[a] * degree[b] / total) / total
        for a, b in itertools.product(L, L)
        if total and any({*a, *b} <= community for community in communities)
    )
    assert lc.nonbacktracking_modularity(G, communities, weighting=weighting) == approx(expected)


@pytest.mark.parametrize("weighting", WEIGHTINGS)
@given(G=graphs(), data=st.data())
def test_link_modularity_density_is_equation_3(weighting, G, data):
    L, partition = literal_line_graph(G, weighting), data.draw(partitions(G.edges))
    expected = sum(
        (0.6 * 2 * L.subgraph(links).size("weight") - 1.4 * nx.cut_size(L, links, weight="weight"))
        / len(links)
        for links in partition
    )
    assert lc.link_modularity_density(G, partition, weighting=weighting, lambda_=0.3) == approx(
        expected
    )


@given(graphs(min_edges=1), st.data())
def test_partition_density(G, data):
    partition = data.draw(partitions(G.edges))
    counts = [(len(links), len(nx.Graph(links))) for links in partition]
    total = sum(m * (m - n + 1) / ((n - 2) * (n - 1)) for m, n in counts if n > 2)
    assert lc.partition_density(G, partition) == approx(2 * total / G.size())


def test_bow_tie():
    assert lc.line_graph_modularity(bow_tie(), BOW_TIE_TRIANGLES) == approx(0.1)
    assert lc.link_modularity_density(bow_tie(), BOW_TIE_TRIANGLES) == approx(2.4)


@given(graphs((nx.Graph, nx.MultiGraph), loops=True, min_edges=1), st.data())
def test_shens_modularity_is_the_double_sum(G, data):
    cover, A = data.draw(covers(G)), nx.to_numpy_array(G, range(len(G)))
    A += np.diag(A.diagonal())
    k, counts = A.sum(axis=1), [sum(node in c for c in cover) for node in range(len(G))]
    expected = sum(
        (A[i, j] - 0.7 * k[i] * k[j] / k.sum()) / (counts[i] * counts[j])
        for community in cover
        for i, j in itertools.product(community, community)
    )
    assert lc.overlapping_modularity(G, cover, resolution=0.7) == approx(expected / k.sum())


def test_a_cover_must_hold_every_node():
    assert lc.is_cover(nx.path_graph(2), [{0, 1, "extra"}])
    assert not lc.is_cover(nx.path_graph(2), [{0}])
    with pytest.raises(nx.NetworkXError, match=r"not a valid cover.*node 1"):
        lc.overlapping_modularity(nx.path_graph(2), [{0}])


@given(
    graphs((nx.Graph, nx.DiGraph), min_edges=1), st.booleans(), st.sampled_from([2, 30]), st.data()
)
def test_nicosias_modularity_is_equation_2(G, is_fuzzy, p, data):
    cover, A, n = data.draw(covers(G)), nx.to_numpy_array(G, range(len(G))), len(G)
    shares = [
        {node: 1 / sum(node in c for c in cover) for node in community} for community in cover
    ]
    if is_fuzzy:
        shares = [{node: data.draw(st.floats(0, 1)) for node in community} for community in cover]
    expected = 0
    for share in shares:
        g = [1 / (1 + math.exp(-(2 * p * share.get(node, 0) - p))) for node in range(n)]
        beta = np.outer(g, g)
        null = np.outer(beta.mean(axis=1) * A.sum(axis=1), beta.mean(axis=0) * A.sum(axis=0))
        expected += (beta * A - null / A.sum()).sum() / A.sum()
    assert lc.nicosia_modularity(G, shares if is_fuzzy else cover, steepness=p) == approx(expected)


@given(graphs(), st.data())
def test_membership_strengths(G, data):
    cover = data.draw(covers(G))
    plain, normalized = (
        lc.membership_strengths(G, cover, normalized=flag) for flag in (False, True)
    )
    assert [set(strengths) for strengths in plain] == cover
    for node in G:
        ties = [nx.cut_size(G, {node}, c - {node}, "weight") for c in cover if node in c]
        shares = [tie / (G.degree(node, weight="weight") or 1) for tie in ties]
        assert [c[node] for c in plain if node in c] == approx(shares)
        scaled = [tie / sum(ties) if any(ties) else 1 / len(ties) for tie in ties]
        assert [c[node] for c in normalized if node in c] == approx(scaled)


def test_overlap_summary():
    assert lc.overlap_summary(nx.path_graph(5), [{0, 1}, set(), {1, 2, 3}, {1}]) == {
        "communities": 3,
        "sizes": [3, 2, 1],
        "covered_fraction": 0.8,
        "overlapping_nodes": 1,
        "overlapping_fraction": 0.2,
        "mean_memberships": 1.2,
        "membership_counts": {0: 1, 1: 3, 3: 1},
    }


@given(graphs())
def test_neighborhood_overlap_is_networkxs_jaccard(G):
    expected = {(u, v): value for u, v, value in nx.jaccard_coefficient(G, list(G.edges))}
    assert lc.neighborhood_overlap(G) == expected

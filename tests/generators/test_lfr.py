from collections import Counter

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import ks_2samp

import nx_linkcomm as lc

OPTIONS = [
    "average_degree",
    "max_degree",
    "min_community",
    "max_community",
    "overlapping_nodes",
    "memberships",
]
PAPERS = {
    "survey-small-on50-om8": (5000, 0.3, 10, 50, 10, 50, 2500, 8),
    "survey-big-on10-om2": (5000, 0.3, 10, 50, 20, 100, 500, 2),
    "meme-general-mu1-om6": (1000, 0.1, 8, 50, 20, 80, 300, 6),
    "meme-sparse-mu1-om2": (1000, 0.1, 5, 30, 20, 50, 100, 2),
    "specdiv small": (1000, 0.1, 3, 10, 10, 50, 100, 2),
    "specdiv large": (1000, 0.8, 3, 10, 20, 100, 0, 2),
    "thesis": (1000, 0.3, 20, 50, 10, 50, 0, 2),
    "no mixing": (500, 0, 6, 15, 20, 40, 50, 3),
    "all mixing": (500, 1, 6, 15, 20, 40, 500, 2),
}


def generate(n, mu, *options, seed=1):
    return lc.overlapping_lfr_graph(n, 2, 1, mu, **dict(zip(OPTIONS, options)), seed=seed)


def check(G, n, mu, average, largest, smallest_size, largest_size, overlapping, memberships):
    cover = G.graph["communities"]
    of = {node: set() for node in G}
    for label, community in enumerate(cover):
        assert smallest_size <= len(community) <= largest_size
        for node in community:
            of[node].add(label)
    assert (type(G), list(G), nx.number_of_selfloops(G)) == (nx.Graph, list(range(n)), 0)
    assert Counter(map(len, of.values())) == +Counter(
        {1: n - overlapping, memberships: overlapping}
    )
    assert max(degree for _, degree in G.degree) <= largest
    assert 2 * G.size() / n == pytest.approx(average, rel=0.05)
    assert np.mean([not of[u] & of[v] for u, v in G.edges]) == pytest.approx(mu, abs=0.02)
    by_node = [np.mean([not of[u] & of[v] for v in G[u]]) for u in G if G[u]]
    assert np.mean(by_node) == pytest.approx(mu, abs=0.02)


@pytest.mark.parametrize("name", PAPERS)
def test_the_papers_settings(name):
    check(generate(*PAPERS[name]), *PAPERS[name])


@given(
    st.integers(20, 120),
    st.floats(0, 1),
    st.integers(2, 8),
    st.integers(0, 10),
    st.integers(2, 20),
    st.integers(0, 20),
    st.integers(0, 20),
    st.integers(2, 5),
)
def test_any_settings_are_met_or_refused(
    n, mu, average, more, smallest, larger, overlapping, memberships
):
    settings = n, mu, average, average + more, smallest, smallest + larger, overlapping, memberships
    try:
        G = generate(*settings)
    except nx.NetworkXError:
        return
    check(G, *settings)


@pytest.mark.parametrize("name", list(PAPERS)[:4])
def test_distributions_are_like_the_original_generators(name, network, known_cover):
    G, original = generate(*PAPERS[name]), network(f"lfr/{name}")
    degrees = ([degree for _, degree in graph.degree] for graph in (G, original))
    assert ks_2samp(*degrees).statistic < 0.08
    sizes = (
        list(map(len, cover)) for cover in (G.graph["communities"], known_cover(f"lfr/{name}"))
    )
    assert ks_2samp(*sizes).pvalue > 0.05


def test_a_seed_repeats():
    first, again, other = (generate(*PAPERS["specdiv small"], seed=seed) for seed in (1, 1, 2))
    assert nx.utils.graphs_equal(first, again)
    assert not nx.utils.graphs_equal(first, other)


@pytest.mark.parametrize(
    ("settings", "conflict"),
    [
        ((40, 0.1, 5, 40, 10, 20, 0, 2), "max_degree=40 must be below n=40"),
        ((100, 0.1, 12, 10, 10, 20, 0, 2), "average_degree=12 is above max_degree=10"),
        ((100, 0.1, 5, 10, 30, 20, 0, 2), "min_community=30 is above max_community=20"),
        ((100, 0.1, 5, 10, 60, 70, 0, 2), "no number of communities"),
        ((100, 0.1, 5, 10, 50, 60, 5, 9), "memberships=9"),
        ((100, 0.1, 5, 50, 10, 20, 0, 2), "too many for max_community=20"),
        ((100, 0.1, 5, 10, 10, 20, 101, 2), "overlapping_nodes=101"),
        ((1000, 0.1, 1.5, 50, 20, 100, 0, 2), "average_degree=1.5 is below"),
        ((100, 0.5, 5, 10, 100, 100, 0, 2), "no room for mu=0.5"),
    ],
)
def test_conflicts_are_named(settings, conflict):
    with pytest.raises(nx.NetworkXError, match=conflict):
        generate(*settings)

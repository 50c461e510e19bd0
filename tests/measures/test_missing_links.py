import random

import networkx as nx
import numpy as np
import pytest
from scipy.stats import mannwhitneyu

import nx_linkcomm as lc
from nx_linkcomm.core import algebra
from nx_linkcomm.core.links import as_links
from nx_linkcomm.inference.judging.calibration import _UnlinkedPairs
from tests.overlap.planted import graph_of_groups, overlapping_groups, ring_of_groups


def test_hidden_links_are_ranked_better_than_by_resource_allocation():
    (G, _), rng = overlapping_groups(3, density=0.25), random.Random(1)
    absent, hidden = rng.sample(list(nx.non_edges(G)), 2000), rng.sample(list(G.edges), 80)
    G.remove_edges_from(hidden)

    def area(triples):
        values = [value for *_, value in triples]
        return mannwhitneyu(values[:80], values[80:]).statistic / (80 * 2000)

    ours = lc.predict_links(G, lc.overlapping_communities(G, seed=1), hidden + absent)
    assert [(u, v) for u, v, _ in ours] == hidden + absent
    assert area(ours) > area(nx.resource_allocation_index(G, hidden + absent)) + 0.02


@pytest.mark.parametrize("top", [0, 5, 300])
def test_the_top_pairs_are_the_likeliest_of_all_absent_ones(top):
    G, groups = overlapping_groups(1)
    everything = sorted((p for *_, p in lc.predict_links(G, groups, nx.non_edges(G))), reverse=True)
    found = lc.predict_links(G, groups, top=top)
    assert [p for *_, p in found] == pytest.approx(everything[:top])
    assert not any(G.has_edge(u, v) for u, v, _ in found)


def test_bad_pairs_are_refused():
    with pytest.raises(ValueError, match="9 is not in the graph"):
        lc.predict_links(nx.path_graph(4), [], [(0, 9)])
    with pytest.raises(ValueError, match="ebunch"):
        lc.predict_links(nx.path_graph(4), [], [0, 1])


def hidden_pairs(seed, missing):
    """Return the probabilities of pairs of which nothing is known, and which are linked."""
    groups, rng = ring_of_groups(20, 40, 5), np.random.default_rng(seed)
    G = graph_of_groups(groups, np.linspace(0.15, 0.95, 20), rng, noise=0.005)
    hidden = np.argwhere(np.triu(rng.random((len(G), len(G))) < missing, 1)).tolist()
    is_link = [G.has_edge(*pair) for pair in hidden]
    G.remove_edges_from(hidden)
    found = lc.predict_links(G, lc.overlapping_communities(G, seed=1), hidden, missing=missing)
    return [chance for *_, chance in found], is_link


@pytest.mark.parametrize("missing", [0.1, 0.3])
def test_of_the_hidden_pairs_with_a_probability_that_share_is_linked(missing):
    chances, is_link = np.hstack([hidden_pairs(seed, missing) for seed in range(3)])
    assert chances.sum() == pytest.approx(is_link.sum(), rel=0.1)
    for low, high in (0.05, 0.3), (0.3, 0.55), (0.55, 0.8), (0.8, 1):
        is_in = (low < chances) & (chances <= high)
        assert is_link[is_in].mean() == pytest.approx(chances[is_in].mean(), abs=0.06)


def test_the_share_that_is_missing_changes_probabilities_but_not_the_order():
    G, groups = overlapping_groups(1)
    none, many = (lc.predict_links(G, groups, missing=share) for share in (0, 0.4))
    assert [triple[:2] for triple in none] == [triple[:2] for triple in many]
    assert all(low[2] < high[2] for low, high in zip(none, many))
    with pytest.raises(ValueError, match="missing must be at most"):
        lc.predict_links(G, groups, missing=1)


def test_drawn_pairs_stand_for_all_unlinked_ones():
    G = nx.karate_club_graph()
    cover = algebra.indicator(np.arange(34) % 3, 3)
    unlinked = _UnlinkedPairs(as_links(G, None), cover)
    firsts, seconds, stands_for = unlinked.draw(1_000_000, np.random.default_rng(1))
    counts = np.zeros((34, 34))
    counts[firsts, seconds] = stands_for
    expected = nx.to_numpy_array(nx.complement(G))
    assert counts + counts.T == pytest.approx(expected, rel=0.2)

import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import mannwhitneyu

import nx_linkcomm as lc
from tests.helpers import ALL_CLASSES, covers, graphs
from tests.inference.literal import GROUPS, Literal, fitted_chain, planted
from tests.overlap.planted import overlapping_groups

JUDGES = [lc.description_length, lc.community_significance, lc.predict_links]


@pytest.mark.parametrize("kind", ["plain", "weighted"])
def test_the_length_is_the_literal_score_in_bits(kind):
    G = planted(kind)
    expected = -Literal(fitted_chain(G)).total() / np.log(2)
    assert lc.description_length(G, GROUPS) == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_the_truth_is_shortest(kind):
    G, groups = overlapping_groups(1, kind)
    rivals = [
        nx.community.louvain_communities(G, seed=1),
        lc.slpa_communities(G, seed=1),
        groups[1:],
        [*groups, set(range(0, len(G), 17))],
        [*groups, groups[0]],
        [groups[0] | groups[1], *groups[2:]],
        [set(G)],
    ]
    assert lc.description_length(G, groups) < min(lc.description_length(G, c) for c in rivals)


@pytest.mark.parametrize(("count", "density"), [(30, 0.2), (300, 0.012), (100, 0.4)])
def test_nothing_beats_chance_in_a_random_graph(count, density):
    G = nx.gnp_random_graph(count, density, seed=1)
    none = lc.description_length(G, [])
    assert lc.description_length(G, nx.connected_components(G)) == pytest.approx(none, rel=0.01)
    for rival in (nx.community.louvain_communities(G, seed=1), [set(G), {1, 2, 3}], [{1, 2, 3}]):
        assert lc.description_length(G, rival) > none


def test_separate_groups_are_shorter_apart_than_together():
    G = nx.caveman_graph(3, 35)
    assert lc.description_length(G, nx.connected_components(G)) < lc.description_length(G, [set(G)])


@given(graphs(ALL_CLASSES, loops=True), st.data())
def test_left_out_nodes_stand_alone_and_order_does_not_matter(G, data):
    cover = data.draw(covers(G))[1:]
    alone = [{node} for node in set(G).difference(*cover)]
    assert lc.description_length(G, cover) == pytest.approx(
        lc.description_length(G, alone + cover[::-1]), rel=1e-4, abs=1e-3
    )


def test_significance_is_near_the_difference_of_two_lengths():
    G, groups = overlapping_groups(2)
    cover = [*groups, set(range(0, len(G), 17))]
    saved, length = lc.community_significance(G, cover), lc.description_length(G, cover)
    assert min(saved[:-1]) > 0 > saved[-1]
    for place in (0, 10):
        without = lc.description_length(G, cover[:place] + cover[place + 1 :])
        assert saved[place] == pytest.approx(without - length, rel=0.3)


def test_what_a_method_finds_in_a_shuffled_network_saves_nothing():
    G = nx.Graph(nx.powerlaw_cluster_graph(300, 3, 0.5, seed=1).edges)
    nx.double_edge_swap(G, 5 * len(G.edges), max_tries=10**6, seed=1)
    found = [group for group in lc.cluster_one_communities(G) if len(group) > 1]
    assert len(found) > 20
    assert np.mean(np.array(lc.community_significance(G, found)) > 0) < 0.05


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


@pytest.mark.parametrize("judge", JUDGES)
def test_an_unknown_node_is_named(judge):
    with pytest.raises(ValueError, match="'stranger' is not in the graph"):
        judge(nx.path_graph(4), [{0, 1, "stranger"}])


def test_bad_pairs_are_refused():
    with pytest.raises(ValueError, match="9 is not in the graph"):
        lc.predict_links(nx.path_graph(4), [], [(0, 9)])
    with pytest.raises(ValueError, match="ebunch"):
        lc.predict_links(nx.path_graph(4), [], [0, 1])


@pytest.mark.parametrize("seed", range(12))
def test_large_pieces_of_a_random_graph_save_nothing(seed):
    G = nx.gnm_random_graph(200, 800, seed=seed)
    # NetworkX's own Louvain gives other pieces in each version.
    pieces = nx.community.louvain_communities(G, seed=1, backend="linkcomm")
    for cover in (pieces, [range(100), range(100, 200)], [G]):
        assert max(lc.community_significance(G, cover)) <= 0


def test_a_tree_is_sent_to_cut_tree():
    G = nx.ring_of_cliques(4, 5)
    with pytest.raises(TypeError, match="cut_tree"):
        lc.description_length(G, lc.community_tree(G, seed=1))

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_linkcomm as lc
from tests.helpers import ALL_CLASSES, covers, graphs
from tests.inference.literal import GROUPS, Literal, fitted_chain, planted
from tests.overlap.planted import overlapping_groups

JUDGES = [lc.description_length, lc.community_significance, lc.membership_significance]
JUDGES += [lc.overlap_significance, lc.community_stability, lc.predict_links]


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
def test_a_node_alone_is_left_out_and_order_does_not_matter(G, data):
    cover = data.draw(covers(G))[1:]
    alone = [{node} for node in set(G).difference(*cover)]
    assert lc.description_length(G, cover) == pytest.approx(
        lc.description_length(G, alone + cover[::-1]), rel=1e-4, abs=1e-3
    )


def test_left_out_nodes_are_literally_explained_by_chance_and_cost_nothing():
    G, groups = planted("plain"), GROUPS[:2]
    dense = Literal(fitted_chain(G, groups))
    expected = dense.evidence()
    assert dense.pair_rates()[26:].sum() == 0
    dense.activity, dense.degrees, dense.sizes, dense.member = (
        each[:26] for each in (dense.activity, dense.degrees, dense.sizes, dense.member)
    )
    expected += dense.cover()
    assert lc.description_length(G, groups) == pytest.approx(-expected / np.log(2), abs=0.1)


def test_significance_is_near_the_difference_of_two_lengths():
    G, groups = overlapping_groups(2)
    cover = [*groups, set(range(0, len(G), 17))]
    saved, length = lc.community_significance(G, cover), lc.description_length(G, cover)
    assert min(saved[:-1]) > 0 > saved[-1]
    for place in (0, 10):
        without = lc.description_length(G, cover[:place] + cover[place + 1 :])
        assert saved[place] == pytest.approx(without - length, rel=0.3)


@pytest.mark.parametrize("judge", JUDGES)
def test_an_unknown_node_is_named(judge):
    with pytest.raises(ValueError, match="'stranger' is not in the graph"):
        judge(nx.path_graph(4), [{0, 1, "stranger"}])


@pytest.mark.parametrize("judge", JUDGES)
def test_a_tree_is_sent_to_cut_tree(judge):
    G = nx.ring_of_cliques(4, 5)
    with pytest.raises(TypeError, match="cut_tree"):
        judge(G, lc.community_tree(G, seed=1))

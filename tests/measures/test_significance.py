import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nx_linkcomm as lc
from nx_linkcomm.inference.judging import significance
from tests.helpers import ALL_CLASSES, covers, graphs
from tests.inference.literal import GROUPS, KINDS, planted
from tests.overlap.planted import (
    cliques,
    graph_of_groups,
    overlapping_groups,
    ring_of_groups,
    two_levels,
)

each_kind = pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "known"])


def blocks(count, size):
    return [set(range(first, first + size)) for first in range(0, count * size, size)]


def differences(G, cover, **options):
    length = lc.description_length(G, cover, **options)
    rests = (cover[:place] + cover[place + 1 :] for place in range(len(cover)))
    return [lc.description_length(G, rest, **options) - length for rest in rests]


def check_differences(G, cover, bits, **options):
    """A saving that noise could have too may count as 0."""
    saved = lc.community_significance(G, cover, **options)
    for own, exact, group in zip(saved, differences(G, cover, **options), cover, strict=True):
        is_luck = own == 0 and 0 < exact < 1.25 * np.log2(np.e) * len(group)
        assert is_luck or own == pytest.approx(exact, rel=0.25, abs=bits)


def with_random_members(groups, node_count, count, seed):
    rng, cover = random.Random(seed), [set(group) for group in groups]
    drawn = {(rng.randrange(len(cover)), rng.randrange(node_count)) for _ in range(count)}
    added = [(place, node) for place, node in sorted(drawn) if node not in cover[place]]
    for place, node in added:
        cover[place].add(node)
    return cover, added


# Communities.


@given(graphs(ALL_CLASSES, loops=True), st.data())
def test_a_saving_is_the_difference_of_two_lengths_on_any_small_graph(G, data):
    check_differences(G, data.draw(covers(G)), 0.01)


@settings(max_examples=15)
@given(st.integers(0, 2**32), st.integers(2, 24), st.sampled_from([0.3, 0.6, 1]), st.booleans())
def test_a_saving_is_the_difference_of_two_lengths_for_any_groups(seed, count, density, is_partial):
    rng = np.random.default_rng(seed)
    groups = [set(rng.choice(200, size, False).tolist()) for size in rng.integers(8, 70, count)]
    G = graph_of_groups(groups, density, rng, noise=0.03)
    cover = [*groups[is_partial * count // 2 :], set(rng.choice(len(G), 10).tolist())]
    check_differences(G, cover, 10)


@each_kind
def test_estimates_are_near_the_differences_with_each_kind_of_evidence(kind, monkeypatch):
    monkeypatch.setattr(significance, "REFITS", (0, 0))
    G = planted(kind)
    check_differences(G, list(GROUPS), 12, **G.graph["options"])


def test_estimates_are_near_the_differences_for_groups_within_groups(monkeypatch):
    monkeypatch.setattr(significance, "REFITS", (0, 0))
    G, fine, coarse = two_levels(1)
    check_differences(G, fine + coarse, 0)


def test_estimates_know_that_chance_would_learn_to_make_heavy_links(monkeypatch):
    monkeypatch.setattr(significance, "REFITS", (0, 0))
    groups, rng = blocks(20, 15), np.random.default_rng(1)
    G = graph_of_groups(groups, 0.6, rng, noise=0.005)
    for u, v, data in G.edges(data=True):
        data["weight"] = rng.random() + (u // 15 == v // 15)
    assert lc.community_significance(G, groups) == pytest.approx(differences(G, groups), rel=0.15)


def test_the_cliques_of_a_barbell_save_most():
    G, halves = nx.barbell_graph(20, 0), blocks(2, 20)
    assert lc.community_significance(G, halves) == pytest.approx(differences(G, halves))
    assert min(lc.community_significance(G, halves)) > 200


def test_one_group_is_judged_alone():
    G = nx.compose(nx.gnm_random_graph(300, 900, seed=1), nx.complete_graph(12))
    assert lc.community_significance(G, [range(12)])[0] > 50
    assert lc.community_significance(G, [range(100, 112)])[0] < 0


def test_one_group_is_judged_in_a_graph_whose_parameters_come_from_a_sample():
    G = nx.compose(nx.gnm_random_graph(30_000, 90_000, seed=1), nx.complete_graph(6))
    assert lc.community_significance(G, [range(6)])[0] > 30


def test_components_do_not_affect_each_other():
    noise, (real, groups) = nx.gnp_random_graph(200, 0.05, seed=1), overlapping_groups(1)
    G, halves = nx.disjoint_union(noise, real), blocks(2, 100)
    cover = halves + [{node + 200 for node in group} for group in groups]
    alone = lc.community_significance(noise, halves) + lc.community_significance(real, groups)
    assert lc.community_significance(G, cover) == pytest.approx(alone, abs=0.01)
    assert max(alone[:2]) < 0 < min(alone[2:])
    together = lc.membership_significance(G, cover)[0]
    assert together == pytest.approx(lc.membership_significance(noise, halves)[0], abs=0.01)


def test_a_community_that_spans_components_is_judged_in_each():
    G = nx.disjoint_union(*[nx.gnp_random_graph(200, 0.05, seed=seed) for seed in (1, 2)])
    G.add_edges_from(cliques(range(200, 212)).edges)
    cover = [set(range(200)), {0, 300}, {*range(200, 212), 7}]
    saved = lc.community_significance(G, cover[:2])
    assert saved == pytest.approx([0, -np.log2(400)])
    check_differences(G, cover, 0.01)
    assert lc.description_length(G, [G]) == pytest.approx(lc.description_length(G, []) - saved[1])


@pytest.mark.parametrize("seed", range(3))
def test_a_real_group_does_not_vouch_for_pieces_of_noise(seed):
    G = nx.gnm_random_graph(600, 2100, seed=seed)
    pieces = nx.community.louvain_communities(G, seed=1, backend="linkcomm")
    G.add_edges_from([(0, 600), *cliques(range(600, 640)).edges])
    *of_noise, of_clique = lc.community_significance(G, [*pieces, range(600, 640)])
    assert max(of_noise) <= 0 < of_clique


def test_junk_lengthens_the_description_when_weights_are_sharp():
    groups, rng = ring_of_groups(40, 20, 4), np.random.default_rng(1)
    G = graph_of_groups(groups, 0.5, rng, noise=0.004)
    for u, v, data in G.edges(data=True):
        data["weight"] = 2 + rng.random() if any({u, v} <= group for group in groups) else 1
    length = lc.description_length(G, groups)
    for junk in rng.choice(len(G), (10, 8), replace=False).tolist():
        exact = length - lc.description_length(G, [*groups, junk])
        assert lc.community_significance(G, [*groups, junk])[-1] == pytest.approx(exact, rel=0.1)
        assert exact < -50


@each_kind
def test_no_community_or_one_is_judged_with_each_kind_of_evidence(kind):
    G = planted(kind)
    options = G.graph["options"]
    check_differences(G, [GROUPS[3]], 0.01, **options)
    assert differences(G, [GROUPS[3]], **options)[0] > 0
    assert lc.overlap_significance(G, [], **options) == 0
    assert len(lc.predict_links(G, [], top=3, **options)) == 3


def test_what_explains_nothing_saves_nothing():
    G = nx.gnp_random_graph(40, 0.3, seed=1)
    G.add_node("alone")
    cover = [range(40), {3}, set(), {"alone"}]
    assert lc.community_significance(G, cover) == [0, 0, 0, 0]
    assert lc.membership_significance(G, cover) == [dict.fromkeys(group, 0) for group in cover]
    assert lc.overlap_significance(G, cover) == pytest.approx(0, abs=1e-6)


def test_what_a_method_finds_in_a_shuffled_network_saves_nothing():
    G = nx.Graph(nx.powerlaw_cluster_graph(300, 3, 0.5, seed=1).edges)
    nx.double_edge_swap(G, 5 * len(G.edges), max_tries=10**6, seed=1)
    found = [group for group in lc.cluster_one_communities(G) if len(group) > 1]
    assert len(found) > 20
    assert np.mean(np.array(lc.community_significance(G, found)) > 0) < 0.05


@pytest.mark.parametrize("seed", range(12))
def test_large_pieces_of_a_random_graph_save_nothing(seed):
    G = nx.gnm_random_graph(200, 800, seed=seed)
    # NetworkX's own Louvain gives other pieces in each version.
    pieces = nx.community.louvain_communities(G, seed=1, backend="linkcomm")
    best_halves = nx.community.kernighan_lin_bisection(G, seed=1)
    for cover in (pieces, pieces[:1], best_halves, blocks(2, 100), [G]):
        assert max(lc.community_significance(G, cover)) <= 0


def test_a_hub_in_every_community_is_judged():
    groups = [group | {-1} for group in blocks(300, 5)]
    G = cliques(*groups)
    saved = lc.community_significance(G, groups)
    exact = lc.description_length(G, groups[1:]) - lc.description_length(G, groups)
    assert saved == pytest.approx([exact] * 300, rel=0.25)


# Memberships.


@each_kind
def test_a_membership_saves_the_difference_of_two_lengths(kind):
    G = planted(kind)
    cover, options = with_random_members(GROUPS, len(G), 3, seed=1)[0], G.graph["options"]
    saved, length = (
        judge(G, cover, **options) for judge in (lc.membership_significance, lc.description_length)
    )
    assert list(map(set, saved)) == cover
    errors = [
        abs(lc.description_length(G, rest, **options) - length - bits) / max(abs(bits), 10)
        for place, group in enumerate(saved)
        for node, bits in group.items()
        for rest in [[*cover[:place], cover[place] - {node}, *cover[place + 1 :]]]
    ]
    # With weights, each length also jumps by a few bits for each level of weight that it keeps.
    slack = 2 if kind in ("weighted", "directed relations") else 1
    assert np.median(errors) < 0.1 * slack
    assert np.quantile(errors, 0.9) < 0.35 * slack


def test_either_member_of_a_pair_saves_what_the_pair_does():
    G, cover = nx.ring_of_cliques(30, 5), [*blocks(30, 5), {1, 5}]
    assert lc.membership_significance(G, cover)[-1] == pytest.approx(
        dict.fromkeys({1, 5}, differences(G, cover)[-1]), abs=2
    )


@pytest.mark.parametrize("seed", range(3))
def test_true_memberships_save_bits_and_random_ones_do_not(seed):
    G, groups = overlapping_groups(seed)
    cover, added = with_random_members(groups, len(G), 30, seed)
    saved = lc.membership_significance(G, cover)
    assert np.mean([saved[at][v] > 0 for at, group in enumerate(groups) for v in group]) > 0.95
    assert np.mean([saved[at][v] > 0 for at, v in added]) < 0.1


# Overlap.


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("seed", range(3))
def test_planted_overlap_saves_bits_but_no_more_than_against_a_known_partition(seed, kind):
    G, groups = overlapping_groups(seed, kind)
    against_blocks = lc.description_length(G, blocks(10, 20)) - lc.description_length(G, groups)
    assert 100 < lc.overlap_significance(G, groups) <= against_blocks


@pytest.mark.parametrize("seed", range(3))
def test_overlap_on_a_disjoint_block_model_saves_nothing(seed):
    G, groups = nx.planted_partition_graph(6, 40, 0.3, 0.02, seed=seed), blocks(6, 40)
    rivals = [with_random_members(groups, 240, count, seed)[0] for count in (2, 10, 60)]
    for cover in (groups, *rivals, lc.specdiv_communities(G, seed=1)):
        assert lc.overlap_significance(G, cover) <= 0


def test_the_search_merges_and_splits_to_find_the_rival():
    G, groups = nx.planted_partition_graph(6, 40, 0.3, 0.02, seed=1), blocks(6, 40)
    poor = [groups[0] | groups[1], set(range(80, 105)), set(range(95, 120)), *groups[3:]]
    against_truth = lc.description_length(G, groups) - lc.description_length(G, poor)
    assert lc.overlap_significance(G, poor) == pytest.approx(against_truth, abs=5)


def test_the_overlap_of_two_groups_is_judged_without_the_others():
    G, groups = overlapping_groups(1)
    assert lc.overlap_significance(G, groups[:2]) > 0


@each_kind
def test_overlap_is_judged_with_each_kind_of_evidence(kind):
    G = planted(kind)
    spoilt = with_random_members(GROUPS, len(G), 40, seed=1)[0]
    true, false = (lc.overlap_significance(G, c, **G.graph["options"]) for c in (GROUPS, spoilt))
    assert false < min(true, 0)


@given(graphs(ALL_CLASSES, loops=True), st.data())
def test_any_cover_gets_finite_bits(G, data):
    cover = data.draw(covers(G))[1:]
    saved = lc.membership_significance(G, cover)
    assert list(map(set, saved)) == cover
    assert np.isfinite([bits for group in saved for bits in group.values()]).all()
    against_none = lc.description_length(G, []) - lc.description_length(G, cover)
    assert -np.inf < lc.overlap_significance(G, cover) <= against_none + 1e-6

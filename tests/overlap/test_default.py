import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nx_linkcomm as lc
from tests.helpers import as_sets
from tests.overlap.planted import cliques, graph_of_groups, overlapping_groups


def planted(mu=0.25, **options):
    G = lc.overlapping_lfr_graph(
        1200, 2, 1, mu, min_community=15, max_community=60, seed=5, **options
    )
    return G, G.graph["communities"]


def test_finds_planted_overlap():
    G, truth = planted(overlapping_nodes=200)
    found = lc.overlapping_communities(G, seed=1)
    assert lc.overlapping_nmi(found, truth) > 0.88
    assert lc.overlapping_node_scores(found, truth).f_score > 0.7


@pytest.mark.parametrize("options", [{}, {"mu": 0.1, "average_degree": 4, "max_degree": 12}])
def test_invents_next_to_no_overlap(options):
    G, truth = planted(**options)
    found = lc.overlapping_communities(G, seed=1)
    assert lc.overlap_summary(G, found)["overlapping_fraction"] < 0.015
    assert len(found) == pytest.approx(len(truth), rel=0.15)


def test_finds_the_scale_by_itself():
    assert len(lc.overlapping_communities(nx.ring_of_cliques(60, 5), seed=1)) == 60
    two = nx.planted_partition_graph(2, 300, 0.04, 0.003, seed=1)
    assert (
        lc.overlapping_nmi(lc.overlapping_communities(two, seed=1), two.graph["partition"]) > 0.95
    )
    assert len(lc.overlapping_communities(nx.gnp_random_graph(200, 0.06, seed=1), seed=1)) == 1


def test_a_dense_random_graph_is_one_community():
    for seed in range(10):
        G = nx.gnp_random_graph(120, 0.3, seed=seed)
        assert len(lc.overlapping_communities(G, seed=seed)) == 1


def test_weights_alone_can_show_the_communities():
    G = nx.gnp_random_graph(120, 0.3, seed=1)
    for u, v, data in G.edges(data=True):
        data["weight"] = 10 if u // 30 == v // 30 else 1
    assert as_sets(lc.overlapping_communities(G, seed=1)) == as_sets(
        np.arange(120).reshape(4, 30).tolist()
    )
    assert len(lc.overlapping_communities(G, weight=None, seed=1)) == 1


@pytest.mark.parametrize(("count", "size", "inside"), [(100, 25, 10), (20, 10, 5), (60, 15, 4)])
def test_blocks_of_a_full_similarity_matrix(count, size, inside):
    block_of = np.arange(count) // size
    G = lc.Graph.from_scipy(np.where(block_of[:, None] == block_of, inside, 1))
    for seed in range(3):
        found = lc.overlapping_communities(G, seed=seed)
        assert as_sets(found) == as_sets(np.arange(count).reshape(-1, size).tolist())


CLIQUES = {
    "three shared": [range(8), range(5, 13)],
    "four of ten shared": [range(10), range(6, 16)],
    "ten of forty shared": [range(40), range(30, 70)],
    "15 and 5": [range(15), range(14, 19)],
    "30 and 10": [range(30), range(29, 39)],
    "50 and 8": [range(50), range(49, 57)],
    "triangles and pairs": [[0, 1, 2], [0, 3, 4], [0, 5, 6], [7, 8], [9, 10], [11, 12]],
    "round a core": [[*range(10), *range(10 + 20 * i, 30 + 20 * i)] for i in range(4)],
    "chain": [range(3 * i, 3 * i + 4) for i in range(8)],
    "hub of 20": [[0, *range(1 + 5 * i, 6 + 5 * i)] for i in range(20)],
    "hub of 60": [[0, *range(1 + 5 * i, 6 + 5 * i)] for i in range(60)],
}


@pytest.mark.parametrize("groups", CLIQUES.values(), ids=CLIQUES)
def test_cliques_that_share_nodes(groups):
    G = cliques(*groups)
    for seed in range(3):
        assert as_sets(lc.overlapping_communities(G, seed=seed)) == as_sets(groups)


def test_a_node_stays_in_its_group_of_light_links():
    groups = [range(8), range(7, 15)]
    G = cliques(*groups)
    nx.set_edge_attributes(G, {edge: 5 if max(edge) < 8 else 1 for edge in G.edges}, "weight")
    for seed in range(3):
        assert as_sets(lc.overlapping_communities(G, seed=seed)) == as_sets(groups)


@pytest.mark.parametrize("weight", ["weight", None])
def test_a_hub_belongs_wherever_it_is_tied_as_the_members_are(weight):
    G = nx.les_miserables_graph()
    for seed in range(3):
        found = lc.overlapping_communities(G, weight=weight, seed=seed)
        assert sum("Valjean" in group for group in found) >= 2
        assert any({"Valjean", "Judge", "Champmathieu"} <= group for group in found)


@st.composite
def groups_of_mixed_sizes(draw, smallest):
    """Each shares, with an earlier one, up to a quarter of the smaller of the two."""
    groups, count = [], 0
    for size in draw(st.lists(st.integers(smallest, 35), min_size=2, max_size=6)):
        host = draw(st.permutations(draw(st.sampled_from(groups)))) if groups else []
        shared = host[: draw(st.integers(0, min(size, len(host)) // 4))]
        groups.append([*shared, *range(count, count + size - len(shared))])
        count += size - len(shared)
    return groups


@settings(max_examples=settings().max_examples // 2)
@given(groups_of_mixed_sizes(smallest=5), st.integers(0, 1000))
def test_planted_cliques_are_found_exactly(groups, seed):
    assert as_sets(lc.overlapping_communities(cliques(*groups), seed=seed)) == as_sets(groups)


@settings(max_examples=settings().max_examples // 2)
@given(groups_of_mixed_sizes(smallest=12), st.integers(0, 1000))
def test_planted_dense_groups_are_found(groups, seed):
    rng = np.random.default_rng(seed)
    G = graph_of_groups(groups, rng.uniform(0.7, 1, len(groups)), rng)
    assert lc.cover_f1(lc.overlapping_communities(G, seed=seed), groups) > 0.9


def test_a_group_with_one_neighbor_is_not_taken_for_a_part_of_it():
    groups = [range(20 * i, 20 * i + 24) for i in range(10)]
    for seed in range(3):
        G = graph_of_groups(groups, 0.6, np.random.default_rng(seed))
        assert len(lc.overlapping_communities(G, seed=seed)) == len(groups)


def test_resolution_multiplies_the_number_of_communities():
    G, _ = planted(overlapping_nodes=100)
    natural = lc.overlapping_communities(G, seed=1)
    assert lc.overlapping_communities(G, resolution=1, seed=1) == natural
    for resolution in (0.3, 3):
        found = lc.overlapping_communities(G, resolution=resolution, seed=1)
        assert len(found) == pytest.approx(resolution * len(natural), rel=0.2)
        assert set().union(*found) == set(G)


def test_a_split_can_make_new_overlap():
    G, _ = overlapping_groups(1)
    natural, fine = (lc.overlapping_communities(G, resolution=r, seed=1) for r in (1, 2))
    assert sum(map(len, fine)) > sum(map(len, natural))


def test_probabilities_tell_right_memberships_from_wrong():
    G, truth = planted(mu=0.35, average_degree=7, overlapping_nodes=300)
    memberships = lc.overlapping_memberships(G, seed=1)
    assert [set(community) for community in memberships] == lc.overlapping_communities(G, seed=1)
    sure, unsure = [], []
    for community in memberships:
        match = max(truth, key=lambda known, found=community: len(known & found.keys()))
        for node, probability in community.items():
            assert 0 < probability <= 1
            (sure if probability > 0.9 else unsure).append(node in match)
    assert np.mean(sure) > 0.9
    assert np.mean(unsure) < 0.75


@pytest.mark.parametrize(("count", "size"), [(20, 5), (25, 12)])
def test_many_groups_in_a_noisy_similarity_matrix(count, size):
    block_of = np.arange(count * size) // size
    noise = np.triu(np.random.default_rng(1).uniform(0, 0.3, (len(block_of),) * 2), 1)
    G = lc.Graph.from_scipy(noise + noise.T + 0.7 * (block_of[:, None] == block_of))
    expected = np.arange(count * size).reshape(count, size).tolist()
    assert as_sets(lc.overlapping_communities(G, seed=1)) == as_sets(expected)


def test_modules_of_a_correlation_matrix():
    rng = np.random.default_rng(2)
    series = np.repeat(rng.normal(size=(8, 200)), 15, 0) + 0.5 * rng.normal(size=(120, 200))
    G = nx.from_numpy_array(np.abs(np.corrcoef(series)))
    expected = np.arange(120).reshape(8, 15).tolist()
    assert as_sets(lc.overlapping_communities(G, seed=1)) == as_sets(expected)


@pytest.mark.parametrize(
    "other", [nx.ring_of_cliques(200, 6), nx.gnp_random_graph(300, 0.1, seed=1)]
)
def test_a_component_is_divided_as_if_it_were_alone(other):
    G = nx.les_miserables_graph()
    beside = [c for c in lc.overlapping_communities(nx.union(G, other), seed=1) if c <= set(G)]
    assert lc.cover_f1(lc.overlapping_communities(G, seed=1), beside) > 0.8


@pytest.mark.parametrize("start", [[range(48)], [range(i, 48, 4) for i in range(4)], [range(24)]])
def test_a_poor_start_is_no_worse_than_none(start):
    found = lc.overlapping_communities(nx.ring_of_cliques(8, 6), initial=start, seed=1)
    assert as_sets(found) == as_sets(np.arange(48).reshape(8, 6).tolist())


def test_a_bridge_is_no_community():
    for seed in range(25):
        assert len(lc.overlapping_communities(nx.barbell_graph(4, 0), seed=seed)) == 2

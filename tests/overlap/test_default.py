import itertools
import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_linkcomm as lc
from nx_linkcomm.core import algebra
from nx_linkcomm.core.links import as_links
from nx_linkcomm.engines.inference import model
from nx_linkcomm.engines.inference.merge_gains import merge_gains
from tests.helpers import as_sets, graphs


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


@pytest.mark.parametrize(
    "cliques",
    [
        [range(8), range(5, 13)],
        [range(15), range(14, 19)],
        [range(30), range(29, 39)],
        [[0, 1, 2], [0, 3, 4], [0, 5, 6], [7, 8], [9, 10], [11, 12]],
    ],
)
def test_cliques_that_share_nodes(cliques):
    G = nx.compose_all(map(nx.complete_graph, cliques))
    for seed in range(3):
        assert as_sets(lc.overlapping_communities(G, seed=seed)) == as_sets(cliques)


def test_resolution_multiplies_the_number_of_communities():
    G, _ = planted(overlapping_nodes=100)
    natural = lc.overlapping_communities(G, seed=1)
    assert lc.overlapping_communities(G, resolution=1, seed=1) == natural
    for resolution in (0.3, 3):
        found = lc.overlapping_communities(G, resolution=resolution, seed=1)
        assert len(found) == pytest.approx(resolution * len(natural), rel=0.2)
        small, large = (found, natural) if resolution > 1 else (natural, found)
        assert all(any(part <= whole for whole in large) for part in small)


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


def volumes(G, of):
    """Each community's volume, less the mean share of one member."""
    shares = {
        c: [G.degree(v) / len(of[v]) for v in G if c in of[v]] for c in set().union(*of.values())
    }
    return {c: sum(own) * (1 - 1 / max(len(own), 2)) for c, own in shares.items()}


def literal_log_posterior(G, of, volume, mixing, size_prior, all_members):
    """The score of docs/model.md, on a graph without weights or triangles' costs."""
    labels = set().union(*of.values())
    total = 0
    for u, v in G.edges:
        rate = 0
        for c in of[u] & of[v]:
            reach = 1 / (len(of[u]) * len(of[v]) * volume[c])
            chance = min((1 - mixing) * G.degree(u) * G.degree(v) * reach, 1)
            rate += 2 * G.size() * reach * (1 + 1.5 * chance**2)
        total += math.log(mixing + (1 - mixing) * rate)
    for own in of.values():
        total += size_prior[len(own)] + math.lgamma(len(own) + 1) - len(own) * math.log(all_members)
    return total + sum(math.lgamma(1 + sum(c in own for own in of.values())) for c in labels)


def gains_and_expected(G, of, pairs):
    links, nodes = as_links(G, None), np.zeros(len(G), model.NODE)
    for record, node in zip(nodes, G):
        record["size"] = record["known"] = len(of[node])
        record["strength"], record["communities"][: len(of[node])] = (
            G.degree(node),
            sorted(of[node]),
        )
    observed = model.Observed(algebra.to_rows(links.adjacency()), 2.0 * G.size(), np.zeros(len(G)))
    parameters = model.Parameters(0.2, -np.arange(13.0))
    scoring = (*parameters, int(nodes["size"].sum()))
    firsts, seconds = np.array(pairs, np.int32).reshape(-1, 2).T.copy()
    gains = merge_gains(observed, parameters, nodes, 6, firsts, seconds, 1.0)
    for (a, b), gain in zip(pairs, gains):
        merged = {node: {a if c == b else c for c in own} for node, own in of.items()}
        before = volumes(G, of)
        after = before | {a: volumes(G, merged)[a]}  # Other communities' volumes are held fixed.
        expected = literal_log_posterior(G, merged, after, *scoring)
        yield gain, expected - literal_log_posterior(G, of, before, *scoring)


@given(graphs(weights=None, min_edges=6), st.data())
def test_a_merges_gain_is_the_change_in_the_models_score(G, data):
    G.remove_nodes_from(list(nx.isolates(G)))
    of = {node: data.draw(st.sets(st.integers(0, 3), min_size=1, max_size=3)) for node in G}
    pairs = list(itertools.combinations(set().union(*of.values()), 2))
    for gain, expected in gains_and_expected(G, of, pairs):
        assert gain == pytest.approx(expected, abs=2e-3)


def test_gains_of_joining_a_giant_are_close_to_the_exact_ones():
    G = nx.planted_partition_graph(1, 400, 0.05, 0, seed=1)
    small = {label: [400 + 4 * label + k for k in range(4)] for label in range(1, 6)}
    for label, members in small.items():
        G.add_edges_from(itertools.combinations(members, 2))
        G.add_edges_from((node, 10 * k + label) for node in members for k in range(label))
    of = {node: {0} for node in G} | {v: {label} for label in small for v in small[label]}
    of[1] = {0, 1}
    for label, (gain, expected) in zip(small, gains_and_expected(G, of, [(0, c) for c in small])):
        assert gain == pytest.approx(expected, abs=0.1 * label)

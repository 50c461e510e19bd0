"""SpecDiv and link Leiden."""

import networkx as nx
import pytest
from hypothesis import given

import nx_linkcomm as lc
from tests.helpers import WEIGHTINGS, graphs, karate, literal_line_graph


def best_single_move(L, partition):
    """Return the most that moving one item to a neighbour's community adds to modularity."""
    before, best = nx.community.modularity(L, partition), 0
    for item in L:
        for target in (group for group in partition if item not in group and group & set(L[item])):
            moved = [group | {item} if group is target else group - {item} for group in partition]
            best = max(best, nx.community.modularity(L, moved) - before)
    return best


@pytest.mark.parametrize("weighting", WEIGHTINGS)
@given(G=graphs(min_edges=6))
def test_specdiv_ends_in_a_local_optimum(weighting, G):
    L = literal_line_graph(G, weighting)
    if L.number_of_edges():
        partition = lc.specdiv_link_partition(G, weighting=weighting, min_size=2, seed=1)
        assert best_single_move(L, partition) < 1e-9


@given(G=graphs(min_edges=1))
def test_specdiv_on_the_graph_itself_ends_in_a_local_optimum(G):
    assert (
        best_single_move(G, lc.specdiv_communities(G, line_graph=False, min_size=2, seed=1)) < 1e-9
    )


@pytest.mark.parametrize("seed", range(10))
def test_published_values(seed):
    # The best of 100 runs of igraph's Leiden is 0.5457 and 0.5952, its leading eigenvector
    # 0.5353 and 0.5660.
    for G, leiden, specdiv in ((karate(), 0.5457, 0.54), (nx.les_miserables_graph(), 0.5952, 0.57)):
        for method, floor in (
            (lc.leiden_link_partition, leiden - 0.003),
            (lc.specdiv_link_partition, specdiv),
        ):
            assert (
                lc.line_graph_modularity(G, method(G, weight=None, seed=seed), weight=None) >= floor
            )
    nodes = lc.specdiv_communities(karate(), line_graph=False, seed=seed)
    assert nx.community.modularity(karate(), nodes) > 0.3935  # Newman's leading eigenvector.


@pytest.mark.parametrize(
    ("name", "specdiv", "leiden"), [("football", 0.645, 0.6577), ("pgp", 0.82, 0.855)]
)
def test_values_on_real_networks(network, name, specdiv, leiden):
    G = network(f"real/{name}")
    assert lc.line_graph_modularity(G, lc.specdiv_link_partition(G, seed=1)) >= specdiv
    assert lc.line_graph_modularity(G, lc.leiden_link_partition(G, seed=1)) >= leiden - 0.003


def test_specdiv_limits():
    G = nx.ring_of_cliques(8, 5)
    assert len(lc.specdiv_link_partition(G, seed=1)) == 8
    assert len(lc.specdiv_link_partition(G, max_labels=3, seed=1)) == 3
    assert len(lc.specdiv_link_partition(G, min_size=G.number_of_edges(), seed=1)) == 1


@pytest.mark.parametrize("weighting", WEIGHTINGS)
@given(G=graphs())
def test_leiden_communities_are_connected(weighting, G):
    for links in lc.leiden_link_partition(G, weighting=weighting, seed=1):
        assert nx.is_connected(nx.Graph(links))


@pytest.mark.parametrize("method", [lc.leiden_link_partition, lc.specdiv_link_partition])
def test_resolution(method):
    counts = [len(method(karate(), resolution=resolution, seed=1)) for resolution in (0, 1, 4)]
    assert 1 == counts[0] < counts[1] < counts[2]


@pytest.fixture(scope="module", params=[nx.Graph, nx.DiGraph])
def large(request):
    """It has enough links for SpecDiv to begin with their groups."""
    G = lc.overlapping_lfr_graph(1500, 2, 1, 0.3, overlapping_nodes=150, seed=1)
    assert G.size() > 5000
    return request.param([(u, v) if (u + v) % 2 else (v, u) for u, v in G.edges])


@pytest.mark.parametrize("resolution", [1, 8])
def test_specdiv_loses_nothing_by_beginning_with_groups(large, resolution, monkeypatch):
    def modularity():
        found = lc.specdiv_link_partition(large, resolution=resolution, seed=1)
        return lc.line_graph_modularity(large, found, resolution=resolution)

    with_groups = modularity()
    monkeypatch.setattr("nx_linkcomm.links.specdiv._FEW_LINKS", 10**9)
    assert with_groups > modularity() - 0.003


def test_specdiv_counts_links_for_its_limits_though_it_splits_groups(large):
    G = large.to_undirected()
    assert len(lc.specdiv_link_partition(G, max_labels=5, seed=1)) == 5
    assert len(lc.specdiv_link_partition(G, min_size=G.size(), seed=1)) == 1
    assert len(lc.specdiv_link_partition(G, min_size=G.size() - 1, seed=1)) == 2


def test_brief_leiden_is_connected_and_nearly_as_good_as_two_whole_runs(large, monkeypatch):
    monkeypatch.setattr("nx_linkcomm.engines.modularity.leiden._ENTRIES_FOR_RERUNS", 0)
    monkeypatch.setattr("nx_linkcomm.engines.modularity.leiden._ENTRIES_FOR_RESTARTS", 0)
    brief = lc.leiden_link_partition(large, seed=1)
    monkeypatch.setattr("nx_linkcomm.links.leiden.is_large", lambda network: False)
    whole = lc.leiden_link_partition(large, seed=1)
    assert brief != whole
    assert lc.line_graph_modularity(large, brief) > lc.line_graph_modularity(large, whole) - 0.003
    assert all(nx.is_connected(nx.Graph(links)) for links in brief)

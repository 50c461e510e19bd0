import random

import networkx as nx
import numpy as np
import pytest

import nx_linkcomm as lc
from tests.helpers import karate


def literal_best_modularity(G):
    """Algorithm 2, or None if ties leave its result open."""
    weighted = G.copy()
    nx.set_edge_attributes(weighted, lc.neighborhood_overlap(G), "weight")
    tree = nx.maximum_spanning_tree(weighted)
    betweenness = nx.edge_betweenness_centrality(tree, normalized=False)
    scores = {np.inf: nx.community.modularity(G, nx.connected_components(tree))}
    for edge in sorted(betweenness, key=betweenness.get, reverse=True):
        tree.remove_edge(*edge)
        scores[round(betweenness[edge])] = nx.community.modularity(G, nx.connected_components(tree))
    return max(scores.values())


@pytest.mark.parametrize("seed", range(10))
def test_spanning_tree_is_algorithm_2(seed):
    G = nx.disjoint_union(
        nx.powerlaw_cluster_graph(40, 3, 0.5, seed=seed), nx.path_graph(2 * seed + 1)
    )
    G = nx.Graph(G.edges)
    found = nx.community.modularity(G, lc.nover_spanning_tree_communities(G))
    # Stopping between edges of equal betweenness may add a little.
    assert 0 <= found - literal_best_modularity(G) + 1e-12 < 0.02


@pytest.mark.parametrize("seed", range(10))
def test_spanning_tree_on_karate_whatever_the_ties(seed):
    G = nx.Graph(random.Random(seed).sample(list(karate().edges), 78))
    found = lc.nover_spanning_tree_communities(G)
    assert (len(found), int(1000 * nx.community.modularity(G, found))) == (3, 372)


def test_nover_louvain_is_louvain_on_the_overlaps():
    G = nx.powerlaw_cluster_graph(300, 4, 1, seed=1)
    weighted = G.copy()
    nx.set_edge_attributes(weighted, lc.neighborhood_overlap(G), "weight")
    ours = [lc.nover_louvain_communities(G, seed=seed) for seed in range(5)]
    theirs = [nx.community.louvain_communities(weighted, seed=seed) for seed in range(5)]
    scores = [
        np.mean([nx.community.modularity(weighted, p) for p in runs]) for runs in (ours, theirs)
    ]
    assert scores[0] == pytest.approx(scores[1], abs=0.005)


def test_nodes_in_no_triangle_are_placed():
    G = nx.barbell_graph(4, 0)
    G.add_edges_from([(0, "leaf"), (7, "other")])
    assert lc.nover_louvain_communities(G, seed=1) == [{0, 1, 2, 3, "leaf"}, {4, 5, 6, 7, "other"}]
    grid = nx.grid_2d_graph(10, 10)
    assert nx.community.modularity(grid, lc.nover_louvain_communities(grid, seed=1)) > 0.58

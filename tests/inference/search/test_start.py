"""The first pieces, against moves that are worked out literally, and the network's order."""

import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from nx_linkcomm.core import algebra
from nx_linkcomm.inference.chain.network import Network, evidence_of
from nx_linkcomm.inference.evidence.observed import Options, observe
from nx_linkcomm.inference.search.pieces import move_nodes, neighbors_together, nodes_apart


def weighted_graph(seed):
    G, rng = nx.gnm_random_graph(30, 90, seed=seed), np.random.default_rng(seed)
    nx.set_edge_attributes(G, dict(zip(G.edges, rng.random(90) + 0.1)), "weight")
    return G, rng


@given(st.integers(0, 1000))
def test_each_node_goes_where_its_share_of_ties_most_exceeds_the_crowding(seed):
    G, rng = weighted_graph(seed)
    links, weights = observe(G, Options()).links, nx.to_numpy_array(G)
    pieces = nodes_apart(links.degrees, np.zeros(30, np.int32))
    expected, order = np.arange(30), np.tile(rng.permutation(30), 2).astype(np.int32)
    for node in order[links.degrees[order] > 0]:
        ties = np.bincount(expected, weights[node], 30) / weights[node].sum()
        gains = ties - np.bincount(expected, pieces.masses * (np.arange(30) != node), 30)
        expected[node] = max([expected[node], *np.flatnonzero(ties)], key=gains.__getitem__)
    move_nodes(algebra.to_rows(links.adjacency()), pieces.best.copy(), order, pieces)
    assert pieces.best.tolist() == expected.tolist()
    assert np.allclose(pieces.crowding, np.bincount(expected, pieces.masses, 30))


def test_a_realm_is_crowded_as_if_it_were_alone():
    degrees = np.array([3, 3, 2, 2] + [50] * 200)
    beside = nodes_apart(degrees, np.repeat([0, 1], [4, 200]))
    assert beside.masses[:4].tolist() == nodes_apart(degrees[:4], np.zeros(4, int)).masses.tolist()


def test_the_order_keeps_each_piece_together_and_tied_pieces_near():
    pieces, rng = nodes_apart(np.ones(400), np.zeros(400, int)), np.random.default_rng(1)
    pieces.best[:] = rng.permutation(400) // 10
    pieces.next_best[:] = pieces.best // 4 * 4 + rng.integers(4, size=400)
    in_order = pieces.best[neighbors_together(pieces, np.arange(400), rng)]
    assert np.count_nonzero(np.diff(in_order)) == 39
    assert np.count_nonzero(np.diff(in_order // 4)) == 9


@given(st.integers(0, 1000))
def test_a_network_has_the_ties_in_its_own_order(seed):
    G, rng = weighted_graph(seed)
    evidence = evidence_of(observe(G, Options()))
    network = Network(evidence, rng.permutation(evidence.described))
    expected = algebra.evaluate(evidence.ties.adjacency()[network.order, network.order])
    assert all(map(np.array_equal, network.arcs, algebra.to_rows(expected)))

"""A hub's arcs are searched for its fellow members, with the result of reading them all."""

import networkx as nx
import numpy as np
import pytest

from nx_linkcomm.core import algebra
from nx_linkcomm.core.links import as_links
from nx_linkcomm.engines.covers.membership_graph import (
    membership_graph,
    piece_labels,
    reading_steps,
)
from nx_linkcomm.inference.scale.tree.qualities import separations


def test_ties_and_separations_of_pieces_of_a_wheel():
    G, rng = nx.wheel_graph(1000), np.random.default_rng(1)
    G.remove_edges_from((0, leaf) for leaf in range(1, 1000, 7))
    nx.set_edge_attributes(G, {edge: rng.integers(1, 9) / 8 for edge in G.edges}, "weight")
    pieces = np.column_stack([np.zeros(333, int), np.arange(1, 1000).reshape(-1, 3)])
    labels, arcs = np.repeat(np.arange(333), 4), as_links(G, "weight").neighbors()
    members = algebra.summed_rows(labels, pieces.ravel(), np.ones(len(labels)), (333, 1000))
    assert (reading_steps(arcs, members)[::4] == 4).all()

    dense = algebra.from_rows(arcs, 1000).to_dense(fill_value=0)
    expected = dense[np.ix_(members.columns, members.columns)] * (labels == labels[:, None])
    ties = algebra.from_rows(membership_graph(arcs, members), len(labels))
    assert (ties.to_dense(fill_value=0) == expected).all()

    pieces_found = piece_labels(arcs, members)
    parts = nx.connected_components(nx.from_numpy_array(expected))
    assert [set(np.flatnonzero(pieces_found == at)) for at in np.unique(pieces_found)] == [*parts]

    volumes, inside = dense.sum(axis=1)[pieces].sum(axis=1), np.bincount(labels, expected.sum(1))
    by_chance = volumes * (1 - volumes / dense.sum())
    assert separations(arcs, members) == pytest.approx(1 - (volumes - inside) / by_chance)

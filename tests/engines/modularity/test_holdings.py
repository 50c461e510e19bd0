"""Holdings, crowded or not, against the dense matrix of ties."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nx_linkcomm.core import algebra
from nx_linkcomm.core.links import as_links
from nx_linkcomm.engines.modularity import holdings as holdings_module
from nx_linkcomm.engines.modularity.bisection import bisect
from nx_linkcomm.engines.modularity.blocks import Blocks
from nx_linkcomm.engines.modularity.holdings import (
    holdings_of,
    main_communities,
    tally_ties,
    transfer,
)
from nx_linkcomm.engines.modularity.hubs import hub_groups, move_hub_groups
from nx_linkcomm.engines.modularity.local_moving import move_items
from nx_linkcomm.engines.modularity.network import group_network, link_network, node_network
from nx_linkcomm.runtime.arrays import renumbered
from nx_linkcomm.runtime.compiling.kernels import kernel
from nx_linkcomm.runtime.containers.tally import new_tally
from tests.helpers import WEIGHTINGS, graphs


@kernel
def move_and_tally(rows, holdings, tally, item, source, target):
    transfer(rows, holdings, item, source, target)
    return tally_ties(rows, holdings, tally, item, target)[0]


def dense_ties(network):
    F, P = np.zeros((2, len(network), network.column_count))
    for matrix, rows in ((F, network.rows), (P, network.partner_rows())):
        matrix[rows.row_of_entries(), rows.columns] = rows.values
    ties = F @ P.T
    return ties - np.diag(ties.diagonal())


@pytest.mark.parametrize("crowded", [1, 12, 20, 256])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("grouped", [False, True])
def test_every_tie_that_is_shown_is_exact(crowded, directed, grouped, monkeypatch):
    """Three hubs gain and lose communities, and so pass the limit in both directions."""
    monkeypatch.setattr(holdings_module, "CROWDED", crowded)
    G, rng = nx.complete_bipartite_graph(3, 70), np.random.default_rng(1)
    nx.add_path(G, range(3, 40))
    nx.set_edge_attributes(G, {edge: rng.uniform(1, 2) for edge in G.edges}, "weight")
    network = link_network(
        as_links(nx.DiGraph(G) if directed else G, "weight", directed=True), "degree"
    )
    if grouped:
        network = network.grouped(*renumbered(rng.integers(0, 150, len(network))))
    ties, community_of = dense_ties(network), rng.integers(0, 25, len(network), np.int32)
    holdings = holdings_of(network, community_of)
    for label_count in np.repeat([100, 3, 30, 3, 100], 3 * len(network)):
        item, target = rng.integers(len(network)), rng.integers(label_count, dtype=np.int32)
        source, community_of[item], tally = community_of[item], target, new_tally(100)
        met = tally.met[: move_and_tally(network.rows, holdings, tally, item, source, target)]
        expected = np.bincount(community_of, ties[item], 100)
        assert np.abs(tally.sums - expected)[[*met, target]].max() < 1e-9
        assert crowded < 256 or set(met) >= set(np.flatnonzero(expected))


@given(graphs(min_edges=4), st.integers(0, 99))
def test_moving_groups_loses_no_modularity_and_founds_no_community(G, seed):
    network, rng = link_network(as_links(G, "weight"), "unit"), np.random.default_rng(seed)
    community_of = rng.integers(0, 3, len(network), np.int32)
    before, count = network.modularity(community_of), len(set(community_of))
    move_hub_groups(network, community_of, rng)
    assert network.modularity(community_of) >= before - 1e-12
    assert len(set(community_of)) <= count


@given(graphs(min_edges=1, weights=st.sampled_from([1, 2, 3])), st.integers(0, 99))
def test_the_lean_forms_of_two_products(G, seed):
    links, rng = as_links(G, "weight"), np.random.default_rng(seed)
    community_of = rng.integers(0, 3, len(links), np.int32)
    held = algebra.to_rows(links.held_by(community_of, 3))
    assert main_communities(links, community_of).tolist() == held.largest_columns().tolist()
    groups = renumbered(rng.integers(0, 4, len(G)))
    found, expected = group_network(links, *groups), node_network(links).grouped(*groups)
    assert found.masses == pytest.approx(expected.masses)
    assert found.matrix().isequal(expected.matrix())


@pytest.mark.parametrize("weighting", WEIGHTINGS)
@given(G=graphs(classes=(nx.Graph, nx.DiGraph), min_edges=4), seed=st.integers(0, 99))
def test_moves_tell_their_gain(weighting, G, seed):
    network = link_network(as_links(G, "weight", directed=True), weighting)
    rng = np.random.default_rng(seed)
    community_of = rng.integers(0, min(len(network), 3), len(network), np.int32)
    before, gain = network.quality(community_of), move_items(network, community_of, rng)
    assert gain == pytest.approx(network.quality(community_of) - before, abs=1e-9)


@given(graphs(classes=(nx.Graph, nx.DiGraph), min_edges=4), st.integers(0, 99))
def test_no_group_gains_by_crossing_its_split(G, seed):
    links, rng = (
        link_network(as_links(G, "weight", directed=True), "unit"),
        np.random.default_rng(seed),
    )
    groups = hub_groups(links, np.zeros(len(links), np.int32)).network
    sides, _ = bisect(Blocks.of_all(groups, np.array([0, len(groups)])), rng)
    crossed = sides ^ np.eye(len(groups), dtype=np.int32)
    assert max(map(groups.quality, crossed)) <= groups.quality(sides.astype(np.int32)) + 1e-9

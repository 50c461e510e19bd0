"""Small networks take shortcuts past GraphBLAS's products. Both ways must agree."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nx_linkcomm.core.links import as_links
from nx_linkcomm.engines.modularity import network as network_module
from nx_linkcomm.engines.modularity.network import link_network
from nx_linkcomm.runtime.arrays import renumbered
from tests.helpers import WEIGHTINGS, graphs, literal_line_graph


@pytest.mark.parametrize("few_entries", [0, 8000])
@pytest.mark.parametrize("weighting", WEIGHTINGS)
@given(G=graphs(min_edges=2), data=st.data())
def test_ties_within_and_between_groups(weighting, few_entries, G, data):
    G = nx.Graph(list(G.edges))
    links = as_links(G, None)
    labels = data.draw(st.lists(st.integers(0, 3), min_size=len(links), max_size=len(links)))
    group_of, count = renumbered(np.array(labels))
    S = np.eye(count)[group_of]
    expected = S.T @ nx.to_numpy_array(literal_line_graph(G, weighting), links.named()) @ S
    network = link_network(links, weighting)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(network_module, "_FEW_ENTRIES", few_entries)
        inside, groups = network.ties_inside(group_of, count), network.grouped(group_of, count, 99)
    found = np.diag(inside)
    found[groups.rows.row_of_entries(), groups.rows.columns] = groups.rows.values
    assert found == pytest.approx(expected)

import networkx as nx
import numpy as np
import pytest

from nx_linkcomm.core.links import as_links
from nx_linkcomm.engines import eigen
from nx_linkcomm.engines.bisection import modularity_block
from nx_linkcomm.engines.network import link_network
from tests.helpers import WEIGHTINGS, literal_line_graph


@pytest.mark.parametrize("weighting", WEIGHTINGS)
@pytest.mark.parametrize("switch", [{}, {"GRAPHBLAS_ENTRIES": 0}, {"_BASIS_NUMBERS": 0}])
def test_every_route_finds_the_leading_eigenvector(weighting, switch, monkeypatch):
    for name, value in switch.items():
        monkeypatch.setattr(eigen, name, value)
    G = nx.Graph(nx.karate_club_graph().edges)
    A = nx.to_numpy_array(literal_line_graph(G, weighting))
    values, vectors = np.linalg.eigh(A - np.outer(A.sum(0), A.sum(0)) / A.sum())
    operator = modularity_block(link_network(as_links(G, None), weighting))
    value, vector = eigen.leading_eigenpair(operator, 40, np.random.default_rng(1))
    assert value == pytest.approx(values[-1])
    assert abs(vector @ vectors[:, -1]) == pytest.approx(1)

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nx_linkcomm as lc
from nx_linkcomm.inference.evidence.observed import Options
from nx_linkcomm.inference.evidence.readers import ArrayReader, DictReader, reader_of
from nx_linkcomm.inference.evidence.region import Region
from nx_linkcomm.inference.regions import constants
from nx_linkcomm.overlap.local import local_communities
from tests.helpers import as_sets


class Watched(dict):
    """An adjacency that notes whose neighbours are asked for, and cannot be scanned."""

    def __init__(self, *args):
        super().__init__(*args)
        self.asked = set()

    def __getitem__(self, node):
        self.asked.add(node)
        return super().__getitem__(node)

    __iter__ = items = values = keys = None


def test_all_communities_are_found_from_as_many_nodes_in_any_size_of_graph():
    counts = []
    for cliques in (500, 5000):
        G = nx.ring_of_cliques(cliques, 6)
        G.add_edges_from((2, other) for other in range(60, 66))
        G._adj = Watched(G._adj)
        found = local_communities(G, 2, seed=1)
        assert found == [{2, *range(60, 66)}, set(range(6))]
        counts.append(len(G._adj.asked))
    assert counts[0] == counts[1] < 1500


def test_the_region_grows_to_hold_a_large_community():
    G = nx.random_partition_graph([300] * 6, 0.05, 0.0005, seed=1)
    assert lc.cover_f1(local_communities(G, 0, seed=1), [set(range(300))]) > 0.95


def test_a_hub_is_read_only_in_part():
    G = nx.star_graph(5 * constants.MOST_LINKS_READ)
    G._adj = Watched(G._adj)
    assert all(0 in community for community in local_communities(G, 0, seed=1))
    assert len(G._adj.asked) <= constants.MOST_LINKS_READ + 1
    assert all({0, 9999} <= community for community in local_communities(G, 9999, seed=1))


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
def test_both_kinds_of_graph_give_one_answer(kind):
    G = kind(nx.les_miserables_graph())
    found = local_communities(G, "Valjean", seed=1)
    assert as_sets(found) == as_sets(
        local_communities(lc.Graph.from_networkx(G), "Valjean", seed=1)
    )


def test_odd_nodes_and_weights():
    G = nx.Graph([(0, 0), (1, 2, {"weight": 0}), (3, 4, {"weight": -1})])
    assert local_communities(G, 0) == [{0}]
    assert local_communities(G, 1) == [{1}]
    assert local_communities(G, 3, signed=True) == [{3}]
    assert local_communities(lc.Graph.from_networkx(G, signed=True), 3, signed=True) == [{3}]
    with pytest.raises(ValueError, match=r"\(3, 4\)"):
        local_communities(G, 3)
    with pytest.raises(nx.NodeNotFound, match="'nobody'"):
        local_communities(G, "nobody")


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.lists(st.tuples(st.integers(0, 7), st.integers(0, 7), st.integers(0, 3)), max_size=25),
    st.sampled_from([nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]),
    st.lists(st.integers(0, 7), min_size=1, unique=True),
)
def test_a_region_is_the_induced_subgraph_with_true_degrees(edges, kind, nodes):
    G = nx.empty_graph(8, kind)
    G.add_weighted_edges_from(edges)
    A = nx.to_numpy_array(G) * (1 - np.eye(8))
    expected = A[np.ix_(nodes, nodes)] if G.is_directed() else np.triu(A[np.ix_(nodes, nodes)])
    for graph, reader_class in (G, DictReader), (lc.Graph.from_networkx(G), ArrayReader):
        reader = reader_of(graph, Options())
        assert isinstance(reader, reader_class)
        region = Region.read(reader, np.array([reader.number_of(node) for node in nodes]))
        links, found = region.observed.links, np.zeros_like(expected)
        found[links.tails, links.heads] = links.weights
        assert np.allclose(found * expected.max(), expected * found.max())
        assert len(links) == np.count_nonzero(expected)
        assert region.degrees.tolist() == np.count_nonzero(A + A.T, axis=1)[nodes].tolist()

import networkx as nx
import pytest
from hypothesis import given

import nx_linkcomm as lc
from nx_linkcomm.core import jaccard
from tests.helpers import WEIGHTINGS, as_sets, bow_tie, graphs, karate, literal_line_graph


def ties(L):
    return {frozenset((a, b)): tie for a, b, tie in L.edges(data="weight")}


@pytest.mark.parametrize("weighting", WEIGHTINGS)
@given(G=graphs())
def test_equals_the_definition(weighting, G):
    L = lc.weighted_line_graph(G, weighting=weighting)
    assert list(L) == list(G.edges)
    assert ties(L) == pytest.approx(ties(literal_line_graph(G, weighting)))


def test_bow_tie_similarities():
    L = lc.weighted_line_graph(bow_tie(), weighting="jaccard")
    assert (L[1, 3][2, 3]["weight"], L[1, 3][3, 5]["weight"]) == (1, 1 / 5)


def test_block_size_does_not_matter(monkeypatch):
    G = nx.les_miserables_graph()
    expected = (
        ties(lc.weighted_line_graph(G, weighting="jaccard")),
        lc.hierarchical_link_partition(G),
    )
    monkeypatch.setattr(jaccard, "BLOCK_PAIRS", 50)
    assert ties(lc.weighted_line_graph(G, weighting="jaccard")) == expected[0]
    assert lc.hierarchical_link_partition(G) == expected[1]


def test_any_detector_runs_on_the_line_graph():
    detector = nx.community.greedy_modularity_communities
    expected = detector(literal_line_graph(karate(), "unit"))
    assert as_sets(lc.line_graph_partition(karate(), detector)) == as_sets(expected)


def test_a_detector_must_return_a_partition():
    with pytest.raises(nx.NetworkXError, match=r"detector.*is listed twice"):
        lc.line_graph_partition(bow_tie(), lambda L: [set(L), set(L)])

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nx_linkcomm.inference.evidence.observed import Options
from nx_linkcomm.inference.regions.churn import churn_between

EDGES = st.sets(st.tuples(st.integers(0, 5), st.integers(0, 5), st.sampled_from("abc")), min_size=1)


@given(EDGES, EDGES, st.sampled_from([nx.MultiGraph, nx.MultiDiGraph]))
def test_each_link_that_comes_goes_or_changes_its_kind_counts_at_both_ends(old, new, graph_class):
    graphs = [
        graph_class((u, v, kind, {"kind": kind}) for u, v, kind in edges) for edges in (old, new)
    ]
    changed = [
        edge
        for one, other in (graphs, graphs[::-1])
        for edge in one.edges
        if edge[0] != edge[1] and not other.has_edge(*edge)
    ]
    churn = churn_between(*map(Options(relation="kind").edges_of, graphs))
    assert churn == pytest.approx([sum(node in edge[:2] for edge in changed) for node in graphs[1]])

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy.spatial.distance import pdist

import nx_linkcomm as lc
from nx_linkcomm.core.links import links_either_way
from nx_linkcomm.drawing.layout.method import Family, arrange, community_layout
from nx_linkcomm.drawing.layout.nested import TOP
from nx_linkcomm.drawing.layout.packing import packed
from nx_linkcomm.measures.memberships import read_memberships
from tests.helpers import ALL_CLASSES, graphs


@st.composite
def graphs_with_trees(draw):
    G, tree = draw(graphs(ALL_CLASSES, loops=True, max_nodes=14)), nx.DiGraph()
    tree.add_node(0, members=set(G), depth=0, stability=1)
    for child in range(1, draw(st.integers(1, 8))):
        parent = draw(st.integers(0, child - 1))
        members = draw(st.sets(st.sampled_from(sorted(tree.nodes[parent]["members"])), min_size=1))
        tree.add_node(child, members=members, depth=tree.nodes[parent]["depth"] + 1, stability=1)
        tree.add_edge(parent, child)
    return G, tree


@given(st.lists(st.floats(0.5, 20), min_size=1, max_size=30), st.sampled_from([0, 1, 50]))
def test_packed_discs_do_not_overlap(radii, spread):
    radii = np.array(radii)
    centers = packed(np.random.default_rng(1).normal(0, spread, (len(radii), 2)), radii)
    assert (pdist(centers) >= pdist(radii[:, None], lambda a, b: (a + b)[0]) - 1e-3).all()


@given(graphs_with_trees())
def test_discs_nest_and_each_node_lies_in_one_of_its_own(case):
    G, tree = case
    links, (cover, parents) = links_either_way(G, None), Family.of(tree)
    members = read_memberships(links.labels, cover)
    points, centers, radii = arrange(links, members, np.random.default_rng(1), parents)
    assert pdist(points).min() > 0
    groups = [at for at, group in enumerate(cover.groups) if len(group) > 1]
    for one in groups:
        distances = np.hypot(*(centers - centers[one]).T) * (1 + 1e-6)
        siblings = [at for at in groups if parents[at] == parents[one] and at != one]
        assert (distances >= radii + radii[one])[siblings].all()
        assert parents[one] == TOP or distances[parents[one]] + radii[one] <= radii[parents[one]]
    for node, point in zip(G, points):
        around = {at for at in groups if np.hypot(*(point - centers[at])) < radii[at]}
        own = {at for at in groups if node in cover.groups[at]}
        assert around <= own
        assert bool(around) == bool(own)


@pytest.mark.parametrize("count", [8, 120])
def test_pictures_use_the_layout_and_shared_nodes_lie_between(count):
    G = nx.Graph()
    cover = [set(range(5 * at, 5 * at + 6)) for at in range(count)]
    for group in cover:
        G.add_edges_from(nx.complete_graph(group).edges)
    pos, ax = community_layout(G, cover), Figure().add_subplot()
    lc.draw_overlapping_communities(G, cover, ax=ax)
    assert np.array_equal(ax.collections[1].get_offsets(), list(pos.values()))
    middles = np.array([np.mean([pos[node] for node in group], axis=0) for group in cover])
    assert np.hypot(*np.diff(middles, axis=0).T).mean() < 0.5 * pdist(middles).mean()
    to_shared = np.array([pos[5 * at] for at in range(1, count)]) - middles[:-1]
    assert ((to_shared * np.diff(middles, axis=0)).sum(axis=1) > 0).mean() > 0.9


@pytest.mark.parametrize("cover", [[], [range(5)], [[node] for node in range(620)]])
def test_nodes_in_no_community_keep_apart(cover):
    G = nx.disjoint_union_all([nx.path_graph(600), nx.cycle_graph(10), nx.empty_graph(10)])
    points = np.array(list(community_layout(G, cover).values()))
    assert np.abs(points).max() == 1
    assert pdist(points).min() > 0.01

"""The directed line graph and what runs on it, against NetworkX and the definitions."""

import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_linkcomm as lc
from nx_linkcomm.core import jaccard
from nx_linkcomm.core.links import as_links
from nx_linkcomm.engines.modularity.bisection import bisect, modularity_operator
from nx_linkcomm.engines.modularity.blocks import Blocks
from nx_linkcomm.engines.modularity.eigen import leading_eigenpairs
from nx_linkcomm.engines.modularity.local_moving import move_items
from nx_linkcomm.engines.modularity.network import link_network
from nx_linkcomm.runtime.arrays import renumbered, starts_of
from tests.helpers import WEIGHTINGS, as_sets, graphs, groups_of, karate, partitions

DIGRAPHS = graphs([nx.DiGraph], min_edges=1)
RESOLUTIONS = st.sampled_from([0, 0.5, 1, 3])
LINK_METHODS = {
    "leiden": lambda D, **options: lc.leiden_link_partition(D, seed=1, **options),
    "specdiv": lambda D, **options: lc.specdiv_link_partition(D, seed=1, **options),
    "detector": lambda D, **options: lc.line_graph_partition(
        D, lambda L: nx.community.louvain_communities(L, seed=1), **options
    ),
}
each_weighting = pytest.mark.parametrize("weighting", WEIGHTINGS)
each_link_method = pytest.mark.parametrize("method", LINK_METHODS.values(), ids=list(LINK_METHODS))


def literal_line_graph(D, weighting):
    """NetworkX's line graph, weighted pair by pair from the definitions."""

    def weight(u, v):
        return D.get_edge_data(u, v, {"weight": 0}).get("weight", 1)

    def profile(node):
        around = np.array([weight(node, other) + weight(other, node) for other in D], float)
        around[list(D).index(node)] = around[around > 0].mean()
        return around

    L = nx.line_graph(D, backend="networkx")
    for (u, v), (_, w), data in L.edges(data=True):
        data["weight"] = weight(u, v) * weight(v, w)
        if data["weight"] and weighting == "degree":
            data["weight"] /= D.degree(v, weight="weight") / 2
        elif data["weight"] and weighting == "jaccard":
            i, j = profile(u), profile(w)
            data["weight"] = i @ j / (i @ i + j @ j - i @ j)
    return L


def modularity(G, partition, resolution=1):
    if not G.size("weight"):
        return 0
    return nx.community.modularity(G, partition, resolution=resolution, backend="networkx")


def best_single_move(G, partition):
    """Return the most that moving one item to a neighbour's community adds to modularity."""
    before, best = modularity(G, partition), 0
    for item, target in itertools.product(G, partition):
        if item not in target and target & set(nx.all_neighbors(G, item)):
            moved = [group | {item} if group is target else group - {item} for group in partition]
            best = max(best, modularity(G, moved) - before)
    return best


def draw_labels(data, count, most):
    labels = data.draw(st.lists(st.integers(0, most), min_size=count, max_size=count))
    return renumbered(np.array(labels))


def tournaments(count, size):
    """Acyclic cliques, apart from each other."""
    return nx.disjoint_union_all([nx.DiGraph(itertools.combinations(range(size), 2))] * count)


@given(D=graphs([nx.DiGraph], weights=None), resolution=RESOLUTIONS, data=st.data())
def test_modularity_is_that_of_networkx_line_graph(D, resolution, data):
    partition = data.draw(partitions(D.edges))
    expected = modularity(nx.line_graph(D, backend="networkx"), partition, resolution)
    for G in (D, nx.MultiDiGraph(D), lc.Graph.from_networkx(D)):
        found = nx.community.line_graph_modularity(G, partition, resolution=resolution)
        assert found == pytest.approx(expected, abs=1e-12)


@each_weighting
@given(D=graphs([nx.DiGraph], weights=st.sampled_from([0, 0.5, 1, 3])), data=st.data())
def test_weighted_line_graph_and_its_modularity(weighting, D, data):
    L, expected = lc.weighted_line_graph(D, weighting=weighting), literal_line_graph(D, weighting)
    assert (type(L), list(L)) == (nx.DiGraph, list(D.edges))
    ties = nx.get_edge_attributes(L, "weight")
    assert ties == pytest.approx(nx.get_edge_attributes(expected, "weight"))
    partition = data.draw(partitions(D.edges))
    found = lc.line_graph_modularity(D, partition, weighting=weighting)
    assert found == pytest.approx(modularity(expected, partition), abs=1e-12)


def test_the_limit_counts_directed_pairs_and_blocks_do_not_matter(config, monkeypatch):
    D = nx.gnm_random_graph(20, 80, seed=1, directed=True)
    expected = lc.weighted_line_graph(D, weighting="jaccard")
    monkeypatch.setattr(jaccard, "BLOCK_PAIRS", 50)
    config.max_line_graph_pairs = expected.number_of_edges()
    assert nx.utils.graphs_equal(lc.weighted_line_graph(D, weighting="jaccard"), expected)
    config.max_line_graph_pairs -= 1
    with pytest.raises(nx.NetworkXError, match="above the limit"):
        lc.weighted_line_graph(D)
    assert lc.is_link_partition(D, lc.leiden_link_partition(D, seed=1))


@pytest.mark.parametrize("room", [0, 10**6], ids=["factored", "multiplied out"])
@given(D=DIGRAPHS, data=st.data())
def test_groups_of_links_move_to_a_local_optimum_of_the_line_graph(room, D, data):
    L, links = literal_line_graph(D, "degree"), as_links(D, "weight", directed=True)
    group_of, count = draw_labels(data, len(links), 7)
    groups = link_network(links, "degree").grouped(group_of, count, room)
    community_of, _ = draw_labels(data, count, 2)

    def exact(labels):
        return modularity(L, groups_of(D.edges, labels[group_of]))

    before = groups.quality(community_of), exact(community_of)
    move_items(groups, community_of, np.random.default_rng(1), until_stable=True)
    gain = (groups.quality(community_of) - before[0]) * links.scale
    assert gain == pytest.approx((exact(community_of) - before[1]) * 2 * L.size("weight"), abs=1e-9)
    for group, label in itertools.product(range(count), {*community_of, count}):
        moved = np.where(np.arange(count) == group, label, community_of)
        assert exact(moved) < exact(community_of) + 1e-9


@each_weighting
@given(D=DIGRAPHS, resolution=RESOLUTIONS, data=st.data())
def test_bisection_is_of_the_symmetrised_modularity_matrix(weighting, D, resolution, data):
    D = nx.DiGraph(list(D.edges))
    A = nx.to_numpy_array(literal_line_graph(D, weighting), list(D.edges))
    B = A - resolution * np.outer(A.sum(1), A.sum(0)) / (A.sum() or 1)
    labels, _ = draw_labels(data, len(A), 1)
    network = link_network(as_links(D, None, directed=True), weighting, resolution)
    items = np.argsort(labels, kind="stable").astype(np.int32)
    blocks, rng = Blocks(network, items, starts_of(np.bincount(labels))), np.random.default_rng(1)
    operator = modularity_operator(blocks.side_by_side(), blocks.starts)
    values = leading_eigenpairs(operator, rng.standard_normal(len(A)), 60)
    side_of, gains = bisect(blocks, rng)
    for label, signs in enumerate(np.split(1 - 2.0 * side_of, blocks.starts[1:-1])):
        block = (B + B.T)[np.ix_(labels == label, labels == label)]
        block -= np.diag(block.sum(0))
        assert values[label] == pytest.approx(np.linalg.eigvalsh(block)[-1], abs=1e-6)
        assert gains[label] == pytest.approx(max(signs @ block @ signs / 4, 0), abs=1e-9)
        assert (signs * (block @ signs) - np.diag(block)).min() > -1e-9


@each_weighting
@given(D=DIGRAPHS)
def test_specdiv_ends_in_a_local_optimum(weighting, D):
    partition = lc.specdiv_link_partition(D, weighting=weighting, min_size=2, seed=1)
    assert best_single_move(literal_line_graph(D, weighting), partition) < 1e-9


@given(D=DIGRAPHS)
def test_specdiv_on_the_graph_itself_ends_in_a_local_optimum(D):
    nodes = lc.specdiv_communities(D, line_graph=False, min_size=2, seed=1)
    assert best_single_move(D, nodes) < 1e-9


@each_weighting
@given(D=DIGRAPHS)
def test_leiden_communities_are_connected(weighting, D):
    for links in lc.leiden_link_partition(D, weighting=weighting, seed=1):
        assert nx.is_connected(nx.Graph(links))


@each_weighting
@pytest.mark.parametrize("D", [nx.DiGraph(karate().edges), nx.DiGraph(karate())])
def test_as_good_as_louvain_on_the_built_line_graph(weighting, D):
    L = literal_line_graph(D, weighting)
    runs = (nx.community.louvain_communities(L, seed=seed, backend="networkx") for seed in range(3))
    best = max(modularity(L, run) for run in runs)
    assert modularity(L, LINK_METHODS["leiden"](D, weighting=weighting)) > best - 0.005
    assert modularity(L, LINK_METHODS["specdiv"](D, weighting=weighting)) > best - 0.03


@each_link_method
@each_weighting
@pytest.mark.parametrize("reverse", [False, True])
def test_a_star_is_one_community(method, weighting, reverse):
    D = nx.DiGraph(nx.star_graph(20).edges)
    D = D.reverse() if reverse else D
    assert method(D, weighting=weighting) == [set(D.edges)]


@pytest.mark.parametrize("name", ["leiden", "specdiv"])
def test_a_large_star_of_returned_links_stays_whole(name):
    """Not so with "degree", which ties a link to the one back as much as to all others."""
    assert len(LINK_METHODS[name](nx.star_graph(2000).to_directed())) == 1


@each_link_method
def test_a_link_from_a_source_to_a_sink_joins_the_community_of_its_ends(method):
    D = nx.disjoint_union_all([nx.complete_graph(4, nx.DiGraph)] * 2)
    # The first clique has most of the sink, but the second has all of the source.
    first = {*D.subgraph(range(4)).edges, (0, "sink"), (1, "sink")}
    second = {*D.subgraph(range(4, 8)).edges, (4, "sink"), ("source", 4)}
    untied = [("source", "sink"), ("source", "leaf"), ("far", "leaf")]
    D.add_edges_from([*sorted(first | second, key=str), *untied, ("x", "y")])
    D.add_edge("source", "nothing", weight=0)
    expected = [first, second | set(untied), {("x", "y")}, {("source", "nothing")}]
    assert as_sets(method(D)) == as_sets(expected)


@pytest.mark.parametrize("name", ["leiden", "specdiv"])
def test_links_that_are_all_untied_are_divided_as_undirected_ones(name):
    G = nx.davis_southern_women_graph()
    D = nx.DiGraph(list(G.edges(G.graph["top"])))
    found, expected = (lc.line_graph_modularity(G, LINK_METHODS[name](H)) for H in (D, G))
    assert found == pytest.approx(expected, abs=0.03)
    assert found > 0.4


def test_untied_links_take_none_of_max_labels():
    D = nx.DiGraph(nx.ring_of_cliques(8, 5))
    D.add_edges_from((("source", n), end) for n in range(9) for end in (n, "sink"))
    assert len(lc.specdiv_link_partition(D, max_labels=3, seed=1)) == 3


@pytest.mark.parametrize("conversion", ["modularity", "union", "disjoint", "inference"])
@pytest.mark.parametrize("method", [lc.leiden_link_communities, lc.specdiv_communities])
def test_acyclic_cliques(method, conversion):
    found = method(tournaments(6, 6), conversion=conversion, resolution=0.5, seed=1)
    assert found == [set(range(start, start + 6)) for start in range(0, 36, 6)]


@given(D=graphs([nx.DiGraph], weights=st.sampled_from([1, 2, 3]), min_edges=1), data=st.data())
def test_conversion_by_modularity_keeps_what_beats_directed_chance(D, data):
    partition = data.draw(partitions(D.edges))
    weights = {(u, v): weight for u, v, weight in D.edges(data="weight", default=1)}
    outs, ins = D.out_degree(weight="weight"), D.in_degree(weight="weight")
    ends = [set().union(*links) for links in partition]
    sole = [{node for node in nodes if sum(node in other for other in ends) == 1} for nodes in ends]

    def excess(u, v):
        return weights.get((u, v), 0) * D.size("weight") - outs[u] * ins[v]

    kept = [
        {u for u in nodes if sum(excess(u, v) + excess(v, u) for v in alone) > 0}
        for nodes, alone in zip(ends, sole)
    ]
    anywhere = set().union(*kept)  # The others keep their heaviest community.
    found = lc.link_partition_to_communities(D, partition)
    assert as_sets(nodes & anywhere for nodes in found) | {frozenset()} == as_sets([*kept, ()])
    assert set().union(*found) == set(D)


def test_opposite_links_are_two():
    D = nx.MultiDiGraph([(0, 1), (0, 1), (1, 0), (1, 2), (2, 2)])
    assert lc.is_link_partition(D, [{(0, 1)}, {(1, 0), (1, 2)}])
    assert not lc.is_link_partition(D, [{(0, 1), (1, 2)}])
    with pytest.raises(nx.NetworkXError, match=r"\(2, 1\) is not in the graph"):
        lc.line_graph_modularity(D, [{(0, 1)}, {(1, 0), (2, 1)}])
    strengths = lc.membership_strengths(D, [{0, 1}, {1, 2}])
    assert strengths == [{0: 1, 1: 3 / 4}, {1: 1 / 4, 2: 1}]

"""Inputs that break similar libraries, tried on every function that they apply to."""

import copy
import math
import pickle
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import nx_linkcomm as lc
from tests.catalogue import (
    FUZZY_METHODS,
    GRAPH_FUNCTIONS,
    LINK_METHODS,
    METHODS,
    NETWORKX_FUNCTIONS,
    NETWORKX_RULES,
    READ_ONLY,
    TAKE_COMMUNITIES,
    TAKE_LINK_PARTITION,
    WEIGHTED,
    call,
    check_result,
    comparable,
    halves,
    parameters,
)
from tests.helpers import karate

pytestmark = pytest.mark.usefixtures("brief_search")


def weighted(G, weights):
    G = G.copy()
    for number, edge in enumerate(G.edges):
        G.edges[edge]["weight"] = weights[number % len(weights)]
    return G


def groups_from(name, G, **options):
    result = call(name, G, **options)
    return list(map(set, result)) if name in FUZZY_METHODS else result


TRIVIAL = {
    "no nodes": nx.Graph(),
    "one node": nx.empty_graph(1),
    "no edges": nx.empty_graph(4),
    "one edge": nx.path_graph(2),
    "one self-loop": nx.Graph([(0, 0)]),
    "zero weights": weighted(nx.complete_graph(5), [0]),
    "some zero weights": weighted(nx.complete_graph(6), [0, 1, 0, 2]),
    "extreme weights": weighted(nx.complete_graph(6), [1e-150, 1, 1e150]),
    "4-cycle": nx.cycle_graph(4),
    "bipartite": nx.complete_bipartite_graph(4, 5),
    "path": nx.path_graph(300),
    "star": nx.star_graph(60),
    "clique": nx.complete_graph(12),
}


@pytest.mark.parametrize("name", GRAPH_FUNCTIONS)
def test_degenerate_graphs(name):
    for G in TRIVIAL.values():
        if len(G) or "node" not in parameters(name):
            check_result(name, G, call(name, G.copy()))


#: Three start from a triangle or need three nodes. To two, a triangle among so few may be chance.
LEAST_SIZES = {"gce": 3, "ilcd": 3, "cluster_one": 3, "oslom": 4, "moses": 4}


@pytest.mark.parametrize("name", METHODS)
def test_communities_stay_within_components(name):
    G = nx.Graph([(0, 1), (0, 2), (1, 2), (3, 4), (3, 5), (4, 5), (6, 7)])
    G.add_node(8)
    check_result(name, G, call(name, G))
    result = groups_from(name, G)
    if name in LINK_METHODS:
        result = [{node for link in links for node in link} for links in result] + [{8}]
    least = LEAST_SIZES.get(name.removesuffix("_communities"), 2)
    found = [piece for piece in ({0, 1, 2}, {3, 4, 5}, {6, 7}) if len(piece) >= least]
    assert result == found + [{node} for node in sorted(set(G).difference(*found))]


class Unsortable:
    pass


@pytest.mark.parametrize("name", METHODS)
def test_labels_do_not_matter(name):
    G = karate()
    kinds = [str, lambda n: (n, "x"), lambda n: 10**12 - 7 * n, lambda n: Unsortable()]
    kinds.append(lambda n: n // 2 if n % 2 else str(n // 2))
    for kind in kinds:
        new = {node: kind(node) for node in G}
        rename = (
            (lambda link, new=new: (new[link[0]], new[link[1]]))
            if name in LINK_METHODS
            else new.get
        )
        expected = [set(map(rename, group)) for group in call(name, G)]
        assert groups_from(name, nx.relabel_nodes(G, new)) == expected


@pytest.mark.parametrize("name", [name for name in METHODS if name in WEIGHTED])
def test_equal_awkward_weights_end(name):
    for G in (nx.cycle_graph(30), nx.convert_node_labels_to_integers(nx.grid_2d_graph(6, 6))):
        for value in (0.1, 1 / 3):
            for seed in range(5 if "seed" in parameters(name) else 1):
                options = {"seed": seed} if "seed" in parameters(name) else {}
                check_result(name, G, call(name, weighted(G, [value]), **options))


@pytest.mark.parametrize("name", [name for name in METHODS if name in WEIGHTED])
def test_scale_of_weights_does_not_matter(name):
    weights = np.array([1, 2.5, 0.3, 4])
    expected = call(name, weighted(karate(), weights))
    for scale in (2.0**40, 2.0**-40):
        assert call(name, weighted(karate(), scale * weights)) == expected


@pytest.mark.parametrize(
    "name",
    [
        "overlapping_communities",
        "specdiv_communities",
        "leiden_link_communities",
        "hierarchical_link_communities",
        "spectral_belonging_communities",
    ],
)
def test_three_cliques_that_share_a_node(name):
    for seed in range(10):
        found = call(name, nx.windmill_graph(3, 4), seed=seed)
        assert found == [{0, 1, 2, 3}, {0, 4, 5, 6}, {0, 7, 8, 9}]


@pytest.mark.parametrize("name", ["specdiv_communities", "spectral_belonging_communities"])
def test_no_eigensolver_error_on_small_sparse_graphs(name):
    for seed in range(200):
        G = nx.gnp_random_graph(15, 0.15, seed=seed)
        check_result(name, G, call(name, G, seed=seed))


#: These read only the signs of the weights, and depend on them only with these options.
NEED_WEIGHTS_WITH = {
    "community_layout": {"signed": True},
    "draw_link_communities": {"signed": True},
    "draw_overlapping_communities": {"signed": True},
    "describe_communities": {"relation": "kind"},
}


@pytest.mark.parametrize("name", sorted(set(WEIGHTED) - NETWORKX_RULES))
@pytest.mark.parametrize("backend", [None, "linkcomm"])
def test_bad_weight_names_its_edge(name, backend):
    options = NEED_WEIGHTS_WITH.get(name, {})
    for value in (
        math.nan,
        math.inf,
        None,
        "3",
        10**400,
        1j,
        [1],
        *[-1] * ("signed" not in options),
    ):
        G = nx.path_graph("abcd")
        G.edges["b", "c"].update(weight=value, kind="a")
        if options:
            call(name, G, backend=backend)
        for _ in range(2):  # The second call meets whatever the first one cached.
            with pytest.raises(ValueError, match=r"\('b', 'c'\)"):
                call(name, G, backend=backend, **options)
        call(name, G, backend=backend, weight=None, **options)


@pytest.mark.parametrize("name", [name for name in WEIGHTED if name in READ_ONLY])
def test_any_kind_of_number_is_a_weight(name):
    odd = weighted(
        karate(), [np.float32(2), np.int8(3), Fraction(1, 2), Decimal("1.5"), True, np.True_]
    )
    plain = weighted(karate(), [2.0, 3.0, 0.5, 1.5, 1.0, 1.0])
    for _, _, data in odd.edges(data=True):
        data["cost"] = data.pop("weight")
    del list(odd.edges(data=True))[4][2]["cost"]
    assert comparable(call(name, odd, weight="cost")) == comparable(call(name, plain))


@pytest.mark.parametrize("name", sorted(set(READ_ONLY) - NETWORKX_RULES))
def test_self_loops_are_no_links_and_parallel_edges_add_up(name):
    multi, simple = nx.MultiGraph(karate()), karate()
    multi.add_edges_from([(0, 0), (5, 5), (5, 5)])
    if name in WEIGHTED:
        multi.add_edge(0, 1, weight=2)
        simple.edges[0, 1]["weight"] = 3
    elif not name.startswith(("consensus", "draw")):
        multi.add_edge(0, 1)
    results = call(name, multi), call(name, simple)
    if name == "link_table":  # It has a row for every edge, so compare each link's first.
        results = (
            table.query("source != target").groupby(["source", "target"]).first()
            for table in results
        )
        results = [table[["community", "probability"]].fillna(-1) for table in results]
    assert comparable(results[0]) == comparable(results[1])


@pytest.mark.parametrize("name", READ_ONLY)
def test_views_frozen_graphs_and_our_own_graph(name):
    G = nx.karate_club_graph()
    view = G.subgraph(range(25))
    plain = nx.Graph(view)
    before = copy.deepcopy(G)
    expected = comparable(call(name, plain))
    assert comparable(call(name, view, backend="linkcomm")) == expected
    assert comparable(call(name, nx.freeze(plain.copy()))) == expected
    assert comparable(call(name, lc.Graph.from_networkx(plain))) == expected
    assert nx.utils.graphs_equal(G, before)


#: What describes or shows communities of nodes takes every graph that a method takes.
ANY_GRAPH = {"to_pandas", "set_community_attributes", *TAKE_COMMUNITIES} - {
    "nonbacktracking_modularity"
}
#: These have a directed form.
ANY_GRAPH |= {
    *(f"{name}_communities" for name in ("overlapping", "consensus", "slpa", "specdiv")),
    *("leiden_link_communities", "leiden_link_partition", "specdiv_link_partition"),
    *("weighted_line_graph", "line_graph_partition", "line_graph_modularity"),
    *("is_link_partition", "link_partition_to_communities"),
}


@pytest.mark.parametrize("name", sorted(set(GRAPH_FUNCTIONS) - NETWORKX_RULES))
def test_directed_graphs_get_a_result_or_advice(name):
    arcs = nx.gnp_random_graph(20, 0.2, seed=1, directed=True)
    multi = nx.MultiDiGraph([*arcs.edges, *list(arcs.edges)[::3], (0, 0)])
    for G in (weighted(arcs, [1, 2.5, 0]), multi, nx.empty_graph(3, nx.DiGraph), nx.DiGraph()):
        if not len(G) and "node" in parameters(name):
            continue
        try:
            check_result(name, G, call(name, G, backend="linkcomm"))
        except nx.NetworkXNotImplemented as refusal:
            assert name not in ANY_GRAPH
            assert "to_undirected" in str(refusal)  # noqa: PT017
            assert "overlapping_communities" in str(refusal)  # noqa: PT017


@pytest.mark.parametrize("name", [name for name in WEIGHTED if name in READ_ONLY])
def test_each_call_sees_its_own_weights_with_the_cache_on(name):
    G = nx.karate_club_graph()
    call(name, G, backend="linkcomm")
    fresh = comparable(call(name, G.copy(), weight=None))
    assert comparable(call(name, G, weight=None, backend="linkcomm")) == fresh
    G[0][31]["weight"] = 500  # NetworkX cannot see this, and keeps the cache.
    assert comparable(call(name, G, backend="linkcomm")) == comparable(call(name, G.copy()))


@pytest.mark.parametrize("name", sorted({*READ_ONLY, *NETWORKX_FUNCTIONS} - {"k_core"}))
def test_a_view_whose_edges_differ_by_direction_is_read_as_it_lists_them(name):
    """`k_core` returns NetworkX's own copy of the view."""
    directed = karate().to_directed()
    nx.set_edge_attributes(directed, {(u, v): 1 + 7 * u % 9 for u, v in directed.edges}, "weight")
    one_sided = nx.subgraph_view(karate(), filter_edge=lambda u, v: u < v or u % 2)
    options = {"weight": "weight"} if "weight" in parameters(name) else {}
    for view in (directed.to_undirected(as_view=True), one_sided):
        listed = nx.empty_graph(view)
        listed.add_edges_from(view.edges(data=True))
        assert comparable(call(name, view, **options)) == comparable(call(name, listed, **options))


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph])
def test_an_edit_that_fails_halfway_is_seen(kind):
    G = kind(nx.karate_club_graph())
    for edit in (
        lambda: G.remove_edges_from([*list(G.edges)[:60], (1,)]),
        lambda: G.add_edges_from([(0, 99), (5, 20), (1,)]),
    ):
        call("leiden_link_communities", G)
        with pytest.raises((ValueError, TypeError, nx.NetworkXError)):
            edit()
        assert lc.Graph.from_networkx(G).edges == list(G.edges())


@pytest.mark.parametrize("name", [name for name in METHODS if name in WEIGHTED])
def test_parallel_weights_whose_sum_overflows(name):
    G = nx.MultiGraph(karate())
    G.add_edges_from([(0, 1), (0, 1)], weight=1e308)
    with pytest.raises(ValueError, match=r"\(0, 1\) .* too large"):
        call(name, G)


@pytest.mark.parametrize(
    "name", ["nicosia_modularity", "overlapping_modularity", "kernighan_lin_bisection"]
)
def test_weights_whose_total_overflows(name):
    found = call(name, weighted(karate(), [2.0**1023]), backend="linkcomm")
    assert found == call(name, karate(), backend="linkcomm")


def test_a_view_follows_its_graph():
    G = nx.path_graph(4)
    view = G.subgraph([0, 1, 2])
    assert len(lc.neighborhood_overlap(view, backend="linkcomm")) == 2
    G.add_edge(0, 2)
    assert len(lc.neighborhood_overlap(view, backend="linkcomm")) == 3


def test_a_call_leaves_nothing_of_ours_in_a_pickled_graph():
    G = karate()
    lc.leiden_link_communities(G, backend="linkcomm")
    assert b"nx_linkcomm" not in pickle.dumps(G)
    assert call("gce_communities", copy.deepcopy(G)) == call("gce_communities", G)


@pytest.mark.parametrize("name", TAKE_COMMUNITIES + TAKE_LINK_PARTITION)
def test_communities_in_any_container(name):
    G = karate()
    argument = "communities" if name in TAKE_COMMUNITIES else "link_partition"
    groups = halves(G if name in TAKE_COMMUNITIES else G.edges)
    expected = comparable(call(name, G, **{argument: groups}))
    for container in (
        (iter(group) for group in groups),
        [list(group) for group in groups],
        tuple(map(frozenset, groups)),
        dict(enumerate(groups)).values(),
    ):
        assert comparable(call(name, G, backend="linkcomm", **{argument: container})) == expected


@pytest.mark.parametrize("name", TAKE_LINK_PARTITION)
@pytest.mark.parametrize(
    ("partition", "message"),
    [
        ([{(0, 1)}], r"\(1, 2\) is in no community"),
        ([{(0, 1), (1, 2)}, {(1, 0)}], r"\(0, 1\) is listed twice"),
        ([{(0, 1), (1, 2), (0, 2)}], r"\(0, 2\) is not in the graph"),
        ([{(0, 1), (1, 2), (0, "x")}], r"\(0, 'x'\) is not in the graph"),
        ([{(0, 1), (1, 2), (1, 1)}], r"\(1, 1\) is a self-loop"),
        ([{0, 1, 2}], "holds edges"),
    ],
)
def test_bad_link_partition_names_the_edge(name, partition, message):
    if name == "is_link_partition":
        assert call(name, nx.path_graph(3), link_partition=partition) is False
    else:
        with pytest.raises(nx.NetworkXError, match=message):
            call(name, nx.path_graph(3), link_partition=partition)


@pytest.mark.parametrize("name", sorted(set(TAKE_COMMUNITIES) - {"is_cover", "update_communities"}))
def test_unknown_node_is_named(name):
    if name != "overlapping_modularity":
        with pytest.raises(nx.NetworkXError, match="link_partition_to_communities"):
            call(name, nx.path_graph(3), communities=[{(0, 1)}, {(1, 2)}])
    with pytest.raises(nx.NetworkXError, match="'stranger'"):
        call(name, nx.path_graph(3), communities=[{0, 1}, {2, "stranger"}])

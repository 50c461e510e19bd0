"""The default method with what users know of their nodes, and with negative links."""

import itertools
import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

import nx_linkcomm as lc
from tests.helpers import ALL_CLASSES, as_sets, graphs
from tests.overlap.planted import cliques, overlapping_groups, sparse_groups_with_attributes


@pytest.mark.parametrize("name", ["tags", "vector"])
def test_attributes_show_overlapping_groups_that_the_links_cannot(name):
    G, groups = sparse_groups_with_attributes(12, 30, seed=1)
    found = lc.overlapping_communities(G, attributes=name, seed=1)
    assert lc.cover_f1(lc.overlapping_communities(G, seed=1), groups) < 0.5
    assert lc.cover_f1(found, groups) > 0.8
    assert lc.overlapping_node_scores(found, groups).f_score > 0.6
    lengths = [lc.description_length(G, cover, attributes=name) for cover in (groups, [set(G)])]
    assert 0 < lengths[0] < lengths[1]


@pytest.mark.parametrize("name", ["tags", "vector"])
def test_attributes_recover_the_planted_groups(name):
    G, groups = sparse_groups_with_attributes(12, 30, seed=1)
    assert lc.cover_f1(lc.overlapping_communities(G, attributes=name, seed=1), groups) > 0.9


def test_names_tables_and_matrices_are_read_alike():
    G, groups = sparse_groups_with_attributes(6, 30, seed=1)
    vectors = np.array([vector for _, vector in G.nodes(data="vector")])
    by_name = lc.overlapping_communities(G, attributes=["vector"], seed=1)
    assert (
        lc.overlapping_communities(lc.Graph.from_networkx(G), attributes=vectors, seed=1) == by_name
    )
    table = pd.DataFrame({"vector": list(vectors)}).iloc[::-1]
    assert lc.overlapping_communities(G, attributes=table, seed=1) == by_name
    tags = scipy.sparse.csr_array([[f"t{i}" in G.nodes[v]["tags"] for i in range(48)] for v in G])
    assert lc.cover_f1(lc.overlapping_communities(G, attributes=tags, seed=1), groups) > 0.8


def test_attributes_that_have_nothing_to_do_with_the_links_change_nothing():
    G, _ = overlapping_groups(1)
    tags = [tags for _, tags in sparse_groups_with_attributes(5, 40, seed=1)[0].nodes(data="tags")]
    random.Random(1).shuffle(tags)
    nx.set_node_attributes(G, dict(zip(G, tags)), "tags")
    nx.set_node_attributes(G, "same", "constant")
    with pytest.warns(UserWarning, match=r"ignored: 'tags' \(tags: \d+\), 'constant' \(categ"):
        found = lc.overlapping_communities(G, attributes=["tags", "constant"], seed=1)
    assert found == lc.overlapping_communities(G, seed=1)


@pytest.mark.parametrize("kind", ["category", "number", "tags"])
def test_a_node_without_links_is_placed_and_changes_are_seen(kind):
    G = nx.ring_of_cliques(4, 10)
    value = {"category": str, "number": lambda i: 10.5 * i, "tags": lambda i: [f"a{i}", f"b{i}"]}[
        kind
    ]
    nx.set_node_attributes(G, {node: value(node // 10) for node in G}, "known")
    G.add_nodes_from(["new", "unknown"])
    for home in (1, 3):
        G.nodes["new"]["known"] = value(home)
        found = lc.overlapping_communities(G, attributes="known", seed=1, backend="linkcomm")
        assert {"new", *range(10 * home, 10 * home + 10)} in found
        assert {"unknown"} in found


@pytest.mark.parametrize("size", [1, 2])
def test_attributes_join_small_components(size):
    G, rng = nx.disjoint_union_all([nx.path_graph(size)] * (120 // size)), np.random.default_rng(1)
    for node in G:
        G.nodes[node]["tags"] = [f"{node // 40}-{tag}" for tag in rng.choice(8, 5, replace=False)]
    found = lc.overlapping_communities(G, attributes="tags", seed=1)
    assert as_sets(found) == as_sets(np.arange(120).reshape(3, 40).tolist())


def test_told_their_number_it_finds_the_groups():
    G, groups = sparse_groups_with_attributes(5, 40, seed=3)
    found = lc.overlapping_communities(G, attributes="tags", n_communities=5, seed=1)
    assert len(found) == 5
    assert lc.cover_f1(found, groups) > 0.85


@pytest.mark.filterwarnings("ignore:attributes ignored")
@settings(max_examples=settings().max_examples // 2)
@given(graphs(ALL_CLASSES, weights=st.sampled_from([1, 2.5, 0, -1]), loops=True), st.data())
def test_any_attributes_and_signs_give_a_cover(G, data):
    kinds = [st.sampled_from("abc"), st.floats(-1e9, 1e9), st.lists(st.sampled_from("xyz"))]
    values = data.draw(st.sampled_from(kinds))
    for node in G:
        G.nodes[node]["known"] = data.draw(st.none() | values)
    options = {"attributes": "known", "signed": True}
    found = lc.overlapping_communities(G, seed=1, **options)
    assert set().union(*found) == set(G)
    assert np.isfinite(lc.description_length(G, found, **options))


def sparse_camps():
    """Two camps that their positive links hardly show, with negative links between them."""
    G, camps = nx.planted_partition_graph(2, 20, 0.5, 0.33, seed=3), [range(20), range(20, 40)]
    rivals = [pair for pair in itertools.product(*camps) if pair not in G.edges][::2]
    signed = G.copy()
    signed.add_edges_from([*rivals, (0, "outcast")], weight=-1)
    return G, signed, camps, rivals


def test_negative_links_part_what_positive_ones_would_not():
    G, signed, camps, rivals = sparse_camps()
    assert len(lc.overlapping_communities(G, seed=1)) == 1
    found = lc.overlapping_communities(signed, signed=True, seed=1)
    assert {"outcast"} in found
    assert lc.cover_f1(found[:2], camps) > 0.7
    assert sum(u in group and v in group for u, v in rivals for group in found) <= 2


def test_sparse_camps_are_mostly_recovered():
    _, signed, camps, _ = sparse_camps()
    covers = (lc.overlapping_communities(signed, signed=True, seed=seed) for seed in range(30))
    assert np.mean([lc.cover_f1(found[:2], camps) for found in covers]) > 0.7


def test_opposite_modules_of_a_correlation_table_stay_apart():
    rng = np.random.default_rng(1)
    signals = rng.normal(size=(200, 2))
    series = np.repeat(np.hstack([signals, -signals]), 10, axis=1) + rng.normal(size=(200, 40))
    table = pd.DataFrame(series, columns=[f"gene {i}" for i in range(40)]).corr()
    G = lc.Graph.from_pandas(table.iloc[:, ::-1], signed=True)
    assert (G.nodes, G.number_of_edges()) == (table.index.tolist(), 780)
    expected = table.index.to_numpy().reshape(4, 10).tolist()
    assert as_sets(lc.overlapping_communities(G, signed=True, seed=1)) == as_sets(expected)


def test_the_error_for_a_negative_weight_names_the_option():
    G = cliques(range(4))
    G.add_edge(0, 9, weight=-2)
    calls = [
        lambda: lc.overlapping_communities(G),
        lambda: lc.Graph.from_pandas(nx.to_pandas_adjacency(G)),
        lambda: lc.slpa_communities(lc.Graph.from_networkx(G, signed=True)),
    ]
    for call in calls:
        with pytest.raises(ValueError, match=r"edge \(0, 9\) has weight -2.*signed=True"):
            call()


def test_a_square_table_must_list_the_same_nodes_both_ways():
    with pytest.raises(ValueError, match="column 'c' names no row"):
        lc.Graph.from_pandas(pd.DataFrame(np.ones((2, 2)), ["a", "b"], ["a", "c"]))

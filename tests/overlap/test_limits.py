"""The number and sizes of communities, and starting from an earlier result."""

import math
import re
from functools import partial

import networkx as nx
import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import nx_linkcomm as lc
from tests.helpers import ALL_CLASSES, as_sets, covers, graphs, karate
from tests.overlap.planted import cliques, overlapping_groups

METHODS = {
    "communities": lc.overlapping_communities,
    "memberships": lc.overlapping_memberships,
    "consensus": partial(lc.consensus_communities, runs=2),
    "consensus_memberships": partial(lc.consensus_memberships, runs=2),
}
each_method = pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
any_method = st.sampled_from(list(METHODS)).map(METHODS.get)
seeds = st.integers(0, 1000)
# Even the smallest graph takes the sampler a twentieth of a second.
fewer_examples = settings(max_examples=settings().max_examples // 2)


@st.composite
def scattered_graphs(draw):
    """Graphs of any class, often with several components, lone nodes and links of no weight."""
    kind = draw(st.sampled_from(ALL_CLASSES))
    part = graphs((kind,), weights=st.sampled_from([1, 2, 0.1, 7.25, 0]), loops=True)
    return nx.disjoint_union_all(draw(st.lists(part, min_size=1, max_size=3)))


def components_of(G):
    H = nx.empty_graph(G)
    H.add_edges_from((u, v) for u, v, weight in G.edges(data="weight", default=1) if weight)
    return list(nx.connected_components(H))


def possible_counts(G, min_size=1, max_size=10**6):
    """As many as a line of the nodes has stretches, or else as few as cover a component."""
    sizes = [len(component) for component in components_of(G)]
    fewest = [math.ceil(size / max_size) for size in sizes]
    most = [max(size - min_size + 1, least) for size, least in zip(sizes, fewest)]
    return range(sum(fewest), sum(most) + 1)


@st.composite
def graphs_with_limits(draw):
    G, limits = draw(scattered_graphs()), {}
    if draw(st.booleans()):
        limits["min_size"] = draw(st.integers(2, 6))
    if draw(st.booleans()):
        limits["max_size"] = limits.get("min_size", 1) + draw(st.integers(0, 4))
    if draw(st.booleans()) or not limits:
        limits["n_communities"] = draw(st.sampled_from(possible_counts(G, **limits)))
    return G, limits


def check(G, found, n_communities=None, min_size=1, max_size=math.inf):
    components = components_of(G)
    assert set().union(*found) == set(G)
    assert len(as_sets(found)) == len(found) == (n_communities or len(found))
    assert list(map(len, found)) == sorted(map(len, found), reverse=True)
    for community in found:
        (component,) = (nodes for nodes in components if nodes & set(community))
        assert min(min_size, len(component)) <= len(community) <= max_size
        if isinstance(community, dict):
            assert all(0 < value <= 1 for value in community.values())


@fewer_examples
@given(graphs_with_limits(), seeds)
def test_limits_hold_with_and_without_probabilities(case, seed):
    G, limits = case
    found = lc.overlapping_memberships(G, seed=seed, **limits)
    check(G, found, **limits)
    assert lc.overlapping_communities(G, seed=seed, **limits) == list(map(set, found))


@fewer_examples
@given(graphs_with_limits(), seeds)
def test_limits_hold_for_the_consensus(case, seed):
    G, limits = case
    check(G, lc.consensus_memberships(G, runs=2, seed=seed, **limits), **limits)


@settings(max_examples=3 * settings().max_examples)
@given(graphs_with_limits(), seeds, st.data())
def test_limits_hold_whatever_the_runs_of_a_consensus_return(case, seed, data):
    G, limits = case
    cover = data.draw(covers(G))
    found = lc.consensus_communities(G, method=lambda G, seed: cover, runs=1, seed=seed, **limits)
    check(G, found, **limits)


@fewer_examples
@given(scattered_graphs(), st.integers(1, 20), any_method, seeds)
@example(nx.empty_graph(3), 3, lc.overlapping_communities, 0)
@example(nx.complete_graph(6), 6, lc.overlapping_communities, 0)
@example(nx.Graph(), 1, lc.overlapping_communities, 0)
def test_any_count_is_met_or_refused_with_its_cause(G, count, method, seed):
    components = components_of(G)
    if count > len(G):
        with pytest.raises(ValueError, match=f"n_communities={count} .*only {len(G)} nodes"):
            method(G, n_communities=count, seed=seed)
    elif count >= len(components):
        check(G, method(G, n_communities=count, seed=seed), count)
    else:
        with pytest.warns(UserWarning, match=f"{len(components)} components") as caught:
            found = method(G, n_communities=count, seed=seed)
        strays = int(re.search(r"smallest (\d+)", str(caught[0].message))[1])
        check(G, found, count + strays)
        assert len(as_sets(found) & as_sets(components)) >= strays


@each_method
def test_stray_pairs_stand_alone_and_are_not_counted(method):
    G = karate()
    G.add_edges_from((node, node + 1) for node in range(100, 110, 2))
    with pytest.warns(UserWarning, match="6 components.*smallest 5 stand alone"):
        sizes = list(map(len, method(G, n_communities=2, seed=1)))
    assert min(sizes[:2]) > 10
    assert sizes[2:] == [2] * 5


@pytest.mark.parametrize("max_size", [2, 5, 12])
def test_pieces_hold_together(max_size):
    for G in (karate(), nx.les_miserables_graph(), nx.barabasi_albert_graph(200, 1, seed=1)):
        for community in lc.overlapping_communities(G, max_size=max_size, seed=1):
            assert 1 < len(community) <= max_size
            assert nx.is_connected(G.subgraph(community))


@pytest.mark.parametrize("options", [{"n_communities": 4}, {"resolution": 0.3}])
def test_only_neighbours_are_joined(options):
    G = nx.ring_of_cliques(12, 6)
    found = lc.overlapping_communities(G, seed=1, **options)
    assert len(found) == 4
    assert all(nx.is_connected(G.subgraph(community)) for community in found)


def test_a_few_communities_are_no_giant_with_crumbs():
    G = nx.random_geometric_graph(400, 0.1, seed=1)
    for first in range(400, 440, 5):
        G.update(cliques(range(first, first + 5), [first, first - 400]))
    sizes = list(map(len, lc.overlapping_communities(G, n_communities=4, seed=1)))
    assert sizes[-1] > 40


def test_limits_allow_for_overlap():
    groups = [range(8 * i, 8 * i + 10) for i in range(6)]
    found = lc.overlapping_communities(cliques(*groups), n_communities=6, min_size=9, seed=1)
    assert as_sets(found) == as_sets(groups)


@pytest.mark.parametrize(
    "limits",
    [
        {"n_communities": 1},
        {"n_communities": 3},
        {"n_communities": 37},
        {"min_size": 40},
        {"max_size": 10},
        {"min_size": 15, "max_size": 15},
        {"n_communities": 17, "min_size": 12, "max_size": 12},
    ],
    ids=str,
)
def test_limits_far_from_the_natural_scale(limits):
    G, _ = overlapping_groups(1)
    check(G, lc.overlapping_communities(G, seed=1, **limits), **limits)


@pytest.mark.parametrize("limits", [{"n_communities": 10}, {"min_size": 10, "max_size": 40}])
def test_limits_that_the_true_groups_meet_do_no_harm(limits):
    G, groups = overlapping_groups(1)
    assert lc.cover_f1(lc.overlapping_communities(G, seed=1, **limits), groups) > 0.95


@pytest.mark.parametrize("resolution", [0.3, 3])
def test_sizes_hold_at_any_resolution(resolution):
    G, limits = overlapping_groups(1)[0], {"min_size": 12, "max_size": 30}
    check(G, lc.overlapping_communities(G, resolution=resolution, seed=1, **limits), **limits)


def test_consensus_keeps_the_limits_that_its_method_was_given():
    method = partial(lc.overlapping_communities, n_communities=7, max_size=8)
    found = lc.consensus_communities(karate(), method=method, runs=3, seed=1)
    check(karate(), found, n_communities=7, max_size=8)


def test_a_lone_node_does_not_excuse_a_small_community():
    G = nx.union(nx.empty_graph(1), nx.path_graph([1, 2, 3, 4]))
    found = lc.consensus_communities(G, method=lambda G, seed: [{0, 1}, {2, 3, 4}], min_size=3)
    assert found == [{1, 2, 3, 4}, {0}]


def test_a_membership_that_only_a_limit_asks_for_has_one_half():
    found = lc.consensus_memberships(
        nx.path_graph(5), method=lambda G, seed: [{0, 1, 2}, {3, 4}], min_size=3, max_size=3
    )
    assert found == [{0: 1, 1: 1, 2: 1}, {2: 0.5, 3: 1, 4: 1}]


@each_method
@pytest.mark.parametrize(
    "options",
    [
        {"min_size": 5, "max_size": 4},
        {"n_communities": 2, "max_size": 10},
        {"n_communities": 10, "min_size": 30},
    ],
    ids=str,
)
def test_conflicting_limits_are_named(method, options):
    with pytest.raises(ValueError, match=".*".join(f"{k}={v}" for k, v in options.items())):
        method(karate(), **options)


def test_other_conflicts_are_named():
    for method in (lc.overlapping_communities, lc.overlapping_memberships):
        with pytest.raises(ValueError, match=r"resolution .*n_communities"):
            method(karate(), resolution=2, n_communities=3)
    with pytest.raises(ValueError, match=r"initial .*method"):
        lc.consensus_communities(karate(), method=lc.slpa_communities, initial=[{0, 1}])


@each_method
@pytest.mark.parametrize("name", ["n_communities", "min_size", "max_size"])
def test_a_limit_is_a_positive_integer(method, name):
    for value in (0, -1, 2.5, "3"):
        with pytest.raises((TypeError, ValueError), match=name):
            method(karate(), **{name: value})


@fewer_examples
@given(graphs_with_limits(), st.booleans(), any_method, seeds, st.data())
def test_any_initial_groups_give_a_cover(case, is_limited, method, seed, data):
    G, limits = case[0], case[1] if is_limited else {}
    nodes = [0, *range(data.draw(st.integers(1, len(G))), len(G)), "gone", -1]
    initial = data.draw(covers(G) | covers(nodes))
    check(G, method(G, initial=initial, seed=seed, **limits), **limits)


@each_method
def test_initial_with_new_and_gone_nodes(method):
    before = [set(range(8)), set(range(7, 15)), {20, 21, 22}]
    after = [{*range(1, 8), "new"}, set(range(7, 15))]
    assert as_sets(method(cliques(*after), initial=before, seed=1)) == as_sets(after)
    assert before == [set(range(8)), set(range(7, 15)), {20, 21, 22}]


@pytest.mark.parametrize("labelled", ["none", "three groups", "half of each group"])
def test_unlabelled_nodes_find_their_groups(labelled):
    G, groups = overlapping_groups(1)
    initial = {
        "none": [],
        "three groups": groups[:3],
        "half of each group": [sorted(group)[::2] for group in groups],
    }[labelled]
    assert lc.cover_f1(lc.overlapping_communities(G, initial=initial, seed=1), groups) > 0.95


def test_initial_groups_split_and_merge_as_the_graph_demands():
    G = nx.ring_of_cliques(6, 10)
    groups = np.arange(60).reshape(6, 10).tolist()
    initial = [range(20), range(20, 25), range(25, 30), *groups[3:]]
    for seed in range(3):
        assert as_sets(lc.overlapping_communities(G, initial=initial, seed=seed)) == as_sets(groups)


def clear_groups(seed):
    return lc.overlapping_lfr_graph(
        600, 2, 1, 0.3, min_community=15, max_community=60, overlapping_nodes=100, seed=seed
    )


def vague_groups(seed):
    return nx.powerlaw_cluster_graph(400, 4, 0.7, seed=seed)


@pytest.mark.parametrize(
    ("method", "graph"),
    [
        (lc.overlapping_communities, vague_groups),
        (lc.consensus_communities, vague_groups),  # Two runs would keep every stray community.
        (lc.overlapping_communities, clear_groups),
    ],
)
def test_an_update_stays_closer_to_the_earlier_result_than_a_fresh_run(method, graph):
    updated, fresh = [], []
    for seed in range(2):
        G = graph(seed)
        before = method(G, seed=seed)
        rng, edges = np.random.default_rng(seed), list(G.edges)
        moved = len(edges) // 50
        G.remove_edges_from(rng.choice(edges, moved, replace=False).tolist())
        G.add_edges_from(rng.choice(len(G), (moved, 2)).tolist())
        updated.append(lc.cover_f1(before, method(G, initial=before, seed=seed + 10)))
        fresh.append(lc.cover_f1(before, method(G, seed=seed + 10)))
    assert np.mean(updated) > np.mean(fresh)

"""Graphs with known groups, for the tests of the default method."""

import itertools

import networkx as nx
import numpy as np


def cliques(*groups):
    return nx.Graph(edge for group in groups for edge in itertools.combinations(group, 2))


def graph_of_groups(groups, densities, rng, noise=0.0, kind=nx.Graph):
    """Each group that two nodes share is one more chance of a link, and `noise` is another."""
    count = max(map(max, groups)) + 1
    unlinked = np.full((count, count), 1 - noise)
    for group, density in zip(groups, np.broadcast_to(densities, len(groups))):
        unlinked[np.ix_(list(group), list(group))] *= 1 - density
    is_linked = rng.random((count, count)) >= unlinked
    G = nx.empty_graph(count, kind)
    is_pair = ~np.eye(count, dtype=bool) if G.is_directed() else np.tri(count, k=-1, dtype=bool)
    G.add_edges_from(np.argwhere(is_linked & is_pair).tolist())
    return G


def ring_of_groups(count, size, shared):
    """Groups of which each shares its last nodes with the next."""
    step = size - shared
    return [{(step * i + j) % (step * count) for j in range(size)} for i in range(count)]


def overlapping_groups(seed, kind=nx.Graph, density=0.5):
    """Ten groups of 24 nodes in a ring, with some noise."""
    groups = ring_of_groups(10, 24, 4)
    return graph_of_groups(groups, density, np.random.default_rng(seed), 0.005, kind), groups


def two_levels(seed, kind=nx.Graph):
    """Four divisions of five groups each. Groups overlap, and so do divisions."""
    fine = ring_of_groups(20, 18, 2)
    coarse = [set().union(*fine[first : first + 5]) for first in range(0, 20, 5)]
    densities = [0.7] * len(fine) + [0.06] * len(coarse)
    G = graph_of_groups(fine + coarse, densities, np.random.default_rng(seed), 0.002, kind)
    return G, fine, coarse


def sparse_groups_with_attributes(count, size, seed, degree=3):
    """Groups with too few links to show them. A quarter of the nodes are in two.

    A node has four `tags` of each of its groups and three of anyone's, and a `vector` around the
    mean of its groups' centres.
    """
    rng, node_count = np.random.default_rng(seed), count * size
    homes = [{node // size} for node in range(node_count)]
    for node in rng.choice(node_count, node_count // 4, replace=False):
        homes[node].add(int(rng.integers(count)))
    groups = [set() for _ in range(count)]
    G, centres = nx.empty_graph(node_count), rng.normal(size=(count, 32))
    for node, own in enumerate(homes):
        tags = [8 * home + tag for home in own for tag in rng.choice(8, 4, replace=False)]
        G.nodes[node]["tags"] = [f"t{tag}" for tag in [*tags, *rng.integers(8 * count, size=3)]]
        G.nodes[node]["vector"] = centres[list(own)].mean(axis=0) + rng.normal(0, 0.7, 32)
        for home in own:
            groups[home].add(node)
    for group in groups:
        G.add_edges_from(rng.choice(list(group), (round(0.3 * degree * len(group)), 2)).tolist())
    G.add_edges_from(rng.integers(node_count, size=(degree * node_count // 8, 2)).tolist())
    return G, groups


def partition(node_count, group_count, rng):
    return [set(part.tolist()) for part in np.array_split(rng.permutation(node_count), group_count)]


def add_relation(G, groups, kinds, degree, rng, noise=0.1):
    """Add links inside the groups, and a share of `noise` more anywhere, each of one of `kinds`."""
    for group in groups:
        count = len(group) * degree // 2
        ends = [*rng.choice(sorted(group), (count, 2)), *rng.choice(G, (int(noise * count), 2))]
        G.add_edges_from(
            (int(u), int(v), {"kind": kinds[rng.integers(len(kinds))]}) for u, v in ends if u != v
        )


def crossing(graph_class=nx.MultiGraph, degree=4):
    """Return three sparse relations, each with its own partition of the nodes."""
    G, rng, groups = nx.empty_graph(600, graph_class), np.random.default_rng(1), []
    for kind, count in zip("abc", (8, 10, 12)):
        groups += (own := partition(600, count, rng))
        add_relation(G, own, kind, degree, rng)
    return G, groups


def work_and_family():
    """Return 60 people in five teams, and in fifteen families that cut across those."""
    G, rng = nx.empty_graph(60, nx.MultiGraph), np.random.default_rng(1)
    teams, families = partition(60, 5, rng), partition(60, 15, rng)
    for kind, groups, density in ("work", teams, 0.6), ("family", families, 1):
        pairs = (pair for group in groups for pair in itertools.combinations(sorted(group), 2))
        G.add_edges_from((pair for pair in pairs if rng.random() < density), kind=kind)
    return G, teams + families

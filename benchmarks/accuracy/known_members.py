"""`seeded_communities` beside two simple rivals, and what it costs beside the default method."""

import random
import time

import networkx as nx
import numpy as np
from scipy import sparse

import nx_linkcomm as lc
from benchmarks.harness import lfr, print_table, run_study
from benchmarks.known_groups import known_networks

FAMILIES = [
    "classes",
    "topics",
    "neighbors",
    "circles",
    "proteins",
    "fused",
    "affiliation",
    "two-mode",
]


def networks(data, family):
    if data is None:
        G = lfr(500, 0.3, 10, 50, 20, 100, 50, 2)
        yield G, G.graph["communities"]
        return
    yield from known_networks(data, family).values()


def some_members(groups, seed):
    rng = random.Random(seed)
    return [set(rng.sample(sorted(group), max(2, round(len(group) / 20)))) for group in groups]


def seeded(G, known, seed):
    return lc.seeded_communities(G, dict(enumerate(known)), seed=seed).values()


def spreading(G, known, seed):
    """Zhou and others' label spreading, with a dense column for each name."""
    links, nodes = nx.to_scipy_sparse_array(G, weight=None, dtype=float), np.array(list(G))
    roots = sparse.diags_array(1 / np.sqrt(links.sum(axis=1)))
    step = 0.9 * roots @ links @ roots
    amounts = start = np.column_stack([np.isin(nodes, list(each)) / len(each) for each in known])
    for _ in range(40):
        amounts = start + step @ amounts
    winners = np.where(amounts.any(axis=1), amounts.argmax(axis=1), -1)
    return [set(nodes[winners == name].tolist()) for name in range(len(known))]


def holding(G, known, seed):
    """The smallest of the default's communities that hold most of a name's members."""
    by_size = lc.overlapping_communities(G, seed=seed)[::-1]
    return [max(by_size, key=lambda community: len(community & members)) for members in known]


def scores(G, groups, seed):
    """Yield each method's F1 on the members that it was not given, as a mean over the names."""
    groups = [set(group) for group in groups if len(group) >= 6]
    known, labelled = some_members(groups, seed), set().union(*groups)
    for method in seeded, spreading, holding:
        found = method(G, known, seed)
        rests = [
            (own & labelled - given, group - given)
            for own, group, given in zip(found, groups, known)
        ]
        yield np.mean([2 * len(own & true) / (len(own) + len(true)) for own, true in rests])


def accuracy(options):
    def means(family):
        cases = networks(options.data, family)
        return np.mean([list(scores(*case, seed)) for case in cases for seed in (1, 2, 3)], axis=0)

    print_table(
        "F1 by name, from a twentieth of each group",
        ["Family", "seeded_communities", "Label spreading", "The community that holds them"],
        ([family, *means(family)] for family in FAMILIES[: 1 if options.quick else None]),
    )


def speed(options):
    def seconds(call, *arguments):
        began = time.perf_counter()
        for seed in (1, 2, 3):
            call(*arguments, seed=seed)
        return (time.perf_counter() - began) / 3

    def row(node_count):
        G = lfr(node_count, 0.3, 10, 50, 20, 100, node_count // 10, 2)
        known = dict(enumerate(some_members(G.graph["communities"], 1)))
        lc.seeded_communities(G, known)
        default, ours = (
            seconds(lc.overlapping_communities, G),
            seconds(lc.seeded_communities, G, known),
        )
        return [node_count, len(known), default, ours, ours / default]

    print_table(
        "Seconds, with every group named",
        ["Nodes", "Names", "overlapping_communities", "seeded_communities", "Ratio"],
        map(row, [500] if options.quick else [1000, 10_000, 100_000]),
    )


if __name__ == "__main__":
    run_study(__doc__, accuracy, speed)

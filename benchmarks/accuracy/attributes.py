"""The default method on networks whose nodes have tags, and what the tags cost."""

import gzip
import random
import time
import warnings
from pathlib import Path

import networkx as nx
import numpy as np

import nx_linkcomm as lc
from benchmarks.harness import lfr, print_table, run_study
from benchmarks.known_groups import known_network, labelled_f1


def with_tags_of_groups(node_count, tags_each):
    """Return an LFR graph in which half of each node's tags are those of one of its groups."""
    G, rng = lfr(node_count, 0.3, 10, 50, 20, 100, node_count // 10, 2), random.Random(1)
    groups = G.graph["communities"]
    for label, group in enumerate(groups):
        for node in group:
            own = [10 * label + rng.randrange(10) for _ in range(tags_each // 2)]
            G.nodes[node]["tags"] = [
                f"t{tag}" for tag in own + rng.sample(range(10 * len(groups)), len(own))
            ]
    return G, groups


def networks(data, family):
    if data is None:
        yield with_tags_of_groups(500, 6)
        return
    for path in sorted((data / "attributed" / family).glob("*.tags.gz")):
        name = Path("../attributed", family, path.name.removesuffix(".tags.gz"))
        G, known = known_network(data, name)
        with gzip.open(path, "rt") as lines:
            for node, *tags in map(str.split, lines):
                G.nodes[int(node)]["tags"] = tags
        yield G, known


def scores(G, known, seed):
    count = len({frozenset(group) for group in known if len(group) >= 3})
    for options in ({}, {"attributes": "tags"}, {"attributes": "tags", "n_communities": count}):
        yield labelled_f1(lc.overlapping_communities(G, seed=seed, **options), known)
    shuffled, tags = G.copy(), [tags for _, tags in G.nodes(data="tags")]
    random.Random(1).shuffle(tags)
    nx.set_node_attributes(shuffled, dict(zip(G, tags)), "tags")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "attributes ignored")
        yield labelled_f1(lc.overlapping_communities(shuffled, attributes="tags", seed=seed), known)


def accuracy(options):
    def row(family, seed):
        cases = networks(options.data, family)
        return [family, seed, *np.mean([list(scores(*case, seed)) for case in cases], axis=0)]

    print_table(
        "Cover F1",
        ["Family", "Seed", "Links alone", "With tags", "Told the number", "Shuffled tags"],
        (
            row(family, seed)
            for family in ("topics", "circles")
            for seed in ([1] if options.quick else [1, 2, 3])
        ),
    )


def speed(options):
    G, _ = with_tags_of_groups(500 if options.quick else 20_000, 10)
    lc.overlapping_communities(with_tags_of_groups(500, 10)[0], attributes="tags")  # Loads kernels.
    seconds = []
    for attributes in (None, "tags"):
        began = time.perf_counter()
        lc.overlapping_communities(G, attributes=attributes, seed=1)
        seconds.append(time.perf_counter() - began)
    as_links = seconds[0] * (1 + 10 * len(G) / len(G.edges))
    print_table(
        "Time with ten tags a node",
        ["Nodes", "Links alone", "With tags", "Times that of as many links"],
        [[len(G), *seconds, seconds[1] / as_links]],
    )


if __name__ == "__main__":
    run_study(__doc__, accuracy, speed)

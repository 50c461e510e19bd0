"""The default method on networks with several relations, and what many relations cost."""

import random
from functools import partial

import networkx as nx
import numpy as np

import nx_linkcomm as lc
from benchmarks.harness import in_own_process, print_table, run_study, time_call
from benchmarks.known_groups import RELATION_FAMILIES, labelled_f1, relation_networks

SEEDS = range(1, 7)


def with_noise(G):
    noisy, rng, nodes = G.copy(), random.Random(1), list(G)
    noisy.add_edges_from((*rng.sample(nodes, 2), {"kind": "noise"}) for _ in G.edges)
    return noisy


def scores(G, known, seed):
    find = partial(lc.overlapping_communities, seed=seed)
    by_kind = {}
    for u, v, kind in G.edges(data="kind"):
        by_kind.setdefault(kind, []).append((u, v))
    covers = (
        find(G, relation="kind"),
        find(with_noise(G), relation="kind"),
        find(G),
        [community for edges in by_kind.values() for community in find(nx.Graph(edges))],
    )
    return [labelled_f1(cover, known) for cover in covers]


def with_kinds(node_count, kinds_of):
    """Return groups of 50 nodes, with five links a node, of which four are inside."""
    rng, count = np.random.default_rng(1), 5 * node_count
    firsts, is_inside = rng.integers(node_count, size=count), rng.random(count) < 0.8
    near, far = (
        firsts // 50 * 50 + rng.integers(50, size=count),
        rng.integers(node_count, size=count),
    )
    kinds = kinds_of(firsts // 50 % 200, is_inside, rng.integers(200, size=count))
    ends = zip(firsts.tolist(), np.where(is_inside, near, far).tolist(), kinds.tolist())
    return nx.MultiGraph((u, v, {"kind": kind}) for u, v, kind in ends)


def accuracy(options):
    def rows():
        for family in RELATION_FAMILIES if options.data else ():
            means = []
            for name, (G, known) in relation_networks(options.data, family).items():
                means.append(np.mean([scores(G, known, seed) for seed in SEEDS], axis=0))
                yield [name, *means[-1]]
            yield [f"{family}: mean", *np.mean(means, axis=0)]

    columns = ["Network", "`relation`", "With a random relation", "Flattened", "A run on each"]
    print_table(f"Cover F1, mean of {len(SEEDS)} seeds", columns, rows())


KINDS = {
    "one": lambda group, is_inside, drawn: 0 * group,
    "200, at random": lambda group, is_inside, drawn: drawn,
    "200, by community": lambda group, is_inside, drawn: np.where(is_inside, group, drawn),
    "200, by the first end's community": lambda group, is_inside, drawn: group,
}


def cost(node_count, name):
    find = partial(lc.overlapping_communities, relation="kind", seed=1)
    find(with_kinds(500, KINDS["200, by community"]))
    G = with_kinds(node_count, KINDS[name])
    seconds, memory, _ = time_call(partial(find, G))
    return np.array([seconds, memory or np.nan])


def speed(options):
    def rows():
        for node_count in [500] if options.quick else [10_000, 40_000, 160_000]:
            costs = {
                name: in_own_process(partial(cost, node_count, name), options.timeout)
                for name in KINDS
            }
            for name, own in costs.items():
                yield [5 * node_count, name, own[0], *(own / costs["one"])]

    print_table("Cost", ["Links", "Relations", "Seconds", "Times that of one", "Memory"], rows())


if __name__ == "__main__":
    run_study(__doc__, accuracy, speed)

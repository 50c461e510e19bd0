"""How often each judge is wrong on generated graphs, with planted overlap and without."""

import random

import networkx as nx
import numpy as np
from scipy.spatial import KDTree

import nx_linkcomm as lc
from benchmarks.harness import lfr, print_table, run_study

NODES, STABLE, ARBITRARY = 1000, 0.8, 0.4


def affiliation(seed, density):
    """Each of 40 groups that two nodes share is one more chance of a link."""
    rng, member = np.random.default_rng(seed), np.zeros((NODES, 40))
    for share in (1, 0.4, 0.1):
        nodes = np.flatnonzero(rng.random(NODES) < share)
        member[nodes, rng.integers(40, size=len(nodes))] = 1
    is_linked = rng.random((NODES, NODES)) > 0.998 * (1 - density) ** (member @ member.T)
    G = nx.from_numpy_array(np.triu(is_linked, 1), edge_attr=None)
    return G, [set(np.flatnonzero(column).tolist()) for column in member.T]


def benchmark_graph(seed, degree, overlapping, memberships):
    G = lfr(NODES, 0.3, degree, 50, 20, 60, overlapping, memberships, seed=seed)
    return G, G.graph["communities"]


def block_model(seed, count, inside, across):
    G = nx.planted_partition_graph(count, NODES // count, inside, across, seed=seed)
    return G, G.graph["partition"]


def cloud(seed, dimensions):
    points = np.random.default_rng(seed).normal(size=(NODES, dimensions))
    nearest = KDTree(points).query(points, 11)[1].tolist()
    return nx.Graph((node, other) for node, *others in nearest for other in others)


def random_graph(seed, degree):
    G = nx.gnm_random_graph(NODES, NODES * degree // 2, seed=seed)
    return G.subgraph(max(nx.connected_components(G), key=len)).copy()


PLANTED = {
    "shared groups add links, density 0.4": lambda seed: affiliation(seed, 0.4),
    "the same, density 0.2": lambda seed: affiliation(seed, 0.2),
    "LFR, degree 20, a tenth in two": lambda seed: benchmark_graph(seed, 20, 100, 2),
    "LFR, degree 10, a tenth in two": lambda seed: benchmark_graph(seed, 10, 100, 2),
    "LFR, degree 10, a tenth in six": lambda seed: benchmark_graph(seed, 10, 100, 6),
    "disjoint LFR, degree 10": lambda seed: benchmark_graph(seed, 10, 0, 2),
    "25 disjoint blocks": lambda seed: block_model(seed, 25, 0.25, 0.004),
    "5 faint disjoint blocks": lambda seed: block_model(seed, 5, 0.05, 0.008),
}
NOISE = {
    "random, degree 3": lambda seed: random_graph(seed, 3),
    "random, degree 10": lambda seed: random_graph(seed, 10),
    "random, degree 40": lambda seed: random_graph(seed, 40),
    "neighbours in 30 dimensions": lambda seed: cloud(seed, 30),
    "neighbours in 5 dimensions": lambda seed: cloud(seed, 5),
    "neighbours in a plane": lambda seed: cloud(seed, 2),
}


def wrong_on_planted(G, groups, seed):
    rng, spoilt = random.Random(seed), [set(group) for group in groups]
    drawn = {(rng.randrange(len(groups)), rng.randrange(NODES)) for _ in range(NODES // 20)}
    added = [(place, node) for place, node in drawn if node not in groups[place]]
    for place, node in added:
        spoilt[place].add(node)
    saved = lc.membership_significance(G, spoilt)
    linked = [(at, v) for at, group in enumerate(groups) for v in group if group & G[v].keys()]
    if sum(map(len, groups)) > NODES:
        of_overlap = [lc.overlap_significance(G, groups) <= 0]
    else:
        false_covers = spoilt, lc.specdiv_communities(G, seed=1)
        of_overlap = [lc.overlap_significance(G, cover) > 0 for cover in false_covers]
    return [
        np.mean(np.array(lc.community_significance(G, groups)) <= 0),
        np.mean(of_overlap),
        np.mean([saved[place][node] <= 0 for place, node in linked]),
        np.mean([saved[place][node] > 0 for place, node in added]),
        np.mean(stability := np.array(lc.community_stability(G, groups, runs=5, seed=1))),
        np.mean(stability <= STABLE),
    ]


def wrong_on_noise(G):
    """Judge what the default method finds in one run, or where that is nothing, Louvain."""
    found = lc.overlapping_communities(G, runs=1, seed=1)
    if len(found) == 1:
        found = nx.community.louvain_communities(G, seed=1, backend="linkcomm")
    return [
        np.mean(np.array(lc.community_significance(G, found)) > 0),
        float(lc.overlap_significance(G, found) > 0),
        np.mean(stability := np.array(lc.community_stability(G, found, runs=5, seed=1))),
        np.mean(stability >= ARBITRARY),
        np.mean(stability > STABLE),
    ]


def tables(options):
    seeds = range(1 if options.quick else 10)

    def rows(recipes, figures):
        for name, make in list(recipes.items())[: 1 if options.quick else None]:
            yield [name, *np.mean([figures(make(seed), seed) for seed in seeds], axis=0)]

    print_table(
        "Planted groups: the share of verdicts that are wrong",
        [
            *("Graph", "Groups save nothing", "Overlap", "True memberships", "Random memberships"),
            *("Mean stability", f"Not above {STABLE}"),
        ],
        rows(PLANTED, lambda case, seed: wrong_on_planted(*case, seed)),
    )
    print_table(
        "No groups: the share of what a method finds that passes",
        [
            *("Graph", "Groups save bits", "Overlap saves bits", "Mean stability"),
            *(f"At least {ARBITRARY}", f"Above {STABLE}"),
        ],
        rows(NOISE, lambda G, seed: wrong_on_noise(G)),
    )


if __name__ == "__main__":
    run_study(__doc__, tables, needs_data=False)

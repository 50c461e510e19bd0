"""The functions that judge a cover: hidden links, significance, and their time."""

import random
import time

import igraph
import networkx as nx
import numpy as np
from scipy.stats import mannwhitneyu

import nx_linkcomm as lc
from benchmarks.harness import load, print_table, run_study
from benchmarks.known_groups import suite

ABSENT_PAIRS = 3000


def areas_under_the_curve(G):
    G, rng, nodes = G.copy(), random.Random(1), list(G)
    drawn = (rng.sample(nodes, 2) for _ in range(ABSENT_PAIRS))
    absent = [pair for pair in drawn if not G.has_edge(*pair)]
    hidden = rng.sample(list(G.edges), len(G.edges) // 10)
    G.remove_edges_from(hidden)
    ours = lc.predict_links(G, lc.overlapping_communities(G, seed=1), hidden + absent)
    for triples in (ours, nx.resource_allocation_index(G, hidden + absent)):
        values = [value for *_, value in triples]
        wins = mannwhitneyu(values[: len(hidden)], values[len(hidden) :]).statistic
        yield wins / (len(hidden) * len(absent))


def shares_that_save_bits(G, known):
    shuffled = igraph.Graph.from_networkx(G)
    shuffled.rewire(10 * len(G.edges))
    H = nx.Graph(shuffled.get_edgelist())
    for graph, cover in ((G, known), (H, lc.cluster_one_communities(H))):
        saved = zip(lc.community_significance(graph, cover), cover)
        yield np.mean([bits > 0 for bits, group in saved if len(group) > 2] or [0])


def accuracy(options):
    random.seed(1)  # For igraph.

    def row(family, networks):
        figures = [
            [*areas_under_the_curve(G), *shares_that_save_bits(G, known)]
            for G, known in networks.values()
            if len(G.edges) < 50_000
        ]
        return [family, *np.mean(figures, axis=0)]

    print_table(
        "A tenth of the links hidden, and the shares of groups that save bits",
        ["Family", "`predict_links`", "Resource allocation", "Known groups", "In a shuffle"],
        (row(*item) for item in suite(options.data).items() if item[0] != "directed"),
    )


def speed(options):
    judges = [lc.description_length, lc.community_significance, lc.predict_links]

    def timed(function, *arguments, **settings):
        began = time.perf_counter()
        return function(*arguments, **settings), time.perf_counter() - began

    def row(name):
        G = lc.Graph.from_networkx(load(options.data, name))
        cover, seconds = timed(lc.overlapping_communities, G, seed=1)
        return [name, *(timed(judge, G, cover)[1] / seconds for judge in judges)]

    names = (
        ["real/football", "real/facebook_combined", "real/soc-Epinions1"]
        if options.data
        else ["generated-500"]
    )
    row(names[0])
    print_table(
        "Time as a share of the default method's",
        ["Graph", *(judge.__name__ for judge in judges)],
        map(row, names),
    )


if __name__ == "__main__":
    run_study(__doc__, accuracy, speed)

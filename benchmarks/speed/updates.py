"""Updates and one node's communities, beside a fresh run of the default method."""

import random
import statistics
from functools import partial

import networkx as nx
import numpy as np

import nx_linkcomm as lc
from benchmarks.harness import DBLP, lfr, load, print_table, run_study, time_call, tiny_graph


def changed_count(before, after):
    return sum(before.get(key) != after.get(key) for key in before | after)


def query_seconds(G, count=21):
    nodes = random.Random(1).sample(list(G), count)
    return statistics.median(
        time_call(partial(lc.local_communities, G, node, seed=1))[0] for node in nodes
    )


def beside_a_fresh_run(options):
    tiny = tiny_graph()  # Loads the compiled code.
    lc.update_communities(tiny, lc.overlapping_communities(tiny), range(10))
    name = DBLP if options.data else "generated-3000"
    edges = np.array(load(options.data, name).edges)
    G = lc.Graph.from_edges(edges)
    fresh, _, found = time_call(partial(lc.overlapping_communities, G, seed=1))
    cover = dict(enumerate(found))

    def update(count):
        new = np.random.default_rng(1).choice(np.unique(edges), (count, 2))
        H, changed = lc.Graph.from_edges(np.vstack([edges, new])), new.ravel().tolist()
        call = partial(lc.update_communities, H, cover, changed, seed=1)
        seconds = statistics.median(time_call(call)[0] for _ in range(3))
        return [f"{count} new links", seconds / fresh, changed_count(cover, call())]

    seconds, _, started = time_call(partial(lc.overlapping_communities, G, initial=found, seed=1))
    print_table(
        f"{name}: time as a share of a fresh run's {fresh:.2f} s",
        ["Call", "Time", f"Communities changed, of {len(cover):,}"],
        [
            *map(update, (1, 100, 1000)),
            [
                "`initial`",
                seconds / fresh,
                len({*map(frozenset, found)} - {*map(frozenset, started)}),
            ],
            ["Median query", f"{query_seconds(G) / fresh:.4f}", ""],
        ],
    )


def growing_graphs(options):
    def row(mixing, degree, overlapping):
        G = lfr(1000, mixing, degree, 50, 20, 100, overlapping, 2)
        edges = random.Random(1).sample(list(G.edges), G.number_of_edges())
        snapshots = (
            nx.Graph(edges[: int(share * len(edges))]) for share in np.linspace(0.4, 1, 13)
        )
        *_, last = lc.track_communities(snapshots, seed=1)
        covers = last, lc.overlapping_communities(G, seed=1)
        scores = (lc.overlapping_nmi(c, G.graph["communities"], variant="lfk") for c in covers)
        return [str(mixing), degree, overlapping, *scores]

    settings = [(0.3, 20, 100), (0.3, 20, 500), (0.1, 10, 300), (0.3, 10, 100)]
    print_table(
        "NMI after twelve updates, from 40% of an LFR graph's links to all",
        ["Mixing", "Mean degree", "Overlapping nodes", "Updated", "Fresh"],
        (row(*setting) for setting in settings[: 1 if options.quick else None]),
    )


def larger_graphs(options):
    count = 300 if options.quick else 5000
    small, large = (query_seconds(load(None, f"generated-{n}")) for n in (count, 30 * count))
    print_table(
        "Median query on a NetworkX graph",
        [f"{count:,} nodes, seconds", "30 times as many, as a multiple"],
        [[small, large / small]],
    )


if __name__ == "__main__":
    run_study(__doc__, beside_a_fresh_run, growing_graphs, larger_graphs)

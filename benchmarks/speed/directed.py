"""Time and peak memory on directed graphs, as multiples of an undirected one with as many links.

Calls get an `nx_linkcomm.Graph`, because a NetworkX DiGraph is quicker to read and would flatter
the ratios. Each figure is the least of several calls.
"""

import argparse
import re
import time
from functools import partial

import numpy as np

import nx_linkcomm as lc
from benchmarks.harness import lfr, print_table, time_call


def with_partition(function, **options):
    """Make a call on a link partition, which is found before the clock starts."""
    return lambda G: partial(function, G, lc.leiden_link_partition(G, seed=1), **options)


def on_graph(function, **options):
    return lambda G: partial(function, G, seed=1, **options)


CALLS = {
    "overlapping_communities": on_graph(lc.overlapping_communities),
    "leiden_link_communities": on_graph(lc.leiden_link_communities),
    "leiden_link_communities, degree": on_graph(lc.leiden_link_communities, weighting="degree"),
    "leiden_link_communities, jaccard": on_graph(lc.leiden_link_communities, weighting="jaccard"),
    "specdiv_communities": on_graph(lc.specdiv_communities),
    "specdiv_communities, on nodes": on_graph(lc.specdiv_communities, line_graph=False),
    "slpa_communities": on_graph(lc.slpa_communities),
    "line_graph_modularity": with_partition(lc.line_graph_modularity),
    "link_partition_to_communities": with_partition(lc.link_partition_to_communities),
}


def planted_edges(node_count):
    return np.array(lfr(node_count, 0.3, 10, 50, 20, 100, node_count // 10, 2).edges)


def graphs(node_count):
    """Return an undirected graph, and directed ones with about as many links."""
    edges, half = planted_edges(node_count), planted_edges(node_count // 2)
    directed = {
        "Random directions": np.random.default_rng(1).permuted(edges, axis=1),
        "Acyclic": np.sort(edges, axis=1),
        "All returned": np.vstack([half, half[:, ::-1]]),
    }
    return {"Undirected": lc.Graph.from_edges(edges)} | {
        name: lc.Graph.from_edges(arcs, directed=True) for name, arcs in directed.items()
    }


def row(name, small, large, options):
    for G in small.values():  # Loads the compiled code.
        CALLS[name](G)()
    calls = [CALLS[name](G) for G in large.values()]
    figures = [[measure(call, options.cpu) for call in calls] for _ in range(options.repeats)]
    (seconds, peak), *directed = np.min(figures, axis=0)
    ratios = [f"{taken / seconds:.2f}, {used / peak:.2f}" for taken, used in directed]
    return [name, f"{seconds:.2f} s, {peak / 1e6:.0f} MB", *ratios]


def measure(call, cpu):
    began = time.process_time()
    seconds, peak, _ = time_call(call)
    return time.process_time() - began if cpu else seconds, peak or np.nan


def main():
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--nodes", type=int, default=30_000, help="there are five links a node")
    arguments.add_argument("--repeats", type=int, default=2)
    arguments.add_argument("--cpu", action="store_true", help="CPU time, for a busy machine")
    arguments.add_argument("--only", default="", help="a regular expression for the calls to run")
    options = arguments.parse_args()
    small, large = graphs(600), graphs(options.nodes)
    print_table(
        f"Directed graphs of about {large['Undirected'].number_of_edges():,} links: time, memory",
        ["Call", *large],
        (row(name, small, large, options) for name in CALLS if re.search(options.only, name)),
    )


if __name__ == "__main__":
    main()

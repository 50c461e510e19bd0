"""Meme-Link beside its literal form in Python, and its growth with the pairs of links."""

import statistics
import time
from functools import partial

import networkx as nx

import nx_linkcomm as lc
from benchmarks import peers
from benchmarks.harness import (
    MEME,
    in_own_process,
    load,
    print_table,
    run_study,
    time_calls,
    tiny_graph,
)


def meme_link(options):
    graph = "generated-300" if options.quick else MEME

    def by_threads():
        """They take turns, so that a change in the machine's speed falls on both."""
        G, seconds = load(options.data, graph), {1: [], 2: []}
        for threads in (2, *(1, 2) * (2 if options.quick else 15)):
            nx.config.backends.linkcomm.threads, began = threads, time.perf_counter()
            lc.meme_link_communities(G, seed=1)
            seconds[threads].append(time.perf_counter() - began)
        return statistics.median(seconds[1]), statistics.median(seconds[2][1:])

    one, two = in_own_process(by_threads, options.timeout)
    literal = in_own_process(
        lambda: peers.literal_meme_link_generation(load(options.data, graph)), options.timeout
    )
    rows = [["one thread", one, ""], ["two threads", two, f"{one / two:.2f}x one thread"]]
    for label, generation in (
        ("literal Python", sum(literal)),
        ("the same without its local search", literal[0]),
    ):
        rows.append(
            [
                f"{label}, ten times one generation",
                f"{10 * generation:.0f}",
                f"{10 * generation / two:.0f}x ours",
            ]
        )
    print_table(f"Meme-Link on {graph.split('/')[-1]}", ["Form", "Seconds", "Ratio"], rows)


def meme_link_scaling(options):
    def row(n):
        def task():
            make = partial(load, None, f"generated-{n}")
            pairs = sum(degree * (degree - 1) // 2 for _, degree in make().degree)
            return pairs, time_calls(partial(lc.meme_link_communities, seed=1), make, tiny_graph)

        pairs, timing = in_own_process(task, options.timeout)
        return [
            f"{pairs:,}",
            timing.median,
            f"{1e6 * timing.median / pairs:.1f}",
            (timing.peak_bytes or 0) // pairs,
        ]

    columns = ["Pairs of links", "Seconds", "Microseconds a pair", "Peak bytes a pair"]
    sizes = (300, 600) if options.quick else (1000, 5000, 20_000)
    print_table("Meme-Link on generated graphs", columns, map(row, sizes))


if __name__ == "__main__":
    run_study(__doc__, meme_link, meme_link_scaling)

"""How time and memory grow with the graph. Each call runs in a process of its own.

    python -m benchmarks.speed.growth                 # from one to ten million edges
    python -m benchmarks.speed.growth --part huge     # one run of the default on 100 million
    python -m benchmarks.speed.growth --part meme_link

--only picks methods. Times and memory include `Graph.from_edges`.
"""

import os
import re
import tempfile
import threading
import time
from contextlib import contextmanager
from functools import cache, partial

import numpy as np

import nx_linkcomm as lc
from benchmarks.harness import (
    in_own_process,
    load,
    parser,
    peak_memory,
    print_setup,
    print_table,
    time_call,
)
from benchmarks.speed.peers_ratio import METHODS

MAIN_METHODS = ["default", "`runs=1`", "link Leiden", "SpecDiv"]


@cache
def pattern(edge_count):
    """Return an LFR graph's node count and edges, and which of those join two communities."""
    G = load(None, f"generated-{edge_count // 5}")
    planted_of = [set() for _ in G]
    for label, community in enumerate(G.graph["communities"]):
        for node in community:
            planted_of[node].add(label)
    is_outer = np.array([planted_of[u].isdisjoint(planted_of[v]) for u, v in G.edges])
    return len(G), np.array(G.edges), is_outer


@contextmanager
def edge_file(edge_count):
    """Yield a file of about so many edges, made by joining copies of a smaller LFR graph.

    Each edge between communities goes to a random copy, which keeps the degrees and the mixing.
    The nodes are numbered at random. Only one copy at a time is in memory.
    """
    copy_size, rng = min(edge_count, 100_000), np.random.default_rng(1)
    (node_count, edges, is_outer), copies = pattern(copy_size), round(edge_count / copy_size)
    names = rng.permutation(copies * node_count).reshape(copies, -1)
    shifts = rng.integers(copies, size=len(edges)) * is_outer
    with tempfile.TemporaryDirectory() as folder:
        with open(f"{folder}/edges", "wb") as file:
            for copy in range(copies):
                ends = names[copy, edges[:, 0]], names[(copy + shifts) % copies, edges[:, 1]]
                np.column_stack(ends).astype(np.int64).tofile(file)
        del names
        yield file.name


def measure(method, path, most_bytes):
    """Return the figures of one call, whose process ends if it holds more than `most_bytes`."""

    def watch():  # A limit on the address space would count memory that is never touched.
        while not peak_memory() > most_bytes:
            time.sleep(0.02)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
    function = partial(METHODS[method], seed=1)
    function(load(None, "generated-300" if method == "Meme-Link" else "generated-5000"))
    edges, figures = np.fromfile(path, np.int64).reshape(-1, 2), {}

    def run():
        began, graph = time.perf_counter(), lc.Graph.from_edges(edges)
        figures.update(reading=time.perf_counter() - began, nodes=len(graph), edges=len(edges))
        return function(graph)

    seconds, added, found = time_call(run)
    figures.update(seconds=seconds, communities=len(found), peak=peak_memory())
    return figures | {"bytes_an_edge": (added or np.nan) / len(edges)}


def measured(method, path, options, timeout=None):
    return in_own_process(partial(measure, method, path, options.cap * 1e9), timeout)


def tenfold(options):
    def row(method, paths):
        # The sizes take turns, so that a change in the machine's speed falls on both.
        turns = [
            [measured(method, path, options, options.timeout) for path in paths]
            for _ in range(options.turns)
        ]
        if not all(map(all, turns)):
            return [method, "past the time or memory allowed", *[""] * 4]
        seconds, memory = (
            np.median([[figures[key] for figures in turn] for turn in turns], axis=0)
            for key in ("seconds", "bytes_an_edge")
        )
        times = (f"{value:.3g}" for value in (*seconds, seconds[1] / seconds[0]))
        return [method, *times, *(f"{value:.0f}" for value in memory)]

    small = options.edges or (2_000 if options.quick else 1_000_000)
    with edge_file(small) as first, edge_file(10 * small) as second:
        print_table(
            f"From {small:,} edges to {10 * small:,}",
            ["Method", "Seconds", "At ten times", "Growth", "Bytes added an edge", "At ten times"],
            (row(name, (first, second)) for name in MAIN_METHODS if re.search(options.only, name)),
        )


def once(method, usual_edges, options):
    with edge_file(options.edges or (2_000 if options.quick else usual_edges)) as path:
        found = measured(method, path, options)
    cells = ["failed, or past the cap", *[""] * 6]
    if found:
        cells = [f"{found[key]:,}" for key in ("edges", "nodes", "communities")]
        cells += [
            f"{value:.1f}" for value in (found["seconds"], found["reading"], found["peak"] / 1e9)
        ]
        cells += [f"{found['peak'] / found['edges']:.0f}"]
    print_table(
        f"{method}, under a cap of {options.cap:g} GB, in which the edge array counts",
        ["Edges", "Nodes", "Communities", "Seconds", "`from_edges`", "Peak GB", "Bytes an edge"],
        [cells],
    )


PARTS = {
    "tenfold": tenfold,
    "huge": partial(once, "`runs=1`", 100_000_000),
    "meme_link": partial(once, "Meme-Link", 1_000_000),
}

if __name__ == "__main__":
    arguments = parser(__doc__, needs_data=False)
    arguments.add_argument("--part", choices=PARTS, default="tenfold")
    arguments.add_argument("--edges", type=int, help="in place of the part's (smaller) size")
    arguments.add_argument("--cap", type=float, default=20, help="GB of resident memory, on Linux")
    arguments.add_argument("--turns", type=int, default=1, help="runs of each size, for tenfold")
    options = arguments.parse_args()
    print_setup()
    PARTS[options.part](options)

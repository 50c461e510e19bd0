"""How long Ctrl-C can go unheard: the longest gap between the ticks of a timer's signal."""

import signal
import statistics
import time
from functools import partial
from itertools import pairwise

import nx_linkcomm as lc
from benchmarks.harness import (
    DBLP,
    EPINIONS,
    in_own_process,
    load,
    print_table,
    run_study,
    tiny_graph,
)

INTERRUPTED_METHODS = [
    "overlapping", "leiden_link", "specdiv", "hierarchical_link", "spectral_belonging", "slpa",
    "copra", "lfm", "gce", "nover_louvain", "nover_spanning_tree",
]  # fmt: skip


def interrupts(options):
    def longest_gaps(graph):
        G, ticks, gaps = load(options.data, graph), [], {}
        signal.signal(signal.SIGALRM, lambda *_: ticks.append(time.perf_counter()))
        for name in INTERRUPTED_METHODS:
            method = getattr(lc, f"{name}_communities")
            method(tiny_graph())
            ticks[:] = [time.perf_counter()]
            signal.setitimer(signal.ITIMER_REAL, 0.02, 0.02)
            method(G)
            signal.setitimer(signal.ITIMER_REAL, 0)
            gaps[name] = max(b - a for a, b in pairwise([*ticks, time.perf_counter()]))
        return gaps

    def rows():
        for graph in ["generated-300"] if options.quick else [DBLP, EPINIONS]:
            if gaps := in_own_process(partial(longest_gaps, graph), options.timeout):
                slowest = max(gaps, key=gaps.get)
                yield [
                    graph.split("/")[-1],
                    statistics.median(gaps.values()),
                    gaps[slowest],
                    slowest,
                ]

    if hasattr(signal, "setitimer"):
        columns = ["Graph", "The median method", "The slowest", "Which that is"]
        print_table("The longest wait for Ctrl-C, in seconds", columns, rows())


if __name__ == "__main__":
    run_study(__doc__, interrupts)

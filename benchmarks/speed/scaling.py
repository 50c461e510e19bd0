"""How time and memory grow with the graph. --only picks methods."""

import re
import tempfile
from functools import partial

import numpy as np

import nx_linkcomm as lc
from benchmarks.harness import in_own_process, load, print_table, run_study, time_calls, tiny_graph

SCALED_METHODS = ["leiden_link_communities", "overlapping_communities", "specdiv_communities"]


def scaling(options):
    sizes = (1_000, 10_000) if options.quick else (100_000, 1_000_000, 10_000_000)

    def save_edges(path, edges):
        np.save(path, load(None, f"generated-{edges // 5}").edges)

    def timing(name, path):
        def run(array):
            return getattr(lc, name)(lc.Graph.from_edges(array), seed=1)

        task = partial(time_calls, run, partial(np.load, path), lambda: list(tiny_graph().edges))
        found = in_own_process(task, options.timeout)
        return (found.median, found.peak_bytes or np.nan) if found else (np.nan, np.nan)

    def rows(name, paths):
        # The sizes take turns, so that a change in the machine's speed falls on all.
        rounds = [[timing(name, path) for path in paths] for _ in range(1 if options.quick else 3)]
        medians = np.median(rounds, axis=0)
        growths = [("", ""), *([f"{x:.1f}x" for x in step] for step in medians[1:] / medians[:-1])]
        for edges, (seconds, peak), growth in zip(sizes, medians, growths):
            yield [
                name,
                f"{edges:,}",
                f"{seconds:.3g}",
                growth[0],
                f"{peak / edges:.0f}",
                growth[1],
            ]

    with tempfile.TemporaryDirectory() as folder:
        paths = [f"{folder}/{edges}.npy" for edges in sizes]
        for path, edges in zip(paths, sizes):
            in_own_process(partial(save_edges, path, edges), None)
        print_table(
            "Scaling, from an edge array of a generated graph",
            ["Method", "Edges", "Seconds", "Growth", "Peak bytes an edge", "Memory growth"],
            (
                row
                for name in SCALED_METHODS
                if re.search(options.only, name)
                for row in rows(name, paths)
            ),
        )


if __name__ == "__main__":
    run_study(__doc__, scaling, needs_data=False)

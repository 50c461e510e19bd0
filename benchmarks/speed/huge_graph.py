"""The default method on fifty million edges. It needs 14 GB."""

import tempfile
from functools import partial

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


def save_huge_edges(path, edge_count):
    """Join copies of a generated graph, as NetworkX could not hold one of this size.

    Each edge between communities goes to another copy, which keeps the degrees and the mixing.
    """
    G, rng = load(None, f"generated-{min(edge_count, 1_000_000) // 5}"), np.random.default_rng(1)
    planted_of = [set() for _ in G]
    for label, community in enumerate(G.graph["communities"]):
        for node in community:
            planted_of[node].add(label)
    is_outer = np.array([planted_of[u].isdisjoint(planted_of[v]) for u, v in G.edges])
    count, (tails, heads) = max(round(edge_count / 1_000_000), 1), np.array(G.edges).T
    shifts = rng.integers(count, size=len(tails)) * is_outer
    names, copies = rng.permutation(count * len(G)).reshape(count, -1), np.arange(count)[:, None]
    ends = names[copies, tails], names[(copies + shifts) % count, heads]
    np.save(path, np.column_stack([end.ravel() for end in ends]))


def huge_graph(options):
    def row(path):
        lc.overlapping_communities(load(None, "generated-3000"), seed=1)
        edges = np.load(path)
        reading, _, graph = time_call(partial(lc.Graph.from_edges, edges))
        peak = peak_memory()
        finding, _, found = time_call(partial(lc.overlapping_communities, graph, seed=1))
        gigabytes = max(peak, peak_memory()) / 1e9
        counts = (f"{count:,}" for count in (len(edges), len(graph), len(found)))
        return [*counts, f"{reading:.3g}", f"{finding:.3g}", f"{gigabytes:.1f}"]

    with tempfile.TemporaryDirectory() as folder:
        path, edge_count = f"{folder}/edges.npy", 10_000 if options.quick else options.edges
        in_own_process(partial(save_huge_edges, path, edge_count), None)
        cells = in_own_process(partial(row, path), None)
    print_table(
        "`overlapping_communities` on a huge edge array, which counts in the memory",
        ["Edges", "Nodes", "Communities", "`from_edges`, seconds", "Method, seconds", "Peak GB"],
        [cells or ["failed", *[""] * 5]],
    )


if __name__ == "__main__":
    arguments = parser(__doc__, needs_data=False)
    arguments.add_argument("--edges", type=int, default=50_000_000)
    options = arguments.parse_args()
    print_setup()
    huge_graph(options)

"""The time and memory of the tree of communities, as multiples of the default method's."""

from functools import partial

import numpy as np

import nx_linkcomm as lc
from benchmarks.harness import (
    DBLP,
    EPINIONS,
    SURVEY,
    in_own_process,
    load,
    print_table,
    run_study,
    time_call,
)


def tree_cost(options):
    def row(name):
        methods = lc.overlapping_communities, lc.community_tree
        lc.community_tree(load(None, "generated-3000"), seed=1)
        graph = lc.Graph.from_networkx(load(options.data, name))
        rounds = [
            [time_call(partial(method, graph, seed=1))[:2] for method in methods]
            for _ in range(1 if name == DBLP else 3)
        ]
        default, tree = np.median(np.array(rounds, float), axis=0)
        ratios = (f"{ratio:.2f}x" for ratio in tree / np.maximum(default, 1e-9))
        return [name.split("/")[-1], f"{default[0]:.3g}", *ratios]

    graphs = ["generated-1000"] if options.quick else [SURVEY, EPINIONS, DBLP]
    print_table(
        "`community_tree` beside `overlapping_communities`, on a `Graph`",
        ["Graph", "Seconds of the default method", "Time", "Peak memory"],
        (in_own_process(partial(row, name), options.timeout) or [name] for name in graphs),
    )


if __name__ == "__main__":
    run_study(__doc__, tree_cost)

"""Levels and options of the default method, as multiples of its time without them."""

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


def default_options(options):
    def rewired(G, rng):
        """Take 1% of the edges away, and add as many."""
        changed, edges, count = G.copy(), list(G.edges), G.number_of_edges() // 100
        changed.remove_edges_from(edges[i] for i in rng.choice(len(edges), count, replace=False))
        changed.add_edges_from(rng.choice(list(G), (count, 2)).tolist())
        return changed

    def calls(G):
        earlier = lc.overlapping_communities(G, seed=1)
        graph = lc.Graph.from_networkx(rewired(G, np.random.default_rng(1)))
        default, count = partial(lc.overlapping_communities, graph, seed=2), len(earlier)
        return earlier, [
            default,
            partial(lc.overlapping_levels, graph, seed=2),
            partial(default, n_communities=count // 2),
            partial(default, n_communities=2 * count),
            partial(default, min_size=10, max_size=40),
            partial(default, initial=earlier),
        ]

    def row(name):
        for call in calls(load(None, "generated-3000"))[1]:
            call()
        earlier, timed = calls(load(options.data, name))
        rounds = [[time_call(call) for call in timed] for _ in range(5 if name == SURVEY else 1)]
        alone, *others = np.median([[run[0] for run in runs] for runs in rounds], axis=0)
        closeness = [lc.cover_f1(rounds[0][place][2], earlier) for place in (0, -1)]
        return [
            name.split("/")[-1],
            f"{alone:.3g}",
            *(f"{t / alone:.2f}x" for t in others),
            *closeness,
        ]

    graphs = ["generated-1000"] if options.quick else [SURVEY, EPINIONS, DBLP]
    print_table(
        "Options of `overlapping_communities`, on a `Graph` in which 2% of the edges changed",
        [
            *("Graph", "Seconds", "All levels", "Half the number", "Twice the number"),
            *("Sizes 10 to 40", "`initial`", "F1 with the earlier result: afresh", "`initial`"),
        ],
        (in_own_process(partial(row, name), options.timeout) or [name] for name in graphs),
    )


if __name__ == "__main__":
    run_study(__doc__, default_options)

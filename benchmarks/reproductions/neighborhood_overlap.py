"""Kulkarni and others, Tables 1 to 3: mean modularity of ten graphs, and the paper's of two."""

from functools import partial

import networkx as nx
import numpy as np

import nx_linkcomm as lc
from benchmarks.harness import print_table, run_study
from benchmarks.reproductions.curves import louvain

modularity = partial(nx.community.modularity, backend="linkcomm")


def neighborhood_overlap_tables(options):
    def best_girvan_newman(G):
        return max(nx.community.girvan_newman(G, backend="linkcomm"), key=partial(modularity, G))

    barabasi, erdos = nx.barabasi_albert_graph, nx.gnp_random_graph
    cases = [
        ("karate", lambda seed: nx.Graph(nx.karate_club_graph().edges), "spanning tree 0.372"),
        ("Barabasi-Albert 40, 3", partial(barabasi, 40, 3), "0.248, 0.252, 0.208"),
        ("Barabasi-Albert 100, 2", partial(barabasi, 100, 2), "0.420, 0.447, 0.393"),
        ("Barabasi-Albert 400, 3", partial(barabasi, 400, 3), "0.356, 0.362, 0.290"),
        ("Barabasi-Albert 1000, 2", partial(barabasi, 1000, 2), "0.511, 0.512, 0.417"),
        ("Erdos-Renyi 40, 0.1", partial(erdos, 40, 0.1), "0.363, 0.397, 0.325"),
        ("Erdos-Renyi 120, 0.1", partial(erdos, 120, 0.1), "0.232, 0.234, 0.184"),
        ("Erdos-Renyi 200, 0.1", partial(erdos, 200, 0.1), "0.179, 0.177, 0.128"),
    ]
    methods = [
        louvain,
        partial(lc.nover_louvain_communities, seed=1),
        lc.nover_spanning_tree_communities,
    ]

    def rows():
        for name, make, published in cases[: 2 if options.quick else None]:
            graphs = [make(seed=seed) for seed in range(10)]
            means = [np.mean([modularity(G, method(G)) for G in graphs]) for method in methods]
            small = graphs[0].size() < 800
            yield [
                name,
                *means,
                modularity(graphs[0], best_girvan_newman(graphs[0])) if small else "",
                published,
            ]

    columns = [
        "Graph",
        "Louvain",
        "nover-Louvain",
        "Spanning tree",
        "Girvan-Newman, one graph",
        "The paper's first three",
    ]
    print_table("Neighbourhood overlap: modularity", columns, rows())


if __name__ == "__main__":
    run_study(__doc__, neighborhood_overlap_tables, needs_data=False)

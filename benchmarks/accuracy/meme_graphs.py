"""Meme-Link, the default method and consensus on the graphs of Meme-Link's paper."""

import numpy as np

import nx_linkcomm as lc
from benchmarks.accuracy.lfr_families import SEEDS, quick_graph, scores
from benchmarks.harness import load, print_table, run_study


def meme_graphs(options):
    paths = [] if options.quick else sorted((options.data / "lfr").glob("meme-*.edges.gz"))

    def rows():
        for name in [path.name.removesuffix(".edges.gz") for path in paths] or ["meme"]:
            G = quick_graph("lfr/meme") if options.quick else load(options.data, f"lfr/{name}")
            found = lc.meme_link_communities(G, lambda_=0.1 if "sparse" in name else 0.3, seed=1)
            precision, recall, _ = lc.overlapping_node_scores(found, G.graph["communities"])
            singles = [
                scores(G, lc.overlapping_communities(G, seed=seed))["nmi_lfk"] for seed in SEEDS
            ]
            consensus = scores(G, lc.consensus_communities(G, seed=1))["nmi_lfk"]
            yield [
                name,
                recall,
                precision,
                scores(G, found)["nmi_lfk"],
                np.mean(singles),
                consensus,
            ]

    columns = [
        "Graph",
        "Meme-Link: recall",
        "precision",
        "NMI",
        "Default method: NMI",
        "Consensus of ten: NMI",
    ]
    print_table("Meme-Link's graphs", columns, rows())


if __name__ == "__main__":
    run_study(__doc__, meme_graphs)

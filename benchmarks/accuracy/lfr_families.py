"""Many methods on LFR graphs, beside the peers' recorded results."""

import csv
from collections import defaultdict
from functools import partial

import numpy as np

import nx_linkcomm as lc
from benchmarks import peers
from benchmarks.harness import in_own_process, lfr, load, print_table, run_study

FAMILIES = ("survey", "meme", "specdiv")
SEEDS = (1, 2, 3)
METHODS = {
    "overlapping_communities": lc.overlapping_communities,
    "SpecDiv": lc.specdiv_communities,
    "SpecDiv, inference": partial(lc.specdiv_communities, conversion="inference"),
    "link Leiden": lc.leiden_link_communities,
    "Ahn": lc.hierarchical_link_communities,
    "Ahn, inference": partial(lc.hierarchical_link_communities, conversion="inference"),
    "spectral belonging": lc.spectral_belonging_communities,
    "SLPA, 50 rounds, r=0.1": partial(lc.slpa_communities, iterations=50, threshold=0.1),
    "SLPA, 50 rounds, r=0.3": partial(lc.slpa_communities, iterations=50, threshold=0.3),
    "SLPA, 50 rounds, r=0.45": partial(lc.slpa_communities, iterations=50, threshold=0.45),
    "COPRA": lc.copra_communities,
    "LFM": lc.lfm_communities,
    "GCE": lambda G, seed: lc.gce_communities(G),
    "igraph Infomap": lambda G, seed: peers.infomap(G),
    "NetworKit LFM": lambda G, seed: peers.networkit_lfm(G),
}
THREE_SEEDS = ("overlapping_communities", "SLPA", "LFM")


def scores(G, found):
    known = G.graph["communities"]
    return {
        "nmi_lfk": lc.overlapping_nmi(found, known, variant="lfk"),
        "overlap_f": lc.overlapping_node_scores(found, known).f_score,
    }


def family_of(graph):
    return graph.removeprefix("lfr/").split("-")[0]


def recorded_results(data):
    """Return ``{peer: {graph: scores}}`` from the data folder's peers.csv."""
    recorded = defaultdict(dict)
    with open(data / "peers.csv") as table:
        for row in csv.DictReader(table):
            if row["nmi_lfk"] and row["graph"].startswith("lfr/"):
                measures = ("nmi_lfk", "overlap_f")
                recorded[row["peer"]][row["graph"]] = {key: float(row[key]) for key in measures}
    return recorded


def quick_graph(name):
    settings = {
        "lfr/survey": (500, 0.3, 10, 30, 15, 50, 50, 2),
        "lfr/meme": (500, 0.1, 8, 30, 20, 60, 150, 2),
        "lfr/specdiv": (500, 0.1, 3, 10, 10, 50, 50, 2),
    }
    return lfr(*settings[name])


def lfr_families(options):
    recorded = {} if options.quick else recorded_results(options.data)
    graphs = (
        ["lfr/survey", "lfr/meme", "lfr/specdiv"] if options.quick else list(recorded["oslom2"])
    )
    read = quick_graph if options.quick else partial(load, options.data)

    def evaluate(name):
        by_graph = {}
        for graph in graphs:
            G, seeds = read(graph), SEEDS if name.startswith(THREE_SEEDS) else SEEDS[:1]
            runs = [scores(G, METHODS[name](G, seed=seed)) for seed in seeds]
            by_graph[graph] = {key: np.mean([run[key] for run in runs]) for key in runs[0]}
        return by_graph

    def row(name, by_graph):
        if by_graph is None:
            return [name] + ["over the time limit"] * 4
        columns = [("survey", "overlap_f"), *((family, "nmi_lfk") for family in FAMILIES)]
        return [name] + [
            np.mean([by_graph[g][key] for g in graphs if family_of(g) == family])
            for family, key in columns
        ]

    results = {name: in_own_process(partial(evaluate, name), options.timeout) for name in METHODS}
    results |= {
        f"{peer} (recorded)": found for peer, found in recorded.items() if len(found) == len(graphs)
    }
    if recorded:
        results["best recorded peer per graph"] = best = {
            graph: {
                key: max(found[graph][key] for found in recorded.values() if graph in found)
                for key in recorded["oslom2"][graph]
            }
            for graph in graphs
        }
    columns = [
        "Method",
        "survey, F of overlapping nodes",
        "survey, NMI",
        "meme, NMI",
        "specdiv, NMI",
    ]
    print_table("LFR graphs", columns, (row(*item) for item in results.items()))
    if recorded:
        own = results["overlapping_communities"]
        pairs = ([graph, own[graph]["nmi_lfk"], best[graph]["nmi_lfk"]] for graph in graphs)
        print_table(
            "Every LFR graph that a peer wins",
            ["Graph", "overlapping_communities", "Best recorded peer"],
            (row for row in pairs if row[1] < row[2]),
        )


if __name__ == "__main__":
    run_study(__doc__, lfr_families)

"""Tautenhain and Nascimento, Figures 2 to 4."""

from functools import partial

import networkx as nx

import nx_linkcomm as lc
from benchmarks import peers
from benchmarks.harness import lfr
from benchmarks.partition_nmi import partition_nmi
from benchmarks.reproductions.curves import louvain, plot, run_figures, sweep


def label_propagation(G):
    return list(nx.community.asyn_lpa_communities(G, seed=1, backend="linkcomm"))


def specdiv_figures(options):
    detectors = {
        "Louvain": louvain,
        "LP": label_propagation,
        "Infomap": peers.infomap,
        "Walktrap": peers.walktrap,
    }
    mixings = [0.1, 0.5] if options.quick else [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8]

    def on_line_graph(detector, method, G):
        return lc.link_partition_to_communities(
            G, lc.line_graph_partition(G, detector), method=method, seed=1
        )

    panels = {}
    for name, sizes, overlapping in (
        ("SD", (10, 50), 0),
        ("LD", (20, 100), 0),
        ("SOv", (10, 50), 100),
        ("LOv", (20, 100), 100),
    ):
        conversion = "modularity" if overlapping else "disjoint"
        methods = {"SpecDiv-G'": partial(lc.specdiv_communities, conversion=conversion, seed=1)}
        methods |= {
            f"{key}-G'": partial(on_line_graph, detector, conversion)
            for key, detector in detectors.items()
        }
        if overlapping:
            methods["SLPA"] = partial(lc.slpa_communities, threshold=0.1, seed=1)
        else:
            methods["SpecDiv-G"] = partial(lc.specdiv_communities, line_graph=False, seed=1)
            methods |= {f"{key}-G": detector for key, detector in detectors.items()}

        def make_graph(mu, seed, sizes=sizes, overlapping=overlapping):
            return lfr(300 if options.quick else 1000, mu, 3, 10, *sizes, overlapping, 2, seed=seed)

        measure = (lambda a, b: lc.overlapping_nmi(a, b)) if overlapping else partition_nmi
        tables = sweep(methods, make_graph, mixings, [measure], options)
        panels[name] = (
            "Overlapping NMI" if overlapping else "NMI",
            {key: table[:, 0] for key, table in tables.items()},
        )
    plot(options.plots / "specdiv.png", panels, mixings, "Mixing", 2)


if __name__ == "__main__":
    run_figures(__doc__, specdiv_figures)

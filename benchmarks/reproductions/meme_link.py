"""Li and Liu, Figures 7 to 11. Each other method has one setting, not the best of many."""

from functools import partial

import nx_linkcomm as lc
from benchmarks import peers
from benchmarks.harness import lfr
from benchmarks.reproductions.curves import plot, run_figures, sweep


def lfk_nmi(found, known):
    return lc.overlapping_nmi(found, known, variant="lfk")


def meme_link_figures(options):
    memberships, n = ([2, 4], 300) if options.quick else ([2, 3, 4, 5, 6], 1000)
    families = {
        "mixing 0.1": (0.3, (n, 0.1, 8, 50, 20, 80, n * 3 // 10)),
        "mixing 0.3": (0.3, (n, 0.3, 8, 50, 20, 80, n * 3 // 10)),
        "sparse": (0.1, (n, 0.1, 5, 30, 20, 50, n // 10)),
    }
    measures = {
        "F-score": lambda a, b: lc.overlapping_node_scores(a, b).f_score,
        "Recall": lambda a, b: lc.overlapping_node_scores(a, b).recall,
        "Precision": lambda a, b: lc.overlapping_node_scores(a, b).precision,
        "NMI": lfk_nmi,
    }
    panels = {}
    for family, (lambda_, settings) in families.items():
        methods = {
            "Meme-Link": partial(lc.meme_link_communities, lambda_=lambda_, seed=1),
            "SLPA": partial(lc.slpa_communities, threshold=0.1, seed=1),
            "3-cliques": peers.three_cliques,
        }
        tables = sweep(
            methods, partial(lfr, *settings), memberships, list(measures.values()), options
        )
        for column, label in enumerate(measures):
            panels[f"{label}, {family}"] = (
                label,
                {name: table[:, column] for name, table in tables.items()},
            )
    plot(
        options.plots / "meme_link.png",
        panels,
        memberships,
        "Memberships of an overlapping node",
        4,
    )


if __name__ == "__main__":
    run_figures(__doc__, meme_link_figures)

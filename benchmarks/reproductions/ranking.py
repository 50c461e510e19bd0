"""The survey's ranking of its fourteen methods.

    python -m benchmarks.reproductions.ranking --data FOLDER [--cache FOLDER] [--only Game]

Xie, Kelley and Szymanski, Tables II and III: LFR graphs of 5,000 nodes with mixing 0.3, each
method at the best of its settings. It has one graph for each of 2, 4, 6 and 8 memberships, where
the survey has ten for each of 2 to 8, and one run of each random method. Nodes that stand alone
count as in no community: the NMI would otherwise take each for a wrong community.
"""

import json
import re
import time
from functools import partial
from itertools import product
from pathlib import Path

import networkx as nx
import numpy as np
from scipy.stats import rankdata, spearmanr

import nx_linkcomm as lc
from benchmarks.harness import lfr, load, parser, print_setup, print_table
from nx_linkcomm.core.links import as_links
from nx_linkcomm.overlap.fuzzy import nmf
from nx_linkcomm.runtime.randomness import generator

SIZES, SHARES = {"small": (10, 50), "big": (20, 100)}, (10, 50)
THRESHOLDS = [step / 20 for step in range(1, 11)]
MEASURES = {
    "NMI": partial(lc.overlapping_nmi, variant="lfk"),
    "Omega": lc.omega_index,
    "F": lambda found, known: lc.overlapping_node_scores(found, known).f_score,
}
#: The survey's overall rankings, best first: by NMI and Omega, and by F-score.
PUBLISHED = {
    10: (
        "SLPA GCE OSLOM CIS Game COPRA LFM MOSES NMF CFinder Link EAGLE iLCD UEOC",
        "SLPA CFinder Game OSLOM MOSES COPRA iLCD Link LFM UEOC EAGLE GCE CIS NMF",
    ),
    50: (
        "SLPA MOSES Game COPRA CFinder OSLOM Link GCE LFM CIS iLCD NMF EAGLE UEOC",
        "Link UEOC SLPA Game LFM CFinder CIS MOSES OSLOM iLCD GCE COPRA EAGLE NMF",
    ),
}


def at_settings(name, **choices):
    """Return a function that yields a method's cover at each combination of options."""

    def covers(G):
        for values in product(*choices.values()):
            yield getattr(lc, f"{name}_communities")(G, **dict(zip(choices, values)))

    return covers


def clique_percolation(G):
    for k in range(3, 9):
        yield nx.community.k_clique_communities(G, k, backend="linkcomm")


def nmf_at_thresholds(G):
    """Yield what `nmf_communities` gives at each threshold, from one fit."""
    links = as_links(G, None)
    memberships = nmf.fit_memberships(links, nmf.Prior(5, 2), 100, generator(1), False)
    return (nmf.crisp_cover(links, memberships, threshold) for threshold in THRESHOLDS)


METHODS = {
    "CFinder": clique_percolation,
    "CIS": at_settings("cis"),
    "COPRA": at_settings("copra", max_memberships=range(1, 11), seed=[1]),
    "EAGLE": at_settings("eagle"),
    "Game": at_settings("game", seed=[1]),
    "GCE": at_settings("gce", min_clique=range(3, 9)),
    "iLCD": at_settings("ilcd", threshold=[0.75, 0.5, 0.35], min_clique=[3, 4]),
    "LFM": at_settings("lfm", alpha=[step / 10 for step in range(8, 17)], seed=[1]),
    "Link": at_settings("hierarchical_link", threshold=[step / 10 for step in range(1, 10)]),
    "MOSES": at_settings("moses", seed=[1]),
    "NMF": nmf_at_thresholds,
    "OSLOM": at_settings("oslom", seed=[1]),
    "SLPA": at_settings("slpa", threshold=THRESHOLDS, seed=[1]),
    "UEOC": at_settings("ueoc"),
}


def memberships_of(options):
    return (2, 4) if options.quick else (2, 4, 6, 8)


def survey_graph(options, share, size, memberships):
    if options.quick:
        return lfr(500, 0.3, 10, 50, *SIZES[size], 5 * share, memberships)
    return load(options.data, f"lfr/survey-{size}-on{share}-om{memberships}")


def scores_of(method, options):
    """Return the scores at each setting, by overlap, community size and memberships."""
    cases = list(product(SHARES, SIZES, memberships_of(options)))
    path = options.cache and options.cache / f"{method}{'-quick' * options.quick}.json"
    saved = json.loads(path.read_text()) if path and path.exists() else {}
    for case in cases:
        key = "on{}-{}-om{}".format(*case)
        if key not in saved and re.search(options.only, method):
            G, began = survey_graph(options, *case), time.process_time()
            known, covers = G.graph["communities"], METHODS[method](lc.Graph.from_networkx(G))
            covers = ([group for group in cover if len(group) > 1] for cover in covers)
            scores = [[measure(cover, known) for measure in MEASURES.values()] for cover in covers]
            saved[key] = {"scores": scores, "cpu_seconds": time.process_time() - began}
            if path:
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_text(json.dumps(saved))
    if len(saved) < len(cases):
        return None
    table = np.array([saved["on{}-{}-om{}".format(*case)]["scores"] for case in cases])
    return table.reshape(len(SHARES), len(SIZES), -1, *table.shape[1:])


def at_best_setting(scores):
    """Take on each graph the setting of highest NMI. F alone would favour overlap everywhere."""
    best = scores[..., 0].argmax(axis=-1)
    return np.take_along_axis(scores, best[..., None, None], axis=-2)[..., 0, :]


def print_ranking(share, names, scores):
    """`scores` is by method, community size, memberships and measure. The sums are Eq. 11."""
    ranks = rankdata(rankdata(-scores, axis=0).sum(axis=2), axis=0)
    overall = [ranks[..., :2].mean(axis=(1, 2)), ranks[..., 2].mean(axis=1)]
    published = [[order.split().index(name) + 1 for name in names] for order in PUBLISHED[share]]
    columns = {
        f"{measure}, {size}": ranks[:, row, column]
        for (row, size), (column, measure) in product(enumerate(SIZES), enumerate(["NMI", "Omega"]))
    }
    columns |= {"Overall": overall[0], "Survey": None, "F": overall[1], "Survey's F": None}
    places = {key: rankdata(ranks, "min") for key, ranks in columns.items() if ranks is not None}
    places |= {"Survey": published[0], "Survey's F": published[1]}
    rows = (
        [names[row], *(int(places[key][row]) for key in columns), *scores[row].mean(axis=(0, 1))]
        for row in np.argsort(overall[0], kind="stable")
    )
    print_table(
        f"The survey's ranking with {share}% of nodes overlapping; 1 is best",
        ["Method", *columns, *(f"Mean {measure}" for measure in MEASURES)],
        rows,
    )
    quality, nodes = (spearmanr(*pair).statistic for pair in zip(overall, published))
    print(f"\nSpearman's correlation with the survey: {quality:.2f} overall, {nodes:.2f} for F.")


def ranking(options):
    tables = {method: scores_of(method, options) for method in METHODS}
    names = [method for method, table in tables.items() if table is not None]
    if len(names) < len(METHODS):
        print("\nNot run yet:", ", ".join(method for method in METHODS if method not in names))
    if len(names) > 1:
        scores = np.array([at_best_setting(tables[name]) for name in names])
        for place, share in enumerate(SHARES):
            print_ranking(share, names, scores[:, place])


def main():
    arguments = parser(__doc__)
    arguments.add_argument("--cache", type=Path, help="a folder that keeps each method's scores")
    options = arguments.parse_args()
    print_setup()
    ranking(options)


if __name__ == "__main__":
    main()

"""The default method on com-dblp, against its 5,000 best communities."""

from functools import partial

import networkx as nx

import nx_linkcomm as lc
from benchmarks.accuracy.lfr_families import METHODS, scores
from benchmarks.harness import in_own_process, load, print_table, run_study


def dblp(options):
    if options.quick:
        return

    def evaluate(method):
        G = load(options.data, "real/com-dblp")
        found = method(G, seed=1)
        return [len(found), lc.cover_f1(found, G.graph["communities"]), scores(G, found)["nmi_lfk"]]

    contenders = {name: METHODS[name] for name in ("overlapping_communities", "NetworKit LFM")}
    contenders["Louvain"] = partial(nx.community.louvain_communities, backend="linkcomm")
    rows = (
        [
            name,
            *(
                in_own_process(partial(evaluate, method), options.timeout)
                or ["over the time limit", "", ""]
            ),
        ]
        for name, method in contenders.items()
    )
    print_table(
        "com-dblp against its 5,000 best communities",
        ["Method", "Communities", "Cover F1", "NMI"],
        rows,
    )


if __name__ == "__main__":
    run_study(__doc__, dblp)

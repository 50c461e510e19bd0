"""OSLOM, MOSES and ClusterONE beside the recorded results of their authors' programs."""

import argparse
import csv
import re
from collections import defaultdict
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np

import nx_linkcomm as lc
from benchmarks.harness import load, print_table
from benchmarks.known_groups import known_network, labelled_f1

METHODS = {
    "oslom": partial(lc.oslom_communities, seed=1),
    "moses": partial(lc.moses_communities, seed=1),
    "clusterone": lc.cluster_one_communities,
}


def recorded(path, method, columns):
    """Return ``{network: score}``. `columns` names those of the method, network and score."""
    with open(path) as table:
        rows = [[row[column] for column in columns] for row in csv.DictReader(table)]
    return {network: float(score) for name, network, score in rows if name == method and score}


def family_rows(method, by_family):
    for family, rows in by_family.items():
        *ours, theirs = np.mean(rows, axis=0)
        yield [method, family, len(rows), *ours, theirs]


def known_families(data, methods):
    def rows(method):
        by_family, columns = defaultdict(list), ("method", "network", "f1")
        for name, theirs in recorded(data / "known/peers.csv", method, columns).items():
            G, known = known_network(data, name)
            by_family[name.split("/")[0]].append([labelled_f1(METHODS[method](G), known), theirs])
        by_family["all"] = [row for rows in by_family.values() for row in rows]
        return family_rows(method, by_family)

    print_table(
        "Cover F1 on networks with known groups",
        ["Method", "Family", "Networks", "Ours", "Authors'"],
        (row for method in methods for row in rows(method)),
    )


def lfr_families(data, methods):
    if "oslom" not in methods:
        return
    by_family, oslom = defaultdict(list), METHODS["oslom"]
    for name, theirs in recorded(
        data / "peers.csv", "oslom2", ("peer", "graph", "nmi_lfk")
    ).items():
        if name.startswith("lfr/"):
            G = load(data, name)
            found = oslom(G)
            covers = found, [c for c in found if len(c) > 1], oslom(G, assign_homeless=True)
            known = G.graph["communities"]
            nodes = set(G).union(*known)
            ours = [lc.overlapping_nmi(c, known, variant="lfk", nodes=nodes) for c in covers]
            by_family[name.removeprefix("lfr/").split("-")[0]].append([*ours, theirs])
    ours = ["Ours", "without lone nodes", "with assign_homeless"]
    print_table(
        "NMI (LFK) on LFR graphs",
        ["Method", "Family", "Graphs", *ours, "Authors'"],
        family_rows("oslom", by_family),
    )


def random_graphs(data, methods):
    graphs = {
        f"mean degree {degree}": nx.gnm_random_graph(2000, 1000 * degree, seed=1)
        for degree in (3, 5, 10, 20)
    }
    graphs["preferential attachment"] = nx.barabasi_albert_graph(2000, 3, seed=1)

    def share(method, G):
        return 1 - sum(len(community) == 1 for community in METHODS[method](G)) / len(G)

    print_table(
        "The share of 2,000 nodes that is in a community, in random graphs",
        ["Method", *graphs],
        ([method, *(share(method, G) for G in graphs.values())] for method in methods),
    )


def main():
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--data", type=Path, required=True, help="the folder of networks")
    arguments.add_argument(
        "--only",
        default="",
        help="a regular expression for part/method: random_graphs/oslom",
    )
    options = arguments.parse_args()
    for part in (known_families, lfr_families, random_graphs):
        methods = [name for name in METHODS if re.search(options.only, f"{part.__name__}/{name}")]
        if methods:
            part(options.data, methods)


if __name__ == "__main__":
    main()

"""The networks with known groups, the peers' recorded results, and how a cover is scored."""

import csv
import gzip
from collections import defaultdict
from functools import cache

import networkx as nx
import numpy as np

import nx_linkcomm as lc
from benchmarks.harness import lfr

SEEDS = (1, 2, 3)
FAMILIES = (
    "circles", "classes", "proteins", "groups", "directed", "fused", "affiliation", "two-mode",
)  # fmt: skip
PEERS = {"OSLOM": "oslom", "Infomap": "infomap", "ClusterONE": "clusterone"}
#: Recorded, but no peers: this package, and a method that was told the number of groups.
OURS, TOLD = "linkcomm-release", "bigclam-told-k"


def known_network(data, name, kind=nx.Graph):
    """Return a network of known/, with its weights, and its groups."""
    path = data / f"known/{name}.edges.gz"
    G = nx.read_edgelist(path, nodetype=int, data=[("weight", float)], create_using=kind)
    with gzip.open(data / f"known/{name}.cover.gz", "rt") as lines:
        return G, [set(map(int, line.split())) & set(G) for line in lines]


def on_labelled_nodes(found, known):
    """Return both covers on the labelled nodes, without repeats and groups of fewer than three."""
    labelled = set().union(*(group for group in known if len(group) >= 3))
    known = [group for group in known if len(group) >= 3]
    covers = ({frozenset(group & labelled) for group in cover} for cover in (found, known))
    return [[group for group in cover if len(group) >= 3] for cover in covers]


def labelled_f1(found, known):
    return lc.cover_f1(*on_labelled_nodes(found, known))


@cache
def suite(data):
    """Return ``{family: {name: (graph, groups)}}``; without data, one generated network."""
    if data is None:
        G = lfr(500, 0.2, 10, 30, 15, 50, 50, 2)
        nx.set_edge_attributes(G, {edge: 1 + sum(edge) % 3 for edge in G.edges}, "weight")
        return {"generated": {"generated": (G, G.graph["communities"])}}
    return {
        family: {
            name: known_network(data, name, nx.DiGraph if family == "directed" else nx.Graph)
            for path in sorted((data / "known" / family).glob("*.edges.gz"))
            for name in [f"{family}/{path.name.removesuffix('.edges.gz')}"]
        }
        for family in FAMILIES
    }


@cache
def recorded(data):
    """Return ``{network: {method: cover F1}}``."""
    scores = defaultdict(dict)
    if data is not None:
        with open(data / "known/peers.csv") as table:
            for row in csv.DictReader(table):
                scores[row["network"]][row["method"]] = float(row["f1"])
    return scores


def peer_mean(data, names, method):
    """Say so if the peer has a score on only some of the networks."""
    scores = [recorded(data)[name][method] for name in names if method in recorded(data)[name]]
    if not scores:
        return ""
    return f"{np.mean(scores):.3f}" + (f", on {len(scores)}" if len(scores) < len(names) else "")


def best_peer(data, name):
    scores = recorded(data)[name].items()
    return max((f1 for method, f1 in scores if method not in (OURS, TOLD)), default=np.nan)


def mean_f1(G, known, **options):
    covers = (lc.overlapping_communities(G, seed=seed, **options) for seed in SEEDS)
    return np.mean([labelled_f1(cover, known) for cover in covers])


@cache
def default_scores(data):
    """Return ``{network: (cover F1, F of the overlapping nodes)}``."""

    def scores(G, known, seed):
        covers = on_labelled_nodes(lc.overlapping_communities(G, seed=seed), known)
        return lc.cover_f1(*covers), lc.overlapping_node_scores(*covers).f_score

    return {
        name: np.mean([scores(G, known, seed) for seed in SEEDS], axis=0)
        for networks in suite(data).values()
        for name, (G, known) in networks.items()
    }

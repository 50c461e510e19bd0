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
    "circles", "classes", "proteins", "groups", "topics", "neighbors", "directed", "fused",
    "affiliation", "two-mode", "clouds",
)  # fmt: skip
RELATION_FAMILIES = RECORD_FAMILIES = ("real", "planted")
#: Cover F1, and the F-score of the nodes that are in several groups.
SCORES = ("cover_f1", "overlap_f")
PEERS = {"Leiden": "leiden", "OSLOM": "oslom", "Infomap": "infomap", "ClusterONE": "clusterone"}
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
def known_networks(data, family):
    """Return ``{name: (graph, groups)}``."""
    paths = sorted((data / "known" / family).glob("*.edges.gz"))
    if not paths:
        raise FileNotFoundError(f"{data} has no networks in known/{family}")
    names = (f"{family}/{path.name.removesuffix('.edges.gz')}" for path in paths)
    kind = nx.DiGraph if family == "directed" else nx.Graph
    return {name: known_network(data, name, kind) for name in names}


@cache
def relation_networks(data, family):
    """Return ``{name: (multigraph, groups)}``. Each edge has a "kind", which the graph tells of."""
    networks = {}
    for path in sorted((data / "relations" / family).glob("*.relations.gz")):
        name = path.name.removesuffix(".relations.gz")
        G = nx.read_edgelist(path, data=[("kind", str)], create_using=nx.MultiGraph)
        G.graph["relation"] = "kind"
        with gzip.open(path.with_name(f"{name}.cover.gz"), "rt") as lines:
            networks[f"{family}/{name}"] = G, [set(line.split()) & set(G) for line in lines]
    return networks


@cache
def known_records(data, family):
    """Return ``{name: (records, groups)}``."""
    sets = {}
    for path in sorted((data / "records" / family).glob("*.records.gz")):
        name = path.name.removesuffix(".records.gz")
        with (
            gzip.open(path, "rt") as rows,
            gzip.open(path.with_name(f"{name}.cover.gz"), "rt") as groups,
        ):
            sets[f"{family}/{name}"] = (
                [*map(str.split, rows)],
                [set(line.split()) for line in groups],
            )
    return sets


@cache
def suite(data):
    """Return ``{family: {name: (graph, groups)}}``; without data, one generated network."""
    if data is None:
        G = lfr(500, 0.2, 10, 30, 15, 50, 50, 2)
        nx.set_edge_attributes(G, {edge: 1 + sum(edge) % 3 for edge in G.edges}, "weight")
        return {"generated": {"generated": (G, G.graph["communities"])}}
    return {family: known_networks(data, family) for family in FAMILIES}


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


def default_scores(G, known, seeds=SEEDS):
    """Return the default method's `SCORES` on a network or on records, as means over the seeds."""
    find = _default_cover if isinstance(G, nx.Graph) else _record_cover
    runs = [on_labelled_nodes(find(G, seed), known) for seed in seeds]
    scores = [(lc.cover_f1(*run), lc.overlapping_node_scores(*run).f_score) for run in runs]
    return dict(zip(SCORES, np.mean(scores, axis=0)))


def family_scores(networks, seeds=SEEDS):
    """Return the means of `default_scores` over a family's networks."""
    scores = [default_scores(G, known, seeds) for G, known in networks.values()]
    return {score: np.mean([of_network[score] for of_network in scores]) for score in SCORES}


@cache
def _default_cover(G, seed):
    return lc.overlapping_communities(G, relation=G.graph.get("relation"), seed=seed)


def _record_cover(records, seed):
    return lc.record_communities(records, seed=seed)

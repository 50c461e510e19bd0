"""One node's communities: `local_communities` beside the whole fit, and peers that give one."""

import random
import re
from importlib.util import find_spec

import networkx as nx
import numpy as np

import nx_linkcomm as lc
from benchmarks.harness import print_table, run_study
from benchmarks.known_groups import suite

FAMILIES, SAMPLED_NODES = ("proteins", "fused", "affiliation", "generated"), 20
NETWORKIT = ("GCE", "LFMLocal", "TCE", "PageRankNibble") if find_spec("networkit") else ()
COLUMNS = ["local_communities", "Whole fit", "greedy_source_expansion", *NETWORKIT]
#: NetworkX's method is stopped at this size, as its time grows with the square.
CUTOFF = 100


def node_f1(found, known, labelled):
    """Average, over both sides, each group's F1 with its best match, on the labelled nodes."""
    found = [set(community) & labelled for community in found]
    f1 = np.array([[2 * len(a & b) / (len(a) + len(b)) for b in known] for a in found])
    return (f1.max(axis=0).mean() + f1.max(axis=1).mean()) / 2


def networkit_methods(G):
    import networkit as nk

    nodes, number, H = list(G), dict(zip(G, range(len(G)))), nk.nxadapter.nx2nk(G)
    options = {"GCE": ("M",), "PageRankNibble": (0.1, 1e-4)}
    for name in NETWORKIT:
        expand = getattr(nk.scd, name)(H, *options.get(name, ())).expandOneCommunity
        yield lambda node, expand=expand: [{node, *(nodes[i] for i in expand(number[node]))}]


def scores(G, known):
    known = [group for group in known if len(group) >= 3]
    labelled, whole = set().union(*known), lc.overlapping_communities(G, seed=1)
    methods = [
        lambda node: lc.local_communities(G, node, seed=1),
        lambda node: [community for community in whole if node in community],
        lambda node: [nx.community.greedy_source_expansion(G, source=node, cutoff=CUTOFF)],
        *(networkit_methods(G) if NETWORKIT else ()),
    ]
    by_node = [
        [node_f1(method(node), own, labelled) for method in methods]
        for node in random.Random(1).sample(sorted(labelled), SAMPLED_NODES)
        for own in [[group for group in known if node in group]]
    ]
    return np.mean(by_node, axis=0)


def families(options):
    rows = (
        [family, *np.mean([scores(*network) for network in networks.values()], axis=0).tolist()]
        for family, networks in suite(options.data).items()
        if family in FAMILIES and re.search(options.only, family)
    )
    print_table(f"F1 with the groups of {SAMPLED_NODES} nodes a network", ["", *COLUMNS], rows)


if __name__ == "__main__":
    run_study(__doc__, families)

"""The default method on each family of networks with known groups, beside the peers.

`tests/accuracy` holds the same scores to their floors.
"""

import networkx as nx
import numpy as np

from benchmarks.generated_groups import GENERATED, generated_networks
from benchmarks.harness import print_table, run_study
from benchmarks.known_groups import (
    PEERS,
    SEEDS,
    best_peer,
    default_scores,
    family_scores,
    labelled_f1,
    peer_mean,
    suite,
)

OWN_COLUMNS = ["Family", "Networks", "Ours", "F of overlapping nodes"]


def own_cells(family, networks):
    return [family, len(networks), *family_scores(networks).values()]


def known_families(options):
    data = options.data

    def row(family, networks):
        peers = [peer_mean(data, networks, method) for method in PEERS.values()]
        best = np.mean([best_peer(data, name) for name in networks])
        return [*own_cells(family, networks), *peers, best]

    print_table(
        "Cover F1 on networks with known groups",
        [*OWN_COLUMNS, *PEERS, "Best peer of each network"],
        (row(*item) for item in suite(data).items()),
    )
    pairs = (
        [name, default_scores(*network)["cover_f1"], best_peer(data, name)]
        for networks in suite(data).values()
        for name, network in networks.items()
    )
    print_table(
        "Networks on which a peer leads by more than 0.05",
        ["Network", "Ours", "Best peer"],
        ([name, ours, best] for name, ours, best in pairs if best > ours + 0.05),
    )


def generated_families(options):
    def row(family):
        networks = generated_networks(family)
        leiden = [
            labelled_f1(nx.community.leiden_communities(G, seed=seed, **modularity), known)
            for G, known in networks.values()
            for seed in SEEDS
        ]
        return [*own_cells(family, networks), np.mean(leiden)]

    modularity = {"metric": "modularity", "backend": "linkcomm"}
    columns = [*OWN_COLUMNS, "Leiden, on this backend"]
    families = (family for family in GENERATED if family != "records")
    print_table("Cover F1 on generated networks", columns, map(row, families))


if __name__ == "__main__":
    run_study(__doc__, known_families, generated_families)

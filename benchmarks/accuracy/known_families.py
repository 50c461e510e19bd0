"""The default method on each family of networks with known groups, beside the peers."""

import numpy as np

from benchmarks.harness import print_table, run_study
from benchmarks.known_groups import PEERS, best_peer, default_scores, peer_mean, suite


def known_families(options):
    data, own = options.data, default_scores(options.data)

    def row(family, names):
        f1, overlap_f = np.transpose([own[name] for name in names])
        peers = [peer_mean(data, names, method) for method in PEERS.values()]
        best = np.mean([best_peer(data, name) for name in names])
        return [family, len(names), f1.mean(), overlap_f.mean(), *peers, best]

    columns = ["Family", "Networks", "Ours", "F of overlapping nodes"]
    print_table(
        "Cover F1 on networks with known groups",
        [*columns, *PEERS, "Best peer of each network"],
        (row(family, list(networks)) for family, networks in suite(data).items()),
    )
    print_table(
        "Networks on which a peer leads by more than 0.05",
        ["Network", "Ours", "Best peer"],
        (
            [name, f1, best_peer(data, name)]
            for name, (f1, _) in own.items()
            if best_peer(data, name) > f1 + 0.05
        ),
    )


if __name__ == "__main__":
    run_study(__doc__, known_families)

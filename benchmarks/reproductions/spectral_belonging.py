"""Hogan, section 5.2.2."""

import numpy as np

import nx_linkcomm as lc
from benchmarks.harness import lfr, print_table, run_study
from benchmarks.partition_nmi import partition_nmi


def spectral_belonging_table(options):
    def rows():
        for sizes, mu, published in (
            ((10, 50), 0.3, 0.8968),
            ((20, 100), 0.3, 0.8304),
            ((10, 50), 0.5, 0.5567),
            ((20, 100), 0.5, 0.5403),
        ):
            graphs = [
                lfr(1000, mu, 20, 50, *sizes, seed=seed)
                for seed in range(1 if options.quick else 5)
            ]
            found = [lc.spectral_belonging_communities(G, threshold=1, seed=1) for G in graphs]
            score = np.mean(
                [partition_nmi(cover, G.graph["communities"]) for cover, G in zip(found, graphs)]
            )
            yield ["{} to {}".format(*sizes), str(mu), score, published]

    print_table(
        "Spectral belonging: NMI", ["Community sizes", "Mixing", "Ours", "The thesis"], rows()
    )


if __name__ == "__main__":
    run_study(__doc__, spectral_belonging_table, needs_data=False)

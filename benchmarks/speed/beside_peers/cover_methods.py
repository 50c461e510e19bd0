"""Methods that give covers."""

from itertools import product

from benchmarks import peers
from benchmarks.harness import DBLP, EPINIONS, SCALE, STAR, SURVEY
from benchmarks.speed.beside_peers.table import (
    NETWORKIT_PLM,
    NETWORKX_LOUVAIN,
    Contender,
    compare,
    ours,
)

DEFAULT = ours("overlapping_communities", seed=1)
CDLIB_SLPA = Contender("CDlib SLPA", peers.cdlib_slpa)


def cover_methods():
    yield DBLP, DEFAULT, NETWORKX_LOUVAIN
    yield DBLP, DEFAULT, NETWORKIT_PLM
    yield SURVEY, DEFAULT, NETWORKIT_PLM
    yield EPINIONS, DEFAULT, NETWORKIT_PLM
    yield STAR, DEFAULT
    yield SURVEY, ours("slpa_communities", iterations=50, threshold=0.1, seed=1), CDLIB_SLPA
    yield SCALE, ours("lfm_communities", seed=1), Contender("NetworKit LFM", peers.networkit_lfm)
    for name in ("nover_louvain", "spectral_belonging", "slpa", "copra", "lfm"):
        for graph in (DBLP, EPINIONS):
            yield graph, ours(f"{name}_communities", seed=1)
    for name, graph in product(("nover_spanning_tree", "gce"), (DBLP, EPINIONS)):
        yield graph, ours(f"{name}_communities")


if __name__ == "__main__":
    compare(__doc__, cover_methods)

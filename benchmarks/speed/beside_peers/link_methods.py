"""Link partitions."""

import nx_linkcomm as lc
from benchmarks import peers
from benchmarks.harness import DBLP, EPINIONS, SCALE, STAR, SURVEY
from benchmarks.speed.beside_peers.table import Contender, compare, ours


def link_modularity(G, links):
    return lc.line_graph_modularity(G, links)


def link_methods():
    leiden = ours("leiden_link_partition", seed=1, score=link_modularity)
    igraph_leiden = Contender("igraph Leiden", peers.igraph_link_leiden, score=link_modularity)
    for name in ("real/dolphins", "real/as-22july06", "real/facebook_combined", DBLP):
        yield name, leiden, igraph_leiden
    specdiv = ours("specdiv_link_partition", seed=1, score=link_modularity)
    yield (
        SURVEY,
        specdiv,
        Contender("igraph eigenvector", peers.igraph_link_eigenvector, score=link_modularity),
    )
    for name in ("lfr/specdiv-SOv-mu3", DBLP, EPINIONS, STAR):
        yield name, specdiv
    for name in (EPINIONS, STAR):
        yield name, leiden
    level = ours(
        "hierarchical_link_partition", score=lambda G, links: lc.partition_density(G, links)
    )
    adaptive = ours(
        "hierarchical_link_partition", cut="adaptive", label="the same, adaptive", score=level.score
    )
    for name in ("real/pgp", "real/ca-GrQc"):
        yield name, level, Contender("CDlib", peers.cdlib_hierarchical, score=level.score)
        yield (
            name,
            adaptive,
            Contender(
                "adaptive-cut", peers.adaptive_cut, score=lambda G, found: found.partition_density
            ),
        )
    for name in (DBLP, EPINIONS):
        yield name, level
    yield SCALE, ours("meme_link_communities", seed=1)


if __name__ == "__main__":
    compare(__doc__, link_methods)

"""Measures, and the generator."""

from functools import partial

import nx_linkcomm as lc
from benchmarks import peers
from benchmarks.harness import DBLP, SURVEY, lfr
from benchmarks.speed.beside_peers.table import Contender, compare


def with_covers(G):
    """The known cover, completed by singletons, and a found one."""
    known = G.graph["communities"]
    known = known + [{node} for node in set(G).difference(*known)]
    return G, known, lc.lfm_communities(G, seed=1)


def measures():
    def comparing(name, measure):
        return Contender(
            name, lambda given: measure(*given[1:]), with_covers, lambda _, value: value
        )

    def named(name):
        return comparing(name, lambda a, b: getattr(lc, name)(a, b))

    nmi = named("overlapping_nmi")
    yield DBLP, nmi, comparing("NetworKit", peers.networkit_nmi)
    cdlib_nmi = partial(peers.cdlib_measure, "overlapping_normalized_mutual_information_MGH")
    yield SURVEY, nmi, comparing("CDlib", cdlib_nmi)
    yield SURVEY, named("omega_index"), comparing("CDlib", partial(peers.cdlib_measure, "omega"))
    yield DBLP, named("omega_index")
    yield DBLP, named("cover_f1")
    for name in (
        "nicosia_modularity",
        "membership_strengths",
        "overlap_summary",
        "overlapping_modularity",
    ):
        yield (
            DBLP,
            Contender(name, lambda given, name=name: getattr(lc, name)(*given[:2]), with_covers),
        )
    generate = Contender(
        "overlapping_lfr_graph", lambda n: lfr(n, 0.3, 10, 50, 20, 100, n // 10, 2), len
    )
    yield "generated-200000", generate


if __name__ == "__main__":
    compare(__doc__, measures)

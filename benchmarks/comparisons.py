"""What `speed.py` times: for each table, rows of a graph, our call, and perhaps a peer."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import islice, product

import networkx as nx
import peers
from harness import DBLP, EPINIONS, SCALE, STAR, SURVEY, lfr

import nx_linkcomm as lc

community = nx.community


@dataclass(eq=False)
class Contender:
    name: str
    run: Callable
    #: What is done to the graph before the clock starts.
    prepare: Callable = lambda G: G
    score: Callable | None = None


def ours(name, *, score=None, label=None, **options):
    return Contender(label or name, lambda G: getattr(lc, name)(G, **options), score=score)


def link_modularity(G, links):
    return lc.line_graph_modularity(G, links)


def node_modularity(G, communities):
    return community.modularity(G, communities, backend="linkcomm")


NETWORKX_LOUVAIN = Contender(
    "NetworkX Louvain", partial(community.louvain_communities, seed=1), score=node_modularity
)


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


DEFAULT = ours("overlapping_communities", seed=1)
CDLIB_SLPA = Contender("CDlib SLPA", peers.cdlib_slpa)


def survey_graphs():
    for sizes, share, memberships in product(("small", "big"), (10, 50), (2, 4, 6, 8)):
        yield f"lfr/survey-{sizes}-on{share}-om{memberships}", DEFAULT, CDLIB_SLPA


def cover_methods():
    yield DBLP, DEFAULT, NETWORKX_LOUVAIN
    yield EPINIONS, DEFAULT
    yield STAR, DEFAULT
    yield SURVEY, ours("slpa_communities", iterations=50, threshold=0.1, seed=1), CDLIB_SLPA
    yield SCALE, ours("lfm_communities", seed=1), Contender("NetworKit LFM", peers.networkit_lfm)
    for name in ("nover_louvain", "spectral_belonging", "slpa", "copra", "lfm"):
        for graph in (DBLP, EPINIONS):
            yield graph, ours(f"{name}_communities", seed=1)
    for name, graph in product(("nover_spanning_tree", "gce"), (DBLP, EPINIONS)):
        yield graph, ours(f"{name}_communities")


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


def networkx_functions():
    def row(graph, function, *args, take=list, score=None, prepare=None, label="", **options):
        def run(given, backend):
            first = given if prepare else (given,)
            return take(function(*first, *args, backend=backend, **options))

        name, prepare_input = function.__name__ + label, prepare or (lambda G: G)
        both = (name, "linkcomm"), ("NetworkX", "networkx")
        return graph, *(
            Contender(n, partial(run, backend=b), prepare_input, score) for n, b in both
        )

    def with_partition(G):
        return G, community.louvain_communities(G, seed=1, backend="linkcomm")

    def as_it_is(value):
        return value

    randomised = {"seed": 1, "score": node_modularity}
    yield *row(DBLP, community.louvain_communities, **randomised)[:2], NETWORKX_LOUVAIN
    yield row(SCALE, community.louvain_communities, **randomised)
    yield row(SCALE, community.louvain_partitions, seed=1)
    for name, peer in (
        (
            "louvain",
            Contender(
                "NetworKit PLM", peers.networkit_plm, peers.to_networkit, peers.networkit_modularity
            ),
        ),
        (
            "leiden",
            Contender(
                "igraph Leiden",
                lambda g: g.community_leiden("modularity"),
                peers.to_igraph,
                lambda _, found: found.modularity,
            ),
        ),
    ):
        options = {"metric": "modularity"} if name == "leiden" else {}
        run = partial(getattr(community, f"{name}_communities"), seed=1, **options)
        yield (
            DBLP,
            Contender(
                f"{name}_communities, converted",
                run,
                lambda G: lc.Graph.from_networkx(G),
                node_modularity,
            ),
            peer,
        )
    yield row("real/fb_ego_0", community.k_clique_communities, 3, label=", k=3")
    for k in (3, 4):
        yield row("real/fb_ego_1684", community.k_clique_communities, k, label=f", k={k}")[:2]
    yield row("real/pgp", community.greedy_modularity_communities, score=node_modularity)
    yield row(
        "real/football", community.girvan_newman, take=lambda levels: list(islice(levels, 10))
    )
    yield row("real/football", community.edge_betweenness_partition, 10)
    yield row("real/email-Eu-core", nx.edge_betweenness_centrality, take=as_it_is)
    yield row(SCALE, community.label_propagation_communities, score=node_modularity)
    yield row(SCALE, community.asyn_lpa_communities, **randomised)
    yield row(SCALE, community.fast_label_propagation_communities, **randomised)
    yield row("real/pgp", community.asyn_fluidc, 10, **randomised)
    yield row("real/pgp", community.kernighan_lin_bisection, seed=1)
    yield row("real/pgp", nx.line_graph, take=as_it_is)
    yield row("real/email-Eu-core", nx.jaccard_coefficient)
    for function in (community.modularity, community.partition_quality, community.is_partition):
        yield row(DBLP, function, take=as_it_is, prepare=with_partition)
    yield row(DBLP, nx.conductance, take=as_it_is, prepare=lambda G: (G, with_partition(G)[1][0]))
    convert = Contender("Graph.from_networkx", lambda G: lc.Graph.from_networkx(G))
    yield DBLP, convert, Contender("to_scipy_sparse_array", nx.to_scipy_sparse_array)


TABLES = [link_methods, cover_methods, survey_graphs, measures, networkx_functions]

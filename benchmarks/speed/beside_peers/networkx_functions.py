"""NetworkX's functions."""

from functools import partial
from itertools import islice

import networkx as nx

import nx_linkcomm as lc
from benchmarks import peers
from benchmarks.harness import DBLP, SCALE
from benchmarks.speed.beside_peers.table import (
    NETWORKIT_PLM,
    NETWORKX_LOUVAIN,
    Contender,
    compare,
    node_modularity,
)

community = nx.community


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
            NETWORKIT_PLM,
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


if __name__ == "__main__":
    compare(__doc__, networkx_functions)

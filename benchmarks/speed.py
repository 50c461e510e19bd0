"""Speed and memory beside the peers, as Markdown tables.

Every contender runs in a fresh process, from a NetworkX graph to Python sets unless a row says
otherwise, with NetworkX's cache off.
"""

import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from itertools import islice

import networkx as nx
import numpy as np
import peers
from harness import in_own_process, lfr, load, parser, print_setup, print_table, time_calls

import nx_linkcomm as lc

community = nx.community
DBLP, EPINIONS, STAR = "real/com-dblp", "real/soc-Epinions1", "star-200000"
SURVEY, SCALE, MEME = "lfr/survey-big-on10-om2", "lfr/scale-20k", "lfr/meme-general-mu3-om4"
HARD_SURVEY = "lfr/survey-small-on50-om6"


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
    for name in ("real/as-22july06", "real/facebook_combined", DBLP):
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


def cover_methods():
    default, slpa = (
        ours("overlapping_communities", seed=1),
        Contender("CDlib SLPA", peers.cdlib_slpa),
    )
    yield SURVEY, default, slpa
    yield HARD_SURVEY, default, slpa
    yield (
        DBLP,
        default,
        NETWORKX_LOUVAIN,
    )
    yield EPINIONS, default
    yield STAR, default
    yield SURVEY, ours("slpa_communities", iterations=50, threshold=0.1, seed=1), slpa
    yield SCALE, ours("lfm_communities", seed=1), Contender("NetworKit LFM", peers.networkit_lfm)
    for name in ("nover_spanning_tree", "nover_louvain", "spectral_belonging", "gce", "copra"):
        yield DBLP, ours(f"{name}_communities")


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


def tiny_graph():
    G = nx.connected_caveman_graph(20, 6)
    G.graph["communities"] = [set(range(start, start + 6)) for start in range(0, 120, 6)]
    return G


@cache
def measured(contender, graph, data, timeout):
    """A peer that two rows share is run once."""

    def task():
        def make():
            return contender.prepare(load(data, graph))

        return time_calls(
            contender.run, make, lambda: contender.prepare(tiny_graph()), contender.score
        )

    return in_own_process(task, timeout)


def comparison_rows(cases, options):
    def cells(timing):
        if timing is None:
            return [f"over {options.timeout:g}, or failed", ""]
        return [f"{timing.median:.3g}", "" if timing.score is None else f"{timing.score:.4f}"]

    seen = set()
    for graph, own, *peer in cases:
        graph = "generated-300" if options.quick else graph
        if (key := (graph, own.name)) in seen or not re.search(options.rows, f"{own.name} {graph}"):
            continue
        seen.add(key)
        timing = measured(own, graph, options.data, options.timeout)
        row = [own.name, graph.split("/")[-1], *cells(timing)]
        row += (
            [f"{timing.first_call:.1f}", f"{(timing.peak_bytes or 0) / 1e6:.0f}"]
            if timing
            else ["", ""]
        )
        if peer:
            theirs = measured(peer[0], graph, options.data, options.timeout)
            ratio = f"{theirs.median / timing.median:.1f}x" if theirs and timing else ""
            row += [peer[0].name, *cells(theirs), ratio]
        yield row + [""] * (10 - len(row))


def meme_link(options):
    graph = "generated-300" if options.quick else MEME

    def seconds(threads):
        nx.config.backends.linkcomm.threads = threads
        run = partial(lc.meme_link_communities, seed=1)
        return time_calls(run, partial(load, options.data, graph), tiny_graph).median

    one, two = (in_own_process(partial(seconds, threads), options.timeout) for threads in (1, 2))
    literal = in_own_process(
        lambda: peers.literal_meme_link_generation(load(options.data, graph)), options.timeout
    )
    rows = [["one thread", one, ""], ["two threads", two, f"{one / two:.2f}x one thread"]]
    for label, generation in (
        ("literal Python", sum(literal)),
        ("the same without its local search", literal[0]),
    ):
        rows.append(
            [
                f"{label}, ten times one generation",
                f"{10 * generation:.0f}",
                f"{10 * generation / two:.0f}x ours",
            ]
        )
    print_table(f"Meme-Link on {graph.split('/')[-1]}", ["Form", "Seconds", "Ratio"], rows)


def meme_link_scaling(options):
    def row(n):
        def task():
            make = partial(load, None, f"generated-{n}")
            pairs = sum(degree * (degree - 1) // 2 for _, degree in make().degree)
            return pairs, time_calls(partial(lc.meme_link_communities, seed=1), make, tiny_graph)

        pairs, timing = in_own_process(task, options.timeout)
        return [
            f"{pairs:,}",
            timing.median,
            f"{1e6 * timing.median / pairs:.1f}",
            (timing.peak_bytes or 0) // pairs,
        ]

    columns = ["Pairs of links", "Seconds", "Microseconds a pair", "Peak bytes a pair"]
    sizes = (300, 600) if options.quick else (1000, 5000, 20_000)
    print_table("Meme-Link on generated graphs", columns, map(row, sizes))


def scaling(options):
    def save_edges(path, n):
        np.save(path, load(None, f"generated-{n}").edges)

    def rows(folder):
        sizes = (1_000, 10_000) if options.quick else (100_000, 1_000_000, 10_000_000)
        for edges in sizes:
            path = f"{folder}/{edges}.npy"
            in_own_process(partial(save_edges, path, edges // 5), None)
        for name in ("leiden_link_communities", "overlapping_communities"):
            before = None
            for edges in sizes:

                def run(array, name=name):
                    return getattr(lc, name)(lc.Graph.from_edges(array), seed=1)

                task = partial(
                    time_calls,
                    run,
                    partial(np.load, f"{folder}/{edges}.npy"),
                    lambda: list(tiny_graph().edges),
                )
                now = in_own_process(task, 10 * options.timeout)
                peak = now.peak_bytes or 1
                growth = (
                    [f"{now.median / before[0]:.1f}x", f"{peak / before[1]:.1f}x"]
                    if before
                    else ["", ""]
                )
                yield [
                    name,
                    f"{edges:,}",
                    f"{now.median:.3g}",
                    growth[0],
                    f"{peak / edges:.0f}",
                    growth[1],
                ]
                before = now.median, peak

    with tempfile.TemporaryDirectory() as folder:
        columns = ["Method", "Edges", "Seconds", "Growth", "Peak bytes an edge", "Memory growth"]
        print_table("Scaling, from an edge array of a generated graph", columns, rows(folder))


def start_up(options):
    def seconds(code, repeats, **environment):
        runs = []
        for _ in range(repeats):
            began = time.perf_counter()
            subprocess.run([sys.executable, "-c", code], check=True, env=os.environ | environment)
            runs.append(time.perf_counter() - began)
        return statistics.median(runs)

    def import_milliseconds():
        trace = subprocess.run(
            [sys.executable, "-X", "importtime", "-c", "import networkx"],
            capture_output=True,
            text=True,
        )
        return (
            sum(int(line.split()[2]) for line in trace.stderr.splitlines() if "nx_linkcomm" in line)
            / 1e3
        )

    rows = [
        [
            "our modules in `import networkx`",
            f"{statistics.median(import_milliseconds() for _ in range(7)):.1f} ms",
            "",
        ]
    ]
    for name in ("specdiv_communities", "overlapping_communities", "louvain_communities"):
        call = f"{name}(nx.les_miserables_graph(), seed=1, backend='linkcomm')"
        code = f"import networkx as nx; nx.community.{call}"
        with tempfile.TemporaryDirectory() as cache:
            first, later = (seconds(code, repeats, NUMBA_CACHE_DIR=cache) for repeats in (1, 5))
        rows.append([name, f"{later:.2f} s", f"{first:.1f} s"])
    print_table(
        "Start-up: a whole script on Les Miserables", ["Call", "Usually", "First time ever"], rows
    )


def operator_switch(options):
    """The measurement behind `GRAPHBLAS_ENTRIES` in `nx_linkcomm/engines/eigen.py`."""
    from nx_linkcomm.core.links import as_links
    from nx_linkcomm.engines import bisection, eigen, network

    def rows():
        rng = np.random.default_rng(1)
        for edges in (10**3, 10**4) if options.quick else (10**4, 10**5, 10**6, 4 * 10**6, 10**7):
            links = as_links(lc.Graph.from_edges(rng.integers(0, edges // 5, (edges, 2))), None)
            operator = bisection.modularity_block(network.link_network(links, "unit"))
            row = [f"{len(operator.rows.columns):,}"]
            for eigen.GRAPHBLAS_ENTRIES in (np.inf, 0):
                for steps in (2, 10):  # The first call warms up.
                    began = time.perf_counter()
                    eigen.leading_eigenpair(operator, steps, rng)
                row.append(time.perf_counter() - began)
            yield row

    print_table("Ten Lanczos steps, in seconds", ["Entries", "Kernel", "GraphBLAS"], rows())


def main():
    arguments = parser(__doc__)
    arguments.add_argument("--rows", default="", help="a regular expression for the rows to run")
    options = arguments.parse_args()
    print_setup()
    columns = [
        "Call",
        "Graph",
        "Seconds",
        "Score",
        "First call",
        "Peak MB",
        "Peer",
        "Its seconds",
        "Its score",
        "Ratio",
    ]
    for cases in (link_methods, cover_methods, measures, networkx_functions):
        if re.search(options.only, cases.__name__):
            title = cases.__name__.replace("_", " ").capitalize().replace("Networkx", "NetworkX's")
            print_table(title, columns, comparison_rows(cases(), options))
    for part in (meme_link, meme_link_scaling, start_up, scaling, operator_switch):
        if re.search(options.only, part.__name__):
            part(options)


if __name__ == "__main__":
    main()

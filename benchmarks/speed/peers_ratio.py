"""The main methods' times as multiples of a peer's, on two threads. --only picks rows.

Both sides start from graphs that are already converted, and take turns, so that a change in the
machine's speed falls on both. The ratio is that of their best turns.
"""

import re
import time
from functools import cache, partial

import networkx as nx

import nx_linkcomm as lc
from benchmarks import peers
from benchmarks.harness import DBLP, EPINIONS, SURVEY, load, print_table, run_study

THREADS = 2
FEWEST_TURNS, MOST_TURNS, SECONDS_A_ROW = 3, 15, 5
TEAMS, LIKE_TEAMS = "teams-20000", "generated-60000"  # Both have about 300,000 edges.

METHODS = {
    "default": lc.overlapping_communities,
    "`runs=1`": partial(lc.overlapping_communities, runs=1),
    "the tree": lc.community_tree,
    "SpecDiv": lc.specdiv_communities,
    "link Leiden": lc.leiden_link_communities,
    "Meme-Link": lc.meme_link_communities,
}
ROWS = [
    *(
        (method, name, "PLM")
        for method in ("default", "`runs=1`")
        for name in (DBLP, EPINIONS, SURVEY)
    ),
    ("default", "real/football", "Infomap"),
    ("the tree", DBLP, "PLM"),
    *((method, name, "PLM") for method in ("SpecDiv", "link Leiden") for name in (DBLP, EPINIONS)),
    ("Meme-Link", SURVEY, "PLM"),
]
COLUMNS = ["Seconds", "Its seconds", "Ratio"]


@cache
def network(data, name):
    """Without a folder of data, every name gives a small generated graph."""
    if name == TEAMS:
        return nx.Graph(teams(20_000 if data else 100))
    return load(data, name if data else "generated-300")


def teams(count):
    """Yield the edges of cliques of six that all share node 0."""
    for first in range(1, 5 * count, 5):
        yield from nx.complete_graph([0, *range(first, first + 5)]).edges


@cache
def converted(data, name):
    return lc.Graph.from_networkx(network(data, name))


@cache
def peer_call(data, name, peer):
    if peer == "Infomap":
        return peers.to_igraph(network(data, name)).community_infomap
    import networkit

    networkit.setNumberOfThreads(THREADS)
    graph = peers.to_networkit(network(data, name))
    return lambda: networkit.community.PLM(graph, refine=True).run()


def our_call(data, name, method, **options):
    """A first call on a smaller graph loads the compiled code."""
    function = partial(METHODS[method], seed=1, **options)
    function(converted(data, "real/football" if method == "Meme-Link" else "generated-10000"))
    return partial(function, converted(data, name))


def compared(first, second):
    """Return the cells of `COLUMNS`."""

    def seconds(call):
        began = time.perf_counter()
        call()
        return time.perf_counter() - began

    turns, began = [], time.perf_counter()
    while len(turns) < (
        MOST_TURNS if time.perf_counter() < began + SECONDS_A_ROW else FEWEST_TURNS
    ):
        turns.append((seconds(first), seconds(second)))
    best = list(map(min, zip(*turns)))
    return [f"{value:.3g}" for value in (*best, best[0] / best[1])]


def beside_disjoint_methods(options):
    def row(method, name, peer):
        calls = our_call(options.data, name, method), peer_call(options.data, name, peer)
        return [method, name.split("/")[-1], peer, *compared(*calls)]

    print_table(
        "Beside NetworKit's PLM with refinement, and ten trials of igraph's Infomap",
        ["Method", "Graph", "Peer", *COLUMNS],
        (row(*each) for each in ROWS if re.search(options.only, " ".join(each))),
    )


def around_one_hub(options):
    def row(method, weighting):
        given = {"weighting": weighting} if weighting else {}
        calls = (our_call(options.data, name, method, **given) for name in (TEAMS, LIKE_TEAMS))
        return [method, weighting, *compared(*calls)]

    cases = [
        ("default", ""),
        *((m, w) for m in ("SpecDiv", "link Leiden") for w in ("unit", "degree")),
    ]
    print_table(
        "20,000 teams around one hub, beside an LFR graph with as many edges",
        ["Method", "Weighting", *COLUMNS],
        (row(*case) for case in cases if re.search(options.only, f"{case[0]} teams")),
    )


def clustering(options):
    def row(name):
        G, function = network(options.data, "real/facebook_combined"), getattr(nx, name)
        function(nx.complete_graph(3), backend="linkcomm")
        calls = (partial(function, G, backend=backend) for backend in ("networkx", "linkcomm"))
        return [name, *compared(*calls)]

    nx.config.cache_converted_graphs = False
    print_table(
        "NetworkX beside the backend on facebook_combined, conversion included",
        ["Function", "NetworkX's seconds", "Ours", *COLUMNS[2:]],
        (row(name) for name in ("clustering", "triangles") if re.search(options.only, name)),
    )


if __name__ == "__main__":
    nx.config.backends.linkcomm.threads = THREADS
    run_study(__doc__, beside_disjoint_methods, around_one_hub, clustering)

"""A table of our calls beside the peers'.

Every contender runs in a fresh process, from a NetworkX graph to Python sets unless a row says
otherwise, with NetworkX's cache off.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import networkx as nx

import nx_linkcomm as lc
from benchmarks import peers
from benchmarks.harness import (
    in_own_process,
    load,
    parser,
    print_setup,
    print_table,
    time_calls,
    tiny_graph,
)

COLUMNS = ["Call", "Graph", "Seconds", "Score", "First call", "Peak MB"]
PEER_COLUMNS = ["Peer", "Its seconds", "Its score", "Ratio"]


@dataclass(eq=False)
class Contender:
    name: str
    run: Callable
    #: What is done to the graph before the clock starts.
    prepare: Callable = lambda G: G
    score: Callable | None = None


def ours(name, *, score=None, label=None, **options):
    return Contender(label or name, lambda G: getattr(lc, name)(G, **options), score=score)


def node_modularity(G, communities):
    return nx.community.modularity(G, communities, backend="linkcomm")


NETWORKX_LOUVAIN = Contender(
    "NetworkX Louvain", partial(nx.community.louvain_communities, seed=1), score=node_modularity
)
NETWORKIT_PLM = Contender(
    "NetworKit PLM", peers.networkit_plm, peers.to_networkit, peers.networkit_modularity
)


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


def times_as_fast(ratio):
    return f"{ratio:.1f}x" if ratio > 0.5 else f"{ratio:.2f}x"


def quick_stand_in(graph):
    """Football is there for the methods that take cubic time."""
    return "cliques-6" if graph == "real/football" else "generated-300"


def comparison_rows(cases, options):
    def cells(timing):
        if timing is None:
            return [f"over {options.timeout:g}, or failed", ""]
        return [f"{timing.median:.3g}", "" if timing.score is None else f"{timing.score:.4f}"]

    seen = set()
    for graph, own, *peer in cases:
        graph = quick_stand_in(graph) if options.quick else graph
        if (key := (graph, own.name, *(one.name for one in peer))) in seen or not re.search(
            options.only, f"{own.name} {graph}"
        ):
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
            ratio = times_as_fast(theirs.median / timing.median) if theirs and timing else ""
            row += [peer[0].name, *cells(theirs), ratio]
        yield row + [""] * (10 - len(row))


def compare(title, cases):
    """`cases` yields a graph, our call, and perhaps a peer. --only is matched to "call graph"."""
    options = parser(title).parse_args()
    print_setup()
    print_table(title.rstrip("."), COLUMNS + PEER_COLUMNS, comparison_rows(cases(), options))

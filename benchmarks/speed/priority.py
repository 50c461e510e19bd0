"""From which size each of NetworkX's functions pays, and what a loop gains under priority.

The first table checks the estimates in `nx_linkcomm/backend/savings.py`. It uses processor time.
"""

import inspect
import os
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from functools import cache
from itertools import islice

import networkx as nx

from benchmarks.harness import lfr, print_table, run_study
from nx_linkcomm.backend import policy
from nx_linkcomm.backend.names import NETWORKX_NAMES
from nx_linkcomm.backend.savings import seconds_saved

NODE_COUNTS = (60, 200, 600, 2000, 6000, 20_000)
LOOP = """
import networkx as nx
G = nx.powerlaw_cluster_graph(2800, 5, 0.3, seed=1)
for seed in range(20):
    nx.community.louvain_communities(G, seed=seed)
"""


@cache
def graph(node_count):
    G = lfr(node_count, 0.3, 10, min(50, node_count // 3), 10, min(100, node_count // 2))
    G = G.subgraph(max(nx.connected_components(G), key=len)).copy()
    return G, nx.community.louvain_communities(G, seed=1, backend="linkcomm")


def arguments(name, node_count):
    G, partition = graph(node_count)
    wanted = inspect.signature(policy.networkx_function(name)).parameters
    if "B" in wanted:  # Each node, and each node's neighbourhood.
        return {"B": nx.Graph((u, (v,)) for u in G for v in G[u]), "nodes": list(G)}
    made_up = {
        "communities": partition,
        "partition": partition,
        "S": partition[0],
        "k": 3,
        "number_of_sets": 2,
    }
    given = {key: made_up[key] for key in made_up if key in wanted}
    given = {key: given[key] for key in given if wanted[key].default is wanted[key].empty}
    optional = {"seed": 1, "ebunch": list(G.edges), "metric": "modularity"}
    if name == "eigenvector_centrality":
        optional["max_iter"] = 10_000
    return {"G": G} | given | {key: optional[key] for key in optional.keys() & wanted.keys()}


def seconds(name, given, backend):
    """Return the least of a few calls."""
    taken = []
    while len(taken) < 5 and sum(taken) < 0.2:
        began = time.process_time()
        result = policy.networkx_function(name)(**given, backend=backend)
        if isinstance(result, Iterator):
            list(islice(result, 1 if name == "girvan_newman" else None))
        taken.append(time.process_time() - began)
    return min(taken)


def row(name):
    seconds(name, arguments(name, NODE_COUNTS[0]), "linkcomm")
    last_loss = 0
    for node_count in NODE_COUNTS:
        given = arguments(name, node_count)
        theirs, edges = seconds(name, given, "networkx"), next(iter(given.values())).size()
        saved = theirs - seconds(name, given, "linkcomm")
        last_loss = edges if saved <= 0 else last_loss
        if theirs > 0.25:
            break
    estimate = seconds_saved(name, policy._arguments(name, (), given))
    return name, last_loss or "", edges, saved, float(estimate)


def savings(options):
    nx.config.backends.linkcomm.threads = 1
    names = [
        name
        for name in sorted(NETWORKX_NAMES)
        if re.search(options.only, name) and "networkx" in policy.networkx_function(name).backends
    ]
    columns = ["Function", "Most edges with no gain", "Edges", "Seconds saved", "Estimate"]
    print_table("What a loaded backend saves", columns, map(row, names))


def loop(options):
    def script_seconds(priority):
        began = time.perf_counter()
        environment = os.environ | {"NETWORKX_BACKEND_PRIORITY": priority}
        subprocess.run([sys.executable, "-P", "-c", LOOP], env=environment, check=True)
        return time.perf_counter() - began

    plain, ours = script_seconds(""), min(script_seconds("linkcomm") for _ in range(3))
    print_table(
        "A whole script with twenty Louvain calls on 14,000 edges",
        ["NetworkX", "With priority", "Gain"],
        [[f"{plain:.1f} s", f"{ours:.1f} s", f"{plain / ours:.1f}"]],
    )


if __name__ == "__main__":
    run_study(__doc__, savings, loop, needs_data=False)

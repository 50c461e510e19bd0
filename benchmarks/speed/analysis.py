"""What an everyday script gains: as a whole, call by call, and from the two stand-ins."""

import re
import statistics
import subprocess
import sys
import time
from functools import cache, partial
from pathlib import Path

import networkx as nx
import numpy as np
from scipy.optimize import minimize_scalar
from scipy.spatial.distance import pdist

import nx_linkcomm as lc
from benchmarks.harness import DBLP, load, print_table, run_study, time_call

FACEBOOK = "real/facebook_combined"
SCRIPT = Path(__file__).with_name("scripts") / "survey_of_a_network.py"
ROUNDS = 3


@cache
def network(data, name):
    return load(data, name) if data else nx.connected_caveman_graph(60, 10)


def table(title, columns):
    """Make a study of a function that yields rows. `--only` chooses by the function's name."""

    def decorate(rows):
        def study(options):
            if re.search(options.only, rows.__name__):
                print_table(title, columns, rows(options.data))

        return study

    return decorate


def best_seconds(*calls):
    """Take turns, so that a busy moment slows all."""
    return np.min([[time_call(call)[0] for call in calls] for _ in range(ROUNDS)], axis=0).tolist()


@table("A whole first process", ["Plain", "Under `run`", "Gain", "Same output"])
def script(data):
    def run(*runner):
        source = data / f"{FACEBOOK}.edges.gz" if data else "600"
        command, began = [sys.executable, "-P", *runner, SCRIPT, source], time.perf_counter()
        printed = subprocess.run(command, capture_output=True, check=True).stdout
        return time.perf_counter() - began, printed

    plain, expected = run()
    ours, printed = sorted(run("-m", "nx_linkcomm", "run") for _ in range(ROUNDS))[ROUNDS // 2]
    yield f"{plain:.1f} s", f"{ours:.1f} s", f"{plain / ours:.0f}", printed == expected


@table(
    "Seconds, from converted graphs",
    ["Call", "nx-linkcomm", "igraph", "NetworKit", "rustworkx", "Gain on the fastest"],
)
def peers(data):
    import igraph
    import networkit
    import rustworkx

    G = nx.convert_node_labels_to_integers(network(data, FACEBOOK))
    ours, of_igraph = lc.Graph.from_networkx(G), igraph.Graph(list(G.edges))
    of_networkit, of_rustworkx = networkit.nxadapter.nx2nk(G), rustworkx.networkx_converter(G)
    centrality = networkit.centrality
    contenders = {
        "betweenness_centrality": [
            of_igraph.betweenness,
            lambda: centrality.Betweenness(of_networkit).run(),
            lambda: rustworkx.betweenness_centrality(of_rustworkx),
        ],
        "closeness_centrality": [
            of_igraph.closeness,
            lambda: centrality.Closeness(of_networkit, True, False).run(),
            lambda: rustworkx.closeness_centrality(of_rustworkx),
        ],
        "average_shortest_path_length": [
            of_igraph.average_path_length,
            lambda: centrality.Closeness(of_networkit, False, False).run(),  # The same sums.
            lambda: rustworkx.unweighted_average_shortest_path_length(of_rustworkx),
        ],
    }
    for name, calls in contenders.items():
        own, *others = best_seconds(partial(getattr(nx, name), ours), *calls)
        yield f"`{name}`", own, *others, f"{min(others) / own:.1f}"


@table("Seconds, conversion included", ["Call", "NetworkX", "nx-linkcomm", "Gain"])
def conversion(data):
    G = network(data, FACEBOOK)
    two_mode = nx.bipartite.gnmk_random_graph(len(G), len(G) // 4, 4 * len(G), seed=1)
    calls = [
        *(partial(f, G) for f in (nx.pagerank, nx.core_number, nx.k_core)),
        partial(nx.eigenvector_centrality, G, max_iter=1000),
        partial(nx.degree_assortativity_coefficient, G),
        partial(nx.bipartite.projected_graph, two_mode, range(len(G))),
        partial(nx.bipartite.weighted_projected_graph, two_mode, range(len(G))),
    ]
    with nx.config(cache_converted_graphs=False):
        for call in calls:
            plain, ours = best_seconds(
                *(partial(call, backend=b) for b in ("networkx", "linkcomm"))
            )
            yield f"`{call.func.__name__}`", plain, ours, f"{plain / ours:.1f}"


@table("A large graph, conversion included", ["Call", "Seconds", "Peak, bytes an edge"])
def large(data):
    G = network(data, DBLP)
    calls = {
        "`betweenness_centrality`, `k=500`": lambda G: nx.betweenness_centrality(G, 500, seed=1),
        "`diameter`": nx.diameter,
        "`spring_layout`": partial(nx.spring_layout, seed=1),
    }
    lc.accelerate()
    for title, call in calls.items():
        call(nx.path_graph(600))
        seconds, peak, _ = time_call(partial(call, G))
        yield title, f"{seconds:.1f}", round((peak or 0) / G.size())
    lc.accelerate(False)


def energy(G, positions):
    """Return NetworkX's energy of a connected graph's layout, at the size that suits it best."""
    points, k = np.array([positions[node] for node in G]), len(G) ** -0.5
    edges, pairs = nx.to_scipy_sparse_array(G).tocoo(), len(G) * (len(G) - 1)
    cubes = (np.linalg.norm(points[edges.row] - points[edges.col], axis=1) ** 3).sum() / (3 * k)
    logs = 2 * np.log(np.maximum(pdist(points), 1e-9)).sum()
    return minimize_scalar(lambda s: cubes * np.exp(3 * s) - k**2 * (logs + pairs * s)).fun


def both_ways(call, score):
    """Return the mean seconds and scores of the original and of the stand-in, over three seeds."""
    cells = []
    for is_on in (False, True):
        lc.accelerate(is_on)
        runs = [time_call(partial(call, seed)) for seed in range(1, ROUNDS + 1)]
        cells += [statistics.median(run[0] for run in runs), [score(run[2]) for run in runs]]
    lc.accelerate(False)
    return f"{cells[0] / cells[2]:.0f}", np.array(cells[1]), np.array(cells[3])


@table("`spring_layout`", ["Graph", "Gain", "NetworkX's energy", "Ours", "Our worst seed"])
def layout(data):
    names = ["real/email-Eu-core", "real/fb_ego_1684"] if data else []
    graphs = {name.split("/")[1]: network(data, name) for name in names}
    graphs |= {"grid": nx.grid_2d_graph(25, 25), "tree": nx.random_labeled_tree(700, seed=1)}
    graphs |= {"ring of cliques": nx.connected_caveman_graph(40, 15)}
    for name, G in graphs.items():
        G = G.subgraph(max(nx.connected_components(G), key=len)).copy()
        call = partial(lambda G, seed: nx.spring_layout(G, seed=seed), G)
        gain, theirs, ours = both_ways(call, partial(energy, G))
        worst = ((ours - theirs) / np.abs(theirs)).max()
        yield name, gain, f"{theirs.mean():.0f}", f"{ours.mean():.0f}", f"{worst:+.1%}"


@table("`best_partition`", ["Graph", "Gain", "Its modularity", "Ours", "Our worst seed"])
def partition(data):
    import community

    for name in ["real/ca-GrQc", "real/pgp", "real/as-22july06", FACEBOOK] if data else ["small"]:
        G = network(data, name)
        call = partial(lambda G, seed: community.best_partition(G, random_state=seed), G)
        gain, theirs, ours = both_ways(call, partial(community.modularity, graph=G))
        yield name.split("/")[-1], gain, theirs.mean(), ours.mean(), f"{(ours - theirs).min():+.4f}"


if __name__ == "__main__":
    run_study(__doc__, script, peers, conversion, large, layout, partition)

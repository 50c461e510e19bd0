"""The calls that decide which kernels are built. Any that fails stops the rehearsal.

Every public function runs on each small graph. If an option or a size of graph leads to another
kernel, or to other types of arguments, add it to `OPTIONS` or `ON_A_LARGER_GRAPH`.
"""

import itertools
import warnings
from contextlib import suppress
from functools import cache

import networkx as nx
import numpy as np

import nx_linkcomm as lc
from nx_linkcomm.backend.names import NETWORKX_NAMES
from tests.examples import call, halves, parameters
from tests.overlap.planted import work_and_family

#: A plain install builds the kernels of these.
MAIN_FUNCTIONS = [
    *("overlapping_communities", "overlapping_memberships", "overlapping_levels", "community_tree"),
    *("record_communities", "description_length", "link_partition_to_communities"),
    *("community_significance", "membership_significance", "overlap_significance"),
    *("specdiv_communities", "leiden_link_communities", "meme_link_communities"),
    *("louvain_communities", "leiden_communities", "modularity"),
    *("betweenness_centrality", "closeness_centrality", "diameter", "core_number", "accelerate"),
]
FUNCTIONS = sorted({*lc.__all__, *NETWORKX_NAMES} - {"Graph", "read_cover", "write_cover"})

NODE_COUNT = 30
#: NetworkX's own functions ignore weights unless told, and need both sides of a directed cut.
_USUAL = {"weight": "weight", "T": halves(range(NODE_COUNT))[1]}
_CONVERSIONS = ["union", "modularity", "disjoint", "inference"]
#: The values to try for an option of any function, one option at a time.
OPTIONS = {
    "weight": [None],
    "distance": ["weight"],
    "weighting": ["unit", "degree", "jaccard"],
    "conversion": _CONVERSIONS,
    "attributes": [["side"], ["place"], ["tags"], ["side", "place", "tags"]],
    "resolution": [0.5, 2],
    "min_size": [4],
    "initial": [halves(range(NODE_COUNT))],
    "line_graph": [False],
    "cut": ["adaptive"],
    "mutation_scope": ["gene"],
    "assign_homeless": [True],
}
_LIMITS = {"n_communities": [2, 8], "max_size": [2, 8]}
#: The same, for options that one function alone has in this meaning.
OPTIONS_OF_FUNCTION = {
    "overlapping_communities": _LIMITS,
    "consensus_communities": _LIMITS,
    "community_tree": {"max_size": [4]},
    "cut_tree": {"n_communities": [2]},
    "link_partition_to_communities": {"method": _CONVERSIONS},
    "leiden_communities": {"metric": ["cpm", "modularity"]},
    "k_clique_communities": {"k": [2, 4]},
    "edge_betweenness_centrality": {"k": [4]},
}
ON_A_LARGER_GRAPH = [*MAIN_FUNCTIONS, "community_layout"]


def rehearse(name):
    # Advice on results, such as that of an attribute that explains nothing, is beside the point.
    warnings.simplefilter("ignore", UserWarning)
    if name == "sharded_communities":
        return _rehearse_shards()
    if name == "accelerate":
        return _rehearse_stand_ins()
    if name == "record_communities":
        return _rehearse_records()
    wanted = parameters(name)
    usual = {option: _USUAL[option] for option in _USUAL if option in wanted}
    plain, weighted, directed = _graphs(NODE_COUNT)
    for G in (plain, weighted, directed, nx.DiGraph(plain), _untidy(weighted)):
        _call_if_it_takes(name, G, **usual)
    for option, values in (OPTIONS | OPTIONS_OF_FUNCTION.get(name, {})).items():
        for value in values if option in wanted else ():
            for G in (plain, weighted, directed):
                _call_if_it_takes(name, G, **usual | {option: value})
    for G in (weighted, directed) if "signed" in wanted else ():
        call(name, _signed(G), signed=True)
    for G in (weighted, directed) if "relation" in wanted else ():
        call(name, _with_kinds(G), relation="kind")
    if "relation" in wanted:  # Its relations are searched apart.
        call(name, work_and_family()[0], relation="kind")
    if name == "update_communities":  # So much is new that the whole search takes over.
        fixed = {0: {1, 2}, 1: {20, 21}}
        lc.update_communities(plain, fixed, list(plain), fixed=fixed, seed=1)
    if "G" in wanted and name in MAIN_FUNCTIONS:
        call(name, nx.convert_node_labels_to_integers(nx.davis_southern_women_graph()))
    if name == "predict_links":
        call(name, work_and_family()[0], relation="kind", kind="work")
    if name == "overlapping_communities":  # Limits that no connected communities meet.
        call(name, nx.star_graph(NODE_COUNT - 1), n_communities=2, max_size=NODE_COUNT // 2)
    for G in _graphs(3000)[1:] if name in ON_A_LARGER_GRAPH else ():
        _call_if_it_takes(name, G, **usual)


def _call_if_it_takes(name, G, **options):
    is_simple = not (G.is_directed() or G.is_multigraph())
    is_in_one_piece = nx.is_strongly_connected(G) if G.is_directed() else nx.is_connected(G)
    needs_one_piece = NETWORKX_NAMES.get(name) in ("analysis.distances", "analysis.projections")
    with (
        suppress(() if is_simple else nx.NetworkXNotImplemented),
        suppress(nx.NetworkXError if needs_one_piece and not is_in_one_piece else ()),
    ):
        call(name, G, **options)


def _rehearse_records():
    import pandas as pd

    for G in _graphs(NODE_COUNT)[0], _graphs(3000)[0]:
        records, table = (
            [[node, *G[node]] for node in G],
            pd.DataFrame(dict(G.nodes)).T.infer_objects(),
        )
        lc.record_communities([*records, ["alone"], ["one", "other"]], seed=1)
        for option, values in _LIMITS.items() if len(G) == NODE_COUNT else ():
            for value in values:
                lc.record_communities(records, **{option: value}, seed=1)
        if len(G) == NODE_COUNT:
            lc.record_communities(records, attributes=table, seed=1)


def _rehearse_stand_ins():
    import community

    lc.accelerate()
    with nx.config.backends.linkcomm(take_every_call=True):
        for G in (*_graphs(NODE_COUNT)[:2], _graphs(3000)[1]):
            community.best_partition(G, community.best_partition(G, random_state=1), random_state=1)
        for G, method in itertools.product(_graphs(NODE_COUNT), ("force", "energy")):
            nx.spring_layout(G, method=method, seed=1)
    lc.accelerate(False)


def _rehearse_shards():
    import dask.dataframe
    import distributed

    table = nx.to_pandas_edgelist(_graphs(3000)[1])
    on_loopback = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": None}
    # With one worker, what reaches a kernel does not depend on where the scheduler puts a task.
    with distributed.Client(n_workers=1, threads_per_worker=1, processes=False, **on_loopback):
        for weight in ("weight", None):
            edges = dask.dataframe.from_pandas(table, 2)
            lc.sharded_communities(edges, weight=weight, shards=2, seed=1).compute()


@cache
def _graphs(node_count):
    """Return a plain, a weighted and a directed graph, with hubs, triangles and communities."""
    plain = nx.connected_watts_strogatz_graph(node_count, 6, 0.1, seed=1)
    plain.add_edges_from((0, node) for node in range(2, min(node_count, 600), 2))
    weighted, rng = nx.empty_graph(node_count), np.random.default_rng(1)
    weighted.add_weighted_edges_from((u, v, rng.uniform(0.5, 2)) for u, v in plain.edges)
    directed = nx.DiGraph(weighted)
    directed.remove_edges_from(list(directed.edges)[::3])
    for G in (plain, weighted, directed):
        for node in G:
            side = "ab"[2 * node // node_count]
            G.add_node(node, side=side, place=node / node_count, tags={side, "xyz"[node % 3]})
    return plain, weighted, directed


def _untidy(G):
    """Add a loop, parallel edges and a second component."""
    untidy = nx.MultiGraph(G)
    untidy.add_edges_from([(0, 0), (0, 1), (0, 1), (len(G), len(G) + 1)], weight=0)
    return untidy


def _signed(G):
    signed = G.copy()
    for *_, data in list(signed.edges(data=True))[::4]:
        data["weight"] *= -1
    return signed


def _with_kinds(G):
    with_kinds = G.copy()
    for u, v, data in with_kinds.edges(data=True):
        data["kind"] = 3 * min(u, v) // len(G)
    return with_kinds

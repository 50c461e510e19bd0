"""What `help` says of each of NetworkX's own functions on this backend."""

_SAME = "The result is NetworkX's, ties and order included."
_ROUNDED = "The result is NetworkX's up to rounding, as sums are taken in 64-bit floats."
_REORDERED = "The result is NetworkX's, in another order."
_OTHER_DRAWS = "A seed gives other draws than in NetworkX, and so another result, as good."
_FINITE = "A weight that is not a finite number is declined."
_FROM_ZERO = "A weight that is negative, or not a finite number, is declined."
_OWN_SUMS = "So are weights whose type adds up otherwise than a float, such as float16."
_NO_CALLBACK = "A function as `{}` is declined."
_NO_ITERATOR = "An iterator or a single node in place of a set of nodes is declined."
_CLUSTERING = [
    "The result is NetworkX's; with weights, up to rounding.",
    _FINITE,
    "So are weights of which the largest is 0.",
]
_DISTANCES = [_ROUNDED, _FROM_ZERO, "So are exact weights, such as Fraction, and functions."]
_LIMIT = "Past ``nx.config.backends.linkcomm.{}`` it raises NetworkXError."

_LINES = {
    "asyn_fluidc": [_OTHER_DRAWS],
    "asyn_lpa_communities fast_label_propagation_communities": [_OTHER_DRAWS, _FROM_ZERO],
    "louvain_communities louvain_partitions": [_OTHER_DRAWS, _FROM_ZERO],
    "leiden_communities leiden_partitions": [
        _OTHER_DRAWS,
        "It takes `metric` and `theta` with every version of NetworkX.",
        "Leiden is run more than once, and the levels are those of the last run.",
        _FROM_ZERO,
    ],
    "betweenness_centrality edge_betweenness_centrality edge_betweenness_partition": [
        _SAME,
        _FROM_ZERO,
        _OWN_SUMS,
        _NO_CALLBACK.format("weight"),
    ],
    "average_shortest_path_length diameter harmonic_centrality radius": _DISTANCES,
    "closeness_centrality eccentricity": [*_DISTANCES, "So are distances given as `sp`."],
    "pagerank": [_ROUNDED, _FROM_ZERO],
    "degree_assortativity_coefficient eigenvector_centrality": [_ROUNDED, _FINITE],
    "core_number k_core": [_SAME],
    "projected_graph weighted_projected_graph": [_REORDERED, _NO_ITERATOR],
    "girvan_newman": [_SAME, _NO_CALLBACK.format("most_valuable_edge")],
    "greedy_modularity_communities": [_SAME, _FINITE, _OWN_SUMS, "So are frozensets as nodes."],
    "kernighan_lin_bisection": [_SAME, _FINITE, _OWN_SUMS, _NO_CALLBACK.format("weight")],
    "is_partition jaccard_coefficient label_propagation_communities": [_SAME],
    "modularity bipartite_modularity": [_ROUNDED, _FINITE],
    "global_efficiency partition_quality": [_ROUNDED],
    "conductance cut_size edge_expansion mixing_expansion normalized_cut_size volume": [
        _ROUNDED,
        _FINITE,
        _NO_ITERATOR,
    ],
    "boundary_expansion node_expansion": [_SAME, _NO_ITERATOR],
    "transitivity triangles": [_SAME],
    "clustering": _CLUSTERING,
    "average_clustering": [*_CLUSTERING, "So are negative ones, with ``count_zeros=False``."],
    "k_clique_communities": [_REORDERED, _LIMIT.format("max_clique_members")],
    "line_graph": [_REORDERED, _LIMIT.format("max_line_graph_pairs")],
}
DIFFERENCES = {name: "\n".join(lines) for names, lines in _LINES.items() for name in names.split()}

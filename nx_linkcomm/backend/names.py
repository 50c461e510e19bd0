"""The one list of names: which module of the package defines each function."""


def _module_of_each(names_by_module: dict[str, str]) -> dict[str, str]:
    return {name: module for module, names in names_by_module.items() for name in names.split()}


#: Attributes of both `nx_linkcomm` and `nx.community`.
COMMUNITY_NAMES = _module_of_each(
    {
        "links.conversion": "link_partition_to_communities",
        "links.hierarchical.method": (
            "hierarchical_link_communities hierarchical_link_partition link_dendrogram"
        ),
        "links.meme_link.method": "meme_link_communities meme_link_partition",
        "links.leiden": "leiden_link_communities leiden_link_partition",
        "links.line_graph": "line_graph_partition weighted_line_graph",
        "links.specdiv": "specdiv_communities specdiv_link_partition",
        "disjoint.neighborhood_overlap": (
            "nover_louvain_communities nover_spanning_tree_communities"
        ),
        "overlap.agents.game": "game_communities",
        "overlap.expansion.cis": "cis_communities",
        "overlap.expansion.eagle": "eagle_communities",
        "overlap.expansion.ilcd.method": "ilcd_communities",
        "overlap.expansion.ueoc": "ueoc_communities",
        "overlap.fuzzy.nmf": "nmf_communities",
        "overlap.consensus": "consensus_communities consensus_memberships",
        "overlap.stability": "community_stability",
        "overlap.agents.copra": "copra_communities",
        "overlap.expansion.cluster_one": "cluster_one_communities",
        "overlap.expansion.oslom.method": "oslom_communities",
        "overlap.fuzzy.moses.method": "moses_communities",
        "overlap.expansion.local_expansion": "gce_communities lfm_communities",
        "overlap.agents.slpa": "slpa_communities",
        "overlap.fuzzy.spectral_belonging.method": (
            "spectral_belonging_communities spectral_belonging_memberships"
        ),
        "overlap.default": "overlapping_communities overlapping_levels overlapping_memberships",
        "overlap.tree": "community_tree",
        "overlap.tree_cuts": "cut_tree salient_communities",
        "overlap.local": "local_communities",
        "overlap.records": "record_communities",
        "overlap.seeded": "seeded_communities",
        "overlap.updates": "track_communities update_communities",
        "export.labelled": "cover_from_labels",
        "export.overview": "community_graph",
        "measures.description": (
            "community_significance description_length membership_significance overlap_significance"
        ),
        "measures.missing_links": "predict_links",
        "measures.events": "community_events",
        "measures.matching": "match_communities",
        "measures.agreement": "cover_f1 overlapping_nmi overlapping_node_scores",
        "measures.cover_quality": (
            "is_cover nicosia_modularity overlap_summary overlapping_modularity"
        ),
        "measures.neighborhoods": "neighborhood_overlap",
        "measures.memberships": "membership_strengths",
        "measures.omega": "omega_index",
        "measures.link_quality": (
            "is_link_partition line_graph_modularity link_modularity_density "
            "nonbacktracking_modularity partition_density"
        ),
    }
)

#: Attributes of `nx_linkcomm`.
PUBLIC_NAMES = COMMUNITY_NAMES | _module_of_each(
    {
        "backend.scripts.switch": "accelerate",
        "core.attributes.stated": "attribute",
        "core.combining": "combine_relations",
        "core.graph": "Graph",
        "drawing.dendrogram": "draw_link_dendrogram",
        "drawing.graphs": "draw_link_communities draw_overlapping_communities",
        "drawing.overview": "draw_community_graph",
        "drawing.layout.method": "community_layout",
        "drawing.page.method": "write_html",
        "drawing.timeline": "draw_timeline",
        "drawing.tree": "draw_tree",
        "export.description": "describe_communities",
        "export.edges": "link_table",
        "export.nodes": "node_table",
        "export.trees": "tree_from_pandas tree_to_pandas",
        "export.cover_files": "read_cover write_cover",
        "export.overview": "community_table",
        "export.records": "record_graph record_table",
        "export.tables": "set_community_attributes to_pandas",
        "generators.lfr": "overlapping_lfr_graph",
        "overlap.sharded": "sharded_communities",
    }
)

#: NetworkX's own functions that the backend runs.
NETWORKX_NAMES = _module_of_each(
    {
        "analysis.assortativity": "degree_assortativity_coefficient",
        "analysis.betweenness": "betweenness_centrality edge_betweenness_centrality",
        "analysis.clustering": "average_clustering clustering transitivity triangles",
        "analysis.cores": "core_number k_core",
        "analysis.cuts": (
            "boundary_expansion conductance cut_size edge_expansion mixing_expansion "
            "node_expansion normalized_cut_size volume"
        ),
        "analysis.distances": (
            "average_shortest_path_length closeness_centrality diameter eccentricity "
            "global_efficiency harmonic_centrality radius"
        ),
        "analysis.projections": "projected_graph weighted_projected_graph",
        "analysis.ranks": "eigenvector_centrality pagerank",
        "disjoint.divisive": "edge_betweenness_partition girvan_newman",
        "disjoint.greedy_modularity": "greedy_modularity_communities",
        "disjoint.kernighan_lin": "kernighan_lin_bisection",
        "disjoint.label_propagation": (
            "asyn_fluidc asyn_lpa_communities fast_label_propagation_communities "
            "label_propagation_communities"
        ),
        "disjoint.louvain": (
            "leiden_communities leiden_partitions louvain_communities louvain_partitions"
        ),
        "links.line_graph": "line_graph",
        "measures.neighborhoods": "jaccard_coefficient",
        "measures.partition_quality": "is_partition modularity partition_quality",
        "overlap.expansion.clique_percolation": "k_clique_communities",
    }
)

#: The same, for those that the oldest supported NetworkX lacks. They have no kernels.
NEWER_NETWORKX_NAMES = {"bipartite_modularity": "measures.partition_quality"}

#: Everything that the dispatcher may ask the backend for.
BACKEND_FUNCTIONS = {
    name: module
    for name, module in (PUBLIC_NAMES | NETWORKX_NAMES | NEWER_NETWORKX_NAMES).items()
    if name not in ("Graph", "accelerate")
}

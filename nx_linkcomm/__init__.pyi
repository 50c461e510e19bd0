# What editors and type checkers see of the names that `__init__.py` loads on first use.

from nx_linkcomm.backend.scripts.switch import accelerate as accelerate
from nx_linkcomm.core.attributes.stated import attribute as attribute
from nx_linkcomm.core.combining import combine_relations as combine_relations
from nx_linkcomm.core.graph import Graph as Graph
from nx_linkcomm.disjoint.neighborhood_overlap import (
    nover_louvain_communities as nover_louvain_communities,
)
from nx_linkcomm.disjoint.neighborhood_overlap import (
    nover_spanning_tree_communities as nover_spanning_tree_communities,
)
from nx_linkcomm.drawing.dendrogram import draw_link_dendrogram as draw_link_dendrogram
from nx_linkcomm.drawing.graphs import draw_link_communities as draw_link_communities
from nx_linkcomm.drawing.graphs import draw_overlapping_communities as draw_overlapping_communities
from nx_linkcomm.drawing.layout.method import community_layout as community_layout
from nx_linkcomm.drawing.overview import draw_community_graph as draw_community_graph
from nx_linkcomm.drawing.page.method import write_html as write_html
from nx_linkcomm.drawing.timeline import draw_timeline as draw_timeline
from nx_linkcomm.drawing.tree import draw_tree as draw_tree
from nx_linkcomm.export.cover_files import read_cover as read_cover
from nx_linkcomm.export.cover_files import write_cover as write_cover
from nx_linkcomm.export.description import describe_communities as describe_communities
from nx_linkcomm.export.edges import link_table as link_table
from nx_linkcomm.export.labelled import cover_from_labels as cover_from_labels
from nx_linkcomm.export.nodes import node_table as node_table
from nx_linkcomm.export.overview import community_graph as community_graph
from nx_linkcomm.export.overview import community_table as community_table
from nx_linkcomm.export.records import record_graph as record_graph
from nx_linkcomm.export.records import record_table as record_table
from nx_linkcomm.export.tables import set_community_attributes as set_community_attributes
from nx_linkcomm.export.tables import to_pandas as to_pandas
from nx_linkcomm.export.trees import tree_from_pandas as tree_from_pandas
from nx_linkcomm.export.trees import tree_to_pandas as tree_to_pandas
from nx_linkcomm.generators.lfr import overlapping_lfr_graph as overlapping_lfr_graph
from nx_linkcomm.links.conversion import (
    link_partition_to_communities as link_partition_to_communities,
)
from nx_linkcomm.links.hierarchical.method import (
    hierarchical_link_communities as hierarchical_link_communities,
)
from nx_linkcomm.links.hierarchical.method import (
    hierarchical_link_partition as hierarchical_link_partition,
)
from nx_linkcomm.links.hierarchical.method import link_dendrogram as link_dendrogram
from nx_linkcomm.links.leiden import leiden_link_communities as leiden_link_communities
from nx_linkcomm.links.leiden import leiden_link_partition as leiden_link_partition
from nx_linkcomm.links.line_graph import line_graph_partition as line_graph_partition
from nx_linkcomm.links.line_graph import weighted_line_graph as weighted_line_graph
from nx_linkcomm.links.meme_link.method import meme_link_communities as meme_link_communities
from nx_linkcomm.links.meme_link.method import meme_link_partition as meme_link_partition
from nx_linkcomm.links.specdiv import specdiv_communities as specdiv_communities
from nx_linkcomm.links.specdiv import specdiv_link_partition as specdiv_link_partition
from nx_linkcomm.measures.agreement import cover_f1 as cover_f1
from nx_linkcomm.measures.agreement import overlapping_nmi as overlapping_nmi
from nx_linkcomm.measures.agreement import overlapping_node_scores as overlapping_node_scores
from nx_linkcomm.measures.cover_quality import is_cover as is_cover
from nx_linkcomm.measures.cover_quality import nicosia_modularity as nicosia_modularity
from nx_linkcomm.measures.cover_quality import overlap_summary as overlap_summary
from nx_linkcomm.measures.cover_quality import overlapping_modularity as overlapping_modularity
from nx_linkcomm.measures.description import community_significance as community_significance
from nx_linkcomm.measures.description import description_length as description_length
from nx_linkcomm.measures.description import membership_significance as membership_significance
from nx_linkcomm.measures.description import overlap_significance as overlap_significance
from nx_linkcomm.measures.events import community_events as community_events
from nx_linkcomm.measures.link_quality import is_link_partition as is_link_partition
from nx_linkcomm.measures.link_quality import line_graph_modularity as line_graph_modularity
from nx_linkcomm.measures.link_quality import link_modularity_density as link_modularity_density
from nx_linkcomm.measures.link_quality import (
    nonbacktracking_modularity as nonbacktracking_modularity,
)
from nx_linkcomm.measures.link_quality import partition_density as partition_density
from nx_linkcomm.measures.matching import match_communities as match_communities
from nx_linkcomm.measures.memberships import membership_strengths as membership_strengths
from nx_linkcomm.measures.missing_links import predict_links as predict_links
from nx_linkcomm.measures.neighborhoods import neighborhood_overlap as neighborhood_overlap
from nx_linkcomm.measures.omega import omega_index as omega_index
from nx_linkcomm.overlap.agents.copra import copra_communities as copra_communities
from nx_linkcomm.overlap.agents.game import game_communities as game_communities
from nx_linkcomm.overlap.agents.slpa import slpa_communities as slpa_communities
from nx_linkcomm.overlap.consensus import consensus_communities as consensus_communities
from nx_linkcomm.overlap.consensus import consensus_memberships as consensus_memberships
from nx_linkcomm.overlap.default import overlapping_communities as overlapping_communities
from nx_linkcomm.overlap.default import overlapping_levels as overlapping_levels
from nx_linkcomm.overlap.default import overlapping_memberships as overlapping_memberships
from nx_linkcomm.overlap.expansion.cis import cis_communities as cis_communities
from nx_linkcomm.overlap.expansion.cluster_one import (
    cluster_one_communities as cluster_one_communities,
)
from nx_linkcomm.overlap.expansion.eagle import eagle_communities as eagle_communities
from nx_linkcomm.overlap.expansion.ilcd.method import ilcd_communities as ilcd_communities
from nx_linkcomm.overlap.expansion.local_expansion import gce_communities as gce_communities
from nx_linkcomm.overlap.expansion.local_expansion import lfm_communities as lfm_communities
from nx_linkcomm.overlap.expansion.oslom.method import oslom_communities as oslom_communities
from nx_linkcomm.overlap.expansion.ueoc import ueoc_communities as ueoc_communities
from nx_linkcomm.overlap.fuzzy.moses.method import moses_communities as moses_communities
from nx_linkcomm.overlap.fuzzy.nmf import nmf_communities as nmf_communities
from nx_linkcomm.overlap.fuzzy.spectral_belonging.method import (
    spectral_belonging_communities as spectral_belonging_communities,
)
from nx_linkcomm.overlap.fuzzy.spectral_belonging.method import (
    spectral_belonging_memberships as spectral_belonging_memberships,
)
from nx_linkcomm.overlap.local import local_communities as local_communities
from nx_linkcomm.overlap.records import record_communities as record_communities
from nx_linkcomm.overlap.seeded import seeded_communities as seeded_communities
from nx_linkcomm.overlap.sharded import sharded_communities as sharded_communities
from nx_linkcomm.overlap.stability import community_stability as community_stability
from nx_linkcomm.overlap.tree import community_tree as community_tree
from nx_linkcomm.overlap.tree_cuts import cut_tree as cut_tree
from nx_linkcomm.overlap.tree_cuts import salient_communities as salient_communities
from nx_linkcomm.overlap.updates import track_communities as track_communities
from nx_linkcomm.overlap.updates import update_communities as update_communities

__version__: str

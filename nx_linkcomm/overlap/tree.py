"""The tree of communities."""

from collections.abc import Hashable
from typing import Any

import networkx as nx
import numpy as np

from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.labels import Labels, collector_paused
from nx_linkcomm.core.trees import ROOT
from nx_linkcomm.core.types import Seed, Weight
from nx_linkcomm.engines.covers.limits import checked_limits
from nx_linkcomm.inference.evidence.observed import Options, observe
from nx_linkcomm.inference.scale.tree.runs import JudgedTree, judged_tree
from nx_linkcomm.runtime.checks import check_integer
from nx_linkcomm.runtime.progress import progress_bar
from nx_linkcomm.runtime.randomness import generator


@dispatchable
def community_tree(
    G: nx.Graph | Graph,
    *,
    weight: Weight = "weight",
    attributes: Any = None,
    signed: bool = False,
    relation: Hashable = None,
    max_size: int | None = None,
    runs: int = 2,
    seed: Seed = None,
    progress: bool | None = None,
) -> nx.DiGraph:
    """Find communities within communities, as a tree in which siblings may overlap.

    The communities of `overlapping_communities`, for the same seed, are in the tree. Above them
    are the parents that shorten the description of the graph, and below them their parts. A
    child's members are all in its parent, and every node is in a leaf.

    Parameters
    ----------
    G : graph
        Undirected or directed.
    weight, attributes, signed, relation, runs, seed, progress
        As for `overlapping_communities`.
    max_size : int or None
        Goes on dividing until no leaf has more nodes than this. `is_default` does not change.

    Returns
    -------
    DiGraph
        From parent to child. Its nodes are numbers, and the root 0 holds all nodes of `G`. Each has

        - ``members``, a set of nodes, and ``depth``, which is 0 at the root;
        - ``stability``, from 0 to 1: how well two more runs find it again;
        - ``separation``: 1 if no link leaves it, and 0 if as many do as by chance;
        - ``is_default``: whether it is in the default result;
        - ``joins`` and ``join_step``, from which `cut_tree` makes any number of communities.

    See Also
    --------
    cut_tree, salient_communities, draw_tree, tree_to_pandas

    Examples
    --------
    >>> G = nx.les_miserables_graph()
    >>> tree = nx.community.community_tree(G, seed=1)
    >>> tree.nodes[0]["members"] == set(G)
    True
    >>> nx.community.cut_tree(tree) == nx.community.overlapping_communities(G, seed=1)
    True
    """
    observed = observe(G, Options(weight, attributes, signed, relation)).for_search()
    limit, rng = checked_limits(None, None, max_size).max_size, generator(seed)
    runs = check_integer("runs", runs, 1)
    with progress_bar(progress, "Community tree", "sweeps") as advance:
        found = judged_tree(observed, limit, runs, rng, advance)
    with collector_paused():
        return _as_digraph(observed.links.labels, found)


def _as_digraph(labels: Labels, found: JudgedTree) -> nx.DiGraph:
    tree, starts = found.tree, found.tree.members.starts.tolist()
    columns = {
        "depth": tree.depths(),
        "stability": found.stability,
        "separation": found.separation,
        "is_default": tree.is_default,
        "joins": tree.partners,
        "join_step": tree.steps,
    }
    result = nx.DiGraph()
    for key, values in enumerate(zip(*(column.tolist() for column in columns.values()))):
        places = tree.members.columns[starts[key] : starts[key + 1]]
        # A set made from a dict gets a table of the right size at once, which is often half.
        members = set(dict.fromkeys(labels.nodes if key == ROOT else labels.at(places)))
        result.add_node(key, members=members, **dict(zip(columns, values)))
    result.add_edges_from(zip(tree.parents[1:].tolist(), np.arange(1, len(result)).tolist()))
    return result

"""Communities by name, from a few known members of each."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import networkx as nx

from nx_linkcomm.core import results
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.groups import read_named_members, unused_ids
from nx_linkcomm.core.labels import sets_of
from nx_linkcomm.core.types import Node, Seed, Weight
from nx_linkcomm.inference.evidence.observed import Options, observe
from nx_linkcomm.inference.scale.agreement import agreed_fit
from nx_linkcomm.inference.seeded.search import seeded_cover
from nx_linkcomm.runtime.checks import check_flag
from nx_linkcomm.runtime.progress import progress_bar
from nx_linkcomm.runtime.randomness import generator


@dispatchable
def seeded_communities(
    G: nx.Graph | Graph,
    known: Mapping[Any, Iterable[Node]],
    *,
    others: bool = False,
    weight: Weight = "weight",
    attributes: Any = None,
    signed: bool = False,
    relation: Hashable = None,
    seed: Seed = None,
    progress: bool | None = None,
) -> dict[Any, set[Node]]:
    """Find the rest of each group, from a few members that you know.

    A group may be one of the communities of `overlapping_communities`, or a large class that holds
    many of them. The method tells which by holding some known members back, and seeing what finds
    them again. So give at least two for each name, and a dozen or more for a large class.
    A name with one gets that node's communities, unless the other names show the groups to be
    classes.

    Parameters
    ----------
    G : graph
        Undirected or directed.
    known : dict from name to nodes
        Some members of each group. A node may be listed under several names.
    others : bool
        Whether to return the groups that nobody named too, so that every node is in one.
    weight, attributes, signed, relation, seed, progress
        As for `overlapping_communities`.

    Returns
    -------
    dict from name to set of nodes
        In the order of `known`. Known members stay. A node may be in several groups, or in none.
        With `others`, the unnamed groups follow, largest first, under integers that are no names.

    Raises
    ------
    ValueError
        If a name has no members, or one that is not in `G`.

    See Also
    --------
    local_communities : around a few nodes, without reading the whole graph.
    update_communities : its `fixed` keeps known members as a graph changes.

    Examples
    --------
    >>> G = nx.ring_of_cliques(4, 5)
    >>> groups = nx.community.seeded_communities(G, {"red": [0, 2], "blue": [12]}, seed=1)
    >>> {name: sorted(group) for name, group in groups.items()}
    {'red': [0, 1, 2, 3, 4], 'blue': [10, 11, 12, 13, 14]}
    >>> list(nx.community.seeded_communities(G, {"red": [0, 2]}, others=True, seed=1))
    ['red', 0, 1, 2]
    """
    others, rng = check_flag("others", others), generator(seed)
    observed = observe(G, Options(weight, attributes, signed, relation)).for_search()
    labels = observed.links.labels
    names, found = read_named_members(labels, known, "known")
    with progress_bar(progress, "Seeded communities", "sweeps") as advance:
        if not observed.is_empty():
            found = seeded_cover(observed, found, agreed_fit(observed, 2, rng, advance), rng)
    rows = results.with_loners(found)
    communities = sets_of(labels.at(rows.columns), rows.starts)
    named = dict(zip(names, communities))
    if not others:
        return named
    order = results.cover_order(rows.columns, rows.starts)
    return named | dict(zip(unused_ids(names), (communities[i] for i in order if i >= len(names))))

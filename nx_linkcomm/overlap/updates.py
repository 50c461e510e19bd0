"""Keeping communities, and their ids, as a graph changes."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from itertools import compress, count
from typing import Any

import networkx as nx
import numpy as np

from nx_linkcomm.core.dispatch import check_weight_name, dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.groups import Flattened, InvalidCommunities, flatten, unused_ids
from nx_linkcomm.core.labels import UNKNOWN, Labels, collector_paused, sets_of
from nx_linkcomm.core.types import Groups, Node, Seed, Weight
from nx_linkcomm.inference.evidence.observed import Options
from nx_linkcomm.inference.evidence.readers import Reader, reader_of
from nx_linkcomm.inference.regions.churn import churn_between
from nx_linkcomm.inference.regions.outward import Update
from nx_linkcomm.inference.regions.pairs import Pairs
from nx_linkcomm.overlap.default import overlapping_communities
from nx_linkcomm.runtime.arrays import Floats, Ints, starts_of
from nx_linkcomm.runtime.cautions import caution
from nx_linkcomm.runtime.checks import check_flag
from nx_linkcomm.runtime.progress import progress_bar
from nx_linkcomm.runtime.randomness import generator

Lasting = dict[Any, set[Node]]


@dispatchable
def update_communities(
    G: nx.Graph | Graph,
    communities: Groups,
    previous: nx.Graph | Graph | Iterable[Node],
    *,
    fixed: Mapping[Any, Iterable[Node]] | None = None,
    weight: Weight = "weight",
    attributes: Any = None,
    signed: bool = False,
    relation: Hashable = None,
    seed: Seed = None,
    progress: bool | None = None,
) -> Lasting:
    """Bring communities up to date with a changed graph, and leave the rest of them alone.

    The search starts at the links that changed, and works outward for as long as the score of
    `overlapping_communities` clearly gains. New nodes join, new communities are born, and old ones
    split, merge or go. If nothing changed, the result is what was given.

    The cover keeps its scale, be it coarse or fine: communities split or merge only for a gain that
    the changed links can account for. The earlier graph tells how many those are, and a list of
    nodes only how many they may be, so the graph keeps the scale through larger changes.

    Parameters
    ----------
    G : graph
        The graph as it is now, undirected or directed.
    communities : dict from id to set, or iterable of sets of nodes
        Those of the earlier graph. In a list, a community's id is its place. Nodes that have left
        the graph are dropped, and a node that is in no community is taken for new.
    previous : graph, or iterable of nodes
        The earlier graph; or the nodes whose links or attributes changed, which saves comparing
        the two. A link that came, went or changed its weight or kind
        counts for both its ends.
    fixed : dict from id to nodes, or None
        Memberships that stay, or are added, whatever the links say. Their communities may gain and
        lose other members, but do not merge, split or go. To find groups from nothing but a few
        members of each, use `seeded_communities`.
    weight, attributes, signed, relation, seed, progress
        As for `overlapping_communities`.

    Returns
    -------
    dict from id to set of nodes
        Every node is in at least one. A community that continues keeps its id; in a merger or a
        split, the largest part does. New ids are the integers after the largest given one.
        Without `attributes`, each that the change touched is connected, unless it is in `fixed`.

    Raises
    ------
    NodeNotFound
        If `previous` or `fixed` names a node that is neither in `G` nor in `communities`.
    ValueError
        If `fixed` names an id that `communities` has not.

    Warns
    -----
    UserWarning
        If `previous` is `G` itself, as it is when one graph was changed in place.

    See Also
    --------
    track_communities : for a series of graphs.
    community_events : what happened between two results.

    Examples
    --------
    >>> G = nx.ring_of_cliques(3, 4)
    >>> teams = {"red": {0, 1, 2, 3}, "green": {4, 5, 6, 7}, "blue": {8, 9, 10, 11}}
    >>> G.add_edges_from([(12, 5), (12, 6), (12, 7)])
    >>> teams = nx.community.update_communities(G, teams, [12, 5, 6, 7], seed=1)
    >>> {name: sorted(team) for name, team in teams.items()}
    {'red': [0, 1, 2, 3], 'green': [4, 5, 6, 7, 12], 'blue': [8, 9, 10, 11]}
    """
    options = Options(weight, attributes, signed, relation)
    reader, given = reader_of(G, options, by_position=True), flatten(communities)
    if isinstance(previous, nx.Graph | Graph):
        if _is_same_data(G, previous):
            caution(
                "previous is G itself, so no link seems to have changed; pass a "
                "copy made before the change, or the nodes that changed"
            )
        churn = churn_between(options.edges_of(previous), reader.all_edges())
        update = _start(reader, given, fixed, seed)
    else:
        changed = _positions(reader.labels, given, previous, "previous")
        update = _start(reader, given, fixed, seed)
        churn = update.most_churn(changed)
    return _finish(update, given, churn, unused_ids(given.ids), progress)


@dispatchable
def track_communities(
    snapshots: Iterable[nx.Graph | Graph],
    *,
    weight: Weight = "weight",
    attributes: Any = None,
    signed: bool = False,
    relation: Hashable = None,
    seed: Seed = None,
    progress: bool | None = None,
) -> Iterator[Lasting]:
    """Follow communities through a series of graphs.

    The first graph gets `overlapping_communities`, and each later one `update_communities`. An id
    is never used again once its community has gone.

    Parameters
    ----------
    snapshots : iterable of graphs
        In order of time. They are read one at a time, so a generator may yield one graph that it
        keeps changing.
    weight, attributes, signed, relation, seed, progress
        As for `overlapping_communities`. A change in attributes alone starts no search.

    Yields
    ------
    dict from integer id to set of nodes
        One for each graph.

    See Also
    --------
    community_events, draw_timeline : what happened, in words and as a picture.

    Examples
    --------
    >>> apart = nx.disjoint_union(nx.complete_graph(5), nx.complete_graph(4))
    >>> for cover in nx.community.track_communities([apart, nx.complete_graph(9), apart], seed=1):
    ...     print({key: len(community) for key, community in cover.items()})
    {0: 5, 1: 4}
    {0: 9}
    {0: 5, 2: 4}
    """
    if isinstance(snapshots, nx.Graph | Graph | Mapping) or not isinstance(snapshots, Iterable):
        raise TypeError(
            "snapshots must be an iterable of graphs, such as a list, or a dict's values(); "
            f"got {type(snapshots).__name__}"
        )
    seeds = generator(seed)
    options = Options(weight, attributes, check_flag("signed", signed), relation)

    def covers() -> Iterator[Lasting]:
        ids, earlier, cover = count(), None, Lasting()
        for G in snapshots:
            check_weight_name(G, weight)
            reader = reader_of(G, options, by_position=True)
            edges, own_seed = reader.all_edges(), int(seeds.integers(2**63))
            if earlier is None:
                found = overlapping_communities(
                    G, **options._asdict(), seed=seed, progress=progress
                )
                cover = {next(ids): community for community in found}
            else:
                given = flatten(cover)
                update = _start(reader, given, None, own_seed)
                cover = _finish(update, given, churn_between(earlier, edges), ids, progress)
            earlier = edges
            yield {key: set(community) for key, community in cover.items()}

    return covers()


def _is_same_data(G: nx.Graph | Graph, previous: nx.Graph | Graph) -> bool:
    """A `Graph` cannot be changed in place, so it may well be its own earlier state."""
    return isinstance(G, nx.Graph) and getattr(previous, "_adj", None) is G._adj


def _start(reader: Reader, given: Flattened, fixed: Any, seed: Seed) -> Update:
    labels = reader.labels
    try:
        cover = Pairs(labels.positions_of(given.members), given.group_of)
    except TypeError as error:
        raise TypeError(f"communities holds something that cannot be a node ({error})") from None
    if len(cover.nodes) and len(labels) and (cover.nodes == UNKNOWN).all():
        caution(f"no node of communities is in the graph, {given.members[0]!r} for one")
    bereft, cover = cover.labels[cover.nodes == UNKNOWN], cover.only(cover.nodes != UNKNOWN)
    pinned = _fixed_pairs(labels, given, fixed)
    if fixed or not set(map(type, given.groups)) <= {set, frozenset, dict}:
        cover = cover.plus(pinned).distinct()
    return Update(reader, len(labels), cover, pinned, bereft, given.group_count, generator(seed))


def _finish(
    update: Update,
    given: Flattened,
    churn: Floats,
    new_ids: Iterator[int],
    progress: bool | None,
) -> Lasting:
    with progress_bar(progress, "Updating communities", "sweeps") as update.advance:
        update.run(churn)
    # Copying a set is far faster than building one, and most communities are as they were.
    old_count, sizes = given.group_count, np.bincount(given.group_of, minlength=update.label_count)
    is_rebuilt = np.bincount(update.cover.labels, minlength=update.label_count) != sizes
    is_rebuilt[update.stirred] = is_rebuilt[update.fixed.labels] = True
    nodes, labels = update.cover.only(is_rebuilt[update.cover.labels])
    rebuilt = np.flatnonzero(is_rebuilt)
    starts = starts_of(np.bincount(labels, minlength=update.label_count)[rebuilt])
    members = update.reader.labels.at(nodes[np.lexsort((nodes, labels))])
    with collector_paused():
        found = [*map(set, given.groups), *[set()] * (update.label_count - old_count)]
        for label, community in zip(rebuilt.tolist(), sets_of(members, starts)):
            found[label] = community
    result = dict(compress(zip(given.ids, found), found))
    born = sorted(filter(None, found[old_count:]), key=len, reverse=True)
    return result | {next(new_ids): community for community in born}


def _positions(labels: Labels, given: Flattened, nodes: Any, name: str) -> Ints:
    """Return the positions of some nodes, less those that have left the graph."""
    if isinstance(nodes, str | bytes) or not isinstance(nodes, Iterable):
        raise TypeError(f"{name} must hold a collection of nodes; got {nodes!r}")
    nodes = list(nodes)
    try:
        positions = labels.positions_of(nodes)
    except TypeError as error:
        raise TypeError(f"{name} holds something that cannot be a node ({error})") from None
    if (positions == UNKNOWN).any():
        former = set(given.members)
        for node in compress(nodes, positions == UNKNOWN):
            if node not in former:
                raise nx.NodeNotFound(
                    f"{name} names node {node!r}, which is neither in the graph nor in communities"
                )
    return positions[positions != UNKNOWN]


def _fixed_pairs(labels: Labels, given: Flattened, fixed: Any) -> Pairs:
    if not isinstance(fixed, Mapping | None):
        raise TypeError(f"fixed must be a dict from id to nodes; got {type(fixed).__name__}")
    fixed = fixed or {}
    place_of = dict(zip(given.ids, count())) if fixed else {}
    if unknown := [key for key in fixed if key not in place_of]:
        raise InvalidCommunities(f"fixed names ids that communities has not: {unknown!r}")
    nodes = [_positions(labels, given, members, "fixed") for members in fixed.values()]
    places = np.repeat(np.fromiter(map(place_of.get, fixed), int), list(map(len, nodes)))
    return Pairs(np.concatenate([np.empty(0, np.int32), *nodes]), places).distinct()

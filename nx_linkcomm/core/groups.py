"""From the communities that users pass in to index arrays."""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from itertools import chain
from operator import itemgetter
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.given_tables import unwrapped
from nx_linkcomm.core.labels import UNKNOWN, Labels
from nx_linkcomm.core.links import Links
from nx_linkcomm.core.types import Groups, Node
from nx_linkcomm.runtime.arrays import Ints, row_of_entries, starts_of
from nx_linkcomm.runtime.cautions import caution

_USE_NODES = "; if these are communities of links, link_partition_to_communities converts them"
_USE_GROUPS = "to pass a label for each node, make communities of them with cover_from_labels"
_USE_INVERSE = "nx.utils.groups makes one of a dict from each node to its group's name"


class InvalidCommunities(nx.NetworkXError, ValueError):
    """The given communities do not fit the graph."""


class UnknownNode(InvalidCommunities, KeyError):
    """A community has a node that the graph has not. NetworkX's own functions raise KeyError."""

    def __str__(self) -> str:
        return self.args[0]


class Flattened(NamedTuple):
    """Groups as one list of members, read once, so that a generator serves as well as a list."""

    members: list[Any]
    group_of: Ints
    group_count: int
    groups: list[Any]
    #: As `community_ids` gives them.
    ids: Sequence[Any]


def community_ids(communities: Groups) -> Sequence[Any]:
    """Return a dict's keys, or else 0 to n - 1. This uses up a generator; `flatten` has `ids`."""
    communities = unwrapped(communities)
    if isinstance(communities, Mapping):
        return list(communities)
    return range(sum(1 for _ in communities))


def unused_ids(ids: Sequence[Any]) -> Iterator[int]:
    """Count on from the largest integer among some ids."""
    if isinstance(ids, range):
        return itertools.count(len(ids))
    taken = set(ids)
    first = max((int(key) for key in ids if isinstance(key, int | np.integer)), default=-1) + 1
    return (key for key in itertools.count(first) if key not in taken)


def is_cover_by_id(given: Any) -> bool:
    """Tell a dict from id to set, or to memberships, from a dict of each node's labels."""
    if not isinstance(given, Mapping):
        return False
    if not all(issubclass(kind, Set | Mapping) for kind in set(map(type, given.values()))):
        return False
    # NetworkX's LFR generator labels each node with the set of its whole community.
    return not (
        all(key in group for key, group in given.items())
        and any(len(group) > 1 and _is_label_of_all(given, group) for group in given.values())
    )


def _is_label_of_all(given: Mapping[Any, Any], group: Any) -> bool:
    return all((label := given.get(node)) is group or label == group for node in group)


def flatten(groups: Groups, name: str = "communities", *, quiet: bool = False) -> Flattened:
    """`quiet` is for NetworkX's own functions, which take text as a community with no warning."""
    expected = f"{name} must be an iterable of collections, such as a list or dict of sets"
    groups = unwrapped(groups, name)
    if isinstance(groups, nx.DiGraph) and "members" in groups.nodes.get(0, ()):
        raise TypeError(f"{expected}; got a tree of communities: cut_tree makes a cover of it")
    ids = list(groups) if is_cover_by_id(groups) else None
    if ids is None and (isinstance(groups, Mapping | str) or not hasattr(groups, "__iter__")):
        raise TypeError(f"{expected}; got {type(groups).__name__}; {_USE_GROUPS}")
    listed = []
    for group in groups.values() if isinstance(groups, Mapping) else groups:
        if not hasattr(group, "__iter__"):
            raise TypeError(f"{expected}; one of its items is {group!r}; {_USE_GROUPS}")
        listed.append(group if hasattr(group, "__len__") else list(group))
    if not quiet and any(issubclass(kind, str | bytes) for kind in set(map(type, listed))):
        caution(f"text in {name} is read as a community of its characters; {_USE_GROUPS}")
    sizes = np.fromiter(map(len, listed), np.int64, len(listed))  # type: ignore[arg-type]
    members = list(chain.from_iterable(listed))
    if len(members) != sizes.sum():
        raise TypeError(f"{expected}; one of its items does not yield as many members as its len")
    group_of, places = row_of_entries(starts_of(sizes)), range(len(listed))
    return Flattened(members, group_of, len(listed), listed, places if ids is None else ids)


def known_positions(labels: Labels, nodes: list[Node], universe: str = "the graph") -> Ints:
    try:
        positions = labels.positions_of(nodes)
    except TypeError as error:
        raise TypeError(
            f"a community holds something that cannot be a node ({error}); of a sequence of "
            "levels, such as girvan_newman's, pass one"
        ) from None
    if (positions == UNKNOWN).any():
        stranger = nodes[int(np.argmin(positions))]
        advice = _USE_NODES if _is_pair_of_nodes(labels, stranger) else ""
        if not advice and str(stranger) in map(str, labels.nodes):
            advice = ". Were nodes read as text in one place, and as numbers in the other?"
        raise UnknownNode(f"node {stranger!r} is not in {universe}{advice}")
    return positions


def is_edge(labels: Labels, member: Any) -> bool:
    """Tell whether a member of a community is meant as an edge rather than as a node."""
    return isinstance(member, list | np.ndarray) or (
        isinstance(member, tuple | frozenset) and member not in labels.position
    )


def _is_pair_of_nodes(labels: Labels, member: Any) -> bool:
    return is_edge(labels, member) and len(member) == 2 and set(member) <= labels.position.keys()


def read_cover(labels: Labels, cover: Flattened, universe: str = "the graph") -> Matrix:
    """Return the nodes-by-communities matrix of ones."""
    if _may_be_labels(labels, cover):
        caution(f"the keys of this dict are just the nodes, but are read as ids; {_USE_GROUPS}")
    positions = known_positions(labels, cover.members, universe)
    return algebra.from_entries(positions, cover.group_of, 1.0, (len(labels), cover.group_count))


def _may_be_labels(labels: Labels, cover: Flattened) -> bool:
    """Tell whether a dict of sets looks like each node's set of labels."""
    return (
        isinstance(cover.ids, list)
        and len(cover.ids) == len(labels)
        and set(cover.ids) == labels.position.keys() != set(cover.members)
    )


def read_known_part(labels: Labels, cover: Groups, name: str) -> Matrix:
    """Return `read_cover` for a cover that may hold nodes which the graph has not, or no more."""
    flat = flatten(cover, name)
    try:
        positions = labels.positions_of(flat.members)
    except TypeError as error:
        raise TypeError(
            f"{name} holds something that cannot be a node ({error}); of several levels, pass one"
        ) from None
    is_known = positions != UNKNOWN
    if len(positions) and not is_known.any():
        caution(
            f"no node of {name} is in the graph, {flat.members[0]!r} for one; check their types"
        )
    shape = len(labels), flat.group_count
    return algebra.from_entries(positions[is_known], flat.group_of[is_known], 1.0, shape)


def read_named_members(labels: Labels, groups: Any, option: str) -> tuple[list[Any], Matrix]:
    """Return the names of a dict, or a Series, of collections of nodes, and its `read_cover`."""
    expected = f"{option} must be a dict from each group's name to a collection of its nodes"
    if not hasattr(groups, "items") or hasattr(groups, "columns"):
        raise TypeError(f"{expected}; got {type(groups).__name__}")
    names, positions = [], [np.empty(0, np.int32)]
    for name, nodes in groups.items():
        if isinstance(nodes, str | bytes) or not isinstance(nodes, Iterable):
            raise TypeError(f"{expected}; {name!r} has {nodes!r}. {_USE_INVERSE}")
        if not (nodes := list(nodes)):
            raise InvalidCommunities(f"{option} has no nodes for {name!r}")
        try:
            positions.append(known_positions(labels, nodes))
        except UnknownNode as error:
            raise UnknownNode(f"in {option}[{name!r}], {error}") from None
        except TypeError:
            raise TypeError(f"{option}[{name!r}] holds something that cannot be a node") from None
        names.append(name)
    if len(set(names)) < len(names):
        raise InvalidCommunities(f"{option} has a name twice; list all its nodes in one collection")
    columns = row_of_entries(starts_of(np.array([len(each) for each in positions[1:]], int)))
    shape = len(labels), len(names)
    return names, algebra.from_entries(np.concatenate(positions), columns, 1.0, shape)


def read_node_partition(labels: Labels, communities: Groups) -> Ints:
    """Return each node's community."""
    partition = flatten(communities)
    positions = known_positions(labels, partition.members)
    return _group_of_each(
        positions, partition, len(labels), lambda at: f"node {labels.nodes[at]!r}"
    )


def read_link_partition(links: Links, link_partition: Groups | Flattened) -> Ints:
    """Return each link's community. Undirected links may be given in either direction."""
    if not isinstance(link_partition, Flattened):
        link_partition = flatten(link_partition, "link_partition")
    positions = _link_positions(links, link_partition.members)
    return _group_of_each(
        positions,
        link_partition,
        len(links),
        lambda at: f"edge {links.named(slice(at, at + 1))[0]!r}",
    )


def _group_of_each(positions: Ints, groups: Flattened, count: int, describe: Any) -> Ints:
    times_listed = np.bincount(positions, minlength=count)
    if (times_listed > 1).any():
        raise InvalidCommunities(f"{describe(int(np.argmax(times_listed)))} is listed twice")
    if (times_listed == 0).any():
        raise InvalidCommunities(f"{describe(int(np.argmin(times_listed)))} is in no community")
    group_of = np.empty(count, np.int32)
    group_of[positions] = groups.group_of
    return group_of


def _link_positions(links: Links, edges: list[Any]) -> Ints:
    if not (set(map(type, edges)) <= {tuple, list} and set(map(len, edges)) <= {2}):
        edges = list(map(_as_pair, edges))
    firsts = links.labels.positions_of(map(itemgetter(0), edges))
    seconds = links.labels.positions_of(map(itemgetter(1), edges))
    positions = links.positions(firsts, seconds)
    if (positions < 0).any():
        first = int(np.argmin(positions))
        is_loop = firsts[first] == seconds[first] != UNKNOWN
        problem = "is a self-loop, not a link" if is_loop else "is not in the graph"
        raise InvalidCommunities(f"edge {edges[first]!r} {problem}")
    return positions


def _as_pair(edge: Any) -> tuple[Node, Node]:
    if not isinstance(edge, tuple | list | frozenset | np.ndarray) or len(edge) != 2:
        raise InvalidCommunities(f"a link partition holds edges (u, v); got {edge!r}")
    first, second = edge
    return first, second

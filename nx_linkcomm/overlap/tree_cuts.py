"""Flat results from a tree of communities. None of them needs the graph."""

from collections.abc import Hashable, Iterable, Iterator
from itertools import chain, pairwise
from numbers import Integral
from typing import Any

import networkx as nx
import numpy as np

from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.groups import flatten, read_cover
from nx_linkcomm.core.labels import Labels
from nx_linkcomm.core.trees import ROOT, InvalidTree, check_tree
from nx_linkcomm.core.types import Communities, Groups, Node
from nx_linkcomm.engines.covers.hub_products import HubCover
from nx_linkcomm.engines.covers.limits import stray_components, stray_warning
from nx_linkcomm.engines.covers.matching import members_of
from nx_linkcomm.inference.scale.tree.constants import LIKE_STEP, OUTSHONE, STABLE
from nx_linkcomm.runtime.cautions import caution
from nx_linkcomm.runtime.checks import as_float, check_integer

#: Each community of a cut is the union of some of the tree's.
Cut = list[list[int]]


@dispatchable
def cut_tree(
    tree: nx.DiGraph,
    *,
    depth: int | None = None,
    n_communities: int | None = None,
    like: Groups | None = None,
) -> Communities:
    """Return the communities of a tree at one scale. With no option, that is the default result.

    Parameters
    ----------
    tree : DiGraph
        From `community_tree`.
    depth : int or None
        Asks for the communities at this depth, and the leaves above it. The root has depth 0.
    n_communities : int or None
        Asks for exactly this many. Siblings are joined where the tree has no parent for them. If
        the graph has more components than this, the small ones stand alone and are not counted.
    like : iterable of sets of nodes, or None
        A few groups that you know. Asks for the cut that matches them best, and so for the other
        groups of their scale.

    Returns
    -------
    list of sets of nodes
        Largest first. Every node is in at least one.

    Raises
    ------
    ValueError
        If more than one option is given, if the tree has too few leaves for `n_communities`, or if
        `like` has none of its nodes.

    Examples
    --------
    >>> tree = nx.community.community_tree(nx.ring_of_cliques(6, 5), seed=1)
    >>> len(nx.community.cut_tree(tree)), len(nx.community.cut_tree(tree, n_communities=4))
    (6, 4)
    >>> len(nx.community.cut_tree(tree, like=[{0, 1, 2, 3, 4}]))
    6
    """
    order = check_tree(tree)
    options = {"depth": depth, "n_communities": n_communities, "like": like}
    given = [name for name, value in options.items() if value is not None]
    if len(given) > 1:
        raise ValueError(f"{given[0]} conflicts with {given[1]}: each of them chooses the cut")
    if depth is not None:
        return _cover(tree, _at_depth(tree, check_integer("depth", depth, 0)))
    if n_communities is not None:
        return _by_number(tree, order, check_integer("n_communities", n_communities, 1))
    if like is not None:
        return _cover(tree, _most_like(tree, order, _known_groups(tree, like)))
    return _cover(tree, _default(tree))


@dispatchable
def salient_communities(tree: nx.DiGraph) -> Communities:
    """Return the communities of a tree that stand out, at whatever depth. Some lie inside others.

    These are the default result's, and each other that is stable and better separated than all
    inside it. One that is far worse separated than a stable one around it is left out.

    Parameters
    ----------
    tree : DiGraph
        From `community_tree`.

    Returns
    -------
    list of sets of nodes
        Largest first. Every node is in at least one.

    Examples
    --------
    >>> tree = nx.community.community_tree(nx.barbell_graph(5, 0), seed=1)
    >>> nx.community.salient_communities(tree)
    [{0, 1, 2, 3, 4}, {5, 6, 7, 8, 9}]
    """
    order = check_tree(tree)[1:]
    separation = {key: _separation(tree, key) for key in order}
    is_stable = {key: tree.nodes[key]["stability"] >= STABLE for key in order}
    inside = dict.fromkeys(tree, -np.inf)
    for key in reversed(order):
        (parent,) = tree.pred[key]
        inside[parent] = max(inside[parent], inside[key], separation[key])
    default, around, chosen = {key for (key,) in _default(tree)}, {ROOT: -np.inf}, []
    for key in order:
        (parent,) = tree.pred[key]
        stands_out = is_stable[key] and separation[key] > inside[key]
        is_chosen = (key in default or stands_out) and separation[key] > around[parent] - OUTSHONE
        if is_chosen:
            chosen.append([key])
        around[key] = max(
            around[parent], separation[key] if is_chosen and is_stable[key] else -np.inf
        )
    return _cover(tree, chosen or _default(tree))


def _separation(tree: nx.DiGraph, key: int) -> float:
    """In a tree that a user built, all are alike."""
    given = tree.nodes[key].get("separation", 0.0)
    if np.isnan(value := as_float(given)):
        raise InvalidTree(f"community {key} has separation {given!r}, which is no number")
    return value


def _members(tree: nx.DiGraph, keys: Iterable[int]) -> set[Node]:
    return set().union(*(tree.nodes[key]["members"] for key in keys))


def _cover(tree: nx.DiGraph, cut: Cut) -> Communities:
    """List the distinct communities of a cut. A node that a pruned tree left out stands alone."""
    communities = [_members(tree, keys) for keys in sorted(cut, key=min)]
    left_out = set(tree.nodes[ROOT]["members"]).difference(*communities)
    communities += [{node} for node in sorted(left_out, key=repr)]
    by_hash: dict[int, list[set[Node]]] = {}
    result = []
    for members in communities:
        alike = by_hash.setdefault(hash(frozenset(members)), [])
        if members and members not in alike:
            alike.append(members)
            result.append(members)
    return sorted(result, key=len, reverse=True)


def _at_depth(tree: nx.DiGraph, depth: int) -> Cut:
    return [
        [key]
        for key, own in tree.nodes(data="depth")
        if own == depth or (own < depth and not tree.succ[key])
    ]


def _default(tree: nx.DiGraph) -> Cut:
    """Where no community of the default result lies on the way to a leaf, that leaf stands in."""
    cut, waiting = [], [ROOT]
    for key in waiting:
        if tree.nodes[key].get("is_default") or not tree.succ[key]:
            cut.append([key])
        else:
            waiting.extend(tree.succ[key])
    return cut


class _Joins:
    """The steps from a tree's leaves to its components, in each of which two siblings join."""

    def __init__(self, tree: nx.DiGraph, order: list[int]) -> None:
        self._order = order
        self._parent = {key: parent for parent, key in tree.edges}
        self._children = {key: list(children) for key, children in tree.succ.items()}
        self.leaf_count = sum(not children for children in self._children.values())
        recorded = self._recorded(tree)
        #: Each community that joins another, with that one.
        self.pairs = self._by_size(tree) if recorded is None else recorded

    def _recorded(self, tree: nx.DiGraph) -> list[tuple[int, int]] | None:
        steps: dict[int, Any] = {}
        for key, parent in self._parent.items():
            partner, step = (tree.nodes[key].get(name) for name in ("joins", "join_step"))
            if not (isinstance(partner, Integral) and isinstance(step, Integral)):
                return None
            if partner != parent:
                if self._parent.get(int(partner)) != parent:
                    return None
                steps[key] = step, int(partner)
        if any(steps.get(partner, (np.inf,))[0] <= step for step, partner in steps.values()):
            return None
        return [(key, steps[key][1]) for key in sorted(steps, key=steps.__getitem__)]

    def _by_size(self, tree: nx.DiGraph) -> list[tuple[int, int]]:
        """In a tree that a user built or pruned, the smallest parents form first."""
        sizes = {key: len(members) for key, members in tree.nodes(data="members")}
        pairs: list[tuple[int, int]] = []
        for parent in sorted(tree, key=lambda key: (sizes[key], -tree.nodes[key]["depth"])):
            children = sorted(self._children[parent], key=sizes.__getitem__)
            pairs += pairwise(children)
        return pairs

    def cut(self, pairs: list[tuple[int, int]]) -> Cut:
        """Return the cut after some of the joins, in their order."""
        head: dict[int, int] = {}
        for key, partner in reversed(pairs):
            head[key] = head.get(partner, partner)
        is_whole: dict[int, bool] = {}
        for key in reversed(self._order):
            children = self._children[key]
            apart = sum(child not in head for child in children)
            is_whole[key] = apart <= 1 and all(map(is_whole.__getitem__, children))
        groups: dict[int, list[int]] = {}
        for key in self._order:
            if is_whole[key] and (key == ROOT or not is_whole[self._parent[key]]):
                groups.setdefault(head.get(key, key), []).append(key)
        return list(groups.values())


def _by_number(tree: nx.DiGraph, order: list[int], wanted: int) -> Communities:
    joins, strays = _Joins(tree, order), []
    pairs, components = joins.pairs, joins.cut(joins.pairs)
    if wanted < len(components):
        sizes = np.array([len(_members(tree, keys)) for keys in components])
        below = [_with_descendants(tree, keys) for keys in components]
        room = np.array([sum(not tree.succ[key] for key in keys) for keys in below])
        strays = np.flatnonzero(stray_components(sizes, room, wanted)).tolist()
        is_stray = {key for place in strays for key in below[place]}.__contains__
        pairs = sorted(pairs, key=lambda pair: not is_stray(pair[0]))
        caution(stray_warning(wanted, len(components), len(strays)))
    total = wanted + len(strays)
    count = max(min(joins.leaf_count - total, len(pairs)), 0)
    # Equal communities count once, so fewer joins may be called for.
    while len(cover := _cover(tree, joins.cut(pairs[:count]))) < total and count:
        count = max(count - (total - len(cover)), 0)
    if len(cover) < total:
        raise ValueError(
            f"n_communities={wanted} cannot be met: the tree has only {len(cover) - len(strays)} "
            "leaves; community_tree(G, max_size=...) divides further"
        )
    return cover


def _with_descendants(tree: nx.DiGraph, keys: list[int]) -> list[int]:
    found = list(keys)
    for key in found:
        found.extend(tree.succ[key])
    return found


def _known_groups(tree: nx.DiGraph, like: Groups) -> list[set[Node]]:
    flat, nodes = flatten(like, "like"), tree.nodes[ROOT]["members"]
    groups: list[set[Node]] = [set() for _ in range(flat.group_count)]
    for node, group in zip(flat.members, flat.group_of.tolist()):
        if not isinstance(node, Hashable):
            raise TypeError(f"like holds {node!r}, which cannot be a node; pass a list of sets")
        if node in nodes:
            groups[group].add(node)
    if not any(groups):
        raise ValueError("like has no node that is in the tree; give it a list of sets of nodes")
    return [group for group in groups if group]


def _most_like(tree: nx.DiGraph, order: list[int], known: list[set[Node]]) -> Cut:
    wanted = set().union(*known)
    is_near = {key: not wanted.isdisjoint(members) for key, members in tree.nodes(data="members")}
    sizes = {key: len(members) for key, members in tree.nodes(data="members")}
    labels = Labels(list(wanted))
    groups = members_of(read_cover(labels, flatten(known)))

    def match(cut: Cut) -> float:
        near = [_members(tree, keys) for keys in cut if any(map(is_near.__getitem__, keys))]
        cover = read_cover(labels, flatten([members & wanted for members in near]))
        best = np.zeros(len(known))
        for shared, _ in HubCover(cover, np.array([*map(len, near)])).shared_with(groups):
            np.maximum.at(best, shared.firsts, shared.f1())
        return sum(best.tolist())

    def size_gap(cut: Cut) -> float:
        usual = _usual_log_size([sum(map(sizes.__getitem__, keys)) for keys in cut])
        return abs(usual - _usual_log_size(list(map(len, known))))

    # Of cuts that match equally well, the first wins.
    default, deepest = _default(tree), tree.nodes[order[-1]]["depth"]
    own = sorted([default, *(_at_depth(tree, 1 + depth) for depth in range(deepest))], key=size_gap)
    return max(chain(own, _cuts_by_number(tree, order, len(default))), key=match)


def _usual_log_size(sizes: list[int]) -> float:
    return float(np.average(np.log(sizes), weights=sizes))


def _cuts_by_number(tree: nx.DiGraph, order: list[int], usual: int) -> Iterator[Cut]:
    """Yield cuts of all scales, those with about the `usual` number of communities first."""
    joins = _Joins(tree, order)
    most = len(joins.pairs)
    left = np.round(LIKE_STEP ** np.arange(np.log(most + 1) / np.log(LIKE_STEP)))
    counts = (most + 1 - np.unique(left)).astype(int).tolist()
    for count in sorted(counts, key=lambda count: abs(np.log((joins.leaf_count - count) / usual))):
        yield joins.cut(joins.pairs[:count])

"""What makes a graph a tree of communities."""

from collections.abc import Set
from numbers import Integral
from typing import Any

import networkx as nx

from nx_linkcomm.core.groups import InvalidCommunities
from nx_linkcomm.runtime.checks import as_float

ROOT = 0


class InvalidTree(InvalidCommunities):
    """A graph is not a tree of communities."""

    def __str__(self) -> str:
        return f"this is not a tree of communities, as from community_tree: {self.args[0]}"


def check_tree(tree: Any) -> list[int]:
    """Say why `tree` is no tree of communities, or return its nodes, each after its parent.

    Only "members", "depth" and "stability" are required, so a user can build or prune one.
    """
    if not isinstance(tree, nx.Graph):
        raise TypeError(
            f"tree must be a DiGraph, as from community_tree; got {type(tree).__name__}"
        )
    if not tree.is_directed() or tree.is_multigraph():
        raise InvalidTree(f"it is a {type(tree).__name__}, not a DiGraph from parent to child")
    if ROOT not in tree:
        raise InvalidTree(f"it has no root {ROOT}")
    for community, data in tree.nodes(data=True):
        _check_community(community, data)
    for community, parents in tree.pred.items():
        if community == ROOT and parents:
            raise InvalidTree(f"the root {ROOT} has a parent, {next(iter(parents))}")
        if community != ROOT and len(parents) != 1:
            raise InvalidTree(f"community {community} has {len(parents)} parents instead of one")
    if tree.nodes[ROOT]["depth"] != 0:
        raise InvalidTree(f"the root has depth {tree.nodes[ROOT]['depth']!r} instead of 0")
    order = [ROOT]
    for parent in order:
        for child in tree.succ[parent]:
            _check_child(tree, parent, child)
            order.append(child)
    if len(order) < len(tree):
        raise InvalidTree(f"community {min(set(tree) - set(order))} is not below the root")
    return order


def _check_community(community: Any, data: dict[str, Any]) -> None:
    if isinstance(community, bool) or not isinstance(community, Integral):
        raise InvalidTree(f"its node {community!r} is not an integer")
    for name in ("members", "depth", "stability"):
        if name not in data:
            raise InvalidTree(f"its node {community} has no attribute {name!r}")
    if not isinstance(data["members"], Set):
        kind = type(data["members"]).__name__
        raise InvalidTree(f"the members of community {community} are a {kind}, not a set")
    if not data["members"] and community != ROOT:
        raise InvalidTree(f"community {community} has no members")
    if not 0 <= as_float(data["stability"]) <= 1:
        stability = data["stability"]
        raise InvalidTree(f"community {community} has stability {stability!r}, not one from 0 to 1")


def _check_child(tree: nx.DiGraph, parent: int, child: int) -> None:
    above, below = tree.nodes[parent], tree.nodes[child]
    if not below["members"] <= above["members"]:
        stranger = min(below["members"] - above["members"], key=repr)
        raise InvalidTree(f"node {stranger!r} is in community {child}, but not its parent {parent}")
    if below["depth"] != above["depth"] + 1:
        raise InvalidTree(
            f"community {child} has depth {below['depth']!r}, and its parent {above['depth']!r}"
        )

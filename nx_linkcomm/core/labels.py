"""The user's node objects, and their positions."""

import gc
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import pairwise, repeat
from typing import Any

import numpy as np

from nx_linkcomm.core.types import Node
from nx_linkcomm.runtime.arrays import Array, Ints
from nx_linkcomm.runtime.cautions import caution

UNKNOWN = -1


class Labels:
    """The nodes of a graph, in order. Everything past the two ends of a call uses positions."""

    def __init__(self, nodes: Sequence[Node]) -> None:
        self.nodes = nodes

    def __len__(self) -> int:
        return len(self.nodes)

    @cached_property
    def position(self) -> dict[Node, int]:
        return dict(zip(self.nodes, range(len(self.nodes))))

    @cached_property
    def _objects(self) -> Array:
        return np.fromiter(self.nodes, object, len(self.nodes))

    def caution_if_missing(self) -> None:
        if self._missing:
            caution(
                f"{self._missing[0]!r} is taken for a node. pandas reads an empty cell so, and "
                'names such as "NA": drop those rows with dropna(), or pass keep_default_na=False'
            )

    @cached_property
    def _missing(self) -> list[Node]:
        kinds = set() if isinstance(self.nodes, range) else set(map(type, self.nodes))
        suspects = {kind for kind in kinds if _has_nan(kind)}
        return (
            [node for node in self.nodes if type(node) in suspects and is_nan(node)]
            if suspects
            else []
        )

    def positions_of(self, nodes: Iterable[Node]) -> Ints:
        """Return the position of each node, or `UNKNOWN`."""
        return np.fromiter(map(self.position.get, nodes, repeat(UNKNOWN)), np.int32)

    def at(self, positions: Ints) -> list[Node]:
        return self._objects[positions].tolist()

    def pairs_at(self, firsts: Ints, seconds: Ints) -> list[tuple[Node, Node]]:
        with collector_paused():
            return list(zip(self.at(firsts), self.at(seconds)))


def is_hashable(value: Any) -> bool:
    try:
        hash(value)
    except TypeError:
        return False
    return True


def is_nan(node: Node) -> bool:
    is_itself = node == node  # For pandas' NA, this is NA.
    return not (is_itself is True or is_itself is np.True_)


def _has_nan(kind: type) -> bool:
    return issubclass(kind, float | np.floating) or kind.__name__ in ("NAType", "NaTType")


def sets_of(members: list[Any], starts: Ints) -> list[set[Any]]:
    """Cut `members` into consecutive sets."""
    with collector_paused():
        return [set(members[start:stop]) for start, stop in pairwise(starts.tolist())]


@contextmanager
def collector_paused() -> Iterator[None]:
    """Keep the garbage collector from walking the user's whole graph while results are made."""
    if not gc.isenabled():  # Another thread may have paused it, and may resume it at any moment.
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()

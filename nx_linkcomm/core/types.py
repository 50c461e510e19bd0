"""The types of what users pass in and get back."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypeAlias

Node: TypeAlias = Any
Link: TypeAlias = tuple[Node, Node]
Communities: TypeAlias = list[set[Node]]
LinkPartition: TypeAlias = list[set[Link]]
#: For each community, a number for each of its members.
Memberships: TypeAlias = list[dict[Node, float]]
#: Communities in order, or by id.
Groups: TypeAlias = Iterable[Iterable[Any]] | Mapping[Any, Iterable[Any]]
Weight: TypeAlias = Hashable | None
Seed: TypeAlias = Any

"""Link communities of single edges, of which a pair may have several."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from nx_linkcomm.core.given_tables import grouped, is_pandas
from nx_linkcomm.core.groups import Flattened, InvalidCommunities, flatten
from nx_linkcomm.core.relations import Edges, edge_keys, read_edges
from nx_linkcomm.core.types import Weight
from nx_linkcomm.runtime.arrays import Ints


class KeyedPartition(NamedTuple):
    #: The community's place for each edge that is listed, as ``(u, v)`` or ``(u, v, key)``.
    place_of: dict[tuple[Any, ...], int]
    ids: Sequence[Any]

    @staticmethod
    def of(partition: Flattened) -> "KeyedPartition":
        for edge in partition.members:
            if not isinstance(edge, tuple | list) or len(edge) not in (2, 3):
                raise InvalidCommunities(
                    f"a link partition holds edges (u, v) or (u, v, key); got {edge!r}"
                )
        place_of = dict(zip(map(tuple, partition.members), partition.group_of.tolist()))
        return KeyedPartition(place_of, partition.ids)

    @staticmethod
    def of_table(table: Any) -> "KeyedPartition":
        """Communities keep the colours of their ids, as in a picture of their nodes."""
        table = table[table["community"].notna()]
        edges = zip(
            *(table[name].tolist() for name in ("source", "target", "key") if name in table)
        )
        return KeyedPartition.of(flatten(grouped(table["community"].tolist(), list(edges))))

    def read(
        self, G: Any, weight: Weight, relation: Hashable, *, is_whole: bool
    ) -> tuple[Edges, Ints]:
        """Return the edges of a graph, less its self-loops, and each one's community or -1."""
        edges, keys = read_edges(G, weight, True, relation), edge_keys(G)
        pairs, places, unused = edges.links.named(), [], dict(self.place_of)
        for (u, v), key in zip(pairs, keys or [0] * len(pairs)):
            forms = [(u, v, key), (u, v), *([] if G.is_directed() else [(v, u, key), (v, u)])]
            places.append(
                next((self.place_of[form] for form in forms if form in self.place_of), -1)
            )
            for form in forms:
                unused.pop(form, None)
        if unused and is_whole:
            raise InvalidCommunities(
                f"edge {next(iter(unused))!r} is not in the graph. To draw a part, pass "
                "G.subgraph(nodes), not a copy"
            )
        is_link = edges.links.tails != edges.links.heads
        return edges.only(is_link), np.array(places, np.int32)[is_link]


def is_link_table(given: Any) -> bool:
    columns = {"source", "target", "community", "probability"}
    return is_pandas(given, "DataFrame") and columns <= set(given)


def has_keys(partition: Flattened) -> bool:
    return any(isinstance(edge, tuple | list) and len(edge) == 3 for edge in partition.members)

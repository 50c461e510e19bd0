"""The two ends: from a Dask DataFrame of edges to numbered ones, and from a cover to a table."""

import threading
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from nx_linkcomm.inference.shards.blocks import Arcs
from nx_linkcomm.inference.shards.cluster import cancel
from nx_linkcomm.inference.shards.ids import (
    Ids,
    are_null,
    decoded,
    distinct_by_type,
    positions,
    rounded_float,
    sorted_index,
    writable_type,
)
from nx_linkcomm.inference.shards.waiting import Remote, finished, gathered
from nx_linkcomm.runtime.arrays import Array, Rows
from nx_linkcomm.runtime.cautions import caution
from nx_linkcomm.runtime.checks import as_float

_FAN_IN = 8
#: `slots_for_a_sweep` can hold two memberships for each of so many.
_MOST_NODES = 500_000_000
#: An index builds its hash table on first use, which is not safe in threads.
_LOOKING_UP = threading.Lock()


class Columns:
    """The names of the columns that are read. A `weight` of None makes every weight 1."""

    def __init__(self, edges: Any, source: Hashable, target: Hashable, weight: Hashable) -> None:
        present = list(edges.columns)
        if weight == "weight" and weight not in present:
            weight = None
        self.source, self.target, self.weight = source, target, weight
        named = {"source": source, "target": target} | (
            {} if weight is None else {"weight": weight}
        )
        for option, name in named.items():
            if present.count(name) != 1:
                fault = "more than one column" if name in present else "no column"
                raise ValueError(f"edges has {fault} {name!r} for {option}; it has {present}")
        self.names = list(named.values())
        if len(set(self.names)) < len(self.names):
            raise ValueError(f"source, target and weight must be different columns; got {named}")


class Numbered(NamedTuple):
    #: An index of all ids, and for each partition its `Arcs` and their number.
    ids: Remote
    partitions: list[Remote]
    counts: list[Remote]
    node_count: int
    edge_count: int
    #: The type that ids have in the result.
    id_type: Any


def numbered(client: Any, edges: Any, columns: Columns) -> Numbered:
    """Check every row, and number the nodes in the order of their ids. This reads twice."""
    from dask import delayed

    with _objects_kept():
        partitions = edges[columns.names].to_delayed()
    found = [delayed(_checked_ids)(partition, columns) for partition in partitions]
    while len(found) > 1:
        groups = (found[first : first + _FAN_IN] for first in range(0, len(found), _FAN_IN))
        found = [delayed(distinct_by_type)(*group) for group in groups]
    index = delayed(sorted_index)(found[0])
    ids, summary = futures = client.compute([index, delayed(_summary)(index, found[0])])
    try:
        node_count, id_type, rounded = gathered(client, [summary])[0]
        if node_count > _MOST_NODES:
            raise ValueError(f"edges has {node_count:,} nodes, and the limit is {_MOST_NODES:,}")
        if rounded is not None:
            caution(
                f"edges has ids that are floats, and too large to keep every digit, such as "
                f"{rounded!r}. Different nodes may have become one: read the ids as integers"
            )
        arcs = client.compute([delayed(_arcs)(partition, columns, ids) for partition in partitions])
        counts = client.map(_count, arcs)
        futures = [*futures, *arcs, *counts]
        return Numbered(ids, arcs, counts, node_count, sum(gathered(client, counts)), id_type)
    except BaseException:
        cancel(futures)
        raise


def membership_table(client: Any, cover: Remote, graph: Numbered, count: int) -> Any:
    """Return a Dask DataFrame that is computed, and held by the workers."""
    import dask.dataframe as dd

    partitions = [
        client.submit(_table, cover, graph.ids, graph.id_type, number, count)
        for number in range(count)
    ]
    try:
        finished(client, partitions)
    except BaseException:
        cancel(partitions)
        raise
    finally:
        cancel([cover])
    meta = _frame(np.empty(0, object), graph.id_type, np.empty(0, np.int64), np.empty(0))
    with _objects_kept():
        return dd.from_delayed(partitions, meta=meta, verify_meta=False)


def _objects_kept() -> Any:
    """Dask would turn every column of objects into text."""
    import dask

    return dask.config.set({"dataframe.convert-string": False})


def _checked_ids(partition: Any, columns: Columns) -> list[Ids]:
    ends = _ends(partition, columns)
    for name, ids in zip((columns.source, columns.target), ends):
        is_null = are_null(ids)
        if is_null.any():
            edge = _edge(partition, columns, is_null)
            raise ValueError(f"the column {name!r} has a null id, in the edge {edge}")
    _weights(partition, columns)
    return distinct_by_type(ends)


def _ends(partition: Any, columns: Columns) -> list[Ids]:
    return [decoded(partition[name]) for name in (columns.source, columns.target)]


def _weights(partition: Any, columns: Columns) -> Array | None:
    import pandas as pd

    if columns.weight is None:
        return None
    given = decoded(partition[columns.weight])
    if given.dtype.kind in "biuf":
        weights = given.to_numpy(float, na_value=np.nan)
    else:
        weights = np.fromiter(map(as_float, given), float, len(given))
    is_bad = ~((weights >= 0) & (weights < np.inf))
    if is_bad.any():
        value = given[is_bad].head(1).tolist()[0]
        kind = "null" if pd.isna(value) is True else "negative"
        kind = kind if kind == "null" or weights[is_bad][0] < 0 else "infinite or non-numeric"
        raise ValueError(
            f"the column {columns.weight!r} has a weight that is {kind}: {value!r}, "
            f"on the edge {_edge(partition, columns, is_bad)}"
        )
    return weights


def _edge(partition: Any, columns: Columns, is_bad: Array) -> tuple[Any, ...]:
    return tuple(ids[is_bad].head(1).tolist()[0] for ids in _ends(partition, columns))


def _summary(index: Any, by_type: list[Ids]) -> tuple[int, Any, float | None]:
    return len(index), writable_type(index), rounded_float(by_type)


def _arcs(partition: Any, columns: Columns, index: Any) -> Arcs:
    """Leave out self-loops and links of weight 0, which tie nothing together."""
    ends = _ends(partition, columns)
    with _LOOKING_UP:
        tails, heads = (positions(ids, index).astype(np.int32) for ids in ends)
    if min(tails.min(initial=0), heads.min(initial=0)) < 0:
        raise ValueError("edges gave other rows when it was read again: call its persist() first")
    weights = _weights(partition, columns)
    is_link = (tails != heads) & (True if weights is None else weights > 0)
    return tails[is_link], heads[is_link], None if weights is None else weights[is_link]


def _count(arcs: Arcs) -> int:
    return len(arcs[0])


def _table(cover: Rows, index: Any, id_type: Any, number: int, count: int) -> Any:
    """Return a share of the memberships, in whole communities."""
    shares = cover.starts[-1] * np.array([number, number + 1]) // count
    first, stop = np.searchsorted(cover.starts, shares)
    rows = cover.part(slice(first, stop))
    communities = first + rows.row_of_entries().astype(np.int64)
    table = _frame(index[rows.columns], id_type, communities, rows.values)
    table.index += cover.starts[first]
    return table


def _frame(ids: Any, id_type: Any, communities: Array, probabilities: Array) -> Any:
    import pandas as pd

    nodes = pd.Series(ids, dtype=id_type)
    return pd.DataFrame({"node": nodes, "community": communities, "probability": probabilities})

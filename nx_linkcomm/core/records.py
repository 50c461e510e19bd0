"""From users' papers, baskets or meetings to a matrix of records by members."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.given_tables import is_pandas, refuse_dask
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.labels import Labels, collector_paused, is_hashable, is_nan
from nx_linkcomm.runtime.arrays import Ints, Rows, row_of_entries, starts_of
from nx_linkcomm.runtime.cautions import caution

_EXPECTED = "records must be a list or dict of collections of members, or a table"


class Records(NamedTuple):
    """Those that are not empty, in the order given."""

    #: Each one's place in a list, key in a dict, or value in a table.
    ids: Sequence[Any]
    #: Sorted, if they can be, so that the order within a record cannot matter.
    members: Labels
    #: Records by members, with a 1 for each entry.
    rows: Rows


def read_records(given: Any, record: Hashable, member: Hashable) -> Records:
    """`record` and `member` name the columns of a table. None stands for just those words."""
    refuse_dask(given, "records")
    if is_table(given) or record is not None or member is not None:
        ids, record_of, entries = _from_table(_by_column(given), record, member)
    else:
        ids, record_of, entries = _from_collections(given)
    members = _distinct_members(ids, record_of, entries)
    shape = len(ids), len(members)
    rows = algebra.to_rows(
        algebra.from_entries(record_of, members.positions_of(entries), 1.0, shape)
    )
    if len(filled := np.flatnonzero(rows.lengths())) < len(ids):
        ids, rows = [ids[place] for place in filled.tolist()], rows.chosen(filled)
    if len(ids) > 1 and rows.lengths().max() == 1:
        caution(
            f"no record has two members; {ids[0]!r} has only {members.nodes[rows.columns[0]]!r}. "
            "A table needs a row for each record and member: split cells that list several"
        )
    return Records(ids, members, rows)


def is_table(given: Any) -> bool:
    """Tell the tables of pandas, Polars and Arrow."""
    return hasattr(type(given), "columns")


def column_of(table: Any, name: Hashable, option: str) -> list[Any]:
    """Take a table, or a dict of columns. `option` is the argument that gave the name."""
    if not (is_table(table) or isinstance(table, Mapping)):
        raise TypeError(
            f"{option}={name!r} names a column, so records must be a table; got "
            f"{type(table).__name__}"
        )
    names = list(table if isinstance(table, Mapping) else _column_names(table))
    if names.count(name) != 1:
        problem = "two columns" if name in names else "no column"
        raise ValueError(
            f"the table has {problem} {name!r}, for {option}; it has {names[:20]}. It needs a row "
            "for each record and member, in the columns that record= and member= name"
        )
    column = table[name]
    to_list = (getattr(column, way, None) for way in ("tolist", "to_pylist", "to_list"))
    return next(filter(None, to_list), lambda: list(column))()


def _by_column(table: Any) -> Any:
    """Turn rows that are dicts into a dict of columns."""
    if is_table(table) or isinstance(table, Mapping) or not isinstance(table, Iterable):
        return table
    rows = list(table)
    if not (rows and all(isinstance(row, Mapping) for row in rows)):
        return table
    return {name: [row.get(name) for row in rows] for name in rows[0]}


def _column_names(table: Any) -> Iterable[Any]:
    return table.column_names if hasattr(type(table), "column_names") else table.columns


def _from_table(
    table: Any, record: Hashable, member: Hashable
) -> tuple[Sequence[Any], Ints, list[Any]]:
    record, member = (
        ("record" if record is None else record),
        ("member" if member is None else member),
    )
    keys, entries = column_of(table, record, "record"), column_of(table, member, "member")
    if len(keys) != len(entries):
        raise ValueError(f"the columns {record!r} and {member!r} differ in length")
    try:
        ids = Labels(list(dict.fromkeys(keys)))
    except TypeError as error:
        raise TypeError(f"the column {record!r} holds something that is no id ({error})") from None
    record_of = ids.positions_of(keys)
    if (null := _first_null(ids.nodes)) is not None:
        row = int(np.argmax(record_of == null))
        raise ValueError(
            f"the column {record!r} has the null id {keys[row]!r} in row {row}, beside the member "
            f"{entries[row]!r}; drop such rows with dropna()"
        )
    return ids.nodes, record_of, entries


def _from_collections(given: Any) -> tuple[Sequence[Any], Ints, list[Any]]:
    if isinstance(given, nx.Graph | Graph):
        raise TypeError(f"{_EXPECTED}; got a graph, which overlapping_communities takes")
    if isinstance(given, str | bytes) or hasattr(given, "nnz") or not isinstance(given, Iterable):
        raise TypeError(f"{_EXPECTED}; got {type(given).__name__}")
    if isinstance(given, nx.reportviews.OutEdgeView):  # As a dict, it has the edges' attributes.
        given = list(given())
    if hasattr(given, "to_pylist"):  # Arrow would yield its own scalars.
        given = given.to_pylist()
    has_ids = isinstance(given, Mapping) or is_pandas(given, "Series")
    collections = list(given.values() if isinstance(given, Mapping) else given)
    ids: Sequence[Any] = list(given.keys()) if has_ids else range(len(collections))  # type: ignore[attr-defined]
    if has_ids and (null := _first_null(ids)) is not None:
        raise ValueError(f"a record has the null id {ids[null]!r}")
    if len(collections) > 1 and all(_has_keys_of(collections[0], each) for each in collections):
        raise TypeError(
            f"each record is a dict with the keys {list(collections[0])[:20]}; if they are the "
            "rows of a table, name two of those as record= and member="
        )
    if not set(map(type, collections)) <= {list, tuple, set, frozenset}:
        collections = list(map(_listed, ids, collections))
    if isinstance(given, set | frozenset):  # Its order differs from one process to the next.
        collections.sort(key=lambda collection: sorted(map(_as_text, collection)))
    sizes = np.fromiter(map(len, collections), np.int64, len(collections))
    return ids, row_of_entries(starts_of(sizes)), list(chain.from_iterable(collections))


def _has_keys_of(first: Any, other: Any) -> bool:
    return isinstance(first, dict) and isinstance(other, dict) and first.keys() == other.keys()


def _listed(key: Any, collection: Any) -> list[Any]:
    if isinstance(collection, str | bytes):
        raise TypeError(
            f"record {key!r} is the text {collection[:60]!r}, not a collection of members; "
            "split it, or put it in a list"
        )
    if not isinstance(collection, Iterable):
        raise TypeError(f"{_EXPECTED}; record {key!r} is {collection!r}")
    return collection.tolist() if isinstance(collection, np.ndarray) else list(collection)


def _distinct_members(ids: Sequence[Any], record_of: Ints, entries: list[Any]) -> Labels:
    try:
        with collector_paused():
            members = list(dict.fromkeys(entries))
    except TypeError:
        place = next(at for at, entry in enumerate(entries) if not is_hashable(entry))
        raise TypeError(
            f"record {ids[record_of[place]]!r} holds {entries[place]!r}, which cannot be a member. "
            "In a table, explode() gives each member of a list its own row"
        ) from None
    if (null := _first_null(members)) is not None:
        place = next(at for at, entry in enumerate(entries) if entry is members[null])
        raise ValueError(
            f"record {ids[record_of[place]]!r} has the null member {members[null]!r}. pandas reads "
            'an empty cell so, and names such as "NA": drop those rows with dropna(), or pass '
            "keep_default_na=False"
        )
    if "" in members:
        caution(
            "the empty text '' is taken for a member, and ties together all records that have it"
        )
    if set(members[:3]) <= {0, 1} and np.bincount(record_of).max(initial=0) > 2:
        caution("the only members are 0 and 1; of a table of marks, list the marked columns")
    return Labels(_in_order(members))


def _in_order(members: list[Any]) -> list[Any]:
    if not any(issubclass(kind, frozenset) for kind in set(map(type, members))):
        with suppress(TypeError):
            return sorted(members)
    return sorted(members, key=_as_text)


def _as_text(value: Any) -> str:
    """The order of a set, and so its `repr`, differs from one process to the next."""
    return repr(sorted(map(_as_text, value)) if isinstance(value, set | frozenset) else value)


def _first_null(values: Sequence[Any]) -> int | None:
    if set(map(type, values)) <= {int, str}:
        return None
    return next((at for at, value in enumerate(values) if value is None or is_nan(value)), None)

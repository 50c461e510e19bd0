"""Tables and matrices, with a row for each node."""

from numbers import Integral
from typing import Any

import numpy as np

from nx_linkcomm.core.attributes.columns import read_column
from nx_linkcomm.core.attributes.kinds import (
    UNNAMED,
    Attribute,
    Tags,
    is_missing,
    tags_of,
    vectors_of,
)
from nx_linkcomm.core.attributes.stated import Stated
from nx_linkcomm.core.labels import UNKNOWN, Labels
from nx_linkcomm.runtime.arrays import Array, Ints
from nx_linkcomm.runtime.cautions import caution

_ADVICE = "the table's index must be the nodes; see its set_index and reindex"


def read_table(labels: Labels, table: Any, stated: Stated) -> list[Attribute]:
    if stated.nodes is not None:
        table = table.iloc[_stated_order(labels, stated.nodes, len(table))]
    else:
        table = rows_by_node(labels, _without_ids(labels, table))
    if stated.kind in ("tags", "vector") and (len(table.columns) > 1 or stated.vocabulary):
        if stated.kind == "tags":
            return [_of_counts(labels, table, stated)]
        values = np.column_stack([_numbers_of(column) for _, column in table.items()])
        return [vectors_of(labels, _name_of(stated), values)]
    are_counts = _are_counts(table) & (stated.kind is None)
    found: list[Attribute] = [
        read_column(labels, name, column.tolist(), stated.kind or _kind_of(column))
        for name, column in table.loc[:, ~are_counts].items()
    ]
    if are_counts.any():
        found.append(_of_counts(labels, table.loc[:, are_counts], stated))
    return found


def rows_by_node(labels: Labels, table: Any, option: str = "attributes") -> Any:
    """Return a table that is indexed by node, in the order of `labels`."""
    return table.iloc[_row_of_each(labels, table.index.tolist(), option, _ADVICE)]


def read_matrix(labels: Labels, matrix: Any, stated: Stated) -> list[Attribute]:
    name, kind = _name_of(stated), stated.kind
    if matrix.ndim not in (1, 2):
        raise ValueError(f"attributes must have a row for each node; got shape {matrix.shape}")
    order = _order_of_rows(labels, matrix.shape[0], stated)
    if hasattr(matrix, "nnz"):
        matrix = matrix.tocoo().reshape((len(labels), 1)) if matrix.ndim == 1 else matrix
        if kind in (None, "tags"):
            if (entries := matrix.tocoo()).dtype.kind not in "biuf":
                raise TypeError(f"a sparse matrix of attributes holds counts; got {entries.dtype}")
            nodes, words = (
                np.argsort(order)[entries.row],
                stated.vocabulary or range(matrix.shape[1]),
            )
            return [tags_of(labels, name, words, nodes, entries.col, entries.data.astype(float))]
        matrix = matrix.toarray()
    matrix = (np.asarray(matrix) if isinstance(matrix, np.matrix) else matrix)[order]
    if matrix.ndim == 1 or (matrix.shape[1] == 1 and not stated.vocabulary):
        kind = kind or _kind_of(matrix)
        return [
            read_column(labels, name, _listed(matrix if matrix.ndim == 1 else matrix[:, 0]), kind)
        ]
    if matrix.dtype.kind not in "biuf" and kind in ("tags", "vector"):
        raise TypeError(
            f"as {kind!r}, a matrix of attributes must hold numbers; got {matrix.dtype}"
        )
    if matrix.dtype.kind not in "biuf" or not matrix.shape[1] or kind in ("category", "number"):
        return [
            read_column(labels, at, _listed(column), kind) for at, column in enumerate(matrix.T)
        ]
    values = np.asarray(np.ma.filled(matrix.astype(float), np.nan))
    if kind == "tags" or (not kind and ((values == 0) | (values == 1)).all()):
        entries, words = np.nonzero(values), stated.vocabulary or range(values.shape[1])
        return [tags_of(labels, name, words, entries[0], entries[1], values[entries])]
    return [vectors_of(labels, name, values)]


def _name_of(stated: Stated) -> Any:
    return UNNAMED if stated.name is None else stated.name


def _kind_of(column: Any) -> str | None:
    return "category" if column.dtype.name == "category" else None


def _listed(column: Array) -> list[Any]:
    """`tolist` would make integers of NumPy's dates."""
    return list(column) if column.dtype.kind in "mM" else column.tolist()


def _order_of_rows(labels: Labels, count: int, stated: Stated) -> Ints:
    if stated.nodes is not None:
        return _stated_order(labels, stated.nodes, count)
    if count != len(labels):
        without = f", so node {labels.nodes[count]!r} has none" if count < len(labels) else ""
        raise ValueError(f"attributes has {count} rows for {len(labels)} nodes{without}")
    are_ids = all(issubclass(kind, Integral) for kind in set(map(type, labels.nodes)))
    if are_ids and list(labels.nodes) != sorted(labels.nodes):  # type: ignore[type-var]
        caution(
            f"the rows of {_name_of(stated)!r} are taken in the order of the graph, which is not "
            "that of the nodes' ids. State it with nx_linkcomm.attribute(..., nodes=sorted(G)), "
            "or nodes=list(G)"
        )
    return np.arange(count)


def _stated_order(labels: Labels, nodes: list[Any], count: int) -> Ints:
    if len(nodes) != count:
        raise ValueError(f"attributes has {count} rows, but its nodes lists {len(nodes)}")
    return _row_of_each(
        labels, nodes, "attributes", "its nodes must list each node of the graph, and no other"
    )


def _row_of_each(labels: Labels, index: list[Any], option: str, advice: str) -> Ints:
    positions = labels.positions_of(index)
    rows = np.bincount(positions[positions != UNKNOWN], minlength=len(labels))
    if (rows == 0).any():
        raise ValueError(
            f"{option} has no row for node {labels.nodes[int(rows.argmin())]!r}: {advice}"
        )
    if (rows > 1).any():
        raise ValueError(f"{option} has several rows for node {labels.nodes[int(rows.argmax())]!r}")
    if (positions == UNKNOWN).any():
        stranger = index[positions.argmin()]
        raise ValueError(f"{option} has a row for {stranger!r}, which is no node: {advice}")
    return np.argsort(positions)


def _without_ids(labels: Labels, table: Any) -> Any:
    """Under a default index, a column that lists the nodes was probably meant to be the index."""
    default = list(range(len(labels)))
    if len(table.columns) < 2 or table.index.tolist() != default:
        return table
    for place, (name, column) in enumerate(table.items()):
        if _lists_nodes(labels, column):
            advice = f"if that names each row's node, pass table.set_index({name!r})"
            if (labels.positions_of(default) == UNKNOWN).any():
                raise ValueError(
                    f"the index of attributes is not the nodes. Column {name!r} is: {advice}"
                )
            caution(f"column {name!r} lists the nodes, but rows go by the index: {advice}")
            return table.iloc[:, np.arange(len(table.columns)) != place]
    return table


def _lists_nodes(labels: Labels, column: Any) -> bool:
    if len(labels) < 3 or column.dtype.kind in "fb" or _is_sparse(column.dtype):
        return False
    try:
        return set(column.tolist()) == labels.position.keys()
    except TypeError:
        return False


def _is_sparse(dtype: Any) -> bool:
    return hasattr(dtype, "fill_value")


def _gaps_of(column: Any) -> str | None:
    """Tell what a sparse column that may hold counts leaves out: "zero" or "missing"."""
    dtype = column.dtype
    if (
        not _is_sparse(dtype)
        or dtype.subtype.kind not in "biuf"
        or (column.array.sp_values < 0).any()
    ):
        return None
    return "missing" if is_missing(dtype.fill_value) else None if dtype.fill_value else "zero"


def _are_counts(table: Any) -> Array:
    """Mark the sparse columns that together are a matrix of tags.

    pandas leaves NaN in the gaps of a matrix of floats, but a few amounts with gaps look the same.
    """
    gaps = np.array([_gaps_of(column) for _, column in table.items()], object)
    stored = [column.array.sp_values for _, column in table.loc[:, gaps == "missing"].items()]
    values = np.concatenate([np.empty(0), *stored])
    is_mostly_empty = len(stored) > 2 and 2 * len(values) <= len(stored) * len(table)
    are_tags = (values == 1).all() or is_mostly_empty
    return (gaps == "zero") | ((gaps == "missing") & are_tags)


def _of_counts(labels: Labels, table: Any, stated: Stated) -> Tags:
    nodes, counts = zip(*(_entries_of(column) for _, column in table.items()))
    columns = np.repeat(np.arange(len(nodes)), list(map(len, nodes)))
    words = stated.vocabulary or table.columns.tolist()
    return tags_of(
        labels, _name_of(stated), words, np.concatenate(nodes), columns, np.concatenate(counts)
    )


def _entries_of(column: Any) -> tuple[Ints, Array]:
    if _gaps_of(column):
        return column.array.sp_index.indices, column.array.sp_values.astype(float)
    values = _numbers_of(column)
    return np.flatnonzero(values), values[values != 0]


def _numbers_of(column: Any) -> Array:
    if column.dtype.kind not in "biuf":
        raise TypeError(
            f"column {column.name!r} of attributes must hold numbers; got {column.dtype}"
        )
    return column.astype(float).to_numpy(float)

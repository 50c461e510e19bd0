"""From what users know about their nodes to arrays.

The values decide an attribute's kind:

- Text, booleans and pandas categoricals are a category. So are integers that repeat a few values,
  as codes do. Other integers, and all floats, are numbers.
- Lists of floats, and numeric arrays of one length, are vectors. So are lists of 0s and 1s.
- Other lists, tuples and sets are tags, and so is a dict from tag to count.
- A sparse matrix, or a dense one of 0s and 1s, has a tag in each column. Any other is vectors.

None, NaN, ``pandas.NA`` and empty text are missing, and so is a vector that holds one.
"""

from collections.abc import Hashable, Iterable, Mapping, Set
from itertools import chain, compress, islice
from numbers import Integral
from typing import Any, NamedTuple, TypeAlias

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.given_tables import is_pandas, refuse_dask
from nx_linkcomm.core.labels import UNKNOWN, Labels
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows
from nx_linkcomm.runtime.checks import as_float, is_number_type

#: Integers with more distinct values than this are amounts, and not codes.
_MOST_CODES = 20
_COLLECTIONS = list, tuple, Set, Mapping, np.ndarray
#: The name of a matrix or an array, which has none of its own.
UNNAMED = "attributes"


class Tags(NamedTuple):
    """A category, or any number of tags for each node."""

    name: Hashable
    #: What each column stands for. Some node has each.
    values: list[Any]
    #: Nodes by values: how often each node has each, above 0. An unknown node's row is empty.
    rows: Rows
    #: Whether this is a category: no node has more than one value, or has it twice.
    is_single: bool
    #: False where the value is missing, which an empty list of tags is not. None if none can be.
    is_known: Array | None = None


class Vectors(NamedTuple):
    """A number, or a vector, for each node."""

    name: Hashable
    #: Nodes by dimensions, all finite. An unknown node's row is 0.
    values: Floats
    is_known: Array


Attribute: TypeAlias = Tags | Vectors


def read_attributes(G: Any, labels: Labels, attributes: Any) -> list[Attribute]:
    """Read a name, a table, a matrix, or a list of those. `labels` orders the nodes of `G`.

    A DataFrame or a Series is indexed by node. The rows of a matrix follow `labels`.
    """
    if attributes is None:
        return []
    refuse_dask(attributes, "attributes")
    if isinstance(attributes, Mapping):
        raise TypeError(
            "attributes must be names of node attributes, a DataFrame or a matrix; for a dict "
            "from node to value, pass pandas.Series(values)"
        )
    if is_pandas(attributes, "Series"):
        name = UNNAMED if attributes.name is None else attributes.name
        return _of_table(labels, attributes.to_frame(name))
    if is_pandas(attributes, "DataFrame"):
        return _of_table(labels, attributes)
    if hasattr(attributes, "nnz") or isinstance(attributes, np.ndarray):
        return _of_matrix(labels, attributes)
    if isinstance(attributes, str | bytes) or not isinstance(attributes, Iterable):
        return [_of_name(G, labels, attributes)]
    found, names = list[Attribute](), set()
    for item in sorted(attributes, key=repr) if isinstance(attributes, Set) else attributes:
        if hasattr(item, "shape") and not np.isscalar(item):
            found += read_attributes(G, labels, item)
        elif not isinstance(item, Hashable) or item not in names:
            found.append(_of_name(G, labels, item))
            names.add(item)
    return found


def _of_name(G: Any, labels: Labels, name: Hashable) -> Attribute:
    return _of_column(labels, name, values_of(G, labels, name))


def values_of(G: Any, labels: Labels, name: Any, option: str = "attributes") -> list[Any]:
    """Return each node's value of an attribute that some node has, or None."""
    if not isinstance(name, Hashable):
        raise TypeError(
            f"{option} holds {name!r}, which is not a name; if that is a node's row, pass a table"
        )
    if not isinstance(G, nx.Graph):
        raise ValueError(
            f"an nx_linkcomm.Graph holds no node attributes, so it has no {name!r}; "
            f"as {option}, pass a table with a row for each node"
        )
    data = list(map(G.nodes.__getitem__, labels.nodes))
    if data and not any(name in of_node for of_node in data):
        present = ", ".join(map(repr, islice(dict.fromkeys(chain.from_iterable(data)), 10)))
        raise ValueError(
            f"{option} names {name!r}, but no node has the attribute; they have {present or 'none'}"
        )
    return [of_node.get(name) for of_node in data]


def _of_table(labels: Labels, table: Any) -> list[Attribute]:
    table = rows_by_node(labels, table)
    if len(table.columns) and all(getattr(kind, "fill_value", 1) == 0 for kind in table.dtypes):
        return [_of_sparse(labels, table.sparse.to_coo(), table.columns.tolist())]
    return [
        _of_column(labels, name, column.tolist(), is_category=column.dtype == "category")
        for name, column in table.items()
    ]


def rows_by_node(labels: Labels, table: Any, option: str = "attributes") -> Any:
    """Return a table that is indexed by node, in the order of `labels`."""
    index = table.index.tolist()
    positions = labels.positions_of(index)
    rows = np.bincount(positions[positions != UNKNOWN], minlength=len(labels))
    advice = "the table's index must be the nodes; see its set_index and reindex"
    if (rows == 0).any():
        raise ValueError(
            f"{option} has no row for node {labels.nodes[int(rows.argmin())]!r}: {advice}"
        )
    if (rows > 1).any():
        raise ValueError(f"{option} has several rows for node {labels.nodes[int(rows.argmax())]!r}")
    if (positions == UNKNOWN).any():
        stranger = index[positions.argmin()]
        raise ValueError(f"{option} has a row for {stranger!r}, which is no node: {advice}")
    return table.iloc[np.argsort(positions)]


def _of_matrix(labels: Labels, matrix: Any) -> list[Attribute]:
    if matrix.ndim not in (1, 2):
        raise ValueError(f"attributes must have a row for each node; got shape {matrix.shape}")
    if (count := matrix.shape[0]) != len(labels):
        without = f", so node {labels.nodes[count]!r} has none" if count < len(labels) else ""
        raise ValueError(f"attributes has {count} rows for {len(labels)} nodes{without}")
    if hasattr(matrix, "nnz"):
        matrix = matrix.reshape((count, 1)) if matrix.ndim == 1 else matrix
        return [_of_sparse(labels, matrix.tocoo(), range(matrix.shape[1]))]
    matrix = np.asarray(matrix) if isinstance(matrix, np.matrix) else matrix
    if matrix.ndim == 1 or matrix.shape[1] == 1:
        return [_of_column(labels, UNNAMED, matrix.reshape(-1).tolist())]
    if matrix.dtype.kind not in "biuf" or not matrix.shape[1]:
        return [_of_column(labels, *column) for column in enumerate(matrix.T.tolist())]
    values = np.asarray(np.ma.filled(matrix.astype(float), np.nan))
    if ((values == 0) | (values == 1)).all():
        nodes, columns = np.nonzero(values)
        return [_tags(labels, UNNAMED, range(values.shape[1]), nodes, columns, np.ones(len(nodes)))]
    return [_vectors(labels, UNNAMED, values)]


def _of_sparse(labels: Labels, entries: Any, values: Any) -> Tags:
    if entries.dtype.kind not in "biuf":
        raise TypeError(f"a sparse matrix of attributes holds counts; got {entries.dtype}")
    return _tags(labels, UNNAMED, values, entries.row, entries.col, entries.data.astype(float))


def _of_column(
    labels: Labels, name: Hashable, column: list[Any], *, is_category: bool = False
) -> Attribute:
    is_known = ~np.fromiter(map(is_missing, column), bool, len(column))
    nodes, known = np.flatnonzero(is_known), list(compress(column, is_known))
    kinds = set(map(type, known))
    if is_category or not any(issubclass(kind, _COLLECTIONS) for kind in kinds):
        if is_category or not _are_amounts(known, kinds):
            category = _of_pairs(labels, name, nodes, known, np.ones(len(nodes)))
            return category._replace(is_known=is_known)
        values = np.full((len(labels), 1), np.nan)
        values[nodes, 0] = _floats(labels, name, nodes, known)
        return _vectors(labels, name, values)
    lists = [_as_collection(value) for value in known]
    lengths = np.fromiter(map(len, lists), np.int64, len(lists))
    if _are_vectors(lists, lengths):
        return _of_vectors(labels, name, nodes[lengths > 0], list(compress(lists, lengths)))
    owners, tags = np.repeat(nodes, lengths), list(chain.from_iterable(lists))
    counts = np.ones(len(tags))
    if any(issubclass(kind, Mapping) for kind in kinds):
        given = (one.values() if isinstance(one, Mapping) else [1] * len(one) for one in lists)
        counts = _floats(labels, name, owners, list(chain.from_iterable(given)))
    return _of_pairs(labels, name, owners, tags, counts)._replace(is_known=is_known)


def is_missing(value: Any) -> bool:
    if value is None or value is np.ma.masked:
        return True
    if isinstance(value, str):
        return not value
    try:
        return not isinstance(value, _COLLECTIONS) and bool(value != value)
    except TypeError:  # pandas.NA is neither equal nor unequal to anything.
        return True
    except ValueError:  # Some other library's array.
        return False


def _is_float_type(kind: type) -> bool:
    return is_number_type(kind) and not issubclass(kind, Integral | np.bool_)


def _are_amounts(values: list[Any], kinds: set[type]) -> bool:
    if any(map(_is_float_type, kinds)):
        return True
    if not kinds or not all(issubclass(kind, Integral) and kind is not bool for kind in kinds):
        return False
    return len(set(values)) > min(_MOST_CODES, max(len(values) // 2, 2))


def _as_collection(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.ravel()
    return value if isinstance(value, _COLLECTIONS) else [value]


def _are_vectors(lists: list[Any], lengths: Ints) -> bool:
    if not lengths.any() or any(isinstance(one, Set | Mapping) for one in lists):
        return False
    kinds: set[type] = set()
    for one in compress(lists, lengths):
        is_typed = isinstance(one, np.ndarray) and one.dtype != object
        kinds.update([one.dtype.type] if is_typed else map(type, one))
    if not all(is_number_type(kind) or kind is type(None) for kind in kinds):
        return False
    if any(map(_is_float_type, kinds)):
        return True
    if lengths.min() != lengths.max() or lengths[0] == 1:
        return False
    are_arrays = all(isinstance(one, np.ndarray) for one in lists)
    return are_arrays or set(chain.from_iterable(lists)) <= {0, 1}


def _of_vectors(labels: Labels, name: Hashable, nodes: Ints, vectors: list[Any]) -> Vectors:
    lengths = np.fromiter(map(len, vectors), np.int64, len(vectors))
    usual = int(np.bincount(lengths).argmax())
    if (lengths != usual).any():
        odd, other = np.argmax(lengths != usual), np.argmax(lengths == usual)
        raise ValueError(
            f"the vectors of {name!r} differ in length: node {labels.nodes[nodes[odd]]!r} has "
            f"{lengths[odd]} numbers, and node {labels.nodes[nodes[other]]!r} has {usual}"
        )
    values = np.full((len(labels), usual), np.nan)
    values[nodes] = np.array(vectors, float)
    return _vectors(labels, name, values)


def _vectors(labels: Labels, name: Hashable, values: Floats) -> Vectors:
    if (is_infinite := np.isinf(values).any(axis=1)).any():
        raise ValueError(
            f"node {labels.nodes[int(is_infinite.argmax())]!r} has an infinite {name!r}"
        )
    is_known = np.isnan(values).sum(axis=1) == 0
    values[~is_known] = 0
    return Vectors(name, np.ascontiguousarray(values), is_known)


def _floats(labels: Labels, name: Hashable, nodes: Ints, given: list[Any]) -> Floats:
    values = np.fromiter(map(as_float, given), float, len(given))
    if np.isnan(values).any():
        first = int(np.isnan(values).argmax())
        raise ValueError(
            f"node {labels.nodes[nodes[first]]!r} has {given[first]!r} in {name!r}, where a "
            "number is expected; a missing value is None or NaN"
        )
    return values


def _of_pairs(labels: Labels, name: Hashable, nodes: Ints, tags: list[Any], counts: Floats) -> Tags:
    try:
        distinct = [tag for tag in set(tags) if not is_missing(tag)]
    except TypeError:
        first = next((at for at, tag in enumerate(tags) if not isinstance(tag, Hashable)), 0)
        raise TypeError(
            f"node {labels.nodes[nodes[first]]!r} has {tags[first]!r} in {name!r}; "
            "categories and tags must be hashable, as text is"
        ) from None
    # Sorted, as the order of a set differs from one process to the next.
    values = [tag.item() if isinstance(tag, np.number | np.str_) else tag for tag in distinct]
    values.sort(key=lambda tag: (0, tag) if isinstance(tag, int | float) else (1, repr(tag)))
    columns = Labels(values).positions_of(tags)
    kept = columns != UNKNOWN
    return _tags(labels, name, values, nodes[kept], columns[kept], counts[kept])


def _tags(
    labels: Labels, name: Hashable, values: Any, nodes: Ints, columns: Ints, counts: Floats
) -> Tags:
    if (is_bad := (counts < 0) | np.isinf(counts)).any():
        first = int(is_bad.argmax())
        raise ValueError(
            f"node {labels.nodes[nodes[first]]!r} has the count {counts[first]} in {name!r}; "
            "counts of tags are finite and not negative. For vectors, pass a dense array"
        )
    kept = counts > 0
    used, columns = np.unique(columns[kept], return_inverse=True)
    rows = algebra.summed_rows(nodes[kept], columns, counts[kept], (len(labels), len(used)))
    is_single = bool(rows.lengths().max(initial=0) <= 1 and (rows.values == 1).all())
    return Tags(name, [values[column] for column in used.tolist()], rows, is_single)

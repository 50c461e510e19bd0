"""The two forms that every attribute is read into."""

from collections.abc import Hashable, Mapping, Set
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.labels import Labels
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows
from nx_linkcomm.runtime.cautions import caution

COLLECTIONS = list, tuple, Set, Mapping, np.ndarray
#: The name of a matrix or an array, which has none of its own.
UNNAMED = "attributes"

#: A date is held as seconds since 1970, and a duration as seconds.
Unit: TypeAlias = Literal["date", "duration"] | None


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
    unit: Unit = None


Attribute: TypeAlias = Tags | Vectors


def is_missing(value: Any) -> bool:
    if value is None or value is np.ma.masked:
        return True
    if isinstance(value, str):
        return not value
    try:
        return not isinstance(value, COLLECTIONS) and bool(value != value)
    except TypeError:  # pandas.NA is neither equal nor unequal to anything.
        return True
    except ValueError:  # Some other library's array.
        return False


def tags_of(
    labels: Labels, name: Hashable, values: Any, nodes: Ints, columns: Ints, counts: Floats
) -> Tags:
    """Take the entries of a matrix whose columns stand for `values`."""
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


def vectors_of(labels: Labels, name: Hashable, values: Floats, unit: Unit = None) -> Vectors:
    """Take over an array of nodes by dimensions, with NaN where a value is missing."""
    if (is_infinite := np.isinf(values).any(axis=1)).any():
        raise ValueError(
            f"node {labels.nodes[int(is_infinite.argmax())]!r} has an infinite {name!r}"
        )
    gaps = np.isnan(values).sum(axis=1)
    is_known = gaps == 0
    if (partial := np.count_nonzero(gaps % values.shape[1])) > max(len(values) / 10, 1):
        caution(
            f"{partial:,} of the vectors of {name!r} have gaps, and so count as missing; fill the "
            "gaps, or pass a table with each number as a column"
        )
    values[~is_known] = 0
    return Vectors(name, np.ascontiguousarray(values), is_known, unit)

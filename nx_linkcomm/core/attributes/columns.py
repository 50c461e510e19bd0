"""One value for each node. Unless the kind is stated, the values decide it."""

from collections.abc import Hashable, Mapping, Set
from itertools import chain, compress
from numbers import Integral
from typing import Any

import numpy as np

from nx_linkcomm.core.attributes import text, times
from nx_linkcomm.core.attributes.kinds import (
    COLLECTIONS,
    Attribute,
    Tags,
    Vectors,
    is_missing,
    tags_of,
    vectors_of,
)
from nx_linkcomm.core.labels import UNKNOWN, Labels
from nx_linkcomm.runtime.arrays import Floats, Ints
from nx_linkcomm.runtime.checks import as_float, is_number_type


def read_column(labels: Labels, name: Hashable, column: list[Any], kind: str | None) -> Attribute:
    if kind:
        column = [text.as_stated(value, kind) for value in column]
    elif all(isinstance(value, str) or is_missing(value) for value in column):
        column = text.as_guessed(name, column)
    is_known = ~np.fromiter(map(is_missing, column), bool, len(column))
    nodes, known = np.flatnonzero(is_known), list(compress(column, is_known))
    if kind == "category" or (not kind and len(known) < len(column)):
        known = _as_whole_numbers(known)  # One blank cell makes pandas read codes as floats.
    kind = kind or _kind_of(known)
    if kind == "number":
        return _numbers(labels, name, nodes, known)
    if kind == "vector":
        return _vectors(labels, name, nodes, list(map(_as_collection, known)))
    if kind == "category":
        tags = _counted(labels, name, nodes, known, np.ones(len(nodes)))
    else:
        tags = _tags(labels, name, nodes, list(map(_as_collection, known)))
    return tags._replace(is_known=is_known)


def _kind_of(values: list[Any]) -> str:
    types = set(map(type, values))
    if any(issubclass(each, COLLECTIONS) for each in types):
        return "vector" if _are_vectors(list(map(_as_collection, values))) else "tags"
    if any(map(_is_float_type, types)) or (types and all(map(times.unit_of, types))):
        return "number"
    if not types or not all(issubclass(each, Integral) and each is not bool for each in types):
        return "category"
    repeats = len(set(values)) <= min(text.MOST_CODES, max(len(values) // 2, 2))
    return "category" if repeats else "number"


def _is_float_type(kind: type) -> bool:
    return is_number_type(kind) and not issubclass(kind, Integral | np.bool_)


def _as_whole_numbers(values: list[Any]) -> list[Any]:
    if all(isinstance(value, float | np.floating) and value.is_integer() for value in values):
        return list(map(int, values))
    return values


def _as_collection(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.ravel()
    return value if isinstance(value, COLLECTIONS) else [value]


def _are_vectors(lists: list[Any]) -> bool:
    lengths = set(map(len, lists))
    if lengths == {0} or any(isinstance(one, Set | Mapping) for one in lists):
        return False
    types: set[type] = set()
    for one in filter(len, lists):
        is_typed = isinstance(one, np.ndarray) and one.dtype != object
        types.update([one.dtype.type] if is_typed else map(type, one))
    if not all(is_number_type(each) or each is type(None) for each in types):
        return False
    if any(map(_is_float_type, types)):
        return True
    if len(lengths) > 1 or lengths == {1}:
        return False
    are_arrays = all(isinstance(one, np.ndarray) for one in lists)
    return are_arrays or set(chain.from_iterable(lists)) <= {0, 1}


def _numbers(labels: Labels, name: Hashable, nodes: Ints, given: list[Any]) -> Vectors:
    units = set(map(times.unit_of, set(map(type, given))))
    if {"date", "duration"} <= units:
        raise ValueError(f"attribute {name!r} mixes dates with durations or times of day")
    unit, values = units.pop() if len(units) == 1 else None, np.full((len(labels), 1), np.nan)
    values[nodes, 0] = _floats(
        labels, name, nodes, list(map(times.seconds, given)) if unit else given
    )
    return vectors_of(labels, name, values, unit)


def _vectors(labels: Labels, name: Hashable, nodes: Ints, vectors: list[Any]) -> Vectors:
    lengths = np.fromiter(map(len, vectors), np.int64, len(vectors))
    nodes, vectors, lengths = nodes[lengths > 0], list(filter(len, vectors)), lengths[lengths > 0]
    usual = int(np.bincount(lengths).argmax()) if len(nodes) else 1
    if (lengths != usual).any():
        odd, other = np.argmax(lengths != usual), np.argmax(lengths == usual)
        raise ValueError(
            f"the vectors of {name!r} differ in length: node {labels.nodes[nodes[odd]]!r} has "
            f"{lengths[odd]} numbers, and node {labels.nodes[nodes[other]]!r} has {usual}"
        )
    values = np.full((len(labels), usual), np.nan)
    try:
        values[nodes] = np.array(vectors, float).reshape(-1, usual)
    except (TypeError, ValueError):
        _floats(labels, name, np.repeat(nodes, usual), list(chain.from_iterable(vectors)))
        raise TypeError(f"the vectors of {name!r} must be lists or arrays") from None
    return vectors_of(labels, name, values)


def _tags(labels: Labels, name: Hashable, nodes: Ints, lists: list[Any]) -> Tags:
    owners = np.repeat(nodes, np.fromiter(map(len, lists), np.int64, len(lists)))
    counts = np.ones(len(owners))
    if any(isinstance(one, Mapping) for one in lists):
        given = (one.values() if isinstance(one, Mapping) else [1] * len(one) for one in lists)
        counts = _floats(labels, name, owners, list(chain.from_iterable(given)))
    return _counted(labels, name, owners, list(chain.from_iterable(lists)), counts)


def _floats(labels: Labels, name: Hashable, nodes: Ints, given: list[Any]) -> Floats:
    values = np.fromiter(map(as_float, given), float, len(given))
    if np.isnan(values).any():
        first = int(np.isnan(values).argmax())
        raise ValueError(
            f"node {labels.nodes[nodes[first]]!r} has {given[first]!r} in {name!r}, where a "
            "number is expected; a missing value is None or NaN"
        )
    return values


def _counted(labels: Labels, name: Hashable, nodes: Ints, tags: list[Any], counts: Floats) -> Tags:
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
    return tags_of(labels, name, values, nodes[kept], columns[kept], counts[kept])

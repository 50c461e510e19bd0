"""Node ids of any type, brought into one index without rounding or merging any.

Each type is kept apart until all ids are known, as only their values tell which type can hold them.
"""

from collections import defaultdict
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np

#: A pandas Series, as `decoded` gives it.
Ids: TypeAlias = Any

_EXACT_IN_FLOATS = 2**53


def decoded(column: Any) -> Ids:
    """Return a column's own values, in a type that pandas can sort and look up."""
    import pandas as pd
    import pyarrow as pa

    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.astype(object if column.hasnans else column.dtype.categories.dtype)
    if not isinstance(column.dtype, pd.ArrowDtype):
        return column
    values = pa.array(column.array)
    if pa.types.is_dictionary(values.type):
        values = values.cast(values.type.value_type)
    is_view = values.type in (pa.binary_view(), pa.string_view())
    if is_view or isinstance(values.type, pa.BaseExtensionType) or pa.types.is_nested(values.type):
        return pd.Series(values.to_pylist(), dtype=object)
    return pd.Series(pd.arrays.ArrowExtensionArray(values))


def are_null(ids: Ids) -> Any:
    if ids.dtype.kind == "f":  # To Arrow, NaN is a value.
        return np.isnan(ids.to_numpy(float, na_value=np.nan))
    return ids.isna().to_numpy()


def distinct_by_type(*groups: list[Ids]) -> list[Ids]:
    """Return, for each type, the ids that have it. An empty column counts only if all are empty."""
    import pandas as pd

    by_type = defaultdict(list)
    for ids in [ids for group in groups for ids in group if len(ids)] or groups[0][:1]:
        by_type[repr(ids.dtype)].append(ids)
    return [
        pd.Series(pd.concat(alike, ignore_index=True).unique(), dtype=alike[0].dtype)
        for _, alike in sorted(by_type.items())
    ]


def sorted_index(by_type: list[Ids]) -> Any:
    """Sort, so that neither the order of the rows nor their partitions can matter."""
    dtype = _common_type(by_type)
    (ids,) = distinct_by_type([ids.astype(dtype) for ids in by_type])
    index = _as_index(ids, dtype)
    try:
        return index.sort_values()
    except TypeError:
        return index[np.argsort([repr(node) for node in index])]


def positions(ids: Ids, index: Any) -> Any:
    """Return the place of each id in the `sorted_index`, or -1."""
    try:
        return index.get_indexer(_as_index(ids, index.dtype))
    except (TypeError, ValueError):  # The index's type holds all of its own.
        return np.full(len(ids), -1)


def rounded_float(by_type: list[Ids]) -> float | None:
    """Return an id that is a float too large to tell one whole number from the next, if any is."""
    for ids in by_type:
        if ids.dtype == object:
            floats = np.array([node for node in ids if isinstance(node, float | np.floating)])
        else:
            floats = ids.to_numpy() if ids.dtype.kind == "f" else np.empty(0)
        with np.errstate(invalid="ignore", over="ignore"):
            is_coarse = np.spacing(np.abs(floats)) > 1
        if is_coarse.any():
            return float(floats[is_coarse.argmax()])
    return None


def writable_type(index: Any) -> Any:
    """Return a type for the result's ids. Dask cannot write a column of objects to Parquet."""
    import pandas as pd
    import pyarrow as pa

    if index.dtype != object or index.empty:
        return index.dtype
    if index.inferred_type == "bytes":
        return pd.ArrowDtype(pa.large_binary())
    are_numbers = index.inferred_type in ("integer", "mixed-integer-float")
    if are_numbers and all(node % 1 == 0 for node in index):
        return _integer_type(int(index[0]), int(index[-1]))
    with suppress(pa.ArrowException, OverflowError, TypeError, ValueError):
        values = pa.array(nodes := index.tolist())
        if values.to_pylist() == nodes:
            is_text = pa.types.is_string(values.type)
            return pd.StringDtype("pyarrow") if is_text else pd.ArrowDtype(values.type)
    return index.dtype


def _as_index(ids: Ids, dtype: Any) -> Any:
    import pandas as pd

    return pd.Index(ids.astype(dtype), dtype=dtype, tupleize_cols=False)


def _common_type(by_type: list[Ids]) -> Any:
    import pandas as pd

    if len(by_type) == 1:
        return by_type[0].dtype
    kinds = {ids.dtype.kind for ids in by_type}
    if kinds <= set("iuf"):
        return _number_type([ids.to_numpy() for ids in by_type])
    if kinds in ({"M"}, {"m"}):  # Times take the finest of their units.
        return pd.concat([ids.head(1) for ids in by_type]).dtype
    return np.dtype(object)


def _number_type(columns: list[Any]) -> Any:
    floats = [numbers for numbers in columns if numbers.dtype.kind == "f"]
    integers = [numbers for numbers in columns if numbers.dtype.kind != "f"]
    if floats and all(max(map(abs, _range([some]))) <= _EXACT_IN_FLOATS for some in integers):
        return np.dtype(float)
    if all(np.all(np.isfinite(some) & (some == np.floor(some))) for some in floats):
        return _integer_type(*_range(columns))
    return np.dtype(object)


def _range(columns: list[Any]) -> tuple[int, int]:
    return min(int(some.min()) for some in columns), max(int(some.max()) for some in columns)


def _integer_type(least: int, greatest: int) -> Any:
    for dtype in (np.int64, np.uint64):
        if np.iinfo(dtype).min <= least and greatest <= np.iinfo(dtype).max:
            return np.dtype(dtype)
    return np.dtype(object)

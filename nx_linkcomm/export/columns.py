"""Columns of users' own values, which neither pandas nor a spreadsheet must convert."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from nx_linkcomm.core.cells import distinct_texts, guarded, joined
from nx_linkcomm.runtime.arrays import Ints


def column_type(names: Iterable[Any]) -> Any:
    """pandas would turn the names 1 and 2.5 into 1.0 and 2.5."""
    return object if len(set(map(type, names))) > 1 else None


def id_column(pd: Any, ids: Sequence[Any], places: Ints) -> Any:
    """Return the ids at `places`, where -1 is missing, without making floats of integers."""
    values = np.fromiter([*ids, None], object, len(ids) + 1)[places]
    are_small = all(type(one) is int and abs(one) < 2**63 for one in ids)
    return pd.array(values, "Int64") if are_small else values


def made_plain(pd: Any, table: Any) -> Any:
    """Return a table whose index and columns hold either numbers, or text that is no formula."""
    distinct_texts(table.index, "ids")
    columns = {name: _plain_cells(pd, column) for name, column in table.items()}
    index = pd.Index(_plain_cells(pd, table.index), name=table.index.name)
    return pd.DataFrame(columns, index)


def _plain_cells(pd: Any, column: Any) -> Any:
    if column.dtype.kind in "biuf":
        return column.array
    texts = (None if pd.isna(cell) is True else guarded(_as_text(cell)) for cell in column.tolist())
    return np.fromiter(texts, object, len(column))


def _as_text(cell: Any) -> str:
    return joined(map(str, cell)) if isinstance(cell, list) else str(cell)

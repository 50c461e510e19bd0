"""Columns of users' own values, which pandas must not convert."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from nx_linkcomm.runtime.arrays import Ints


def column_type(names: Iterable[Any]) -> Any:
    """pandas would turn the names 1 and 2.5 into 1.0 and 2.5."""
    return object if len(set(map(type, names))) > 1 else None


def id_column(pd: Any, ids: Sequence[Any], places: Ints) -> Any:
    """Return the ids at `places`, where -1 is missing, without making floats of integers."""
    values = np.fromiter([*ids, None], object, len(ids) + 1)[places]
    are_small = all(type(one) is int and abs(one) < 2**63 for one in ids)
    return pd.array(values, "Int64") if are_small else values

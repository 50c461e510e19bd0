"""Dates, times of day and durations, as amounts."""

from datetime import UTC, date, datetime, time, timedelta
from typing import Any

import numpy as np

from nx_linkcomm.core.attributes.kinds import Unit

_EPOCH = datetime(1970, 1, 1)


def unit_of(kind: type) -> Unit:
    if issubclass(kind, date | np.datetime64) or hasattr(kind, "to_timestamp"):  # pandas.Period
        return "date"
    return "duration" if issubclass(kind, timedelta | time | np.timedelta64) else None


def seconds(value: Any) -> float:
    """A date without a zone counts as UTC, so that no machine's setting changes it."""
    if hasattr(value, "to_timestamp"):
        value = value.to_timestamp()
    if isinstance(value, np.datetime64 | np.timedelta64):
        return float(value.astype(f"{value.dtype.char}8[us]").astype(np.int64)) / 1e6
    if isinstance(value, timedelta):
        return value.total_seconds()
    if isinstance(value, time):
        return seconds(datetime.combine(_EPOCH, value, UTC))
    if not isinstance(value, datetime):
        value = datetime.combine(value, time())
    return (value if value.tzinfo else value.replace(tzinfo=UTC)).timestamp()


def in_words(amount: float, unit: Unit) -> str:
    if unit is None:
        return f"{amount:.6g}"
    try:
        span = timedelta(seconds=round(amount, 0 if abs(amount) > 60 else 6))
        text = str(span if unit == "duration" else _EPOCH + span)
    except OverflowError:  # Such as `datetime.max`, rounded up.
        return "the end of time" if amount > 0 else "the start of time"
    return text.removesuffix(", 0:00:00").removesuffix(" 00:00:00")

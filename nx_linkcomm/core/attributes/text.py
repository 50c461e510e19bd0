"""Numbers, dates, vectors and lists that a file left as text."""

import ast
import re
from collections.abc import Callable, Hashable
from contextlib import suppress
from datetime import datetime
from typing import Any

from nx_linkcomm.runtime.cautions import caution

#: Integers with more distinct values than this are amounts, and not codes.
MOST_CODES = 20

_BLANKS = {"", "-", "?", "na", "n/a", "<na>", "nan", "nat", "none", "null", "unknown"}
_NUMERAL = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_DECIMAL = re.compile(r"\d*\.\d")
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")


def as_stated(value: Any, kind: str) -> Any:
    """Read text as a stated kind. What cannot be read is left, for the error that names it."""
    for read in _READERS[kind] if isinstance(value, str) else ():
        with suppress(ValueError):
            return None if _is_blank(value) and kind != "tags" else read(value)
    return value


def as_guessed(name: Hashable, column: list[Any]) -> list[Any]:
    """Return a column of text as what all of it spells, with a warning; or else as it is."""
    texts = [value for value in column if isinstance(value, str) and not _is_blank(value)]

    def read_all(read: Callable[[str], Any]) -> dict[str, Any]:
        try:
            return {text: read(text) for text in texts}
        except ValueError:
            return {}

    has_fraction, is_varied = any(map(_DECIMAL.search, texts)), len(set(texts)) > MOST_CODES
    if (found := read_all(_number)) and not has_fraction:
        if is_varied:
            _warn(name, "whole numbers", "a category", "number")
        return column
    if found:
        _warn(name, "numbers", "numbers", "category")
    elif is_varied and (found := read_all(_date)):
        _warn(name, "dates", "dates", "category")
    elif has_fraction and (found := read_all(_vector)):
        _warn(name, "vectors", "vectors", "category")
    elif found := read_all(_list):
        _warn(name, "lists", "lists", "category")
    else:
        return column
    return [found.get(value) if isinstance(value, str) else value for value in column]


def _warn(name: Hashable, spelt: str, taken: str, other: str) -> None:
    caution(
        f"attribute {name!r} holds {spelt} as text, and is taken as {taken}. Convert it, or state "
        f"its kind, as in nx_linkcomm.attribute(..., kind={other!r})"
    )


def _is_blank(text: str) -> bool:
    return text.strip().lower() in _BLANKS


def _number(text: str) -> float:
    if not _NUMERAL.fullmatch(text.strip()):
        raise ValueError(text)
    return float(text)


def _date(text: str) -> datetime:
    if not _ISO_DATE.match(text):
        raise ValueError(text)
    return datetime.fromisoformat(text)


def _vector(text: str) -> list[float]:
    """Read a list as Python, NumPy or a CSV file writes it."""
    return list(map(_number, re.split(r"[\s,;|]+", text.strip("[]() \n"))))


def _list(text: str) -> Any:
    if text.lstrip()[:1] in ("[", "{"):
        with suppress(SyntaxError, TypeError, MemoryError, RecursionError):
            return ast.literal_eval(text.strip())
    raise ValueError(text)


_READERS: dict[str, list[Callable[[str], Any]]] = {
    "category": [],
    "tags": [_list],
    "number": [_number, _date],
    "vector": [_vector],
}

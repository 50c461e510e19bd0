"""Text in the cells of a spreadsheet: keeping it from running as a formula, and lists in one cell.

Quotes do not stop a formula; an apostrophe does. Text may start with one itself, so apostrophes
are taken off again only where a file or a table shows that they were added.
"""

import ast
import csv
import re
from collections.abc import Iterable
from typing import Any

_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_SIGNS = "=+@\N{FULLWIDTH EQUALS SIGN}\N{FULLWIDTH PLUS SIGN}\N{FULLWIDTH COMMERCIAL AT}-"
_FORMULA = re.compile(rf"\s*[{_SIGNS}]")
_NEEDS_QUOTES = re.compile(r'[;"\r\n]|^[\s[]|\s$|^$')
#: How NumPy 2 shows a scalar in a list, unless it stands inside quotes.
_NUMPY_SCALAR = re.compile(r"""('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")|np\.\w+(?=\()""")


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text))


def is_formula(text: str) -> bool:
    return bool(_FORMULA.match(text)) and not is_number(text)


def guarded(text: str) -> str:
    return "'" + text if is_formula(text.lstrip("'")) else text


def unguarded(cell: Any) -> Any:
    is_guarded = isinstance(cell, str) and is_formula(cell.lstrip("'"))
    return cell.removeprefix("'") if is_guarded else cell


def distinct_texts(things: Iterable[Any], what: str) -> dict[Any, str]:
    """Return the text of each, and refuse two that would look alike, as 1 and "1" do."""
    named: dict[str, Any] = {}
    for thing in dict.fromkeys(things):
        if (other := named.setdefault(str(thing), thing)) is not thing:
            raise ValueError(f"the {what} {other!r} and {thing!r} would both be written as {thing}")
    return {thing: name for name, thing in named.items()}


def joined(items: Iterable[str]) -> str:
    """Put semicolons between items, and quote as a CSV file does."""
    return "; ".join(
        '"' + item.replace('"', '""') + '"' if _NEEDS_QUOTES.search(item) else item
        for item in items
    )


def is_plain(others: Any) -> bool:
    """Tell by its "others" whether a row of `node_table` is plain. If not, that is a list."""
    return not (others.startswith("[") if isinstance(others, str) else isinstance(others, Iterable))


def other_communities(cell: str) -> list[Any]:
    """Read the "others" of `node_table`: a list as Python shows it, or else as `joined` does."""
    if not is_plain(cell):
        try:
            return list(ast.literal_eval(_NUMPY_SCALAR.sub(r"\1", cell)))
        except (ValueError, SyntaxError):
            raise ValueError(
                f"the communities {cell[:60]!r} cannot be read; node_table(plain=True) makes a "
                "table that can"
            ) from None
    return next(csv.reader([unguarded(cell)], delimiter=";", skipinitialspace=True), [])

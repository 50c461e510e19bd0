"""Keeping a spreadsheet from running a name as a formula.

Quotes do not stop it; an apostrophe does. A name may start with one itself, so apostrophes are
taken off again only in a file whose first line says that they were added.
"""

import re
from typing import Any

from nx_linkcomm.export.formats.source import Entry, is_number

NOTICE = "# An apostrophe was put before each name that looks like a formula."

_SIGNS = "=+@\N{FULLWIDTH EQUALS SIGN}\N{FULLWIDTH PLUS SIGN}\N{FULLWIDTH COMMERCIAL AT}-"
_FORMULA = re.compile(rf"\s*[{_SIGNS}]")
_SAVED_NOTICE = re.compile(rf'\s*"?{re.escape(NOTICE)}"?[\t,;]*')


def is_formula(name: str) -> bool:
    return bool(_FORMULA.match(name)) and not is_number(name)


def guarded(name: str) -> str:
    return "'" + name if is_formula(name.lstrip("'")) else name


def without_notice(text: str) -> tuple[bool, str]:
    """Tell whether the names are guarded, and return the text with the notice's line emptied."""
    notice = _SAVED_NOTICE.match(text)
    return (True, text[notice.end() :]) if notice else (False, text)


def unguarded_entry(entry: Entry) -> Entry:
    return Entry(entry.line, _unguarded(entry.community), list(map(_unguarded, entry.members)))


def _unguarded(name: Any) -> Any:
    is_guarded = isinstance(name, str) and is_formula(name.lstrip("'"))
    return name.removeprefix("'") if is_guarded else name

"""The first line of a file whose names got apostrophes, which keep them from being formulas."""

import re

from nx_linkcomm.core.cells import unguarded
from nx_linkcomm.export.formats.text.source import Entry

NOTICE = "# An apostrophe was put before each name that looks like a formula."

_SAVED_NOTICE = re.compile(rf'\s*"?{re.escape(NOTICE)}"?[\t,;]*')


def without_notice(text: str) -> tuple[bool, str]:
    """Tell whether the names are guarded, and return the text with the notice's line emptied."""
    notice = _SAVED_NOTICE.match(text)
    return (True, text[notice.end() :]) if notice else (False, text)


def unguarded_entry(entry: Entry) -> Entry:
    return entry._replace(
        community=unguarded(entry.community), members=list(map(unguarded, entry.members))
    )

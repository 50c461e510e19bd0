"""HiDeF's table of communities: a name, a size, the members, and perhaps a persistence."""

import re
from itertools import dropwhile, islice

from nx_linkcomm.export.formats.skipped import TITLE_LINES, check_title
from nx_linkcomm.export.formats.tables.member_lists import Listed, listed_entries
from nx_linkcomm.export.formats.text.source import Entry, Source
from nx_linkcomm.export.formats.text.syntax import BadLine, Cells

_NAME = re.compile(r"cluster\d+-\d+", re.I)


def has_hidef_rows(source: Source) -> bool:
    """Tell whether rows are named as HiDeF names them, or else have the size that they state."""
    separator = _separator(source)
    rows = [_listed(row, separator) for row in islice(source.cells(separator), 30)]
    found = [row for row in rows if row]
    if not found or len(rows) - len(found) > min(TITLE_LINES, 2 * len(found)):
        return False
    counts = [(len(re.split(r"[\s,;]+", row.members)), row.size) for row in found]
    fitting = [count for count, size in counts if str(count) == size]
    has_sizes = separator != " " and max(fitting, default=0) > 1 and 2 * len(fitting) > len(found)
    is_named_so = all(_NAME.fullmatch(row.community) for row in found)
    return has_sizes or (is_named_so and (bool(fitting) or source.name.endswith(".nodes")))


def read_hidef(source: Source) -> list[Entry]:
    separator, rows = _separator(source), []
    for row in dropwhile(lambda row: not _listed(row, separator), source.cells(separator)):
        if not (listed := _listed(row, separator)):
            shown = source.line(row[0])[:60]
            raise BadLine(row[0], f"expected a name, a size and the members; got {shown!r}")
        rows.append(listed)
    if not rows:
        raise BadLine(1, "no line has a name, a size and the members, as in HiDeF's tables")
    check_title(source, rows[0].line, separator)
    return listed_entries(source, rows)


def _separator(source: Source) -> str:
    return source.separator_of(line for line, _ in source.uncommented_head)


def _listed(row: Cells, separator: str) -> Listed | None:
    line, cells = row
    if separator != " " and cells[2:] and cells[2] and _NAME.fullmatch(cells[0] or ""):
        return None if any(cells[4:]) else Listed(line, cells[0] or "", cells[2], cells[1])
    name, size, *rest = [cell for cell in cells if cell] + [""] * 2
    if not size.isdecimal() or len(size) > 9:
        return None
    # Between spaces, only the size tells the members from the persistence.
    width = int(size) if separator == " " and " " not in rest[0] else 1
    members = " ".join(rest[:width]).strip()
    return Listed(line, name, members, size) if members and not any(rest[width + 1 :]) else None

"""The tables of `node_table` and `to_pandas`, as pandas writes them. Ids are read to the letter."""

import csv
import io
import re
from collections.abc import Iterator

from nx_linkcomm.core.cells import is_plain, other_communities, unguarded
from nx_linkcomm.export.formats.labels import by_number, check_for_total, check_spellings
from nx_linkcomm.export.formats.text.source import Entry, Source
from nx_linkcomm.export.formats.text.syntax import LINE_END, BadLine

#: Columns may have been added, removed or moved since.
_OF_NODE_TABLE = {"node", "community", "others"}
_OF_COMMUNITY_TABLE = {"community", "size", "conductance", "overlap"}
_OF_TO_PANDAS = re.compile(r"([\t,;])?node[\t,;]community[\t,;]strength")


def read_our_table(source: Source) -> list[Entry] | None:
    """Return None for any other file."""
    for number, line in source.head:
        delimiter = source.delimiter or max("\t,;", key=line.count)
        names = [name.strip('" ').lower() for name in line.rstrip(delimiter).split(delimiter)]
        if _OF_NODE_TABLE.issubset(names):
            return _checked(source, _entries(source, number, delimiter, names))
        if _OF_COMMUNITY_TABLE.issubset(names) and "members" not in names:
            raise BadLine(number, "a community_table does not list all members; save node_table")
        if number == 1 and _OF_TO_PANDAS.fullmatch(line):
            try:
                return _checked(source, _entries(source, number, delimiter, names))
            except BadLine:  # Such a header is no proof, so a person may have typed the rest.
                return None
    return None


def _entries(source: Source, header: int, delimiter: str, names: list[str]) -> Iterator[Entry]:
    body = "".join(LINE_END.split(source.text, header)[header:])
    is_padded = f"{delimiter} " in source.line(header)
    rows = csv.reader(
        io.StringIO(body, newline=""), delimiter=delimiter, skipinitialspace=is_padded
    )
    try:
        for cells in rows:
            if not "".join(cells).strip() or cells == names or _is_comment(source, cells):
                continue
            row = dict(zip(names, cells))
            if len(cells) < len(names) or any(cells[len(names) :]) or not row["node"]:
                raise ValueError(f"expected a node, and a cell for each of {len(names)} headings")
            as_meant = unguarded if is_plain(row.get("others", [])) else str
            labels = [as_meant(row["community"]), *other_communities(row.get("others", ""))]
            for label in filter(None, map(str, labels)):
                yield Entry(header + rows.line_num, label, [as_meant(row["node"])])
    except (ValueError, csv.Error) as error:
        raise BadLine(header + rows.line_num, str(error)) from None


def _is_comment(source: Source, cells: list[str]) -> bool:
    return source.comments and cells[0].startswith(("#", "%")) and not any(cells[1:])


def _checked(source: Source, read: Iterator[Entry]) -> list[Entry]:
    entries = list(read)
    check_spellings(source, entries)
    if entries:
        check_for_total(source, entries[-1].line, entries[-1].members[0])
    return by_number(entries)

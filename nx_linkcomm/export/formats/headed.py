"""Tables with a header, and a row for each node or for each membership."""

import re
from itertools import islice
from typing import Any, NamedTuple

from nx_linkcomm.export.formats.source import TITLE_LINES, Entry, Source, by_number, is_number
from nx_linkcomm.export.formats.syntax import BadLine, Cells, cells_by_line
from nx_linkcomm.runtime.cautions import caution

#: Names of columns, in lower case without spaces or underscores, and in order of preference.
NODE_COLUMNS = (
    "node", "nodeid", "id", "vertex", "nodename", "name", "member", "gene", "protein", "user",
)  # fmt: skip
COMMUNITY_COLUMNS = (
    "communitylist", "community", "communityid", "communities", "modularityclass", "cluster",
    "clusterid", "module", "moduleid", "membership", "partition", "group", "groupid", "class",
)  # fmt: skip
_DELIMITERS = "\t;,| "
_MISSING = {"na", "n/a", "nan", "<na>", "none", "null", "#n/a"}
_SEVERAL_NUMBERS = re.compile(r"[\[{][-\d\s,]*[\]}]|-?\d+(?:[\s,;|]+-?\d+)+")


class Header(NamedTuple):
    line: int
    delimiter: str
    names: list[str]
    #: The column of the node, or those of a link's ends.
    member_at: list[int]
    community_at: int


def column_name(cell: str | None) -> str:
    return re.sub(r"[\W_]", "", cell or "").lower()


def known_header(source: Source) -> Header | None:
    """Find a line near the top that names the columns, above rows that fit it."""
    for line, delimiter, names in _candidates(source):
        if columns := _columns(names):
            rows = cells_by_line(source.after_line(line), delimiter, source.comments)
            if _fit(_without_row_numbers(list(islice(rows, 30)), len(names)), len(names)):
                return Header(line, delimiter, names, *columns)
    return None


def read_table(source: Source) -> list[Entry]:
    header = known_header(source) or _first_two_columns(source)
    width, body = len(header.names), source.after_line(header.line)
    rows = _without_row_numbers(list(cells_by_line(body, header.delimiter, source.comments)), width)
    entries, nameless = [], []
    for line, cells in rows:
        if any(cells[width:]):
            raise BadLine(
                line,
                f"there are more cells than the header's {width}; put names in double quotes, or "
                'for a node with its communities, remove the header and pass format="nodes"',
            )
        cells += [None] * (width - len(cells))
        member: list[Any] = [cells[at] for at in header.member_at]
        if (cell := cells[header.community_at]) is None or _repeats(header, cells):
            continue
        if None in member:
            nameless.append(line)
        else:
            members = member if len(member) == 1 else [tuple(member)]
            entries += [Entry(line, label, members) for label in _labels(header, cell)]
    if nameless:
        caution(
            f"{source.path}, line {nameless[0]}: rows with an empty cell for the node are left out"
        )
    return by_number(_without_missing(source, entries))


def _without_missing(source: Source, entries: list[Entry]) -> list[Entry]:
    """Among numbered communities, "NA" is none, and other text is likely a slip or a total."""
    names = {entry.community for entry in entries}
    texts = {name for name in names if not is_number(name)}
    if all(name.lower() in _MISSING for name in texts):
        return [entry for entry in entries if entry.community not in texts]
    if 2 * len(texts) < len(names):
        line, name, _ = next(entry for entry in entries if entry.community in texts)
        caution(f"{source.path}, line {line}: {name!r} is read as a community, among numbered ones")
    return entries


def _fit(rows: list[Cells], width: int) -> bool:
    is_too_wide = any(any(cells[width:]) for _, cells in rows)
    return not is_too_wide and 2 * sum(len(cells) >= width for _, cells in rows) >= len(rows)


def _without_row_numbers(rows: list[Cells], width: int) -> list[Cells]:
    """R writes them with no header."""
    numbered = enumerate(rows, 1)
    if all(
        len(cells) == width + 1 and cells[0] == str(n) and cells[-1] for n, (_, cells) in numbered
    ):
        return [(line, cells[1:]) for line, cells in rows]
    return rows


def _candidates(source: Source) -> list[tuple[int, str, list[str]]]:
    """Return each way to split each line that a title or comments could stand above."""
    candidates, titles = [], 0
    for number, line in source.head:
        for delimiter in source.delimiter or _DELIMITERS:
            bare = line.lstrip("#% ")
            cells = bare.split() if delimiter == " " else bare.rstrip(delimiter).split(delimiter)
            if len(cells) > 1:
                candidates.append((number, delimiter, list(map(column_name, cells))))
        titles += not line.lstrip().startswith(("#", "%"))
        if titles > TITLE_LINES:
            break
    return candidates


def _columns(names: list[str]) -> tuple[list[int], int] | None:
    community = next((name for name in COMMUNITY_COLUMNS if name in names), None)
    if community is None and "label" in names and sum(map(bool, names)) <= 2:
        community = "label"  # Among more columns, Gephi's "Label" is the node's own.
    if community is None:
        return None
    if node := next((name for name in NODE_COLUMNS if name in names), None):
        member_at = [names.index(node)]
    elif {"source", "target"} <= set(names):
        member_at = [names.index("source"), names.index("target")]
    elif names == ["", community]:  # pandas gives an index no name.
        member_at = [0]
    else:
        return None
    return member_at, names.index(community)


def _first_two_columns(source: Source) -> Header:
    comments = {number for number, line in source.head if line.lstrip().startswith(("#", "%"))}
    candidates = [one for one in _candidates(source) if one[0] not in comments]
    if not candidates:
        raise BadLine(1, "a table needs a header with two columns, for nodes and communities")
    # A title has spaces, but not the separator of the lines below it.
    line, delimiter, names = min(candidates, key=lambda one: one[1] == " ")
    first = int(len(names) > 2 and not names[0])
    return Header(line, delimiter, names, [first], first + 1)


def _repeats(header: Header, cells: list[str | None]) -> bool:
    """Files that were joined have their header again."""
    at = header.community_at
    return (
        column_name(cells[at]) == header.names[at] and list(map(column_name, cells)) == header.names
    )


def _labels(header: Header, cell: str) -> list[str]:
    if header.names[header.community_at] == "communitylist":  # From `set_community_attributes`.
        return list(filter(None, cell.split(";")))
    return re.findall(r"-?\d+", cell) if _SEVERAL_NUMBERS.fullmatch(cell) else [cell]

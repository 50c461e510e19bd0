"""Finding a table's header, and which of its columns hold members and communities."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from nx_linkcomm.core.cells import is_number
from nx_linkcomm.export.formats.skipped import TITLE_LINES
from nx_linkcomm.export.formats.tables import headings
from nx_linkcomm.export.formats.tables.headings import first_of
from nx_linkcomm.export.formats.tables.member_lists import is_list
from nx_linkcomm.export.formats.text.source import Source
from nx_linkcomm.export.formats.text.syntax import BadLine, Cells

_DELIMITERS = "\t;,| "
#: What people, pandas and R put above the second and later members of a row.
_FURTHER_MEMBER = re.compile(r"(?:unnamed|x|member|gene|node|protein)?\d+|")


class Header(NamedTuple):
    line: int
    delimiter: str
    #: As `headings.heading` gives them.
    names: list[str]

    def rows(self, source: Source, limit: int | None = None) -> list[Cells]:
        """Return the rows below, without the row numbers that R writes under no heading."""
        rows = list(islice(source.cells(self.delimiter, after=self.line), limit))
        has_row_numbers = self.names[-1] not in headings.MEMBERS or all(
            is_list(cells[-1]) for _, cells in rows
        )
        if has_row_numbers and all(
            len(cells) == len(self.names) + 1 and cells[0] == str(n) and cells[-1]
            for n, (_, cells) in enumerate(rows, 1)
        ):
            return [(line, cells[1:]) for line, cells in rows]
        return rows

    def ends_at(self, at: int) -> bool:
        """Tell whether members can run on from a column, as no other heading follows."""
        return all(map(_FURTHER_MEMBER.fullmatch, self.names[at + 1 :]))


class Layout(NamedTuple):
    header: Header
    #: The column of the node, those of a link's ends, or that of all the members.
    member_at: list[int]
    community_at: int
    #: Whether a row is a whole community, and not one membership.
    has_lists: bool = False

    @property
    def runs_on(self) -> bool:
        return self.has_lists and self.header.ends_at(self.member_at[0])


def evident_layout(source: Source) -> Layout | None:
    """Find a line near the top that names the columns, above rows that fit it."""
    for header in _candidates(source):
        if headings.count_known(header.names) or "label" in header.names:
            rows = header.rows(source, 30)
            layout = _of_lists(header, rows) or _of_memberships(header)
            if layout and _fits(layout, rows):
                return layout
    return _of_pairs(source)


def guessed_layout(source: Source) -> Layout:
    """Take the first header, and fill in by position what its headings leave open."""
    if not (header := first_header(source)):
        raise BadLine(1, "a table needs a header with two columns, for nodes and communities")
    named = _of_lists(header, header.rows(source, 30)) or _of_memberships(header)
    layout = named or _by_position(header)
    if not named and (doubt := _doubt_of_position(source, layout)):
        source.caution(header.line, doubt)
    return layout


def first_header(source: Source) -> Header | None:
    lines = {number for number, _ in source.uncommented_head}
    candidates = [header for header in _candidates(source) if header.line in lines]
    # A title has spaces, but not the separator of the lines below it.
    return min(candidates, key=lambda header: header.delimiter == " ", default=None)


def column(rows: list[Cells], at: int) -> list[str]:
    """Return the cells that are not empty."""
    return [cell for _, cells in rows for cell in cells[at : at + 1] if cell]


def _candidates(source: Source) -> Iterator[Header]:
    """Yield each way to split each line that a title or comments could stand above."""
    last = source.uncommented_head[TITLE_LINES:][:1]
    for number, line in source.head:
        bare = re.sub(r'"[^"]*"', lambda cell: headings.heading(cell[0]) or "_", line.lstrip("#% "))
        for delimiter in source.delimiter or _DELIMITERS:
            cells = bare.split() if delimiter == " " else bare.rstrip(delimiter).split(delimiter)
            if len(cells) > 1:
                yield Header(number, delimiter, list(map(headings.heading, cells)))
        if (number, line) in last:
            return


def _of_memberships(header: Header) -> Layout | None:
    names = header.names
    community_at = first_of(headings.COMMUNITY, names)
    if community_at is None and "label" in names and sum(map(bool, names)) <= 2:
        community_at = names.index("label")  # Among more columns, Gephi's is the node's own.
    if community_at is None:
        return None
    node_at = first_of(headings.NODE, names)
    ends = next((pair for pair in headings.ENDS if set(pair) <= set(names)), None)
    if ends and (node_at is None or names[node_at] in headings.SUBJECT):
        return Layout(header, list(map(names.index, ends)), community_at)
    if names == ["", names[community_at]]:  # pandas gives an index no name.
        node_at = 0
    return None if node_at is None else Layout(header, [node_at], community_at)


def _of_lists(header: Header, rows: list[Cells]) -> Layout | None:
    names = header.names
    if set(names) & set(headings.NODE) - set(headings.SUBJECT) and _of_memberships(header):
        return None
    columns = [names.index(name) for name in headings.MEMBERS if name in names] + [
        at
        for at, name in enumerate(names[:-1])
        if re.fullmatch("(member|gene|node|protein)1", name) and header.ends_at(at)
    ]
    title_at = first_of(headings.TITLE, names)
    for at in columns:  # "Nodes" may as well head their number.
        runs_on = header.ends_at(at) and column(rows, at + 1)
        are_counts = bool(rows) and all(map(is_number, column(rows, at)))
        is_only_choice = not are_counts and not _of_memberships(header)
        if runs_on or is_only_choice or any(map(is_list, column(rows, at))):
            return Layout(header, [at], int(at == 0) if title_at is None else title_at, True)
    return None


def _fits(layout: Layout, rows: list[Cells]) -> bool:
    if layout.has_lists and not _heads_lists(layout, rows):
        return False
    width = len(layout.header.names)
    is_too_wide = any(any(cells[width:]) for _, cells in rows)
    is_full = 2 * sum(len(cells) >= width for _, cells in rows) >= len(rows)
    # Between spaces, the heading that members run on from may be the last word of a title.
    return (layout.runs_on and layout.header.delimiter != " ") or (is_full and not is_too_wide)


def _heads_lists(layout: Layout, rows: list[Cells]) -> bool:
    """A word such as "genes" may be a member's name, so it needs a second sign."""
    header, (at,), title_at, _ = layout
    lists = list(map(is_list, column(rows, at)))
    if header.delimiter == " " and not any(lists):
        return False
    figures = (column(rows, other) for other in range(at))
    return (
        header.names[title_at] in headings.TITLE
        or any(cells and all(map(is_number, cells)) for cells in figures)
        or (bool(lists) and all(lists))
    )


def _of_pairs(source: Source) -> Layout | None:
    """Two columns need no known headings, if words stand above nodes that share their labels."""
    header = first_header(source)
    if not header or header.names[:-2] not in ([], [""]) or tuple(header.names) in headings.ENDS:
        return None
    layout = _by_position(header)
    if not _fits(layout, header.rows(source, 30)) or _is_data(source, layout):
        return None
    rows = header.rows(source)
    nodes, labels = column(rows, layout.member_at[0]), column(rows, layout.community_at)
    node_count, label_count = len(set(nodes)), len(set(labels))
    are_numbered = all(map(str.isdecimal, labels))
    if headings.count_known(header.names):
        is_evident = label_count < node_count * (2 if are_numbered else 1)
    else:
        has_numbers = all(map(is_number, nodes)) or all(map(is_number, labels))
        has_few_labels = label_count < node_count >= min(len(nodes), 2 * label_count)
        is_evident = has_numbers and has_few_labels and header.delimiter != " "
    return layout if is_evident else None


def _by_position(header: Header) -> Layout:
    names = header.names
    first = int(len(names) > 2 and not names[0])  # The index of pandas.
    known = [name for name in headings.NODE if name not in headings.SUBJECT]
    node_at = first if names[first] in headings.NODE else first_of(known, names)
    community_at = first_of(headings.COMMUNITY, names)
    others = (at for at in range(first, len(names)) if at not in (node_at, community_at))
    node_at = next(others) if node_at is None else node_at
    return Layout(header, [node_at], next(others) if community_at is None else community_at)


def _is_data(source: Source, layout: Layout) -> bool:
    """A heading is no number, and does not come again below; but pandas calls a Series 0."""
    header = layout.header
    rows = [row for row in header.rows(source, 1000) if not repeats(header, row[1])]
    return header.names != ["", "0"] and any(
        header.names[at].isdecimal() or header.names[at] in map(headings.heading, column(rows, at))
        for at in (*layout.member_at, layout.community_at)
    )


def repeats(header: Header, cells: list[str | None]) -> bool:
    """Files that were joined have their header again."""
    pairs = zip(cells, header.names)
    return len(cells) >= len(header.names) and all(headings.heading(a) == b for a, b in pairs)


def _doubt_of_position(source: Source, layout: Layout) -> str | None:
    header, (node_at,), community_at, _ = layout
    if _is_data(source, layout):
        return 'this line is skipped as the header; if it is data, put "node" and "community" above'
    rows = header.rows(source, 1000)
    is_reversed = 2 * len(set(column(rows, node_at))) <= len(set(column(rows, community_at)))
    if is_reversed or header.names[:-2] not in ([], [""]):
        return (
            f"by position, nodes are taken from column {node_at + 1} and communities from column "
            f"{community_at + 1}; to be sure of the table, {headings.RENAME}"
        )
    return None

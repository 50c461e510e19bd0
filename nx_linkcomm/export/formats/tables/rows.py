"""Tables with a header, and a row for each node, membership or community."""

import re
from itertools import islice
from typing import Any

from nx_linkcomm.export.formats.labels import (
    by_number,
    check_for_total,
    check_labels,
    kept_apart,
    without_missing,
)
from nx_linkcomm.export.formats.skipped import caution_of_title
from nx_linkcomm.export.formats.tables import headings
from nx_linkcomm.export.formats.tables.header import (
    Header,
    Layout,
    column,
    evident_layout,
    guessed_layout,
    repeats,
)
from nx_linkcomm.export.formats.tables.member_lists import (
    Listed,
    check_sizes,
    is_list,
    listed_entries,
)
from nx_linkcomm.export.formats.text.source import Entry, Source
from nx_linkcomm.export.formats.text.syntax import BadLine, Cells, cells_in, is_sorted, quoted

_SHORT_NAME = re.compile(r"[^\s\d,;|][^\s,;|]*(?: [^\s,;|]+){0,2}")
_SEVERAL_NUMBERS = re.compile(r"[\[{][-\d\s,]*[\]}]|-?\d+(?:[\s,;|]+-?\d+)+")


def read_table(source: Source) -> list[Entry]:
    layout = evident_layout(source) or guessed_layout(source)
    _check_header(source, layout)
    rows = _whole_rows(source, layout)
    if layout.has_lists and (entries := _communities(source, layout, rows)) is not None:
        return entries
    entries = without_missing(_memberships(source, layout, rows))
    check_labels(source, entries)
    _check_for_lists(source, entries)
    return by_number(entries)


def read_written_table(source: Source, separator: str, is_guarded: bool) -> list[Entry] | None:
    """Read ids to the letter, if `write_cover` could have written just this table."""
    members: dict[str, list[str]] = {}
    entries: list[Entry] = []
    written = [f"node{separator}community\n"]
    for line, cells in islice(source.cells(separator), 1, None):
        node, label = cells[0], cells[-1]
        if node is None or label is None or (label in members and label != entries[-1].community):
            return None
        members.setdefault(label, []).append(node)
        entries.append(Entry(line, label, [node]))
        written.append(f"{quoted(node)}{separator}{quoted(label)}\n")
    is_in_order = is_guarded or all(map(is_sorted, members.values()))
    if not is_in_order or source.text.lstrip("\n") != "".join(written):
        return None
    check_labels(source, entries)
    if lists := set(filter(_SEVERAL_NUMBERS.fullmatch, members)):
        line, label, _ = next(entry for entry in entries if entry.community in lists)
        source.caution(line, f'{label!r} is read as one id; if it is a list, pass format="table"')
    numbered = by_number(entries)
    return numbered if len({entry.community for entry in numbered}) == len(members) else entries


def _check_header(source: Source, layout: Layout) -> None:
    header, names = layout.header, layout.header.names
    for line, text in source.uncommented_head:
        count = len(cells_in(text, header.delimiter))
        is_as_wide = count == len(names) if header.delimiter == " " else count > 1
        if line < header.line and is_as_wide:
            caution_of_title(source, line)
    for at in (*layout.member_at, layout.community_at):
        if names[at] and names.count(names[at]) > 1:
            source.caution(
                header.line, f"of the columns {names[at]!r}, the first is read; rename the others"
            )
    if len(layout.member_at) == 2 and not set(names).isdisjoint(headings.SUBJECT):
        source.caution(
            header.line,
            "this is a table of edges, so the members are pairs of ends, and not the ids; for "
            "communities of nodes, take the ends of each pair, or read the table of nodes",
        )


def _whole_rows(source: Source, layout: Layout) -> list[Cells]:
    """Return the rows of data, each with a cell for every heading."""
    header, width = layout.header, len(layout.header.names)
    # Between spaces, a missing cell shifts the later ones.
    is_spaced = header.delimiter == " " and not layout.runs_on
    needed = width if is_spaced else max(*layout.member_at, layout.community_at) + 1
    rows, short = [], []
    for line, cells in header.rows(source):
        if any(cells[width:]) and not layout.runs_on:
            raise BadLine(
                line,
                f"there are more cells than the header's {width}; put names in double quotes, or "
                'for a node with its communities, remove the header and pass format="nodes"',
            )
        if len(cells) < needed:
            short.append(line)
        if not repeats(header, cells):
            rows.append((line, cells + [None] * (width - len(cells))))
    if rows:
        check_for_total(source, rows[-1][0], rows[-1][1][0])
    if short:
        source.caution(
            short[0],
            f"rows with fewer cells than the header's {width} may be misread or left out; give "
            f"each its cells, with {header.delimiter!r} between them",
        )
    return rows


def _communities(source: Source, layout: Layout, rows: list[Cells]) -> list[Entry] | None:
    """Return None if no row has several members after all."""
    header, (at,), name_at, _ = layout
    named = [(line, cells[name_at] or f"line {line}", cells) for line, cells in rows]
    size_at = headings.first_of(headings.SIZE, header.names)
    if layout.runs_on and any(any(cells[at + 1 :]) for _, cells in rows):
        entries = [Entry(line, name, list(filter(None, cells[at:]))) for line, name, cells in named]
        sizes = [] if size_at is None else [cells[size_at] for _, cells in rows]
        check_sizes(source, entries, sizes, f"put a cell that holds {header.delimiter!r} in quotes")
        return kept_apart(source, entries)
    beside = [n for n in (at - 1, at + 1) if 0 < n < len(header.names) and not header.names[n]]
    if lost := [line for line, cells in rows if any(cells[n] for n in beside)]:
        source.caution(lost[0], "cells under no heading are skipped; put the members last")
    if not any(map(is_list, column(rows, at))) or (size_at is None and _has_names(layout, rows)):
        return None
    listed = [
        Listed(line, name, members, None if size_at is None else cells[size_at])
        for line, name, cells in named
        if (members := cells[at])
    ]
    return listed_entries(source, listed)


def _has_names(layout: Layout, rows: list[Cells]) -> bool:
    """Beside a label that repeats, a few words are one name, such as "Ann Lee"."""
    labels, (at,) = column(rows, layout.community_at), layout.member_at
    is_label = at == 0 or layout.header.names[layout.community_at] in headings.COMMUNITY
    are_short = all(map(_SHORT_NAME.fullmatch, column(rows, at)))
    return is_label and are_short and len(set(labels)) < len(labels)


def _memberships(source: Source, layout: Layout, rows: list[Cells]) -> list[Entry]:
    entries, nameless = [], []
    for line, cells in rows:
        member: list[Any] = [cells[at] for at in layout.member_at]
        if (cell := cells[layout.community_at]) is None:
            continue
        if None in member:
            nameless.append(line)
        else:
            members = member if len(member) == 1 else [tuple(member)]
            labels = _labels(layout.header, layout.community_at, cell)
            entries += [Entry(line, label, members) for label in labels]
    if nameless:
        source.caution(nameless[0], "rows with an empty cell for the node are left out")
    return entries


def _check_for_lists(source: Source, entries: list[Entry]) -> None:
    if len({entry.community for entry in entries}) < len(entries):
        return
    cells = [(line, cell) for line, _, (cell,) in entries if isinstance(cell, str)]
    lists = [(line, cell) for line, cell in cells if re.search(r"[;|]|,\S|\S \S+ \S", cell)]
    if lists and 2 * len(lists) >= len(entries):
        line, cell = lists[0]
        source.caution(
            line, f'{cell[:60]!r} is read as one node; if it is a list, name its column "members"'
        )


def _labels(header: Header, at: int, cell: str) -> list[str]:
    if header.names[at] == "communitylist":  # From `set_community_attributes`.
        return list(filter(None, cell.split(";")))
    return re.findall(r"-?\d+", cell) if _SEVERAL_NUMBERS.fullmatch(cell) else [cell]

"""Formats that list each community's members."""

import json
import re
from typing import Any

from nx_linkcomm.export.formats.source import Entry, Source, are_numbers, without_title
from nx_linkcomm.export.formats.syntax import BadLine, cells_by_line


def read_lines(source: Source) -> list[Entry]:
    return [Entry(line, str(place), names) for place, (line, names) in enumerate(source.rows)]


def read_named(source: Source) -> list[Entry]:
    try:
        rows = without_title(source.rows, 1)
    except BadLine:  # A title may have other separators than the numbers below it.
        rows = without_title(source.loose_rows(), 1)
        if not are_numbers(rows, 1):
            raise
    return [Entry(line, names[0], names[1:]) for line, names in rows]


def read_gmt(source: Source) -> list[Entry]:
    """The description may be empty, so columns count."""
    bare = re.sub(r'"[^"]*"', "", source.text)
    # A description may hold the other marks, but has fewer than there are members.
    marks = ("\t", max(";,", key=bare.count))
    delimiter = source.delimiter or next((mark for mark in marks if mark in bare), " ")
    rows = []
    for line, (name, *cells) in cells_by_line(source.text, delimiter, source.comments):
        members = [cell for cell in cells[1:] if cell]
        if members and not name:
            raise BadLine(line, "this gene set has no name")
        rows.append((line, [name or "", *members]))
    return [Entry(line, names[0], names[1:]) for line, names in without_title(rows, 1)]


def read_json(source: Source) -> list[Entry]:
    try:
        content = json.loads(source.text)
    except json.JSONDecodeError as error:
        raise BadLine(error.lineno, f"this is not JSON: {error.msg}") from None
    if isinstance(content, dict):
        content = {key.lower(): value for key, value in content.items()}.get("communities")
    groups = dict(enumerate(content)) if isinstance(content, list) else content
    if not isinstance(groups, dict) or not all(isinstance(one, list) for one in groups.values()):
        raise BadLine(
            1,
            'the JSON must be a list of lists of nodes, or have one under "communities"; for a '
            "label for each node, load it with json and call cover_from_labels",
        )
    return [Entry(1, str(name), list(map(_member, group))) for name, group in groups.items()]


def _member(value: Any) -> Any:
    if value is None or isinstance(value, dict):
        raise BadLine(1, f"a community holds {json.dumps(value)[:60]}, which cannot be a node")
    return tuple(map(_member, value)) if isinstance(value, list) else value

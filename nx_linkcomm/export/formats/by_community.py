"""Formats that list each community's members."""

import json
import re
from itertools import dropwhile
from typing import Any

from nx_linkcomm.export.formats.labels import check_labels, kept_apart
from nx_linkcomm.export.formats.skipped import TITLE_LINES, check_title, without_title
from nx_linkcomm.export.formats.tables import headings
from nx_linkcomm.export.formats.text.source import Entry, Source, are_numbers
from nx_linkcomm.export.formats.text.syntax import BadLine, names_by_line, separator_in

#: A name and a colon, as in CFinder's "0: 11 5 8".
_ID = re.compile(r'\s*(")?([^\t,;:"#%][^\t,;:"]*):(?(1)")(?![^\s,;])')
#: Where tabs divide the members, "1,200" may be one.
_THOUSANDS = re.compile(r"\t\d+{0}\b|{0}\t\d".format(r"\t\d{1,3}[, \xa0\u202f]\d{3}"))
#: SNAP's circles, and ClusterONE's pairs for GenePro.
_NAMED_ROW = re.compile(r'\W*(?:circle\d+\b.*|cluster\s\d+[" ]*[\t,;][^\t,;]+[\s,;]*)', re.I)


def read_lines(source: Source) -> list[Entry]:
    return [Entry(line, str(place), names) for place, (line, names) in enumerate(source.rows)]


def has_named_rows(source: Source) -> bool:
    head = source.uncommented_head
    body = list(dropwhile(lambda line: separator_in(line) == " ", (line for _, line in head)))
    if head and all(map(_NAMED_ROW.fullmatch, body or (line for _, line in head))):
        return True
    ids = _ids(source) if any(_ID.match(line) for _, line in head) else {}
    return bool(ids) and all(re.fullmatch(r"\D*\d+", found[2]) for found in ids.values())


def read_named(source: Source) -> list[Entry]:
    if ids := _ids(source):
        return _after_ids(source, ids)
    try:
        rows = source.rows
    except BadLine:  # A title may have other separators than the numbers below it.
        rows = source.loose_rows(source.comments)
        if _THOUSANDS.search(source.text) or not are_numbers(rows[TITLE_LINES:], 1):
            raise
        if not are_numbers(rows := without_title(source, rows, 1), 1):
            raise
    if rows and len(rows[0][1]) == headings.count_known(rows[0][1]) == 2:
        rows = rows[1:]
    entries = [Entry(line, names[0], names[1:]) for line, names in without_title(source, rows, 1)]
    if entries and not any(entry.members for entry in entries):
        source.caution(rows[0][0], "no name has members after it; pass the delimiter between them")
    if all(len(entry.members) == 1 for entry in entries):
        check_labels(source, entries)
    return entries


def _ids(source: Source) -> dict[int, re.Match[str]]:
    """Return the id on each line, if all below a title have one."""
    lines = [
        (number, _ID.match(line))
        for number, line in enumerate(source.lines, 1)
        if line.strip('\t ,;"') and not (source.comments and line.lstrip(' \t"')[0] in "#%")
    ]
    numbered = (n for n, (_, found) in enumerate(lines) if found and found[2].isdecimal())
    start = next(numbered, 0)
    ids = {number: found for number, found in lines[start:] if found}
    return ids if start <= TITLE_LINES and len(ids) == len(lines) - start else {}


def _after_ids(source: Source, ids: dict[int, re.Match[str]]) -> list[Entry]:
    rests = {number: found.string[found.end() :] for number, found in ids.items()}
    # CFinder puts a space after every member, whatever marks its name holds.
    is_spaced = all(re.fullmatch(r"(?: \S*[^\s,;])* ", rest) for rest in rests.values())
    delimiter = source.delimiter or (" " if is_spaced else None)
    text = "\n".join(rests.get(number, "") for number in range(1, max(ids) + 1))
    # After an id, a first member such as "%a" starts no comment.
    comments = source.comments and not is_spaced and not re.search(r"(?m)^\W*[#%]", text)
    rows = names_by_line(text, delimiter, comments)
    check_title(source, min(ids), source.separator_of(ids))
    return kept_apart(source, [Entry(line, ids[line][2].strip(), names) for line, names in rows])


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

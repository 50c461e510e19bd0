"""Gene sets, as MSigDB and Enrichr write them: a name, a description, then the members."""

import re
from collections import Counter
from itertools import islice

from nx_linkcomm.core.cells import is_number
from nx_linkcomm.export.formats.labels import kept_apart
from nx_linkcomm.export.formats.skipped import without_title
from nx_linkcomm.export.formats.tables import headings
from nx_linkcomm.export.formats.text.source import Entry, Source
from nx_linkcomm.export.formats.text.syntax import LINE_END, BadLine, Cells, Row

_NO_MEMBER = re.compile(r"https?://|n/?a$|$", re.I)


def has_gene_sets(source: Source) -> bool:
    """Tell whether each second cell is empty, "na" or an address, as no member would be."""
    rows = _first_sets(source)
    return any(len(cells) > 3 and cells[3] for cells in rows) and all(map(_is_described, rows))


def may_have_gene_sets(source: Source) -> bool:
    return any(map(_is_described, _first_sets(source)))


def _is_described(cells: list[str | None]) -> bool:
    name, description, *members = cells
    has_gaps = not all(members[: sum(map(bool, members))])  # As when tabs align the names.
    are_all_numbers = all(is_number(cell) for cell in cells if cell)
    return bool(name and _NO_MEMBER.match(description or "")) and not (has_gaps or are_all_numbers)


def _first_sets(source: Source) -> list[list[str | None]]:
    rows = islice(source.cells(_delimiter(source)), 30)
    return [cells for _, cells in rows if any(cells[2:])]


def read_gmt(source: Source) -> list[Entry]:
    table = list(source.cells(_delimiter(source)))
    rows: list[Row] = []
    for line, (name, *cells) in table:
        members = [cell for cell in cells[1:] if cell]
        if any("\t" in cell and LINE_END.search(cell) for cell in filter(None, (name, *cells))):
            source.caution(line, "a quote joins this line to the next ones; take it out")
        if members and not name:
            raise BadLine(line, "this gene set has no name; give it one")
        if members and not _is_header(name, cells[0], members):
            rows.append((line, [name or "", *members]))
        elif not cells and _is_undivided(name or "", could_be_title=not rows):
            source.caution(line, "this set is read as empty; separate its cells as the others are")
    rows = without_title(source, _without_weights(rows), 1)
    entries = [Entry(line, names[0], names[1:]) for line, names in rows]
    _check_descriptions(source, table, entries)
    return kept_apart(source, entries)


def _delimiter(source: Source) -> str:
    """A description may hold the other marks, but has fewer than there are members."""
    bare = re.sub(r'"[^"]*"', "", "\n".join(source.lines[:100]))
    marks = ("\t", max(";,", key=bare.count))
    return source.delimiter or next((mark for mark in marks if mark in bare), " ")


def _is_undivided(cell: str, could_be_title: bool) -> bool:
    return len(re.split("\t" if could_be_title else r"[\s,;]+", cell)) > 2


def _is_header(name: str | None, description: str | None, members: list[str]) -> bool:
    is_described = _NO_MEMBER.match(description or "")
    return len(members) == 1 and not is_described and headings.count_known([name, *members]) == 2


def _without_weights(rows: list[Row]) -> list[Row]:
    """Enrichr writes "TP53,1.0", for all the members of a set or for none. "ARG5,6" is a gene."""
    return [
        (line, [name, *(member.rpartition(",")[0] for member in members)])
        if all(map(_has_weight, members))
        else (line, [name, *members])
        for line, (name, *members) in rows
    ]


def _has_weight(member: str) -> bool:
    name, _, weight = member.rpartition(",")
    return (
        bool(name)
        and "," not in name
        and is_number(weight.strip())
        and not re.fullmatch("[2-9]", weight)
    )


def _check_descriptions(source: Source, table: list[Cells], entries: list[Entry]) -> None:
    members = {member for entry in entries for member in entry.members}
    seconds = [(line, cells[1]) for line, cells in table if cells[1:] and cells[1] != cells[0]]
    alike = [(line, cell) for line, cell in seconds if cell and (cell in members or not members)]
    uses = Counter(cell for _, cell in seconds)
    if alike and 4 * len(alike) >= len(seconds):
        source.caution(
            alike[0][0],
            f"{alike[0][1]!r} is skipped as a description; if the sets have none, pass "
            'format="named"',
        )
    elif bare := [row for row in table if _may_be_one_member(row[1], uses)]:
        line, (name, second, *_) = bare[0]
        source.caution(
            line,
            f"the set {name!r} is left out as empty, with the description {second!r}; if the sets "
            'have no descriptions, pass format="named"',
        )


def _may_be_one_member(cells: list[str | None], uses: Counter[str | None]) -> bool:
    """A description shows by its spaces, or by serving several sets."""
    second = "".join(filter(None, cells[1:2]))
    return uses[second] == 1 and not (any(cells[2:]) or _NO_MEMBER.match(second) or " " in second)

"""Cells that hold all of a community's members, as in the tables of ClusterONE and HiDeF."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from nx_linkcomm.export.formats.labels import kept_apart
from nx_linkcomm.export.formats.text.source import Entry, Source

#: In order of precedence, among those that are in as many cells.
_SEPARATORS = ";,\n| /"
#: As pandas saves a list, a set or a tuple, and R a vector.
_BRACKETED = re.compile(r"\[(.*)\]|\{(.*)\}|c?\((.*)\)|frozenset\(\{(.*)\}\)|set\(()\)", re.S)
_ITEM = re.compile(r"""(?:np\.\w+\()?(?:'([^']*)'|"([^"]*)"|([^\s,()]+))""")


class Listed(NamedTuple):
    line: int
    community: str
    members: str
    #: How many members the row says that it has.
    size: str | None


def is_list(cell: str | None) -> bool:
    return bool(cell and (_BRACKETED.fullmatch(cell) or re.search(rf"\S[{_SEPARATORS}]+\S", cell)))


def listed_entries(source: Source, rows: Sequence[Listed]) -> list[Entry]:
    if all(_BRACKETED.fullmatch(row.members) for row in rows):
        lists = [_items(row.members) for row in rows]
    else:
        separator = max(_SEPARATORS, key=lambda separator: _evidence(rows, separator))
        lists = [_split(row.members, separator) for row in rows]
    entries = [Entry(row.line, row.community, members) for row, members in zip(rows, lists)]
    advice = 'if names hold spaces, put ";" between the members'
    check_sizes(source, entries, [row.size for row in rows], advice)
    return kept_apart(source, entries)


def check_sizes(source: Source, entries: list[Entry], sizes: list[str | None], advice: str) -> None:
    for (line, _, members), size in zip(entries, sizes):
        if size and size.isdecimal() and int(size) != len(members):
            source.caution(
                line, f"the size is {size}, but {len(members)} members are read; {advice}"
            )
            return


def _evidence(rows: Sequence[Listed], separator: str) -> tuple[int, int]:
    """Count the rows that get their stated size, and those that are divided at all."""
    counts = [(len(_split(row.members, separator)), row.size) for row in rows[:200]]
    return sum(str(n) == size for n, size in counts), sum(n > 1 for n, _ in counts)


def _split(cell: str, separator: str) -> list[str]:
    names = cell.split() if separator == " " else map(str.strip, cell.split(separator))
    return list(filter(None, names))


def _items(cell: str) -> list[str]:
    inside = "".join(_BRACKETED.findall(cell)[0])
    if "," in inside and not re.search("""['"(]""", inside):
        return _split(inside, ",")
    return ["".join(item) for item in _ITEM.findall(inside)]

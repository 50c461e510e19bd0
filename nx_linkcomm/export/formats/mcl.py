"""MCL's native matrices: a column is its number, the numbers of its members, and a "$"."""

import re
from collections.abc import Iterator

from nx_linkcomm.export.formats.text.source import Entry, Source
from nx_linkcomm.export.formats.text.syntax import BadLine

_OPENING = re.compile(r'(?:^|[\r\n])[ \t"]*\(mclheader\b', re.I)
_WORD = re.compile(r'[$)]|[^\s,;"$)]+')


def has_mcl_header(source: Source) -> bool:
    return bool(_OPENING.search(source.text, 0, 20_000))


def read_mcl(source: Source) -> list[Entry]:
    words = _words(source)
    # The blocks before the matrix only list the numbers that may occur in it.
    if not all(any(word == mark for _, word in words) for mark in ("(mclmatrix", "begin")):
        raise BadLine(1, 'there is no "(mclmatrix"; for the labels of MCL, pass format="lines"')
    entries = _columns(words, len(source.lines))
    if another := next((line for line, word in words if word == "(mclmatrix"), None):
        source.caution(another, "only the first matrix is read; give each a file of its own")
    if entries and _is_graph(source, entries):
        source.caution(
            entries[0].line,
            "this matrix has a column for each node, as a graph has; read what mcl makes of it",
        )
    return entries


def _words(source: Source) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(source.lines, 1):
        for word in _WORD.findall(line.partition("#")[0].lower()):
            yield number, word


def _columns(words: Iterator[tuple[int, str]], last_line: int) -> list[Entry]:
    entries: list[Entry] = []
    is_open = False
    for line, word in words:
        index = word.partition(":")[0]
        if word == ")" and not is_open:
            return entries
        if word == "$":
            is_open = False
        elif not index.isdecimal():
            raise BadLine(line, f'expected a number, or the "$" that ends a cluster; got {word!r}')
        elif is_open:
            entries[-1].members.append(index)
        else:
            entries.append(Entry(line, index, []))
            is_open = True
    raise BadLine(last_line, 'the matrix does not end with ")"; the file may be cut short')


def _is_graph(source: Source, entries: list[Entry]) -> bool:
    is_square = re.search(r"dimensions\W+(\d+)x\1\b", source.text, re.I)
    return bool(is_square) and any(len(entry.members) > 1 for entry in entries)

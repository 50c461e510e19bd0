"""What the reader of each format takes and gives."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from nx_linkcomm.core.cells import is_number
from nx_linkcomm.export.formats.text.syntax import (
    LINE_END,
    BadLine,
    Cells,
    Row,
    cells_by_line,
    is_as_written,
    names_by_line,
    separator_in,
)
from nx_linkcomm.runtime.cautions import caution

_COMMENT = re.compile(r'(?:^"(?=[#%]+\s[^"]*"[\s,;]*$)|(?<![^\s,;]))[#%].*')


class Entry(NamedTuple):
    """Some members of a community, and the line that lists them."""

    line: int
    community: str
    members: list[Any]


@dataclass
class Source:
    path: Path
    text: str
    delimiter: str | None
    comments: bool
    #: Whether the caller's nodes are integers.
    wants_integers: bool

    @property
    def name(self) -> str:
        return self.path.name.lower().removesuffix(".gz")

    @cached_property
    def rows(self) -> list[Row]:
        return names_by_line(self.text, self.delimiter, self.comments)

    @cached_property
    def could_be_ours(self) -> bool:
        """Whether `write_cover` could have written just this, a community on each line."""
        first, separator = self.line(1), separator_for(self.path)
        # The first line settles most files, without reading the rest.
        if '"' not in first and not is_as_written(
            first + "\n", [(1, first.split(separator))], separator
        ):
            return False
        try:
            rows = self.rows
        except BadLine:
            return False
        is_readable = not self.wants_integers or are_numbers(rows)
        return is_readable and is_as_written(self.text, rows, separator)

    @cached_property
    def head(self) -> list[tuple[int, str]]:
        """The first lines that are not empty, comments included, with their numbers."""
        lines = enumerate(LINE_END.split(self.text[:20_000]), 1)
        return [(number, line) for number, line in lines if line.strip('\t ,;"')][:30]

    @cached_property
    def uncommented_head(self) -> list[tuple[int, str]]:
        return [(n, line) for n, line in self.head if not line.lstrip().startswith(("#", "%"))]

    @cached_property
    def lines(self) -> list[str]:
        return LINE_END.split(self.text)

    def line(self, number: int) -> str:
        return "".join(self.lines[number - 1 : number])

    def separator_of(self, lines: Iterable[int]) -> str:
        return self.delimiter or separator_in("\n".join(map(self.line, islice(lines, 30))))

    def cells(self, delimiter: str, after: int = 0) -> Iterator[Cells]:
        """Yield the rows of a table that stand below a line."""
        rest = LINE_END.split(self.text, after)[after:] if after else [self.text]
        return cells_by_line("\n" * after + "".join(rest), delimiter, self.comments)

    def loose_rows(self, comments: bool = True) -> list[Row]:
        """Split at every separator, as suits numbers."""
        separators = re.compile(rf'[\s,;|"{re.escape(self.delimiter or "")}]+')
        lines = (_COMMENT.sub("", line) for line in self.lines) if comments else self.lines
        rows = enumerate((list(filter(None, separators.split(line))) for line in lines), 1)
        return [row for row in rows if row[1]]

    def caution(self, line: int, problem: str) -> None:
        caution(f"{self.path}, line {line}: {problem}")


def separator_for(path: Path) -> str:
    """Return what `write_cover` puts between names."""
    return "," if path.name.lower().endswith((".csv", ".csv.gz")) else "\t"


def are_numbers(rows: Iterable[Row], first_column: int = 0) -> bool:
    return all(is_number(name) for _, names in rows for name in names[first_column:])

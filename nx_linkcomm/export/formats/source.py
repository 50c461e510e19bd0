"""What the reader of each format takes and gives."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from nx_linkcomm.export.formats.syntax import LINE_END, Row, names_by_line

#: The most lines that a title may take.
TITLE_LINES = 5

_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)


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
    def head(self) -> list[tuple[int, str]]:
        """The first lines that are not empty, comments included, with their numbers."""
        lines = enumerate(LINE_END.split(self.text[:20_000]), 1)
        return [(number, line) for number, line in lines if line.strip('\t ,;"')][:30]

    def loose_rows(self) -> list[Row]:
        """Split at every separator, as suits numbers. Comments are left out."""
        separators = re.compile(rf'[\s,;|"{re.escape(self.delimiter or "")}]+')
        rows = (
            (number, list(filter(None, separators.split(re.split("[#%]", line)[0]))))
            for number, line in enumerate(LINE_END.split(self.text), 1)
        )
        return [row for row in rows if row[1]]

    def after_line(self, number: int) -> str:
        """Return the text with the lines up to `number` emptied, so that the rest keep theirs."""
        return "\n" * number + "".join(LINE_END.split(self.text, number)[number:])


def separator_for(path: Path) -> str:
    """Return what `write_cover` puts between names."""
    return "," if path.name.lower().endswith((".csv", ".csv.gz")) else "\t"


def is_number(name: str) -> bool:
    return bool(_NUMBER.fullmatch(name))


def are_numbers(rows: Iterable[Row], first_column: int = 0) -> bool:
    return all(is_number(name) for _, names in rows for name in names[first_column:])


def without_title(rows: list[Row], first_column: int = 0) -> list[Row]:
    """Drop a few lines of words that stand above nothing but numbers."""
    top = enumerate(rows[:TITLE_LINES], 1)
    start = max((place for place, row in top if not are_numbers([row], first_column)), default=0)
    is_title = not any(
        names[first_column:] and are_numbers([(n, names)], first_column)
        for n, names in rows[:start]
    )
    body = rows[start:]
    return body if is_title and body and are_numbers(body, first_column) else rows


def by_number(entries: Iterable[Entry]) -> list[Entry]:
    """Put numbered communities in order. pandas writes 7.0 for 7 in a column that has gaps."""
    entries = list(entries)
    if not all(re.fullmatch(r"-?\d+(\.0)?", name) for name in {e.community for e in entries}):
        return entries
    whole = (Entry(line, name.removesuffix(".0"), members) for line, name, members in entries)
    return sorted(whole, key=lambda entry: int(entry.community))

"""Titles and comments. One that could be data is never passed over without a warning."""

import re

from nx_linkcomm.core.cells import is_number
from nx_linkcomm.export.formats.tables import headings
from nx_linkcomm.export.formats.text.source import Entry, Source, are_numbers
from nx_linkcomm.export.formats.text.syntax import Row, cells_in, separator_in

#: The most lines that a title may take.
TITLE_LINES = 5


def title_length(rows: list[Row], first_column: int = 0) -> int:
    """Count the few rows of words that stand above nothing but numbers."""
    top = enumerate(rows[: TITLE_LINES + 1])
    length = next(
        (place for place, row in top if row[1][first_column:] and are_numbers([row], first_column)),
        0,
    )
    while length and are_numbers([rows[length - 1]], first_column):  # An empty community.
        length -= 1
    return length if length and are_numbers(rows[length:], first_column) else 0


def without_title(source: Source, rows: list[Row], first_column: int = 0) -> list[Row]:
    """Drop the words above a file of numbers, unless they are laid out as the numbers are."""
    if not (length := title_length(rows, first_column)):
        return rows
    separator = source.separator_of(line for line, _ in rows[length:])
    for line, names in rows[:length]:
        if _is_plain_title(source, line, separator) or headings.count_known(names) > 1:
            continue
        is_laid_out = separator != " " and (first_column > 0 or is_number(names[-1]))
        has_numbers = are_numbers([(line, names)], 1) and source.line(line + 1).strip()
        if not source.wants_integers and (is_laid_out or has_numbers):
            source.caution(
                line, 'these words are read as data; if they are a title, put "# " first'
            )
            return rows
        caution_of_title(source, line)
    return rows[length:]


def check_title(source: Source, first_line: int, separator: str) -> None:
    """Warn if what stands above the first line of a format could be data."""
    for line, _ in source.uncommented_head:
        if line < first_line and not _is_plain_title(source, line, separator):
            caution_of_title(source, line)


def caution_of_title(source: Source, line: int) -> None:
    source.caution(
        line,
        f'{source.line(line)[:60]!r} is skipped as a title; put "# " before it, or if it is data, '
        "move it to the end of the file",
    )


def _is_plain_title(source: Source, line: int, separator: str) -> bool:
    words = cells_in(source.line(line), separator)
    if len(words) < 2:
        return not any(map(is_number, words))
    # Spaces divide a title as they do data, so only an empty line sets it apart.
    is_set_apart = not source.line(line + 1).strip() and not are_numbers([(line, words)], 1)
    return separator == " " and is_set_apart and source.wants_integers


def check_comments(source: Source, entries: list[Entry]) -> None:
    """Warn of the first comment that is laid out as the lines that were read."""
    has_marks = "#" in source.text or "%" in source.text
    if not source.comments or not has_marks or source.could_be_ours:
        return
    read = {entry.line for entry in entries}
    separator = source.separator_of(sorted(read))
    has_numbers = all(is_number(str(one)) for entry in entries[:30] for one in entry.members)
    for line, text in enumerate(source.lines, 1):
        is_comment = line not in read and text.lstrip().startswith(("#", "%"))
        if is_comment and _could_be_data(text, separator, has_numbers):
            source.caution(
                line,
                f"{text[:60]!r} is skipped as a comment; if it is data, put its first name in "
                "double quotes, or pass comments=False if the file has no comments",
            )
            return


def _could_be_data(comment: str, separator: str, has_numbers: bool) -> bool:
    first, *others = cells_in(comment, separator)
    if not others or headings.count_known([first, *others]) > 1 or re.match("[#%]{2}", first):
        return False
    if separator == " ":
        is_name = len(first) > 1 and separator_in(comment) == " "
        return is_name and (not has_numbers or all(map(is_number, others)))
    return not has_numbers or is_number(others[-1])

"""The text of a file of communities: quotes, comments and separators.

The `csv` module cannot serve: its sniffer needs rows of equal length, it has no comments, and it
does not tell which fields were quoted, on which the checks for a second reading depend.
"""

import re
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple, TypeAlias

LINE_END = re.compile(r"\r*\n|\r")

#: In order of precedence: a name may hold, without quotes, those after the file's own.
_SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", " ": "spaces"}
_PADDING = "\t;, \N{NO-BREAK SPACE}"
#: Stands for a quoted name while a line is split.
_QUOTED = "\0"
_NUMBERS = re.compile(r"[-+]?\d[-+.\d\s,;]*")
_HASHTAGS = re.compile(r"#\w[^\s,;]*(?:[\s,;]+#\w[^\s,;]*)+[\s,;]*")
#: At the start of a row, "% change" and "# of cells" are names.
_COMMENT_MARK = re.compile(r"[#%]+$|#+\s(?!of\s)|%%+\s")
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|[A-Z/0]+[!?])(?:[\t,;]|$)")
_SPACED_THOUSANDS = re.compile(r"(?:^|\t)\d{1,3}(?:[^\S\t]\d{3})+(?:\t|$)")
_NEEDS_QUOTES = re.compile(r'[\s,;"#\0\x1a\ufeff\u200b()\[\]{}]|^(?:%|sep=|PK\x03|$|community$)')

#: A line's number, and the names on it.
Row: TypeAlias = tuple[int, list[str]]
#: The same with each cell in its column, and None for an empty one.
Cells: TypeAlias = tuple[int, list[str | None]]


class BadLine(ValueError):
    def __init__(self, number: int, problem: str) -> None:
        super().__init__(f"line {number}: {problem}")

    def adding(self, remark: str) -> "BadLine":
        self.args = (f"{self} ({remark})",)
        return self


class _Line(NamedTuple):
    number: int
    #: Without its comment, and with `_QUOTED` for each of `quotes`.
    text: str
    quotes: list[str]
    comment: str


def quoted(name: str) -> str:
    """Return a name as it must be written to be read back."""
    return '"' + name.replace('"', '""') + '"' if _NEEDS_QUOTES.search(name) else name


def stated_delimiter(text: str) -> tuple[str | None, str]:
    """Return the separator that Excel names on the first line, and the text with that emptied."""
    stated = re.match(r"sep=([^\r\n])(?=[\r\n])", text)
    return (stated[1], text[stated.end() :]) if stated else (None, text)


def is_as_written(text: str, rows: list[Row], separator: str) -> bool:
    """Tell whether `write_cover` could have written just this text, a community on each line."""
    if text != "".join(separator.join(map(quoted, names)) + "\n" for _, names in rows):
        return False
    return all(is_sorted(names) for _, names in rows)


def is_sorted(names: list[str]) -> bool:
    """Tell whether the names could be those of sorted nodes."""
    if all(a < b for a, b in pairwise(names)) or all(name.startswith("(") for name in names):
        return True  # The order of tuples does not show in their text.
    try:
        return len(set(names)) == len(names) and all(
            float(a) <= float(b) for a, b in pairwise(names)
        )
    except ValueError:
        return False


def separator_in(text: str) -> str:
    """Return the first of tab, semicolon and comma that stands between names, or else a space."""
    lines = re.sub(r'"[^"\n]*"', "_", text).split("\n")
    bare = "".join(line.strip(_PADDING) for line in lines)
    return next((separator for separator in _SEPARATORS if separator in bare), " ")


def cells_in(line: str, separator: str) -> list[str]:
    """Split a line that may be prose, in which a comma with a space after it divides nothing."""
    pattern = {" ": r"\s", ",": ",(?! )", ";": ";(?! )"}.get(separator, re.escape(separator))
    cells = re.split(
        pattern, re.sub(r'"[^"]*"', lambda cell: cell[0].replace(separator, "_"), line)
    )
    return [bare for cell in cells if (bare := cell.strip(_PADDING + '"'))]


def cells_by_line(text: str, delimiter: str, comments: bool) -> Iterator[Cells]:
    """Yield the rows of a table. Here "#" can start a name, so a comment needs more to show."""

    def is_comment(number: int, line: str) -> bool:
        first, *others = cells_in(line, delimiter)
        return comments and (not others or bool(_COMMENT_MARK.match(first)))

    for line in _lines(text, delimiter, is_comment, inline_comments=False):
        fields = line.text.split() if delimiter == " " else line.text.split(delimiter)
        quotes = iter(line.quotes)
        yield line.number, [_unquoted(f, quotes) if f else None for f in map(str.strip, fields)]


def names_by_line(text: str, delimiter: str | None, comments: bool) -> list[Row]:
    """Return the number and the names of each line that has any."""
    is_comment = _is_comment if comments else lambda number, line: False
    lines = list(_lines(text, delimiter or "", is_comment, inline_comments=comments))
    padding = "" if delimiter else _PADDING
    if delimiter is None:
        delimiter = _delimiter(lines)
        _check_one_reading(lines, delimiter)
    named = [(line.number, _names(line, delimiter, padding, comments)) for line in lines]
    return [(number, names) for number, names in named if names]


def _is_comment(number: int, line: str) -> bool:
    if _HASHTAGS.fullmatch(line):
        raise _name_or_comment(number, line)
    if _SPREADSHEET_ERROR.match(line):
        raise BadLine(number, f"{line[:60]!r} starts with a spreadsheet's error value")
    return True


def _lines(
    text: str, delimiter: str, is_comment: Callable[[int, str], bool], inline_comments: bool
) -> Iterator[_Line]:
    """Yield the lines that hold names. Inside quotes, a line end or a "#" is part of a name.

    `is_comment` is asked about each line that starts with "#" or "%".
    """
    other = rf"[^\s,;\ufeff{re.escape(delimiter)}]"
    special = re.compile(
        rf'(?P<end>{LINE_END.pattern}|\Z)|(?P<zero>\0)|(?P<quote>(?<!{other})"(?:[^"]|"")*+"(?!{other}))'
        + (r"|(?P<comment>(?<=\s)#(?!\S)[^\r\n]*)" if inline_comments else "")
    )
    marked = re.compile(r"[ \t\ufeff]*([#%][^\r\n]*)")
    number, at = 1, 0
    while at < len(text):
        if (found := marked.match(text, at)) and is_comment(number, found[1]):
            at = found.end()
        pieces, quotes, comment = [], [], ""
        for found in special.finditer(text, at):
            pieces.append(text[at : found.start()])
            at = found.end()
            if found["zero"]:
                raise BadLine(number, "there is a zero byte; is this text, and in what encoding?")
            if found["quote"]:
                pieces.append(_QUOTED)
                quotes.append(found["quote"])
            elif found["end"] is None:
                comment = found["comment"]
            else:
                break
        bare = "".join(pieces).replace("\ufeff", "").replace("\u200b", "")
        if bare.strip(_PADDING + delimiter).strip():
            yield _Line(number, bare, quotes, comment)
        number += 1 + len(LINE_END.findall("".join(quotes)))


def _delimiter(lines: list[_Line]) -> str:
    """Separators at the ends of a line, and tabs beside a comma, are only padding."""
    text = "\n".join(line.text.strip(_PADDING) for line in lines)
    if not re.search(r"[^-\d\s]", text):  # Whole numbers, unless "1 200" between tabs is one.
        texts = [line for line in text.split("\n") if "\t" in line]
        return "\t" if any(map(_SPACED_THOUSANDS.search, texts)) else " "
    if "\t" in text:
        text = "".join(piece.strip(" \t") for piece in re.split("([,;])", text))
    return next((separator for separator in _SEPARATORS if separator in text), " ")


def _fields(text: str, delimiter: str, padding: str) -> list[str]:
    text = text.strip(padding)
    if delimiter == " ":
        return text.split()
    return [field for field in map(str.strip, text.split(delimiter)) if field]


def _check_one_reading(lines: list[_Line], delimiter: str) -> None:
    """Refuse a file in which another separator may be at work, instead of being part of names."""
    others = list(_SEPARATORS)[list(_SEPARATORS).index(delimiter) + 1 :]
    divided = [line for line in lines if delimiter in line.text]
    advice = f"say what separates names, as in delimiter={delimiter!r}"
    for other in others:
        remedy = f"use one separator, or {advice} or delimiter={other!r}"
        doubtful = [
            line
            for line in lines
            if delimiter not in line.text and other in line.text.strip(_PADDING)
        ]
        in_names = [
            (line, field)
            for line in divided
            for field in _fields(line.text, delimiter, _PADDING)
            if other in field or (other == " " and _SPACED_THOUSANDS.match(field))
        ]
        # A lone "New York" is one name if the file has such names, and is not mostly such lines.
        if doubtful and (not in_names or len(doubtful) > len(divided)):
            raise BadLine(
                doubtful[0].number,
                f"{_shown(doubtful[0])} has {_SEPARATORS[other]}, but line {divided[0].number} "
                f"has {_SEPARATORS[delimiter]}; {remedy}",
            )
        for line, field in in_names:
            if _NUMBERS.fullmatch(field) or not field.strip(_PADDING + _QUOTED):
                raise BadLine(
                    line.number,
                    f"{_shown(line)} has both {_SEPARATORS[delimiter]} and {_SEPARATORS[other]} "
                    f"between names; {remedy}",
                )
    for line in lines:
        if re.search(r"[(\[{]", line.text):
            for field in _fields(line.text, delimiter, _PADDING):
                if field[0] in "([{" and not re.search(r"[)\]}]", field):
                    raise BadLine(
                        line.number,
                        f"{_shown(line)} would be split inside brackets; remove them, put each "
                        f"name in double quotes, or {advice}",
                    )


def _names(line: _Line, delimiter: str, padding: str, comments: bool) -> list[str]:
    fields = _fields(line.text, delimiter, padding)
    if line.comment and fields and _may_continue_a_name(line, fields[-1], delimiter):
        raise _name_or_comment(line.number, f"{fields[-1]} {line.comment}")
    if not re.search(r'["#\0]', line.text):
        return fields
    quotes, names = iter(line.quotes), []
    for field in fields:
        if field.startswith('"'):
            raise BadLine(line.number, f"the quote that opens {field!r} does not close at its end")
        if comments and field.startswith("#"):
            raise _name_or_comment(line.number, field)
        names.append(_unquoted(field, quotes))
    return names


def _unquoted(field: str, quotes: Iterator[str]) -> str:
    if field == _QUOTED:
        return next(quotes)[1:-1].replace('""', '"')
    # Quotes within a name, as around a nickname, belong to it.
    return re.sub(_QUOTED, lambda _: next(quotes), field) if _QUOTED in field else field


def _may_continue_a_name(line: _Line, last: str, delimiter: str) -> bool:
    """Where names can hold spaces, "Room # 5" may be one."""
    if last == _QUOTED or _NUMBERS.fullmatch(last) or line.text.rstrip(" ")[-1] in "\t,;":
        return False
    return delimiter != " " or line.comment.count("#") > 1


def _name_or_comment(number: int, text: str) -> BadLine:
    return BadLine(
        number,
        f'in {text[:60]!r}, "#" may start a comment or be part of a name; put names in double '
        "quotes or pass comments=False, and give a comment a line of its own that starts with '# '",
    )


def _shown(line: _Line) -> str:
    quotes = iter(line.quotes)
    text = re.sub(_QUOTED, lambda _: next(quotes), line.text.strip())
    return repr(text if len(text) <= 60 else text[:57] + "...")

"""The names that a file gives its communities, and slips in names."""

import re
import unicodedata
from collections.abc import Iterable

from nx_linkcomm.core.cells import is_number
from nx_linkcomm.export.formats.text.source import Entry, Source

_MISSING = {"na", "n/a", "nan", "<na>", "none", "null", "#n/a"}


def is_missing(label: str) -> bool:
    return label.lower() in _MISSING


def by_number(entries: Iterable[Entry]) -> list[Entry]:
    """Put numbered communities in order. pandas writes 7.0 for 7 in a column that has gaps."""
    entries = list(entries)
    if not all(re.fullmatch(r"-?\d+(\.0)?", name) for name in {e.community for e in entries}):
        return entries
    whole = (Entry(line, name.removesuffix(".0"), members) for line, name, members in entries)
    return sorted(whole, key=lambda entry: int(entry.community))


def without_missing(entries: list[Entry]) -> list[Entry]:
    """Among numbered communities, "NA" is none."""
    labels = {entry.community for entry in entries}
    missing = set(filter(is_missing, labels))
    if missing == labels or not all(map(is_number, labels - missing)):
        return entries
    return [entry for entry in entries if entry.community not in missing]


def kept_apart(source: Source, entries: list[Entry]) -> list[Entry]:
    """Where each entry is a whole community, a name that comes again must not join two."""
    taken, uses = {entry.community for entry in entries}, dict[str, int]()
    renamed, repeats = [], []
    for line, label, members in entries:
        name, uses[label] = label, uses.get(label, 0) + 1
        if uses[label] > 1:
            while (name := f"{label} ({uses[label]})") in taken:
                uses[label] += 1
            repeats.append((line, f"{label!r} comes again, and is read as another community"))
        renamed.append(Entry(line, name, members))
    if repeats:
        line, problem = repeats[0]
        source.caution(line, f"{problem}; if they are one, put its members on one line")
    return renamed


def check_labels(source: Source, entries: list[Entry]) -> None:
    """Warn of labels that are likely slips, where it is the label that gathers the members."""
    line_of = {label: line for line, label, _ in reversed(entries)}
    texts = sorted((label for label in line_of if not is_number(label)), key=line_of.__getitem__)
    strays = texts if 2 * len(texts) < len(line_of) else list(filter(is_missing, texts))
    if strays:
        source.caution(
            line_of[strays[0]],
            f"{strays[0]!r} is read as a community; if it stands for none, empty the cell",
        )
    check_spellings(source, entries)


def check_spellings(source: Source, entries: list[Entry]) -> None:
    line_of = {label: line for line, label, _ in reversed(entries)}
    spelling_of: dict[str, str] = {}
    for label in sorted(line_of, key=line_of.__getitem__):
        plain = " ".join(unicodedata.normalize("NFKC", label).casefold().split())
        if (other := spelling_of.setdefault(plain, label)) != label:
            source.caution(
                line_of[label],
                f"{label!r} and {other!r} of line {line_of[other]} are read as two communities; "
                "if they are one, spell them alike",
            )
            return


def check_for_total(source: Source, line: int, first_cell: str | None) -> None:
    if re.fullmatch(r"\W*(grand\W*)?total\W*", first_cell or "", re.I):
        source.caution(line, "this row is read as data; if it is a sum, delete it")


def check_accents(source: Source, entries: list[Entry]) -> None:
    """Warn if an accent is part of its letter in one name, and follows it in another."""
    if unicodedata.is_normalized("NFC", source.text):
        return
    spelling_of: dict[str, str] = {}
    for line, _, members in entries:
        for name in map(str, members):
            if spelling_of.setdefault(unicodedata.normalize("NFC", name), name) != name:
                problem = f"{name!r} is read as two nodes, as it comes in two Unicode forms"
                source.caution(line, f"{problem}; spell them alike")
                return

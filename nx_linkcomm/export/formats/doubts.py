"""What else a file may be that is read with a community on each line, and how to read it so."""

import re

from nx_linkcomm.core.cells import is_number
from nx_linkcomm.export.formats.gene_sets import may_have_gene_sets
from nx_linkcomm.export.formats.skipped import title_length
from nx_linkcomm.export.formats.tables import headings
from nx_linkcomm.export.formats.text.source import Source, are_numbers
from nx_linkcomm.export.formats.text.syntax import Row

LIST_IN_A_CELL = (
    'one cell of each line may list the members: put a header above, with "members" over that cell'
)
_GROUP_NAME = re.compile(r"(cluster|community|module|complex|group|set)[\W_]?\d+", re.I)


def doubt_of(source: Source) -> str | None:
    if not (rows := source.rows):
        return None
    if _is_data_frame(source):
        return (
            "it may have a data frame's header or index: save it with header=False, index=False, "
            "and read numbers with nodetype=int"
        )
    if _has_header(rows) and not source.could_be_ours:
        # With integers, its words end in an error that says as much.
        advice = f"line {rows[0][0]} may be a table's header: {_advice_on_header(rows)}"
        return None if source.wants_integers else advice
    if doubt := _doubt_of_one_column(source) or _doubt_of_labels(rows):
        return doubt
    return None if source.could_be_ours else _doubt_of_first_cells(source)


def _is_data_frame(source: Source) -> bool:
    """pandas numbers the columns, and fills short rows with empty cells."""
    (_, header), *body = source.rows
    if header != list(map(str, range(len(header)))) or not body:
        return False
    has_index = source.head[0][1][0] in ",;\t" and all(
        names[0] == str(n) for n, (_, names) in enumerate(body)
    )
    is_widest = all(len(names) <= len(header) for _, names in body)
    return has_index or (is_widest and bool(re.search(r"\d\.0\b", source.text)))


def _has_header(rows: list[Row]) -> bool:
    """Tell whether the first row has usual headings, or words that head columns of numbers."""
    (_, words), *body = rows
    if len(words) < 2 or any(map(is_number, words)):
        return False
    if headings.count_known(words) and any(set(words).isdisjoint(names) for _, names in body[:1]):
        return True
    full = [names for _, names in body if len(names) >= len(words)]
    has_figures = any(all(map(is_number, cells)) for cells in zip(*full))
    return len(body) > 1 and 2 * len(full) > len(body) and has_figures


def _advice_on_header(rows: list[Row]) -> str:
    is_narrow = all(len(names) <= 2 for _, names in rows) and _has_few_labels(rows[1:])
    table = 'pass format="table"' if is_narrow else headings.RENAME
    return f'{table}; or if it is a title, put "# " before it'


def _doubt_of_one_column(source: Source) -> str | None:
    rows = source.rows
    if source.delimiter or any(len(names) > 1 for _, names in rows):
        return None
    if 2 * sum("|" in names[0] for _, names in rows) >= len(rows):
        return 'its names may be separated by delimiter="|"'
    if len({names[0] for _, names in rows}) < len(rows) and are_numbers(rows):
        return 'it may have the community of node 1, 2, 3 and so on, as in format="clu"'
    return None


def _doubt_of_labels(rows: list[Row]) -> str | None:
    if len(rows) < 3 or any(len(names) < 2 for _, names in rows):
        return None
    widths = {len(names) for _, names in rows}
    if len(widths) == 1 and widths != {2}:
        if _has_few_labels([(line, names[:2]) for line, names in rows], times=2):
            return f"it may be a table without a header: put one above it, and {headings.RENAME}"
    elif _has_few_labels(rows):
        header = ', or "table" if it has a header' * (widths == {2} and not are_numbers(rows[:1]))
        return f'each line may be a node and its communities: pass format="nodes"{header}'
    return None


def _has_few_labels(rows: list[Row], times: int = 1) -> bool:
    """Nodes outnumber their labels, whereas members outnumber their communities."""
    nodes = {names[0] for _, names in rows}
    labels = {name for _, names in rows for name in names[1:]}
    return len(labels) < len(nodes) and times * len(labels) <= len(nodes)


def _doubt_of_first_cells(source: Source) -> str | None:
    rows = source.rows
    if may_have_gene_sets(source):
        return 'each line may start with a name and a description: pass format="gmt"'
    if _has_column_of_lists(rows):
        return LIST_IN_A_CELL
    if ids := [line for line, names in rows if re.fullmatch(r"\d+:", names[0])]:
        return f"line {ids[0]} may start with an id: give each community one line, with its id"
    if _starts_with_names(rows):
        return (
            'each line may start with a name: pass format="named", or "gmt" if a description '
            'follows it, or "nodes" if it is a node\'s'
        )
    if title_length(rows) and not source.wants_integers:
        return f'line {rows[0][0]} may be a title: put "# " before it'
    return None


def _has_column_of_lists(rows: list[Row]) -> bool:
    if len({len(names) for _, names in rows}) > 1 or min(len(rows), len(rows[0][1])) < 2:
        return False
    columns = zip(*(names for _, names in rows))
    counts = [[len(re.split(r"[\s,;|]+", cell)) for cell in cells] for cells in columns]
    return sum(sum(words) > 2 * len(words) for words in counts) == 1


def _starts_with_names(rows: list[Row]) -> bool:
    firsts = [names[0] for _, names in rows]
    if len(rows) < 2 or all(len(names) == 1 for _, names in rows):
        return False
    if all(len(names) == 2 for _, names in rows) and 2 * len(set(firsts)) <= len(rows):
        return True
    if any(map(is_number, firsts)):
        return len(rows) > 3 and any(
            firsts == list(map(str, range(n, n + len(rows)))) for n in (0, 1)
        )
    named = sum(name.endswith(":") or bool(_GROUP_NAME.fullmatch(name)) for name in firsts)
    return are_numbers(rows, 1) or 2 * named > len(rows)

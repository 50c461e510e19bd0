"""Which format a file has. Without good evidence it is "lines", and weaker evidence warns."""

import re
from collections.abc import Callable

from nx_linkcomm.export.formats import by_community, by_node, headed
from nx_linkcomm.export.formats.source import (
    Entry,
    Source,
    are_numbers,
    is_number,
    separator_for,
    without_title,
)
from nx_linkcomm.export.formats.syntax import BadLine, Row, is_as_written
from nx_linkcomm.runtime.cautions import caution

READERS: dict[str, Callable[[Source], list[Entry]]] = {
    "lines": by_community.read_lines,
    "named": by_community.read_named,
    "gmt": by_community.read_gmt,
    "nodes": by_node.read_nodes,
    "table": headed.read_table,
    "clu": by_node.read_clu,
    "tree": by_node.read_tree,
    "json": by_community.read_json,
}
_SUFFIXES = {"circles": "named", "gmt": "gmt", "clu": "clu"}
_OUR_HEADER = re.compile(r"\s*node[\t,;]community[\r\n]")
_LFR_ROW = re.compile(r"\d+\t(\d+ )+")


def detected_entries(source: Source, is_ours: bool) -> list[Entry]:
    """`is_ours` says that the file bears a mark of `write_cover`."""
    if _OUR_HEADER.match(source.text):
        return headed.read_table(source)
    if is_ours:
        return by_community.read_lines(source)
    format = _evident_format(source)
    # `write_cover` takes any names, and any name for the file.
    if format and not _could_be_ours(source):
        try:
            return READERS[format](source)
        except BadLine as error:
            error.args = (f'{error} (read as format="{format}"; if it is not, name its format)',)
            raise
    entries = by_community.read_lines(source)
    if doubt := f'it may be of format="{format}"' if format else _doubt(source):
        caution(
            f"{source.path} is read with a community on each line, but {doubt}. If it is read "
            'rightly, pass format="lines"'
        )
    return entries


def _could_be_ours(source: Source) -> bool:
    try:
        return is_as_written(source.text, source.rows, separator_for(source.path))
    except BadLine:
        return False


def _evident_format(source: Source) -> str | None:
    suffix = source.name.rpartition(".")[2]
    if re.match(r'\s*(\{\s*"|\[\s*\[)' + r"|\s*[\[{]" * (suffix == "json"), source.text):
        return "json"
    if by_node.has_tree_rows(source):
        return "tree"
    if by_node.pajek_header(source) or by_node.infomap_columns(source):
        return "clu"
    if suffix in _SUFFIXES:
        return _SUFFIXES[suffix]
    if _is_from_lfr(source):
        return "nodes"
    if headed.known_header(source):
        return "table"
    if source.head and all(re.match(r"circle\d+\b", line, re.I) for _, line in source.head):
        return "named"
    return None


def _is_from_lfr(source: Source) -> bool:
    is_named_so = re.search(r"community.*\.dat$|\.nmc$", source.name)
    if not is_named_so and not all(_LFR_ROW.fullmatch(line) for _, line in source.head):
        return False
    rows = without_title(source.loose_rows())
    if not rows or not all(len(names) > 1 and names[0].isdecimal() for _, names in rows):
        return False
    nodes = sorted(int(names[0]) for _, names in rows)
    return nodes[0] <= 1 and nodes == list(range(nodes[0], nodes[0] + len(nodes)))


def _doubt(source: Source) -> str | None:
    """Say what else a file may be, going by its shape."""
    if not (rows := source.rows):
        return None
    if _is_data_frame(source):
        return "it may have a data frame's header or index; save it with header=False, index=False"
    if not source.delimiter and all(len(names) == 1 for _, names in rows):
        if 2 * sum("|" in names[0] for _, names in rows) >= len(rows):
            return 'its names may be separated by delimiter="|"'
        if len({names[0] for _, names in rows}) < len(rows) and are_numbers(rows):
            return 'it may have the community of node 1, 2, 3 and so on, as in format="clu"'
    if len(rows) > 2 and _has_few_labels(rows):
        return (
            'each line may be a node and its communities: format="nodes", or with a header "table"'
        )
    if _could_be_ours(source):
        return None
    if _starts_with_names(rows):
        return 'each line may start with a name, as in format="named" or "gmt"'
    words = set(map(headed.column_name, rows[0][1]))
    is_header = len(words) > 1 and not words.isdisjoint(
        headed.NODE_COLUMNS + headed.COMMUNITY_COLUMNS
    )
    if (is_header or len(without_title(rows)) < len(rows)) and not source.wants_integers:
        return f'line {rows[0][0]} may be a title, which needs a "#", or a header: format="table"'
    return None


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


def _has_few_labels(rows: list[Row]) -> bool:
    """Nodes outnumber their labels, whereas members outnumber their communities."""
    if any(len(names) < 2 for _, names in rows):
        return False
    nodes = {names[0] for _, names in rows}
    labels = {name for _, names in rows for name in names[1:]}
    if len({len(names) for _, names in rows}) == 1 and len(rows[0][1]) > 2:  # And a strength?
        return 2 * len({names[1] for _, names in rows}) <= len(nodes)
    return len(labels) < len(nodes)


def _starts_with_names(rows: list[Row]) -> bool:
    if len(rows) < 2:
        return False
    firsts = [names[0] for _, names in rows]
    if all(len(names) == 2 for _, names in rows) and 2 * len(set(firsts)) <= len(rows):
        return True
    if all(len(names) > 2 and re.match("https?:|na$", names[1], re.I) for _, names in rows):
        return True
    if any(map(is_number, firsts)):
        return len(rows) > 3 and any(
            firsts == list(map(str, range(n, n + len(rows)))) for n in (0, 1)
        )
    return any(len(names) > 1 for _, names in rows) and (
        are_numbers(rows, 1) or all(name.endswith(":") for name in firsts)
    )

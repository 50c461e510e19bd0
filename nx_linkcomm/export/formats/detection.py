"""Which format a file has. Without good evidence it is "lines", and weaker evidence warns."""

import re
from collections.abc import Callable

from nx_linkcomm.export.formats import by_community, by_node, gene_sets, hidef, mcl
from nx_linkcomm.export.formats.doubts import LIST_IN_A_CELL, doubt_of
from nx_linkcomm.export.formats.labels import check_accents
from nx_linkcomm.export.formats.skipped import check_comments
from nx_linkcomm.export.formats.tables.header import evident_layout
from nx_linkcomm.export.formats.tables.ours import read_our_table
from nx_linkcomm.export.formats.tables.rows import read_table, read_written_table
from nx_linkcomm.export.formats.text.source import Entry, Source
from nx_linkcomm.export.formats.text.syntax import BadLine
from nx_linkcomm.runtime.cautions import caution

READERS: dict[str, Callable[[Source], list[Entry]]] = {
    "lines": by_community.read_lines,
    "named": by_community.read_named,
    "gmt": gene_sets.read_gmt,
    "hidef": hidef.read_hidef,
    "mcl": mcl.read_mcl,
    "nodes": by_node.read_nodes,
    "table": read_table,
    "clu": by_node.read_clu,
    "tree": by_node.read_tree,
    "json": by_community.read_json,
}
#: In these no name starts a line, so no comment can be data.
_UNNAMED_ROWS = ("mcl", "clu", "tree", "json")
_SUFFIXES = {"circles": "named", "gmt": "gmt", "clu": "clu"}
_OUR_HEADER = re.compile(r"\s*node([\t,;])community[\r\n]")


def entries_in(source: Source, format: str) -> list[Entry]:
    if format == "table" and (entries := read_our_table(source)) is not None:
        return entries
    entries = READERS[format](source)
    check_accents(source, entries)
    if format not in _UNNAMED_ROWS:
        check_comments(source, entries)
    return entries


def detected_entries(source: Source, is_ours: bool) -> list[Entry]:
    """`is_ours` says that the file bears a mark of `write_cover`."""
    if header := _OUR_HEADER.match(source.text):
        return read_written_table(source, header[1], is_ours) or entries_in(source, "table")
    if is_ours:
        return by_community.read_lines(source)
    if not source.could_be_ours and (entries := read_our_table(source)) is not None:
        return entries
    try:
        format = _evident_format(source)
    except BadLine:  # Reading the lines names the fault, if there is one.
        format = None
    # `write_cover` takes any names, and any name for the file.
    if format and not source.could_be_ours:
        try:
            return entries_in(source, format)
        except BadLine as error:
            raise error.adding(
                f'read as format="{format}"; if it is not, name its format'
            ) from None
    return _lines_with_doubts(source, format)


def _lines_with_doubts(source: Source, format: str | None) -> list[Entry]:
    try:
        entries = entries_in(source, "lines")
    except BadLine as error:
        tabs = {line.strip().count("\t") for _, line in source.uncommented_head}
        if len(tabs) == 1 and tabs != {0} and "between names" in str(error):
            raise error.adding(
                f'or {LIST_IN_A_CELL}, or "node" and "communities" if it lists those'
            ) from None
        raise
    doubt = f'it may be of format="{format}"' if format else doubt_of(source)
    if doubt and entries:
        caution(
            f"{source.path} is read with a community on each line, but {doubt}. If it is read "
            'rightly, pass format="lines"'
        )
    return entries


def _evident_format(source: Source) -> str | None:
    suffix = source.name.rpartition(".")[2]
    if re.match(r'\s*(\{\s*"|\[\s*\[)' + r"|\s*[\[{]" * (suffix == "json"), source.text):
        return "json"
    if mcl.has_mcl_header(source):
        return "mcl"
    if by_node.has_tree_rows(source):
        return "tree"
    if by_node.pajek_header(source) or by_node.infomap_columns(source):
        return "clu"
    if suffix in _SUFFIXES:
        return _SUFFIXES[suffix]
    if by_node.is_from_lfr(source):
        return "nodes"
    if evident_layout(source):
        return "table"
    if hidef.has_hidef_rows(source):
        return "hidef"
    if by_community.has_named_rows(source):
        return "named"
    return "gmt" if gene_sets.has_gene_sets(source) else None

"""Reading and writing files of communities."""

import gzip
import os
import re
from collections.abc import Callable, Iterable
from itertools import chain
from pathlib import Path
from typing import Any

from nx_linkcomm.core.cells import distinct_texts, guarded, is_formula
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.groups import flatten
from nx_linkcomm.core.labels import Labels
from nx_linkcomm.core.types import Groups, Node
from nx_linkcomm.export.formats.detection import READERS, detected_entries, entries_in
from nx_linkcomm.export.formats.tables import headings
from nx_linkcomm.export.formats.text import formulas
from nx_linkcomm.export.formats.text.decoding import text_of
from nx_linkcomm.export.formats.text.source import Entry, Source, separator_for
from nx_linkcomm.export.formats.text.syntax import BadLine, quoted, stated_delimiter
from nx_linkcomm.export.whole_files import write_whole
from nx_linkcomm.runtime.checks import check_callable, check_choice, check_flag


@dispatchable
def read_cover(
    path: str | os.PathLike[str],
    *,
    nodetype: Callable[[str], Node] | None = None,
    delimiter: str | None = None,
    comments: bool = True,
    encoding: str | None = None,
    format: str = "auto",
    ids: bool = False,
) -> Any:
    """Read communities from a text file, gzipped or not.

    Names may be separated by tabs, semicolons, commas or spaces, and be in double quotes as in a
    CSV file. Blank lines and space around a name are skipped.

    Parameters
    ----------
    path : str or path
    nodetype : function, optional
        Makes a node of a name, as `int` does. By default, nodes are text, except in JSON.
    delimiter : str, optional
        The character between names, where " " stands for any white space. By default, the first
        of tab, semicolon, comma and space that the file uses.
    comments : bool
        Whether to skip lines that start with "#" or "%", and what follows a "#" that stands alone.
    encoding : str, optional
        For a file that is not in UTF-8, UTF-16 or UTF-32; for example "cp1252".
    format : str
        By default the file's suffix, header and shape decide. A file that could be of two formats
        is read as "lines", with a warning.

        - "lines": a community on each line, as in SNAP's files.
        - "named": a community's name, then its members, as in SNAP's ``.circles``, or CFinder's
          "0: a b c". Lines of one name add up, unless a colon follows it.
        - "gmt": gene sets, with a name, a description and the members, as from MSigDB or Enrichr.
          Weights, as in "TP53,1.0", are left out.
        - "hidef": HiDeF's ``.nodes``, with a name, a size, and the members in one cell.
        - "mcl": MCL's native matrix. Its output of labels is "lines".
        - "nodes": a node, then its communities, as in the LFR generator's ``community.dat``.
        - "table": a header, then a row for each membership, as from pandas, Gephi or `to_pandas`;
          or for each community, with a column such as "members", as from ClusterONE. Columns are
          found by usual names such as "node" and "community"; else they are the first two. With
          "source" and "target" in place of "node", the members are links.
        - "clu": Infomap's ``.clu``, or Pajek's, whose nodes are numbered from 1.
        - "tree": the top modules of Infomap's ``.tree`` or ``.ftree``. Nodes go by their names, or
          by their numbers if names repeat, or are text while `nodetype` is `int`.
        - "json": CDlib's, or a list of lists.
    ids : bool
        Whether to return a dict by the ids that the file gives its communities. They are
        integers if all look so, and else text. Without any, they count from 0.

    Returns
    -------
    list of sets, or dict of sets
        In the order of the file; but where nodes are listed with numbered communities, by number.
        Empty communities are left out.

    Warns
    -----
    UserWarning
        If a skipped title or comment could be data, a wide table's columns are taken by position,
        or labels look like slips. It names the line and the remedy.

    Raises
    ------
    ValueError
        If a line cannot be read, or can be read in two ways. It names the line and the remedy.

    Examples
    --------
    >>> import pathlib, tempfile, nx_linkcomm
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "groups.csv")
    ...     _ = path.write_text("# Two teams\\n1, 2, 3\\n3, 4,\\n")
    ...     nx_linkcomm.read_cover(path, nodetype=int)
    [{1, 2, 3}, {3, 4}]
    """
    if nodetype is not None:
        check_callable("nodetype", nodetype)
    if delimiter is not None and (
        not isinstance(delimiter, str) or len(delimiter) != 1 or delimiter in '"\r\n\0'
    ):
        raise ValueError(f"delimiter must be one character, such as ','; got {delimiter!r}")
    comments, ids = check_flag("comments", comments), check_flag("ids", ids)
    format, file = check_choice("format", format, ("auto", *READERS)), _as_path(path)
    try:
        stated, text = stated_delimiter(text_of(file, encoding))
        is_guarded, text = formulas.without_notice(text)
        source = Source(file, text, delimiter or stated, comments, nodetype is int)
        entries = (
            detected_entries(source, is_guarded) if format == "auto" else entries_in(source, format)
        )
        cover = _cover(map(formulas.unguarded_entry, entries) if is_guarded else entries, nodetype)
    except BadLine as error:
        raise ValueError(f"{path}, {error}") from None
    if not ids:
        return list(cover.values())
    are_numbers = all(re.fullmatch(r"0|-?[1-9][0-9]*", name) for name in cover)
    return {int(name) if are_numbers else name: nodes for name, nodes in cover.items()}


@dispatchable
def write_cover(communities: Groups, path: str | os.PathLike[str]) -> None:
    """Write each community as a line of names with tabs between them, in UTF-8.

    A dict from id to set is written as a table with the columns "node" and "community", which
    ``read_cover(path, ids=True)`` gives back. The file is gzipped if `path` ends in ".gz", and has
    commas for tabs if it ends in ".csv" or ".csv.gz". If writing fails, an old file stays whole.

    A name that could be misread is put in double quotes. One that a spreadsheet would take for a
    formula gets an apostrophe before it, and the first line then says so. `read_cover` gives any
    text back as it was. Other nodes are written as `str` shows them. Empty communities, and the
    strengths of members, are left out.

    Raises
    ------
    ValueError
        If two nodes or two ids would get one name, as 1 and "1" would.

    Examples
    --------
    >>> import pathlib, tempfile, nx_linkcomm
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "groups.csv")
    ...     nx_linkcomm.write_cover([{"Oslo", "New York"}, {"Oslo", "Rome"}], path)
    ...     print(path.read_text(), end="")
    "New York",Oslo
    Oslo,Rome
    """
    file, cover = _as_path(path), flatten(communities)
    name_of = distinct_texts(cover.members, "nodes")
    Labels(list(name_of)).caution_if_missing()
    lines = [[name_of[node] for node in _in_order(set(group))] for group in cover.groups]
    header = []
    if not isinstance(cover.ids, range):
        header, ids = [["node", "community"]], distinct_texts(cover.ids, "ids").values()
        lines = [[name, one] for one, names in zip(ids, lines) for name in names]
    if any(map(is_formula, chain.from_iterable(lines))):
        header.insert(0, [formulas.NOTICE])
        lines = [list(map(guarded, names)) for names in lines]
    rows = chain(header, (map(quoted, names) for names in lines if names))
    text = "".join(separator_for(file).join(row) + "\n" for row in rows)
    # Without a mark, zero bytes would pass for UTF-16.
    content = text.encode("utf-8-sig" if "\0" in text else "utf-8", "surrogatepass")
    is_packed = file.suffix.lower() == ".gz"
    write_whole(file, gzip.compress(content, 6, mtime=0) if is_packed else content)


def _as_path(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be the name of a file; got {type(path).__name__}")
    return Path(path)


def _cover(
    entries: Iterable[Entry], nodetype: Callable[[str], Node] | None
) -> dict[str, set[Node]]:
    cover: dict[str, set[Node]] = {}
    for line, community, members in entries:
        if members:
            nodes = members if nodetype is None else (_node(one, nodetype, line) for one in members)
            cover.setdefault(community, set()).update(nodes)
    return cover


def _node(member: Any, nodetype: Callable[[str], Node], line: int) -> Node:
    if isinstance(member, tuple):
        return tuple(_node(end, nodetype, line) for end in member)
    name = str(member)
    try:
        # pandas writes 7.0 for 7 in a column that has gaps.
        return nodetype(name.removesuffix(".0") if nodetype is int else name)
    except (ValueError, TypeError, SyntaxError, LookupError, ArithmeticError) as error:
        raise BadLine(
            line,
            f'nodetype cannot make a node of {name!r} ({error}); put "# " before a title; for a '
            f'name that starts each line, pass format="named"; for a header, {headings.RENAME}',
        ) from None


def _in_order(nodes: set[Node]) -> list[Node]:
    try:
        return sorted(nodes)
    except TypeError:
        return sorted(nodes, key=str)

"""Formats with a row for each node: the LFR generator's, Pajek's and Infomap's."""

import re

from nx_linkcomm.core.cells import is_number
from nx_linkcomm.export.formats.labels import by_number, check_labels
from nx_linkcomm.export.formats.skipped import TITLE_LINES, title_length, without_title
from nx_linkcomm.export.formats.tables import headings
from nx_linkcomm.export.formats.text.source import Entry, Source, are_numbers
from nx_linkcomm.export.formats.text.syntax import BadLine, Row

_PAJEK_HEADER = re.compile(r'\s*"?\*vertices[\s,;"]+(\d+)', re.I)
_INFOMAP_HEADER = re.compile(
    r'\s*"?#\W*((?:node_id|node|state_id)\W+(?:module|cluster)|path\W+flow)(?:\W+(?:flow|name|'
    r"node|node_id|state_id|layer_id|modular_centrality))*\W*",
    re.I,
)
#: The path through the modules, one or two flows, the name, and numbers.
_TREE_ROW = re.compile(
    r'\s*"?(\d+)(?::\d+)+"?(?:[\s,;]+"?[\d.eE+-]+"?){1,2}?[\s,;]+(".*"|[^"]+?)((?:[\s,;]+"?\d+"?)+)[\s,;]*'
)
_LFR_ROW = re.compile(r"\d+\t(\d+ )+")


def is_from_lfr(source: Source) -> bool:
    is_named_so = re.search(r"community.*\.dat$|\.nmc$", source.name)
    if not is_named_so and not all(_LFR_ROW.fullmatch(line) for _, line in source.head):
        return False
    rows = source.loose_rows()
    rows = rows[title_length(rows) :]
    if not rows or not all(len(names) > 1 and names[0].isdecimal() for _, names in rows):
        return False
    nodes = sorted(int(names[0]) for _, names in rows)
    return nodes[0] <= 1 and nodes == list(range(nodes[0], nodes[0] + len(nodes)))


def read_nodes(source: Source) -> list[Entry]:
    rows = without_title(source, source.loose_rows(source.comments))
    if not are_numbers(rows):
        rows = source.rows
        rows = rows[1:] if rows and headings.count_known(rows[0][1]) > 1 else rows
    entries = [Entry(line, label, names[:1]) for line, names in rows for label in names[1:]]
    if share := next((one for one in entries if re.fullmatch(r"0\.\d*[1-9]", one.community)), None):
        source.caution(
            share.line,
            f"{share.community!r} is read as a community; if it is a strength, put the header "
            '"node", "community", "strength" above, and pass format="table"',
        )
    check_labels(source, entries)
    return by_number(entries)


def pajek_header(source: Source) -> tuple[int, int] | None:
    """Return the line of "*Vertices", and the number of nodes that it states."""
    found = ((number, _PAJEK_HEADER.match(line)) for number, line in source.head)
    return next(((number, int(match[1])) for number, match in found if match), None)


def infomap_columns(source: Source) -> list[str]:
    """Return the names of the columns, if a comment gives them as Infomap does."""
    headers = [line for _, line in source.head if _INFOMAP_HEADER.fullmatch(line)]
    return re.findall(r"\w+", headers[-1].lower()) if headers else []


def has_tree_rows(source: Source) -> bool:
    return any(_TREE_ROW.fullmatch(line) for _, line in source.head)


def read_clu(source: Source) -> list[Entry]:
    start, count = pajek_header(source) or (0, None)
    rows = without_title(source, [row for row in source.loose_rows() if row[0] > start])
    if all(len(names) == 1 for _, names in rows):
        if count not in (None, len(rows)):
            raise BadLine(start, f"there should be {count} nodes, but {len(rows)} follow")
        rows = [(line, [str(node), *names]) for node, (line, names) in enumerate(rows, 1)]
    columns = infomap_columns(source)
    node_at = columns.index("node_id") if "node_id" in columns else 0
    for line, names in rows:
        if not max(node_at, 1) < len(names) <= max(len(columns), 3) or not is_number(names[1]):
            raise BadLine(line, f"expected a node and its module; got {' '.join(names)[:60]!r}")
    thirds = [] if columns else [(line, names[2]) for line, names in rows if names[2:]]
    if odd := [line for line, flow in thirds if not is_number(flow) or float(flow) > 1]:
        source.caution(odd[0], 'the third cell is skipped; if it is a module, pass format="nodes"')
    return by_number(Entry(line, names[1], [names[node_at]]) for line, names in rows)


def read_tree(source: Source) -> list[Entry]:
    rows = _tree_rows(source)
    name_of = {node: name for _, (_, name, node) in rows}
    by_name = len(set(name_of.values())) == len(name_of) and (
        not source.wants_integers or all(map(is_number, name_of.values()))
    )
    return by_number(
        Entry(line, module, [name if by_name else node]) for line, (module, name, node) in rows
    )


def _tree_rows(source: Source) -> list[Row]:
    """Return the top module, the name and the number of each row's node."""
    node_at = -2 if infomap_columns(source)[-1:] == ["layer_id"] else -1
    rows: list[Row] = []
    titles = 0
    for number, line in enumerate(source.lines, 1):
        bare = line.strip('\t ,;"')
        if bare.lower().startswith("*links"):  # The rest of an .ftree is the links of modules.
            break
        if (found := _TREE_ROW.fullmatch(line)) and (ids := re.findall(r"\d+", found[3]))[
            -node_at - 1 :
        ]:
            name = found[2][1:-1] if found[2].startswith('"') else found[2]
            rows.append((number, [found[1], name, ids[node_at]]))
        elif bare and bare[0] != "#":
            titles += 1
            if rows or titles > TITLE_LINES or re.match(r"[\d.]+(:|[\s,;\"]+[\d.])", bare):
                expected = "expected a path, a flow, a name and a node"
                raise BadLine(number, f"{expected}; got {bare[:60]!r}")
    if not rows:
        raise BadLine(1, "no line has a path, a flow, a name and a node, as in Infomap's trees")
    return rows

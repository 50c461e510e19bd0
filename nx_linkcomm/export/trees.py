"""A tree of communities as a table, and back."""

import json
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

from nx_linkcomm.core.attributes.kinds import is_missing
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.given_tables import is_pandas
from nx_linkcomm.core.trees import InvalidTree, check_tree
from nx_linkcomm.core.types import Node
from nx_linkcomm.runtime.checks import as_float, import_extra

if TYPE_CHECKING:
    import pandas

#: The columns that are not attributes of the tree's nodes.
_STRUCTURE = "community", "parent", "member_count"


@dispatchable
def tree_to_pandas(tree: nx.DiGraph) -> "pandas.DataFrame":
    """Return a tree of communities as a table, which `tree_from_pandas` reads back.

    Returns
    -------
    pandas.DataFrame
        A row for each community. Its columns are "community", "parent" (missing for the root),
        "member_count", each attribute that is a number, a flag or text, and "members". Those are a
        JSON list, so that in a CSV file 7 stays a number, and "007" and "NA" stay text.

    Raises
    ------
    TypeError
        If a member is not text, a number or a tuple of those.

    Examples
    --------
    >>> import nx_linkcomm
    >>> tree = nx.DiGraph([(0, 1)])
    >>> tree.add_node(0, members={"a", "b", 7}, depth=0, stability=1.0)
    >>> tree.add_node(1, members={"a", 7}, depth=1, stability=0.9)
    >>> nx_linkcomm.tree_to_pandas(tree)
       community  parent  member_count  depth  stability        members
    0          0    <NA>             3      0        1.0  [7, "a", "b"]
    1          1       0             2      1        0.9       [7, "a"]
    """
    pd = import_extra("pandas", "pandas")
    check_tree(tree)
    rows = [data for _, data in tree.nodes(data=True)]
    columns = {
        "community": list(tree),
        "parent": pd.array([next(iter(tree.pred[one]), None) for one in tree], "Int64"),
        "member_count": [len(data["members"]) for data in rows],
    }
    for name in dict.fromkeys(name for data in rows for name in data):
        values = [data.get(name) for data in rows]
        if all(value is None or np.isscalar(value) for value in values):
            if name in _STRUCTURE:
                raise ValueError(f"the attribute {name!r} has a column's name; rename it")
            columns[name] = pd.Series(values, dtype=object if None in values else None)
    columns["members"] = [_as_text(data["members"]) for data in rows]
    return pd.DataFrame(columns)


@dispatchable
def tree_from_pandas(table: "pandas.DataFrame") -> nx.DiGraph:
    """Return the tree that a table from `tree_to_pandas` holds, also after a trip through CSV.

    Raises
    ------
    ValueError
        If the table holds no tree of communities. It says why.

    Examples
    --------
    >>> import io, pandas, nx_linkcomm
    >>> text = 'community,parent,depth,stability,members\\n0,,0,1,"[1, 2, 3]"\\n1,0,1,0.9,"[1, 2]"'
    >>> nx_linkcomm.tree_from_pandas(pandas.read_csv(io.StringIO(text))).nodes[1]
    {'depth': 1, 'stability': 0.9, 'members': {1, 2}}
    """
    if not is_pandas(table, "DataFrame"):
        raise TypeError(f"table must be a DataFrame; got {type(table).__name__}")
    if table.index.name is not None and table.index.name not in table:
        table = table.reset_index()
    for name in ("community", "parent", "depth", "stability", "members"):
        if name not in table:
            raise InvalidTree(f"the table has no column {name!r}, only {list(table.columns)}")
    # to_csv writes the index as a column with no name.
    table = table[[name for name in table if not str(name).startswith("Unnamed: ")]]
    tree, edges = nx.DiGraph(), []
    for row in table.dropna(how="all").to_dict("records"):
        community = _whole(row["community"], "community")
        if community in tree:
            raise InvalidTree(f"community {community} has several rows")
        data = {
            name: row[name] for name in row if not (name in _STRUCTURE or is_missing(row[name]))
        }
        data |= {"depth": _whole(row["depth"], "depth"), "members": _members(community, row)}
        tree.add_nodes_from([(community, data)])
        if not is_missing(row["parent"]):
            edges.append((_whole(row["parent"], "parent"), community))
    for parent, child in edges:
        if parent not in tree:
            raise InvalidTree(f"community {child} has the parent {parent}, which has no row")
    tree.add_edges_from(edges)
    check_tree(tree)
    return tree


def _as_text(members: set[Node]) -> str:
    in_order = sorted(members, key=lambda one: (0, one) if type(one) is int else (1, repr(one)))
    return json.dumps(in_order, ensure_ascii=False, default=_plain)


def _plain(node: Node) -> Any:
    if isinstance(node, np.integer | np.floating | np.bool_):
        return node.item()
    raise TypeError(
        f"node {node!r} cannot be kept in a table, as text, numbers and tuples can; relabel the "
        "graph's nodes, or pickle the tree"
    )


def _whole(value: Any, column: str) -> int:
    if not as_float(value).is_integer():
        raise InvalidTree(f"the column {column!r} has {value!r}, where an integer is expected")
    return int(value)


def _members(community: int, row: dict[str, Any]) -> set[Node]:
    given = row["members"]
    try:
        listed = json.loads(given) if isinstance(given, str) else given
        if isinstance(listed, list | set | frozenset):
            return set(map(_node, listed))
    except (ValueError, TypeError):
        pass
    raise InvalidTree(
        f"the members of community {community} are not a JSON list of nodes: {str(given)[:40]!r}. "
        "A spreadsheet may have cut a long cell short"
    )


def _node(value: Any) -> Node:
    return tuple(map(_node, value)) if isinstance(value, list) else value

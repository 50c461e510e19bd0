"""Communities that arrive inside something else: a table, or another library's result."""

import sys
from numbers import Integral
from typing import Any

from nx_linkcomm.core.cells import is_plain, other_communities, unguarded

#: A higher number is a name, such as a catalogue's, and not a place in a list of communities.
_HIGHEST_PLACE = 1_000_000


def is_pandas(value: Any, kind: str) -> bool:
    """Tell whether `value` is a pandas "Series" or "DataFrame", without loading pandas."""
    return isinstance(value, getattr(sys.modules.get("pandas"), kind, ()))


def refuse_dask(value: Any, name: str) -> None:
    """Iterating over a Dask table gives the names of its columns, which would pass for data."""
    if hasattr(type(value), "__dask_graph__") and hasattr(type(value), "iterrows"):
        raise TypeError(f"{name} is held by Dask: call its compute() first")


def unwrapped(given: Any, name: str = "communities") -> Any:
    """Return the groups of one of our tables, or of a ``communities`` attribute; else `given`."""
    refuse_dask(given, name)
    if is_pandas(given, "DataFrame"):
        return _groups_of_table(given, name)
    return given if is_pandas(given, "Series") else getattr(given, "communities", given)


def _groups_of_table(table: Any, name: str) -> Any:
    """A community keeps its id, and its number as its place, even if rows were left out."""
    if table.index.name == "node" and "node" not in table:
        table = table.reset_index()
    columns = set(table.columns)
    if not ({"node", "community"} <= columns or {"source", "target", "community"} <= columns):
        raise TypeError(
            f'as a table, {name} needs the columns "node" and "community", as from to_pandas; '
            f"got {list(table.columns)}. For a column of labels, use cover_from_labels"
        )
    table = table[table["community"].notna()]
    if {"node", "others"} <= columns:
        return grouped(*_memberships_of_node_table(table))
    if "node" in columns:
        members = table["node"].tolist()
    else:
        members = list(zip(table["source"].tolist(), table["target"].tolist()))
    return grouped(table["community"].tolist(), members)


def _memberships_of_node_table(table: Any) -> tuple[list[Any], list[Any]]:
    keys, members, went_through_text = [], [], False
    for node, main, others in zip(*(table[name] for name in ("node", "community", "others"))):
        if is_plain(others):
            node, main, others = unguarded(node), unguarded(_as_text(main)), _as_text(others)
        if isinstance(others, str):
            others, went_through_text = other_communities(others), True
        keys += [main, *others]
        members += [node] * (1 + len(others))
    if went_through_text and any(isinstance(key, str) for key in keys):
        keys = list(map(_as_text, keys))
    return keys, members


def _as_text(cell: Any) -> str:
    """`read_csv` makes numbers of names that look so, and NaN of an empty cell."""
    if isinstance(cell, str):
        return cell
    return "" if sys.modules["pandas"].isna(cell) else str(cell).removesuffix(".0")


def grouped(keys: list[Any], members: list[Any]) -> list[list[Any]] | dict[Any, set[Any]]:
    """Return the members that have each key: in a list, if the keys are places in one."""
    groups: dict[Any, list[Any]] = {key: [] for key in keys}
    for key, member in zip(keys, members):
        groups[key].append(member)
    if all(map(_is_place, groups)):
        return [groups.get(place, []) for place in range(int(max(groups, default=-1)) + 1)]
    return {key: set(group) for key, group in groups.items()}


def _is_place(key: Any) -> bool:
    is_whole = isinstance(key, Integral) or (isinstance(key, float) and key.is_integer())
    return is_whole and 0 <= key <= _HIGHEST_PLACE

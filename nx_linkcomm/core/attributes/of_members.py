"""What ``attributes=`` takes beside records, which have no nodes to hold any."""

from collections.abc import Hashable, Iterator
from typing import Any

import networkx as nx

from nx_linkcomm.core.attributes.kinds import Attribute, is_missing
from nx_linkcomm.core.attributes.reading import names_in, read_attributes
from nx_linkcomm.core.labels import Labels
from nx_linkcomm.core.records import column_of, is_table


def member_attributes(
    records: Any, member: Hashable, members: Labels, attributes: Any
) -> list[Attribute]:
    """Read tables and matrices as a graph's are, and names as further columns of `records`."""
    holder = nx.Graph()
    attributes = list(attributes) if isinstance(attributes, Iterator) else attributes
    for name in names_in(attributes):
        if not is_table(records):
            raise TypeError(
                f"attributes names {name!r}, but records is no table with such a column; pass a "
                "DataFrame or Series that is indexed by member"
            )
        holder.add_nodes_from(members.nodes)
        owners = column_of(records, "member" if member is None else member, "member")
        nx.set_node_attributes(holder, _by_member(owners, records, name), name)
    return read_attributes(holder, members, attributes)


def _by_member(owners: list[Any], table: Any, name: Hashable) -> dict[Any, Any]:
    values = dict.fromkeys(owners)
    for owner, value in zip(owners, column_of(table, name, "attributes")):
        if is_missing(value):
            continue
        if values[owner] is None:
            values[owner] = value
        elif repr(values[owner]) != repr(value) and values[owner] is not value:
            raise ValueError(
                f"the column {name!r} is no attribute of the members: {owner!r} has both "
                f"{values[owner]!r} and {value!r}. Pass a table with one row for each member"
            )
    return values

"""Results as pandas tables, and as attributes that graph files keep."""

from collections.abc import MutableMapping, Sequence
from itertools import pairwise
from numbers import Integral
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.arcs import edge_data, read_arcs
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.groups import Flattened, flatten, is_edge, read_cover, read_link_partition
from nx_linkcomm.core.links import Links, positive_links
from nx_linkcomm.core.types import Groups, Weight
from nx_linkcomm.export.columns import column_type
from nx_linkcomm.export.nodes import strengths_of
from nx_linkcomm.measures.memberships import community_of_links, link_shares
from nx_linkcomm.runtime.arrays import Ints, row_of_entries
from nx_linkcomm.runtime.checks import check_choice, import_extra

if TYPE_CHECKING:
    import pandas


@dispatchable
def to_pandas(
    G: nx.Graph | Graph,
    result: Groups,
    *,
    weight: Weight = "weight",
    signed: bool = False,
    kind: str = "auto",
) -> "pandas.DataFrame":
    """Return a result as a table. A community's id is its place in a list, or its key in a dict.

    Parameters
    ----------
    G : graph
        Any graph. In a directed one, opposite edges are two links, and strengths count edges
        whichever way they point.
    result : communities of nodes, or a link partition
    weight : str or None
        The edge attribute that holds the weights; None makes every weight 1.
    signed : bool
        Whether negative weights are allowed. Such links tie nothing together, and are left out.
    kind : {"auto", "nodes", "links"}
        What `result` holds. It needs saying only if an edge ``(u, v)`` is also a node.

    Returns
    -------
    pandas.DataFrame
        For communities of nodes, a row per membership: "node", "community" and "strength". That
        is the value given if the communities are dicts, and else from `membership_strengths`.
        For a link partition, a row per link: "source", "target", "weight" and "community".
        This package's functions take the table in place of the result. They read who is in which
        community from it, and not the strengths.

    Examples
    --------
    >>> import nx_linkcomm
    >>> nx_linkcomm.to_pandas(nx.path_graph("abc"), [{"a", "b"}, {"b", "c"}])
      node  community  strength
    0    a          0       1.0
    1    b          0       0.5
    2    b          1       0.5
    3    c          1       1.0
    """
    pd = import_extra("pandas", "pandas")
    links, groups = positive_links(G, weight, signed), flatten(result, "result")
    if _holds_links(links, groups, kind):
        community_of = read_link_partition(links, groups)
        columns = {
            "source": links.labels.at(links.tails),
            "target": links.labels.at(links.heads),
            "weight": links.weights * links.scale,
            "community": _ids_at(groups, community_of),
        }
    else:
        nodes, communities, strengths = algebra.entries(strengths_of(links, groups))
        columns = {
            "node": links.labels.at(nodes),
            "community": _ids_at(groups, communities),
            "strength": strengths,
        }
    kinds = dict.fromkeys(("node", "source", "target"), column_type(links.labels.nodes))
    kinds["community"] = column_type(groups.ids)
    return pd.DataFrame(
        {name: pd.Series(values, dtype=kinds.get(name)) for name, values in columns.items()}
    )


def _ids_at(groups: Flattened, places: Ints) -> Any:
    if isinstance(groups.ids, range):
        return places.astype(np.int64)
    return [groups.ids[place] for place in places.tolist()]


@dispatchable
def set_community_attributes(
    G: nx.Graph,
    result: Groups,
    *,
    name: str = "community",
    weight: Weight = "weight",
    signed: bool = False,
    kind: str = "auto",
) -> None:
    """Write a result into `G` as plain attributes, which `write_gexf` and `write_graphml` keep.

    This is the one function that changes its graph. With the default `name` it sets:

    - on each node, "community", the id of its strongest community; "community_list", all
      of them, strongest first, as text such as ``"3;0"``; and "community_count".
    - on each edge, "community": its link community, or else the one that both ends are in most
      strongly.

    Strength is the share of a node's links, as in `membership_strengths`, even if the result has
    probabilities: so each form of one result gives the same attributes.

    A community's id is its place in a list, or its key in a dict, and -1 stands for none. Unless
    the keys are all whole numbers from 0, they are written as text, and none is "". The other
    arguments are those of `to_pandas`.

    Examples
    --------
    >>> import nx_linkcomm
    >>> G = nx.path_graph("abc")
    >>> nx_linkcomm.set_community_attributes(G, [{"a", "b"}, {"b", "c"}])
    >>> G.nodes["b"], G.edges["b", "c"]
    ({'community': 0, 'community_list': '0;1', 'community_count': 2}, {'community': 1})
    """
    if not isinstance(G, nx.Graph):
        raise TypeError(f"G must be a NetworkX graph, which has attributes; got {type(G)}")
    if not isinstance(name, str):
        raise TypeError(f"name must be a string; got {name!r}")
    links, groups = positive_links(G, weight, signed), flatten(result, "result")
    if _holds_links(links, groups, kind):
        community_of = read_link_partition(links, groups)
        strengths = links.held_by(community_of, groups.group_count)
    else:
        strengths = link_shares(links, read_cover(links.labels, groups))
        community_of = community_of_links(links, strengths)

    attributes, link_of_arc = _edge_attributes(G, links)
    rows = algebra.to_rows(strengths)
    ids, none = _attribute_ids(groups.ids)
    order = np.lexsort((-rows.values, rows.row_of_entries()))
    strongest_first = [ids[place] for place in rows.columns[order].tolist()]
    for node, (start, stop) in zip(links.labels.nodes, pairwise(rows.starts.tolist())):
        G.nodes[node].update(
            {
                name: strongest_first[start] if stop > start else none,
                f"{name}_list": ";".join(map(str, strongest_first[start:stop])),
                f"{name}_count": stop - start,
            }
        )
    for data, community in zip(attributes, np.append(community_of, -1)[link_of_arc].tolist()):
        data[name] = ids[community] if community >= 0 else none
    if cache := getattr(G, "__networkx_cache__", None):  # Other backends' copies are out of date.
        cache.clear()


def _attribute_ids(ids: Sequence[Any]) -> tuple[list[Any], Any]:
    """Return the ids, and what stands for none. Graph files want one plain type an attribute."""
    if all(isinstance(one, Integral) and int(one) >= 0 for one in ids):
        return list(map(int, ids)), -1
    return list(map(str, ids)), ""


def _holds_links(links: Links, groups: Flattened, kind: str) -> bool:
    if check_choice("kind", kind, ("auto", "nodes", "links")) == "auto" and groups.members:
        kind = "links" if is_edge(links.labels, groups.members[0]) else "nodes"
    return kind == "links"


def _edge_attributes(G: nx.Graph, links: Links) -> tuple[list[Any], Ints]:
    """Return the attributes and the link of each arc, once sure that they can hold a result."""
    arcs, of_arcs = read_arcs(G), list(edge_data(G))
    link_of_arc = links.positions(row_of_entries(arcs.starts), arcs.targets)
    of_nodes = [G.nodes[node] for node in G]
    identities = list(map(id, of_arcs))
    if not (
        all(issubclass(kind, MutableMapping) for kind in set(map(type, of_nodes + of_arcs)))
        and len(set(map(id, of_nodes))) == len(of_nodes)
        and len(set(identities)) == len(set(zip(identities, link_of_arc.tolist())))
        and all(one is again or type(one) is not dict for one, again in zip(of_arcs, edge_data(G)))
    ):
        raise TypeError(
            f"this {type(G).__name__} does not keep attributes for each node and edge apart; "
            "copy it into a plain NetworkX graph, or use to_pandas"
        )
    return of_arcs, link_of_arc

"""A result record by record, and the graph of the members that tables and pictures need."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, TypeGuard

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.groups import flatten, read_cover
from nx_linkcomm.core.labels import Labels, collector_paused
from nx_linkcomm.core.records import Records, read_records
from nx_linkcomm.core.types import Groups
from nx_linkcomm.export.columns import column_type, id_column
from nx_linkcomm.inference.judging.records import likeliest_homes
from nx_linkcomm.runtime.arrays import Array
from nx_linkcomm.runtime.checks import LARGEST_COUNT, check_integer, import_extra

if TYPE_CHECKING:
    import pandas


@dispatchable
def record_table(
    records: Any, communities: Groups, *, record: Hashable = None, member: Hashable = None
) -> "pandas.DataFrame":
    """Say in a row of a table which community each record belongs to, and how sure that is.

    The model of `record_communities` is fitted to the communities, which may be any method's. A
    record goes to one that holds many of its members, and rather to a small or busy one than to a
    large and idle one. Join the table to your own to see which papers make an author a bridge.

    Parameters
    ----------
    records, record, member
        As for `record_communities`.
    communities : iterable of collections of members, or a dict of sets
        A community's id is its place in a list, or its key in a dict. They may leave members out.

    Returns
    -------
    pandas.DataFrame
        A row for each record that is not empty, in their order.

        - "record": its place in a list, its key in a dict, or its value in a table.
        - "community": the likeliest of those that hold any of its members. Missing if none does.
          Among thousands of members, one that is in most records does not count.
        - "probability": that it comes from this community. A paper by two authors from two like
          communities has about 0.5, and a mail to everyone, which chance explains better, about 0.

    Examples
    --------
    >>> import nx_linkcomm
    >>> papers = {"p1": ["ann", "bo"], "p2": ["ann", "bo", "cy"], "p3": ["cy", "di", "ed"]}
    >>> teams = [{"ann", "bo", "cy"}, {"cy", "di", "ed"}]
    >>> nx_linkcomm.record_table(papers, teams).round(1)
      record  community  probability
    0     p1          0          0.9
    1     p2          0          0.9
    2     p3          1          1.0
    """
    pd = import_extra("pandas", "pandas")
    read, cover = read_records(records, record, member), flatten(communities)
    homes, probabilities = likeliest_homes(read.rows, read_cover(read.members, cover, "any record"))
    return pd.DataFrame(
        {
            "record": pd.Series(read.ids, dtype=column_type(read.ids)),
            "community": id_column(pd, cover.ids, homes),
            "probability": probabilities,
        }
    )


@dispatchable
def record_graph(
    records: Any,
    *,
    record: Hashable = None,
    member: Hashable = None,
    max_record_size: int | None = None,
) -> nx.Graph:
    """Return the graph of members who share records, for tables, pictures and the page.

    Find the communities with `record_communities`, and not on this graph: here each large record
    is a clique, which any method takes for a group.

    Parameters
    ----------
    records, record, member
        As for `record_communities`.
    max_record_size : int or None
        A record with more members adds no edges. Its members are nodes all the same.

    Returns
    -------
    networkx.Graph
        Its nodes are all members, sorted. "records" is the number that a node is in, or that an
        edge's ends share, and the graph's "record_count" is that of all. To an edge's "weight", a
        record of k members adds 1 / (k - 1), so it gives each member one unit (Newman, 2001).

    Raises
    ------
    NetworkXError
        If the records hold more pairs than ``nx.config.backends.linkcomm.max_line_graph_pairs``.

    Examples
    --------
    >>> import nx_linkcomm
    >>> G = nx_linkcomm.record_graph([["ann", "bo"], ["ann", "bo", "cy"]])
    >>> G.edges["ann", "bo"]
    {'weight': 1.5, 'records': 2}
    """
    most = LARGEST_COUNT
    if max_record_size is not None:
        most = check_integer("max_record_size", max_record_size, 1)
    read = read_records(records, record, member)
    _check_pair_count(read, most)
    sizes = read.rows.lengths()
    rows = read.rows.chosen(np.flatnonzero((sizes > 1) & (sizes <= most)))
    held = algebra.from_rows(rows, len(read.members))
    shares = algebra.product(algebra.diagonal(1 / (rows.lengths() - 1)), held)
    weights, counts = (
        algebra.evaluate(algebra.product(held.T, each).select("triu", 1)) for each in (shares, held)
    )
    firsts, seconds, totals = algebra.entries(weights)
    values = totals.tolist(), algebra.entries(counts)[2].astype(np.int64).tolist()
    G = nx.Graph(record_count=len(sizes))
    with collector_paused():
        held_by = zip(read.members.nodes, np.bincount(read.rows.columns).tolist())
        G.add_nodes_from((node, {"records": count}) for node, count in held_by)
        G.add_edges_from(
            (u, v, {"weight": weight, "records": count})
            for u, v, weight, count in zip(
                read.members.at(firsts), read.members.at(seconds), *values
            )
        )
    return G


def is_record_graph(G: nx.Graph | Graph) -> TypeGuard[nx.Graph]:
    return isinstance(G, nx.Graph) and isinstance(G.graph.get("record_count"), int)


def in_most_records(G: nx.Graph | Graph, labels: Labels) -> Array:
    """Mark such members of a `record_graph`. Other graphs have none."""
    if not is_record_graph(G):
        return np.zeros(len(labels), bool)
    counts = np.array([G.nodes[node].get("records", 0) for node in labels.nodes])
    return 2 * counts > G.graph["record_count"]


def _check_pair_count(records: Records, most: int) -> None:
    """Refuse before anything is allocated, and name the largest size of record that would do."""
    sizes, limit = records.rows.lengths(), nx.config.backends.linkcomm.max_line_graph_pairs
    counts = np.bincount(sizes[sizes <= most], minlength=1)
    up_to_size = np.cumsum(counts * (np.arange(len(counts)) * (np.arange(len(counts)) - 1) // 2))
    if up_to_size[-1] > limit:
        largest = int(np.argmax(sizes * (sizes <= most)))
        fitting = np.flatnonzero((up_to_size <= limit) & (counts > 0)).max(initial=1)
        raise nx.NetworkXError(
            f"the records hold {up_to_size[-1]:,} pairs of members, above the limit of {limit:,}; "
            f"the largest, {records.ids[largest]!r}, has {sizes[largest]:,} members. Pass "
            f"max_record_size={fitting} or less, or raise nx.config.backends.linkcomm."
            "max_line_graph_pairs. record_communities and record_table never list pairs"
        )

"""A result node by node."""

from collections.abc import Mapping
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.groups import Flattened, flatten, read_cover
from nx_linkcomm.core.labels import collector_paused
from nx_linkcomm.core.links import Links, positive_links
from nx_linkcomm.core.types import Groups, Memberships, Weight
from nx_linkcomm.engines.covers.hub_products import Block, HubCover, best_columns
from nx_linkcomm.engines.covers.matching import values_at
from nx_linkcomm.export.columns import column_type, id_column, made_plain
from nx_linkcomm.export.overview import Overview
from nx_linkcomm.export.significance import bits_of, read_significance
from nx_linkcomm.inference.evidence.observed import Options
from nx_linkcomm.measures.memberships import community_of_links, link_shares, read_memberships
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, sums_by
from nx_linkcomm.runtime.checks import check_flag, import_extra

if TYPE_CHECKING:
    import pandas


@dispatchable
def node_table(
    G: nx.Graph | Graph,
    communities: Groups,
    *,
    weight: Weight = "weight",
    signed: bool = False,
    significance: bool | Memberships = False,
    plain: bool = False,
    attributes: Any = None,
) -> "pandas.DataFrame":
    """Say in a row of a table why each node is where it is, and how much it joins communities.

    Parameters
    ----------
    G : graph
        Any graph. In a directed one, opposite edges are two links, whichever way they point.
    communities : iterable of collections of nodes, or a dict of sets
        A community's id is its place in a list, or its key in a dict.
    weight : str or None
        The edge attribute that holds the weights; None makes every weight 1. Weights rank a
        node's communities and enter "bridging". The other columns count links.
    signed : bool
        Whether negative weights are allowed. Such links tie nothing together, and are left out.
    significance : bool, or a result of `membership_significance`
        Whether to add the column of that name. Pass a result to judge with further options.
    plain : bool
        Whether to make it fit for a spreadsheet or Parquet. Cells are then numbers or text, and
        text that looks like a formula gets an apostrophe before it. Communities go by their names
        in ``community_table(plain=True)``, which without `attributes` are their ids if those are
        text. "links" and "significance" are those of the main community, and "other_links" and
        "other_significance" list the rest, in the order of "others".
    attributes : optional
        What a plain table names the communities by, as `describe_communities` takes it.

    Returns
    -------
    pandas.DataFrame
        Indexed by node, in the order of `G`. This package's functions take it in place of the
        communities, and `read_cover` reads it from a CSV file.

        - "community": its main community, to whose members it has the most weight of links (or
          its highest membership, if the communities are dicts). Missing if it is in none.
        - "others": a list of its other communities, strongest first.
        - "degree": its number of links.
        - "links": a dict from each of its communities to its number of links to the members.
        - "closest": of the communities that it is not in, the one to which it has the most weight
          of links. Missing if it has no link to any.
        - "closest_links": its number of links to that one.
        - "bridging": the chance that two of its links, drawn by weight, lead to different
          communities (Guimera and Amaral's participation coefficient). A link leads to the
          community that both ends are in most strongly, or else to the far end's main one. Links
          to nodes that stand alone do not count. It is 0 if all lead to one community, and 0.5 if
          they divide evenly between two.
        - "significance", if asked for: a dict from each of its communities to the bits that this
          membership saves. Above 0, its links bear the membership out.

    Examples
    --------
    >>> import nx_linkcomm
    >>> G = nx.Graph(["ab", "ac", "bc", "cd", "ce", "de"])
    >>> nx_linkcomm.node_table(G, [set("abc"), set("cde")]).loc[["a", "c"]]
    ... # doctest: +NORMALIZE_WHITESPACE
          community others  degree         links  closest  closest_links  bridging
    node
    a             0     []       2        {0: 2}        1              1       0.0
    c             0    [1]       4  {0: 2, 1: 2}     <NA>              0       0.5
    """
    pd = import_extra("pandas", "pandas")
    plain = check_flag("plain", plain)
    links, cover = positive_links(G, weight, signed), flatten(communities)
    strengths = strengths_of(links, cover)
    members = algebra.pattern(strengths)
    ids = (
        _titles(G, Overview.of_members(links, members, cover.ids), attributes)
        if plain
        else cover.ids
    )
    own = ranked_memberships(links, strengths)
    own_ids = [ids[at] for at in own.columns.tolist()]

    def by_community(name: str, values: list[Any], dtype: str) -> dict[str, Any]:
        if not plain:
            return {name: [dict(zip(own_ids[span], values[span])) for span in spans]}
        firsts = pd.array([next(iter(values[span]), None) for span in spans], dtype)
        texts = [f"{key}: {round(value, 1)}" for key, value in zip(own_ids, values)]
        return {name: firsts, f"other_{name}": _others(texts, spans)}

    closest, closest_links = _closest(links, members)
    saved = read_significance(G, cover, significance, Options(weight, signed=signed))
    with collector_paused():
        spans = [slice(*span) for span in pairwise(own.starts.tolist())]
        columns = {
            "community": id_column(pd, ids, algebra.to_rows(strengths).largest_columns()),
            "others": _others(own_ids, spans),
            "degree": links.degrees.astype(np.int64),
            **by_community("links", own.values.astype(int).tolist(), "Int64"),
            "closest": id_column(pd, ids, closest),
            "closest_links": closest_links,
            "bridging": bridging(links, strengths),
        }
        if saved is not None:
            columns |= by_community("significance", bits_of(saved, links.labels, own), "Float64")
    nodes = list(links.labels.nodes)
    index = pd.Index(nodes, column_type(nodes), name="node", tupleize_cols=False)
    table = pd.DataFrame(columns, index)
    return made_plain(pd, table) if plain else table


def _titles(G: nx.Graph | Graph, overview: Overview, attributes: Any) -> list[str]:
    """Return one for each community that was given, empty or not."""
    titles = np.full(len(overview.given_ids), "", object)
    described, given = overview.described(G, attributes), overview.named_by_ids(attributes)
    titles[overview.numbers] = overview.titles(G, described, given)
    return titles.tolist()


def _others(values: list[Any], spans: list[slice]) -> Array:
    """Return the list of each node's values but its first."""
    return np.fromiter((values[span][1:] for span in spans), object, len(spans))


def strengths_of(links: Links, cover: Flattened) -> Matrix:
    """Return, nodes by communities, the given memberships, or else the shares of links."""
    if any(isinstance(group, Mapping) for group in cover.groups):
        return read_memberships(links.labels, cover)
    return link_shares(links, read_cover(links.labels, cover))


def ranked_memberships(links: Links, strengths: Matrix) -> Rows:
    """Return each node's communities, strongest first, with its number of links into each."""
    counts = algebra.sums_within(links.adjacency(np.ones(len(links))), algebra.pattern(strengths))
    rows = algebra.to_rows(strengths)
    order = np.lexsort((-rows.values, rows.row_of_entries()))
    return Rows(rows.starts, rows.columns[order], counts.values[order])


def bridging(links: Links, strengths: Matrix) -> Floats:
    rows = algebra.to_rows(strengths)
    rows = rows.only(np.bincount(rows.columns)[rows.columns] > 1)
    main, shared = rows.largest_columns(), community_of_links(links, strengths)
    near, far = np.append(links.tails, links.heads), np.append(links.heads, links.tails)
    leads_to = np.where(np.tile(shared, 2) >= 0, np.tile(shared, 2), main[far])
    weights = np.tile(links.weights, 2)
    counts = (leads_to >= 0) & (weights > 0)
    shape = links.node_count, strengths.ncols
    ties = algebra.summed_rows(near[counts], leads_to[counts], weights[counts], shape)
    nodes = ties.row_of_entries()
    shares = ties.values / sums_by(nodes, ties.values)[nodes]
    return sums_by(nodes, shares * (1 - shares), links.node_count)


def _closest(links: Links, members: Matrix) -> tuple[Ints, Ints]:
    """Return the community outside its own that each node is most tied to, and its links there."""
    own = algebra.to_rows(members)

    def strongest(block: Block) -> Ints:
        is_own = values_at(own.part(block.span), block.rows.row_of_entries(), block.rows.columns)
        return best_columns(block.rows.only(is_own == 0))

    blocks = HubCover(members).map_products(strongest, links.neighbors(), spare=own.lengths())
    closest = np.concatenate(list(blocks))
    nodes = np.flatnonzero(closest >= 0)
    wanted = algebra.from_entries(nodes, closest[nodes], 1.0, members.shape)
    counts = algebra.product_at(links.adjacency(np.ones(len(links))), members, wanted)
    return closest, algebra.row_sums(counts).astype(np.int64)

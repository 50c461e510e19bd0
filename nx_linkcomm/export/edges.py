"""A result edge by edge."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.attributes.reading import read_attributes
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.groups import flatten, read_cover
from nx_linkcomm.core.relations import Edges, edge_keys, merged_edges, read_edges
from nx_linkcomm.core.types import Groups, Weight
from nx_linkcomm.export.columns import column_type, id_column
from nx_linkcomm.inference.evidence.observed import Observed
from nx_linkcomm.inference.judging.description import fit_cover
from nx_linkcomm.inference.judging.makers import CHANCE, likeliest_makers
from nx_linkcomm.inference.model.state import NO_MARK
from nx_linkcomm.inference.terms.relations.term import relations_of
from nx_linkcomm.runtime.arrays import Floats, Ints
from nx_linkcomm.runtime.checks import import_extra

if TYPE_CHECKING:
    import pandas


@dispatchable
def link_table(
    G: nx.Graph | Graph,
    communities: Groups,
    *,
    weight: Weight = "weight",
    attributes: Any = None,
    signed: bool = False,
    relation: Hashable = None,
) -> "pandas.DataFrame":
    """Say in a row of a table which community each edge belongs to, and how sure that is.

    The model of `overlapping_communities` is fitted to the communities, which may be any method's.
    A link was made by a community that holds both its ends, or else by chance. A dense community
    is a likelier maker than a sparse one, and so is one that lives in the link's relation. So two
    links of one pair can go to two communities.

    Parameters
    ----------
    G : graph
        Any graph. It is not changed.
    communities : iterable of collections of nodes, or a dict of sets
        A community's id is its place in a list, or its key in a dict.
    weight, attributes, signed, relation
        As for `overlapping_communities`. Once the communities are given, attributes say no more
        about a link.

    Returns
    -------
    pandas.DataFrame
        A row for each edge, in the order of ``G.edges``. `draw_link_communities` takes it.

        - "source" and "target"; "key", if `G` is a multigraph; "relation", if that is given.
        - "community": its likeliest maker. Missing where that is chance.
        - "probability": that of this maker, be it a community or chance. It is NaN for an edge
          that ties nothing together: a self-loop, or one whose weight is 0 or negative.

    Examples
    --------
    >>> import nx_linkcomm
    >>> G = nx.barbell_graph(5, 0)
    >>> nx_linkcomm.link_table(G, [range(5), range(5, 10)]).iloc[9:12].round(1)
        source  target  community  probability
    9        3       4          0          1.0
    10       4       5       <NA>          1.0
    11       5       6          1          1.0
    """
    pd = import_extra("pandas", "pandas")
    edges, cover = read_edges(G, weight, signed, relation), flatten(communities)
    links = edges.links
    merged = merged_edges(G, weight, signed, None) if relation is None else edges.merged()
    observed = Observed.of(merged, read_attributes(G, links.labels, attributes))
    makers, probabilities = _makers(observed, edges, read_cover(links.labels, cover))
    of_nodes = column_type(links.labels.nodes)
    columns = {
        "source": pd.Series(links.labels.at(links.tails), dtype=of_nodes),
        "target": pd.Series(links.labels.at(links.heads), dtype=of_nodes),
    }
    if (keys := edge_keys(G)) is not None:
        columns["key"] = pd.Series(keys, dtype=column_type(keys))
    if relation is not None:
        kinds = np.fromiter(edges.names, object, len(edges.names))[edges.kinds]
        columns["relation"] = pd.Series(kinds.tolist(), dtype=column_type(edges.names))
    columns |= {"community": id_column(pd, cover.ids, makers), "probability": probabilities}
    return pd.DataFrame(columns)


def _makers(observed: Observed, edges: Edges, cover: Matrix) -> tuple[Ints, Floats]:
    """Return each edge's likeliest column of `cover`, or `CHANCE`, and the probability of that."""
    links = edges.links
    makers, probabilities = np.full(len(links), CHANCE), np.full(len(links), np.nan)
    is_tie = (links.weights > 0) & (links.tails != links.heads)
    if not len(observed.links):
        return makers, probabilities
    chain = fit_cover(observed, cover, np.zeros(links.node_count, np.int32))
    ties, marks = edges.only(is_tie), np.full(len(edges.names), NO_MARK)
    if term := relations_of(chain.terms()):
        marks = term.marks_of(edges.names)
    labels, probabilities[is_tie] = likeliest_makers(
        chain, ties.links.tails, ties.links.heads, marks[ties.kinds]
    )
    # The chain drops the communities that have no node with a link.
    columns = np.flatnonzero(algebra.column_sums(chain.network.in_own_order(cover)))
    makers[is_tie] = np.append(columns, CHANCE)[labels]
    return makers, probabilities

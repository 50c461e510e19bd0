"""A result community by community: as a table, and as a graph of communities."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.groups import flatten, read_cover
from nx_linkcomm.core.links import Links, positive_links
from nx_linkcomm.core.relations import positive_edges
from nx_linkcomm.core.types import Groups, Node, Weight
from nx_linkcomm.export.columns import made_plain
from nx_linkcomm.export.contacts import contacts
from nx_linkcomm.export.description import Trait, attributes_in_words, relation_traits, traits
from nx_linkcomm.export.naming import MOST_CHOICES, MOST_LISTED, Name, Namesakes, distinct_names
from nx_linkcomm.export.records import in_most_records, is_record_graph
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows
from nx_linkcomm.runtime.checks import check_flag, check_integer, import_extra

if TYPE_CHECKING:
    import pandas


@dispatchable
def community_table(
    G: nx.Graph | Graph,
    communities: Groups,
    *,
    weight: Weight = "weight",
    n_central: int = 3,
    attributes: Any = None,
    signed: bool = False,
    relation: Hashable = None,
    plain: bool = False,
) -> "pandas.DataFrame":
    """Describe each community in a row of a table.

    Parameters
    ----------
    G : graph
        Any graph. In a directed one, opposite edges are two links, and conductance and centrality
        count a link whichever way it points.
    communities : iterable of collections of nodes, or a dict of sets
    weight : str or None
        The edge attribute that holds the weights, for conductance and centrality; None makes every
        weight 1.
    n_central : int
        How many central members to name.
    attributes : optional
        What to name the communities by, as `describe_communities` takes it.
    signed : bool
        Whether negative weights are allowed. Such links tie nothing together, and are left out.
    relation : str or None
        The edge attribute that holds each link's kind. A pair still counts as one link.
    plain : bool
        Whether to make it fit for a spreadsheet or Parquet, as `node_table` does. It then always
        has "name", as on the page, and a list is text with "; " between its items.

    Returns
    -------
    pandas.DataFrame
        Its index is each community's place in a list, or its key in a dict. An empty one has no
        row.

        - "name", if there are `attributes` or `G` is from `record_graph`: the most telling value
          that most members have. Without one it says "Mixed", or lists one to three typical
          members, whose weight inside is furthest beyond chance. No two names are alike: the best
          claim gets the plain one.
        - "size": the number of members.
        - "links": the number of links between members.
        - "density": those links as a share of all that the members could have.
        - "conductance": the weight of the links that leave the community, divided by the summed
          weighted degrees of its members (or of all other nodes, if that is less). It is 0 if no
          link leaves, and near 1 if nearly all do.
        - "overlap": the share of the members that are also in another community.
        - "central": a list of the members with the most weight of links inside, most first.
        - "relations", if `relation` is given: a list of those that it lives in, as
          `describe_communities` finds them.

    Examples
    --------
    >>> import nx_linkcomm
    >>> G = nx.Graph(["ab", "ac", "bc", "cd", "de", "df", "ef"])
    >>> nx_linkcomm.community_table(G, [set("abcd"), set("def")], n_central=2).round(2)
    ... # doctest: +NORMALIZE_WHITESPACE
               size  links  density  conductance  overlap central
    community
    0             4      4     0.67         0.50     0.25  [c, a]
    1             3      3     1.00         0.14     0.33  [d, e]
    """
    pd = import_extra("pandas", "pandas")
    n_central, plain = check_integer("n_central", n_central, 0), check_flag("plain", plain)
    overview = Overview.of(G, communities, weight, signed)
    sizes, inside = overview.sizes, overview.links_inside()
    possible = sizes * (sizes - 1) / (1 if overview.directed else 2)
    is_shared = algebra.row_sums(overview.members) > 1
    columns = {
        "size": sizes,
        "links": inside,
        "density": inside / np.maximum(possible, 1),
        "conductance": overview.conductances(),
        "overlap": overview.totals(is_shared) / sizes,
        "central": np.fromiter(overview.central(n_central), object, len(sizes)),
    }
    described = overview.described(G, attributes)
    if plain:
        names = overview.titles(G, described, overview.named_by_ids(attributes))
        columns = {"name": np.array(names, object)} | columns
    elif attributes is not None or is_record_graph(G):
        names = [name.short for name in overview.names(G, described)]
        columns = {"name": np.array(names, object)} | columns
    if relation is not None:
        homes: list[list[Any]] = [[] for _ in sizes]
        for trait in relation_traits(
            overview.members, positive_edges(G, weight, signed, relation), relation
        ):
            homes[trait.community].append(trait.value)
        columns["relations"] = np.fromiter(homes, object, len(sizes))
    ids = overview.numbers if isinstance(overview.given_ids, range) else overview.ids
    table = pd.DataFrame(columns, pd.Index(ids, name="community", tupleize_cols=False))
    return made_plain(pd, table) if plain else table


@dispatchable
def community_graph(
    G: nx.Graph | Graph,
    communities: Groups,
    *,
    weight: Weight = "weight",
    attributes: Any = None,
    signed: bool = False,
) -> nx.Graph:
    """Return a graph with a node for each community, and edges between those that touch.

    The arguments are those of `community_table`. The attributes are numbers and text, so
    `networkx.write_gexf` and `networkx.write_graphml` keep them.

    Returns
    -------
    networkx.Graph
        A node is a community's place in a list, or its key in a dict. It has "size", "links" (the
        number inside) and "label" (the "name" of `community_table`). An edge has:

        - "shared": the number of members that the two communities have in common.
        - "links": the number of links between them. Those are the links from a member of one to
          a member of the other that lie inside neither.
        - "weight": the summed weight of those links.

        If `G` is directed, so is the result. An edge then counts the links that point its way, and
        communities with shared members have an edge each way.

    Raises
    ------
    NetworkXError
        If it would have more edges than ``nx.config.backends.linkcomm.max_line_graph_pairs``. A
        node joins each two of its communities.

    Examples
    --------
    >>> G = nx.Graph(["ab", "ac", "bc", "cd", "ce", "de", "ae"])
    >>> overview = nx.community.community_graph(G, [set("abc"), set("cde")])
    >>> overview.nodes[0], overview.edges[0, 1]
    ({'size': 3, 'links': 3, 'label': 'b'}, {'shared': 1, 'links': 1, 'weight': 1.0})
    """
    overview = Overview.of(G, communities, weight, signed)
    touching = contacts(overview.links, overview.members)
    result = nx.DiGraph() if overview.directed else nx.Graph()
    ids, names = overview.ids, overview.names(G, overview.described(G, attributes))
    nodes = ids, overview.sizes.tolist(), overview.links_inside().tolist(), names
    result.add_nodes_from(
        (key, {"size": size, "links": inside, "label": name.short})
        for key, size, inside, name in zip(*nodes)
    )
    scale = overview.links.scale
    result.add_edges_from(
        (ids[first], ids[second], {"shared": both, "links": count, "weight": total * scale})
        for first, second, both, count, total in zip(*(c.tolist() for c in touching))
    )
    return result


@dataclass(eq=False)
class Overview:
    """Some communities of a graph, none of them empty."""

    links: Links
    directed: bool
    #: Nodes by communities.
    members: Matrix
    #: The place of each among those that the user gave.
    numbers: Ints
    given_ids: Sequence[Any]

    @staticmethod
    def of(G: nx.Graph | Graph, communities: Groups, weight: Weight, signed: bool) -> "Overview":
        links, cover = positive_links(G, weight, signed), flatten(communities)
        return Overview.of_members(links, read_cover(links.labels, cover), cover.ids)

    @staticmethod
    def of_members(links: Links, members: Matrix, ids: Sequence[Any]) -> "Overview":
        whole = Overview(links, links.is_directed, members, np.arange(members.ncols), ids)
        return whole.only(np.flatnonzero(whole.sizes))

    def only(self, chosen: Ints) -> "Overview":
        members = algebra.product(self.members, algebra.indicator(chosen, len(self.numbers)).T)
        return replace(self, members=members, numbers=self.numbers[chosen])

    @property
    def ids(self) -> list[Any]:
        return [self.given_ids[number] for number in self.numbers.tolist()]

    def described(self, G: nx.Graph | Graph, attributes: Any) -> list[Trait]:
        return traits(self.members, attributes_in_words(G, self.links.labels, attributes))

    def names(
        self, G: nx.Graph | Graph, described: list[Trait], taken: Iterable[str] = ()
    ) -> list[Name]:
        namesakes = self._namesakes(in_most_records(G, self.links.labels))
        return distinct_names(namesakes, described, taken)

    def named_by_ids(self, attributes: Any) -> dict[Any, str]:
        """An id that is text is a name, unless attributes are to give the names."""
        are_names = attributes is None
        return {key: key for key in self.ids if are_names and isinstance(key, str) and key.strip()}

    def titles(
        self, G: nx.Graph | Graph, described: list[Trait], given: Mapping[Any, str]
    ) -> list[str]:
        """Return names for a reader who sees no ids. `given` has some already, by id."""
        names = self.names(G, described, given.values())
        return [given.get(key, name.full) for key, name in zip(self.ids, names)]

    @cached_property
    def sizes(self) -> Ints:
        return algebra.column_sums(self.members).astype(np.int64)

    def totals(self, of_nodes: Array) -> Floats:
        return algebra.times_vector(algebra.transposed(self.members), of_nodes)

    def links_inside(self) -> Ints:
        return algebra.column_sums(self._ties(np.ones(len(self.links)))).astype(np.int64) // 2

    def conductances(self) -> Floats:
        links = self.links
        volumes = self.totals(links.strengths)
        cuts = volumes - algebra.column_sums(self._weight_inside)
        # Counts are exact, where the difference of two sums of weights is not.
        ends_inside = algebra.column_sums(self._ties(np.sign(links.weights)))
        is_open = (self.totals(links.positive().degrees) > ends_inside) & (cuts > 0)
        smaller = np.maximum(np.minimum(volumes, links.strengths.sum() - volumes), cuts)
        return np.divide(cuts, smaller, out=np.zeros(len(cuts)), where=is_open)

    def central(self, count: int) -> list[list[Node]]:
        """Return each community's members with the most weight inside."""
        inside = self._inside_by_member
        top = _highest(inside, count)
        nodes = self.links.labels.at(inside.columns[top.columns])
        return [nodes[start:stop] for start, stop in pairwise(top.starts.tolist())]

    def _namesakes(self, is_last: Array) -> list[Namesakes]:
        """A member is typical if its weight inside is many standard deviations beyond chance."""
        links, inside = self.links, self._inside_by_member
        own, total = links.strengths[inside.columns], links.strengths.sum()
        others = self.totals(links.strengths)[inside.row_of_entries()] - own
        by_chance = own * others / np.maximum(total - own, 1e-300)
        # Slightly less is taken off, so that a community of all nodes ranks them by weight.
        scores = (inside.values - (1 - 1e-6) * by_chance) / np.sqrt(np.maximum(own, 1e-300))
        scores[is_last[inside.columns]] = -np.inf
        top = _highest(inside._replace(values=scores), MOST_CHOICES)
        entries, firsts, owners = top.columns, top.starts[:-1], top.row_of_entries()

        # One misleads if it is more at home elsewhere, or is no neighbour of most members.
        is_linked = algebra.pattern(links.adjacency(np.ones(len(links))))
        neighbors = self._by_member(algebra.product_at(is_linked, self.members, self.members))
        reached = np.append(0, np.cumsum(1 + neighbors.values[entries]))
        falls_short = 2 * (reached[1:] - reached[firsts[owners]]) <= self.sizes[owners]
        falls_short[firsts] |= (2 * inside.values < own)[entries[firsts]]
        fewest = 1 + np.bincount(owners[falls_short], minlength=len(firsts))
        fewest = np.minimum(fewest, np.minimum(self.sizes, MOST_LISTED))
        texts = list(map(str, links.labels.at(inside.columns[entries])))
        members = (texts[start:stop] for start, stop in pairwise(top.starts.tolist()))
        claims = top.values[firsts].tolist()
        nodes = (inside.columns[start:stop] for start, stop in pairwise(inside.starts.tolist()))
        return list(map(Namesakes, nodes, members, fewest.tolist(), claims))

    @cached_property
    def _inside_by_member(self) -> Rows:
        return self._by_member(self._weight_inside)

    def _by_member(self, ties: Matrix) -> Rows:
        """Return communities by nodes, with an entry for every member."""
        with_zeros = ties.ewise_union(self.members, algebra.binary.first, 0, 0)
        return algebra.to_rows(algebra.transposed(algebra.evaluate(with_zeros)))

    @cached_property
    def _weight_inside(self) -> Matrix:
        return self._ties(self.links.weights)

    def _ties(self, values: Floats) -> Matrix:
        """Add up, for each member of each community, the values of its links to other members."""
        return algebra.product_at(self.links.adjacency(values), self.members, self.members)


def _highest(rows: Rows, count: int) -> Rows:
    """Return each row's highest values, with their places among the entries. Ties go by place."""
    order = np.lexsort((-rows.values, rows.row_of_entries()))
    return Rows(rows.starts, order, rows.values[order]).only(rows.places() < count)

"""The attributes, and the kinds of link, that a community has more of than chance gives."""

from collections.abc import Hashable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.attributes.kinds import UNNAMED, Attribute, Tags, Unit, Vectors
from nx_linkcomm.core.attributes.reading import read_attributes
from nx_linkcomm.core.attributes.times import in_words
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph, labels_of
from nx_linkcomm.core.groups import flatten, read_cover
from nx_linkcomm.core.labels import Labels
from nx_linkcomm.core.relations import Edges, positive_edges
from nx_linkcomm.core.types import Groups, Weight
from nx_linkcomm.engines.covers.matching import shared_memberships
from nx_linkcomm.runtime.arrays import Floats, Ints, Rows, starts_of
from nx_linkcomm.runtime.checks import check_number, import_extra

if TYPE_CHECKING:
    import pandas


@dispatchable
def describe_communities(
    G: nx.Graph | Graph,
    communities: Groups,
    attributes: Any = None,
    *,
    max_p_value: float = 0.05,
    weight: Weight = "weight",
    signed: bool = False,
    relation: Hashable = None,
) -> "pandas.DataFrame":
    """Return the values that each community has more of than chance gives.

    Chance draws as many nodes from the graph at random, which is Fisher's one-sided exact test.
    Nodes whose value is missing take no part. A number, and each dimension of a vector, is first
    cut into thirds. If the communities were found from these attributes, the p-values only rank
    the values: they are no evidence.

    With `relation`, it also says in which relations each community lives: those that have more
    links among its members than if their ends were drawn at random, evenly or by degree.

    Parameters
    ----------
    G : graph
        Any graph.
    communities : iterable of collections of nodes, or a dict of sets
    attributes : name, list of names, pandas.DataFrame, array or sparse matrix
        Names of node attributes; a table indexed by node; or a matrix with a row for each node,
        in the order of `G`. Text, booleans, and integers that repeat up to 20 values are
        categories. Lists of those are tags. Floats, dates and durations are numbers, and lists of
        floats are vectors. `attribute` states a kind, a vocabulary or an order of rows.
    max_p_value : float
        Rows with a larger p-value are left out.
    weight, signed, relation
        As for `overlapping_communities`. Each link of positive weight counts once for each kind.

    Returns
    -------
    pandas.DataFrame
        In the order of `communities`, and the most telling value first.

        - "community": its place in a list, or its key in a dict.
        - "attribute" and "value". For a relation, the name of the edge attribute and the kind.
        - "count": the number of members that have the value, or of links of the kind among them.
        - "expected": the number that chance gives, on average.
        - "p_value": the chance of so many or more, times the number of tests (Bonferroni's
          correction), and at most 1. There is a test for each community and each value.

    Examples
    --------
    >>> import nx_linkcomm
    >>> G = nx.karate_club_graph()
    >>> nx_linkcomm.describe_communities(G, [range(14), range(18, 34)], "club").round(4)
       community attribute    value  count  expected  p_value
    0          0      club   Mr. Hi     13       7.0   0.0001
    1          1      club  Officer     14       8.0   0.0002
    """
    pd = import_extra("pandas", "pandas")
    max_p_value = check_number("max_p_value", max_p_value, 0, 1)
    if attributes is None and relation is None:
        raise TypeError(
            "attributes must be names of node attributes, a DataFrame or a matrix, unless "
            "relation is given"
        )
    labels, cover = labels_of(G), flatten(communities)
    members = read_cover(labels, cover)
    found = traits(members, read_attributes(G, labels, attributes), max_p_value)
    if relation is not None:
        edges = positive_edges(G, weight, signed, relation)
        found = _in_order(found + relation_traits(members, edges, relation, max_p_value))
    values = [str(one.value) if isinstance(one.value, _Range) else one.value for one in found]
    return pd.DataFrame(
        {
            "community": pd.Series([cover.ids[trait.community] for trait in found]),
            "attribute": pd.Series([trait.attribute for trait in found], dtype=object),
            "value": pd.Series(values, dtype=object),
            "count": np.array([trait.member_count for trait in found], np.int64),
            "expected": np.array([trait.expected for trait in found], float),
            "p_value": np.array([trait.p_value for trait in found], float),
        }
    )


class Trait(NamedTuple):
    """A value that a community has more of than chance gives."""

    community: int
    #: The log of the chance of just this count. It orders traits whose p-values underflow.
    log_chance: float
    attribute: Hashable
    value: Any
    member_count: int
    expected: float
    p_value: float
    #: For an attribute: how many members have any value of it, and all nodes with this one, sorted.
    known_count: int = 0
    holders: Ints = np.empty(0, np.int32)

    @property
    def text(self) -> str:
        """The value, and its attribute too where the value alone would say nothing."""
        if isinstance(self.value, _Range):
            return f"{self.attribute} {self.value}"
        if isinstance(self.value, str) and not self.value.strip():
            return f"{self.attribute} blank"
        if isinstance(self.value, str) and self.value.lower() not in ("yes", "no"):
            return self.value
        if self.value is True:
            return str(self.attribute)
        return f"{'tag' if self.attribute == UNNAMED else self.attribute} {self.value}"


class _Range(str):
    """The name of a third of a number's values."""


def attributes_in_words(G: nx.Graph | Graph, labels: Labels, attributes: Any) -> list[Attribute]:
    """Read those that can be put in words, as a dimension of a vector cannot."""
    read = read_attributes(G, labels, attributes)
    return [one for one in read if isinstance(one, Tags) or one.values.shape[1] == 1]


def traits(members: Matrix, attributes: list[Attribute], max_p_value: float = 0.05) -> list[Trait]:
    """Return the rows of `describe_communities`, for a nodes-by-communities matrix of ones."""
    all_tags = [
        tags for one in attributes for tags in ([one] if isinstance(one, Tags) else _thirds(one))
    ]
    by_community = algebra.transposed(members)
    community_count = int(np.count_nonzero(algebra.row_sums(by_community)))
    test_count = community_count * sum(len(tags.values) for tags in all_tags)
    found = [
        trait for tags in all_tags for trait in _tested(by_community, tags, test_count, max_p_value)
    ]
    return _in_order(found)


def relation_traits(
    members: Matrix, edges: Edges, relation: Hashable, max_p_value: float = 0.05
) -> list[Trait]:
    """Return `traits` for the kinds of link, by a binomial test."""
    from scipy.stats import binom

    links = edges.links
    if not len(links):
        return []
    by_kind = algebra.indicator(edges.kinds, len(edges.names))
    holders = shared_memberships(links.tails, links.heads, members)
    communities, kinds, counts = algebra.entries(algebra.product(holders.T, by_kind))
    by_community, degrees = algebra.transposed(members), links.degrees
    shares = [
        algebra.times_vector(by_community, ends / ends.sum()) for ends in (degrees, degrees > 0)
    ]
    chances, totals = (
        np.minimum(np.maximum(*shares) ** 2, 1)[communities],
        np.bincount(edges.kinds)[kinds],
    )
    test_count = np.count_nonzero(algebra.row_sums(by_community)) * len(edges.names)
    p_values = np.minimum(binom.sf(counts - 1, totals, chances) * test_count, 1)
    log_chances, expected = binom.logpmf(counts, totals, chances), totals * chances
    return _in_order(
        Trait(
            int(communities[at]),
            log_chances[at],
            relation,
            edges.names[kinds[at]],
            int(counts[at]),
            expected[at],
            p_values[at],
        )
        for at in np.flatnonzero((p_values <= max_p_value) & (counts > expected))
    )


def _in_order(found: Iterable[Trait]) -> list[Trait]:
    return sorted(found, key=lambda trait: (trait.community, trait.p_value, trait.log_chance))


def _tested(by_community: Matrix, tags: Tags, test_count: int, limit: float) -> Iterator[Trait]:
    from scipy.stats import hypergeom

    if not tags.values:
        return
    is_known = np.ones(tags.rows.row_count) if tags.is_known is None else tags.is_known * 1.0
    has_value = algebra.pattern(algebra.from_rows(tags.rows, len(tags.values)))
    communities, columns, counts = algebra.entries(algebra.product(by_community, has_value))
    population, holders = is_known.sum(), algebra.column_sums(has_value)[columns]
    sizes = algebra.times_vector(by_community, is_known)[communities]
    expected = sizes * holders / population
    # The first term of the tail is cheap, and rules out nearly every pair.
    log_chances = hypergeom.logpmf(counts, population, holders, sizes)
    may_pass = np.minimum(np.exp(log_chances) * test_count * (1 - 1e-6), 1) <= limit
    kept = np.flatnonzero((counts > expected) & may_pass)
    tails = _upper_tails(counts[kept], population, holders[kept], sizes[kept])
    p_values = np.minimum(np.exp(log_chances[kept] + np.log(tails * test_count)), 1)
    by_value = algebra.to_rows(algebra.transposed(has_value))
    for at, p_value in zip(kept[p_values <= limit], p_values[p_values <= limit].tolist()):
        community, value = int(communities[at]), tags.values[columns[at]]
        nodes = by_value.columns[by_value.starts[columns[at]] : by_value.starts[columns[at] + 1]]
        tested = int(counts[at]), expected[at], p_value
        yield Trait(community, log_chances[at], tags.name, value, *tested, int(sizes[at]), nodes)


def _upper_tails(counts: Floats, population: float, holders: Floats, sizes: Floats) -> Floats:
    """Return hypergeometric tails, as multiples of their first terms.

    Above the mean the terms fall fast. SciPy's own tail takes time in proportion to the population.
    """
    sums, terms = np.ones((2, len(counts)))
    live: Ints = np.arange(len(counts))
    while len(live):
        terms *= (holders - counts) * (sizes - counts)
        counts = counts + 1
        terms /= counts * (population - holders - sizes + counts)
        sums[live] += terms
        matters = terms > 1e-16
        live, terms, counts, holders, sizes = (
            array[matters] for array in (live, terms, counts, holders, sizes)
        )
    return sums


def _thirds(vectors: Vectors) -> Iterator[Tags]:
    starts = starts_of(vectors.is_known)
    for dimension, numbers in enumerate(vectors.values[vectors.is_known].T):
        names, third_of = _cut(numbers, vectors.unit)
        if vectors.values.shape[1] > 1:
            names = [_Range(f"[{dimension}] {name}") for name in names]
        rows = Rows(starts, third_of, np.ones(len(numbers)))
        yield Tags(vectors.name, names, rows, True, vectors.is_known)


def _cut(numbers: Floats, unit: Unit) -> tuple[list[Any], Ints]:
    """Return the names of up to three ranges, none of them empty, and each number's range."""
    distinct, place_of = np.unique(numbers, return_inverse=True)
    if len(distinct) <= 3:
        return [
            _Range(in_words(each, unit)) if unit else each for each in distinct.tolist()
        ], place_of
    limits = np.quantile(numbers, [1 / 3, 2 / 3], method="lower")
    limits = np.unique(np.minimum(limits, distinct[-2]))
    low, high = (in_words(limit, unit) for limit in limits[[0, -1]].tolist())
    names = [f"up to {low}", *[f"over {low}, up to {high}"] * (len(limits) - 1), f"over {high}"]
    return list(map(_Range, names)), np.searchsorted(limits, numbers)

"""Products with a cover in which a node may be in very many communities.

Whatever reaches such a hub reaches all of those, so the whole product is quadratic. But it reaches
alike those that hold the same hubs, and a search for the best of them needs to see only one.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.engines.covers.matching import CROWDED, Shared, members_of, values_at
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, spans, starts_of, sums_by

#: An entry of an abridged product costs about as much as this many of a whole one.
_COST_OF_ABRIDGING = 10

Result = TypeVar("Result")


class Block(NamedTuple):
    """Some rows of a product, with their entries in any order."""

    span: slice
    rows: Rows
    #: By entry: whether only hubs add to it, so that it may stand for others of its kind.
    is_stand_in: Array

    def row_of_entries(self) -> Ints:
        return self.rows.row_of_entries() + self.span.start


class HubCover:
    """A nodes-by-communities matrix of positive values, as the right factor of products.

    Communities are of one *kind* if they hold the same hubs alike, and agree in each of `traits`.
    """

    def __init__(self, cover: Matrix, *traits: Array) -> None:
        self._factor, self._lengths = cover, algebra.row_sums(algebra.pattern(cover))
        self._traits, self.kind_of = traits, np.arange(cover.ncols)
        self.is_abridged = bool((self._lengths > CROWDED).any()) and self._abridge()
        by_kind = np.argsort(self.kind_of, kind="stable").astype(np.int32)
        #: The communities of each kind, in order.
        self.kinds = Rows(starts_of(np.bincount(self.kind_of)), by_kind, np.ones(cover.ncols))

    def _abridge(self) -> bool:
        """Give the hubs a column for each kind, after the communities' own, if that saves work."""
        members, (node_count, count) = members_of(self._factor), self._factor.shape
        is_of_hub, labels = self._lengths[members.columns] > CROWDED, members.row_of_entries()
        held = members.only(is_of_hub)
        holdings = row_kinds(held._replace(columns=_numbered(held.columns, held.values)))
        kind_of = _numbered(holdings, *self._traits)
        columns = np.where(is_of_hub, count + kind_of[labels], labels)
        shape = node_count, count + int(kind_of.max()) + 1
        factor = algebra.from_entries(
            members.columns, columns, members.values, shape, algebra.binary.max
        )
        lengths = algebra.row_sums(algebra.pattern(factor))
        if _COST_OF_ABRIDGING * np.square(lengths).sum() > np.square(self._lengths).sum():
            return False
        self._factor, self._lengths, self.kind_of = factor, lengths, kind_of
        return True

    def map_products(
        self, use: Callable[[Block], Result], left: Rows, spare: Ints | int = 0
    ) -> Iterator[Result]:
        """Yield `use` of each block of ``left @ cover``, in order.

        Of the communities of a kind that a row reaches only through hubs, it may list just the
        first, and `spare` more for a caller that passes over so many.
        """
        spares = np.broadcast_to(spare, left.row_count)

        def of_block(span: slice, rows: Rows) -> Result:
            if self.is_abridged:
                return use(Block(span, *self._with_stand_ins(rows, spares[span])))
            return use(Block(span, rows, np.zeros(len(rows.columns), bool)))

        work = 1 + sums_by(left.row_of_entries(), self._lengths[left.columns], left.row_count)
        return algebra.map_product_blocks(of_block, left, self._factor, work=work)

    def _with_stand_ins(self, product: Rows, spares: Ints) -> tuple[Rows, Array]:
        count = len(self.kind_of)
        shape = product.row_count, count
        direct, rest = (product.only((product.columns < count) == side) for side in (True, False))
        by_hubs = algebra.summed_rows(
            rest.row_of_entries(), rest.columns - count, rest.values, shape
        )
        rows, owners, kinds = direct.row_of_entries(), by_hubs.row_of_entries(), by_hubs.columns
        listed = algebra.summed_rows(rows, self.kind_of[direct.columns], np.ones(len(rows)), shape)
        wanted = 1 + spares[owners] + values_at(listed, owners, kinds).astype(np.int64)
        lengths = np.minimum(self.kinds.starts[kinds + 1] - self.kinds.starts[kinds], wanted)
        both = algebra.summed_rows(
            np.append(rows, np.repeat(owners, lengths)),
            np.append(direct.columns, self.kinds.columns[spans(self.kinds.starts[kinds], lengths)]),
            np.append(direct.values, np.zeros(lengths.sum())),
            shape,
        )
        added = values_at(by_hubs, both.row_of_entries(), self.kind_of[both.columns])
        return both._replace(values=both.values + added), both.values == 0

    def shared_with(self, communities: Rows) -> Iterator[tuple[Shared, Array]]:
        """Yield the nodes that other communities share with these, and `Block.is_stand_in`.

        The first of the traits must be the sizes.
        """
        sizes, own_sizes = communities.lengths().astype(float), self._traits[0]

        def of_block(block: Block) -> tuple[Shared, Array]:
            firsts, seconds = block.row_of_entries(), block.rows.columns
            shared = Shared(block.span, block.rows, firsts, sizes[firsts], own_sizes[seconds])
            return shared, block.is_stand_in

        ones = np.ones(len(communities.columns))
        return self.map_products(of_block, communities._replace(values=ones))


def check_pairs_of_communities(pair_count: int, what: str) -> None:
    """Refuse a result that is itself quadratic, before it is built."""
    limit = nx.config.backends.linkcomm.max_line_graph_pairs
    if pair_count > limit:
        raise nx.NetworkXError(
            f"{what} has at least {pair_count:,} pairs of communities, above the limit of "
            f"{limit:,}. A node that is in very many communities, or linked to them, pairs each "
            "with all the others. Take such nodes out of the communities, pass fewer communities, "
            "or raise nx.config.backends.linkcomm.max_line_graph_pairs"
        )


def are_largest(rows: Rows) -> Array:
    """Mark the entries that no other of their row exceeds."""
    lengths = rows.lengths()
    largest: Floats = np.maximum.reduceat(rows.values, rows.starts[:-1][lengths > 0])
    return rows.values == np.repeat(largest, lengths[lengths > 0])


def best_columns(rows: Rows) -> Ints:
    """Return `largest_columns` as if the rows were in order, which saves sorting them."""
    best = rows.only(are_largest(rows))
    return best._replace(values=-1.0 * best.columns).largest_columns()


def _numbered(*columns: Array) -> Ints:
    """Number items so that those which agree in every column get the same number."""
    numbers = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        ranks = np.unique(column, return_inverse=True)[1]
        numbers = np.unique(numbers << 32 | ranks, return_inverse=True)[1]
    return numbers


def row_kinds(rows: Rows) -> Ints:
    """Number sorted rows so that those with the same columns get the same number.

    Each round names the pairs of adjacent columns, and so halves the rows.
    """
    names, owners = np.zeros(rows.row_count, np.int64), np.arange(rows.row_count)
    keys = rows.lengths() << 32
    while len(rows.columns):
        is_done = rows.lengths() == 1
        names[owners[is_done]] = rows.columns[rows.starts[:-1][is_done]]
        longer = np.flatnonzero(rows.lengths() > 1)
        rows, owners = rows.chosen(longer), owners[longer]
        lengths, firsts = rows.lengths(), np.flatnonzero(rows.places() % 2 == 0)
        seconds = np.minimum(firsts + 1, rows.starts[1:][rows.row_of_entries()[firsts]] - 1)
        pairs = rows.columns[firsts].astype(np.int64) << 32 | rows.columns[seconds]
        halved = np.unique(pairs, return_inverse=True)[1]
        rows = Rows(starts_of((lengths + 1) // 2), halved, rows.values[firsts])
    return np.unique(keys | names, return_inverse=True)[1]

"""What the modularity optimisers work on: items with ties, whether nodes, links or groups."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from nx_linkcomm.core import algebra, line_graph
from nx_linkcomm.core.jaccard import jaccard_line_graph
from nx_linkcomm.core.links import Links
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, starts_of, sums_by
from nx_linkcomm.runtime.compiling.kernels import kernel
from nx_linkcomm.runtime.containers.buckets import rows_by_label
from nx_linkcomm.runtime.containers.union_find import components

#: Up to here, one call that sorts and adds up relabelled entries beats the calls of a product.
_FEW_ENTRIES = 8000


@dataclass(eq=False)
class Network:
    """Items, the ties between them, and the ties that chance would give them.

    The quality of a partition is the sum, over pairs of items in one community, of their tie
    less ``masses[a, 0] * masses[b, 1] + masses[a, 1] * masses[b, 0]``. With suitable masses that
    is modularity, directed modularity or the constant Potts model.
    """

    #: Either the ties themselves (symmetric, no diagonal), or a factor F of them: then two items
    #: are tied through the columns they share, and the ties are ``F @ F.T`` less its diagonal.
    rows: Rows
    column_count: int
    factored: bool
    masses: Floats
    #: Whether the ties are those out of an item plus those into it. The columns of a factor then
    #: come in pairs, and an entry is tied to those in its partner column, not to those in its own.
    directed: bool = False

    def __len__(self) -> int:
        return self.rows.row_count

    def matrix(self) -> algebra.Matrix:
        return algebra.from_rows(self.rows, self.column_count)

    @property
    def paired(self) -> int:
        """1 for a directed factor, else 0, so that column c is tied to column ``c ^ paired``."""
        return int(self.factored and self.directed)

    def partner_rows(self) -> Rows:
        """Return the factor P for which the ties are ``F @ P.T`` less its diagonal."""
        return self.rows._replace(columns=self.rows.columns ^ 1) if self.paired else self.rows

    @cached_property
    def paired_diagonal(self) -> Floats:
        """The diagonal of ``F @ P.T`` for a directed factor: the ties within each group."""
        diagonal = np.zeros(len(self))
        _find_paired_diagonal(self.rows, np.zeros(self.column_count), diagonal)
        return diagonal

    @cached_property
    def column_starts(self) -> Ints:
        """Where each column starts in `column_items`."""
        return starts_of(np.bincount(self.rows.columns, minlength=self.column_count))

    @cached_property
    def column_items(self) -> Ints:
        """The items with an entry in each column, one column after another."""
        items = np.empty(len(self.rows.columns), np.int32)
        _list_by_column(self.rows, self.column_starts[:-1].astype(np.int32), items)
        return items

    def grouped(self, group_of: Ints, group_count: int, room: int = 0) -> "Network":
        """Return the network of the groups, which ranks partitions as this one does.

        Few groups have fewer ties than factor entries, so a factor is multiplied out as soon as
        the ties are sure to fit in `room` entries.
        """
        _, masses = self.totals_by(group_of, group_count)
        rows = self._rows_of_groups(group_of, group_count)
        if not self.factored:
            return Network(rows, group_count, False, masses, self.directed)
        column_sizes = np.bincount(rows.columns, minlength=self.column_count)
        if self.paired:
            rows = rows.only(_meets_another_row(rows, column_sizes))
            column_sizes = np.bincount(rows.columns, minlength=self.column_count)
            tie_count = 2 * (column_sizes[::2] * column_sizes[1::2]).sum()
        else:
            rows = rows.only((column_sizes > 1)[rows.columns])  # The others tie nothing.
            tie_count = (column_sizes * (column_sizes - 1)).sum()
        groups = replace(self, rows=rows, masses=masses)
        if min(group_count**2, tie_count) > room:
            return groups
        return Network(groups._ties(column_sizes), group_count, False, masses, self.directed)

    def _ties(self, column_sizes: Ints) -> Rows:
        """Multiply a factor out."""
        partners = self.partner_rows()
        if len(partners.columns) <= _FEW_ENTRIES and not self.paired:
            factor = self.matrix()
            ties = algebra.product_rows(factor, factor.T)
            return ties.only(ties.columns != ties.row_of_entries())
        work = sums_by(partners.row_of_entries(), column_sizes[partners.columns], len(self))
        by_column = algebra.transposed(algebra.from_rows(partners, self.column_count))
        del partners
        return algebra.product_in_blocks(self.rows, by_column, work=work, skip_diagonal=True)

    def _rows_of_groups(self, group_of: Ints, count: int) -> Rows:
        """Return ``S.T @ F`` for the groups' indicator S, or ``S.T @ A @ S`` less its diagonal."""
        if len(self.rows.columns) <= _FEW_ENTRIES:
            rows, columns = np.repeat(group_of, self.rows.lengths()), self.rows.columns
            values, shape = self.rows.values, (count, self.column_count)
            if not self.factored:
                columns, shape = group_of[columns], (count, count)
                is_between = rows != columns
                rows, columns, values = rows[is_between], columns[is_between], values[is_between]
            return algebra.summed_rows(rows, columns, values, shape)
        members = rows_by_label(group_of, count)
        work = sums_by(group_of, self.rows.lengths(), count)
        if self.factored:
            return algebra.product_in_blocks(members, self.matrix(), work=work)
        groups = algebra.indicator(group_of, count)
        return algebra.product_in_blocks(
            members, self.matrix(), groups, work=work, skip_diagonal=True
        )

    def copies(self, count: int) -> "Network":
        """Return `count` copies side by side. Without ties between them, no community spans two."""
        if count == 1:
            return self
        offsets = self.column_count * np.arange(count, dtype=np.int32)[:, None]
        rows = Rows(
            starts_of(np.tile(self.rows.lengths(), count)),
            (self.rows.columns + offsets).ravel(),
            np.tile(self.rows.values, count),
        )
        masses = np.tile(self.masses, (count, 1))
        return replace(self, rows=rows, column_count=count * self.column_count, masses=masses)

    def part(self, items: Ints) -> "Network":
        """Return some items with their ties to each other and their masses. Not for a factor."""
        assert not self.factored
        lengths = self.rows.starts[items + 1] - self.rows.starts[items]
        size = int(lengths.sum())
        rows = Rows(np.zeros(len(items) + 1, np.int64), np.empty(size, np.int32), np.empty(size))
        _extract(self.rows, items, self._new_columns, rows)
        size = rows.starts[-1]
        rows = Rows(rows.starts, rows.columns[:size], rows.values[:size])
        return replace(self, rows=rows, column_count=len(items), masses=self.masses[items])

    @cached_property
    def _new_columns(self) -> Ints:
        """Scratch space for `part`: all -1 between calls."""
        return np.full(self.column_count, -1, np.int32)

    def components(self) -> tuple[Ints, int]:
        """Label the items by the pieces that their ties connect. Not for a factor."""
        assert not self.factored
        return components(len(self), self.rows.row_of_entries(), self.rows.columns)

    def totals_by(self, group_of: Ints, group_count: int) -> tuple[Ints, Floats]:
        """Return each group's number of items, and its masses."""
        sizes, masses = np.zeros(group_count, np.int32), np.zeros((group_count, 2))
        _add_up(group_of.astype(np.int32, copy=False), self.masses, sizes, masses)
        return sizes, masses

    def ties_inside(self, community_of: Ints, count: int) -> Floats:
        """Return the sum of the ties within each community, counted from both of their items."""
        if not self.factored:
            communities = algebra.indicator(community_of, count)
            to_own = algebra.product(self.matrix(), communities, mask=communities.S)
            return algebra.column_sums(to_own)
        if self.paired:
            held = self._held(community_of, count)
            ins, outs = (algebra.evaluate(held[side::2, :]) for side in range(2))
            inside = 2 * algebra.column_sums(algebra.elementwise(ins, outs))
            return inside - sums_by(community_of, self.paired_diagonal, count)
        if len(self.rows.columns) <= _FEW_ENTRIES:
            summed = self._rows_of_groups(community_of, count)
            inside = sums_by(summed.row_of_entries(), summed.values**2, count)
        else:
            held = self._held(community_of, count)
            inside = algebra.column_sums(algebra.elementwise(held, held))
        to_themselves = np.repeat(community_of, self.rows.lengths()), self.rows.values**2
        return inside - sums_by(*to_themselves, count)

    def _held(self, community_of: Ints, count: int) -> algebra.Matrix:
        return algebra.product(self.matrix().T, algebra.indicator(community_of, count))

    def qualities(self, community_of: Ints) -> Floats:
        """Return each community's quality over ordered pairs, with chance ties to oneself."""
        _, masses = self.totals_by(community_of, int(community_of.max(initial=-1)) + 1)
        return self.ties_inside(community_of, len(masses)) - 2 * masses[:, 0] * masses[:, 1]

    def quality(self, community_of: Ints) -> float:
        return float(self.qualities(community_of).sum())

    @cached_property
    def degrees(self) -> Floats:
        """The sum of each item's ties."""
        rows, degrees = self.rows, np.empty(len(self))
        if not self.factored:
            return sums_by(rows.row_of_entries(), rows.values, len(self))
        _find_degrees(rows, self.paired, np.zeros(self.column_count), degrees)
        return degrees - self.paired_diagonal if self.paired else degrees

    def modularity(self, community_of: Ints) -> float:
        """Return the modularity, for a network from `modularity_network`; 0 without ties."""
        total = float(self.degrees.sum())
        return self.quality(community_of) / total if total > 0 else 0.0


def modularity_network(rows: Rows, column_count: int, factored: bool, resolution: float) -> Network:
    network = Network(rows, column_count, factored, np.empty((0, 2)))
    network.masses = modularity_masses(network.degrees, resolution)
    del network.degrees  # Few callers need them again, and they add to the peak of memory.
    return network


def modularity_masses(degrees: Floats, resolution: float) -> Floats:
    """Return the masses that make the chance tie ``resolution * k_a * k_b / 2m``."""
    total = float(degrees.sum()) or 1.0
    masses = np.empty((len(degrees), 2))
    masses[:, 0] = degrees
    np.divide(degrees, total, out=masses[:, 1])
    masses[:, 1] *= resolution / 2
    return masses


def directed_masses(outs: Floats, ins: Floats, resolution: float) -> Floats:
    """Return the masses that make the chance tie from a to b ``resolution * out_a * in_b / m``."""
    return np.column_stack([outs, ins / (float(ins.sum()) or 1.0) * resolution])


def node_network(links: Links, resolution: float = 1.0) -> Network:
    """Return the graph itself, judged by modularity."""
    if links.is_directed:
        masses = directed_masses(links.out_strengths(), links.in_strengths(), resolution)
        return Network(links.neighbors(), links.node_count, False, masses, directed=True)
    return modularity_network(links.neighbors(), links.node_count, False, resolution)


def group_network(links: Links, group_of: Ints, count: int) -> Network:
    """Return ``node_network(links).grouped(group_of, count)`` in less room, if undirected."""
    tails, heads = group_of[links.tails], group_of[links.heads]
    between = np.flatnonzero((tails != heads) & (links.weights > 0))
    tails, heads = tails[between], heads[between]
    ends = np.minimum(tails, heads), np.maximum(tails, heads)
    one_way = algebra.from_entries(*ends, links.weights[between], (count, count))
    del tails, heads, between, ends
    ties = algebra.evaluate(one_way.ewise_add(one_way.T, algebra.binary.plus), order_free=True)
    del one_way
    masses = modularity_masses(sums_by(group_of, links.strengths, count), 1.0)
    return Network(algebra.to_rows(ties), count, False, masses)


def link_network(links: Links, weighting: str, resolution: float = 1.0) -> Network:
    """Return the line graph, judged by modularity. Only "jaccard" has to be built."""
    if links.is_directed:
        return _directed_link_network(links, weighting, resolution)
    if weighting == "jaccard":
        return modularity_network(jaccard_line_graph(links), len(links), False, resolution)
    rows = line_graph.factor(links, weighting)
    return modularity_network(rows.only(rows.values > 0), links.node_count, True, resolution)


def _directed_link_network(links: Links, weighting: str, resolution: float) -> Network:
    if weighting == "jaccard":
        onward = algebra.from_rows(jaccard_line_graph(links), len(links))
        masses = directed_masses(algebra.row_sums(onward), algebra.column_sums(onward), resolution)
        ties = algebra.evaluate(onward.ewise_add(onward.T, algebra.binary.plus), order_free=True)
        del onward
        return Network(algebra.to_rows(ties), len(links), False, masses, directed=True)
    masses = directed_masses(*line_graph.directed_degrees(links, weighting), resolution)
    rows = line_graph.factor(links, weighting)
    return Network(rows.only(rows.values > 0), 2 * links.node_count, True, masses, directed=True)


def _meets_another_row(rows: Rows, column_sizes: Ints) -> Array:
    """Mark the entries of a directed factor whose partner column has an entry of another row."""
    row_of, partners = rows.row_of_entries(), rows.columns ^ 1
    some_row = np.full(len(column_sizes), -1, np.int32)
    some_row[rows.columns] = row_of
    return column_sizes[partners] > (some_row[partners] == row_of)


@kernel
def _find_paired_diagonal(rows: Rows, spread: Floats, diagonal: Floats) -> None:
    for item in range(len(diagonal)):
        for entry in range(rows.starts[item], rows.starts[item + 1]):
            diagonal[item] += 2 * rows.values[entry] * spread[rows.columns[entry] ^ 1]
            spread[rows.columns[entry]] = rows.values[entry]
        for entry in range(rows.starts[item], rows.starts[item + 1]):
            spread[rows.columns[entry]] = 0.0


@kernel
def _find_degrees(rows: Rows, paired: int, totals: Floats, degrees: Floats) -> None:
    """Take ``F @ (P.T @ 1)`` less the ties of entries to themselves, with no scratch space."""
    for entry in range(len(rows.columns)):
        totals[np.uint32(rows.columns[entry])] += rows.values[entry]
    for item in range(len(degrees)):
        degree = 0.0
        for entry in range(np.uint64(rows.starts[item]), np.uint64(rows.starts[item + 1])):
            value = rows.values[entry]
            degree += value * (
                totals[np.uint32(rows.columns[entry] ^ paired)] - (not paired) * value
            )
        degrees[item] = degree


@kernel
def _add_up(group_of: Ints, item_masses: Floats, sizes: Ints, masses: Floats) -> None:
    for item, group in enumerate(group_of):
        sizes[group] += 1
        masses[group, 0] += item_masses[item, 0]
        masses[group, 1] += item_masses[item, 1]


@kernel
def _list_by_column(rows: Rows, next_free: Ints, items: Ints) -> None:
    for item in range(len(rows.starts) - 1):
        for entry in range(rows.starts[item], rows.starts[item + 1]):
            column = rows.columns[entry]
            items[next_free[column]] = item
            next_free[column] += 1


@kernel
def _extract(rows: Rows, items: Ints, new_columns: Ints, part: Rows) -> None:
    """Copy the ties among `items` into `part`, numbering the items afresh."""
    for row, item in enumerate(items):
        new_columns[item] = row
    size = 0
    for row, item in enumerate(items):
        for entry in range(rows.starts[item], rows.starts[item + 1]):
            column = new_columns[rows.columns[entry]]
            if column >= 0:
                part.columns[size], part.values[size] = column, rows.values[entry]
                size += 1
        part.starts[row + 1] = size
    for item in items:
        new_columns[item] = -1

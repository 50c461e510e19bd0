"""Bayesian non-negative matrix factorisation, with sparse factors."""

from typing import NamedTuple

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra, results
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.links import Links, as_links
from nx_linkcomm.core.types import Communities, Seed, Weight
from nx_linkcomm.runtime.arrays import Array, Floats, Rows, sums_by
from nx_linkcomm.runtime.checks import check_integer, check_number
from nx_linkcomm.runtime.compiling.kernels import kernel
from nx_linkcomm.runtime.containers import heap as heaps
from nx_linkcomm.runtime.progress import progress_bar
from nx_linkcomm.runtime.randomness import Generator, generator

#: A node keeps at most this many communities, and none below this share of its weight.
_WIDTH, _FLOOR = 20, 1e-3
#: The updates between two revisions of which entries the factors hold.
_UPDATES_PER_REVISION = 5
_TINY = 1e-100


@dispatchable
def nmf_communities(
    G: nx.Graph | Graph,
    *,
    weight: Weight = "weight",
    threshold: float = 0.3,
    prior_shape: float = 5,
    prior_rate: float = 2,
    iterations: int = 100,
    seed: Seed = None,
    progress: bool | None = None,
) -> Communities:
    """Find overlapping communities by Bayesian non-negative matrix factorisation.

    The adjacency matrix, with the strengths on its diagonal, is taken as Poisson counts with
    means ``W @ H``. Each column of W and row of H is a community, with a half-normal prior whose
    precision is fitted too. That shrinks away the communities that the graph does not need, from
    one for each node at the start. A node's row of W, scaled to sum to 1, is its membership.

    Large groups that are nearly cliques come out in pieces: two separate cliques of 30 nodes give
    about ten. The paper's updates on full matrices do the same, from about 15 nodes a clique. For
    such graphs, use `overlapping_communities`.

    Parameters
    ----------
    G : graph
        An undirected graph.
    weight : str or None
        The edge attribute that holds the weights, which count in units of their mean; None
        makes every weight 1.
    threshold : float
        The membership that puts a node in a community; it is always in its strongest. Lower
        gives more overlap, and above 0.5 none. The survey tries 0.05 to 0.5.
    prior_shape, prior_rate : float
        The Gamma prior on the precisions: the paper's a and b.
    iterations : int
        The number of updates of H, W and the precisions.
    seed : int, random generator or None
    progress : bool or None
        Whether to show a progress bar; by default ``nx.config.backends.linkcomm.progress``.

    Returns
    -------
    list of sets of nodes
        Largest first.

    Examples
    --------
    >>> nx.community.nmf_communities(nx.windmill_graph(2, 4), seed=1)
    [{0, 1, 2, 3}, {0, 4, 5, 6}]

    References
    ----------
    Psorakis, Roberts, Ebden and Sheldon, "Overlapping community detection using Bayesian
    non-negative matrix factorization", Physical Review E 83, 2011.
    """
    threshold = check_number("threshold", threshold, 0, 1)
    prior = Prior(
        check_number("prior_shape", prior_shape, 0, 1e9, above_low=True),
        check_number("prior_rate", prior_rate, 1e-9, 1e9),
    )
    iterations, links = check_integer("iterations", iterations, 1, 10**6), as_links(G, weight)
    memberships = fit_memberships(links, prior, iterations, generator(seed), progress)
    return crisp_cover(links, memberships, threshold)


class Prior(NamedTuple):
    a: float
    b: float


class _Counts(NamedTuple):
    """The paper's V, as arrays and as a mask."""

    rows: Rows
    matrix: Matrix


class _Factors(NamedTuple):
    """W and the transpose of H, which hold the same entries, and the precisions beta."""

    w: Rows
    h: Rows
    beta: Floats


def fit_memberships(
    links: Links, prior: Prior, iterations: int, rng: Generator, progress: bool | None
) -> Rows:
    """Return each node's memberships, which sum to 1 if it has a link."""
    with progress_bar(progress, "NMF", "updates", iterations) as advance:
        counts = _counts(links)
        factors = _random_factors(counts, rng)
        for done in range(iterations):
            if done and done % _UPDATES_PER_REVISION == 0:
                factors = _revised(counts, factors)
            factors = _updated(counts, factors, prior)
            advance()
    return factors.w._replace(values=_shares(factors.w))


def crisp_cover(links: Links, memberships: Rows, threshold: float) -> Communities:
    is_strongest = memberships.columns == np.repeat(
        memberships.largest_columns(), memberships.lengths()
    )
    kept = memberships.only(is_strongest | (memberships.values >= threshold))
    # A column that explains little but one entry of the diagonal is no community.
    kept = kept.only(np.bincount(kept.columns)[kept.columns] > 1)
    return results.node_cover(links.labels, _matrix(kept))


def _counts(links: Links) -> _Counts:
    if links.weights.any():
        links = links.reweighted(links.weights / links.weights[links.weights > 0].mean())
    both = links.adjacency().ewise_add(algebra.diagonal(links.strengths), algebra.binary.plus)
    matrix = algebra.positive_part(algebra.evaluate(both, order_free=True))
    return _Counts(algebra.to_rows(matrix), matrix)


def _random_factors(counts: _Counts, rng: Generator) -> _Factors:
    """Start a community at each node, with random weights on that node and its neighbours."""
    w = counts.rows._replace(values=1 - rng.random(len(counts.rows.columns)))
    w = w.only(_among_largest(w._replace(values=w.values + counts.rows.values)))
    return _Factors(w, w._replace(values=1 - rng.random(len(w.columns))), np.ones(w.row_count))


def _updated(counts: _Counts, factors: _Factors, prior: Prior) -> _Factors:
    """Apply the paper's three updates. V is symmetric, so those of H and W have one form."""
    h = _updated_factor(counts, factors.h, factors.w, factors.beta)
    w = _updated_factor(counts, factors.w, h, factors.beta)
    squares = sums_by(w.columns, w.values**2 + h.values**2, w.row_count)
    linked_count = np.count_nonzero(counts.rows.lengths())
    return _Factors(w, h, (linked_count + prior.a - 1) / (squares / 2 + prior.b))


def _updated_factor(counts: _Counts, own: Rows, other: Rows, beta: Floats) -> Rows:
    """Return ``own * ((V / (own @ other.T)) @ other) / (column sums of other + own * beta)``."""
    own_matrix, other_matrix = _matrix(own), _matrix(other)
    ratios = _matrix(_ratios(counts, own_matrix, other_matrix))
    pulls = _values_at(own, algebra.product(ratios, other_matrix, mask=own_matrix.S))
    values = own.values * pulls / _resistance(own, other, beta)
    return own._replace(values=np.maximum(values, _TINY))


def _ratios(counts: _Counts, left: Matrix, right: Matrix) -> Rows:
    """Return ``V / (left @ right.T)`` where V has entries."""
    means = _values_at(counts.rows, algebra.product(left, right.T, mask=counts.matrix.S))
    return counts.rows._replace(values=counts.rows.values / np.maximum(means, _TINY**2))


def _resistance(own: Rows, other: Rows, beta: Floats) -> Floats:
    totals = sums_by(other.columns, other.values, len(beta))
    return totals[own.columns] + own.values * beta[own.columns]


def _revised(counts: _Counts, factors: _Factors) -> _Factors:
    """Drop the entries that have withered, and add those that an update would make grow.

    In full factors no entry is 0, so any can grow. Here a new one starts at the floor.
    """
    w_matrix, h_matrix = _matrix(factors.w), _matrix(factors.h)
    ratios = _matrix(_ratios(counts, w_matrix, h_matrix))
    pulls = algebra.to_rows(algebra.product(ratios, h_matrix))
    floors = np.repeat(_floors(factors.w), pulls.lengths())
    w = pulls._replace(values=np.maximum(_values_at(pulls, w_matrix), floors))
    # An entry at the floor ranks below the others, by how fast it would grow.
    slowness = _resistance(w, factors.h, factors.beta) / np.maximum(pulls.values, _TINY)
    merits = np.where(w.values > floors, w.values, floors * (1 - slowness))
    w, merits = w.only(merits > 0), merits[merits > 0]
    w = w.only(_among_largest(w._replace(values=merits)))
    h_values = np.maximum(_values_at(w, h_matrix), np.repeat(_floors(factors.h), w.lengths()))
    return _Factors(w, w._replace(values=h_values), factors.beta)


def _floors(factor: Rows) -> Floats:
    return _FLOOR * sums_by(factor.row_of_entries(), factor.values, factor.row_count)


def _matrix(rows: Rows) -> Matrix:
    return algebra.from_rows(rows, rows.row_count)


def _shares(rows: Rows) -> Floats:
    nodes = rows.row_of_entries()
    return rows.values / sums_by(nodes, rows.values)[nodes]


def _values_at(pattern: Rows, matrix: Matrix) -> Floats:
    """Return the matrix's value at each entry of `pattern`, or 0 where it has none."""
    values = np.zeros(len(pattern.columns))
    _look_up(pattern, algebra.to_rows(matrix), values)
    return values


@kernel
def _look_up(pattern: Rows, rows: Rows, values: Floats) -> None:
    for row in range(len(pattern.starts) - 1):
        found, stop = rows.starts[row], rows.starts[row + 1]
        for entry in range(pattern.starts[row], pattern.starts[row + 1]):
            while found < stop and rows.columns[found] < pattern.columns[entry]:
                found += 1
            if found < stop and rows.columns[found] == pattern.columns[entry]:
                values[entry] = rows.values[found]


def _among_largest(rows: Rows) -> Array:
    """Mark the `_WIDTH` largest entries of each row."""
    is_kept = np.zeros(len(rows.columns), bool)
    _mark_largest(rows, heaps.new_heap(_WIDTH + 1), is_kept)
    return is_kept


@kernel
def _mark_largest(rows: Rows, heap: Array, is_kept: Array) -> None:
    for row in range(len(rows.starts) - 1):
        dropped = -np.inf
        for entry in range(rows.starts[row], rows.starts[row + 1]):
            if rows.values[entry] > dropped:
                heaps.push(heap, rows.values[entry], entry)
                is_kept[entry] = True
                if heaps.size(heap) > _WIDTH:
                    dropped, smallest = heaps.pop(heap)
                    is_kept[smallest] = False
        heaps.empty(heap)

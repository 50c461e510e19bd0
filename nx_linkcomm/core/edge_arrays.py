"""Reading edge arrays and adjacency matrices into labels and a GraphBLAS matrix."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.arcs import as_weights, bad_weight, negative_weight
from nx_linkcomm.core.given_tables import is_pandas
from nx_linkcomm.core.labels import UNKNOWN, Labels, is_nan
from nx_linkcomm.core.types import Node
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, renumbered
from nx_linkcomm.runtime.checks import LARGEST_COUNT


def read_edges(
    sources: Any,
    targets: Any,
    weights: Any,
    nodes: Iterable[Node] | None,
    directed: bool,
    signed: bool,
) -> tuple[Labels, Matrix]:
    labels, ends = _number_the_ends(_all_ends(sources, targets), nodes)
    rows, columns = np.split(ends, 2)
    values = (
        np.ones(len(rows)) if weights is None else _weights(weights, labels, rows, columns, signed)
    )
    matrix = algebra.from_entries(rows, columns, values, (len(labels), len(labels)))
    if not directed:
        mirrored = algebra.transposed(algebra.off_diagonal(matrix))
        matrix = algebra.evaluate(matrix.ewise_add(mirrored, algebra.binary.plus), order_free=True)
    return labels, matrix


def read_scipy(
    A: Any, nodes: Iterable[Node] | None, directed: bool, signed: bool
) -> tuple[Labels, Matrix]:
    import scipy.sparse

    if not (scipy.sparse.issparse(A) or isinstance(A, np.ndarray)):
        raise TypeError(f"A must be a SciPy sparse matrix or a NumPy array; got {type(A)}")
    labels = _row_labels(A.shape, nodes)
    if isinstance(A, np.ndarray):
        values = np.asarray(np.ma.filled(A, 0))
        rows, columns = np.nonzero(values != 0)
        return labels, _adjacency(labels, rows, columns, values[rows, columns], directed, signed)
    # SciPy adds repeated entries in their own type, even in `astype`, and narrow ones wrap around.
    stored = scipy.sparse.coo_array(A)
    wide = stored.data.astype(np.promote_types(stored.dtype, np.float64))
    summed = scipy.sparse.csr_array((wide, (stored.row, stored.col)), A.shape)
    summed.sum_duplicates()  # SciPy 1.13.0 does not do so by itself.
    listed = summed.tocoo()
    return labels, _adjacency(labels, listed.row, listed.col, listed.data, directed, signed)


def read_square_table(table: Any, directed: bool, signed: bool) -> tuple[Labels, Matrix]:
    if not is_pandas(table, "DataFrame"):
        raise TypeError(f"table must be a pandas DataFrame; got {type(table)}")
    labels = _row_labels(table.shape, table.index.tolist())
    places = labels.positions_of(_distinct_labels(table.columns.tolist()).nodes)
    if (places == UNKNOWN).any():
        raise ValueError(
            f"column {table.columns[int(np.argmin(places))]!r} names no row; the index and the "
            "columns must list the same nodes"
        )
    values = table.to_numpy(na_value=np.nan)
    rows, columns = np.nonzero((values != 0) & (places != np.arange(len(places))[:, None]))
    return labels, _adjacency(
        labels, rows, places[columns], values[rows, columns], directed, signed
    )


def read_graphblas(
    A: Any, nodes: Iterable[Node] | None, directed: bool, signed: bool
) -> tuple[Labels, Matrix]:
    if not isinstance(A, Matrix):
        raise TypeError(f"A must be a graphblas.Matrix; got {type(A)}")
    labels = _row_labels(A.shape, nodes)
    rows, columns, values = algebra.foreign_entries(A)
    return labels, _adjacency(labels, rows, columns, values, directed, signed)


def _all_ends(sources: Any, targets: Any) -> Array:
    """Return the sources followed by the targets."""
    if targets is None and is_pandas(sources, "DataFrame") and sources.shape[1] == 2:
        # As one array, signed beside unsigned integers would be rounded to floats.
        sources, targets = sources.iloc[:, 0], sources.iloc[:, 1]
    if targets is None:
        pairs = _as_array(sources)
        if pairs.size and (pairs.ndim != 2 or pairs.shape[1] != 2):
            raise ValueError(f"without targets, give an array of two columns; got {pairs.shape}")
        return pairs.T.ravel()
    sources, targets = _as_array(sources), _as_array(targets)
    if sources.ndim != 1 or sources.shape != targets.shape:
        raise ValueError(
            "sources and targets must be flat arrays of one length; "
            f"got shapes {sources.shape} and {targets.shape}"
        )
    kinds = {sources.dtype.kind, targets.dtype.kind}
    return np.concatenate([sources, targets], dtype=object if len(kinds) > 1 else None)


def _as_array(values: Any) -> Array:
    array = np.asarray(values)
    # NumPy would turn a list that mixes 1 and "1" into text.
    if array.dtype.kind not in "iu" and not isinstance(values, np.ndarray):
        return np.asarray(values, dtype=object)
    return array


def _number_the_ends(ends: Array, nodes: Iterable[Node] | None) -> tuple[Labels, Ints]:
    if ends.dtype == object:
        listed = ends.tolist()
        found = list(dict.fromkeys(listed))
        if len(set(map(type, found))) == 1 and isinstance(found[0], int | np.integer | str):
            found.sort()
        positions = Labels(found).positions_of(listed)
    elif ends.dtype.kind in "iu" and len(ends) and 0 <= ends.min() <= ends.max() <= 4 * len(ends):
        ends = ends.astype(np.int64, copy=False)
        found, positions = np.flatnonzero(np.bincount(ends)).tolist(), renumbered(ends)[0]
    else:
        distinct, positions = np.unique(ends, return_inverse=True)
        found = distinct.tolist()
    if ends.dtype.kind not in "iu" and any(node is None or is_nan(node) for node in found):
        raise ValueError("an edge has a missing end (None or NaN)")
    if nodes is None:
        return Labels(found), positions
    labels = _distinct_labels(nodes)
    position_of_found = labels.positions_of(found)
    if (position_of_found == UNKNOWN).any():
        stranger = found[int(np.argmin(position_of_found))]
        raise ValueError(f"node {stranger!r} has an edge but is not in nodes")
    return labels, position_of_found[positions]


def _distinct_labels(nodes: Iterable[Node]) -> Labels:
    labels = Labels(nodes.tolist() if isinstance(nodes, np.ndarray) else list(nodes))
    if len(labels.position) < len(labels):
        raise ValueError(f"node {Counter(labels.nodes).most_common(1)[0][0]!r} is listed twice")
    return labels


def _row_labels(shape: tuple[int, ...], nodes: Iterable[Node] | None) -> Labels:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(f"an adjacency matrix must be square; got shape {shape}")
    if shape[0] > LARGEST_COUNT:
        raise ValueError(f"a graph can have at most {LARGEST_COUNT:,} nodes; got {shape[0]:,}")
    labels = Labels(range(shape[0])) if nodes is None else _distinct_labels(nodes)
    if len(labels) != shape[0]:
        raise ValueError(f"the matrix has {shape[0]} rows, but nodes has {len(labels)} names")
    return labels


def _weights(given: Any, labels: Labels, rows: Ints, columns: Ints, signed: bool) -> Floats:
    def edge_at(entry: int) -> tuple[Node, Node]:
        return labels.nodes[int(rows[entry])], labels.nodes[int(columns[entry])]

    values = np.asarray(given)
    if values.shape != rows.shape:
        raise ValueError(f"there are {len(rows)} edges, but weights has shape {values.shape}")
    if values.dtype.kind in "biuf":
        weights = values.astype(np.float64)
    else:
        weights = as_weights(list(given), edge_at)
    valid = np.isfinite(weights) & (signed | (weights >= 0))
    if not valid.all():
        first = int(np.argmin(valid))
        error = negative_weight if np.isfinite(weights[first]) else bad_weight
        raise error(edge_at(first), float(weights[first]))
    return weights


def _adjacency(
    labels: Labels, rows: Ints, columns: Ints, values: Array, directed: bool, signed: bool
) -> Matrix:
    weights = _weights(values, labels, rows, columns, signed)
    if not weights.all():
        rows, columns, weights = (part[weights != 0] for part in (rows, columns, weights))
    matrix = algebra.from_entries(rows, columns, weights, (len(labels), len(labels)))
    if directed or algebra.is_symmetric(matrix):
        return matrix
    mirror = algebra.transposed(matrix)
    larger = algebra.evaluate(matrix.ewise_add(mirror, algebra.binary.max), order_free=True)
    # Rounding leaves the result of np.corrcoef, for one, not quite symmetric.
    if larger.nvals > matrix.nvals or not np.allclose(
        algebra.to_rows(matrix).values, algebra.to_rows(larger).values, rtol=1e-6, atol=0
    ):
        raise ValueError("the matrix is not symmetric; pass directed=True, or add its transpose")
    return larger

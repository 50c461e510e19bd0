"""The way in and out of GraphBLAS.

Every matrix is made here, which keeps four promises in one place:

- Matrices are freed at once. python-graphblas ties each one into a reference cycle.
- Results do not depend on the thread count. Threads reorder floating-point sums, so an
  operation gets them only if its caller says that order cannot matter.
- A forked child does not hang on the parent's OpenMP threads. Every operation runs in a context of
  ours, so the user's global settings are neither used nor changed.
- Ctrl-C is safe at any moment, even while an array passes from NumPy to GraphBLAS.
"""

import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, TypeVar

import graphblas
import numpy as np
from graphblas import Matrix, Vector, binary, monoid, select, semiring, unary
from suitesparse_graphblas.utils import unclaim_buffer

from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, stacked
from nx_linkcomm.runtime.compiling.kernels import blocks_of_work
from nx_linkcomm.runtime.forks import is_forked
from nx_linkcomm.runtime.interrupts import resend_lost_interrupts
from nx_linkcomm.runtime.threads import idle_thread_count, in_threads

__all__ = ["Matrix", "binary", "unary"]

if graphblas.backend != "suitesparse":
    raise ImportError(
        f"nx-linkcomm needs SuiteSparse's extensions, which graphblas.init({graphblas.backend!r}) "
        'turned off; call graphblas.init("suitesparse") instead, or leave the call out'
    )
ss = graphblas.ss

# Looked up now, because python-graphblas builds them on first use and threads would race.
_PLUS_TIMES, _PLUS_PAIR = semiring.plus_times[float], semiring.plus_pair[float]
_PLUS = binary.plus[float]

_WORK_PER_BLOCK = 250_000
#: After an operation OpenMP's threads spin for milliseconds, on the cores that kernels need next.
_WORK_PER_THREAD = 300_000
#: A row of a cover with more entries than this is a hub's.
_LONG_ROW = 200

Result = TypeVar("Result")

_contexts_of_thread = threading.local()

resend_lost_interrupts()


def _context(threaded: bool) -> Any:
    """Return the calling thread's context. Making one costs more than a small operation does."""
    contexts = vars(_contexts_of_thread).setdefault("by_count", {})
    count = idle_thread_count() if threaded and not is_forked() else 1
    if count not in contexts:
        contexts[count] = ss.Context(engage=False, nthreads=count, chunk=_WORK_PER_THREAD)
    return contexts[count]


def _hand_over(importer: Callable[..., Any], arrays: dict[str, Array], **shape: int) -> Any:
    """Build a matrix or vector in the memory of `arrays`, which nothing else may hold."""
    try:
        return _acyclic(importer(**arrays, **shape, take_ownership=True))
    except BaseException:
        # Ctrl-C can land when both sides own the memory. A leak is better than freeing it twice.
        for array in arrays.values():
            # Newer bindings complain of an array that has been given up already.
            with suppress(ValueError):
                unclaim_buffer(array)
        raise


def _acyclic(collection: Any) -> Any:
    collection.ss = type(collection.ss)(weakref.proxy(collection))
    return collection


def evaluate(expression: Any, *, mask: Any = None, order_free: bool = False) -> Any:
    """Compute a GraphBLAS expression. `order_free` says that threads cannot change its value."""
    with _context(order_free):
        # A finished matrix is safe for several threads to read.
        return _acyclic(expression.new(mask=mask)).wait()


def product(left: Any, right: Any, *, mask: Any = None, order_free: bool = False) -> Matrix:
    return evaluate(left.mxm(right, _PLUS_TIMES), mask=mask, order_free=order_free)


def transposed_product(left: Matrix, right: Matrix, *, order_free: bool = False) -> Matrix:
    """Return ``(left @ right).T``, without sorting the product's long rows first."""
    with _context(order_free):
        unsorted = _acyclic(left.mxm(right, _PLUS_TIMES).new())
    return transposed(unsorted)


def row_products(rows: Matrix, pairs: Matrix) -> Matrix:
    """Return ``rows @ rows.T`` at the entries of `pairs`.

    Left to choose, GraphBLAS may go through each whole column for every row that is in it.
    """
    return _dot_products(rows, rows, pairs)


def product_at(left: Matrix, cover: Matrix, wanted: Matrix, *, order_free: bool = False) -> Matrix:
    """Return ``left @ cover`` at the entries of `wanted`, though a hub be in very many columns.

    Row by row, each of the hub's neighbours would go through all of those.
    """
    if cover.ncols <= _LONG_ROW or row_sums(pattern(cover)).max(initial=0) <= _LONG_ROW:
        return product(left, cover, mask=wanted.S, order_free=order_free)
    return _dot_products(left, transposed(cover), wanted)


def sums_within(left: Matrix, members: Matrix) -> Rows:
    """Return ``left @ members`` at every membership, with a 0 where nothing adds to it."""
    sums = product_at(left, members, members)
    return to_rows(evaluate(sums.ewise_union(members, binary.first, 0, 0)))


def _dot_products(left: Matrix, right: Matrix, wanted: Matrix) -> Matrix:
    with _context(threaded=True):  # One thread adds up each entry.
        return _acyclic(left.mxm(right.T, _PLUS_TIMES).new(mask=wanted.S, axb_method="dot")).wait()


def product_rows(left: Any, *factors: Any) -> Rows:
    """Return the rows of a product with their entries in any order, which saves sorting them."""
    with _context(threaded=False):  # Threads could change that order.
        for factor in factors:
            left = _acyclic(left.mxm(factor, _PLUS_TIMES).new())
        return _unpack(left, sort=False)


def from_entries(
    rows: Ints,
    columns: Ints,
    values: Array | float,
    shape: tuple[int, int],
    combine: Any = binary.plus,
) -> Matrix:
    """Build a matrix. Entries at one position are combined, unless all share one given value."""
    matrix = _acyclic(Matrix(float, *shape))
    if len(rows):
        with _context(threaded=True):
            if isinstance(values, np.ndarray):
                matrix.build(rows, columns, values, dup_op=combine)
            else:
                matrix.ss.build_scalar(rows, columns, values)
            matrix.wait()
    return matrix


def summed_rows(rows: Ints, columns: Ints, values: Floats, shape: tuple[int, int]) -> Rows:
    """Return ``to_rows(from_entries(...))`` in fewer calls, which are the cost of few entries."""
    matrix = _acyclic(Matrix(float, *shape))
    with _context(threaded=False):
        if len(rows):
            matrix.build(rows, columns, values, dup_op=_PLUS)
        return _unpack(matrix, sort=True)


def from_rows(rows: Rows, column_count: int, *, threaded: bool = True) -> Matrix:
    """Build a matrix from rows that repeat no column."""
    if not len(rows.columns):
        return _acyclic(Matrix(float, rows.row_count, column_count))
    arrays = {
        "indptr": rows.starts.astype(np.uint64),
        "col_indices": rows.columns.astype(np.uint64),
        "values": rows.values.astype(np.float64),
    }
    with _context(threaded):
        matrix = _hand_over(Matrix.ss.import_csr, arrays, nrows=rows.row_count, ncols=column_count)
        return matrix.wait()


def indicator(labels: Ints, label_count: int, values: Floats | None = None) -> Matrix:
    """Return the items-by-labels matrix with one entry, 1 by default, in each row."""
    values = np.ones(len(labels)) if values is None else values
    return from_rows(Rows(np.arange(len(labels) + 1), labels, values), label_count)


def diagonal(values: Floats) -> Matrix:
    return indicator(np.arange(len(values)), len(values), values)


def transposed(matrix: Matrix) -> Matrix:
    return evaluate(matrix.T, order_free=True)


def off_diagonal(matrix: Matrix) -> Matrix:
    return evaluate(matrix.select(select.offdiag), order_free=True)


def positive_part(matrix: Matrix) -> Matrix:
    return evaluate(matrix.select(select.valuegt, 0.0), order_free=True)


def pattern(matrix: Matrix) -> Matrix:
    """Return `matrix` with 1 in place of each entry."""
    return evaluate(matrix.apply(unary.one), order_free=True)


def to_rows(matrix: Matrix) -> Rows:
    """Return the rows of `matrix`, each in order of column."""
    with _context(threaded=True):
        return _unpack(_acyclic(matrix.dup(float)), sort=True)


def map_product_blocks(
    use: Callable[[slice, Rows], Result], left: Rows, *factors: Matrix, work: Floats
) -> Iterator[Result]:
    """Yield ``use(rows, block)`` for bounded blocks of rows of the product, made on all threads.

    `work` estimates each row's cost. Blocks do not depend on the threads that compute them, and
    their entries are in any order.
    """

    def block(rows: slice) -> Result:
        own = from_rows(left.part(rows), factors[0].nrows, threaded=False)
        return use(rows, product_rows(own, *factors))

    # A block pays for scratch space as wide as the result, so it must not be much smaller.
    budget = max(_WORK_PER_BLOCK, factors[-1].ncols)
    return in_threads(block, blocks_of_work(work, budget) or [slice(0, 0)])


def product_in_blocks(
    left: Rows, *factors: Matrix, work: Floats, skip_diagonal: bool = False
) -> Rows:
    """Return the whole of the product that `map_product_blocks` goes through."""

    def keep(rows: slice, part: Rows) -> Rows:
        if skip_diagonal:
            return part.only(part.columns != part.row_of_entries() + rows.start)
        return part

    return stacked(list(map_product_blocks(keep, left, *factors, work=work)))


def _unpack(matrix: Matrix, sort: bool) -> Rows:
    if not matrix.nvals:
        return Rows(np.zeros(matrix.nrows + 1, np.int64), np.empty(0, np.int32), np.empty(0))
    parts = matrix.ss.unpack("csr", sort=sort)
    columns = parts["col_indices"].astype(np.int32)
    values = np.full(len(columns), parts["values"][0]) if parts["is_iso"] else parts["values"]
    return Rows(parts["indptr"].astype(np.int64), columns, values)


def entries(matrix: Matrix) -> tuple[Ints, Ints, Floats]:
    """Return the row, column and value of each entry, row by row."""
    rows = to_rows(matrix)
    return rows.row_of_entries(), rows.columns, rows.values


def foreign_entries(matrix: Matrix) -> tuple[Ints, Ints, Array]:
    """Return `entries` for a matrix of the user's, in its own type."""
    with _context(threaded=True):
        return matrix.to_coo()


def foreign_copy(matrix: Matrix) -> Matrix:
    """Return a copy for the user to keep."""
    with _context(threaded=True):
        return matrix.dup()


def is_symmetric(matrix: Matrix) -> bool:
    with _context(threaded=True):
        return matrix.isequal(matrix.T)


def vector(values: Floats) -> Vector:
    if not len(values):
        return _acyclic(Vector(float, 0))
    return _hand_over(Vector.ss.import_full, {"values": values.astype(np.float64)})


def dense(sparse: Vector) -> Floats:
    """Return a vector as an array, with 0 where it has no entry."""
    with _context(threaded=True):
        positions, values = sparse.to_coo(sort=False)
    result = np.zeros(sparse.size)
    result[positions] = values
    return result


def times_vector(matrix: Matrix, values: Floats) -> Floats:
    """Return ``matrix @ values``. One thread adds up each row, so threads are harmless."""
    if not matrix.nvals:
        return np.zeros(matrix.nrows)
    result, operand = vector(np.zeros(matrix.nrows)), vector(values)
    with _context(threaded=True):
        result(binary.plus) << matrix.mxv(operand)
        parts = result.ss.unpack("full")
    return np.full(matrix.nrows, parts["values"][0]) if parts["is_iso"] else parts["values"]


def times_columns(matrix: Matrix, columns: Floats) -> Floats:
    """Return ``matrix @ columns`` for a few dense columns."""
    operand = _hand_over(Matrix.ss.import_fullr, {"values": np.array(columns, float, order="C")})
    result = evaluate(matrix.mxm(operand, _PLUS_TIMES))
    with _context(threaded=True):
        return result.to_dense(fill_value=0.0)


def row_sums(matrix: Matrix) -> Floats:
    return dense(evaluate(matrix.reduce_rowwise(monoid.plus)))


def column_sums(matrix: Matrix) -> Floats:
    return dense(evaluate(matrix.reduce_columnwise(monoid.plus)))


def elementwise(left: Matrix, right: Matrix) -> Matrix:
    """Multiply the entries that both matrices have."""
    return evaluate(left.ewise_mult(right, binary.times), order_free=True)


def common_neighbors(adjacency: Matrix, pairs: Matrix) -> Matrix:
    """Count the common neighbours of the given pairs of nodes. Pairs with none get no entry."""
    counts = adjacency.mxm(adjacency.T, _PLUS_PAIR)
    return evaluate(counts, mask=pairs.S, order_free=True)

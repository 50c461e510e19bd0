"""One product taken many times, on vectors that stay in GraphBLAS.

Copying a vector in and out costs more than multiplying it, and so does python-graphblas's work
for each call when the matrix is small. So kernels read and write GraphBLAS's own memory, and the
products go straight to its C interface.
"""

import time
from collections.abc import Sequence

import numpy as np
from graphblas import binary, semiring
from graphblas.exceptions import check_status
from suitesparse_graphblas import ffi, lib

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix, _context, _hand_over
from nx_linkcomm.runtime.arrays import Floats, Rows

_PLUS, _PLUS_TIMES = binary.plus[float].gb_obj, semiring.plus_times[float].gb_obj


def matrix_of(rows: Rows, column_count: int, threaded: bool) -> Matrix:
    """Return `algebra.from_rows`, with one value stored for all entries if they are equal."""
    if not len(rows.values) or rows.values.min() < rows.values.max():
        return algebra.from_rows(rows, column_count, threaded=threaded)
    arrays = {
        "indptr": rows.starts.astype(np.uint64),
        "col_indices": rows.columns.astype(np.uint64),
        "values": rows.values[:1].copy(),
    }
    with _context(threaded):
        return _hand_over(
            Matrix.ss.import_csr, arrays, nrows=rows.row_count, ncols=column_count, is_iso=True
        ).wait()


class _FullVector:
    """A GraphBLAS vector, and its values as an array."""

    def __init__(self, size: int) -> None:
        self.vector = algebra.vector(np.zeros(size))
        self._place = ffi.new("void**"), ffi.new("GrB_Index*")
        self._address = ffi.NULL
        self.find_values()

    def find_values(self) -> None:
        """Point `values` at the vector's memory, which an operation is free to replace."""
        vector, (pointer, size), none = self.vector, self._place, ffi.NULL
        check_status(lib.GxB_Vector_unpack_Full(vector._carg, pointer, size, none, none), vector)
        address = pointer[0]  # Ctrl-C here leaks the memory, but cannot free it twice.
        check_status(lib.GxB_Vector_pack_Full(vector._carg, pointer, size[0], False, none), vector)
        if address != self._address:
            # A built-in holds the vector, as a Ctrl-C in a finaliser's Python frame is lost.
            kept_alive = ffi.gc(address, {None: vector}.get)
            self.values = np.frombuffer(ffi.buffer(kept_alive, 8 * vector.size))
            self._address = address


class RepeatedProduct:
    """Adds ``factors[0] @ ... @ factors[-1] @ operand`` to `result`, as often as asked.

    The factors are stored by rows and one thread adds up each row, so threads are harmless.
    Each needs a row and a column.
    """

    def __init__(self, factors: Sequence[Matrix], threaded: bool) -> None:
        self._factors, self._threaded = factors[::-1], threaded
        self._seconds_on_one: float | None = None
        self._seconds_saved = 0.0
        sizes = [factors[-1].ncols, *(factor.nrows for factor in self._factors)]
        with _context(threaded):
            self._vectors = [_FullVector(size) for size in sizes]

    @property
    def operand(self) -> Floats:
        return self._vectors[0].values

    @property
    def result(self) -> Floats:
        """Ask for this again after each `add`."""
        return self._vectors[-1].values

    def add(self) -> None:
        """Take the product, on all cores for as long as that beats the first one, on one core.

        On a busy machine OpenMP's threads wait for each other, and take several times as long.
        """
        began = time.perf_counter()
        self._multiply(self._threaded and self._seconds_on_one is not None)
        seconds = time.perf_counter() - began
        if self._seconds_on_one is None:
            self._seconds_on_one = self._seconds_saved = seconds  # Credit for waking the threads.
        self._seconds_saved += self._seconds_on_one - seconds
        self._threaded &= self._seconds_saved >= 0

    def _multiply(self, threaded: bool) -> None:
        for between in self._vectors[1:-1]:
            between.values.fill(0.0)
        with _context(threaded):
            for factor, source, target in zip(self._factors, self._vectors, self._vectors[1:]):
                status = lib.GrB_mxv(
                    target.vector._carg, ffi.NULL, _PLUS, _PLUS_TIMES, factor._carg,
                    source.vector._carg, ffi.NULL,
                )  # fmt: skip
                check_status(status, target.vector)
                target.find_values()

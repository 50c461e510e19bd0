import gc
import sys

import numpy as np
import pytest
import scipy.sparse as sp

from nx_linkcomm.core import algebra, resident
from nx_linkcomm.runtime.arrays import Rows


def as_matrix(A):
    return resident.matrix_of(Rows(A.indptr, A.indices, A.data), A.shape[1], True)


@pytest.mark.parametrize("density", [0, 0.2, 1])
@pytest.mark.parametrize("equal_values", [False, True])
def test_adds_the_product_each_time(density, equal_values):
    rng = np.random.default_rng(1)
    left, right = (sp.csr_array(rng.random(shape) < density) * 2.0 for shape in ((9, 4), (4, 7)))
    if not equal_values:
        left.data *= rng.random(left.nnz)
    product, expected = resident.RepeatedProduct([as_matrix(left), as_matrix(right)], True), 0
    for operand in (np.ones(7), np.zeros(7), rng.random(7)):
        product.operand[:] = operand
        product.add()
        expected = expected + left @ (right @ operand)
        assert product.result == pytest.approx(expected)


def test_threads_change_no_bit(config):
    config.threads, rng = 3, np.random.default_rng(1)
    A = sp.csr_array(rng.random((40, 20_000)) * (rng.random((40, 20_000)) < 0.4))
    operand, results = rng.random(20_000), []
    for threaded in (False, True):
        product = resident.RepeatedProduct([as_matrix(A)], threaded)
        product.operand[:] = operand
        for _ in range(3):
            product.add()
        results.append(product.result.tobytes())
    assert results[0] == results[1]


def test_a_result_outlives_its_product():
    product = resident.RepeatedProduct([algebra.diagonal(np.arange(100_000.0))], False)
    product.operand.fill(1.0)
    product.add()
    result = product.result
    del product
    gc.collect()
    np.full(100_000, -1.0)  # This would take the result's place, had that been freed.
    assert (result == np.arange(100_000)).all()


def test_freeing_a_product_runs_none_of_our_python_in_which_ctrl_c_would_be_lost():
    product, modules = resident.RepeatedProduct([as_matrix(sp.eye_array(3).tocsr())], False), set()
    earlier = sys.getprofile()
    sys.setprofile(lambda frame, *_: modules.add(frame.f_globals["__name__"].partition(".")[0]))
    del product
    sys.setprofile(earlier)
    assert "graphblas" in modules
    assert "nx_linkcomm" not in modules

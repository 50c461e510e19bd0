import numpy as np
import pytest

from nx_linkcomm.core import algebra


def sparse(dense):
    rows, columns = np.nonzero(dense)
    return algebra.from_entries(rows, columns, dense[rows, columns], dense.shape)


@pytest.mark.parametrize("has_hub", [False, True])
def test_a_product_at_some_entries_is_the_dense_one(has_hub):
    rng = np.random.default_rng(1)
    left, cover, wanted = (
        rng.random(shape) * (rng.random(shape) < 0.1) for shape in [(20, 30), (30, 300), (20, 300)]
    )
    cover[0] += has_hub
    result = algebra.product_at(*map(sparse, (left, cover, wanted)))
    assert result.to_dense(0) == pytest.approx((left @ cover) * (wanted > 0))

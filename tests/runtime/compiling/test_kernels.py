"""What kernels take for granted of numba."""

import numpy as np

from nx_linkcomm.runtime.arrays import Rows
from nx_linkcomm.runtime.compiling.kernels import kernel


@kernel
def _last_column(rows):
    return rows.columns[-1]


def test_the_types_inside_a_named_tuple_choose_the_compiled_form():
    forms = [
        Rows(np.array([0, 2]), np.array([1, 2], kind), np.ones(2))
        for kind in (np.int32, np.int64, np.float64)
    ]
    # A mix-up depends on what is left in memory, so it takes many calls to show.
    assert {_last_column(rows) for rows in forms * 20 for _ in range(200)} == {2}

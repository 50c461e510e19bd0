"""The table-driven functions, against NumPy's."""

import numba
import numpy as np
import pytest

from nx_linkcomm.runtime.fast_math import fast_exp, fast_expm1, fast_log


@numba.njit
def each_of(values):
    return [(fast_log(abs(x)), fast_exp(x), fast_expm1(abs(x))) for x in values]


def test_each_is_as_close_as_it_says():
    sizes = np.append(np.geomspace(1e-300, 100, 20_000), np.linspace(0.001, 100, 20_000))
    values = np.append(sizes, -sizes)
    logs, powers, growths = np.transpose(each_of(values))
    assert np.abs(logs - np.log(np.abs(values))).max() < 1e-5
    assert np.abs(powers / np.exp(values) - 1).max() < 2e-5
    assert np.abs(growths / np.expm1(np.abs(values)) - 1).max() < 1e-4


def test_beyond_their_range_they_stay_level():
    (_, tiny, most), (_, huge, _), (_, one, nothing) = each_of(np.array([-1e300, np.inf, 0.0]))
    assert np.log([tiny, huge, most]) == pytest.approx([-600, 600, 100])
    assert (one, nothing) == (1, 0)


def test_no_argument_reads_past_a_table():
    """With NUMBA_BOUNDSCHECK=1, a read past one raises."""
    all_three = numba.njit(lambda x: (fast_log(x), fast_exp(x), fast_expm1(x)))
    for x in (np.nan, np.inf, 0.0, 5e-324, 1.79e308, np.nextafter(8, 0), 8.0):
        assert np.isfinite([all_three(x)[0], all_three(-x)[0]]).all()

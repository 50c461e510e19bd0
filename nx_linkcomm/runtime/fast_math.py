"""Logarithms and powers for kernels: several times faster than libm, and alike on every system.

Each is read from a small table, as kernels mostly wait for chains of arithmetic to finish.
"""

import math
from collections.abc import Callable

import numpy as np

from nx_linkcomm.runtime.arrays import Array
from nx_linkcomm.runtime.compiling.kernels import helper


def _rounded(values: object) -> Array:
    """Drop the last digits, in which systems differ."""
    mantissas, exponents = np.frexp(np.array(values))
    return np.ldexp(mantissas.astype(np.float32).astype(float), exponents)


def _lines(function: Callable[[float], float], width: float, count: int) -> Array:
    """Return the intercept and slope of a line near `function`, for each step of `width` from 0."""
    starts = width * np.arange(count)
    firsts, seconds = (
        _rounded([function(x + width * part) for x in starts]) for part in (1 / 8, 7 / 8)
    )
    slopes = (seconds - firsts) / (0.75 * width)
    return np.column_stack([firsts - slopes * (starts + width / 8), slopes]).ravel()


_LN_2, _MANTISSA = 0.6931471805599453, 2**52 - 1
#: By the first 7 bits of a mantissa, and as a function of all 52.
_LOGS = _lines(lambda bits: math.log1p(bits / 2**52), 2.0**45, 128)
_ROOTS_OF_2 = _rounded([2 ** (step / 64) for step in range(64)]).view(np.int64)
_GROWTH = _lines(lambda x: math.expm1(x) / x, 1 / 32, 32 * 100 + 1)
#: Adding this rounds a float to an integer, which then stands in its last bits.
_ROUNDER = 1.5 * 2**52


@helper
def fast_log(x: float) -> float:
    """Return log(x) within 1e-5, for x above 0. Any other x, even nan, gives a finite number."""
    bits = np.float64(x).view(np.int64)
    line = np.uint32(bits >> 44 & 254)
    of_exponent = ((bits >> 52) - 1023) * _LN_2
    return (of_exponent + _LOGS[line]) + _LOGS[line + np.uint32(1)] * (bits & _MANTISSA)


@helper
def fast_exp(x: float) -> float:
    """Return exp(x) within a share of 2e-5, for x from -600 to 600; beyond, it stays level."""
    x = min(max(x, -600.0), 600.0)
    rounded = x * (64 / _LN_2) + _ROUNDER
    steps = np.float64(rounded).view(np.int64) - 0x4338000000000000
    power = np.int64(_ROOTS_OF_2[np.uint32(steps & 63)] + (steps >> 6) * 2**52).view(np.float64)
    return power * ((1 + x) - (rounded - _ROUNDER) * (_LN_2 / 64))


@helper
def fast_expm1(x: float) -> float:
    """Return exp(x) - 1 within a share of 1e-4 for x from 0 to 100, however near to 0 it is."""
    x = x if x < 100 else 100.0
    line = np.uint32(2 * min(np.uint32(np.int32(32 * x)), np.uint32(32 * 100)))
    return x * (_GROWTH[line] + _GROWTH[line + np.uint32(1)] * x)

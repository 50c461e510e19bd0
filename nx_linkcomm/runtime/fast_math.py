"""Logarithms and powers for kernels: several times faster than libm, and alike on every system."""

import numpy as np

from nx_linkcomm.runtime.compiling.kernels import helper


@helper
def fast_log(x: float) -> float:
    """Return log(x) within 1e-5."""
    bits = np.float64(x).view(np.int64)
    exponent = (bits - 0x3FE6A09E667F3BCD) >> 52  # Leaves a mantissa from 0.71 to 1.41.
    mantissa = np.int64(bits - (exponent << 52)).view(np.float64)
    ratio = (mantissa - 1) / (mantissa + 1)
    return exponent * 0.6931471805599453 + ratio * (1.99989 + 0.68173 * ratio * ratio)


@helper
def fast_exp(x: float) -> float:
    """Return exp(x) within a share of 1e-4, for x from -600 to 600; beyond, it stays level."""
    power = min(max(x, -600.0), 600.0) * 1.4426950408889634 + 1023  # Of two, with a float's bias.
    whole = np.int64(power)
    rest = power - whole
    between = 0.999925 + rest * (0.695834 + rest * (0.226067 + rest * 0.078024))
    return np.int64(whole << 52).view(np.float64) * between


@helper
def fast_expm1(x: float) -> float:
    """Return exp(x) - 1 within a share of 1e-4 for x from 0 to 100, however near to 0 it is."""
    if x < 0.25:
        return x * (1 + x * (0.5 + x * (1 / 6 + x / 24)))
    return fast_exp(min(x, 100.0)) - 1

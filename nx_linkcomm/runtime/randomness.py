"""Seeds, and random numbers inside kernels."""

import math
from numbers import Integral

import networkx as nx
import numpy as np

from nx_linkcomm.runtime.arrays import Array, Ints
from nx_linkcomm.runtime.compiling.kernels import helper

Generator = np.random.Generator

_STEP = np.uint64(0x9E3779B97F4A7C15)


def generator(seed: object) -> Generator:
    """Return a NumPy generator for anything that NetworkX takes as a seed."""
    if isinstance(seed, Integral):
        seed = int(seed)
    try:
        source = nx.utils.create_py_random_state(seed)
    except ValueError:
        raise ValueError(
            f"seed must be an integer, a random generator or None; got {seed!r}"
        ) from None
    try:
        return np.random.default_rng(source.randrange(0, 2**63 - 1))
    except ValueError:  # On Windows, a RandomState draws 32-bit integers.
        return np.random.default_rng([source.randrange(0, 2**31 - 1) for _ in range(2)])


def new_stream(rng: Generator) -> Array:
    """Return the state of a stream of random numbers that one kernel at a time may draw from."""
    padded = np.zeros(32, np.uint64)  # Threads whose streams shared a cache line would crawl.
    padded[16] = rng.integers(0, 2**64, dtype=np.uint64)
    return padded[16:17]


def shuffled(count: int, rng: Generator) -> Ints:
    return rng.permutation(count).astype(np.int32)


@helper
def random_bits(stream: Array) -> np.uint64:
    """Draw 64 bits (the SplitMix64 generator of Steele, Lea and Flood)."""
    stream[0] += _STEP
    return mixed(stream[0])


@helper
def mixed(bits: np.uint64) -> np.uint64:
    """Scramble 64 bits, one to one."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@helper
def below_at(key: np.uint64, position: int, limit: int) -> int:
    """Return `below` for one position of the stream that starts at `key`, as often as asked."""
    high_bits = mixed(key + np.uint64(position) * _STEP) >> np.uint64(32)
    return int(np.int64(high_bits * np.uint64(limit) >> np.uint64(32)))


@helper
def uniform(stream: Array) -> float:
    """Draw from the open interval (0, 1)."""
    return (np.int64(random_bits(stream) >> np.uint64(12)) + 0.5) * 2.0**-52


@helper
def below(stream: Array, limit: int) -> int:
    """Draw an integer from ``range(limit)``."""
    return int(uniform(stream) * limit)


@helper
def gumbel(stream: Array) -> float:
    """Draw the noise that turns "take the best score" into "sample by exp(score)"."""
    return -math.log(-math.log(uniform(stream)))

"""Small sets for kernels, as the bits of a word."""

import numpy as np

from nx_linkcomm.runtime.compiling.kernels import helper

WORD = 64


@helper
def bit_count(word: np.int64) -> int:
    """LLVM turns this loop into one instruction."""
    count = 0
    while word:
        word = np.int64(np.uint64(word) & (np.uint64(word) - np.uint64(1)))
        count += 1
    return count

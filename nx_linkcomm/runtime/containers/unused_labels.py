"""The labels of empty communities, as a stack for kernels.

Place 0 holds its height. The entry at the bottom is the lowest label never used, and stands for
all from there up, so that memory for those is not touched.
"""

import numpy as np

from nx_linkcomm.runtime.arrays import Ints
from nx_linkcomm.runtime.compiling.kernels import helper


def stack_of(sizes: Ints, item_count: int) -> Ints:
    """`sizes` counts the members of the labels from 0 to the highest in use, or further."""
    empty = np.flatnonzero(sizes == 0)
    stack = np.empty(item_count + 2, np.int32)
    stack[0], stack[1], stack[2 : len(empty) + 2] = len(empty) + 1, len(sizes), empty
    return stack


@helper
def top(stack: Ints) -> int:
    return stack[stack[0]]


@helper
def pop(stack: Ints) -> int:
    label = top(stack)
    if stack[0] > 1:
        stack[0] -= 1
    else:
        stack[1] += 1
    return label


@helper
def push(stack: Ints, label: int) -> None:
    stack[0] += 1
    stack[stack[0]] = label

"""The labels of empty communities, as a stack for kernels. Place 0 holds its height."""

import numpy as np

from nx_linkcomm.core.arrays import Ints
from nx_linkcomm.core.kernels import helper


def stack_of(sizes: Ints) -> Ints:
    empty = np.flatnonzero(sizes == 0)
    stack = np.empty(len(sizes) + 1, np.int32)
    stack[0], stack[1 : len(empty) + 1] = len(empty), empty
    return stack


@helper
def top(stack: Ints) -> int:
    return stack[stack[0]]


@helper
def pop(stack: Ints) -> int:
    stack[0] -= 1
    return stack[stack[0] + 1]


@helper
def push(stack: Ints, label: int) -> None:
    stack[0] += 1
    stack[stack[0]] = label

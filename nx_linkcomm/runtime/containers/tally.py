"""Adding up values by label inside a kernel, at a cost that follows the labels met."""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.runtime.arrays import Array, Floats, Ints
from nx_linkcomm.runtime.compiling.kernels import helper
from nx_linkcomm.runtime.randomness import below


class Tally(NamedTuple):
    """Sums by label. The kernel carries the count of labels met, which are ``met[:count]``."""

    sums: Floats
    is_met: Array
    met: Ints


def new_tally(label_count: int) -> Tally:
    # One spare place, because `add` writes before it knows whether the label is new.
    return Tally(
        np.zeros(label_count), np.zeros(label_count, bool), np.empty(label_count + 1, np.int32)
    )


@helper
def add(tally: Tally, count: int, label: int, value: float) -> int:
    """Add `value` to `label`, and return the new count. It has no branch to mispredict."""
    tally.met[count] = label
    count += not tally.is_met[label]
    tally.is_met[label] = True
    tally.sums[label] += value
    return count


@helper
def clear(tally: Tally, count: int) -> None:
    for index in range(count):
        tally.sums[tally.met[index]] = 0.0
        tally.is_met[tally.met[index]] = False


@helper
def largest(tally: Tally, count: int) -> float:
    most = -np.inf
    for index in range(count):
        most = max(most, tally.sums[tally.met[index]])
    return most


@helper
def any_reaching(tally: Tally, count: int, level: float, stream: Array) -> int:
    """Draw one of the labels whose sum is at least `level`. There must be one."""
    eligible = 0
    for index in range(count):
        eligible += tally.sums[tally.met[index]] >= level
    to_pass, index = below(stream, eligible), -1
    while to_pass >= 0:
        index += 1
        to_pass -= tally.sums[tally.met[index]] >= level
    return tally.met[index]

"""When modules replace the stable cut."""

from types import SimpleNamespace

import numpy as np
import pytest

from nx_linkcomm.inference.scale.tree.modules import is_mostly_tiles, prefers_modules
from nx_linkcomm.runtime.arrays import Rows, starts_of


@pytest.mark.parametrize(
    ("of_cut", "of_modules", "expected"),
    [
        (0.97, 0.95, True),
        (0.8, 0.9, True),
        (0.998, 0.99, True),
        (0.999, 0.97, False),
        (1, 1, True),
        (0.6, 0.8, False),
    ],
)
def test_modules_must_be_found_again_nearly_as_well_as_the_cut(of_cut, of_modules, expected):
    assert prefers_modules(np.array([of_cut]), np.array([of_modules])).tolist() == [expected]


@pytest.mark.parametrize(
    ("agreement", "expected"),
    [([0.6, 0.6, 0.6, 1], True), ([0.6, 1, 1, 1], False), ([1, 0.6, 0.6, 0.6], False)],
)
def test_tiles_must_prevail_by_number_and_by_size(agreement, expected):
    """One community of 14 nodes and three of 2, beside a component that is found again."""
    network = SimpleNamespace(component_of=np.repeat([0, 1], [20, 5]))
    cover = Rows(starts_of(np.array([14, 2, 2, 2, 5])), np.arange(25), np.ones(25))
    assert is_mostly_tiles(network, cover, np.array([*agreement, 1])).tolist() == [expected, False]

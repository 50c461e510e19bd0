"""Holding a call on the backend against the same call on NetworkX."""

import warnings

import networkx as nx
import pytest
from hypothesis import settings
from hypothesis import strategies as st

from tests.helpers import ALL_CLASSES, graphs

GRAPHS = graphs(ALL_CLASSES, st.sampled_from([0, 1, 2, 3, 0.5, 0.1, 1 / 3]), loops=True)
WEIGHT = st.sampled_from([None, "weight"])
#: Some of these are in no graph.
NODES = st.lists(st.integers(0, 11))
thorough = settings(max_examples=4 * settings().max_examples)


@st.composite
def connected_graphs(draw):
    G = draw(GRAPHS)
    nx.add_cycle(G, draw(st.permutations(list(G))))
    return G


def outcome(function, *args, backend, **kwargs):
    """Return the result, or the class of the error."""
    try:
        with warnings.catch_warnings():
            if backend == "networkx":
                warnings.simplefilter("ignore", RuntimeWarning)
            return function(*args, backend=backend, **kwargs)
    except (nx.NetworkXException, ArithmeticError, KeyError, ValueError) as error:
        return type(error)


def outcomes(function, *args, **kwargs):
    return [outcome(function, *args, backend=name, **kwargs) for name in ("linkcomm", "networkx")]


def agree(function, *args, tolerance=1e-12, **kwargs):
    """Check the values, the order of the nodes and the errors. Return our result."""
    ours, theirs = outcomes(function, *args, **kwargs)
    if isinstance(theirs, type):
        assert ours is theirs
    else:
        assert ours == pytest.approx(theirs, rel=tolerance, abs=tolerance, nan_ok=True)
        assert not isinstance(theirs, dict) or list(ours) == list(theirs)
    return ours

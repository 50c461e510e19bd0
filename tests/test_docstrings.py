"""The examples in the docstrings of the public names."""

import doctest
import inspect

import matplotlib
import networkx as nx
import pytest

import nx_linkcomm as lc


@pytest.mark.parametrize("name", lc.__all__)
def test_example(name):
    matplotlib.use("Agg")
    text = inspect.getdoc(inspect.unwrap(getattr(lc, name)))
    example = doctest.DocTestParser().get_doctest(text, {"nx": nx}, name, None, None)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted
    assert not failed

"""The decorator that gives a new function NetworkX's ``backend=`` argument."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

import networkx as nx

Function = TypeVar("Function", bound=Callable[..., Any])

#: Put before our function's name in the dispatcher when NetworkX has one of that name.
TAKEN_NAME_PREFIX = "linkcomm_"


def dispatchable(function: Function) -> Function:
    """Register `function` with the dispatcher; a first parameter named G is its graph."""
    takes_graph = next(iter(inspect.signature(function).parameters)) == "G"
    register = nx._dispatchable
    graphs = "G" if takes_graph else None
    try:
        return register(function, graphs=graphs)
    except KeyError:
        return register(function, graphs=graphs, name=TAKEN_NAME_PREFIX + function.__name__)

"""The decorator that gives a function of ours NetworkX's ``backend=`` argument."""

import inspect
from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, TypeVar, cast

import networkx as nx

from nx_linkcomm.runtime.cautions import caution

Function = TypeVar("Function", bound=Callable[..., Any])

#: Put before our function's name in the dispatcher when NetworkX has one of that name.
TAKEN_NAME_PREFIX = "linkcomm_"


class _PastTheDispatcher(Exception):
    """Carries a `NotImplementedError`, which the dispatcher would take for a refusal, and drop."""


def dispatchable(function: Function) -> Function:
    """Register `function` with the dispatcher; a first parameter named G is its graph."""
    takes_graph = next(iter(inspect.signature(function).parameters)) == "G"
    graphs = "G" if takes_graph else None

    @wraps(function)
    def inside(*args: Any, **kwargs: Any) -> Any:
        if takes_graph and "weight" in kwargs:
            check_weight_name(args[0] if args else kwargs.get("G"), kwargs["weight"])
        try:
            return function(*args, **kwargs)
        except NotImplementedError as error:
            raise _PastTheDispatcher(error) from None

    # NetworkX writes a function with the same signature, and takes the defaults from here.
    for defaults in ("__defaults__", "__kwdefaults__"):
        setattr(inside, defaults, getattr(function, defaults))
    try:
        dispatcher = nx._dispatchable(inside, graphs=graphs)
    except KeyError:
        name = TAKEN_NAME_PREFIX + function.__name__
        dispatcher = nx._dispatchable(inside, graphs=graphs, name=name)

    @wraps(dispatcher)
    def outside(*args: Any, **kwargs: Any) -> Any:
        try:
            return dispatcher(*args, **kwargs)
        except _PastTheDispatcher as carrier:
            error = carrier.args[0]
        raise error

    return cast(Function, outside)


def check_weight_name(G: Any, weight: Any) -> None:
    """Warn of an attribute that the caller chose, and that no edge has."""
    is_name = isinstance(weight, Hashable) and not (callable(weight) or isinstance(weight, bool))
    if not is_name or weight in (None, "weight") or not isinstance(G, nx.Graph):
        return
    for *_, first in G.edges(data=True):
        if not any(weight in data for *_, data in G.edges(data=True)):
            hint = f" (the first has {', '.join(map(repr, first))})" if first else ""
            caution(f"no edge has the attribute {weight!r}{hint}, so every weight is 1")
        return

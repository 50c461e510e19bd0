"""Which calls of NetworkX's own functions the backend can take, and which are worth taking.

This runs for every call while the backend has priority, so it imports nothing heavy.
"""

import inspect
import math
import random
import sys
from collections import defaultdict
from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import cache
from numbers import Real
from typing import Any

import networkx as nx

from nx_linkcomm.backend.config import is_boolean
from nx_linkcomm.backend.names import BACKEND_FUNCTIONS
from nx_linkcomm.backend.savings import Arguments, seconds_saved
from nx_linkcomm.core.subclasses import has_own_edges

#: What it costs to load GraphBLAS and a first function, and then each further function.
_LOADING_SECONDS, _FUNCTION_SECONDS = 0.5, 0.1
#: Once those are loaded, a call that saves less is not worth the risk of a wrong estimate.
_CALL_SECONDS = 0.002

#: These draw other random numbers than NetworkX. Given a seed, who runs them depends on the graph
#: alone, so that the seed gives one answer whatever ran before.
_RANDOMISED = ("louvain", "leiden", "asyn", "fast_label")

TWO_WEIGHTS = "an edge of this view may have another weight from each of its ends"

#: What a few functions call their graph and their weight.
_USUAL_NAMES = {"B": "G", "distance": "weight"}

#: By function, the seconds that it would have saved so far, had it been loaded.
_forgone: defaultdict[str, float] = defaultdict(float)


def networkx_function(name: str) -> Callable[..., Any] | None:
    """Return the function of this name that NetworkX itself defines."""
    if name.startswith("bipartite_"):
        return vars(nx.bipartite).get(name.removeprefix("bipartite_"))
    return vars(nx.community).get(name) or vars(nx).get(name) or vars(nx.bipartite).get(name)


def reason_to_decline(name: str, args: tuple[Any, ...], kwargs: Arguments) -> str | None:
    """Return why the backend cannot do just what NetworkX does. Weights are checked when read."""
    given = _arguments(name, args, kwargs)
    if given is None:
        return None
    G = given["G"]
    if reason := reason_not_to_read(G, given.get("weight")):
        return reason
    if given.get("sp") is not None:
        return "sp holds the distances already"
    for option in ("personalization", "nstart", "dangling", "core_number", "e"):
        if not isinstance(given.get(option), Mapping | None):
            return f"{option} is not a dict"
    if given.get("most_valuable_edge") is not None:
        return "most_valuable_edge is a callback that needs a NetworkX graph"
    for option in ("resolution", "theta"):
        if not _is_finite_number(given.get(option, 1)):
            return f"{option} is not a finite number"
    if given.get("theta", 1) <= 0:
        return "theta is not positive"
    if name == "greedy_modularity_communities":
        if frozenset in set(map(type, G)):
            return "ties are broken by comparing nodes, and frozensets have no total order"
        if type(given["resolution"]).__name__ in ("float16", "float32", "longdouble"):
            return "NetworkX would round to the type of resolution; make it a Python float"
    return None


def reason_not_to_read(G: Any, weight: Any) -> str | None:
    if getattr(sys.modules.get("graphblas"), "backend", None) not in (None, "suitesparse"):
        return 'GraphBLAS was not started with graphblas.init("suitesparse")'
    if has_own_edges(G):
        return f"{type(G).__name__} keeps its edges its own way; pass a plain NetworkX graph"
    if callable(weight) or is_boolean(weight):
        return "weight is not the name of an edge attribute"
    return None


def should_run(name: str, args: tuple[Any, ...], kwargs: Arguments) -> bool | str:
    """Return True, or the reason why the call is better left to NetworkX."""
    given = _arguments(name, args, kwargs)
    if given is None or not isinstance(given["G"], nx.Graph):
        return True
    verdict = nx.config.backends.linkcomm.take_every_call or _pays(name, given)
    if verdict is True and shows_two_weights(given["G"], given.get("weight")):
        return TWO_WEIGHTS
    return verdict


def _pays(name: str, given: Arguments) -> bool | str:
    seconds = seconds_saved(name, given)
    if name.startswith(_RANDOMISED) and given["seed"] not in (None, random._inst):
        return seconds > _LOADING_SECONDS or "with a seed, only a call that repays loading is taken"
    if name.endswith("projected_graph"):  # The order of its edges steers whatever follows.
        return seconds > _LOADING_SECONDS or "only a projection that repays loading is taken"
    if seconds <= _CALL_SECONDS:
        return "NetworkX takes less time than conversion"
    if f"nx_linkcomm.{BACKEND_FUNCTIONS[name]}" in sys.modules:
        return True
    _forgone[name] += seconds
    cost = _FUNCTION_SECONDS if "nx_linkcomm.core.algebra" in sys.modules else _LOADING_SECONDS
    return _forgone[name] > cost or "the calls so far would not have repaid loading the backend"


def is_last_resort(name: str) -> bool:
    """Tell whether the backend has priority for a function that nobody else can run."""
    function: Any = networkx_function(name)
    priority = nx.config.backend_priority
    return function.backends == {"linkcomm"} and "linkcomm" in priority.get(name, priority.algos)


def _arguments(name: str, args: tuple[Any, ...], kwargs: Arguments) -> Arguments | None:
    """Return a call's arguments by name; None for a function of ours, or a call that is wrong."""
    signature = _signature(name)
    if signature is None:
        return None
    try:
        bound = signature.bind(*args, **kwargs)
    except TypeError:
        return None
    bound.apply_defaults()
    given = bound.arguments | bound.arguments.get("backend_kwargs", {})
    return {_USUAL_NAMES.get(key, key): value for key, value in given.items()}


@cache
def _signature(name: str) -> inspect.Signature | None:
    function = networkx_function(name)
    return None if function is None else inspect.signature(function)


def shows_two_weights(G: nx.Graph, weight: Any) -> bool:
    """An undirected view of a directed graph gives each end of an edge its own direction's data."""
    base = G
    while hasattr(base, "_graph") and not base.is_directed():
        base = base._graph
    if weight is None or G.is_directed() or not base.is_directed():
        return False
    adjacency = G._adj
    return any(
        data and data is not adjacency[v].get(u) for u in G for v, data in adjacency[u].items()
    )


def _is_finite_number(value: Any) -> bool:
    is_number = isinstance(value, Real | Decimal) or is_boolean(value)
    try:
        return is_number and math.isfinite(value)
    except (OverflowError, ValueError):
        return False

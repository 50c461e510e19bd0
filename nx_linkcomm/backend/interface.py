"""The ``networkx.backends`` entry point: the object that NetworkX's dispatcher calls."""

import importlib
import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

import networkx as nx

from nx_linkcomm.backend import policy
from nx_linkcomm.backend.expected_failures import on_start_tests
from nx_linkcomm.backend.names import BACKEND_FUNCTIONS
from nx_linkcomm.backend.scripts.report import note_left, note_taken
from nx_linkcomm.core.dispatch import TAKEN_NAME_PREFIX


class Borrowed:
    """A NetworkX graph on its way through the dispatcher.

    Each function reads the graph itself, when it runs. A copy kept by the dispatcher would go
    stale after ``G[u][v]["weight"] = x``, warn at each reuse, and hide a bad weight behind
    `NotImplementedError`.
    """

    __networkx_backend__ = "linkcomm"

    def __init__(self, graph: nx.Graph) -> None:
        self.graph = graph


class _Forgetful(dict):
    """The dispatcher's cache for this backend. It keeps nothing, and pickles as a plain dict."""

    def __setitem__(self, key: Any, value: Any) -> None:
        pass

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return dict, ()


class Backend:
    """Offers each function by name, and imports its module only when it is called."""

    on_start_tests = staticmethod(on_start_tests)

    def should_run(self, name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
        verdict = policy.should_run(name, args, kwargs)
        if isinstance(verdict, str):
            note_left(verdict)
        return verdict

    def can_run(self, name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool:
        """The dispatcher drops a reason given here, so `_call` declines, by raising it."""
        return True

    def convert_from_nx(self, graph: nx.Graph, *args: Any, **kwargs: Any) -> Borrowed:
        cache = getattr(graph, "__networkx_cache__", None) or {}
        cache.get("backends", {})["linkcomm"] = _Forgetful()
        return Borrowed(graph)

    def convert_to_nx(self, result: Any, *, name: str | None = None) -> Any:
        if isinstance(result, Borrowed):
            return result.graph
        if getattr(result, "__networkx_backend__", None) == "linkcomm":
            return result.to_networkx()
        return result

    def __getattr__(self, dispatch_name: str) -> Callable[..., Any]:
        name = dispatch_name.removeprefix(TAKEN_NAME_PREFIX)
        if name not in BACKEND_FUNCTIONS:
            raise AttributeError(f"the linkcomm backend does not implement {dispatch_name!r}")
        return partial(_call, name, policy.networkx_function(dispatch_name) is not None)


def _call(name: str, is_networkx_function: bool, /, *args: Any, **kwargs: Any) -> Any:
    args = tuple(map(_unwrapped, args))
    kwargs = {key: _unwrapped(value) for key, value in kwargs.items()}
    note_taken()
    if not is_networkx_function:
        return _function(name).orig_func(*args, **kwargs)
    try:
        return _call_or_decline(name, args, kwargs)
    except NotImplementedError as refusal:
        note_left(str(refusal))
        if policy.is_last_resort(name):  # The dispatcher would say only that nobody implements it.
            raise ValueError(f"{name}: {refusal}") from None
        raise


def _call_or_decline(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
    if reason := policy.reason_to_decline(name, args, kwargs):
        raise NotImplementedError(reason)
    from nx_linkcomm.core.arcs import BadWeight

    try:
        return inspect.unwrap(_function(name))(*args, **kwargs)
    except BadWeight as error:  # What happens then is for NetworkX to say.
        raise NotImplementedError(str(error)) from error


def _function(name: str) -> Any:
    return getattr(importlib.import_module(f"nx_linkcomm.{BACKEND_FUNCTIONS[name]}"), name)


def _unwrapped(argument: Any) -> Any:
    return argument.graph if isinstance(argument, Borrowed) else argument


backend = Backend()

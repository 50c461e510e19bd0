"""The functions that cannot be dispatched, and which of their calls we take."""

import importlib
import inspect
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import networkx as nx

from nx_linkcomm.backend import policy
from nx_linkcomm.backend.savings import Arguments, linked_pairs
from nx_linkcomm.backend.scripts.report import note_left, note_taken, timed

#: From these sizes on, one call repays loading the backend. They draw other random numbers, so who
#: runs them must depend on the graph alone.
_FEWEST_NODES_TO_PLACE, _FEWEST_EDGES_TO_DIVIDE = 500, 10_000
_SMALL = "the original is as fast on a graph of this size"


class StandIn(NamedTuple):
    module: str
    name: str
    #: Our module, whose function of that name has the original's arguments.
    own_module: str
    #: Says, without loading anything, why a call with a graph is better left to the original.
    reason_to_leave: Callable[[nx.Graph, Arguments], str | None]

    def call(self, original: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
        return timed(self.name, self._ours_or_original, original, args, kwargs)

    def _ours_or_original(
        self, original: Callable[..., Any], args: tuple[Any, ...], kwargs: Arguments
    ) -> Any:
        try:
            return self._ours(inspect.signature(original), args, kwargs)
        except NotImplementedError as refusal:
            note_left(str(refusal))
        return original(*args, **kwargs)

    def _ours(self, signature: inspect.Signature, args: tuple[Any, ...], kwargs: Arguments) -> Any:
        try:
            bound = signature.bind(*args, **kwargs)
        except TypeError as error:
            raise NotImplementedError(str(error)) from None
        bound.apply_defaults()
        (_, G), *rest = bound.arguments.items()
        options = dict(rest)
        if reason := _reason_not_to_read(G, options) or self.reason_to_leave(G, options):
            raise NotImplementedError(reason)
        ours = getattr(importlib.import_module(f"nx_linkcomm.{self.own_module}"), self.name)
        for key in options.keys() - inspect.signature(ours).parameters.keys():
            if options.pop(key) is not signature.parameters[key].default:
                raise NotImplementedError(f"the option {key} is unknown to us")
        from nx_linkcomm.core.arcs import BadWeight

        note_taken()
        try:
            return ours(G, **options)
        except BadWeight as error:
            raise NotImplementedError(str(error)) from None


def _reason_not_to_read(G: Any, options: Arguments) -> str | None:
    if not isinstance(G, nx.Graph):
        return "it was not given a NetworkX graph"
    if policy.shows_two_weights(G, options.get("weight")):
        return policy.TWO_WEIGHTS
    return policy.reason_not_to_read(G, options.get("weight"))


def _is_small(size: int, least: int) -> bool:
    return size < (2 if nx.config.backends.linkcomm.take_every_call else least)


def _reason_to_leave_layout(G: nx.Graph, options: Arguments) -> str | None:
    return _SMALL if _is_small(len(G), _FEWEST_NODES_TO_PLACE) else None


def _reason_to_leave_partition(G: nx.Graph, options: Arguments) -> str | None:
    if _is_small(linked_pairs(G), _FEWEST_EDGES_TO_DIVIDE):
        return _SMALL
    version = getattr(sys.modules["community"], "__version__", None)
    if version != "0.16" and options.get("resolution", 1) != 1:
        return "resolution has another meaning in each version, and we follow 0.16"
    return None


STAND_INS = [
    StandIn(
        "networkx.drawing.layout", "spring_layout", "drawing.spring.layout", _reason_to_leave_layout
    ),
    StandIn(
        "community.community_louvain",
        "best_partition",
        "disjoint.best_partition",
        _reason_to_leave_partition,
    ),
]

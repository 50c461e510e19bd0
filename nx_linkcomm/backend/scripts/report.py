"""The report of ``run --report``: who ran each of a script's calls, why, and for how long."""

import time
from collections import defaultdict
from collections.abc import Callable, Generator
from contextvars import ContextVar
from dataclasses import dataclass
from types import GeneratorType
from typing import Any

import networkx as nx

_NO_SUCH_FUNCTION = "the backend has no such function"
#: Calls that the backend has no function for are listed from this time on, and added up below it.
_NOTABLE_SECONDS = 0.005


@dataclass
class _Call:
    name: str
    #: The call of the script's that this one was made within, if any.
    outer: "_Call | None"
    is_taken: bool = False
    reason: str = _NO_SUCH_FUNCTION


@dataclass
class _Total:
    calls: int = 0
    seconds: float = 0.0


_present_call: ContextVar[_Call | None] = ContextVar("present_call", default=None)
#: By whether taken, name and reason. None unless a report was asked for.
_totals: defaultdict[tuple[bool, str, str], _Total] | None = None


def start_recording() -> None:
    """Time every function that goes through NetworkX's dispatcher, until the process ends."""
    global _totals
    _totals, dispatch = defaultdict(_Total), nx._dispatchable.__call__

    def recorded(function: Any, /, *args: Any, **kwargs: Any) -> Any:
        if function.name.endswith("__new__"):  # The making of a graph object.
            return dispatch(function, *args, **kwargs)
        return timed(function.name, _dispatch_and_note, function, args, kwargs)

    def _dispatch_and_note(function: Any, args: Any, kwargs: dict[str, Any]) -> Any:
        if "linkcomm" in function.backends:
            note_left("the script chose another backend")
        return dispatch(function, *args, **kwargs)

    nx._dispatchable.__call__ = recorded


def note_taken() -> None:
    if call := _present_call.get():
        call.is_taken, call.reason = True, ""


def note_left(reason: str) -> None:
    if call := _present_call.get():
        call.is_taken, call.reason = False, reason


def timed(name: str, function: Callable[..., Any], *args: Any) -> Any:
    """Return ``function(*args)``, and count it in the report if there is one."""
    if _totals is None:
        return function(*args)
    within = _present_call.get()
    call = _Call(name, within and (within.outer or within))
    result = _counted(call, 1, function, *args)
    return _timed_items(call, result) if isinstance(result, GeneratorType) else result


def _timed_items(call: _Call, items: Generator[Any, None, None]) -> Generator[Any, None, None]:
    """A generator does its work while it is read."""
    end = object()
    while (item := _counted(call, 0, next, items, end)) is not end:
        yield item


def _counted(call: _Call, calls: int, function: Callable[..., Any], *args: Any) -> Any:
    token, began = _present_call.set(call), time.perf_counter()
    try:
        return function(*args)
    finally:
        _present_call.reset(token)
        # Of what NetworkX calls in turn, only what we took is news.
        is_listed = call.outer is None or (call.is_taken and not call.outer.is_taken)
        if is_listed and _totals is not None:
            remark = call.reason if call.outer is None else f"within {call.outer.name}"
            total = _totals[call.is_taken, call.name, remark]
            total.calls += calls
            total.seconds += time.perf_counter() - began


def report_text() -> str:
    """Return a table of the calls that were taken and one of those left, longest first."""
    sections: dict[bool, defaultdict[tuple[str, str], _Total]] = {
        is_taken: defaultdict(_Total) for is_taken in (True, False)
    }
    for (is_taken, name, remark), total in list((_totals or {}).items()):
        is_minor = remark == _NO_SUCH_FUNCTION and total.seconds < _NOTABLE_SECONDS
        row = sections[is_taken]["other functions" if is_minor else name, remark]
        row.calls, row.seconds = row.calls + total.calls, row.seconds + total.seconds
    width = max((len(name) for rows in sections.values() for name, _ in rows), default=0)
    lines = []
    for title, rows in zip(("took", "left"), sections.values()):
        lines.append(f"nx-linkcomm {title}{':' if rows else ' no calls.'}")
        for (name, remark), total in sorted(rows.items(), key=lambda row: -row[1].seconds):
            calls = f"{total.calls:,} call{'s' * (total.calls != 1)}"
            lines.append(f"{total.seconds:9.3f} s  {name:{width}}  {calls:9}  {remark}".rstrip())
    return "\n".join(lines)

"""The caller's settings, carried to a worker, which has its own."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

import networkx as nx

#: Values by section and name.
Settings: TypeAlias = dict[tuple[str, str], Any]

_lock = threading.Lock()
_borrowers: list[None] = []
_workers_own: Settings = {}


def _sections() -> dict[str, Any]:
    config = nx.config
    return {"top": config, "priority": config.backend_priority, "ours": config.backends.linkcomm}


def current_settings() -> Settings:
    return {
        (section, name): value
        for section, config in _sections().items()
        for name, value in config.items()
        if name not in ("backends", "backend_priority")
    }


def _assign(section: str, name: str, value: Any) -> None:
    if section == "priority":  # NetworkX refuses the name of a function that is not loaded yet.
        vars(nx.config.backend_priority)[name] = value
    else:
        _sections()[section][name] = value


@contextmanager
def borrowed_settings(settings: Settings) -> Iterator[None]:
    """Use `settings` for a while. A worker's threads share them, so the last one out restores."""
    try:
        with _lock:
            _borrowers.append(None)
            present = current_settings()
            for key, value in settings.items():
                if key not in present or present[key] != value:
                    _workers_own.setdefault(key, present.get(key, ...))
                    _assign(*key, value)
        yield
    finally:
        with _lock:
            del _borrowers[-1:]
            while _workers_own and not _borrowers:
                (section, name), value = _workers_own.popitem()
                if value is ...:  # A priority for one function.
                    del _sections()[section][name]
                else:
                    _assign(section, name, value)

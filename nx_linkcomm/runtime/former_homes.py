"""Modules that public functions have left. Pickles name them, and programs may import them."""

import importlib
import sys
from collections.abc import Callable
from functools import partial
from types import ModuleType
from typing import Any


def public_function(name: str) -> Any:
    """Serve as the ``__getattr__`` of such a module."""
    package = sys.modules["nx_linkcomm"]
    if name not in package.__all__:
        raise AttributeError(f"{name!r} is no public name of nx_linkcomm")
    return getattr(package, name)


def keep_former_modules(package: str, *names: str) -> None:
    """Let ``package.name`` be imported for each name, though its file is gone."""
    for name in names:
        _stand_in(f"{package}.{name}", public_function)


def keep_moved_modules(package: str, new_homes: dict[str, str]) -> None:
    """Let ``package.name`` be imported for each name, with all that its new module has."""
    for name, home in new_homes.items():
        _stand_in(f"{package}.{name}", partial(_moved_to, home))


def _moved_to(home: str, name: str) -> Any:
    if name.startswith("__"):  # Tools ask every module for such names, which must load nothing.
        raise AttributeError(name)
    return getattr(importlib.import_module(home), name)


def _stand_in(full_name: str, look_up: Callable[[str], Any]) -> None:
    module = sys.modules[full_name] = ModuleType(full_name)
    vars(module)["__getattr__"] = look_up
    package, _, name = full_name.rpartition(".")
    setattr(sys.modules[package], name, module)

"""Putting other code behind a library's function, for as long as it is asked for.

A notebook may hold the function under any name by then, and so may other libraries. So the
function object stays, and its code is exchanged.
"""

import inspect
import sys
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from importlib.machinery import ModuleSpec, PathFinder
from types import FunctionType, ModuleType
from typing import Any


def patch(module_name: str, name: str, stand_in: Callable[..., Any], undoing: ExitStack) -> None:
    """Send a function's calls to ``stand_in(original, *args, **kwargs)``, once it is imported.

    Closing `undoing` puts everything back.
    """

    def patch_in(module: ModuleType) -> None:
        function = inspect.unwrap(vars(module)[name]) if name in vars(module) else None
        if isinstance(function, FunctionType) and not function.__closure__:
            undoing.callback(_restore, function, _redirect(function, stand_in))

    if module_name in sys.modules:
        patch_in(sys.modules[module_name])
    else:
        undoing.enter_context(_AfterImport(module_name, patch_in))


def _redirect(function: FunctionType, stand_in: Callable[..., Any]) -> FunctionType:
    """Return a copy that does what the function did."""
    original = FunctionType(function.__code__, function.__globals__, None, function.__defaults__)
    original.__kwdefaults__ = function.__kwdefaults__
    # NetworkX's decorators read the signature at their first call, and `help` shows it.
    vars(function)["__signature__"] = inspect.signature(original)
    function.__kwdefaults__ = {"_stand_in": partial(stand_in, original)}
    function.__code__ = _forward.__code__
    return original


def _restore(function: FunctionType, original: FunctionType) -> None:
    function.__code__, function.__kwdefaults__ = original.__code__, original.__kwdefaults__
    del vars(function)["__signature__"]


def _forward(*args: Any, _stand_in: Callable[..., Any], **kwargs: Any) -> Any:
    """It runs among the library's globals, so all that it needs comes as a default."""
    return _stand_in(*args, **kwargs)


class _AfterImport:
    """An import finder that lets one module load as usual, and then hands it to `action`."""

    def __init__(self, module_name: str, action: Callable[[ModuleType], None]) -> None:
        self._module_name, self._action = module_name, action

    def __enter__(self) -> None:
        sys.meta_path = [self, *sys.meta_path]

    def __exit__(self, *_: object) -> None:
        sys.meta_path = [finder for finder in sys.meta_path if finder is not self]

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path, target) if name == self._module_name else None
        if spec is not None and spec.loader is not None:
            self._loader, spec.loader = spec.loader, self  # type: ignore[assignment]
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        """Python makes the module."""

    def exec_module(self, module: Any) -> None:
        module.__loader__ = module.__spec__.loader = self._loader
        self._loader.exec_module(module)
        self._action(module)

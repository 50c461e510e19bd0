"""Names for *forms*: a kernel's code for one set of argument types.

The build and the installed package may have different versions of Python, NumPy and numba, so a
name holds nothing but what the machine code takes for granted.
"""

import hashlib
from collections.abc import Sequence
from typing import Any

from numba import types

#: The most numbers that a kernel can return, as in `bridge.c`.
RESULT_WORDS = 32


class NotPrebuildable(Exception):
    """The form needs something that only numba can give it."""


def kernel_name(function: Any) -> str:
    if "<" in function.__qualname__:
        raise NotPrebuildable("it is not defined at the top of a module")
    return f"{function.__module__}.{function.__qualname__}"


def form_name(argument_types: Sequence[Any]) -> str:
    given = list(argument_types)
    while given and isinstance(given[-1], types.Omitted):
        given.pop()
    return hashlib.sha256(" ".join(map(_described, given)).encode()).hexdigest()[:16]


def result_format(kind: Any) -> str:
    """Return how `struct` reads the word that holds a returned number."""
    kind = types.unliteral(kind)
    if isinstance(kind, types.Boolean):
        return "?7x"
    if isinstance(kind, types.Integer):
        return "q" if kind.signed else "Q"
    if isinstance(kind, types.Float):
        return "d"
    raise NotPrebuildable(f"it returns {kind}")


def _described(kind: Any) -> str:
    if isinstance(kind, types.Array):
        axes = getattr(kind, "shape", kind.ndim)  # A field of a record has a fixed shape.
        return f"{_described(kind.dtype)}[{axes} {kind.layout} {kind.mutable}]"
    if isinstance(kind, types.Record):
        fields = (f"{name} {kind.offset(name)} {_described(item)}" for name, item in kind.members)
        return f"{{{', '.join(fields)}; {kind.size}}}"
    if isinstance(kind, types.BaseTuple):
        named = getattr(kind, "instance_class", tuple)
        items = ", ".join(map(_described, kind))
        return f"{named.__module__}.{named.__qualname__}{getattr(named, '_fields', '')}({items})"
    if type(kind) in (types.Boolean, types.Integer, types.Float, types.NoneType):
        return str(kind)
    raise NotPrebuildable(f"it takes {kind}")

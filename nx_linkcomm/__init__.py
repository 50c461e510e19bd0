"""Overlapping community detection for NetworkX, on GraphBLAS.

Names load on first use, because every ``import networkx`` imports this package.
"""

import importlib
from typing import Any

# NetworkX's import loads the backend's entry point, so it goes before any module of ours.
import networkx  # noqa: F401

from nx_linkcomm.backend.names import PUBLIC_NAMES

__version__ = "0.1.0"
__all__ = sorted(PUBLIC_NAMES)


def __getattr__(name: str) -> Any:
    if name not in PUBLIC_NAMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = getattr(importlib.import_module(f"{__name__}.{PUBLIC_NAMES[name]}"), name)
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return sorted({*globals(), *PUBLIC_NAMES})

"""Make this package's functions attributes of `nx.community`.

NetworkX dispatches only the functions that it defines, and it asks backends for their details
before `nx.community` exists. So an import finder waits for that package, gives it a fallback for
missing attributes, and retires. A fallback cannot shadow a name that NetworkX has.
"""

import os
import sys
from types import ModuleType
from typing import Any

import nx_linkcomm
from nx_linkcomm.backend.names import COMMUNITY_NAMES

COMMUNITY_PACKAGE = "networkx.algorithms.community"
OFF_SWITCH = "NX_LINKCOMM_NO_HOOK"


def install() -> None:
    """Start waiting for `nx.community`, unless the environment says not to."""
    if os.environ.get(OFF_SWITCH, "") in ("", "0") and COMMUNITY_PACKAGE not in sys.modules:
        sys.meta_path.insert(0, _CommunityWatcher())


class _CommunityWatcher:
    """Finds no module. The first submodule asked for tells it that the package exists."""

    def find_spec(self, fullname: str, path: Any = None, target: Any = None) -> None:
        if fullname.startswith(COMMUNITY_PACKAGE + "."):
            # A new list, because the import system is iterating over the old one.
            sys.meta_path = [finder for finder in sys.meta_path if finder is not self]
            _offer_names(sys.modules[COMMUNITY_PACKAGE])


def _offer_names(package: ModuleType) -> None:
    def missing_attribute(name: str) -> Any:
        if name not in COMMUNITY_NAMES:
            raise AttributeError(f"module {package.__name__!r} has no attribute {name!r}")
        return getattr(nx_linkcomm, name)

    def all_names() -> list[str]:
        return sorted({*vars(package), *COMMUNITY_NAMES})

    vars(package).update(__getattr__=missing_attribute, __dir__=all_names)

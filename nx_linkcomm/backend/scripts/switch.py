"""Turning the priority and the stand-ins on and off."""

from contextlib import ExitStack

import networkx as nx

from nx_linkcomm.backend.config import is_boolean
from nx_linkcomm.backend.scripts.patching import patch
from nx_linkcomm.backend.scripts.stand_ins import STAND_INS

#: While acceleration is on, this holds the steps that undo it.
_undoing = ExitStack()


def accelerate(enabled: bool = True) -> None:
    """Run what follows on the backend wherever that is faster, with no other change to the code.

    It gives the backend priority for NetworkX's functions. It also stands in for two that
    NetworkX cannot hand to a backend: `nx.spring_layout`, and python-louvain's `best_partition`,
    whether they are imported before or after. Small graphs stay with the originals.
    ``python -m nx_linkcomm run script.py`` does the same for a script.

    Parameters
    ----------
    enabled : bool
        False undoes it.

    Examples
    --------
    >>> import nx_linkcomm
    >>> nx_linkcomm.accelerate()
    >>> nx.diameter(nx.grid_2d_graph(50, 50))
    98
    >>> nx_linkcomm.accelerate(False)
    """
    if not is_boolean(enabled):
        raise TypeError(f"enabled must be True or False; got {enabled!r}")
    _undoing.close()
    if not enabled:
        return
    for stand_in in STAND_INS:
        patch(stand_in.module, stand_in.name, stand_in.call, _undoing)
    for kind in ("algos", "generators"):  # The second has the functions that return a graph.
        if "linkcomm" not in nx.config.backend_priority[kind]:
            nx.config.backend_priority[kind] = ["linkcomm", *nx.config.backend_priority[kind]]
            _undoing.callback(_withdraw_priority, kind)


def _withdraw_priority(kind: str) -> None:
    priority = nx.config.backend_priority
    priority[kind] = [name for name in priority[kind] if name != "linkcomm"]

"""The settings in ``nx.config.backends.linkcomm``."""

import os
from numbers import Integral
from typing import Any

from networkx.utils.configs import Config


class LinkcommConfig(Config):
    """Settings of the linkcomm backend.

    Attributes
    ----------
    threads : int or None
        How many threads a call may use; None means every core, up to ``OMP_NUM_THREADS``.
        Results do not depend on it.
    max_line_graph_pairs : int
        The most pairs of adjacent links that a method may go through one by one.
    progress : bool
        Whether long runs show a progress bar when the call itself does not say.
    max_clique_members : int
        The most members, over all cliques, that a method may list.
    take_every_call : bool
        Whether, with priority, the backend also takes calls that NetworkX would finish sooner.
        ``NX_LINKCOMM_TAKE_EVERY_CALL=1`` in the environment turns it on.
    """

    threads: int | None
    max_line_graph_pairs: int
    progress: bool
    max_clique_members: int = 100_000_000  # Settings that were pickled without it still load.
    take_every_call: bool = False

    def _on_setattr(self, key: str, value: Any) -> Any:
        if key in ("progress", "take_every_call"):
            if not is_boolean(value):
                raise TypeError(f"{key!r} must be True or False; got {value!r}")
            return bool(value)
        if key.startswith("max_") or (key == "threads" and value is not None):
            if isinstance(value, bool) or not isinstance(value, Integral):
                raise TypeError(f"{key!r} must be an integer; got {value!r}")
            if value < 1:
                raise ValueError(f"{key!r} must be at least 1; got {value!r}")
            return int(value)
        return value


def default_config() -> LinkcommConfig:
    return LinkcommConfig(
        threads=None,
        max_line_graph_pairs=100_000_000,
        progress=False,
        take_every_call=os.environ.get("NX_LINKCOMM_TAKE_EVERY_CALL", "") not in ("", "0"),
    )


def is_boolean(value: Any) -> bool:
    """Tell Python's and NumPy's booleans, without loading NumPy."""
    return type(value).__name__ in ("bool", "bool_")

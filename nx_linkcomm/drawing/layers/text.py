"""Users' text in a picture. A name is never mathematics, and a label only if it is valid."""

from collections.abc import Sequence
from typing import Any

from nx_linkcomm.runtime.checks import import_extra


def text_style(text: str, may_be_math: bool) -> dict[str, bool]:
    """Return the properties with which matplotlib can draw `text`."""
    if may_be_math and ("$" not in text or _is_valid_math(text)):
        return {"parse_math": True}
    return {"parse_math": False, "usetex": False}


def _is_valid_math(text: str) -> bool:
    parser = import_extra("matplotlib.mathtext", "draw").MathTextParser("path")
    try:
        for line in text.split("\n"):
            parser.parse(line)
    except (ValueError, RecursionError):
        return False
    return True


def without_math(name: str) -> str:
    """Escape a name for a tick, whose properties matplotlib does not keep."""
    is_parsed = import_extra("matplotlib", "draw").rcParams["text.parse_math"]
    return name.replace("$", r"\$") if is_parsed else name


def shortened(name: str, longest: int = 24) -> str:
    return name if len(name) <= longest else name[: longest - 1] + "\N{HORIZONTAL ELLIPSIS}"


def read_names(option: str, given: Any, ids: Sequence[Any] | None = None) -> dict[Any, str]:
    """Check an option that gives communities names."""
    if not hasattr(given, "items"):
        raise TypeError(f"{option} must be a dict from a community's number or id; got {given!r}")
    names = {key: str(text) for key, text in given.items()}
    known = names.keys() if ids is None else set(ids)
    for key in names:
        if key not in known:
            raise ValueError(f"{option} has {key!r}, which is not the number or id of a community")
    return names

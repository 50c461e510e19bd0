"""Users' text in a picture. A name is never mathematics, and a label only if it is valid."""

import unicodedata
from collections.abc import Sequence
from typing import Any

from nx_linkcomm.core.attributes.kinds import is_missing
from nx_linkcomm.runtime.checks import import_extra

_JOINER = "\N{ZERO WIDTH JOINER}"
_FLAG_LETTERS = "".join(map(chr, range(0x1F1E6, 0x1F200)))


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
    if len(name) <= longest:
        return name
    cut = next((at for at in range(longest - 1, 0, -1) if _may_cut(name, at)), longest - 1)
    return name[:cut] + "\N{HORIZONTAL ELLIPSIS}"


def _may_cut(text: str, at: int) -> bool:
    """A letter keeps its accents, and an emoji its parts. A flag is a pair of letters."""
    flag_letters = at - len(text[:at].rstrip(_FLAG_LETTERS))
    is_joined = _JOINER in text[at - 1 : at + 1] or flag_letters % 2
    return not (is_joined or unicodedata.category(text[at]) in ("Mn", "Mc", "Me", "Sk", "Cf"))


def read_names(option: str, given: Any, ids: Sequence[Any] | None = None) -> dict[Any, str]:
    """Check an option that gives communities names. None and NaN give no name."""
    if not hasattr(given, "items"):
        raise TypeError(f"{option} must be a dict from a community's number or id; got {given!r}")
    names = dict(given.items())
    known = names.keys() if ids is None else set(ids)
    for key in names:
        if key not in known:
            raise ValueError(f"{option} has {key!r}, which is not the number or id of a community")
    return {
        key: str(text)
        for key, text in names.items()
        if isinstance(text, str) or not is_missing(text)
    }

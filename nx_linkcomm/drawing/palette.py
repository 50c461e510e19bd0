"""Colours that stay apart however many are needed, also for those who confuse red and green."""

import zlib
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import compress
from numbers import Integral
from typing import Any

import numpy as np

from nx_linkcomm.runtime.arrays import Floats, Ints
from nx_linkcomm.runtime.checks import import_extra

#: For what belongs to no community, or is one all by itself.
INK = "#26262b"
NEUTRAL = (0.74, 0.74, 0.76)
#: From Okabe and Ito's palette, and Tol's.
_FIRST = 0x0072B2, 0xE69F00, 0x009E73, 0xD55E00, 0x56B4E9, 0x882255, 0xE6D83C, 0xCC79A7, 0x332288
#: What is left of linear RGB without the red cones, or the green (Machado and others, 2009).
_PROTANOPIA = (0.152, 1.053, -0.205), (0.115, 0.786, 0.099), (-0.004, -0.048, 1.052)
_DEUTERANOPIA = (0.367, 0.861, -0.228), (0.280, 0.673, 0.047), (-0.012, 0.043, 0.969)
_COLOR_COUNT = 240


def community_colors(is_shown: Any, colors: Any = None, ids: Sequence[Any] = range(0)) -> Floats:
    """Return RGB rows: the user's `colors`, or else distinct ones where `is_shown`.

    Those come from `colors` if it is a colormap or the name of one. The keys of a dict, as `ids`,
    keep their colours from one picture to the next. A last row, which index -1 reaches, is neutral.
    """
    result, places = np.tile(NEUTRAL, (len(is_shown) + 1, 1)), _places(is_shown, ids)
    if colors is None:
        result[:-1][is_shown] = _distinct()[places % _COLOR_COUNT]
        return result
    to_rgba_array = import_extra("matplotlib.colors", "draw").to_rgba_array
    if isinstance(colors, Mapping):
        for place, key in enumerate(ids or range(len(is_shown))):
            result[place] = to_rgba_array(colors.get(key, NEUTRAL))[0, :3]
    elif (colormap := _colormap(colors, len(is_shown))) is not None:
        result[:-1][is_shown] = _from_colormap(colormap, places, isinstance(ids, range))
    elif len(given := to_rgba_array(colors)) < len(is_shown):
        raise ValueError(f"there are {len(is_shown)} communities, but only {len(given)} colors")
    else:
        result[:-1] = given[: len(is_shown), :3]
    return result


def _places(is_shown: Any, ids: Sequence[Any]) -> Ints:
    """Return the number of each shown community's colour."""
    keys = [] if isinstance(ids, range) else list(compress(ids, is_shown))
    if not keys:
        return np.arange(int(np.sum(is_shown)))
    numbers = (key if isinstance(key, Integral) else zlib.crc32(repr(key).encode()) for key in keys)
    return np.array([int(number) % _COLOR_COUNT for number in numbers])


def _colormap(colors: Any, count: int) -> Any:
    matplotlib = import_extra("matplotlib", "draw")
    if not isinstance(colors, str):
        return colors if isinstance(colors, matplotlib.colors.Colormap) else None
    is_color = matplotlib.colors.is_color_like(colors)
    if colors in matplotlib.colormaps and not (is_color and count == 1):  # "pink" is both.
        return matplotlib.colormaps[colors]
    if not is_color:
        raise ValueError(
            f'colors must be a list of colours, or the name of a colormap such as "tab20" or '
            f'"viridis"; got {colors!r}'
        )
    return None


def _from_colormap(colormap: Any, places: Ints, are_in_a_row: bool) -> Floats:
    """Go round a map of a few separate colours, and spread out over a continuous one."""
    if colormap.N <= 32:
        return colormap(places % colormap.N)[:, :3]
    # Steps of the golden ratio keep apart without depending on how many there are.
    shades = (places + 0.5) / max(len(places), 1) if are_in_a_row else (places * 0.618034 + 0.1) % 1
    return colormap(shades)[:, :3]


@cache
def _distinct() -> Floats:
    """After the first few, take each time the colour that looks least like all so far."""
    steps = np.linspace(0.08, 0.94, 11)
    candidates = np.stack(np.meshgrid(steps, steps, steps), axis=-1).reshape(-1, 3)
    looks = _looks(candidates)
    lightness, chroma = looks[:, 0, 0], np.hypot(looks[:, 0, 1], looks[:, 0, 2])
    usable = (lightness > 0.42) & (lightness < 0.86) & (chroma > 0.05) & (chroma < 0.18)
    chosen = [np.array(list(color.to_bytes(3))) / 255 for color in _FIRST]
    usable &= np.abs(candidates[:, None] - [*chosen, NEUTRAL]).max(axis=2).min(axis=1) > 0.085
    candidates, looks = candidates[usable], looks[usable]

    def distances_to(color: Any) -> Floats:
        """For the eye that sees the least difference."""
        return np.square(looks - _looks(np.array([color]))).sum(axis=2).min(axis=1)

    distances = np.min([distances_to(color) for color in [*chosen, NEUTRAL]], axis=0)
    while len(chosen) < _COLOR_COUNT:
        chosen.append(candidates[np.argmax(distances)])
        distances = np.minimum(distances, distances_to(chosen[-1]))
    return np.array(chosen)


def _looks(rgb: Floats) -> Floats:
    """Return, for each colour and kind of eye, coordinates in which distance is difference."""
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    others = [1.5 * _oklab(linear @ np.transpose(eye)) for eye in (_PROTANOPIA, _DEUTERANOPIA)]
    return np.stack([_oklab(linear), *others], axis=1)


def _oklab(linear: Floats) -> Floats:
    """Return Ottosson's Oklab coordinates."""
    to_cones = [[0.4122, 0.5363, 0.0514], [0.2119, 0.6807, 0.1074], [0.0883, 0.2817, 0.6300]]
    to_lab = [[0.2105, 0.7936, -0.0041], [1.9780, -2.4286, 0.4506], [0.0259, 0.7828, -0.8087]]
    return np.cbrt(linear @ np.transpose(to_cones)) @ np.transpose(to_lab)


def ink_on(color: Floats) -> str:
    """Return the colour in which text can be read on `color`."""
    return INK if np.dot(color[:3], (0.3, 0.59, 0.11)) > 0.5 else "white"

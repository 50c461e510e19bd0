"""A name for each community, and no name twice."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from nx_linkcomm.core.types import Node
from nx_linkcomm.export.description import Trait
from nx_linkcomm.runtime.arrays import Ints

#: How many of its traits, and of its central members, a community may be named after.
MOST_CHOICES = 8


def distinct_names(sizes: Ints, central: list[list[Node]], traits: list[Trait]) -> list[str]:
    """Name communities after their traits, or else their central members. The largest go first."""
    words: list[list[str]] = [[] for _ in central]
    for trait in traits:
        if len(words[trait.community]) < MOST_CHOICES and trait.text not in words[trait.community]:
            words[trait.community].append(trait.text)
    names, taken = [""] * len(central), set[str]()
    numbers: dict[str, Iterator[int]] = {}
    for community in np.argsort(-sizes, kind="stable").tolist():
        choices = _choices(words[community], list(map(str, central[community])))
        name = next((choice for choice in choices if choice not in taken), choices[0])
        while name in taken:
            name = f"{choices[0]} #{next(numbers.setdefault(choices[0], count(2)))}"
        names[community] = name
        taken.add(name)
    return names


def _choices(words: list[str], members: list[str]) -> list[str]:
    if not words:
        return members
    first = words[0]
    return [first, *(f"{first}, {word}" for word in words[1:])] + [
        f"{first} ({member})" for member in members
    ]

"""A name for each community: one that is true of most of its members, and no name twice."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from nx_linkcomm.export.description import Trait
from nx_linkcomm.runtime.arrays import Array, Ints

#: How many of its traits, and of its typical members, a community may choose among.
MOST_CHOICES = 8
#: How many members, or values of a mixture, one name may list.
MOST_LISTED = 3


class Name(NamedTuple):
    short: str
    #: For a reader who could take a member's name for that member: "Around Ann", and not "Ann".
    full: str

    @property
    def brief(self) -> str:
        """For a crowded picture: of several members only the first, and an ellipsis."""
        is_of_members = self.short != self.full
        return re.sub("(,| and) .*", "…", self.short) if is_of_members else self.short


class Namesakes(NamedTuple):
    """A community's members, and those that it may be named after."""

    #: All of them, by position.
    nodes: Ints
    #: Most typical first.
    members: list[str]
    #: With fewer of them, a name would mislead.
    fewest: int
    #: How typical the first is.
    claim: float


def distinct_names(
    namesakes: list[Namesakes], traits: list[Trait], in_use: Iterable[str]
) -> list[Name]:
    """Name communities after their traits, or else their members. The best claim chooses first."""
    namesakes = _without_shared_sole_namesakes(namesakes)
    traits_of: list[list[Trait]] = [[] for _ in namesakes]
    for trait in traits:
        traits_of[trait.community].append(trait)
    common = [[one for one in own if 2 * one.member_count > one.known_count] for own in traits_of]

    def weakness(at: int) -> tuple[float, float, int]:
        return common[at][0].log_chance if common[at] else 1, -namesakes[at].claim, at

    names, taken, repeats = [Name("", "")] * len(namesakes), set[Hashable](in_use), Counter[str]()
    for at in sorted(range(len(namesakes)), key=weakness):
        for name, members in _choices(namesakes[at], traits_of[at], common[at]):
            if taken.isdisjoint([*name, members]):
                break
        else:
            first, members = next(_choices(namesakes[at], traits_of[at], common[at]))
            while not taken.isdisjoint(name := _numbered(first, repeats[first.short] + 2)):
                repeats[first.short] += 1
        names[at] = name
        taken.update([*name, members])
    return names


def _without_shared_sole_namesakes(namesakes: list[Namesakes]) -> list[Namesakes]:
    """A member that two communities would be named after tells neither apart."""
    uses = Counter(member for one in namesakes for member in one.members[: one.fewest])
    return [
        one._replace(fewest=min(2, len(one.nodes)))
        if one.fewest == 1 and uses[one.members[0]] > 1
        else one
        for one in namesakes
    ]


def _choices(
    namesakes: Namesakes, traits: list[Trait], common: list[Trait]
) -> Iterator[tuple[Name, Hashable]]:
    """Yield names, best first, each with a key that is the same if only its order differs."""
    nodes = namesakes.nodes
    plain = _by_values(common, nodes) if common else _as_mixture(traits, nodes)
    for text in plain:
        yield Name(text, text), text
    start = plain[0] if plain else "Mixed" if traits else None
    for count in range(1 if start else namesakes.fewest, MOST_LISTED + 1):
        is_last = count == min(MOST_LISTED, len(namesakes.members))
        for members in combinations(namesakes.members[: None if is_last else count], count):
            text = _listed(members)
            if start:
                name = Name(*[f"{start}, around {text}"] * 2)
            else:
                name = Name(text, f"Around {text}" if len(nodes) > 1 else f"{text} alone")
            yield name, (start, frozenset(members))


def _by_values(common: list[Trait], nodes: Ints) -> list[str]:
    """`common` are the traits of most of the members whose value is known."""
    first, *others = common[:MOST_CHOICES]
    has_first = _have(nodes, first)
    pairs = [
        f"{first.text}, {other.text}"
        for other in others
        if other.text != first.text and _are_most(has_first & _have(nodes, other))
    ]
    return [first.text + _caveat(has_first), *pairs]


def _as_mixture(traits: list[Trait], nodes: Ints) -> list[str]:
    """List a few values of the most telling attribute, if most members have one of them."""
    alike = [one for one in traits if one.attribute == traits[0].attribute]
    texts, has_one = list[str](), np.zeros(len(nodes), bool)
    for trait in sorted(alike, key=lambda one: -one.member_count)[:MOST_LISTED]:
        texts.append(trait.text)
        has_one |= _have(nodes, trait)
        if 2 * has_one.sum() > trait.known_count:
            return [f"Mixed: {_listed(texts)}{_caveat(has_one)}"]
    return []


def _have(nodes: Ints, trait: Trait) -> Array:
    return trait.holders.take(np.searchsorted(trait.holders, nodes), mode="clip") == nodes


def _are_most(is_one: Array) -> bool:
    return 2 * int(is_one.sum()) > len(is_one)


def _caveat(has_it: Array) -> str:
    return "" if _are_most(has_it) else " where known"


def _listed(texts: Sequence[str]) -> str:
    return " and ".join([", ".join(texts[:-1]), texts[-1]]) if len(texts) > 1 else texts[0]


def _numbered(name: Name, number: int) -> Name:
    return Name(*(f"{text} #{number}" for text in name))

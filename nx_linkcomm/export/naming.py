"""A name for each community: one that is true of most of its members, and no name twice."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from itertools import accumulate, combinations
from typing import NamedTuple

from nx_linkcomm.export.description import Trait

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
    """The members that a community may be named after."""

    size: int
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
        one._replace(fewest=min(2, one.size)) if one.fewest == 1 < uses[one.members[0]] else one
        for one in namesakes
    ]


def _choices(
    namesakes: Namesakes, traits: list[Trait], common: list[Trait]
) -> Iterator[tuple[Name, Hashable]]:
    """Yield names, best first, each with a key that is the same if only its order differs."""
    plain = _by_values(common, namesakes.size) if common else _as_mixture(traits)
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
                name = Name(text, f"Around {text}" if namesakes.size > 1 else f"{text} alone")
            yield name, (start, frozenset(members))


def _by_values(common: list[Trait], size: int) -> list[str]:
    """`common` are the traits of most of the members whose value is known."""
    texts = (
        one.text if 2 * one.member_count > size else f"{one.text} where known" for one in common
    )
    first, *others = list(dict.fromkeys(texts))[:MOST_CHOICES]
    return [first, *(f"{first}, {other}" for other in others)]


def _as_mixture(traits: list[Trait]) -> list[str]:
    """List a few values of the most telling attribute, if together they make up most members."""
    alike = [one for one in traits if one.attribute == traits[0].attribute]
    largest = sorted(alike, key=lambda one: -one.member_count)[:MOST_LISTED]
    for count, total in enumerate(accumulate(one.member_count for one in largest), 1):
        if 2 * total > traits[0].known_count:
            return [f"Mixed: {_listed(tuple(one.text for one in largest[:count]))}"]
    return []


def _listed(texts: tuple[str, ...]) -> str:
    return " and ".join([", ".join(texts[:-1]), texts[-1]]) if len(texts) > 1 else texts[0]


def _numbered(name: Name, number: int) -> Name:
    return Name(*(f"{text} #{number}" for text in name))

"""The shape of a kind of evidence. Moves, searches and reports know the terms only by it.

`links.py` and `memberships.py` are the base of the score, which every move works out. A term
changes a move's gain in two ways. It can change what each link is worth, which reaches the kernels
through the state and the helpers of `links.py` and `lifts.py`. And it can add a gain of its own, by
the methods here. Every method but `of` has a default that does nothing.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, Protocol, Self

from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.inference.evidence.observed import Observed
from nx_linkcomm.inference.model.state import State
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows
from nx_linkcomm.runtime.randomness import Generator


class Layout(Protocol):
    """A network, as a term is placed on it. `order` has the graph's number of each node."""

    order: Ints
    arcs: Rows
    grades: Array
    lean: Floats
    modes: Ints
    component_of: Ints
    realm_of: Ints

    def arcs_between(self, firsts: Ints, seconds: Ints) -> Ints: ...


class Cover(Protocol):
    """A cover, as a term reads it."""

    state: State

    @property
    def label_count(self) -> int: ...

    def memberships(self) -> Rows: ...

    def members(self) -> Rows: ...

    def matrix(self) -> Matrix: ...

    def volumes(self) -> Ints: ...


class LinkShares(NamedTuple):
    """Each link once: an arc of it, its realm, and the probability that chance made it."""

    arcs: Ints
    realms: Ints
    by_chance: Floats


class Term:
    """Scores are in nats. A term never changes: a method that updates it returns another."""

    #: Whether it adds to the gain of a birth. That takes a trial, in which its `savings` are read.
    judges_births = False
    #: Whether its `total` is about the nodes themselves, and not about their links.
    describes_nodes = False
    #: The number of values that a sweep reads of it, beside the arcs.
    size = 0

    @classmethod
    def of(cls, observed: Observed, layout: Layout) -> Self | None:
        """Return the term for a graph or a region, or None if that has no such evidence."""
        raise NotImplementedError

    # Its parameters.

    def started(self, cover: Cover) -> Self:
        """Fit its parameters to a chain's first cover."""
        return self

    def learnt(self, cover: Cover) -> Self:
        """Take one step of fitting them."""
        return self

    def counted(self, cover: Cover) -> Self:
        """Bring its sums up to date with the memberships, before they are read."""
        return self

    def relabelled(self, cover: Cover, old_labels: Ints) -> Self:
        """Follow a move. A community has its old label if it is as it was, or else -1."""
        return self

    def in_state(self, state: State) -> State:
        """Write what the helpers of `links.py` read of it."""
        return state

    # Its total, by realm.

    def add_link_scores(
        self, state: State, nodes: tuple[int, int], with_communities: bool, result: Floats
    ) -> None:
        """Add the share that the links of a run of nodes give."""

    def total(self, cover: Cover) -> Floats | float:
        """Return the rest of it."""
        return 0.0

    def undivided_total(self) -> Floats | float:
        """Return that rest if each component were one community."""
        return 0.0

    def fixed_total(self) -> float:
        """Return the share of the whole description that no cover changes."""
        return 0.0

    # Its gain in each move. A split is judged by the merge that undoes it.

    def for_visits(self, cover: Cover) -> dict[str, Any]:
        """Return its fields of `visits.NodeTerms`, by which one node joins or leaves."""
        return {}

    def merge_gains(self, cover: Cover, merges: Array) -> Floats | float:
        return 0.0

    def savings(self, cover: Cover) -> Floats | float:
        """Return what it would lose without each community."""
        return 0.0

    def membership_savings(self, cover: Cover) -> Floats | float:
        """Return what it would lose without each entry of `cover.memberships`."""
        return 0.0

    def regained(self, state: State, links: LinkShares, freed: Rows) -> Floats | float:
        """Return what refitting wins back if communities lose links to chance.

        `freed` has, by community, the shares of `links` that it would lose.
        """
        return 0.0

    # What it tells the search and the report.

    def lookalikes(self, rng: Generator) -> Ints | None:
        """Draw, for each node, a few others whose communities it may join without a link."""
        return None

    def groupings(self, arcs: Rows, rng: Generator, count: int | None) -> Iterator[Ints]:
        """Yield partitions that it suggests by itself, of `count` groups if that is given."""
        return iter(())

    def classifiers(self, arcs: Rows, rng: Generator) -> list[Callable[[Rows], Ints]]:
        """Return its ways to give every node a group, from a list of some members of each."""
        return []

    def holding(self, arcs: Rows) -> Rows:
        """Return the arcs less any that hold no community together."""
        return arcs

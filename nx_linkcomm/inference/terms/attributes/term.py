"""The evidence of attributes: each community has its own chances of tags, and its own centre."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

from nx_linkcomm.core import algebra
from nx_linkcomm.core.attributes.kinds import Attribute
from nx_linkcomm.inference.evidence.observed import Observed
from nx_linkcomm.inference.evidence.repeats import Novelty, novelties
from nx_linkcomm.inference.model.constants import THEME_COUNTS
from nx_linkcomm.inference.terms.attributes import likeness, profiles, themes
from nx_linkcomm.inference.terms.attributes.k_means import centres_of, k_means, nearest
from nx_linkcomm.inference.terms.term import Cover, Layout, Term
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows
from nx_linkcomm.runtime.randomness import Generator


@dataclass(frozen=True, eq=False)
class Attributes(Term):
    """With it the network is one realm. Its gains are exact only where nothing overlaps."""

    #: In the graph's own order of nodes.
    attributes: Sequence[tuple[Attribute, Novelty]]
    order: Ints
    profiles: profiles.Profiles
    #: The nodes that have each tag.
    holders: Rows

    judges_births = describes_nodes = True

    @classmethod
    def of(cls, observed: Observed, layout: Layout) -> Self | None:
        if not observed.telling:
            return None
        weighed = list(zip(observed.telling, novelties(observed.telling, observed.likely_alike)))
        own = profiles.new_profiles(weighed, layout.order)
        by_tag = algebra.transposed(algebra.from_rows(own.tags.held, len(own.tags.shares)))
        return cls(weighed, layout.order, own, algebra.to_rows(by_tag))

    @property
    def size(self) -> int:  # type: ignore[override]
        return len(self.profiles.tags.held.columns)

    def started(self, cover: Cover) -> Self:
        return self.learnt(cover).learnt(cover).learnt(cover)

    def learnt(self, cover: Cover) -> Self:
        is_left_out = cover.state.nodes["known"] == 0
        return replace(self, profiles=profiles.with_fitted_priors(self.profiles, is_left_out))

    def counted(self, cover: Cover) -> Self:
        counted = profiles.counted(self.profiles, cover.memberships(), cover.label_count)
        return replace(self, profiles=counted)

    def total(self, cover: Cover) -> float:
        return profiles.total(self.profiles, cover.memberships(), cover.label_count)

    def fixed_total(self) -> float:
        return profiles.undivided_total(self.profiles)

    def for_visits(self, cover: Cover) -> dict[str, Any]:
        return {"profiles": self.profiles}

    def merge_gains(self, cover: Cover, merges: Array) -> Floats:
        return profiles.merge_gains(self.profiles, cover.memberships(), cover.members(), merges)

    def savings(self, cover: Cover) -> Floats:
        return profiles.savings(self.profiles, cover.memberships(), cover.label_count)

    def membership_savings(self, cover: Cover) -> Floats:
        return profiles.by_membership(self.profiles, cover.memberships()).staying

    def lookalikes(self, rng: Generator) -> Ints:
        return likeness.lookalikes(self.profiles, self.holders, rng)

    def groupings(self, arcs: Rows, rng: Generator, count: int | None) -> Iterator[Ints]:
        if count is not None and not 1 < count <= min(THEME_COUNTS[-1], len(self.order)):
            return
        for view in self._views(arcs, rng):
            labels = k_means(view, count, rng) if count else themes.themes(view, self.profiles, rng)
            if labels is not None:
                yield labels

    def classifiers(self, arcs: Rows, rng: Generator) -> list[Callable[[Rows], Ints]]:
        def classify(view: Array, examples: Rows) -> Ints:
            return nearest(view, centres_of(view, examples))

        return [partial(classify, view) for view in self._views(arcs, rng)]

    def _views(self, arcs: Rows, rng: Generator) -> list[Array]:
        return themes.views(likeness.sketch(self.attributes, rng)[self.order], arcs)

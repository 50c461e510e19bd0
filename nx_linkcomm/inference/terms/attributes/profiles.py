"""Tags and vectors together: their total, and its change for a node and for a merge.

Totals are gains over describing the attributes without communities.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nx_linkcomm.core.attributes.kinds import Attribute, Tags, Vectors
from nx_linkcomm.inference.evidence.repeats import Novelty
from nx_linkcomm.inference.terms.attributes import tags, vectors
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, sums_by
from nx_linkcomm.runtime.compiling.kernels import helper, kernel


class Profiles(NamedTuple):
    """The nodes' attributes, and what each community's members show of them."""

    tags: tags.TagTerm
    vectors: vectors.VectorTerm

    def __bool__(self) -> bool:
        return bool(len(self.tags.shares) or len(self.vectors.noise))


def new_profiles(attributes: Sequence[tuple[Attribute, Novelty]], order: Ints) -> Profiles:
    of_tags = [(each, novelty) for each, novelty in attributes if isinstance(each, Tags)]
    of_vectors = [(each, novelty) for each, novelty in attributes if isinstance(each, Vectors)]
    return Profiles(tags.tag_term(of_tags, order), vectors.vector_term(of_vectors, order))


def counted(profiles: Profiles, memberships: Rows, label_count: int) -> Profiles:
    return Profiles(
        tags.counted(profiles.tags, memberships, label_count),
        vectors.counted(profiles.vectors, memberships, label_count),
    )


def with_fitted_priors(profiles: Profiles, is_left_out: Array) -> Profiles:
    """Learn how much each attribute counts."""
    return Profiles(
        tags.with_fitted_priors(profiles.tags),
        vectors.with_fitted_priors(profiles.vectors, is_left_out),
    )


def undivided_total(profiles: Profiles) -> float:
    return tags.undivided_total(profiles.tags) + vectors.undivided_total(profiles.vectors)


class ByMembership(NamedTuple):
    #: Its share of what its node gains by showing several communities at once.
    mixing: Floats
    #: What the node would lose by leaving.
    staying: Floats
    #: What it brings to its community's total.
    brought: Floats


def total(profiles: Profiles, memberships: Rows, label_count: int) -> float:
    of_communities = _community_totals(profiles, memberships, label_count)
    return float(of_communities.sum() + by_membership(profiles, memberships).mixing.sum())


def savings(profiles: Profiles, memberships: Rows, label_count: int) -> Floats:
    """Return what the total would lose without each community, with the others' parameters held.

    A member that is in no other would stand alone.
    """
    parts, nodes = (
        by_membership(profiles, memberships),
        np.arange(memberships.row_count, dtype=np.int32),
    )
    each_alone = Rows(np.arange(len(nodes) + 1), nodes, np.ones(len(nodes)))
    alone = _community_totals(counted(profiles, each_alone, len(nodes)), each_alone, len(nodes))
    owners = memberships.row_of_entries()
    lost = np.where(
        memberships.lengths()[owners] > 1, parts.staying - parts.brought, -alone[owners]
    )
    return _community_totals(profiles, memberships, label_count) + sums_by(
        memberships.columns, lost, label_count
    )


def _community_totals(profiles: Profiles, memberships: Rows, label_count: int) -> Floats:
    of_tags = tags.community_totals(profiles.tags, label_count)
    return of_tags + vectors.community_totals(profiles.vectors, memberships)


def by_membership(profiles: Profiles, memberships: Rows) -> ByMembership:
    result = ByMembership(*np.zeros((3, len(memberships.columns))))
    room = int(profiles.tags.held.lengths().max()) + 2 * len(profiles.vectors.noise)
    _score_memberships(profiles, memberships, np.empty(room), np.empty(room), result)
    return result


def merge_gains(profiles: Profiles, memberships: Rows, members: Rows, merges: Array) -> Floats:
    """A shared member loses its gain from showing both; other members' gains are held still."""
    gains, mixing = np.empty(len(merges)), by_membership(profiles, memberships).mixing
    _score_merges(profiles, memberships, members, mixing, merges, gains)
    return gains


@helper
def width(profiles: Profiles, node: int) -> int:
    """Return the length of a row: what one community foresees of a node."""
    return tags.width(profiles.tags, node) + vectors.width(profiles.vectors)


@helper
def foresee(profiles: Profiles, node: int, label: int, place: int, known: int, row: Floats) -> None:
    tags.foresee(profiles.tags, node, label, place, known, row)
    cut = tags.width(profiles.tags, node)
    vectors.foresee(profiles.vectors, node, label, place, known, row[cut:])


@helper
def node_score(
    profiles: Profiles, node: int, held: Floats, row: Floats, sign: int, known: int
) -> float:
    """Return a node's gain from `known` communities, whose rows add up to `held` + `sign` `row`."""
    if not known:
        return 0.0
    cut = tags.width(profiles.tags, node)
    score = tags.node_score(profiles.tags, node, held, row, sign, known)
    return score + vectors.node_score(profiles.vectors, node, held[cut:], row[cut:], sign, known)


@kernel
def _score_memberships(
    profiles: Profiles,
    memberships: Rows,
    held: Floats,
    row: Floats,
    result: ByMembership,
) -> None:
    mixing, staying, brought = result
    for node in range(len(memberships.starts) - 1):
        first, cut = memberships.starts[node], tags.width(profiles.tags, node)
        known, dealt = memberships.starts[node + 1] - first, 0.0
        if not known:
            continue
        for column in range(width(profiles, node)):
            held[column] = 0.0
        for place in range(known):
            foresee(profiles, node, memberships.columns[first + place], place, known, row)
            for column in range(width(profiles, node)):
                held[column] += row[column]
            if known > 1:
                own = tags.dealt_score(profiles.tags, node, row, place, known)
                own += vectors.dealt_score(profiles.vectors, node, row[cut:], known)
                dealt, brought[first + place] = dealt + own, own
        score = staying[first] = node_score(profiles, node, held, row, 0, known)
        for place in range(known if known > 1 else 0):
            foresee(profiles, node, memberships.columns[first + place], place, known, row)
            mixing[first + place] = (score - dealt) / known
            staying[first + place] = score - node_score(profiles, node, held, row, -1, known - 1)


@kernel
def _score_merges(
    profiles: Profiles,
    memberships: Rows,
    members: Rows,
    mixing: Floats,
    merges: Array,
    gains: Floats,
) -> None:
    for position in range(len(merges)):
        small, large = merges[position]["small"], merges[position]["large"]
        gain = tags.merge_gain(profiles.tags, small, large)
        gain += vectors.merge_gain(profiles.vectors, small, large)
        for node in members.columns[members.starts[small] : members.starts[small + 1]]:
            first, stop = memberships.starts[node], memberships.starts[node + 1]
            for entry in range(first, stop):
                if memberships.columns[entry] == large:
                    gain -= 2 * mixing[entry] / (stop - first - 1)
        gains[position] = gain

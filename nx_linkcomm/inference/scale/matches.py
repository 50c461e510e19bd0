"""How well the runs on one network find each other's communities."""

from collections.abc import Iterable

import numpy as np

from nx_linkcomm.engines.covers.agreement import FOUND, RECOGNISED
from nx_linkcomm.engines.covers.matching import (
    best_matches,
    cover_of,
    members_of,
    places_in_matches,
)
from nx_linkcomm.inference.chain.network import Network
from nx_linkcomm.inference.scale.cores import without_cores
from nx_linkcomm.inference.scale.fitting import communities_of
from nx_linkcomm.runtime.arrays import Floats, Ints, Rows, sums_by


def agreements_of(network: Network, covers: list[Rows]) -> list[Floats]:
    return [
        mean_agreement(network, cover, covers[:index] + covers[index + 1 :])
        for index, cover in enumerate(covers)
    ]


def mean_agreement(network: Network, cover: Rows, others: Iterable[Rows]) -> Floats:
    return np.mean([matches_of(network, cover, other)[1] for other in others], axis=0)


def matches_of(network: Network, cover: Rows, other: Rows) -> tuple[Ints, Floats]:
    """Return `best_matches`. With two modes, a community is also found if its links are.

    An event of one person from each of two groups goes to either by luck, and such ties are many.
    """
    matches, f1 = best_matches(cover, other, len(network))
    if not network.modes.any():
        return matches, f1
    by_links = _f1_by_links(network, cover, other, matches)
    has_modes = cover.only(network.modes[cover.columns] != 0).lengths() > 0
    return matches, np.where(has_modes & (by_links >= FOUND), np.maximum(by_links, f1), f1)


def without_unfound_cores(network: Network, covers: list[Rows]) -> list[Rows]:
    """A few friends meet in many combinations, which each run gathers in other small groups."""
    realm_of, is_record, kept = network.realm_of, network.is_record, []
    for cover, scores in zip(covers, agreements_of(network, covers)):
        matrix = cover_of(cover, len(network))
        kept.append(communities_of(without_cores(matrix, realm_of, is_record, scores < RECOGNISED)))
    return kept


def _f1_by_links(network: Network, cover: Rows, other: Rows, matches: Ints) -> Floats:
    """Count each member by its links inside."""
    own, others = (
        members_of(network.expected_links_in(cover_of(each, len(network))))
        for each in (cover, other)
    )
    places, is_there = places_in_matches(own, others, matches)
    labels, count = own.row_of_entries(), own.row_count
    shared = sums_by(labels, (own.values + others.values[places]) * is_there, count)
    of_matches = sums_by(others.row_of_entries(), others.values, others.row_count)[matches]
    return shared / np.maximum(sums_by(labels, own.values, count) + of_matches, 1)

"""Categories and tags. Each of a node's tags is drawn from one of its communities.

A community's chances of the tags are never stated: they have a Dirichlet prior around those of the
whole graph, and are summed out. The stronger that prior, the less the attribute counts.
"""

import math
from typing import NamedTuple

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.attributes.kinds import Tags
from nx_linkcomm.inference.evidence.repeats import Novelty
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, sums_by
from nx_linkcomm.runtime.compiling.kernels import helper, kernel
from nx_linkcomm.runtime.fast_math import fast_log

_PRIOR_STRENGTHS = 1e-2, 1e9
#: The full table of counts may have this many cells for each tag of a node, and this many in all.
_ROOM_PER_TAG, _MOST_ROOM = 32, 1 << 24


class TagTerm(NamedTuple):
    #: Nodes by columns. Each attribute has a column for its total, and then one for each value.
    held: Rows
    #: By column: its attribute; its share of that one's tags; what it counts for,
    #: negated for a total; and its count in the prior.
    attribute_of: Ints
    shares: Floats
    powers: Floats
    priors: Floats
    #: Communities by columns.
    counts: Rows
    #: The same in full, which is quicker to read. It has no rows if that would take much room.
    full_counts: Array


def tag_term(attributes: list[tuple[Tags, Novelty]], order: Ints) -> TagTerm:
    """Return the term for the nodes in `order`, from attributes with what each counts for."""
    entries, columns, first = [np.empty((3, 0))], [np.empty((3, 0))], 0
    for number, (tags, novelty) in enumerate(attributes):
        rows, of_tags = tags.rows, novelty.of_tags * np.ones(len(tags.values))
        nodes = rows.row_of_entries()
        lengths = sums_by(nodes, rows.values * of_tags[rows.columns])  # A bunch counts as one tag.
        tagged = np.flatnonzero(lengths)
        entries.append(np.array([tagged, np.full(len(tagged), first), lengths[tagged]]))
        entries.append(np.array([nodes, first + 1 + rows.columns, rows.values]))
        shares = np.append(1, sums_by(rows.columns, rows.values) / lengths.sum())
        powers = novelty.whole * np.append(-1, of_tags)
        columns.append(np.array([np.full(len(shares), number), shares, powers]))
        first += len(shares)
    (nodes, labels, values), (attribute_of, shares, powers) = np.hstack(entries), np.hstack(columns)
    places = np.empty(int(order.max(initial=0)) + 1, np.int64)
    places[order] = np.arange(len(order))
    shape, attribute_of = (len(order), first), attribute_of.astype(np.int32)
    held = algebra.summed_rows(
        places[nodes.astype(np.int64)], labels.astype(np.int64), values, shape
    )
    priors = shares * np.bincount(attribute_of)[attribute_of]
    no_counts = held.part(slice(0, 0)), np.empty((0, first), np.float32)
    return TagTerm(held, attribute_of, shares.copy(), powers.copy(), priors, *no_counts)


def counted(term: TagTerm, memberships: Rows, label_count: int) -> TagTerm:
    """Deal out each node's tags among its communities, and add them up."""
    if not len(term.shares):
        return term
    further = np.maximum(memberships.lengths() - 1, 0)
    room = len(term.held.columns) + int(
        further @ np.minimum(term.held.lengths(), term.attribute_of[-1] + 1)
    )
    dealt = Rows(
        np.zeros(len(memberships.columns) + 1, np.int64), np.empty(room, np.int32), np.empty(room)
    )
    _deal(term, memberships.starts, dealt)
    by_membership = algebra.from_rows(dealt.part(slice(0, dealt.row_count)), len(term.shares))
    owners = algebra.indicator(memberships.columns, label_count)
    counts = algebra.to_rows(algebra.product(owners.T, by_membership))
    room = min(_ROOM_PER_TAG * len(term.held.columns), _MOST_ROOM)
    has_room = label_count * len(term.shares) <= room
    full_counts = np.zeros((label_count if has_room else 0, len(term.shares)), np.float32)
    if has_room:
        full_counts[counts.row_of_entries(), counts.columns] = counts.values
    return term._replace(counts=counts, full_counts=full_counts)


def with_fitted_priors(term: TagTerm) -> TagTerm:
    """Move each attribute's prior strength a step towards the one that gives the best score."""
    factors = np.array([1, 0.25, 0.6, 1 / 0.6, 4])
    scores = np.zeros((len(factors), int(term.attribute_of.max(initial=-1)) + 1))
    attribute_of_entry = term.attribute_of[term.counts.columns]
    for factor, by_attribute in zip(factors, scores):
        _add_scores(term, factor, attribute_of_entry, by_attribute)
    prior_strength = term.priors / term.shares * factors[scores.argmax(axis=0)][term.attribute_of]
    return term._replace(priors=np.clip(prior_strength, *_PRIOR_STRENGTHS) * term.shares)


def community_totals(term: TagTerm, label_count: int) -> Floats:
    """Return what each community gains on the tags that were dealt to it."""
    totals = np.zeros(label_count)
    _add_scores(term, 1.0, term.counts.row_of_entries(), totals)
    return totals


def undivided_total(term: TagTerm) -> float:
    """Return the log chance of the tags without communities."""
    return float(term.held.values @ (term.powers * np.log(term.shares))[term.held.columns])


@helper
def _dealt(term: TagTerm, entry: int, place: int, known: int) -> float:
    """Return what a node gives, of one entry, to the community at a place among its own."""
    if term.powers[term.held.columns[entry]] < 0:
        return term.held.values[entry] / known
    return term.held.values[entry] if entry % known == place else 0.0


@kernel
def _deal(term: TagTerm, membership_starts: Ints, dealt: Rows) -> None:
    count = 0
    for node in range(len(membership_starts) - 1):
        known = membership_starts[node + 1] - membership_starts[node]
        for place in range(known):
            for entry in range(term.held.starts[node], term.held.starts[node + 1]):
                value = _dealt(term, entry, place, known)
                if value:
                    dealt.columns[count], dealt.values[count] = term.held.columns[entry], value
                    count += 1
            dealt.starts[membership_starts[node] + place + 1] = count


@helper
def _column_score(count: float, prior: float) -> float:
    if count == 1:
        return 0.0
    return math.lgamma(prior + count) - math.lgamma(prior) - count * math.log(prior)


@kernel
def _add_scores(term: TagTerm, factor: float, group_of_entry: Ints, sums: Floats) -> None:
    for entry in range(len(term.counts.columns)):
        column = term.counts.columns[entry]
        score = _column_score(term.counts.values[entry], factor * term.priors[column])
        sums[group_of_entry[entry]] += term.powers[column] * score


@helper
def _seek(counts: Rows, low: int, stop: int, column: int) -> int:
    """Return the first entry from `low` on whose column is not below `column`."""
    step = 1
    while low + step < stop and counts.columns[low + step] < column:
        low, step = low + step, 2 * step
    high = min(low + step, stop)
    while low < high:
        middle = (low + high) >> 1
        if counts.columns[middle] < column:
            low = middle + 1
        else:
            high = middle
    return low


@helper
def width(term: TagTerm, node: int) -> int:
    return term.held.starts[node + 1] - term.held.starts[node] if len(term.shares) else 0


@helper
def foresee(term: TagTerm, node: int, label: int, place: int, known: int, row: Floats) -> None:
    """Write how much likelier a community's other members make each of a node's tags.

    `place` is that of the community among the node's `known` ones, or -1.
    """
    first, scale = term.held.starts[node], 1.0
    for entry in range(first, term.held.starts[node + 1]):
        if entry == first:
            found, stop = term.counts.starts[label], term.counts.starts[label + 1]
        column, own = term.held.columns[entry], term.held.values[entry]
        if len(term.full_counts):
            count = float(term.full_counts[label, column])
        else:
            found = _seek(term.counts, found, stop, column)
            is_there = found < stop and term.counts.columns[found] == column
            count = term.counts.values[found] if is_there else 0.0
        if place >= 0:
            count = max(count - _dealt(term, entry, place, known), 0.0)
        # On average, half of the node's own other draws have come before.
        ratio = 1 + (count + max(own - 1, 0.0) / 2) / term.priors[column]
        if term.powers[column] < 0:
            scale = 1 / ratio
        row[entry - first] = ratio * scale


@helper
def node_score(term: TagTerm, node: int, held: Floats, row: Floats, sign: int, known: int) -> float:
    """Return the gain on a node's tags from `known` communities: those `held`, and `sign` rows."""
    first, score, product, per_known = term.held.starts[node], 0.0, 1.0, 1 / known
    for place in range(width(term, node)):
        times = term.powers[term.held.columns[first + place]] * term.held.values[first + place]
        ratio = max((held[place] + sign * row[place]) * per_known, 1e-12)
        if times == 1 and 1e-150 < product < 1e150:  # One logarithm serves many tags.
            product *= ratio
        elif times == 1:
            score, product = score + fast_log(product), ratio
        elif times > 0:
            score += times * fast_log(ratio)
    return score + fast_log(product)


@helper
def dealt_score(term: TagTerm, node: int, row: Floats, place: int, known: int) -> float:
    """Return the share of `community_totals` that one membership brings."""
    first, score = term.held.starts[node], 0.0
    for entry in range(first, term.held.starts[node + 1]):
        power = term.powers[term.held.columns[entry]]
        times = power * _dealt(term, entry, place, known)
        if times > 0:
            score += times * fast_log(row[entry - first])
    return score


@helper
def merge_gain(term: TagTerm, small: int, large: int) -> float:
    if not len(term.shares):
        return 0.0
    counts, gain = term.counts, 0.0
    found, stop = counts.starts[large], counts.starts[large + 1]
    for entry in range(counts.starts[small], counts.starts[small + 1]):
        column = counts.columns[entry]
        found = _seek(counts, found, stop, column)
        if found < stop and counts.columns[found] == column:
            own, other, prior = counts.values[entry], counts.values[found], term.priors[column]
            apart = _column_score(own, prior) + _column_score(other, prior)
            gain += term.powers[column] * (_column_score(own + other, prior) - apart)
    return gain

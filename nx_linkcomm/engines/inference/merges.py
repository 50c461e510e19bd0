"""Merging communities where the model's own score rises, which single nodes do too slowly."""

import math

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.arrays import Array, Floats, Ints, Rows, sums_by
from nx_linkcomm.core.kernels import blocks_of_work, helper, kernel
from nx_linkcomm.core.threads import in_threads
from nx_linkcomm.engines.inference.model import (
    Observed,
    Parameters,
    count_communities,
    density_bonus,
    fast_log,
    members_of,
    membership_matrix,
    odds_factor,
)

_ARCS_PER_CALL = 1_000_000
_IN_FIRST, _IN_SECOND, _IN_BOTH = 1, 2, 3


def merge_communities(
    observed: Observed,
    adjacency: Matrix,
    parameters: Parameters,
    nodes: Array,
    count: int,
    prior_weight: float,
) -> int:
    """Merge disjoint pairs of close communities, best first. Return the new count."""
    shares = membership_matrix(nodes, count, 1 / nodes["size"])
    firsts, seconds = _closest_pairs(adjacency, shares, count_communities(nodes, count)["volume"])
    gains = merge_gains(observed, parameters, nodes, count, firsts, seconds, prior_weight)
    best_first = np.argsort(-gains, kind="stable")[: np.count_nonzero(gains > 0)]
    return apply_merges(nodes, count, firsts[best_first], seconds[best_first])


def merge_gains(
    observed: Observed,
    parameters: Parameters,
    nodes: Array,
    count: int,
    firsts: Ints,
    seconds: Ints,
    prior_weight: float,
) -> Floats:
    """Return by how much merging each pair, and it alone, would change the log posterior.

    The volumes of all other communities are held fixed.
    """
    communities, members = count_communities(nodes, count), members_of(nodes, count)
    gains = np.empty(len(firsts))

    def score(pairs: slice) -> None:
        _score_merges(
            observed,
            parameters,
            nodes,
            communities,
            members,
            firsts[pairs],
            seconds[pairs],
            prior_weight,
            np.zeros(len(nodes), np.int8),
            np.empty(len(nodes) + 1, np.int32),
            gains[pairs],
        )

    arcs = sums_by(members.row_of_entries(), observed.arcs.lengths()[members.columns], count)
    list(in_threads(score, blocks_of_work(arcs[firsts] + arcs[seconds], _ARCS_PER_CALL)))
    return gains


def apply_merges(nodes: Array, count: int, firsts: Ints, seconds: Ints) -> int:
    """Merge each pair that no earlier one touched, and renumber. Return the new count."""
    merged_into = np.arange(count, dtype=np.int32)
    _match(firsts, seconds, np.zeros(count, bool), merged_into)
    survives = (merged_into == np.arange(count)) & (count_communities(nodes, count)["members"] > 0)
    _relabel(nodes, (np.cumsum(survives, dtype=np.int32) - 1)[merged_into])
    return int(survives.sum())


def _closest_pairs(adjacency: Matrix, shares: Matrix, volumes: Floats) -> tuple[Ints, Ints]:
    """Pair each community with the one that it has most links to, for their joint volume."""
    members = algebra.to_rows(algebra.transposed(shares))
    work = members.lengths() * (adjacency.nvals / adjacency.nrows)
    between = algebra.product_in_blocks(members, adjacency, shares, work=work, skip_diagonal=True)
    own = between.row_of_entries()
    closeness = between.values / (volumes[own] + volumes[between.columns])
    partners = between._replace(values=closeness).largest_columns()
    labels = np.arange(len(partners), dtype=np.int32)
    is_repeat = (partners[partners] == labels) & (partners < labels)
    firsts = labels[(partners >= 0) & ~is_repeat]
    return firsts, partners[firsts]


@kernel
def _score_merges(
    observed: Observed,
    parameters: Parameters,
    nodes: Array,
    communities: Array,
    members: Rows,
    firsts: Ints,
    seconds: Ints,
    prior_weight: float,
    marks: Array,
    union: Ints,
    gains: Floats,
) -> None:
    """Compute by how much each merge would change the log posterior."""
    for pair in range(len(firsts)):
        first, second = firsts[pair], seconds[pair]
        in_first = members.columns[members.starts[first] : members.starts[first + 1]]
        in_second = members.columns[members.starts[second] : members.starts[second + 1]]
        union_size = 0
        for mark, group in ((_IN_FIRST, in_first), (_IN_SECOND, in_second)):
            for index in group:
                union[union_size] = index
                union_size += not marks[index]
                marks[index] |= mark
        volume, likelihood = 0.0, 0.0
        prior = (
            math.lgamma(union_size + 1.0)
            - math.lgamma(len(in_first) + 1.0)
            - math.lgamma(len(in_second) + 1.0)
        )
        for index in union[:union_size]:
            size = nodes[index]["size"]
            volume += nodes[index]["strength"] / _size_after(nodes, marks, index)
            if marks[index] == _IN_BOTH:
                prior += parameters.size_prior[size - 1] - parameters.size_prior[size]
                prior += math.log(len(members.columns) / size) + observed.overlap_costs[index]
        for index in union[:union_size]:
            likelihood += _change_at_node(
                observed, parameters, nodes, communities, marks, index, first, second, volume
            )
        gains[pair] = likelihood + prior_weight * prior
        for index in union[:union_size]:
            marks[index] = 0


@helper
def _size_after(nodes: Array, marks: Array, index: int) -> int:
    return nodes[index]["size"] - (marks[index] == _IN_BOTH)


@helper
def _change_at_node(
    observed: Observed,
    parameters: Parameters,
    nodes: Array,
    communities: Array,
    marks: Array,
    index: int,
    first: int,
    second: int,
    merged_volume: float,
) -> float:
    """Return the change in log likelihood of a member's links; half of it if both ends count it."""
    starts, columns, evidence = observed.arcs
    node, factor, change = nodes[index], odds_factor(observed, parameters), 0.0
    degree = starts[index + 1] - starts[index]
    for arc in range(starts[index], starts[index + 1]):
        other = columns[arc]
        if not marks[other] and marks[index] != _IN_BOTH:
            continue
        neighbor = nodes[other]
        shares = 1 / (node["size"] * neighbor["size"])
        shares_after = 1 / (_size_after(nodes, marks, index) * _size_after(nodes, marks, other))
        meetings, before, after = degree * neighbor["strength"], 0.0, 0.0
        for slot in range(node["known"]):
            label = node["communities"][slot]
            for other_slot in range(neighbor["known"]):
                if neighbor["communities"][other_slot] == label:
                    volume = communities[label]["volume"]
                    before += _pull(parameters, meetings, shares / volume)
                    if label != first and label != second:
                        after += _pull(parameters, meetings, shares_after / volume)
        if marks[other]:
            after += _pull(parameters, meetings, shares_after / merged_volume)
        ratio = (1 + factor * after) / (1 + factor * before)
        change += evidence[arc] * fast_log(ratio) * (0.5 if marks[other] else 1.0)
    return change


@helper
def _pull(parameters: Parameters, meetings: float, reach: float) -> float:
    return reach * density_bonus(parameters, meetings * reach)


@kernel
def _match(firsts: Ints, seconds: Ints, is_taken: Array, merged_into: Ints) -> None:
    for pair in range(len(firsts)):
        if not is_taken[firsts[pair]] and not is_taken[seconds[pair]]:
            is_taken[firsts[pair]] = is_taken[seconds[pair]] = True
            merged_into[seconds[pair]] = firsts[pair]


@kernel
def _relabel(nodes: Array, new_labels: Ints) -> None:
    """Rename every membership. Two of one node that become the same count as one."""
    for index in range(len(nodes)):
        node, kept = nodes[index], 0
        for slot in range(node["known"]):
            label, is_new = new_labels[node["communities"][slot]], True
            for earlier in range(kept):
                is_new &= node["communities"][earlier] != label
            node["communities"][kept] = label
            kept += is_new
        node["size"] -= node["known"] - kept
        node["known"] = kept

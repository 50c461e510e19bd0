"""Numbers and vectors. A node's value is the mean of its communities' centres, plus normal noise.

The centres have a normal prior, and are summed out. The stronger it is, the less a dimension
counts.
"""

import math
from typing import NamedTuple

import numpy as np

from nx_linkcomm.core.attributes.kinds import Vectors
from nx_linkcomm.inference.evidence.repeats import Novelty
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, sums_by
from nx_linkcomm.runtime.compiling.kernels import helper, kernel
from nx_linkcomm.runtime.fast_math import fast_log

#: The noise is as if this many more nodes had shown no sign of communities.
_IMAGINED_NODES = 4


class VectorTerm(NamedTuple):
    #: Nodes by dimensions, each with mean 0 and variance 1. A missing value is NaN.
    values: Floats
    #: By dimension: what it counts for, the least and the fitted variance of the noise, and the
    #: members that the prior is worth.
    powers: Floats
    least_noise: Floats
    noise: Floats
    prior_strength: Floats
    #: Communities by dimensions: the sums of the members' shares times values, and squared shares.
    sums: Floats
    masses: Floats


def vector_term(attributes: list[tuple[Vectors, Novelty]], order: Ints) -> VectorTerm:
    """Return the term for the nodes in `order`, from principal components."""
    columns, powers, least = [np.empty((len(order), 0))], list[float](), np.empty(0)
    for vectors, novelty in attributes:
        powers += [novelty.whole] * vectors.values.shape[1]
        least = np.append(least, novelty.least_noise * np.ones(vectors.values.shape[1]))
        standard = vectors.values / vectors.values[vectors.is_known].std(axis=0)
        columns.append(np.where(vectors.is_known[:, None], standard, np.nan)[order])
    values = np.ascontiguousarray(np.hstack(columns))
    ones, none = np.ones(values.shape[1]), np.empty((0, values.shape[1]))
    return VectorTerm(values, np.array(powers), least, ones / 2, ones, none, none)


def counted(term: VectorTerm, memberships: Rows, label_count: int) -> VectorTerm:
    sums, masses = np.zeros((2, label_count, len(term.noise)))
    term = term._replace(sums=sums, masses=masses)
    if len(term.noise):
        _add_up(term, memberships)
    return term


def with_fitted_priors(term: VectorTerm, is_left_out: Array) -> VectorTerm:
    """Share out each dimension's variance among members between the centres and the noise."""
    is_known, groups = ~np.isnan(term.values), (term.masses > 0).sum(axis=0)
    count = is_known[~is_left_out].sum(axis=0)
    squares = is_known.sum(axis=0) - np.nansum(term.values[is_left_out] ** 2, axis=0)
    between = (term.sums**2 / np.maximum(term.masses, 1e-9)).sum(axis=0)
    within = np.maximum(squares - between, 0) + _IMAGINED_NODES
    noise = np.clip(within / (np.maximum(count - groups, 0) + _IMAGINED_NODES), term.least_noise, 1)
    of_centres = (between - groups * noise) / np.maximum(term.masses.sum(axis=0), 1e-9)
    of_centres = np.clip(of_centres, 1 - noise + 1e-6, 1 - term.least_noise + 1e-6)
    return term._replace(noise=noise, prior_strength=noise / of_centres)


def community_totals(term: VectorTerm, memberships: Rows) -> Floats:
    """Return what each community gains, if each member's share counted by itself."""
    of_centres = term.sums**2 / (term.noise * (term.masses + term.prior_strength))
    of_centres -= np.log1p(term.masses / term.prior_strength)
    of_noise = (term.values**2 * (1 - 1 / term.noise)) - np.log(term.noise)
    by_node = np.nansum(of_noise * term.powers, axis=1) / np.maximum(memberships.lengths(), 1)
    by_members = sums_by(memberships.columns, by_node[memberships.row_of_entries()], len(term.sums))
    return ((of_centres * term.powers).sum(axis=1) + by_members) / 2


def undivided_total(term: VectorTerm) -> float:
    """Return the log chance of the values without communities, each to a 16th of its spread."""
    known = np.count_nonzero(~np.isnan(term.values), axis=0)
    return -float(known @ term.powers) * math.log(16 * math.sqrt(2 * math.pi * math.e))


@kernel
def _add_up(term: VectorTerm, memberships: Rows) -> None:
    for node in range(len(term.values)):
        labels = memberships.columns[memberships.starts[node] : memberships.starts[node + 1]]
        for label in labels:
            for dimension in range(len(term.noise)):
                if not math.isnan(term.values[node, dimension]):
                    term.sums[label, dimension] += term.values[node, dimension] / len(labels)
                    term.masses[label, dimension] += 1 / len(labels) ** 2


@helper
def width(term: VectorTerm) -> int:
    return 2 * len(term.noise)


@helper
def foresee(term: VectorTerm, node: int, label: int, place: int, known: int, row: Floats) -> None:
    """Write the centre that a community's other members give, and its uncertainty."""
    share = 1 / known if place >= 0 else 0.0
    for dimension in range(len(term.noise)):
        mass = term.masses[label, dimension] - share**2 + term.prior_strength[dimension]
        row[2 * dimension] = (
            term.sums[label, dimension] - share * term.values[node, dimension]
        ) / mass
        row[2 * dimension + 1] = 1 / mass


@helper
def node_score(
    term: VectorTerm, node: int, held: Floats, row: Floats, sign: int, known: int
) -> float:
    """Return the gain on a node's values from `known` communities: `held`, and `sign` rows."""
    score = 0.0
    for dimension in range(len(term.noise)):
        value, place = term.values[node, dimension], 2 * dimension
        if not math.isnan(value):
            error = value - (held[place] + sign * row[place]) / known
            uncertainty = (held[place + 1] + sign * row[place + 1]) / known**2
            variance = term.noise[dimension] * (1 + uncertainty)
            score += term.powers[dimension] * (value**2 - error**2 / variance - fast_log(variance))
    return score / 2


@helper
def dealt_score(term: VectorTerm, node: int, row: Floats, known: int) -> float:
    """Return the share of `community_totals` that one membership brings."""
    score = 0.0
    for dimension in range(len(term.noise)):
        value, noise = term.values[node, dimension], term.noise[dimension]
        if not math.isnan(value):
            mass = 1 / row[2 * dimension + 1]
            others = row[2 * dimension] * mass
            gain = _centre_score(others + value / known, mass + 1 / known**2, noise)
            gain -= _centre_score(others, mass, noise)
            gain += (value**2 * (1 - 1 / noise) - math.log(noise)) / (2 * known)
            score += term.powers[dimension] * gain
    return score


@helper
def _centre_score(total: float, mass: float, noise: float) -> float:
    return (total**2 / (noise * mass) - math.log(mass)) / 2


@helper
def merge_gain(term: VectorTerm, small: int, large: int) -> float:
    gain = 0.0
    for dimension in range(len(term.noise)):
        noise, prior_strength = term.noise[dimension], term.prior_strength[dimension]
        own, own_mass = term.sums[small, dimension], term.masses[small, dimension]
        other, other_mass = term.sums[large, dimension], term.masses[large, dimension]
        joined = _centre_score(own + other, own_mass + other_mass + prior_strength, noise)
        apart = _centre_score(own, own_mass + prior_strength, noise) + math.log(prior_strength) / 2
        apart += _centre_score(other, other_mass + prior_strength, noise)
        gain += term.powers[dimension] * (joined - apart)
    return gain

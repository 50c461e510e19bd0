"""Splitting many blocks in two at once, by their leading eigenvectors and a local search."""

import math
from typing import NamedTuple

import numpy as np

from nx_linkcomm.core import algebra, resident
from nx_linkcomm.engines.modularity.blocks import Blocks
from nx_linkcomm.engines.modularity.eigen import Correction, Operator, leading_eigenpairs
from nx_linkcomm.engines.modularity.network import Network
from nx_linkcomm.runtime.arrays import TOLERANCE, Array, Floats, Ints, Rows
from nx_linkcomm.runtime.compiling.kernels import helper, kernel
from nx_linkcomm.runtime.randomness import Generator


class Effort(NamedTuple):
    """Only signs are needed of the eigenvectors, and the local search mends the rest."""

    steps_from_noise: int
    steps_from_a_guess: int
    #: The local search leaves a block once a sweep moves no more than this share of its items.
    settled_share: float


THOROUGH = Effort(40, 28, 0.0)
#: For a caller that improves the result afterwards.
BRIEF = Effort(16, 10, 1 / 128)

#: A guess may lack the leading direction altogether, which noise is sure to have.
_NOISE_IN_A_GUESS = 1.0
#: Lanczos vectors as long as the whole network, that fit beside a copy of it.
_STEPS_WITH_ROOM = 7
#: A split of a directed line graph must cut this share fewer ties than chance would. A link's tie
#: to the link back makes any split at a hub gain a trifle, and a star would fall to pieces.
_LEAST_DIRECTED_GAIN = 1e-3


def bisect(
    blocks: Blocks, rng: Generator, guesses: Array | None = None, effort: Effort = THOROUGH
) -> tuple[Array, Floats]:
    """Return each item's side, 0 or 1, and what each block's split gains: 0 if it is no use.

    `guesses` has a number for each item of the whole network, at first 0. The solver starts from
    them and leaves its vectors there: within each half, a block's vector is rich in the
    directions that come next.
    """
    has_guesses = guesses is not None and guesses.any()
    steps = effort.steps_from_a_guess if has_guesses else effort.steps_from_noise
    vectors = (
        rng.random(len(blocks.items)) if has_guesses else rng.standard_normal(len(blocks.items))
    )

    def split(slab: Blocks, place: slice, threaded: bool) -> Floats:
        if guesses is not None and has_guesses:
            _add_guesses(guesses[slab.items], slab.starts, vectors[place])
        network = slab.side_by_side()
        operator = modularity_operator(network, slab.starts, threaded)
        kept = network if steps * len(network) < _STEPS_WITH_ROOM * len(slab.whole) else None
        del network  # The Lanczos vectors of a large slab need its room.
        leading_eigenpairs(operator, vectors[place], steps, signs_only=True)
        del operator
        if guesses is not None:
            guesses[slab.items] = vectors[place]
        np.copysign(1.0, vectors[place], out=vectors[place])
        network = kept or slab.side_by_side()
        return _local_search(network, slab.starts, vectors[place], effort.settled_share)

    gains = np.concatenate(blocks.map_slabs(split))
    return (vectors < 0).view(np.int8), gains


@kernel
def _add_guesses(guesses: Array, starts: Ints, vectors: Floats) -> None:
    """Centre and shrink uniform noise, and add each block's guesses with mean 0 and variance 1."""
    for block in range(len(starts) - 1):
        guess, vector = (
            guesses[starts[block] : starts[block + 1]],
            vectors[starts[block] : starts[block + 1]],
        )
        total = squares = 0.0
        for value in guess:
            total += value
        mean = total / len(guess)
        for value in guess:
            squares += (value - mean) ** 2
        scale = math.sqrt(len(guess) / squares) if squares > 0 else 0.0
        for i in range(len(guess)):
            vector[i] = _NOISE_IN_A_GUESS * (vector[i] - 0.5) + scale * (guess[i] - mean)


def modularity_operator(network: Network, starts: Ints, threaded: bool = True) -> Operator:
    """Return the blocks of the modularity matrix, for a network with no tie between blocks.

    Newman's correction makes their rows sum to zero. The SpecDiv paper leaves that out, but at
    equal work it splits better. It also takes away a factor's ties from items to themselves.
    """
    factors = _factors(network, threaded)
    row_sums = resident.RepeatedProduct(factors, threaded)
    row_sums.operand.fill(1.0)
    row_sums.add()
    if network.directed:
        return Operator(factors, _directed_correction(network, starts, row_sums.result), threaded)
    chance = np.sqrt(2 * network.masses[:, 0] * network.masses[:, 1])
    diagonal = np.repeat(-np.add.reduceat(chance, starts[:-1]), np.diff(starts))
    diagonal *= chance
    diagonal += row_sums.result
    correction = Correction(starts, diagonal, chance[None, :], np.ones(1))
    return Operator(factors, correction, threaded)


def _factors(network: Network, threaded: bool) -> tuple[algebra.Matrix, ...]:
    """Return the ties as one matrix, or as two to multiply."""
    width = max(network.column_count, 1)
    if not network.factored:
        return (resident.matrix_of(network.rows, width, threaded),)
    # With columns in order of size the processor foresees where each ends, in half the time.
    sizes = np.minimum(np.bincount(network.rows.columns, minlength=width), 255).astype(np.uint8)
    place_of = np.empty(width, np.int32)
    place_of[np.argsort(sizes, kind="stable")] = np.arange(width, dtype=np.int32)

    # A column with one entry adds only to the diagonal, which the correction takes away again.
    first = 0 if network.paired else min(int((sizes < 2).sum()), width - 1)

    def reordered(rows: Rows) -> algebra.Matrix:
        columns = place_of.take(rows.columns) - np.int32(first)
        kept = rows._replace(columns=columns).only(columns >= 0)
        return resident.matrix_of(kept, width - first, threaded)

    ties = reordered(network.rows)
    transpose = algebra.evaluate(ties.T, order_free=threaded)
    return reordered(network.partner_rows()) if network.paired else ties, transpose


def _directed_correction(network: Network, starts: Ints, row_sums: Floats) -> Correction:
    """The chance ties ``o i' + i o'`` are half of ``(o + i)(o + i)' - (o - i)(o - i)'``."""
    totals = np.add.reduceat(network.masses, starts[:-1])
    outs, ins = network.masses.T
    diagonal = row_sums - outs * np.repeat(totals[:, 1], np.diff(starts))
    diagonal -= ins * np.repeat(totals[:, 0], np.diff(starts))
    # Unless o and i are of like size, the difference loses the digits of the smaller.
    roots = np.sqrt(totals)
    balance = np.divide(roots[:, ::-1], roots, out=np.zeros_like(roots), where=roots > 0)
    outs, ins = (network.masses * np.repeat(balance, np.diff(starts), axis=0)).T
    return Correction(starts, diagonal, np.array([outs + ins, outs - ins]), np.array([0.5, -0.5]))


class _Split(NamedTuple):
    """Blocks of items, each on side 1 or -1, and by how much side 1 leads."""

    rows: Rows
    factored: bool
    masses: Floats
    starts: Ints
    signs: Floats
    lead_in_column: Floats
    lead_in_masses: Floats
    paired: int
    #: In a directed network, where masses do not tell, the sum of each item's ties. Else empty.
    degrees: Floats
    #: `Network.paired_diagonal`, or empty if the factor is not directed.
    diagonal: Floats


def _local_search(network: Network, starts: Ints, signs: Floats, settled_share: float) -> Floats:
    """Move single items across while they gain. Return what each block's split gains."""
    count, columns = len(starts) - 1, network.column_count
    leads = np.zeros(columns), np.zeros((count, 2))
    degrees = network.degrees if network.directed else np.empty(0)
    diagonal = network.paired_diagonal if network.paired else np.empty(0)
    split = _Split(
        network.rows, network.factored, network.masses, starts, signs, *leads, network.paired,
        degrees, diagonal,
    )  # fmt: skip
    _find_leads(split)
    unsettled = np.arange(count)
    while len(unsettled):
        unsettled = unsettled[: _sweep(split, unsettled, settled_share)]
    gains = np.empty(count)
    _find_gains(split, np.zeros(columns), gains)
    return gains


@kernel
def _find_leads(split: _Split) -> None:
    for block in range(len(split.starts) - 1):
        for item in range(split.starts[block], split.starts[block + 1]):
            _add_to_leads(split, block, item, split.signs[item])


@helper
def _add_to_leads(split: _Split, block: int, item: int, times: float) -> None:
    starts, columns, values = split.rows
    for entry in _entries(starts, item):
        split.lead_in_column[np.uint32(columns[entry])] += times * values[entry]
    for kind in range(2):
        split.lead_in_masses[np.uint32(block), kind] += times * split.masses[np.uint32(item), kind]


@helper
def _entries(starts: Ints, item: int) -> range:
    """Unsigned indices spare numba its check for negative ones."""
    return range(np.uint64(starts[np.uint32(item)]), np.uint64(starts[np.uint32(item + 1)]))


@kernel
def _sweep(split: _Split, unsettled: Ints, settled_share: float) -> int:
    """Visit the items of some blocks. Put those that are still unsettled first, and count them."""
    count = 0
    for block in unsettled:
        moves, lead = 0, split.lead_in_masses[block]
        for item in range(split.starts[block], split.starts[block + 1]):
            at = np.uint32(item)
            sign, degree, share = split.signs[at], split.masses[at, 0], split.masses[at, 1]
            chance = sign * (degree * lead[1] + share * lead[0]) - 2 * degree * share
            ties, size_of_terms = _lead_in_ties(split, item, sign)
            if chance - ties > TOLERANCE * (size_of_terms + degree + abs(chance)):
                split.signs[at], moves = -sign, moves + 1
                _add_to_leads(split, block, item, -2 * sign)
        unsettled[count] = block
        count += moves > settled_share * (split.starts[block + 1] - split.starts[block])
    return count


@helper
def _lead_in_ties(split: _Split, item: int, sign: float) -> tuple[float, float]:
    """Return the item's ties to its side less those across, and a size to judge rounding by."""
    if not split.factored:
        return sign * split.lead_in_column[item], split.degrees[item] if len(split.degrees) else 0.0
    starts, columns, values = split.rows
    lead = to_itself = 0.0
    for entry in _entries(starts, item):
        lead += values[entry] * split.lead_in_column[np.uint32(columns[entry] ^ split.paired)]
        to_itself += values[entry] * values[entry]
    if split.paired:
        to_itself = split.diagonal[np.uint32(item)]
        return sign * lead - to_itself, split.degrees[np.uint32(item)] + to_itself
    return sign * lead - to_itself, to_itself


@kernel
def _find_gains(split: _Split, held_by_side_1: Floats, gains: Floats) -> None:
    """A split gains the ties that chance gives across it, less the ties that are there."""
    starts, columns, values = split.rows
    least = _LEAST_DIRECTED_GAIN if split.paired else TOLERANCE
    for block in range(len(gains)):
        ties = chance = degrees = shares = 0.0
        for item in range(split.starts[block], split.starts[block + 1]):
            if split.signs[item] > 0:
                degrees += split.masses[item, 0]
                shares += split.masses[item, 1]
                for entry in _entries(starts, item):
                    held_by_side_1[np.uint32(columns[entry])] += values[entry]
        for item in range(split.starts[block], split.starts[block + 1]):
            if split.signs[item] < 0:
                chance += split.masses[item, 0] * shares + split.masses[item, 1] * degrees
                if split.factored:
                    for entry in _entries(starts, item):
                        column = np.uint32(columns[entry] ^ split.paired)
                        ties += values[entry] * held_by_side_1[column]
                else:
                    ties += held_by_side_1[item]
        gains[block] = chance - ties if ties < chance * (1 - least) else 0.0

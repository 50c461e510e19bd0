"""Growing one community greedily, by the fitness ``inside / volume ** alpha``."""

from nx_linkcomm.engines.growth.growing import CROWD, Growth, move, restart
from nx_linkcomm.runtime.arrays import TOLERANCE, Ints
from nx_linkcomm.runtime.compiling.kernels import helper, kernel


@kernel
def grow(growth: Growth, alpha: float, seeds: Ints, drops_members: bool) -> int:
    """Make the community the one that grows from `seeds`. Return a measure of the work done.

    With `drops_members`, members other than the seeds leave when that raises the fitness. In
    a crowd, they are reviewed only when their number has grown by a tenth.
    """
    restart(growth, seeds)
    work, size_at_last_review = 1, 0
    while True:
        has_grown = _best_move(growth, alpha, growth.counts[0], growth.counts[1], 1)
        size = growth.counts[0]
        work += growth.counts[1] - size
        if drops_members and (size < CROWD or not has_grown or size > 1.1 * size_at_last_review):
            while _best_move(growth, alpha, len(seeds), growth.counts[0], -1):
                work += size
            work, size_at_last_review = work + size, growth.counts[0]
        if not has_grown and growth.counts[0] == size:
            return work


@kernel
def _best_move(growth: Growth, alpha: float, first: int, stop: int, sign: int) -> bool:
    """Add (sign 1) or drop (sign -1) the best node in these places, if one raises the fitness."""
    present = _fitness(alpha, growth.totals[0], growth.totals[1])
    best, best_fitness = -1, present * (1 + TOLERANCE)
    for node in growth.nodes[first:stop]:
        fitness = _fitness_after(growth, alpha, node, sign)
        if fitness > best_fitness:
            best, best_fitness = node, fitness
    if best < 0:
        return False
    move(growth, best, sign)
    if sign > 0 and stop > CROWD:
        _add_runners_up(growth, alpha, stop, 1 + max((best_fitness / present - 1) / 2, TOLERANCE))
    return True


@helper
def _add_runners_up(growth: Growth, alpha: float, stop: int, least_ratio: float) -> None:
    for place in range(growth.counts[0], stop):
        node, present = growth.nodes[place], _fitness(alpha, growth.totals[0], growth.totals[1])
        if _fitness_after(growth, alpha, node, 1) > present * least_ratio:
            move(growth, node, 1)


@helper
def _fitness(alpha: float, inside: float, volume: float) -> float:
    if inside <= TOLERANCE * volume or volume <= 0:
        return 0.0
    return inside / (volume if alpha == 1 else volume**alpha)


@helper
def _fitness_after(growth: Growth, alpha: float, node: int, sign: int) -> float:
    inside = growth.totals[0] + 2 * sign * growth.ties[node]
    return _fitness(alpha, inside, growth.totals[1] + sign * growth.strengths[node])

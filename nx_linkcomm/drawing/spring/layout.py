"""Fruchterman and Reingold's layout, with NetworkX's options, start, energy and optimiser.

At a distance d, an edge of weight w has the energy ``w * d**3 / (3 * k)``, and every pair of nodes
``-k**2 * log(d)``. Only the sum over the pairs is approximate.
"""

import math
from collections.abc import Collection, Mapping
from numbers import Real
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.graph import Graph, as_graph
from nx_linkcomm.core.labels import UNKNOWN
from nx_linkcomm.core.types import Node, Weight
from nx_linkcomm.drawing.spring.repulsion import AXES, repulsion
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, sums_by
from nx_linkcomm.runtime.compiling.kernels import kernel
from nx_linkcomm.runtime.containers.union_find import components
from nx_linkcomm.runtime.progress import Advance, progress_bar

#: NetworkX's numbers: the size from which "auto" means "energy", and the least distances that the
#: two methods count.
_FEWEST_FOR_ENERGY, _NEAREST_IN_ENERGY, _NEAREST_IN_FORCE = 500, 1e-5, 0.01
_MOST_NODES_FOR_LONG_MEMORY = 50_000


class _Task(NamedTuple):
    #: The distance at which an edge's pull and its ends' push are equal.
    k: float
    held: Ints
    iterations: int
    threshold: float
    advance: Advance


def spring_layout(
    G: nx.Graph,
    k: float | None,
    pos: Mapping[Node, Any] | None,
    fixed: Collection[Node] | None,
    iterations: int,
    threshold: float,
    weight: Weight,
    scale: float | None,
    center: Any,
    dim: int,
    seed: np.random.RandomState,
    store_pos_as: str | None,
    method: str,
    gravity: float,
) -> dict[Node, Array]:
    """Raise `NotImplementedError`, before any draw, for a call that is left to NetworkX."""
    if method == "auto":
        method = "energy" if len(G) >= _FEWEST_FOR_ENERGY else "force"
    if dim not in (2, 3):
        raise NotImplementedError("dim is neither 2 nor 3")
    center = np.zeros(dim) if center is None else np.asarray(center)
    is_placed = fixed is None or (isinstance(fixed, Collection) and pos and set(fixed) <= set(pos))
    sizes = [gravity] if k is None else [gravity, k]
    is_sound = all(isinstance(size, Real) and 0 < size < math.inf for size in sizes)
    if not (is_sound and is_placed and center.shape == (dim,) and method in ("force", "energy")):
        raise NotImplementedError("method, gravity, k, fixed or center is unusual")
    if pos and not all(np.isfinite(np.asarray(place, float)).all() for place in pos.values()):
        raise NotImplementedError("a place in pos is not finite")
    graph = as_graph(G, weight, allow_negative=True)
    if not graph._has_summable_weights(np.float32):
        raise NotImplementedError("sums of these weights may overflow")
    start, extent = _start(graph, pos, center, seed)
    if method == "energy" or len(G) >= _FEWEST_FOR_ENERGY:  # As NetworkX rounds them.
        start = start.astype(np.float32)
    if k is None:
        k = (1 if fixed is None else extent) / math.sqrt(len(G))
    held = graph._labels.positions_of(() if fixed is None else fixed)
    with progress_bar(None, "Spring layout", "steps", iterations) as advance:
        task = _Task(float(k), held[held != UNKNOWN], iterations, threshold, advance)
        if method == "force":
            places = _by_forces(graph, start, task)
        else:
            places = _by_energy(graph, start, task, gravity) if iterations else start
    if fixed is None and scale is not None:
        places = nx.rescale_layout(places, scale) + center
    result = dict(zip(graph, places))
    if store_pos_as is not None:
        nx.set_node_attributes(G, result, store_pos_as)
    return result


def _start(
    graph: Graph, given: Mapping[Node, Any] | None, center: Array, seed: np.random.RandomState
) -> tuple[Array, float]:
    """Return the first places, and the side of the box that the random ones are drawn in."""
    places = seed.rand(len(graph), len(center))
    if given is None:
        return places, 1
    extent = max(map(max, given.values())) or 1
    places = places * extent + center
    for node in given.keys() & graph._labels.position.keys():
        places[graph._labels.position[node]] = given[node]
    return places, extent


def _by_energy(graph: Graph, start: Array, task: _Task, gravity: float) -> Floats:
    """Minimise the energy. Gravity draws each component's centre to the middle of the unit box."""
    from scipy.optimize import minimize  # The build imports this module without SciPy.

    sizes = algebra.evaluate(graph._matrix.apply(algebra.unary.abs), order_free=True)
    springs = algebra.to_rows(algebra.evaluate(sizes.ewise_add(sizes.T), order_free=True))
    springs = springs._replace(values=springs.values / 2).only(springs.values > 0)
    component_of, _ = components(len(graph), springs.row_of_entries(), springs.columns)
    counts = np.bincount(component_of)[:, None]

    def energy_and_slopes(flat: Floats) -> tuple[float, Floats]:
        places = flat.reshape(start.shape)
        energy, forces = _energy_and_forces(places, springs, task.k, _NEAREST_IN_ENERGY)
        sums = np.column_stack([sums_by(component_of, along) for along in places.T])
        offsets = sums / counts - 0.5
        slopes = gravity * offsets[component_of] - 2 * forces  # Each pair counts from both ends.
        slopes[task.held] = 0
        return energy + gravity * (counts * offsets**2).sum() / 2, slopes.ravel()

    # Remembering more steps than NetworkX's ten makes up for slopes that are approximate.
    memory = 30 if len(graph) <= _MOST_NODES_FOR_LONG_MEMORY else 10
    found = minimize(
        energy_and_slopes,
        start.ravel().astype(float),
        method="L-BFGS-B",
        jac=True,
        callback=lambda _: task.advance(),
        options={"maxiter": task.iterations, "gtol": task.threshold, "maxcor": memory},
    )
    return found.x.reshape(start.shape)


def _by_forces(graph: Graph, places: Array, task: _Task) -> Array:
    """Move each node along its force, by a step that shrinks from a tenth of the first extent."""
    springs, first_step = algebra.to_rows(graph._matrix), np.ptp(places[:, :2], axis=0).max() / 10
    for done in range(task.iterations):
        forces = _energy_and_forces(places, springs, task.k, _NEAREST_IN_FORCE)[1]
        strengths = np.maximum(np.linalg.norm(forces, axis=1, keepdims=True), _NEAREST_IN_FORCE)
        moves = forces * (first_step * (1 - done / (task.iterations + 1)) / strengths)
        moves[task.held] = 0
        places += moves
        task.advance()
        if math.sqrt(np.square(moves).sum()) / len(places) < task.threshold:
            break
    return places


def _energy_and_forces(
    places: Array, springs: Rows, k: float, nearest: float
) -> tuple[float, Floats]:
    points = np.zeros((len(places), AXES))
    points[:, : places.shape[1]] = places
    logs, pushes = repulsion(points, nearest)
    pulls = np.zeros_like(points)
    cubes = _pull(points, springs, nearest, pulls)
    forces = k**2 * pushes + pulls / k
    return cubes / (3 * k) - k**2 * logs, forces[:, : places.shape[1]]


@kernel
def _pull(points: Floats, springs: Rows, nearest: float, pulls: Floats) -> float:
    """Add up each point's offsets to its neighbours, times weight and distance. Return the sum
    of the weighted cubes of those distances."""
    cubes = 0.0
    for point in range(len(points)):
        for entry in range(springs.starts[point], springs.starts[point + 1]):
            other, square = np.uint32(springs.columns[entry]), 0.0
            for axis in range(AXES):
                square += (points[other, axis] - points[point, axis]) ** 2
            strength = springs.values[entry] * max(math.sqrt(square), nearest)
            cubes += strength * square
            for axis in range(AXES):
                pulls[point, axis] += strength * (points[other, axis] - points[point, axis])
    return cubes

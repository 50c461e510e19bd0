"""The Markov chain: its state, its sweeps, and the parameters that it learns as it goes."""

import copy

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.inference.model.background import Background
from nx_linkcomm.inference.model.state import (
    COMMUNITY,
    MOST_MEMBERSHIPS,
    NODE,
    SLOT,
    Priors,
    State,
    best_rate,
    count_member,
    usual_rate,
)
from nx_linkcomm.inference.moves.sweep import PACE, new_scratch, sweep
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, renumbered, starts_of
from nx_linkcomm.runtime.compiling.kernels import kernel
from nx_linkcomm.runtime.progress import Advance, silent
from nx_linkcomm.runtime.randomness import Generator, new_stream
from nx_linkcomm.runtime.threads import in_threads

_SIZES = np.maximum(np.arange(MOST_MEMBERSHIPS + 2.0), 1)
_LOG_SIZES = np.log(_SIZES)
_LOG_ORDERS = np.cumsum(_LOG_SIZES)
#: The chances of 1, 2, ... memberships before the graph is seen.
_BROAD_SIZES = _SIZES**-2 / (_SIZES[1:] ** -2).sum()
#: So that a number of memberships which no node has yet stays possible.
_LEAST_DOUBT = 0.02
# A graph is swept in stretches that depend on its size alone, so threads cannot matter.
FEWEST_ARCS_TO_DIVIDE, _ARCS_PER_STRETCH = 20_000, 2_000_000


class Chain:
    """A cover of the nodes of `background`, from `hits`: the links of each node in each community.

    Every node is in a community at all times.
    """

    def __init__(self, background: Background, hits: Matrix, rng: Generator) -> None:
        self.background, self.rng = background, rng
        #: Called after each sweep.
        self.advance: Advance = silent
        nodes = np.zeros(len(background.degrees), NODE)
        nodes["activity"], nodes["lean"] = background.degrees, background.lean
        nodes["known"] = nodes["size"] = 1
        empty = np.empty(0, SLOT), np.empty(0, COMMUNITY)
        arcs = background.starts, background.neighbors, background.odds()
        self.state = State(*arcs, background.degrees, nodes, *empty)
        self.priors = Priors(
            np.log(_BROAD_SIZES) + _LOG_ORDERS, 1.0, background.inside, background.inside, 1.0
        )
        self.pace = np.zeros(len(nodes), PACE)
        total = len(background.neighbors)
        count = 1 if total < FEWEST_ARCS_TO_DIVIDE else 2 + total // (2 * _ARCS_PER_STRETCH) * 2
        #: Runs of nodes with about as many links.
        self.bounds = np.unique(np.searchsorted(arcs[0], np.linspace(0, total, count + 1)))
        #: By community: rounds of merges to sit out.
        self.waits = np.zeros(0, np.int32)
        self._matrix: Matrix | None = None
        self._members: Rows | None = None
        self._make_scratch()
        self.assign(hits)

    def _make_scratch(self) -> None:
        degrees = np.maximum.reduceat(np.diff(self.state.starts), self.bounds[:-1]).tolist()
        self._scratch = [new_scratch(k, 4 * k, new_stream(self.rng)) for k in degrees]

    def fork(self, rng: Generator) -> "Chain":
        """Return a chain that goes on from here by itself."""
        twin = copy.copy(self)
        twin.background, twin.rng, twin.pace = copy.copy(self.background), rng, copied(self.pace)
        state, twin.waits = self.state, self.waits.copy()
        twin.state = state._replace(
            nodes=copied(state.nodes),
            slots=copied(state.slots),
            communities=copied(state.communities),
        )
        twin._make_scratch()
        return twin

    @property
    def count(self) -> int:
        """The number of communities that have members."""
        return int(np.count_nonzero(self.state.communities["members"]))

    def memberships(self) -> Rows:
        """Return each node's communities, with the links that each accounts for."""
        starts = starts_of(self.state.nodes["known"])
        slots = self.state.slots[: starts[-1]]
        return Rows(starts, slots["community"].astype(np.int32), slots["hits"].astype(float))

    def matrix(self) -> Matrix:
        """Return `memberships` as a nodes-by-communities matrix."""
        if self._matrix is None:
            self._matrix = algebra.from_rows(self.memberships(), len(self.state.communities))
        return self._matrix

    def members(self) -> Rows:
        """Return each community's nodes, with the links that it accounts for."""
        if self._members is None:
            self._members = algebra.to_rows(algebra.transposed(self.matrix()))
        return self._members

    def assign(self, hits: Matrix, rates: Floats | None = None) -> None:
        """Replace the cover, and drop the empty communities."""
        rows, nodes = algebra.to_rows(hits), self.state.nodes
        if rows.lengths().max() > MOST_MEMBERSHIPS:
            rows = rows.only(rows.places() < MOST_MEMBERSHIPS)
        labels, count = renumbered(rows.columns)
        known = rows.lengths()
        size = np.clip(known + nodes["size"] - nodes["known"], known, MOST_MEMBERSHIPS)
        resized = np.flatnonzero(size != nodes["size"])
        nodes["activity"][resized] *= (
            nodes["size"][resized] / size[resized]
        ) ** self.priors.division
        nodes["start"], nodes["known"], nodes["size"] = rows.starts[:-1], known, size
        slots, communities = np.empty(len(labels), SLOT), np.zeros(count, COMMUNITY)
        slots["community"], slots["hits"], communities["place"] = labels, rows.values, -1
        waits = np.zeros(max(hits.ncols, len(self.waits)), np.int32)
        waits[: len(self.waits)], self.waits = self.waits, np.zeros(count, np.int32)
        self.waits[labels] = waits[rows.columns]
        if rates is not None:
            communities["rate"][labels] = rates[rows.columns]
        self.state = self.state._replace(slots=slots, communities=communities)
        self._recount(len(labels))
        if rates is None:
            self._fit_rates()

    def wake(self, nodes: Ints | slice) -> None:
        self.pace.view(np.uint16)[nodes] = 0

    def sweep(self) -> None:
        """Resample every node that is not resting, and then refit the communities' rates."""
        state, bounds = self.state, self.bounds.tolist()
        before = copied(state.nodes) if len(bounds) > 2 else state.nodes
        used = int(self.priors.memberships)
        first_slots = [*state.nodes["start"][bounds[:-1]].tolist(), used]

        def sweep_stretch(stretch: int) -> None:
            first, stop = bounds[stretch : stretch + 2]
            own = state._replace(communities=copied(state.communities))
            index, free_slot = first, used + 2 * (first_slots[stretch] + first)
            while True:
                scratch = self._scratch[stretch]
                index, free_slot = sweep(
                    own, before, self.priors, self.pace, (first, index, stop), free_slot, scratch
                )
                if index == stop:
                    return
                room = len(scratch.arcs), 2 * len(scratch.offers)
                self._scratch[stretch] = new_scratch(*room, scratch.stream)

        list(in_threads(sweep_stretch, range(len(bounds) - 1)))
        self._recount(int(state.nodes["known"].sum()))
        self._fit_rates()
        self.advance()

    def _recount(self, memberships: int) -> None:
        """Pack the slots, with room for a sweep behind them, and add up the communities."""
        state = self.state
        packed = np.empty(3 * memberships + 2 * len(state.nodes), SLOT)
        #: By community: the links that it accounts for, and the sum of activity over its pairs.
        self.hits, self.pairs, self.volumes = np.zeros((3, len(state.communities)))
        _pack_and_count(state, packed, self.hits, self.pairs, self.volumes)
        self.state = state._replace(slots=packed)
        self._matrix = self._members = None
        self.priors = self.priors._replace(memberships=float(memberships))

    def _fit_rates(self) -> None:
        _fit_rates(self.state.communities, self.priors, self.hits, self.pairs, self.volumes)

    def learn(self, doubt: float) -> None:
        """Refit what all nodes share. `doubt` is the weight of the broad prior on memberships."""
        state, doubt = self.state, max(doubt, _LEAST_DOUBT)
        self.background.learn(state)
        self.state = state._replace(odds=self.background.odds())
        sizes = state.nodes["size"]
        shares = np.bincount(sizes, minlength=len(_SIZES)) / len(sizes)
        log_sizes, log_degrees = _LOG_SIZES[sizes], np.log(state.degrees)
        log_degrees -= log_degrees.mean()
        # The share of the spread in degrees that the numbers of memberships account for.
        covariance = max((log_sizes * log_degrees).mean(), 0)
        added = covariance**2 / (log_sizes.var() * log_degrees.var() + 1e-12)
        division = float(1 - added)
        # Activities keep their usual size when the power changes.
        shift = (division - self.priors.division) * (np.log(state.degrees) - log_sizes)
        state.nodes["activity"] *= np.exp(shift)
        self._recount(int(self.priors.memberships))
        self.priors = self.priors._replace(
            sizes=np.log((1 - doubt) * shares + doubt * _BROAD_SIZES) + _LOG_ORDERS,
            division=division,
            inside=float(self.background.inside),
            usual_exposure=float(2 * self.hits.sum() / state.communities["activity"].sum()),
        )
        self._fit_rates()


def copied(records: Array) -> Array:
    """NumPy copies records field by field, and plain bytes far faster."""
    return records.view(np.uint8).copy().view(records.dtype)


@kernel
def _fit_rates(
    communities: Array, priors: Priors, hits: Floats, pairs: Floats, volumes: Floats
) -> None:
    for label in range(len(hits)):
        community = communities[label]
        if community["members"]:
            usual = usual_rate(priors, community["members"], volumes[label], community["activity"])
            community["rate"] = best_rate(usual, hits[label], pairs[label])


@kernel
def _pack_and_count(
    state: State, packed: Array, hits: Floats, pairs: Floats, volumes: Floats
) -> None:
    for label in range(len(hits)):
        community = state.communities[label]
        community["members"], community["activity"], community["lean"] = 0, 0.0, 0.0
    count = 0
    for index in range(len(state.nodes)):
        node = state.nodes[index]
        start, node["start"] = int(node["start"]), count
        for slot in range(start, start + int(node["known"])):
            label, own_hits = state.slots[slot]["community"], state.slots[slot]["hits"]
            packed[count]["community"], packed[count]["hits"] = label, own_hits
            community = state.communities[label]
            hits[label] += own_hits / 2
            volumes[label] += state.degrees[index] / node["size"]
            pairs[label] += node["activity"] * (
                community["activity"] - node["lean"] * community["lean"]
            )
            count_member(node, community, 1)
            count += 1

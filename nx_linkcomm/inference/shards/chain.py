"""The leader's chain: it has the cover and its parameters, and the shards have the links."""

from collections.abc import Callable, Iterable, Sequence
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.labels import Labels
from nx_linkcomm.core.links import Links
from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.chain.network import Network, evidence_of
from nx_linkcomm.inference.chain.parameters import set_odds
from nx_linkcomm.inference.chain.stretches import Stretches
from nx_linkcomm.inference.evidence.observed import Observed
from nx_linkcomm.inference.model.constants import FIRST_INSIDE, SAMPLED_LINKS
from nx_linkcomm.inference.model.state import NODE, State, copied
from nx_linkcomm.inference.shards.blocks import Block, ranks_by_grade
from nx_linkcomm.inference.shards.cluster import Cluster
from nx_linkcomm.inference.shards.constants import ALWAYS_GATHERED
from nx_linkcomm.inference.shards.placing import Placed
from nx_linkcomm.inference.shards.shard import Shard, SharedCover, with_links
from nx_linkcomm.inference.shards.waiting import Remote
from nx_linkcomm.inference.terms.direction import Directions
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows
from nx_linkcomm.runtime.randomness import Generator

_NO_RATES = np.empty(0)
#: Fields of a state.
_MADE_BY_SHARDS = ("starts", "neighbors", "grades", "odds", "degrees", "fame", "realm_of")
_COVER = ("nodes", "slots", "communities", "accounts")


class SampledNetwork(Network):
    """All the nodes with their true degrees, as one realm, and a sample of the links."""

    def __init__(self, sample: Links, link_counts: Ints) -> None:
        count = len(link_counts)
        evidence = evidence_of(Observed(sample), np.zeros(count, np.int32))
        # A sample may fall into pieces, and so cannot tell which nodes are of one mode.
        level, one = Directions(*np.zeros((2, count))), np.zeros(count, np.int32)
        whole = evidence._replace(ties=sample, directions=level, component_of=one)
        super().__init__(whole, np.arange(count, dtype=np.int32))
        self.link_counts, self.arc_count = link_counts, int(link_counts.sum())
        self.degrees = link_counts.astype(float)
        self.sampled_share = len(self.arcs.columns) / self.arc_count


class Guests(NamedTuple):
    """By shard: bundles with the blocks that it has borrowed, and the request that they answer."""

    blocks: Sequence[list[Remote]]
    request: Remote


class ShardedChain(Chain):
    """`steps.py` spreads whatever reads links; all else runs here unchanged."""

    def __init__(self, cluster: Cluster, graph: Placed, rng: Generator) -> None:
        self.cluster, self.graph = cluster, graph
        network = SampledNetwork(_sample(cluster, graph, rng), graph.link_counts)
        self._degrees = cluster.share(network.degrees)
        self._blocks: list[Remote] | None = None
        count = int(graph.piece_of.max()) + 1
        expected_links = algebra.indicator(graph.piece_of, count, FIRST_INSIDE * network.degrees)
        super().__init__(network, expected_links, rng)
        self.stretches = Stretches(graph.bounds)

    def recount(self, rates: Floats = _NO_RATES) -> None:
        super().recount(rates)
        self._homes: tuple[Ints, Guests] | None = None
        self._shared_cover: Remote = None
        self._shared_members: Remote = None

    def learn(self, smoothing: float = 0.0) -> None:
        super().learn(smoothing)
        self._blocks = None

    def blocks(self) -> list[Remote]:
        """Return each shard's links, with their odds under the present parameters."""
        if self._blocks is None:
            empty = {name: getattr(self.state, name)[:0] for name in _MADE_BY_SHARDS + _COVER}
            state = _Parameters(self.state._replace(**empty))
            self._blocks = self.cluster.each(
                _with_odds, self.graph.blocks, repeat(self._degrees), repeat(state)
            )
        return self._blocks

    def borrowed(self, wanted: list[Ints]) -> Guests:
        """Send each shard the links of some nodes of the others."""
        cluster, request = self.cluster, self.cluster.share(wanted)
        lent = cluster.each(_lend, self.blocks(), repeat(request))
        return Guests(cluster.delivered(lent, len(wanted)), request)

    def homes(self) -> tuple[Ints, Guests]:
        """Give each community to the shard with most of its members, and lend that the others.

        One that is too large for a shard has the home -1.
        """
        if self._homes is None:
            members, shards = self.members(), len(self.stretches)
            labels, nodes = members.row_of_entries(), members.columns
            owners = np.repeat(np.arange(shards, dtype=np.int32), np.diff(self.graph.bounds))[nodes]
            votes = 1 + self.rng.random(len(nodes)) / len(nodes)  # Chance breaks ties only.
            shape = members.row_count, shards
            home_of = algebra.summed_rows(labels, owners, votes, shape).largest_columns()
            home_of[self.volumes() > max(self.network.arc_count / shards, ALWAYS_GATHERED)] = -1
            hosts = home_of[labels]
            away = np.flatnonzero((hosts != owners) & (hosts >= 0))
            ones, shape = np.ones(len(away)), (shards, len(self.network))
            wanted = algebra.summed_rows(hosts[away], nodes[away], ones, shape)
            self._homes = home_of, self.borrowed(np.split(wanted.columns, wanted.starts[1:-1]))
        return self._homes

    def spread(
        self,
        step: Callable[..., Any],
        *columns: Iterable[Any],
        guests: Guests | None = None,
        with_members: bool = False,
    ) -> list[Any]:
        """Return ``step(shard, *arguments)`` for each `Shard`, as `map` would."""
        cluster, state, blocks = self.cluster, self.state, self.blocks()
        if self._shared_cover is None:
            used = int(state.nodes[-1]["start"]) + int(state.nodes[-1]["known"])
            lean = {name: getattr(state, name)[:0] for name in _MADE_BY_SHARDS}
            state = state._replace(slots=state.slots[:used], **lean)
            self._shared_cover = cluster.share(SharedCover(state, self.graph.top_grade))
        if with_members and self._shared_members is None:
            self._shared_members = cluster.share(self.members())
        tasks = cluster.each(
            _take_step,
            repeat(step),
            range(len(blocks)),
            blocks,
            guests.blocks if guests else repeat([]),
            repeat(self._degrees),
            repeat(self._shared_cover),
            repeat(self._shared_members if with_members else None),
            self.rng.integers(2**63, size=len(blocks)).tolist(),
            *columns,
        )
        return cluster.gather(tasks)


class _Parameters:
    """A state as it is now, in a form that Dask passes on whole."""

    def __init__(self, state: State) -> None:
        self.state = state._replace(
            realms=copied(state.realms), grade_table=copied(state.grade_table)
        )


def _take_step(
    step: Callable[..., Any],
    number: int,
    own: Block,
    bundles: list[dict[int, Block]],
    degrees: Floats,
    cover: SharedCover,
    members: Rows | None,
    seed: int,
    *arguments: Any,
) -> Any:
    shard = Shard(own, [bundle[number] for bundle in bundles], degrees, cover, members, seed)
    return step(shard, *arguments)


def _with_odds(block: Block, degrees: Floats, parameters: _Parameters) -> Block:
    block = block._replace(odds=np.empty(len(block.neighbors), np.float32))
    state = with_links(parameters.state, block, degrees)
    state = state._replace(nodes=np.zeros(len(degrees), NODE))
    set_odds(state, int(block.nodes[0]), int(block.nodes[-1]) + 1)
    return block


def _lend(block: Block, wanted: list[Ints]) -> list[Block]:
    return [block.only(nodes) for nodes in wanted]


def _sample(cluster: Cluster, graph: Placed, rng: Generator) -> Links:
    """Draw some links, with ranks as their weights."""
    share = 2 * SAMPLED_LINKS / graph.link_counts.sum()
    seeds = rng.integers(2**63, size=len(graph.blocks)).tolist()
    answers = cluster.gather(cluster.each(_draw_links, graph.blocks, repeat(share), seeds))
    tails, heads, grades = map(np.concatenate, zip(*answers))
    ranks = ranks_by_grade(graph.top_grade)[grades]
    return Links(Labels(range(len(graph.order))), tails, heads, ranks)


def _draw_links(block: Block, share: float, seed: int) -> tuple[Ints, Ints, Array]:
    tails = block.tails()
    arcs = np.flatnonzero(tails < block.neighbors)
    is_drawn = np.random.default_rng(seed).random(len(arcs)) < share
    if len(arcs):  # The table of grades has to reach the top one.
        is_drawn[block.grades[arcs].argmax()] = True
    arcs = arcs[is_drawn]
    return tails[arcs], block.neighbors[arcs], block.grades[arcs]

"""Every number that can change a sharded answer, beyond the model's. See `docs/cluster.md`."""

#: By default a shard gets about this many edges, and the shards are a multiple of `FEWEST_SHARDS`.
EDGES_PER_SHARD, FEWEST_SHARDS = 2_000_000, 4
#: Weights are ranked among about this many of them.
SAMPLED_WEIGHTS = 200_000
#: What all nodes share is learnt from at most this share of the links.
LARGEST_SAMPLE = 0.25
#: Rounds that find the first pieces, in each of which half of the nodes may move.
PROPAGATION_ROUNDS = 6
#: To look for new communities, a shard borrows up to this many arcs for each of its own.
BORROWED_FOR_BIRTHS = 0.5
#: A community is gathered in one place only if its arcs are no more than a shard's, or than this.
ALWAYS_GATHERED = 200_000

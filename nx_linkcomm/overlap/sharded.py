"""The default method, on one graph that is spread over a Dask cluster."""

import math
from collections.abc import Hashable
from functools import partial
from typing import Any

from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.types import Seed
from nx_linkcomm.inference.evidence.observed import Options
from nx_linkcomm.inference.shards.cluster import cancel, lead
from nx_linkcomm.inference.shards.constants import EDGES_PER_SHARD, FEWEST_SHARDS
from nx_linkcomm.inference.shards.fitting import fit_shards
from nx_linkcomm.inference.shards.tables import Columns, membership_table, numbered
from nx_linkcomm.runtime.checks import check_integer, import_extra
from nx_linkcomm.runtime.progress import progress_bar
from nx_linkcomm.runtime.randomness import generator

_MOST_SHARDS = 1024


@dispatchable
def sharded_communities(
    edges: Any,
    *,
    source: Hashable = "source",
    target: Hashable = "target",
    weight: Hashable = "weight",
    attributes: Any = None,
    signed: bool = False,
    relation: Hashable = None,
    shards: int | None = None,
    seed: Seed = None,
    progress: bool | None = None,
) -> Any:
    """Find overlapping communities in a graph whose edges do not fit one machine.

    It is the model and the search of `overlapping_memberships`, run on the workers of the active
    ``distributed.Client``. The edges are divided into shards, which communities cross freely.
    The call returns when the work is done, and Ctrl-C cancels it. It needs the ``dask`` extra.

    The answer is at the fine scale, that of ``overlapping_communities(G, runs=1)``. On a graph of
    nearest neighbours it gives tiles of a cloud of points, and not the cloud.

    Parameters
    ----------
    edges : dask.dataframe.DataFrame
        One undirected edge a row, in any order. Repeats count as one link with their summed
        weight, whichever way they point. Self-loops are not links.
    source, target : column names
        The columns with the ids of the two ends: numbers, text, bytes or any other that pandas can
        index, also as categories or Arrow dictionaries. Numbers of different types are compared
        exactly. Floats too large to keep every digit get a warning.
    weight : column name or None
        The column of weights. With None, or if there is no column "weight", every weight is 1.
    attributes, signed, relation
        These are refused: a shard holds only the ends and the weights of its edges.
    shards : int or None
        How many parts the edges are divided into. The default is about one for every two million
        edges, and at least 4. No more workers than this can be busy.
    seed : int, random generator or None
        The same edges, seed and shards give the same result on any number of workers.
    progress : bool or None
        Whether to show a progress bar; by default ``nx.config.backends.linkcomm.progress``.

    Returns
    -------
    dask.dataframe.DataFrame
        A row for each membership, with the columns ``node``, ``community`` and ``probability``.
        Communities are numbered from 0, largest first. Every node is in at least one.

    Raises
    ------
    ValueError
        If a column is missing, an id is null, or a weight is negative or no finite number.
    MemoryError
        If for two minutes no task can run, as Dask has paused the workers for lack of memory.
        While any worker is not paused, the run goes on there.
    RuntimeError
        If there is no active client, or the call is made on an asynchronous client's event loop.
        There, use ``await asyncio.to_thread(sharded_communities, edges)``.

    Examples
    --------
    >>> import dask.dataframe as dd
    >>> import nx_linkcomm as lc
    >>> from distributed import Client
    >>> table = nx.to_pandas_edgelist(nx.ring_of_cliques(800, 10))
    >>> with Client(processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None):
    ...     found = lc.sharded_communities(dd.from_pandas(table, 2), shards=2, seed=1).compute()
    >>> found["community"].nunique()
    800
    """
    Options(None, attributes, signed, relation).refuse_all_but((), "sharded_communities")
    if not isinstance(edges, import_extra("dask.dataframe", "dask").DataFrame):
        raise TypeError(
            f"edges must be a Dask DataFrame, as from dask.dataframe.read_parquet; got "
            f"{type(edges)}. For a graph that fits in memory, use overlapping_memberships"
        )
    columns = Columns(edges, source, target, weight)
    if shards is not None:
        shards = check_integer("shards", shards, 1, _MOST_SHARDS)
    first_draw, client = int(generator(seed).integers(2**63)), _active_client()
    with progress_bar(progress, "Sharded communities", "rounds") as advance:
        graph = numbered(client, edges, columns)
        if shards is None:
            batches = math.ceil(graph.edge_count / (FEWEST_SHARDS * EDGES_PER_SHARD))
            shards = min(FEWEST_SHARDS * max(batches, 1), _MOST_SHARDS)
        run = partial(
            fit_shards, graph.partitions, graph.edge_count, graph.node_count, shards, first_draw
        )
        try:
            cover = lead(client, run, graph.counts, advance)
            return membership_table(client, cover, graph, shards)
        finally:  # A traceback would keep the edges in the workers' memory.
            cancel([graph.ids, *graph.partitions, *graph.counts])


def _active_client() -> Any:
    try:
        client = import_extra("distributed", "dask").get_client()
    except ValueError:
        raise RuntimeError(
            "sharded_communities needs an active Dask client: first call distributed.Client()"
        ) from None
    if client.asynchronous:
        raise RuntimeError(
            "sharded_communities would block the event loop of this asynchronous client: "
            "call it as `await asyncio.to_thread(sharded_communities, edges)`"
        )
    return client

"""Memory is given back at once, with the garbage collector off, for every method."""

import gc
import sys

import pytest

from tests.catalogue import NO_PICTURES, call
from tests.helpers import karate, run_python

pytestmark = pytest.mark.usefixtures("brief_search")

BUILD_A_GRAPH = [
    *("line_graph", "line_graph_partition", "weighted_line_graph"),
    *("k_core", "projected_graph", "weighted_projected_graph"),
]


@pytest.mark.parametrize("name", sorted(set(NO_PICTURES) - {"to_pandas", *BUILD_A_GRAPH}))
def test_memory_stays_flat_without_the_collector(name):
    """Left out: NetworkX graphs and pandas tables, which have cycles of their own."""
    G, calls = karate(), 10 if name.startswith(("consensus", "overlapping_", "leiden")) else 50
    call(name, G, backend="linkcomm")
    gc.collect()
    gc.freeze()  # What an earlier test left behind may become garbage only now.
    gc.disable()
    try:
        for _ in range(calls):
            call(name, G, backend="linkcomm")
        gc.set_debug(gc.DEBUG_SAVEALL)
        gc.collect()
        stranded = list(gc.garbage)
    finally:
        gc.set_debug(0)
        gc.garbage.clear()
        gc.unfreeze()
        gc.enable()
    assert not [item for item in stranded if type(item).__name__ in ("Matrix", "Vector", "Links")]
    assert sum(map(sys.getsizeof, stranded)) / calls < 10_000


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_two_hundred_calls_without_the_collector_take_no_more_memory():
    printed = run_python(
        """
        import gc, resource
        import networkx as nx, nx_linkcomm as lc
        G = lc.overlapping_lfr_graph(600, 2, 1, 0.2, seed=1)

        def resident_after(calls):
            for _ in range(calls):
                lc.nicosia_modularity(G, lc.hierarchical_link_communities(G, backend="linkcomm"))
            return int(open("/proc/self/statm").read().split()[1]) * resource.getpagesize()

        gc.disable()
        print(-resident_after(10) + resident_after(200))
        """
    )
    assert int(printed) < 5_000_000  # One matrix kept from each call would be 20 million.

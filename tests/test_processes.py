"""Hash seeds, threads, forks, Ctrl-C, read-only installs and memory, for every method."""

import gc
import multiprocessing
import os
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import nx_linkcomm as lc
from tests.catalogue import GRAPH_FUNCTIONS, METHODS, call, comparable
from tests.helpers import karate, run_python

ROOT = str(Path(__file__).parents[1])
NO_PICTURES = [name for name in GRAPH_FUNCTIONS if not name.startswith(("draw", "set_"))]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs fork and signals")


@pytest.fixture(scope="module")
def medium():
    """Large enough for every method to divide its work."""
    G = lc.overlapping_lfr_graph(2200, 2, 1, 0.2, max_degree=20, overlapping_nodes=200, seed=1)
    weights = np.random.default_rng(1).uniform(0.5, 2, G.number_of_edges())
    nx.set_edge_attributes(G, dict(zip(G.edges, weights.tolist())), "weight")
    return lc.Graph.from_networkx(G)


def all_results(G, names=METHODS):
    return [comparable(call(name, G)) for name in names]


def test_hash_seed_does_not_matter():
    code = """
        import networkx as nx
        from tests.catalogue import METHODS, call
        for name in METHODS:
            print([sorted(group) for group in call(name, nx.les_miserables_graph())])
    """
    all_results(karate())  # Compile here, once.
    first, second = (run_python(code, PYTHONHASHSEED=seed, PYTHONPATH=ROOT) for seed in "12")
    assert first == second


@pytest.mark.parametrize("name", NO_PICTURES)
def test_thread_count_does_not_matter(name, medium, config):
    results = []
    for config.threads in (1, 3):
        results.append(comparable(call(name, medium)))
    assert results[0] == results[1]


def test_calls_from_several_threads():
    G = nx.les_miserables_graph()
    expected = all_results(G, NO_PICTURES)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(all_results, [G] * 4, [NO_PICTURES] * 4)) == [expected] * 4


@posix_only
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_forked_child(medium, config):
    config.threads = 2
    names = [
        name for name in METHODS if name not in ("line_graph_partition", "consensus_communities")
    ]
    expected = all_results(medium, names)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(all_results, (medium, names)).get(timeout=300) == expected


@posix_only
def test_ctrl_c_stops_a_long_run_and_the_next_call_works():
    # Each of these runs would take hours, so only an interrupt lets the test end.
    printed = run_python(
        """
        import os, signal, threading
        import networkx as nx, nx_linkcomm as lc
        signal.signal(signal.SIGINT, signal.default_int_handler)
        small = nx.karate_club_graph()
        large = lc.overlapping_lfr_graph(3000, 2, 1, 0.3, seed=1)
        dense = nx.gnp_random_graph(300, 0.85, seed=1)
        small, large, dense = map(lc.Graph.from_networkx, (small, large, dense))
        specdiv = lc.specdiv_communities
        runs = [
            (lambda G, n: lc.meme_link_partition(G, generations=n, seed=1), large),
            (lambda G, n: lc.consensus_communities(G, runs=n, seed=1), large),
            (lambda G, n: lc.consensus_communities(G, runs=n, method=specdiv, seed=1), large),
            (lambda G, n: list(nx.community.girvan_newman(G)), large),
            (lambda G, n: list(nx.community.k_clique_communities(G, min(n + 2, 44))), dense),
        ]
        for run, G in runs:
            before = run(small, 2)
            threading.Timer(0.4, os.kill, (os.getpid(), signal.SIGINT)).start()
            try:
                run(G, 10**6)
            except KeyboardInterrupt:
                print(run(small, 2) == before)
        """
    )
    assert printed.split() == ["True"] * 5


def test_install_with_nowhere_to_keep_compiled_code(tmp_path):
    # Files stand where the cache folders would go, which stops even the superuser.
    package = tmp_path / "nx_linkcomm"
    shutil.copytree(Path(lc.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    for module in list(package.rglob("__init__.py")):
        (module.parent / "__pycache__").touch()
    nowhere = str(package / "__pycache__" / "home")
    printed = run_python(
        f"""
        import sys
        sys.path.insert(0, {str(tmp_path)!r})
        import networkx as nx, nx_linkcomm
        print(nx_linkcomm.__file__)
        print(nx_linkcomm.nover_spanning_tree_communities(nx.barbell_graph(3, 0)))
        """,
        HOME=nowhere,
        XDG_CACHE_HOME=nowhere,
        NUMBA_CACHE_DIR=nowhere,
    )
    assert printed.splitlines() == [str(package / "__init__.py"), "[{0, 1, 2}, {3, 4, 5}]"]
    assert not list(tmp_path.rglob("*.nbi"))


@pytest.mark.parametrize(
    "name", sorted(set(NO_PICTURES) - {"to_pandas", "line_graph_partition", "weighted_line_graph"})
)
def test_memory_stays_flat_without_the_collector(name):
    """Left out: NetworkX graphs and pandas tables, which have cycles of their own."""
    G, calls = karate(), 10 if name.startswith(("consensus", "overlapping_")) else 50
    call(name, G, backend="linkcomm")
    gc.collect()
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
        gc.enable()
    assert not [item for item in stranded if type(item).__name__ in ("Matrix", "Vector", "Links")]
    assert sum(map(sys.getsizeof, stranded)) / calls < 10_000

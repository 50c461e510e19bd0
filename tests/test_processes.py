"""Hash seeds, threads, forks, Ctrl-C and read-only installs, for every method."""

import gc
import multiprocessing
import os
import re
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import nx_linkcomm as lc
from nx_linkcomm.runtime.runs import independent_runs
from nx_linkcomm.runtime.threads import thread_count
from tests.catalogue import (
    METHODS,
    NETWORKX_FUNCTIONS,
    NO_PICTURES,
    call,
    comparable,
    parameters,
)
from tests.helpers import karate, run_python

pytestmark = pytest.mark.usefixtures("brief_search")

ROOT = str(Path(__file__).parents[1])
NEED_PANDAS = {"to_pandas", "community_table", "node_table", "describe_communities"}
RANDOMISED = [name for name in NETWORKX_FUNCTIONS if "seed" in parameters(name)]
#: These take minutes on a graph of any size.
CUBIC = ["girvan_newman", "edge_betweenness_partition"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs fork and signals")


@pytest.fixture(scope="module")
def medium():
    """Large enough for every method to divide its work."""
    G = lc.overlapping_lfr_graph(2200, 2, 1, 0.2, max_degree=20, overlapping_nodes=200, seed=1)
    weights = np.random.default_rng(1).uniform(0.5, 2, G.number_of_edges())
    nx.set_edge_attributes(G, dict(zip(G.edges, weights.tolist())), "weight")
    return lc.Graph.from_networkx(G)


def all_results(G, names=NO_PICTURES):
    return [comparable(call(name, G, backend="linkcomm")) for name in names]


def test_hash_seed_does_not_matter():
    code = """
        import networkx as nx
        from tests.test_processes import all_results

        def in_order(value):
            if isinstance(value, set | frozenset):
                return sorted(value)
            if isinstance(value, dict):
                return {key: in_order(each) for key, each in value.items()}
            return list(map(in_order, value)) if isinstance(value, list | tuple) else value

        print(in_order(all_results(nx.les_miserables_graph(), NAMES)))
    """.replace("NAMES", repr([*METHODS, *RANDOMISED, "seeded_communities"]))
    all_results(karate())  # Compile here, once.
    first, second = (run_python(code, PYTHONHASHSEED=seed, PYTHONPATH=ROOT) for seed in "12")
    assert first == second


@pytest.mark.parametrize("name", [name for name in NO_PICTURES if name not in CUBIC])
def test_thread_count_does_not_matter(name, medium, config):
    results = []
    for config.threads in (1, 3):
        results.append(comparable(call(name, medium)))
    assert results[0] == results[1]


def test_calls_from_several_threads():
    G = nx.les_miserables_graph()
    expected = all_results(G)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(all_results, [G] * 4)) == [expected] * 4


def test_threads_leave_the_collector_on_and_get_no_cache_warning():
    G, interval = karate(), sys.getswitchinterval()
    results = [lc.neighborhood_overlap(G, backend="linkcomm")]
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            results += pool.map(partial(lc.neighborhood_overlap, backend="linkcomm"), [G] * 400)
    finally:
        sys.setswitchinterval(interval)
    assert gc.isenabled()
    assert results == results[:1] * 401


@posix_only
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_forked_child(medium, config):
    config.threads = 2
    names = [name for name in NO_PICTURES if name not in CUBIC]
    expected = all_results(medium, names)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(all_results, (medium, names)).get(timeout=300) == expected


@posix_only
@pytest.mark.parametrize("early_import", ["import networkx", "import nx_linkcomm.core.algebra", ""])
def test_fork_after_the_users_own_graphblas(early_import):
    """With a chunk of 1, any operation outside our contexts would wait for the parent's threads."""
    if not early_import and sys.platform != "linux":
        pytest.skip("only Linux tells of an earlier fork")
    all_results(karate())  # Compile here, once.
    printed = run_python(
        f"""
        import os, signal
        import graphblas as gb, numpy as np
        {early_import}
        gb.ss.config.update(nthreads=2, chunk=1)
        gb.Matrix.from_coo(*np.random.default_rng(0).integers(0, 99, (2, 9999)), 1.0).T.new().wait()
        if not os.fork():
            signal.alarm(300)
            import networkx as nx, nx_linkcomm as lc
            from tests.test_processes import all_results
            G = nx.les_miserables_graph()
            all_results(G)
            own = lc.Graph.from_scipy(nx.to_numpy_array(G))
            print(lc.Graph.from_graphblas(own.to_graphblas()).edges == own.edges)
            print(gb.ss.config["nthreads"])
        else:
            os.wait()
        """,
        PYTHONPATH=ROOT,
    )
    assert printed.split() == ["True", "2"]


def test_a_thread_that_outlives_the_main_one():
    all_results(karate())  # Compile here, once.
    printed = run_python(
        """
        import threading
        import networkx as nx

        def work():
            threading.main_thread().join()
            import nx_linkcomm as lc
            from tests.examples import call
            from nx_linkcomm.runtime.threads import in_threads
            nx.config.backends.linkcomm.threads = 2
            for name in NAMES:
                call(name, nx.karate_club_graph())
            call("consensus_communities", nx.karate_club_graph(), n_jobs=2)
            print(list(in_threads(abs, range(-3, 0))))

        threading.Thread(target=work).start()
        """.replace("NAMES", repr(sorted(set(NO_PICTURES) - NEED_PANDAS))),
        PYTHONPATH=ROOT,
    )
    assert printed == "[3, 2, 1]"


def test_without_the_compiler_results_are_the_same():
    code = """
        import networkx as nx
        from nx_linkcomm.inference.model import constants
        from tests.test_processes import NO_PICTURES, all_results
        constants.MOST_EFFORT = 1
        G = nx.karate_club_graph().subgraph(range(14)).copy()
        G.add_edges_from([(9, 10), (9, 11)])
        for name in NO_PICTURES:
            print(name, all_results(G, [name]))
    """
    all_results(karate())  # Compile here, once.
    compiled, plain = (run_python(code, NUMBA_DISABLE_JIT=off, PYTHONPATH=ROOT) for off in "01")
    number = re.compile(r"\d+\.\d{7,}")
    assert number.sub("#", plain).splitlines() == number.sub("#", compiled).splitlines()
    found, expected = (list(map(float, number.findall(text))) for text in (plain, compiled))
    assert found == pytest.approx(expected, abs=1e-6, rel=0)


@pytest.mark.parametrize(
    ("value", "expected"), [("1", 1), ("3,2", 3), ("99", 8), ("0", 8), ("x", 8)]
)
def test_omp_num_threads_is_obeyed_unless_threads_is_set(value, expected, monkeypatch, config):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.setenv("OMP_NUM_THREADS", value)
    assert thread_count() == expected
    config.threads = 5
    assert thread_count() == 5


def test_workers_get_the_callers_settings_and_then_their_own_back(config):
    import joblib

    def settings_seen(graph=None, seed=None):
        return dict(nx.config.backends.linkcomm), nx.config.backend_priority.algos

    usual = settings_seen()
    config.threads, config.max_clique_members, config.max_line_graph_pairs = 3, 7, 9
    with nx.config.backend_priority(algos=["linkcomm"]):
        seen = independent_runs(settings_seen, karate(), 4, np.random.default_rng(1), 2)
        assert list(seen) == [settings_seen()] * 4
    assert joblib.Parallel(2)(joblib.delayed(settings_seen)() for _ in range(4)) == [usual] * 4


def test_a_worker_takes_the_priority_of_a_function_that_it_has_not_loaded():
    printed = run_python(
        """
        import networkx as nx
        from nx_linkcomm.runtime.settings import borrowed_settings
        with borrowed_settings({("priority", "slpa_communities"): ["linkcomm"]}):
            print(nx.config.backend_priority["slpa_communities"])
        print("slpa_communities" in nx.config.backend_priority)
        """
    )
    assert printed.splitlines() == ["['linkcomm']", "False"]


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


def test_ctrl_c_while_graphblas_frees_memory_is_not_lost():
    printed = run_python(
        """
        import signal, sys, time
        signal.signal(signal.SIGINT, signal.default_int_handler)
        sys.unraisablehook = lambda lost: print(lost.exc_type.__name__)
        from nx_linkcomm.core import algebra

        def free_with(error, kind):
            def fail_in_finaliser(frame, event, argument):
                if frame.f_code.co_name == "__del__":
                    raise error

            doomed = kind()
            try:
                sys.setprofile(fail_in_finaliser)
                del doomed
                time.sleep(0)
            except KeyboardInterrupt:
                print("stopped")

        class Foreign:
            def __del__(self):
                pass

        matrix = lambda: algebra._acyclic(algebra.Matrix(float, 2, 2))
        free_with(KeyboardInterrupt, matrix)
        free_with(KeyboardInterrupt, lambda: algebra._acyclic(algebra.Vector(float, 2)))
        free_with(ValueError, matrix)
        free_with(KeyboardInterrupt, Foreign)
        """
    )
    assert printed.split() == ["stopped", "stopped", "ValueError", "KeyboardInterrupt"]


def test_ctrl_c_at_each_step_into_graphblas_frees_nothing_twice():
    printed = run_python(
        """
        import gc, itertools, sys
        import numpy as np
        from nx_linkcomm.core import algebra

        def work():
            return algebra.times_vector(algebra.diagonal(np.arange(5000.0)), np.ones(5000)).sum()

        def interrupt(frame, event, argument):
            if next(events) == chosen:
                raise KeyboardInterrupt

        work()
        gc.freeze()
        for chosen in itertools.count():
            events = itertools.count()
            try:
                sys.setprofile(interrupt)
                work()
                sys.setprofile(None)
            except KeyboardInterrupt:
                pass
            gc.collect()
            if next(events) <= chosen:
                break
        print(chosen > 100, work())
        """
    )
    assert printed.split() == ["True", "12497500.0"]


@posix_only
def test_ctrl_c_anywhere_in_any_function_leaves_it_working():
    all_results(karate())  # Compile here, once.
    printed = run_python(
        """
        import signal
        import networkx as nx
        from tests.test_processes import NO_PICTURES, all_results
        G = nx.les_miserables_graph()
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        for name in NO_PICTURES:
            before = all_results(G, [name])
            for delay in (0.001, 0.004, 0.02):
                try:
                    # It repeats, because Python drops an interrupt that lands in a finaliser.
                    signal.setitimer(signal.ITIMER_REAL, delay, 2)
                    while True:
                        all_results(G, [name])
                except KeyboardInterrupt:
                    signal.setitimer(signal.ITIMER_REAL, 0)
            print(all_results(G, [name]) == before)
        """,
        PYTHONPATH=ROOT,
    )
    assert printed.split() == ["True"] * len(NO_PICTURES)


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
    assert not list(tmp_path.rglob("*.nbc"))

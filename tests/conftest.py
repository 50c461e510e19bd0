import gzip
import os
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import HealthCheck, settings

import nx_linkcomm

pytest.register_assert_rewrite("tests.catalogue")  # So that its failed checks show their values.

settings.register_profile(
    "quick",
    max_examples=int(os.environ.get("HYPOTHESIS_EXAMPLES", 40)),
    deadline=None,  # The first example compiles kernels.
    derandomize=True,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


#: These start other processes, or call every function in turn. `-m "not slow"` leaves them out.
SLOW_FILES = {
    *("test_awkward_graphs", "test_fuzzed_arguments", "test_huge_star", "test_ordinary_use"),
    *("test_processes", "test_manual", "test_networkx_suite", "test_policy", "test_kernel_list"),
    *("test_library", "test_kernel_cache", "test_sharded", "test_limits"),
    *("test_memory", "test_runner", "test_many_communities"),
}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.stem in SLOW_FILES or item.path.parent.name == "browser":
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def data():
    """The folder of benchmark networks, which is not part of the repository."""
    folder = os.environ.get("LINKCOMM_DATA")
    if not folder:
        pytest.skip("set LINKCOMM_DATA to the folder of benchmark networks")
    return Path(folder)


@pytest.fixture(scope="session")
def network(data):
    return lambda name: nx.read_edgelist(data / f"{name}.edges.gz", nodetype=int)


@pytest.fixture(scope="session")
def known_cover(data):
    def read(name):
        with gzip.open(data / f"{name}.cover.gz", "rt") as lines:
            return [set(map(int, line.split())) for line in lines]

    return read


@pytest.fixture
def config():
    """The backend's settings, put back after the test."""
    settings = nx.config.backends.linkcomm
    with settings(**dict(settings)):
        yield settings


@pytest.fixture
def brief_search(monkeypatch):
    """Spare small graphs the default method's longer search, where accuracy is not under test."""
    monkeypatch.setattr("nx_linkcomm.inference.model.constants.MOST_EFFORT", 1)


@pytest.fixture
def accelerated(config):
    """Acceleration of every call, however small the graph."""
    config.take_every_call = True
    nx_linkcomm.accelerate()
    yield
    nx_linkcomm.accelerate(False)

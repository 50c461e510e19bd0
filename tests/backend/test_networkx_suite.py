"""NetworkX's own tests, with the backend selected and with it merely installed."""

import os
import re
import subprocess
import sys
from pathlib import Path

import networkx as nx

from nx_linkcomm.backend import policy
from nx_linkcomm.backend.names import BACKEND_FUNCTIONS

NETWORKX = Path(nx.__file__).parent
COMMUNITY_TESTS = NETWORKX / "algorithms/community/tests"
OTHER_TESTS = [
    NETWORKX / "generators/tests/test_line.py",
    *NETWORKX.glob("algorithms/bipartite/tests/test_community.py"),  # From 3.7 on.
    *(
        NETWORKX / "algorithms" / folder / f"tests/test_{name}.py"
        for folder, names in {
            "": "cluster core cuts distance_measures efficiency link_prediction",
            "assortativity": "correlation",
            "bipartite": "project",
            "centrality": (
                "betweenness_centrality closeness_centrality eigenvector_centrality "
                "harmonic_centrality"
            ),
            "link_analysis": "pagerank",
            "shortest_paths": "generic",
        }.items()
        for name in names.split()
    ),
]


def run_suite(folder, *arguments, **environment):
    """Return the names of the backend's functions that ran, and the report."""
    (folder / "pytest.ini").touch()
    options = ["-q", "-rx", "-c", "pytest.ini", "--confcutdir", NETWORKX, "-p", "no:cacheprovider"]
    done = subprocess.run(
        [sys.executable, "-m", "pytest", *options, "-p", "record_calls", *arguments],
        cwd=folder,
        env=os.environ | environment | {"PYTHONPATH": str(Path(__file__).parent)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-5000:] + done.stderr[-2000:]
    return set(re.search(r"backend ran:(.*)", done.stdout)[1].split()), done.stdout


def test_on_the_backend(tmp_path):
    ran, report = run_suite(
        tmp_path,
        COMMUNITY_TESTS,
        *OTHER_TESTS,
        NETWORKX_TEST_BACKEND="linkcomm",
        NETWORKX_FALLBACK_TO_NX="True",  # For the functions that the backend does not claim.
    )
    assert ran == {name for name in BACKEND_FUNCTIONS if policy.networkx_function(name)}
    assert "not implemented by" not in report


def test_with_the_backend_not_selected(tmp_path):
    assert run_suite(tmp_path, COMMUNITY_TESTS)[0] == set()

"""A wheel with every kernel, beside this source, whose kernels numba compiles.

``LINKCOMM_INSTALLED`` names a Python of this version that has that wheel; `.ci/run` makes one.
"""

import os
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(
    not os.environ.get("LINKCOMM_INSTALLED"), reason="set LINKCOMM_INSTALLED"
)

ROOT = Path(__file__).parents[3]
#: None of these graphs is one of the rehearsal's.
EVERY_FUNCTION = """
import hashlib, sys, warnings
import networkx as nx, numpy as np, nx_linkcomm as lc
sys.path.append(sys.argv[2])  # Only now, so that the package is the installed one.
from nx_linkcomm.runtime.compiling.kernel_list import listed_forms
from tests.examples import call, parameters
from tests.inference.shards import in_process
from tests.rehearsal.calls import FUNCTIONS, MAIN_FUNCTIONS

def plain(result):
    if isinstance(result, nx.Graph):
        return plain([list(result.nodes(data=True)), list(result.edges(data=True))])
    if isinstance(result, set | frozenset):
        return sorted(map(repr, map(plain, result)))
    if isinstance(result, dict):
        return plain(list(result.items()))
    if isinstance(result, list | tuple | np.ndarray | type({}.values())):
        return list(map(plain, result))
    return result

warnings.simplefilter("ignore")
nx.config.backends.linkcomm.threads = int(sys.argv[1])
people = nx.les_miserables_graph()
planted = lc.overlapping_lfr_graph(300, 2, 1, 0.2, overlapping_nodes=30, seed=1)
for name in FUNCTIONS:
    if name in ("sharded_communities", "write_html", "accelerate"):
        continue
    if "ax" in parameters(name) or name.startswith("set_") or name.endswith("_pandas"):
        continue
    for G in (people, nx.DiGraph(people), planted):
        try:
            other_side = {"T": list(G)[len(G) // 2 :]} if "T" in parameters(name) else {}
            result = plain(call(name, G, **other_side))
        except (nx.NetworkXException, ImportError):
            continue
        if not hasattr(result, "to_dict"):  # The other Python may have no pandas.
            print(name, hashlib.sha256(repr(result).encode()).hexdigest())
large = lc.overlapping_lfr_graph(12_000, 2, 1, 0.2, overlapping_nodes=1000, seed=1)
for name in sorted(set(MAIN_FUNCTIONS) - {"accelerate"}):
    print(name, hashlib.sha256(repr(plain(call(name, large))).encode()).hexdigest())
lc.accelerate()
places = nx.spring_layout(large, iterations=3, seed=1, method="force")  # It calls no BLAS.
print("layout", hashlib.sha256(repr(plain(places)).encode()).hexdigest())
print("shards", hashlib.sha256(repr(plain(in_process.communities(large, 4))).encode()).hexdigest())
print([form.kernel_name for form in listed_forms() if form.kernel().signatures])
"""


def run(python, threads, environment):
    command = [python, "-P", "-c", EVERY_FUNCTION, str(threads), ROOT]
    # As in NetworkX, `harmonic_centrality` and `k_core` list nodes in the order of a set.
    environment = {**environment, "PYTHONHASHSEED": "0"}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


def test_results_are_the_same_by_either_route_and_the_wheel_compiles_nothing():
    clean = os.environ | {"NUMBA_BOUNDSCHECK": "0", "PYTHONPATH": ""}
    *from_library, compiled = run(os.environ["LINKCOMM_INSTALLED"], 2, clean)
    assert compiled == "[]"
    *from_numba, compiled = run(sys.executable, 1, os.environ)
    assert compiled != "[]"
    assert from_library == from_numba
    assert len(from_library) > 150

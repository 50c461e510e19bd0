"""A whole first process on Les Miserables, beside one that runs NetworkX's own Louvain.

It measures the package that is installed, and not the clone that it is run from.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time

from benchmarks.harness import print_table, run_study

METHODS = [
    "overlapping_communities",
    "specdiv_communities",
    "leiden_link_communities",
    "meme_link_communities",
    "louvain_communities",
    "leiden_communities",
]
ROUNDS = 5


def python(*arguments, **environment):
    command = [sys.executable, "-P", *arguments]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)


def script_seconds(name, backend):
    call = f"nx.community.{name}(nx.les_miserables_graph(), seed=1, backend={backend!r})"
    with tempfile.TemporaryDirectory() as empty:
        began = time.perf_counter()
        code = f"import networkx as nx; {call}"
        python("-c", code, NUMBA_CACHE_DIR=empty, XDG_CACHE_HOME=empty).check_returncode()
        return time.perf_counter() - began


def first_processes(options):
    def row(name):
        # In turns, so that a busy moment slows both.
        pairs = [
            (script_seconds(name, "linkcomm"), script_seconds("louvain_communities", "networkx"))
            for _ in range(ROUNDS)
        ]
        ours, plain = map(statistics.median, zip(*pairs))
        return name, f"{ours:.2f} s", f"{plain:.2f} s", f"{ours / plain:.1f}"

    status = python("-m", "nx_linkcomm", "status")
    print(status.stdout + status.stderr, end="")
    columns = ["Method", "Whole process", "NetworkX's Louvain", "Ratio"]
    print_table("A first process, with an empty cache", columns, map(row, METHODS))


def import_time(options):
    def milliseconds():
        lines = python("-X", "importtime", "-c", "import networkx").stderr.splitlines()
        return sum(int(line.split()[2]) for line in lines if "nx_linkcomm" in line) / 1e3

    median = statistics.median(milliseconds() for _ in range(ROUNDS))
    print(f"\nOur modules in `import networkx`: {median:.1f} ms")


if __name__ == "__main__":
    run_study(__doc__, first_processes, import_time, needs_data=False)

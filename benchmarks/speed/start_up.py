"""The time of an import, and of a whole script with and without compiled code."""

import os
import statistics
import subprocess
import sys
import tempfile
import time

from benchmarks.harness import print_table, run_study


def start_up(options):
    def seconds(code, repeats, **environment):
        runs = []
        for _ in range(repeats):
            began = time.perf_counter()
            subprocess.run([sys.executable, "-c", code], check=True, env=os.environ | environment)
            runs.append(time.perf_counter() - began)
        return statistics.median(runs)

    def import_milliseconds():
        trace = subprocess.run(
            [sys.executable, "-X", "importtime", "-c", "import networkx"],
            capture_output=True,
            text=True,
        )
        return (
            sum(int(line.split()[2]) for line in trace.stderr.splitlines() if "nx_linkcomm" in line)
            / 1e3
        )

    rows = [
        [
            "our modules in `import networkx`",
            f"{statistics.median(import_milliseconds() for _ in range(7)):.1f} ms",
            "",
        ]
    ]
    for name in ("specdiv_communities", "overlapping_communities", "louvain_communities"):
        call = f"{name}(nx.les_miserables_graph(), seed=1, backend='linkcomm')"
        code = f"import networkx as nx; nx.community.{call}"
        with tempfile.TemporaryDirectory() as cache:
            first, later = (seconds(code, repeats, NUMBA_CACHE_DIR=cache) for repeats in (1, 5))
        rows.append([name, f"{later:.2f} s", f"{first:.1f} s"])
    print_table(
        "Start-up: a whole script on Les Miserables", ["Call", "Usually", "First time ever"], rows
    )


if __name__ == "__main__":
    run_study(__doc__, start_up, needs_data=False)

"""Networks for the benchmarks, and timing one contender in a process of its own.

Each study is a module, run from the repository's root:

    python -m benchmarks.accuracy.known_families --data FOLDER
"""

import argparse
import gzip
import multiprocessing
import os
import platform
import statistics
import sys
import time
import warnings
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from importlib.metadata import distributions
from pathlib import Path

import cloudpickle
import networkx as nx

DBLP, EPINIONS, STAR = "real/com-dblp", "real/soc-Epinions1", "star-200000"
SURVEY, SCALE, MEME = "lfr/survey-big-on10-om2", "lfr/scale-20k", "lfr/meme-general-mu3-om4"
LFR_OPTIONS = (
    "average_degree", "max_degree", "min_community", "max_community", "overlapping_nodes",
    "memberships",
)  # fmt: skip


def parser(description, needs_data=True):
    options = argparse.ArgumentParser(description=description)
    source = options.add_mutually_exclusive_group(required=needs_data)
    source.add_argument("--data", type=Path, help="the folder with real/ and lfr/ networks")
    source.add_argument("--quick", action="store_true", help="small generated graphs only")
    options.add_argument("--only", default="", help="a regular expression for the rows to run")
    options.add_argument("--timeout", type=float, default=400, help="seconds for one contender")
    return options


def run_study(description, *tables, needs_data=True):
    """Read the command line, and call each of `tables` with the options."""
    options = parser(description, needs_data).parse_args()
    warnings.filterwarnings("ignore", "doubtful communities")  # The scores say as much.
    print_setup()
    for table in tables:
        table(options)


def lfr(n, mu, *settings, seed=1):
    """Return a generated graph; `settings` follow `LFR_OPTIONS`."""
    import nx_linkcomm

    options = dict(zip(LFR_OPTIONS, settings))
    return nx_linkcomm.overlapping_lfr_graph(n, 2, 1, mu, **options, seed=seed)


def load(data, name):
    """Return a network, with its known cover in ``G.graph["communities"]`` if it has one."""
    if name.startswith("star-"):
        return nx.star_graph(int(name.removeprefix("star-")))
    if name.startswith("cliques-"):
        return nx.ring_of_cliques(int(name.removeprefix("cliques-")), 5)
    if name.startswith("windmill-"):  # Cliques that share one hub.
        G = nx.windmill_graph(int(name.removeprefix("windmill-")), 6)
        G.graph["communities"] = [{0, *range(first, first + 5)} for first in range(1, len(G), 5)]
        return G
    if name.startswith("generated-"):
        n = int(name.removeprefix("generated-"))
        return lfr(n, 0.3, 10, 50, 20, 100, n // 10, 2)
    G = nx.read_edgelist(data / f"{name}.edges.gz", nodetype=int)
    if (cover := data / f"{name}.cover.gz").exists():
        with gzip.open(cover, "rt") as lines:
            G.graph["communities"] = [set(map(int, line.split())) for line in lines]
    return G


def tiny_graph():
    G = nx.connected_caveman_graph(20, 6)
    G.graph["communities"] = [set(range(start, start + 6)) for start in range(0, 120, 6)]
    return G


@dataclass
class Timing:
    #: A first call on a tiny graph, which loads the libraries and their compiled code.
    first_call: float
    median: float
    #: The most memory that one call took, above its input. None where that cannot be read.
    peak_bytes: int | None
    score: float | None


def in_own_process(task, timeout):
    """Return ``task()``, or None if it takes too long or dies."""
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_serve, args=(cloudpickle.dumps(task), sender))
    process.start()
    sender.close()
    result = None
    with suppress(EOFError):
        result = receiver.recv() if receiver.poll(timeout) else None
    process.kill()
    process.join()
    return result


def _serve(pickled_task, sender):
    sys.stdout = open(os.devnull, "w")  # noqa: SIM115 (some peers print as they load)
    sender.send(cloudpickle.loads(pickled_task)())


def time_calls(run, make_input, make_tiny_input, score=None):
    """Time up to five calls, and fewer once they have taken five seconds."""
    nx.config.cache_converted_graphs = False
    tiny = make_tiny_input()
    began = time.perf_counter()
    run(tiny)
    first_call = time.perf_counter() - began
    given, seconds, peak = make_input(), [], None
    while len(seconds) < 5 and sum(seconds) < 5:
        result = None
        taken, used, result = time_call(partial(run, given))
        seconds.append(taken)
        if used is not None:
            peak = max(peak or 0, used)
    return Timing(first_call, statistics.median(seconds), peak, score and score(given, result))


def time_call(call):
    """Return the seconds that one call takes, its peak memory or None, and its result."""
    before = _reset_peak_memory()
    began = time.perf_counter()
    result = call()
    seconds = time.perf_counter() - began
    return seconds, None if before is None else _memory("VmHWM") - before, result


def _reset_peak_memory():
    """On Linux, hand free memory back so that a call cannot hide in it. Return what is in use."""
    import ctypes

    try:
        ctypes.CDLL("libc.so.6").malloc_trim(0)
        Path("/proc/self/clear_refs").write_text("5")
    except OSError:
        return None
    return _memory("VmRSS")


def peak_memory():
    """Return the most bytes that the process has held since `time_call` began; NaN if unknown."""
    try:
        return _memory("VmHWM")
    except OSError:
        return float("nan")


def _memory(field):
    lines = Path("/proc/self/status").read_text().splitlines()
    return 1024 * next(int(line.split()[1]) for line in lines if line.startswith(field))


def print_table(title, columns, rows):
    """Print Markdown, row by row as the rows come."""
    print(f"\n### {title}\n\n| " + " | ".join(columns) + " |\n" + "|---" * len(columns) + "|")
    for row in rows:
        cells = (f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row)
        print("| " + " | ".join(cells) + " |", flush=True)


def print_setup():
    packages = ["networkx", "numba", "python-graphblas", "igraph", "networkit", "cdlib"]
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()},")
    versions = {found.name.lower(): found.version for found in distributions()}
    print(", ".join(f"{name} {versions[name]}" for name in packages if name in versions))

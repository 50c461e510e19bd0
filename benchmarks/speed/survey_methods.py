"""Time, memory and the wait for Ctrl-C of OSLOM, MOSES, ClusterONE and six more of the survey's.

Each row is one warm call at the defaults, from a NetworkX graph, in a process of its own.
`--only` is matched against "method network", as in "oslom real/com-dblp".
"""

import inspect
import re
import signal
import time
from functools import partial
from itertools import pairwise

import networkx as nx

import nx_linkcomm as lc
from benchmarks.harness import (
    DBLP,
    SURVEY,
    in_own_process,
    load,
    parser,
    print_setup,
    print_table,
    time_call,
    tiny_graph,
)

SCALABLE = ["cluster_one", "game", "moses", "oslom"]
OTHERS = ["nmf", "cis", "eagle", "ilcd", "ueoc"]
#: Of the survey's graphs, this has the most overlap.
HARD_SURVEY = "lfr/survey-big-on50-om8"


def measure(method, data, network):
    nx.config.cache_converted_graphs = False
    run = getattr(lc, f"{method}_communities")
    if "seed" in inspect.signature(run).parameters:
        run = partial(run, seed=1)
    run(tiny_graph())
    G = load(data, network)
    # A timer's signal is heard exactly when Ctrl-C would be.
    ticks, began = [time.perf_counter()], time.process_time()
    signal.signal(signal.SIGALRM, lambda *_: ticks.append(time.perf_counter()))
    signal.setitimer(signal.ITIMER_REAL, 0.02, 0.02)
    seconds, peak, _ = time_call(partial(run, G))
    signal.setitimer(signal.ITIMER_REAL, 0)
    wait = max(b - a for a, b in pairwise([*ticks, time.perf_counter()]))
    times = (f"{value:.2f}" for value in (seconds, time.process_time() - began, wait))
    return [*times, "" if peak is None else round(peak / G.size())]


def main():
    options = parser(__doc__).parse_args()
    print_setup()
    small = ["generated-300"] if options.quick else [SURVEY, HARD_SURVEY]
    cases = [(method, network) for network in small for method in SCALABLE + OTHERS]
    cases += [(method, "generated-2000" if options.quick else DBLP) for method in SCALABLE]

    def rows():
        for method, network in cases:
            if re.search(options.only, f"{method} {network}"):
                task = partial(measure, method, options.data, network)
                cells = in_own_process(task, options.timeout) or ["did not finish", "", "", ""]
                yield [method, network.split("/")[-1], *cells]

    columns = ["Seconds", "CPU seconds", "Longest wait for Ctrl-C", "Peak bytes an edge"]
    print_table("The survey's other methods, and ClusterONE", ["Method", "Graph", *columns], rows())


if __name__ == "__main__":
    main()

"""`record_communities` beside three other ways to treat records, and its time and memory."""

import random
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd

import nx_linkcomm as lc
from benchmarks.generated_groups import generated_networks
from benchmarks.harness import in_own_process, print_table, run_study, time_call
from benchmarks.known_groups import RECORD_FAMILIES, known_networks, known_records, labelled_f1

SEEDS = range(1, 7)
WAYS = ["`record_communities`", "As a two-mode graph", "On `record_graph`", "Leiden on that"]


def scores(records, known, seed):
    G = lc.record_graph(records)
    both = nx.Graph(((at,), member) for at, record in enumerate(records) for member in record)
    covers = (
        lc.record_communities(records, seed=seed),
        lc.overlapping_communities(both, seed=seed),
        lc.overlapping_communities(G, seed=seed),
        nx.community.leiden_communities(G, metric="modularity", seed=seed, backend="linkcomm"),
    )
    return [labelled_f1(cover, known) for cover in covers]


def meetings(G):
    """Each node meets a few of its neighbours, once for every three that it has."""
    rng = random.Random(1)
    return [
        [node, *rng.sample(list(G[node]), min(len(G[node]), rng.randint(1, 5)))]
        for node in G
        for _ in range(max(len(G[node]) // 3, 1))
    ]


def accuracy(options):
    seeds = SEEDS[:1] if options.quick else SEEDS

    def mean_scores(records, known):
        return np.mean([scores(records, known, seed) for seed in seeds], axis=0)

    def rows():
        for family in RECORD_FAMILIES if options.data else ():
            means = []
            for name, (records, known) in known_records(options.data, family).items():
                means.append(mean_scores(records, known))
                yield [name, *means[-1]]
            yield [f"{family}: mean", *np.mean(means, axis=0)]
        generated = list(generated_networks("records").values())[: 1 if options.quick else None]
        yield ["generated: mean", *np.mean([mean_scores(*each) for each in generated], axis=0)]
        for family in ("classes", "circles", "proteins", "topics") if options.data else ():
            networks = known_networks(options.data, family).values()
            means = [scores(meetings(G), known, 1) for G, known in networks]
            yield [f"meetings in {family}, one seed: mean", *np.mean(means, axis=0)]

    print_table(f"Cover F1, mean of {len(seeds)} seeds", ["Records", *WAYS], rows())


def large_table(entries):
    """Return records of 2 to 8, from groups of 60 that overlap, with a tenth of strays."""
    rng, members = np.random.default_rng(1), entries // 10
    records = np.repeat(np.arange(entries // 5), rng.integers(2, 9, entries // 5))
    firsts = 50 * rng.integers(members // 50, size=entries // 5)[records]
    inside, strays = (rng.integers(count, size=len(records)) for count in (60, members))
    drawn = np.where(rng.random(len(records)) < 0.1, strays, (firsts + inside) % members)
    groups = (np.arange(0, members, 50)[:, None] + np.arange(60)) % members
    return pd.DataFrame({"record": records, "member": drawn}), groups.tolist()


ADDED = {
    "": lambda table: {"record": table["record"][:0], "member": 0},
    "one record of 100,000": lambda table: {"record": -1, "member": np.arange(100_000)},
    "an item in every record": lambda table: {"record": table["record"].unique(), "member": -1},
}


def cost(entries, added):
    small, _ = large_table(5000)
    lc.record_table(small, lc.record_communities(small))
    table, groups = large_table(entries)
    table = pd.concat([table, pd.DataFrame(ADDED[added](table))])
    seconds, memory, found = time_call(partial(lc.record_communities, table, seed=1))
    of_table, *_ = time_call(partial(lc.record_table, table, found))
    return [seconds, memory and round(memory / 1e6), lc.cover_f1(found, groups), of_table]


def speed(options):
    cases = [(10**5, ""), *((10**6, added) for added in ADDED), (10**7, "")]
    print_table(
        "Cost",
        ["Entries", "With", "Seconds", "Memory, MB", "Cover F1", "`record_table`, seconds"],
        (
            [*case, *in_own_process(partial(cost, *case), options.timeout)]
            for case in ([(5000, "")] if options.quick else cases)
        ),
    )


if __name__ == "__main__":
    run_study(__doc__, accuracy, speed)

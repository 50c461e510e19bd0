"""The judges on networks with known groups: savings, hidden links, and their time."""

import random
from collections import defaultdict
from functools import partial

import igraph
import networkx as nx
import numpy as np
from scipy.stats import mannwhitneyu

import nx_linkcomm as lc
from benchmarks.harness import load, print_table, run_study, time_call
from benchmarks.known_groups import suite

ABSENT_PAIRS, CHECKED_GROUPS, HIDDEN_SHARE = 100_000, 30, 0.1
BINS = 0.01, 0.05, 0.2, 0.4, 0.6, 0.8, 0.9


def small_networks(options):
    for family, networks in suite(options.data).items():
        if family != "directed":
            yield family, [case for case in networks.values() if len(case[0].edges) < 50_000]


def shares_near_the_difference(G, cover):
    """Return the shares within a quarter of the true difference, and within that or 5 bits."""
    saved, length = lc.community_significance(G, cover), lc.description_length(G, cover)
    groups = [place for place, group in enumerate(cover) if len(group) > 2]
    places = random.Random(1).sample(groups, min(len(groups), CHECKED_GROUPS))
    exact = np.array([lc.description_length(G, cover[:at] + cover[at + 1 :]) for at in places])
    errors, quarters = np.abs(exact - length - np.array(saved)[places]), np.abs(exact - length) / 4
    return np.mean(errors <= quarters + 1e-6), np.mean(errors <= np.maximum(quarters, 5))


def share_that_saves_bits(G, cover):
    saved = zip(lc.community_significance(G, cover), cover)
    return np.mean([bits > 0 for bits, group in saved if len(group) > 2] or [0])


def savings(options):
    random.seed(1)  # For igraph.

    def figures(G, known):
        shuffled = igraph.Graph.from_networkx(G)
        shuffled.rewire(10 * len(G.edges))
        H, G = nx.Graph(shuffled.get_edgelist()), lc.Graph.from_networkx(G)
        found = lc.overlapping_communities(G, seed=1)
        near = np.mean([shares_near_the_difference(G, cover) for cover in (known, found)], axis=0)
        in_shuffle = share_that_saves_bits(H, lc.cluster_one_communities(H))
        return [*near, share_that_saves_bits(G, known), in_shuffle]

    print_table(
        "Savings near the difference of two lengths, and the shares of groups that save bits",
        ["Family", "Within a quarter", "Or 5 bits", "Known groups", "In a shuffle"],
        (
            [family, *np.mean([figures(*case) for case in cases], axis=0)]
            for family, cases in small_networks(options)
        ),
    )


def hidden_pairs(G):
    """Return both predictors' scores, which pairs are links, and for how many each stands."""
    G, rng, nodes = G.copy(), random.Random(1), list(G)
    unlinked = HIDDEN_SHARE * (len(G) * (len(G) - 1) / 2 - len(G.edges))
    drawn = (rng.sample(nodes, 2) for _ in range(min(ABSENT_PAIRS, int(2 * unlinked))))
    absent = [pair for pair in drawn if not G.has_edge(*pair)]
    hidden = rng.sample(list(G.edges), int(HIDDEN_SHARE * len(G.edges)))
    G.remove_edges_from(hidden)
    ours = lc.predict_links(G, lc.overlapping_communities(G, seed=1), hidden + absent)
    peer = nx.resource_allocation_index(G, hidden + absent)
    is_link = np.arange(len(ours)) < len(hidden)
    scores = (np.array([value for *_, value in triples]) for triples in (ours, peer))
    return *scores, is_link, np.where(is_link, 1, unlinked / len(absent))


def hidden_links(options):
    areas, sums = defaultdict(list), defaultdict(lambda: np.zeros((3, len(BINS) + 1)))
    for family, cases in small_networks(options):
        for G, _ in cases:
            ours, peer, is_link, weights = hidden_pairs(G)
            wins = [mannwhitneyu(each[is_link], each[~is_link]).statistic for each in (ours, peer)]
            areas[family].append(np.array(wins) / is_link.sum() / (~is_link).sum())
            for total, values in zip(sums[family], (1, ours, is_link)):
                total += np.bincount(np.digitize(ours, BINS), weights * values, len(total))

    def curve(pairs, said, linked):
        return [
            f"{one / count:.{2 + (place < 2)}f}: {other / count:.{2 + (place < 2)}f}"
            * int(count >= 50)
            for place, (count, one, other) in enumerate(zip(np.maximum(pairs, 1), said, linked))
        ]

    print_table(
        "A tenth of the links hidden: the area under the ROC curve",
        ["Family", "`predict_links`", "Resource allocation"],
        ([family, *np.mean(each, axis=0)] for family, each in areas.items()),
    )
    print_table(
        "Hidden pairs by their probability. Its mean: the share that is linked",
        ["Family", *(f"Up to {bound}" for bound in (*BINS, 1))],
        ([name, *curve(*each)] for name, each in {**sums, "all": sum(sums.values())}.items()),
    )


def speed(options):
    judges = [lc.description_length, lc.community_significance, lc.membership_significance]
    judges += [lc.overlap_significance, lc.predict_links]

    def row(name):
        G = load(options.data, name)
        given, G = name.startswith("windmill") and G.graph["communities"], lc.Graph.from_networkx(G)
        seconds, _, cover = time_call(partial(lc.overlapping_communities, G, seed=1))
        return [
            name,
            *(time_call(partial(judge, G, given or cover))[0] / seconds for judge in judges),
        ]

    names = ["generated-500", "windmill-5000", "cliques-5000"]
    if options.data:
        names += ["real/football", "real/facebook_combined", "real/as-22july06", "lfr/scale-20k"]
        names += ["real/soc-Epinions1"]
    row(names[0])
    print_table(
        "Time as a share of the default method's",
        ["Graph", *(judge.__name__ for judge in judges)],
        map(row, names[: 1 if options.quick else None]),
    )


if __name__ == "__main__":
    run_study(__doc__, savings, hidden_links, speed)

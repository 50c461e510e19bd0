"""What the tree of communities gains over the default result, on networks with known groups."""

import warnings

import numpy as np

import nx_linkcomm as lc
from benchmarks.accuracy.known_scales import true_number
from benchmarks.harness import print_table, run_study
from benchmarks.known_groups import SEEDS, labelled_f1, suite

REAL = "circles", "classes", "proteins", "groups"
DRAWS, KNOWN = 5, 3


def scores(G, known, seed):
    tree, rng = lc.community_tree(G, seed=seed), np.random.default_rng(seed)
    groups = [group for group in known if len(group) >= 3]
    draws = ([groups[i] for i in rng.permutation(len(groups))[:KNOWN]] for _ in range(DRAWS))
    told = lc.overlapping_communities(G, n_communities=true_number(G, known), seed=seed)
    return [
        labelled_f1(lc.cut_tree(tree), known),
        labelled_f1(lc.salient_communities(tree), known),
        np.mean([labelled_f1(lc.cut_tree(tree, like=like), known) for like in draws]),
        labelled_f1(told, known),
    ]


def tree_accuracy(options):
    warnings.simplefilter("ignore")
    seeds, means = SEEDS[:1] if options.quick else SEEDS, {}
    for family, networks in suite(options.data).items():
        runs = [scores(*network, seed) for network in networks.values() for seed in seeds]
        means[family] = np.mean(runs, axis=0)
    if options.data is not None:
        means["mean of the first four"] = np.mean([means[family] for family in REAL], axis=0)
    print_table(
        "Cover F1 of results from the tree",
        ["Family", "Default result", "Salient", "Like three known groups", "Told the number"],
        ([family, *row] for family, row in means.items()),
    )


if __name__ == "__main__":
    run_study(__doc__, tree_accuracy)

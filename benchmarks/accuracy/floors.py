"""Floors for `tests/accuracy/floors.toml`: each family's score, less the noise between seeds.

The tests take the mean of three seeds, and any change to the search draws them anew. So a floor
lies three standard errors of that mean below the mean of many seeds.
"""

import math

import numpy as np

from benchmarks.generated_groups import GENERATED, generated_networks
from benchmarks.harness import print_table, run_study
from benchmarks.known_groups import (
    FAMILIES,
    RECORD_FAMILIES,
    RELATION_FAMILIES,
    SCORES,
    SEEDS,
    family_scores,
    known_networks,
    known_records,
    relation_networks,
)

MANY_SEEDS, STANDARD_ERRORS = range(1, 13), 3


def floors(options):
    def row(family, networks):
        by_seed = [family_scores(networks, [seed]) for seed in MANY_SEEDS]
        cells = [family]
        for score in SCORES:
            values = [scores[score] for scores in by_seed]
            mean, error = np.mean(values), np.std(values, ddof=1) / len(SEEDS) ** 0.5
            cells += [mean, error, math.floor(1000 * (mean - STANDARD_ERRORS * error)) / 1000]
        return cells

    families = {family: generated_networks(family) for family in GENERATED}
    if options.data:
        families |= {family: known_networks(options.data, family) for family in FAMILIES}
        families |= {
            f"relations, {family}": relation_networks(options.data, family)
            for family in RELATION_FAMILIES
        }
        families |= {
            f"records, {family}": known_records(options.data, family) for family in RECORD_FAMILIES
        }
    print_table(
        f"Floors, from {len(MANY_SEEDS)} seeds",
        ["Family", *(column for score in SCORES for column in (score, "Standard error", "Floor"))],
        (row(*item) for item in families.items()),
    )


if __name__ == "__main__":
    run_study(__doc__, floors)

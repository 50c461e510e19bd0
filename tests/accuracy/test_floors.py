"""The default method's accuracy, as a mean over each family's networks and several seeds."""

import tomllib
from pathlib import Path

import pytest

from benchmarks.generated_groups import GENERATED, generated_networks
from benchmarks.known_groups import (
    FAMILIES,
    RECORD_FAMILIES,
    RELATION_FAMILIES,
    family_scores,
    known_networks,
    known_records,
    relation_networks,
)

FLOORS = tomllib.loads(Path(__file__).with_name("floors.toml").read_text(encoding="utf-8"))


def check_floors(networks, floors):
    """Three seeds miss a floor near the true mean by luck. Then many seeds decide."""
    scores = family_scores(networks)
    if any(scores[score] < floor for score, floor in floors.items()):
        scores = family_scores(networks, range(1, 25))
    for score, floor in floors.items():
        assert scores[score] >= floor, f"{score} is {scores[score]:.3f}, and its floor {floor}"


@pytest.mark.parametrize("family", GENERATED)
def test_generated_family(family):
    check_floors(generated_networks(family), FLOORS["generated"][family])


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_known_family(family, data):
    check_floors(known_networks(data, family), FLOORS["known"][family])


@pytest.mark.slow
@pytest.mark.parametrize("family", RELATION_FAMILIES)
def test_family_with_relations(family, data):
    check_floors(relation_networks(data, family), FLOORS["relations"][family])


@pytest.mark.slow
@pytest.mark.parametrize("family", RECORD_FAMILIES)
def test_family_of_records(family, data):
    check_floors(known_records(data, family), FLOORS["records"][family])


@pytest.mark.slow
def test_each_planted_set_of_records(data):
    for name, planted in known_records(data, "planted").items():
        check_floors({name: planted}, FLOORS["records"]["each planted"])


def test_every_family_in_the_data_has_a_floor(data):
    folders = {path.name for path in (data / "known").iterdir() if path.is_dir()}
    assert folders == set(FAMILIES) == set(FLOORS["known"])

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nx_linkcomm.measures.events import community_events

COVERS = st.lists(st.sets(st.integers(0, 15)), max_size=5)


def spans(**limits):
    return {key: set(range(*span)) for key, span in limits.items()}


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        (spans(a=(0, 100), b=(100, 101)), spans(a=(0, 101)), ["grow a a"]),
        (spans(a=(0, 100), b=(100, 105)), spans(a=(0, 105)), ["grow a a", "death b "]),
        (spans(a=(0, 40), b=(40, 100)), spans(c=(0, 100)), ["merge ba c"]),
        (spans(a=(0, 90)), spans(a=(0, 30), b=(30, 60), c=(60, 90)), ["split a abc"]),
        (spans(a=(0, 100)), spans(a=(0, 96), b=(96, 100)), ["shrink a a", "birth  b"]),
        (spans(a=(0, 50), b=(50, 99)), spans(a=(0, 60), b=(60, 99)), ["grow a a", "shrink b b"]),
        (spans(a=(0, 100), b=(0, 30)), spans(a=(0, 100)), ["death b "]),
        (spans(a=(0, 10), b=(5, 15)), spans(b=(0, 10), a=(5, 15)), []),
        (spans(a=(0, 10)), spans(a=(7, 20)), ["grow a a"]),
        (spans(a=(0, 10), b=(30, 40)), spans(a=(10, 20), b=(30, 40)), ["death a ", "birth  a"]),
        ({}, spans(a=(0, 3)), ["birth  a"]),
    ],
)
def test_events_are_told_as_a_person_would(before, after, expected):
    events = community_events(before, after)
    assert [f"{kind} {''.join(old)} {''.join(new)}" for kind, old, new in events] == expected


def test_in_lists_the_ids_are_places():
    assert community_events([{9}, {1, 2}, {3, 4}], [{1, 2, 3, 4}]) == [("merge", (1, 2), (0,))]


@given(COVERS)
def test_nothing_happens_without_a_change(cover):
    assert community_events(cover, cover[::-1]) == []


@given(COVERS, COVERS)
def test_what_has_no_event_continues_at_its_size(before, after):
    events, untold = community_events(before, after), []
    for side, cover in enumerate((before, after), 1):
        told = {place for event in events for place in event[side]}
        untold.append(sorted(len(g) for at, g in enumerate(cover) if at not in told and len(g) > 1))
    assert untold[0] == untold[1]

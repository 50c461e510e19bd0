import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from nx_linkcomm.runtime.arrays import best_first, in_order_of_occurrence
from nx_linkcomm.runtime.containers.buckets import by_label

LABELS = st.lists(st.integers(0, 9))


@given(LABELS, st.integers(0, 12))
def test_sorting_by_label_is_stable(labels, count):
    order, starts = by_label(np.array(labels, int), count)
    assert order.tolist() == sorted(range(len(labels)), key=labels.__getitem__)
    assert np.diff(starts).tolist() == np.bincount(np.array(labels, int), minlength=count).tolist()


@given(LABELS)
def test_labels_in_order_of_occurrence(labels):
    met = list(dict.fromkeys(labels))
    found, count = in_order_of_occurrence(np.array(labels, int))
    assert (found.tolist(), count) == (list(map(met.index, labels)), len(met))


def test_only_gains_are_listed():
    assert best_first(np.array([1.0, 0.0, 3.0, -2.0, 1.0])).tolist() == [2, 0, 4]

"""What `records` may be, in each function that takes it."""

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from scipy import sparse

import nx_linkcomm as lc
from nx_linkcomm.core.records import read_records

PAPERS = {"p1": ["bo", "ann"], "p2": ["cy", "ann", "bo", "cy"], "p3": ["di"]}
COLUMNS = {
    "paper": [paper for paper, authors in PAPERS.items() for _ in authors],
    "author": [author for authors in PAPERS.values() for author in authors],
}
TABLE, NAMED = pd.DataFrame(COLUMNS), {"record": "paper", "member": "author"}
FUNCTIONS = [
    lc.record_communities,
    lc.record_graph,
    lambda records, **columns: lc.record_table(records, [], **columns),
]


def as_dict(records, record=None, member=None):
    ids, members, rows = read_records(records, record, member)
    return dict(zip(ids, map(members.at, np.split(rows.columns, rows.starts[1:-1]))))


@pytest.mark.parametrize(
    ("records", "columns"),
    [
        (PAPERS, {}),
        (PAPERS | {"p0": []}, {}),
        ({paper: iter(authors) for paper, authors in PAPERS.items()}, {}),
        ({paper: np.array(authors) for paper, authors in PAPERS.items()}, {}),
        (TABLE.groupby("paper")["author"].agg(set), {}),
        (TABLE, NAMED),
        (TABLE.astype("category"), NAMED),
        (TABLE.convert_dtypes().iloc[::-1], NAMED),
        (TABLE.set_axis(["record", "member"], axis=1), {}),
        (COLUMNS, NAMED),
        (iter(TABLE.to_dict("records")), NAMED),
        (pa.table(COLUMNS), NAMED),
    ],
)
def test_every_form_is_read_alike(records, columns):
    assert as_dict(records, **columns) == {key: sorted(set(PAPERS[key])) for key in PAPERS}


def test_a_record_of_a_list_keeps_its_place_and_members_keep_their_types():
    assert as_dict(iter([[], (2, "2"), {(1, 2), 2.5}])) == {1: ["2", 2], 2: [(1, 2), 2.5]}
    assert type(as_dict(np.array([[1, 2]]))[0][0]) is int
    assert as_dict(pa.array([[2, 1]])) == {0: [1, 2]}
    assert as_dict([list(np.array([10, 2, 1]))]) == {0: [1, 2, 10]}
    assert as_dict([map(frozenset, ["cb", "da"])]) == {0: [set("ad"), set("bc")]}
    for kind in nx.Graph, nx.MultiDiGraph:
        assert as_dict(kind(["ab", "bc"]).edges) == {0: ["a", "b"], 1: ["b", "c"]}


@pytest.mark.parametrize("function", FUNCTIONS)
@pytest.mark.parametrize(
    ("records", "columns", "error", "message"),
    [
        ([["ann"], "bo, cy"], {}, TypeError, "record 1 is the text 'bo, cy'"),
        ({"p1": "ann"}, {}, TypeError, "record 'p1' is the text 'ann'"),
        ([1, 2], {}, TypeError, "record 0 is 1"),
        ("papers.csv", {}, TypeError, "got str"),
        (nx.grid_2d_graph(2, 2), {}, TypeError, "got a graph"),
        (sparse.eye_array(2), {}, TypeError, "got dia_array"),
        ([["ann", ["bo"]]], {}, TypeError, r"record 0 holds \['bo'\]"),
        (TABLE.to_dict("records"), {}, TypeError, "name two of those as record="),
        ([["ann"]], NAMED, TypeError, "records must be a table"),
        (TABLE, {}, ValueError, r"no column 'record'.*\['paper', 'author'\]"),
        (TABLE, NAMED | {"member": "name"}, ValueError, "no column 'name', for member"),
        (TABLE[["paper", "author", "author"]], NAMED, ValueError, "two columns 'author'"),
        ([["ann"], ["bo", None]], {}, ValueError, "record 1 has the null member None"),
        ({np.nan: ["ann"]}, {}, ValueError, "null id nan"),
        (TABLE.where(TABLE != "di"), NAMED, ValueError, "record 'p3' has the null member"),
        (TABLE.where(TABLE != "p3").convert_dtypes(), NAMED, ValueError, "'paper' has the null id"),
    ],
)
def test_bad_records_get_an_error_that_names_them(function, records, columns, error, message):
    with pytest.raises(error, match=message):
        function(records, **columns)


def test_what_looks_like_a_slip_gets_a_warning():
    with pytest.warns(UserWarning, match="no record has two members; 1 has only 'ann;bo'"):
        as_dict(pd.DataFrame({"record": [1, 2], "member": ["ann;bo", "bo;cy"]}))
    with pytest.warns(UserWarning, match="the empty text"):
        as_dict([["ann", ""]])
    with pytest.warns(UserWarning, match="the only members are 0 and 1"):
        as_dict(np.eye(3, dtype=bool))

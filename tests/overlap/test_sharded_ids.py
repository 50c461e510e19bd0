"""Ids of every type go through `sharded_communities` and Parquet, and come back the same."""

import datetime
from decimal import Decimal
from uuid import UUID

import pytest

from nx_linkcomm.overlap.sharded import sharded_communities
from tests.overlap.test_sharded import dask, dd, local_client, pd

pa = pytest.importorskip("pyarrow")
pq = pytest.importorskip("pyarrow.parquet")

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error:edges has ids")]

BIG = 2**53
UUIDS = [UUID(int=2**127 + number) for number in range(3)]
BYTES = [uuid.bytes for uuid in UUIDS]


@pytest.fixture(scope="module", autouse=True)
def client():
    with local_client(1) as client:
        yield client


def arrow(values, kind):
    return pd.Series(pd.arrays.ArrowExtensionArray(pa.array(values, kind)))


def dictionary(values, kind):
    return arrow(values, pa.dictionary(pa.int8(), kind))


def objects(values):
    return pd.Series(values, dtype=object)


def edges_of(*partitions):
    """Links of weight 0 need no search, and leave each node as a community."""
    tables = [pd.DataFrame({"source": a, "target": b, "weight": 0}) for a, b in partitions]
    with dask.config.set({"dataframe.convert-string": False}):
        parts = [dask.delayed(table) for table in tables]
        return dd.from_delayed(parts, meta=tables[0], verify_meta=False)


def nodes(edges):
    return sharded_communities(edges, shards=2).compute()["node"].tolist()


def assert_round_trip(edges, expected, folder):
    found = sharded_communities(edges, shards=2)
    table = found.compute()
    assert table["node"].tolist() == sorted(expected)
    assert table["node"].dtype == found["node"].dtype
    found.to_parquet(folder)
    assert pq.read_table(folder)["node"].to_pylist() == sorted(expected)


PAIRS = {
    "text dictionaries": (dictionary(["c", "a"], pa.string()), dictionary(["b", "c"], pa.string())),
    "number dictionary": (dictionary([BIG + 1, BIG], pa.int64()), pd.Series([1.0, 2.0])),
    "bytes dictionary": (dictionary(BYTES[:2], pa.binary()), objects(BYTES[1:])),
    "category, text": (pd.Series(["b", "a"], dtype="category"), arrow(["a", "c"], pa.string())),
    "int, float": (pd.Series([BIG, BIG + 1]), pd.Series([1.0, 2.0])),
    "negative int, float": (pd.Series([-BIG, -BIG - 1]), pd.Series([1.0, 2.0])),
    "small int, fraction": (pd.Series([1, 2]), pd.Series([1.0, 2.5])),
    "uint, float": (pd.Series([2**64 - 1, 2**64 - 2], dtype="uint64"), pd.Series([1.0, 2.0])),
    "uint, int": (pd.Series([2**64 - 1, 2**64 - 2], dtype="uint64"), pd.Series([1, 2])),
    "uint, negative": (pd.Series([BIG, BIG + 1], dtype="UInt64"), pd.Series([-1, 2])),
    "nullable": (pd.Series([BIG, BIG + 1], dtype="Int64"), pd.Series([1, 2], dtype="Float64")),
    "arrow": (arrow([BIG, BIG + 1], pa.int64()), arrow([1, 2], pa.float64())),
    "int, float32": (arrow([2**24, 2**24 + 1], pa.int32()), arrow([1, 2], pa.float32())),
    "category, float": (pd.Series([BIG, BIG + 1], dtype="category"), pd.Series([1.0, 2.0])),
    "objects, float": (objects([BIG, BIG + 1]), pd.Series([1.0, 2.0])),
    "objects, uint": (objects([2**64 - 1, 1.0]), pd.Series([2**64 - 2, 1], dtype="uint64")),
    "bytes": (objects([b"\xff", b""]), objects([b"a\0", b"a"])),
    "binary": (arrow(BYTES[:2], pa.binary()), arrow(BYTES[1:], pa.large_binary())),
    "fixed size": (arrow(BYTES[:2], pa.binary(16)), arrow(BYTES[1:], pa.binary(16))),
    "decimals": (objects([Decimal(10**30)]), objects([Decimal(10**30 + 1)])),
    "dates": (objects([datetime.date(2020, 1, 2)]), objects([datetime.date(2020, 1, 1)])),
    "time units": (pd.Series([1], dtype="M8[s]"), pd.Series([1001], dtype="M8[ms]")),
}
if hasattr(pa, "uuid"):
    PAIRS["uuids"] = (arrow(BYTES[:2], pa.uuid()), objects(UUIDS[1:]))


@pytest.mark.parametrize("across", ["columns", "partitions"])
@pytest.mark.parametrize("name", PAIRS)
def test_ids_are_neither_merged_nor_changed(name, across, tmp_path):
    first, second = PAIRS[name]
    parts = [(first, second)] if across == "columns" else [(first, first), (second, second)]
    assert_round_trip(edges_of(*parts), {*first.tolist(), *second.tolist()}, tmp_path)


@pytest.mark.parametrize("options", [{}, {"dtype_backend": "pyarrow"}])
@pytest.mark.parametrize(
    ("ids", "kind"),
    [
        (["c", "a", "b"], pa.dictionary(pa.int32(), pa.string())),
        (BYTES, pa.dictionary(pa.int32(), pa.binary())),
        (BYTES, pa.binary()),
        (BYTES, pa.binary(16)),
    ],
)
def test_ids_from_parquet(ids, kind, options, tmp_path):
    for number in range(2):
        ends = {"source": ids[number : number + 1], "target": ids[number + 1 : number + 2]}
        table = pa.table(
            {name: pa.array(end, kind) for name, end in ends.items()} | {"weight": [0]}
        )
        pq.write_table(table, tmp_path / f"{number}.parquet")
    assert_round_trip(dd.read_parquet(tmp_path, **options), ids, tmp_path / "found")


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (pd.Series([BIG, BIG + 1]), pd.Series([0.5, float("inf")])),
        (pd.Series([2**64 - 1, 2**64 - 2], dtype="uint64"), pd.Series([-1, -2])),
        (arrow([1, 2], pa.int64()), arrow(["1", "2"], pa.string())),
        (arrow([b"a", b"b"], pa.binary()), arrow(["a", "b"], pa.string())),
        (objects([(1, 2), (1, 3)]), objects([(2, 1), (3, 1)])),
    ],
)
def test_ids_that_no_one_type_holds_stay_objects(first, second):
    found = nodes(edges_of((first, second)))
    assert len(found) == 4
    assert set(found) == {*first.tolist(), *second.tolist()}


@pytest.mark.parametrize(
    "floats",
    [
        pd.Series([1.0, BIG]),
        pd.Series([1.0, -(2**24)], dtype="float32"),
        arrow([1.0, float(BIG)], pa.float64()),
        objects([1, float(BIG)]),
    ],
)
def test_floats_that_may_have_lost_digits_get_a_warning(floats):
    with pytest.warns(UserWarning, match=f"such as {float(floats[1])}.*read the ids as integers"):
        found = nodes(edges_of((pd.Series([1, BIG + 1]), floats)))
    assert found == sorted([1, BIG + 1, int(floats[1])])


@pytest.mark.parametrize(
    "ids",
    [
        dictionary(["a", None], pa.string()),
        pd.Series(
            pd.arrays.ArrowExtensionArray(pa.DictionaryArray.from_arrays([0, 1], ["a", None]))
        ),
        arrow([1.0, float("nan")], pa.float64()),
        pd.Series([1, None], dtype="category"),
    ],
)
def test_encoded_nulls_are_refused(ids):
    with pytest.raises(ValueError, match=r"'target' has a null id, in the edge \(8, "):
        nodes(edges_of((pd.Series([7, 8]), ids)))

import ast
import csv
import errno
import gzip
import os
import time

import networkx as nx
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import nx_linkcomm as lc

NUMBERS = [{1, 2, 3}, {3, 40}, {5}]
NAMES = [{"Zoë", "New York"}, {"Smith, John", "Zoë", "Al"}, {"Los Angeles"}]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("covers")


@pytest.fixture(scope="module")
def read(folder):
    def read(content, **options):
        (folder / "cover").write_bytes(content.encode() if isinstance(content, str) else content)
        return lc.read_cover(folder / "cover", **options)

    return read


AWKWARD = st.text(
    st.sampled_from(list(" \t\r\n,;\"#%\\([0a=@-'\0\x1a\x85\xa0\ufeff\u200b\ud800")), max_size=4
)
ANY_NAME = (
    AWKWARD
    | st.text(max_size=5)
    | st.sampled_from(["sep=x", "node", "community", "id", "label", "#N/A"])
)


@pytest.mark.filterwarnings("ignore:.*is read with a community on each line")
@settings(max_examples=300)
@given(
    cover=st.lists(st.sets(ANY_NAME, min_size=1, max_size=4), max_size=4),
    file=st.sampled_from(["a.txt", "a.csv", "a.gz", "a.gmt", "a.json", "a.clu", "community.dat"]),
)
@example(cover=[{"1", "200"}, {"1 200", "3"}], file="cover.txt")
@example(cover=[{"PK\x03\x04"}], file="cover.txt")
def test_any_text_survives_a_round_trip(folder, cover, file):
    lc.write_cover(cover, folder / file)
    assert lc.read_cover(folder / file) == cover


@settings(max_examples=200)
@given(
    cover=st.dictionaries(st.integers(-2, 9), st.sets(ANY_NAME, min_size=1, max_size=3))
    | st.dictionaries(st.sampled_from(["=a", "b c", "#d"]), st.sets(ANY_NAME, min_size=1)),
    file=st.sampled_from(["a.txt", "a.csv", "a.gmt", "a.json", "community.dat"]),
)
def test_a_dict_keeps_its_ids(folder, cover, file):
    lc.write_cover(cover, folder / file)
    assert lc.read_cover(folder / file, ids=True) == cover


@pytest.mark.parametrize("cover", [[{"=1+1", "-3"}, {"@a", " +b,c", "'=d"}], {"=id": {"-x"}}])
def test_no_cell_is_a_formula(folder, cover):
    lc.write_cover(cover, folder / "a.csv")
    cells = {
        cell.strip()
        for row in csv.reader((folder / "a.csv").read_text().splitlines())
        for cell in row
    }
    assert {cell for cell in cells if cell[0] in "=+-@"} <= {"-3"}
    assert lc.read_cover(folder / "a.csv", ids=isinstance(cover, dict), comments=False) == cover


def test_apostrophes_stay_in_a_file_that_does_not_say_otherwise(read):
    assert read("'=a\t=b\n") == [{"'=a", "=b"}]


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    lc.write_cover([{1}], tmp_path / "a.txt")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(OSError, match=r"No space.*a\.txt"):
        lc.write_cover([{2}], tmp_path / "a.txt")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["1\n"]


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
def test_a_link_and_a_private_file_stay_so(tmp_path):
    (tmp_path / "real").touch(0o600)
    (tmp_path / "link").symlink_to("real")
    lc.write_cover([{1}], tmp_path / "link")
    assert (tmp_path / "real").read_text() == "1\n"
    assert (tmp_path / "real").stat().st_mode & 0o777 == 0o600


def test_numbers_are_written_as_snap_writes_them(folder):
    lc.write_cover([[10, 9, 9], [], {2: 0.5}], str(folder / "snap.gz"))
    assert gzip.decompress((folder / "snap.gz").read_bytes()) == b"9\t10\n2\n"


def test_tuples_come_back_through_nodetype(folder):
    cover = [{(0, 1), (0, "a b")}, {(2, 3)}]
    lc.write_cover(cover, folder / "tuples")
    assert lc.read_cover(folder / "tuples", nodetype=ast.literal_eval) == cover


def test_nodes_with_one_name_are_refused_before_the_file_is_touched(folder):
    (folder / "kept").write_text("old")
    with pytest.raises(ValueError, match="1 and '1'"):
        lc.write_cover([{1}, {"1"}], folder / "kept")
    assert (folder / "kept").read_text() == "old"


@pytest.mark.parametrize(
    "text",
    [
        "1 2 3\n3 40\n5",
        "1\t2\t3\t\r\n3\t40\t\t\r\n5\t\t\t\r\n\t\t\t\r\n",
        " 1  2\t3 \r3\xa040\r\r5\r\x1a",
        "1, 2, 3,\n3,\t40,\n5,\n",
        "1;2;3\n3;40;\n5;;\n",
        "1 2 3;\n3 40;\n5;\n",
        'sep=|\n"1"|"2"|"3"\n3|40\n5',
        "# It's \"quoted, here;\n%\n\n1 2 3 # a, b\n#module 1 size: 2\n3 40\n  # 6\n5\n",
        "1,2,3 # first\n\ufeff3,40\n5",
    ],
)
def test_numbers_as_people_save_them(read, text):
    assert read(text, nodetype=int) == NUMBERS
    assert read(text) == [set(map(str, group)) for group in NUMBERS]


def test_whole_numbers_from_a_ragged_pandas_table(read):
    assert read("1,2.0,3.0\n3,40.0,\n5,,\n", nodetype=int) == NUMBERS


@pytest.mark.parametrize(
    "text",
    [
        "Zoë\tNew York\nSmith, John\tZoë\tAl\nLos Angeles\n",
        "Zoë;New York;\r\nSmith, John;Zoë;Al\r\nLos Angeles;;\r\n",
        'Zoë, New York\n"Smith, John", Zoë , Al\nLos Angeles',
        'Zoë "New York"\n"Smith, John" Zoë Al # three\n"Los Angeles"',
    ],
)
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be"]
)
def test_names_as_people_save_them(read, text, encoding):
    assert read(text.encode(encoding)) == NAMES
    assert read(gzip.compress(text.encode(encoding))) == NAMES


def test_quotes_inside_a_name_belong_to_it(read):
    assert read('Ann "Red" Lee,5" nail,C#') == [{'Ann "Red" Lee', '5" nail', "C#"}]


@pytest.mark.parametrize(
    ("content", "message", "remedy", "cover"),
    [
        ("a,b\n\nc d", "line 3: .* but line 1 has commas", {"delimiter": ","}, ["a|b", "c d"]),
        ("a;b\nc,d", "line 2: 'c,d' has commas", {"delimiter": ";"}, ["a|b", "c,d"]),
        ("1,5;2", "line 1: .* both semicolons and commas", {"delimiter": ";"}, ["1,5|2"]),
        ("1\t2\n3\t1 200", "line 2: .* tabs and spaces", {"delimiter": " "}, ["1|2", "3|1|200"]),
        ("(0,1) (0,2)", "line 1: .* brackets", {"delimiter": " "}, ["(0,1)|(0,2)"]),
        ("a\n#x #y", "line 2: .*comments=False", {"comments": False}, ["a", "#x|#y"]),
        ("a,#x", "line 1: .*comments=False", {"comments": False}, ["a|#x"]),
        ("a b,Room # 5", "line 1: .*comments=False", {"comments": False}, ["a b|Room # 5"]),
        ("#N/A,b", "line 1: .*spreadsheet", {"comments": False}, ["#N/A|b"]),
        (b"a\r\nZo\xeb", "line 2: the byte 0xeb .*encoding=", {"encoding": "cp1252"}, ["a", "Zoë"]),
    ],
)  # fmt: skip
def test_an_ambiguous_file_names_the_line_and_an_option_settles_it(
    read, content, message, remedy, cover
):
    with pytest.raises(ValueError, match=f"cover, {message}"):
        read(content)
    assert read(content, **remedy) == [set(group.split("|")) for group in cover]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ('"a\nb",c\n"d,e', {}, "line 3: the quote"),
        ("Groups\n1 2", {"nodetype": int}, "line 1: .*'Groups'.*header"),
        (b"PK\x03\x04...", {}, "workbook"),
        (gzip.compress(b"1 2 3")[:-6], {}, "incomplete gzip"),
        ("1 2", {"delimiter": ", "}, "delimiter must be one character"),
    ],
    ids=range(5),
)
def test_a_bad_file_names_the_cause(read, content, options, message):
    with pytest.raises(ValueError, match=message):
        read(content, **options)


def test_a_long_run_of_empty_cells_takes_no_quadratic_time(read):
    began = time.process_time()
    assert read("a" + "\t" * 100_000 + "b\n") == [{"a", "b"}]
    assert time.process_time() - began < 5


def test_numbers_read_as_text_are_named_as_the_cause(tmp_path):
    lc.write_cover([{0, 1}, {1, 2}], tmp_path / "cover.txt")
    with pytest.raises(KeyError, match="read as text"):
        lc.community_table(nx.path_graph(3), lc.read_cover(tmp_path / "cover.txt"))

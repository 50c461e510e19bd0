"""Files of other programs, as they write them and as people save them again."""

import gzip

import networkx as nx
import pytest

import nx_linkcomm as lc
from tests.helpers import BOW_TIE_TRIANGLES, as_sets, bow_tie

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

COVER, PARTITION = [{1, 2, 3}, {3, 4}], [{1, 2, 3}, {4}]
#: The name, the format, the communities, and the text with "~" for the separator.
FILES = [
    ("community.dat", "nodes", COVER, "1~1\n2~1\n3~1~2\n4~2"),
    ("a.clu", "clu", PARTITION, "*Vertices 4\n1\n1\n1\n2"),
    ("a.clu", "clu", PARTITION, "4~2\n1~1\n2~1\n3~1"),
    ("a.txt", "clu", PARTITION,
     "# v2.8.0\n# node_id module flow\n4~2~0.3\n1~1~0.1\n2~1~1e-05\n3~1~0.2"),
    ("a.clu", "clu", COVER,
     "# state_id module flow node_id\n9~1~0.1~1\n8~1~0.1~2\n7~1~0.1~3\n6~2~0.1~3\n5~2~0.1~4"),
    ("a.tree", "tree", PARTITION,
     '# path flow name node_id\n1:1:1~0.2~"a b"~1\n'
     '1:1:2~0.2~"c"~2\n1:2~0.1~"d"~3\n2:1~1e-05~"e"~4'),
    ("a.ftree", "tree", PARTITION,
     '1:1~0.2~"1"~7\n1:2~0.2~"2"~8\n1:3~0.1~"3"~9\n2:1~0~"4"~6\n*Links undirected\n1~2~0.5'),
    ("a.csv", "table", COVER,
     "node~community~strength\n4~1~1.0\n1~0~1.0\n2~0~1.0\n3~0~0.5\n3~1~0.5"),
    ("a.txt", "table", PARTITION,
     '""~"Node"~"Cluster"\n0~1~0.0\n1~2~0.0\n2~3~0.0\n3~4~1.0\n4~5~NA'),
    ("a.csv", "table", PARTITION,
     '"name"~"membership"\n"1"~"4"~2\n"2"~"3"~1\n"3"~"2"~1\n"4"~"1"~1'),
    ("a.csv", "table", PARTITION,
     'Id~Label~modularity_class\n1~"Al, Jr."~0\n2~""~0\n3~C#~0\n4~Di~1'),
    ("a.csv", "table", COVER, 'Id~community~community_list\n1~0~0\n2~0~0\n3~1~"1;0"\n4~1~1'),
    ("a.csv", "table", COVER, 'id~communities\n1~[0]\n2~[0]\n3~"[0, 1]"\n4~[1]\n5~[]'),
    ("7.circles", "named", COVER, "circle0~1~2~3\ncircle1\ncircle2~3~4"),
    ("a.gmt", "gmt", COVER, 'A~"some words, more"~1~2~3\nB~na~3~4'),
    ("communities", "named", COVER, "# Made on a Monday\n# k=3\n\n0:~1~2~3\n1:~3~4"),
    ("a.csv", "table", COVER,
     'Cluster~Size~Density~"Internal weight"~P-value~Members\n'
     '1~3~1.000~3.0~0.02~"1 2 3"\n2~2~0.5~1.0~1e-05~"3 4"'),
    ("a.nodes", "hidef", COVER, 'Cluster0-0~3~"1 2 3"~12\nCluster1-0~2~"3 4"~5'),
    ("out.mci.I20", "mcl", COVER,
     "# cline: mcl a.mci\n(mclheader\nmcltype~matrix\ndimensions~4x3\n)\n(mclrows\n1~2~3~4~$\n)\n"
     "(mclmatrix\nbegin\n0~1:1~2:0.5 # wrapped\n~3:1~$\n1~$\n2~3~4$\n)\n(mclruninfo\n7~8\n)"),
]  # fmt: skip
SAVED_AS = {
    "plain": lambda text: text,
    "windows": lambda text: "\ufeff" + text.replace("\n", "\r\n"),
    "old mac": lambda text: text.replace("\n", "\r"),
    "upper case": str.upper,
    "empty rows": lambda text: "\n" + text.replace("\n", "\n\n"),
    "title": lambda text: "Groups found in 2024\n\n" + text,
}


@pytest.fixture
def read(tmp_path):
    def read(name, text, **options):
        content = text.encode()
        (tmp_path / name).write_bytes(gzip.compress(content) if name.endswith(".gz") else content)
        return lc.read_cover(tmp_path / name, **options)

    return read


@pytest.mark.parametrize(("name", "format", "cover", "text"), FILES, ids=range(len(FILES)))
@pytest.mark.parametrize("separator", ["\t", ",", ";", " "])
def test_each_format_as_people_save_it(read, name, format, cover, text, separator):
    text = text.replace("~", separator) + "\n"
    for way, save in SAVED_AS.items():
        assert read(name, save(text), nodetype=int) == cover, way
        assert read(name.upper() + ".gz", save(text), nodetype=int) == cover, way
        assert read("other", save(text), nodetype=int, format=format) == cover, way


def test_the_lfr_generators_layout_is_known_under_any_name(read):
    assert read("truth", "1\t1 \n2\t1 \n3\t1 2 \n4\t2 \n", nodetype=int) == COVER


def test_names_ids_and_empty_cells(read):
    assert read("a.gmt", "A\t\tTP53\tATM\nB\tx y\tATM\n", ids=True) == {
        "A": {"TP53", "ATM"},
        "B": {"ATM"},
    }
    assert read("a.csv", ",label\nNA,x\n#b,x\nc,\n", ids=True) == {"x": {"NA", "#b"}}
    assert read("a.csv", "who,team\na,7\nb,7\n", format="table", ids=True) == {7: {"a", "b"}}
    assert read("a.tree", '1:1 0.5 "Al Lee" 1\n2:1 0.5 "Bo" 2\n') == [{"Al Lee"}, {"Bo"}]
    with pytest.warns(UserWarning, match="line 3: .*empty cell"):
        assert read("a.csv", "node,community\na,0\n,0\n") == [{"a"}]


def test_text_among_numbered_communities_warns(read):
    with pytest.warns(UserWarning, match="line 5: '#REF!'"):
        assert len(read("a.csv", "node,community\na,0\nb,1\nc,2\nd,#REF!\n")) == 4


def test_json(read):
    text = '{"communities": [[1, 2, 3], [3, 4]], "algorithm": "x", "params": {"k": 2}}'
    assert read("a.json", text) == read("a.txt", "\ufeff[[1, 2, 3],\r\n [3, 4]]") == COVER
    assert read("a.json", '{"communities": [[["1", "2"]]]}', nodetype=int) == [{(1, 2)}]


@pytest.mark.parametrize("result", [[{1, 2, 3}, {3, 4, 5}], BOW_TIE_TRIANGLES])
@pytest.mark.parametrize("index", [True, False])
def test_our_own_tables(read, result, index):
    text = lc.to_pandas(bow_tie(), result).to_csv(index=index)
    assert read("a.csv", text, nodetype=int) == result


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("5 0\n6 1\n7 0\n8 1\n", 'format="nodes"'),
        ("who,team\nal,red\nbo,red\ncy,blue\n", '"table"'),
        ("red 1 2 3\nblue 3 4\n", 'format="named"'),
        ("0 al\n0 bo\n1 cy\n1 di\n", 'format="named"'),
        ("1\n1\n2\n", 'format="clu"'),
        (",0,1,2\n0,11,12,13.0\n1,13,14,\n", "index=False"),
        ("a|b|c\nc|d\n", r'delimiter="\|"'),
        ("Groups\n1 2\n3 4\n", "title"),
    ],
)
def test_a_doubtful_file_is_read_as_lines_with_a_warning(read, text, hint):
    with pytest.warns(UserWarning, match=hint):
        found = read("a.txt", text)
    assert found == read("a.txt", text, format="lines")


@pytest.mark.parametrize(
    ("name", "cover"),
    [
        ("a.csv", [{"id", "label"}, {"a", "b"}]),
        ("a.gmt", [{"a", "b", "c"}]),
        ("a.circles", [{"9", "10", "11"}]),
        ("community.dat", [{"1", "2"}, {"2", "3"}]),
    ],
)
def test_what_we_wrote_is_read_so_whatever_it_looks_like(tmp_path, name, cover):
    lc.write_cover(cover, tmp_path / name)
    with pytest.warns(UserWarning, match="may be of format="):
        assert lc.read_cover(tmp_path / name) == cover


def test_ordinary_covers_get_no_warning(read, tmp_path):
    G = nx.les_miserables_graph()
    for cover in (list(nx.find_cliques(G)), nx.community.louvain_communities(G, seed=1)):
        text = "\n".join(map(" ".join, map(sorted, cover)))
        assert as_sets(read("a.txt", text)) == as_sets(cover)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.clu", "*Vertices 3\n1\n2\n", "line 1: .*3 nodes, but 2"),
        ("a.clu", "1 1\n2 1 3 4 5\n", 'line 2: .*format="clu"'),
        ("a.tree", '1:1 0.5 "a" 1\n1:2 0.5\n', "line 2: expected a path"),
        ("a.json", '{"communities":\n[[1, 2]', "line 2: this is not JSON"),
        ("a.json", '{"a": 1}', "cover_from_labels"),
        ("a.json", "[[1, null]]", "null"),
        ("a.gmt", "AB\tna\tC\0D\t1\nEF\tna\tGH\t2\n", "line 1: .*zero byte"),
        ("a.csv", "node,community\n" + "a,1\n" * 40 + "Lee, Al,1", "line 42: .*more cells"),
    ],
)
def test_a_bad_file_names_the_line(read, name, text, message):
    with pytest.raises(ValueError, match=message):
        read(name, text)


def test_snaps_files_get_no_warning(data):
    for path in data.glob("*/**/*.cover.gz"):
        with gzip.open(path, "rt") as lines:
            assert lc.read_cover(path) == [set(line.split()) for line in lines if line.strip()]

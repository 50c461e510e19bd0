"""A file is read rightly, or else the reader says so, with advice that works."""

import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nx_linkcomm as lc

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("files")


@pytest.fixture
def read(folder):
    def read(name, text, **options):
        (folder / name).write_text(text, encoding="utf-8")
        return lc.read_cover(folder / name, **options)

    return read


def sets(cover):
    """The cover that is written as "a b|b c", with "_" for a space in a name."""
    return [{name.replace("_", " ") for name in group.split()} for group in cover.split("|")]


# fmt: off
CLEAR = {
    "CFinder, one line": ("communities", "# k=3\n\n0: a b c \n", "a b c"),
    "CFinder, odd names": ("communities", "0: %a 1,2-diol c \n1: c #d e;f \n",
                           "%a 1,2-diol c|c #d e;f"),
    "ids with words": ("a.txt", "Group 1: a, b c\nGroup 2: d, e\n", "a b_c|d e"),
    "GenePro": ("a.txt", "Cluster 1\ta\nCluster 1\tb\nCluster 2\tb\n", "a b|b"),
    "GenePro, titled": ("a.txt", "My run\nCluster 1\ta b\nCluster 2\tc\n", "a_b|c"),
    "GenePro, headed": ("a.txt", "Cluster ID\tProtein ID\nCluster 1\ta\nCluster 1\tb\n", "a b"),
    "ClusterONE, one row": ("a.csv", 'Cluster,Size,Quality,Members\n1,2,0.5,"a b"\n', "a b"),
    "ClusterONE, singletons": ("a.csv", "Cluster,Size,Members\n1,1,a\n2,1,b\n", "a|b"),
    "the size picks the mark": ("a.csv", 'Cluster,Size,Members\n1,3,"a,1 b c"\n', "a,1 b c"),
    "a count beside a list": ("a.tsv", "Cluster\tNodes\tNode IDs\n1\t2\ta b, c\n2\t1\td\n",
                              "a_b c|d"),
    "a name beside a list": ("a.csv", "id,name,cluster,genes\n1,x,7,a;b\n2,y,8,b;c\n", "a b|b c"),
    "a list in the middle": ("a.csv", "Term,Genes,P\nx y,a/b,0.1\nz,b/c,0.2\n", "a b|b c"),
    "lists of Python": ("a.csv", ",members\n0,\"['a', 'b, c']\"\n1,['d']\n2,[]\n", "a b,_c|d"),
    "a count beside a node": ("a.csv", "node,community,members\na,0,2\nb,0,2\n", "a b"),
    "members run on": ("a.tsv", "Set\tFold\tGenes\t\n1\t8.1\ta\tb c\n2\t3\td\t\n", "a b_c|d"),
    "run on by one": ("a.csv", "Cluster,Members\n1,b,a\n2,c,d\n", "a b|c d"),
    "numbered headings": ("a.csv", "Module,Gene 1,Gene 2\nx,a,b\ny,c,\n", "a b|c"),
    "HiDeF, any name": ("a.tsv", "root\t3\ta b c\nleaf\t1\tc\n", "a b c|c"),
    "HiDeF, only spaces": ("a.txt", "Cluster0-0 2 1 2 9\nCluster1-0 1 2 4\n", "1 2|2"),
    "HiDeF, a size lost": ("a.nodes", "Cluster0-0\t\ta b\t9\nCluster1-0\t1\tb\t4\n", "a b|b"),
    "labels of MCL": ("out.abc.I20", "b\ta\tc 1\nd\te\nf\n", "a b c_1|d e|f"),
    "empty sets": ("a.gmt", "E\tx\nS\tx\ta\tb\nF\nT\tx\tc\nG\t\t\n", "a b|c"),
    "marks in names": ("a.gmt", "# note\n% up\tna\ta\n#1\tna\tb\n# of cells\tna\tc\n", "a|b|c"),
    "a header of sets": ("a.gmt", "name\tdescription\tgenes\nS\tx\ta\tb\n", "a b"),
    "Enrichr": ("a.txt", "x, y (GO:1)\t\tb\ta\t\nz\t\t\nw\t\tc\t\n", "a b|c"),
    "Enrichr, weights": ("a.txt", "x\t\ta,1.0\tb,-0.25\t\nz\t\tc,1\t\n", "a b|c"),
    "Enrichr, numbered": ("a.txt", "1\t\tb\ta\t\n2\t\tc\t\n", "a b|c"),
    "MSigDB": ("a.txt", "S\thttps://a.org/S\tb\ta\nT\thttps://a.org/T\tc\n", "a b|c"),
    "aligned by tabs": ("a.txt", "a\t\tb\t\tc\nd\t\te\t\tf\n", "a b c|d e f"),
    "Gephi's nodes": ("a.csv", "Id,Label,timeset,Modularity Class\na,A,,1\nb,B,,0\n", "b|a"),
    "a mark in a node": ("a.csv", "id,group\n# by hand, 2024\n% up,0\n#b,0\n", "%_up #b"),
    "any two headings": ("a.csv", "who,block\na,0\nb,1\nc,0\n", "a c|b"),
    "one known heading": ("a.csv", "name,team\na,red\nx,blue\nc,red\n", "a c|x"),
    "the label first": ("a.csv", "team,gene\nred,a\nblue,b\nred,c\n", "a c|b"),
    "an index and two": ("a.csv", ",id,target\n0,a,0\n1,b,1\n2,c,0\n", "a c|b"),
    "an id second": ("a.csv", "user,id\nx,0\ny,1\nz,0\n", "x z|y"),
    "a word like a heading": ("a.txt", "x\ty\ngenes\tz\nc d\ta\ne\tf\n", "x y|genes z|c_d a|e f"),
    "a plural heading": ("a.csv", "users,group\nAnn Lee,0\nBo,0\nCy,1\n", "Ann_Lee Bo|Cy"),
    "overlap in two columns": ("a.csv", "id,target\na,0\na,1\nb,1\nb,2\n", "a|a b|b"),
    "a Series": ("a.csv", ",0\na,0\nb,1\nc,0\n", "a c|b"),
    "a header again": ("a.csv", "id,target\na,0\nb,1\nid,target\nc,0\n", "a c|b"),
    "no community": ("a.csv", "id,group\na,0\nb,\nc,NA\n", "a"),
    "prose in comments": ("a.txt", "# By Al, Bo\n#module 1 size: 2\n1 2\n3 4\n", "1 2|3 4"),
    "a title of members": ("a.txt", "# cluster members\n1 2 3\n4 5 6\n", "1 2 3|4 5 6"),
}
# fmt: on


@pytest.mark.parametrize(("name", "text", "cover"), CLEAR.values(), ids=CLEAR)
def test_a_clear_file_is_read_in_silence(read, name, text, cover):
    assert read(name, text) == sets(cover)


def above(line):
    return lambda text: f"{line}\n{text}"


def swap(old, new):
    return lambda text: text.replace(old, new, 1)


def first_line_last(text):
    first, _, rest = text.partition("\n")
    return f"{rest}{first}\n"


TABLE, NAMED, NODES, GMT = ({"format": name} for name in ("table", "named", "nodes", "gmt"))
INTEGERS = {"nodetype": int}
PAIRS, WIDE = "5 0\n6 1\n7 0\n8 1\n", "Id,Label,timeset,block\n0,Ash,,0\n1,Oak,,0\n2,Rye,,1\n"
#: The text, the options, the advice, the edit or the options that follow it, and the cover.
# fmt: off
ADVICE = [
    (PAIRS, {}, 'format="nodes"', NODES, "5 7|6 8"),
    (PAIRS, TABLE, 'line 1: .*put "node" and "community" above', above("node community"),
     "5 7|6 8"),
    ("who,team\nal,red\nbo,red\ncy,blue\n", {}, '"table" if it has a header', TABLE, "al bo|cy"),
    ("team,who\nx,al\nx,bo\nx,cy\n", TABLE, "from column 1", swap("team,who", "community,node"),
     "al bo cy"),
    ("id,symbol\nx,al\nx,bo\ny,cy\n", {}, "name its columns", swap("id,symbol", "community,node"),
     "al bo|cy"),
    (WIDE, {}, "name its columns", swap("Id,Label,timeset,block", "node,L,t,community"), "0 1|2"),
    (WIDE, TABLE, "from column 2", swap("Id,Label,timeset,block", "node,L,t,community"), "0 1|2"),
    (WIDE, INTEGERS, "name its columns", swap("block", "community"), "0 1|2"),
    ("No,Fold,Symbols\n1,0.5,a,b\n2,0.7,c,d,e\n", {}, '"members"',
     swap("No,Fold,Symbols", "community,Fold,members"), "a b|c d e"),
    ("a,0,0.5\nb,0,1\nc,1,1\nd,1,1\n", {}, "without a header", above("node,community,x"),
     "a b|c d"),
    ("a,0,0.5\nb,1,0.25\n", NODES, "a strength",
     (above("node,community,strength"), TABLE), "a|b"),
    ("x\ta b c\ny\tc d e\n", {}, '"members" over', above("name\tmembers"), "a b c|c d e"),
    ("0\t1,2,3\n1\t3,4\n", {}, '"members" over', above("id\tmembers"), "1 2 3|3 4"),
    ("red 1 2\nblue 2 3\n", {}, 'format="named"', NAMED, "1 2|2 3"),
    ("red 1 2\nblue 2 3\n", INTEGERS, 'format="named"', NAMED, "1 2|2 3"),
    ("red: a b\nblue: b c\n", {}, 'format="named"', NAMED, "a b|b c"),
    ("0 al\n0 bo\n1 cy\n1 di\n", {}, 'format="named"', NAMED, "al bo|cy di"),
    ("set1\tup\tb\ta\nset2\tdown\tc\n", {}, '"gmt" if a description', GMT, "a b|c"),
    ("x\t\tb\ta\ny\tdown\tc\td\n", {}, 'format="gmt"', GMT, "a b|c d"),
    ("x\ta\tb\ny\tb\tc\n", GMT, "line 2: 'b' .*format=\"named\"", NAMED, "a b|b c"),
    ("x\ta\ny\tb\n", GMT, 'format="named"', NAMED, "a|b"),
    ("x\tna\ta\ny na b c\n", GMT, "line 2: .*read as empty", swap("y na b c", "y\tna\tb\tc"),
     "a|b c"),
    ("x\tna\ta\n\tna\tb\n", GMT, "line 2: .*give it one", swap("\n\t", "\ny\t"), "a|b"),
    ("x\tna\ta\nx\tna\tb\n", GMT, "line 2: .*on one line", swap("\nx\tna", ""), "a b"),
    ("x|a|b\ny|c\n", NAMED, "pass the delimiter", {"delimiter": "|"}, "a b|c"),
    ("0: a b\nc\n1: d e\n", {}, "one line, with its id", swap("\nc", " c"), "a b c|d e"),
    ("1\n1\n2\n", {}, 'format="clu"', {"format": "clu"}, "1 2|3"),
    ("1 1 2\n2 2\n", {"format": "clu"}, 'format="nodes"', NODES, "1|1 2"),
    ("a|b|c\nc|d\n", {}, r'delimiter="\|"', {"delimiter": "|"}, "a b c|c d"),
    ("Groups\n1 2\n3 4\n", {}, 'put "# "', swap("G", "# G"), "1 2|3 4"),
    ("My groups\n1 2\n3 4 5\n", INTEGERS, 'put "# "', swap("M", "# M"), "1 2|3 4 5"),
    ("red a b\nblue 1 2\n", NAMED, "line 1: .*to the end", first_line_last, "1 2|a b"),
    ("My best groups\nblue 1 2\n", NAMED, 'put "# "', swap("M", "# M"), "1 2"),
    ("Run 5\n2 1\n3 1\n", NODES, 'line 1: .*put "# "', swap("R", "# R"), "2 3"),
    ("a,0\nid,group\nb,0\n", {}, "line 1: .*to the end", first_line_last, "a b"),
    ("a b\n0: c d\n", {}, "line 1: .*as a title", swap("a", "# a"), "c d"),
    ("% up\ta\nb\tc\n", {}, "line 1: .*double quotes", swap("% up", '"% up"'), "%_up a|b c"),
    ("#a b\nc d\n", {}, "line 1: .*comments=False", {"comments": False}, "#a b|c d"),
    ("#a 1\nb 1\n", NODES, "comments=False", {"comments": False}, "#a b"),
    ("# x\tna\ta\ny\tna\tb\n", GMT, "line 1: .*comments=False", {"comments": False}, "a|b"),
    ("id,group\n# a,0\nb,0\n", {}, "line 2: .*double quotes", swap("# a", '"# a"'), "#_a b"),
    ("id,group\na,0\nb;0\nc,0\n", {}, "line 3: .*fewer cells", swap(";", ","), "a b c"),
    ("id,group\na,0,1\nb,1\n", TABLE, 'remove the header and pass format="nodes"',
     (swap("id,group\n", ""), NODES), "a|a b"),
    ("id,group\n" + "a,0\n" * 40 + "b, c,0\n", {}, "double quotes", swap("b, c", '"b, c"'),
     "a b,_c"),
    ("id,group,group\na,0,5\nb,1,5\n", {}, "rename the others", swap("group,", "old,"), "a b"),
    ("id,group\na,x\nb,NA\n", {}, "line 3: 'NA' .*empty the cell", swap("NA", ""), "a"),
    ("id,group\na,Red\nb,red\n", {}, "line 3: 'red' and 'Red'", swap("Red", "red"), "a b"),
    ('id,group\na,"x "\nb,x\n', {}, "spell them alike", swap("x ", "x"), "a b"),
    ("a \xe9\nb e\u0301\n", NODES, "spell them alike", swap("e\u0301", "\xe9"), "a b"),
    ("\xe9 a\nb e\u0301\n", {}, "line 2: .*two Unicode", swap("e\u0301", "\xe9"), "\xe9 a|\xe9 b"),
    ("id,group\na,0\nTotal,0\n", {}, "line 3: .*delete it", swap("Total,0", ""), "a"),
    ("Set,Genes,,Fold\nx,b,a,2\n", {}, "line 2: .*members last",
     lambda text: "Set,Fold,Genes,\nx,2,b,a\n", "a b"),
    ("a\t1 2\nb\t2\n", {}, '"node" and "communities"', above("node\tcommunities"), "a|a b"),
    ("Cluster,Gene\n1,a;b\n2,b;c\n", {}, 'column "members"', swap("Gene", "members"), "a b|b c"),
    ('"x\tna\ta\ny"\tna\tb\n', GMT, "line 1: .*take it out", swap('"', ""), "a|b"),
    ("x\t8\t1\xa0200\n", NAMED, "use one separator", swap("\xa0", ""), "8 1200"),
    ("x\t8\t1,200\n", NAMED, "use one separator", swap(",", ""), "8 1200"),
    ("x\tna\ta\n", GMT | {"delimiter": ","}, "read as empty", swap("\tna\t", ",na,"), "a"),
    ("x\t2\ta b\ny\t2\tb c\nend\n", {}, "line 3: expected a name", swap("end", ""), "a b|b c"),
    ('node,community\na,"0;1"\nb,1\n', {}, 'format="table"', TABLE, "a|a b"),
    ("Cluster,Size,Members\n1,2,a b c\n", {}, 'line 2: .*put ";"', swap("b c", "b;c"), "a_b c"),
    ("a\tb\n", {"format": "mcl"}, 'format="lines"', {"format": "lines"}, "a b"),
    ("a,b\nc d\n", {}, "delimiter=' '", {"delimiter": " "}, "a,b|c d"),
    (",0,1\n0,11,13.0\n1,13,\n", {}, "header=False, index=False.*nodetype=int",
     (lambda text: "11,13.0\n13,\n", INTEGERS), "11 13|13"),
]
# fmt: on


@pytest.mark.parametrize(("text", "options", "advice", "remedy", "cover"), ADVICE)
def test_advice_gives_the_right_cover(read, text, options, advice, remedy, cover):
    with pytest.raises((UserWarning, ValueError), match=advice):
        read("a", text, **options)
    for step in remedy if isinstance(remedy, tuple) else [remedy]:
        text, options = (step(text), options) if callable(step) else (text, options | step)
    assert [set(map(str, group)) for group in read("a", text, **options)] == sets(cover)


@pytest.mark.parametrize(
    ("name", "text", "cover"),
    [
        ("a.gmt", "S\tna\tb\ta\nT\tna\t1\t2\n", "a b|1 2"),
        ("a.gmt", "S\tna\tb\ta\nS\tna\tc\n", "a b|c"),
        ("a.circles", "x\tb\ta\ny\t1\t2\n", "a b|1 2"),
        ("communities", "0: a b \n0: c d \n", "a b|c d"),
    ],
)
def test_a_doubtful_set_is_kept(read, name, text, cover):
    with pytest.warns(UserWarning, match="read as (data|another community)"):
        assert read(name, text) == sets(cover)


def test_a_header_alone_is_no_community(read):
    assert read("a.csv", "Cluster,Size,Density,Members\n") == []


def test_ids_lose_their_colon(read):
    assert read("communities", "3: a b \n7: b c \n", ids=True) == {3: {"a", "b"}, 7: {"b", "c"}}


def test_the_ids_of_edges_are_not_nodes(read):
    text = "Source,Target,Type,Id,Label,Weight,community\na,b,Undirected,0,,1,0\n"
    with pytest.warns(UserWarning, match="table of edges"):
        assert read("edges.csv", text) == [{("a", "b")}]


@pytest.mark.parametrize("header", ["source,target", "node_1,node_2"])
def test_a_list_of_edges_is_no_table_of_labels(read, header):
    with pytest.warns(UserWarning, match="may be a table's header"):
        read("edges.csv", f"{header}\n1,0\n2,0\n2,1\n3,1\n")


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("0 1 $\n1 2", "line 7: .*cut short"),
        ("0 1\n)", 'line 7: .*"\\$" that ends'),
        ("0 1:1 2:1 $\n1 0:1 $\n2 0:1 $\n)", "as a graph has"),
        ("0 1 $\n)\n(mclmatrix\nbegin\n0 2 $\n)", "line 8: only the first"),
    ],
)
def test_a_matrix_that_is_not_one_whole_clustering(read, body, message):
    with pytest.raises((UserWarning, ValueError), match=message):
        read("a", "(mclheader\ndimensions 3x3\n)\n(mclmatrix\nbegin\n" + body)


MISLEADING = st.sampled_from([
    "0:", "1:", "0", "1", "1.0", "2", "a", "a b", "NA", "None", "0;1", "[0]", "node", "community",
    "id", "Cluster", "Members", "Genes", "na", "", "(mclheader", "Cluster0-0", "Cluster 1", "%a",
    "x\n#y\tz", "=a",
])  # fmt: skip


@settings(max_examples=400)
@given(
    cover=st.lists(st.sets(MISLEADING, min_size=1, max_size=4), max_size=4)
    | st.dictionaries(
        MISLEADING.filter(lambda name: name != "1.0"), st.sets(MISLEADING, min_size=1, max_size=3)
    ),
    file=st.sampled_from(["a.txt", "a.csv", "a.gmt", "a.nodes"]),
)
def test_what_we_wrote_comes_back_whatever_its_names_suggest(folder, cover, file):
    lc.write_cover(cover, folder / file)
    with warnings.catch_warnings(action="ignore"):
        found = lc.read_cover(folder / file, ids=isinstance(cover, dict))
    if isinstance(cover, dict):
        found = {str(name): members for name, members in found.items()}
    assert found == cover


def test_a_size_is_checked_where_members_run_on(tmp_path):
    path, text = tmp_path / "complexes.csv", 'Cluster,Size,Density,Members\n7,3,{},"a b c"\n'
    path.write_text(text.format("0,75"))
    with pytest.warns(UserWarning, match="the size is 3, but 2 members .* in quotes"):
        lc.read_cover(path)
    path.write_text(text.format('"0,75"'))
    assert lc.read_cover(path) == [set("abc")]


def test_gene_sets_lose_neither_a_lone_member_nor_a_part_of_a_name(tmp_path):
    path = tmp_path / "sets.gmt"
    path.write_text("A\tx\ty\nB\tz\tw\nC\tq\n")
    with pytest.warns(UserWarning, match="line 3: the set 'C' is left out.*named"):
        lc.read_cover(path)
    assert lc.read_cover(path, format="named") == [set("xy"), set("zw"), {"q"}]
    path.write_text("A\tna\tARG5,6\tDUR1,2\n")
    assert lc.read_cover(path) == [{"ARG5,6", "DUR1,2"}]

import pytest

NUMBERS = {"1-2", "2-3"}
NAMES = {"ann-bob", "bob-cy"}


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n2 3",
        "1\t2\r\n2\t3\r\n",
        "1,2\r2,3\r",
        " 1   2 \n\n  \n2\t\t3\n\n",
        "1 2\t5 100\n2 3\t6 101\n",
        "1;2;0,5\n2;3;1,5\n",
        "1 2 0,5\n2 3 1,5\n",
        "1|2\n2|3\n",
        '"1", "2",\n"2", "3",\n,,\n',
        "sep=;\nfrom;to\n1;2\n2;3\n",
        "```csv\nsource,target\n1,2\n2,3\n```\n",
        "u v\n1 2\n2 3\n",
        "SOURCE , TARGET \n1,2\n2,3\n",
        "weight,Target,Source\n9,2,1\n9,3,2\n",
        "time,a,b\n100,1,2\n101,2,3\n",
        "source;target\n1,0;2\n2,00;3\n",
        ",source,target\n0,1,2\n1,2,3\n",
        '"V1" "V2"\n"1" 1 2\n"2" 2 3\n',
        "# id,src,dst\n7,1,2\n8,2,3\n",
        "source_name,source_id,target_name,target_id\na,1,b,2\nb,2,c,3\n",
        "source,target,weight\n1,2\n2,3,4\n",
        'source,target,text\n1,2,"a\n# b\n4,5"\n2,3,\n',
        "1 2 {'weight': 3, 'colour': 'red'}\n2 3 {}\n",
        "% sym positive\n1 2\n2 3 5\n",
    ],
)
def test_spellings_of_one_numbered_graph(read, text):
    assert read(text).edges == NUMBERS


@pytest.mark.parametrize(
    "text",
    [
        "ann bob\nbob cy\n",
        "Source,Target\nann,bob\nbob,cy\n",
        "user1,user2\nann,bob\nbob,cy\n",
        "Character A,Character B\nann,bob\nbob,cy\n",
        "von,nach,Gewicht\nann,bob,1\nbob,cy,2\n",
        "name,knows\nann,bob\nbob,cy\n",
        "0,1\nann,bob\nbob,cy\n",
        "0,1,weight\nann,bob,1\nbob,cy,2\n",
        "#source,target\nann,bob\nbob,cy\n",
        "#my friends\nann bob\nbob cy\n",
        "My friends\n\nann bob\nbob cy\n",
        "Friends,\n,\nExported,today\nsource,target\nann,bob\nbob,cy\n",
    ],
)
def test_spellings_of_one_named_graph(read, text):
    assert read(text).edges == NAMES


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("a,b\n1,2\n2,3\n", "the header on line 1"),
        ("# one\n1 2\n#2 4\n% three\n2 3\n", "3 comment lines"),
        ("1 2 # best friends\n2 3\n", "1 comment after an edge"),
        ("1 2\n2 2\n2 3\n2 1\n1 2\n", "1 loop; 2 repeated or reversed edges"),
        ("source,target,since\n1,2,2020\n2,3,2021\n", "column 'since'"),
        ("Calls from staff to clients\n1 2\n2 3\n", "1 line above the table, from 'Calls from"),
        ("source,target\n1,2\nsource,target\n2,3\n", "1 repeated header (line 3)"),
        (
            "source,target\n1,2\n\n4,\nNA,3\n#N/A,1\n2,3\n",
            "3 rows with a missing id (first on line 4)",
        ),
        ("source,target,n\n1,2,1\n2,3,1\nTotal,5,2\n", "1 row of totals (line 4)"),
        ("source,target\n-,-\n1,2\n2,3\n", "1 row of words above numbered edges (line 2)"),
        ("4 2\n1 2\n2 3\n", "1 size line (line 1)"),
        ("3 3 2\n1 2\n2 3\n", "1 size line (line 1)"),
        ("3 3 2\n1 2 0.5\n2 3 0.5\n", "1 size line (line 1)"),
        ("1.0,2.0\n2,3.000e+00\n", "floats, such as '1.0' on line 1"),
        ("# Nodes: 3 Edges: 5\n1 2\n2 3\n", "announces 5 edges, but the file has 2 rows"),
    ],
)
def test_what_is_dropped_or_changed_is_said(read, text, note):
    read = read(text)
    assert (read.edges, read.ids) == (NUMBERS, ["1", "2", "3"])
    assert note in read.notes


@pytest.mark.parametrize(
    ("text", "edge", "note"),
    [
        ("von,nach\nann,bob\nbob,cy\n", "nach-von", "line 1 ('von', 'nach') was read as an edge"),
        ("3 2\n1 2\n1 3\n", "2-3", "if it gives the numbers of nodes and edges"),
        ("#ai,#ml\n#ml,bob\nbob,#ai\n", "#ai-#ml", "could also begin a comment"),
        ("ann,bob\nAnn,bob\n", "Ann-bob", "differ only in letter case"),
        ("1,2\n2,3\n3,x4\n", "3-x4", "such as 'x4' on line 3"),
        ("ann,bob\nbob,Nan\n", "Nan-bob", "'Nan' on line 2 was read as an id"),
        ("id,country\n1,ES\n2,HK\n3,ES\n", "1-ES", "no id occurs in both columns"),
    ],
)
def test_a_doubtful_edge_is_kept_and_pointed_out(read, text, edge, note):
    read = read(text)
    assert edge in read.edges
    assert note in read.notes


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("user1,user2\nuser3,user4\n", {"user1-user2", "user3-user4"}),
        ("from to\nto be\nbe from\n", {"from-to", "be-to", "be-from"}),
        ("go on\non top\nfrom to\nup top\n", {"go-on", "on-top", "from-to", "top-up"}),
        ("1 2 1\n2 3 5\n3 4 2\n4 1 7\n", {"1-2", "2-3", "3-4", "1-4"}),
        ("1 2 1\n2 3 1\n3 1 1\n", {"1-2", "2-3", "1-3"}),
        ("Lee, Ann\tBob B\nBob B\tCy\n", {"Bob B-Lee, Ann", "Bob B-Cy"}),
    ],
)
def test_edges_that_resemble_something_else(read, text, edges):
    assert read(text).edges == edges


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 1 1\n1 0 1\n1 1 0\n", "line 1: this looks like an adjacency matrix"),
        (",a,b\na,0,1\nb,1,0\n", "adjacency matrix"),
        ("a,b,c\n0,2,1\n3,0,0\n1,0,0\n", "adjacency matrix"),
        ("a,0,1,1\nb,1,0,0\nc,1,0,0\n", "adjacency matrix"),
        (("0 1 " * 150 + "\n") * 300, "adjacency matrix"),
        ("a b c\nb c\nc d\nd e\n", "line 1: 'a b c' has 3 fields where the table has 2"),
        ("1: 2 3\n2: 3 4\n", "adjacency list"),
        ("1\t2,3\n2\t3,4\n", "adjacency list"),
        ("a\tb,c\nb\tc\nc\td\n", "adjacency list"),
        ("0,5,6\n1,6,7\n2,7,5\n3,7,8\n", "the first column counts the rows"),
        ("2020-01-01,a,b\n2020-01-02,b,c\n", "a column of dates, fractions or truth values"),
        ("0.5 1 2\n0.25 2 3\n", "a column of dates, fractions or truth values"),
        ("Account,Show boosts\nann,true\nbob,false\n", "truth values holds no ids"),
        ("Konto;Boosts\nann;WAHR\nbob;FALSCH\n", "truth values holds no ids"),
        ("1;2\n2;1,23457E+17\n", "line 2: the id '1,23457E+17' was written as a float"),
        ("ann,bob\nbob,1.23457E+17\n", "line 2: the id '1.23457E+17' was written as a float"),
        ("target,weight\n1,5\n2,6\n", "line 1: 'target', 'weight' are not two columns of ids"),
        ("source,target\n1,2,5\n2,3,4\n", "line 2: '1,2,5' has 3 fields"),
        ("source,target\na,b\nLee, Ann,b\n", "line 3: 'Lee,Ann,b' has 3 fields"),
        ("1 2\n" * 500 + "\n3\n", "line 502: '3' has 1 field"),
        ("4 4 5\n1 2\n2 3\n3 4\n", "line 1: this row is not as wide as the others"),
        ("1,2\n2,1.23457E+17\n", "line 2: the id '1.23457E+17' was written as a float"),
        ("1,2\n2,9007199254740992.0\n", "may have lost digits"),
        ('source,target,text\na,b,"oops\nb,c,\nc,d,\n', "line 2: a quote is never closed"),
        ('a,b\n"c\nd",a\n', "line 2: the id 'c\\nd' has a line break"),
        ("a\nb\n1 2\nc\n", "line 4: 'c' has 1 field"),
        ("1 2\n2 3 5\n3 4 5\n", "line 1: this row is not as wide as the others"),
        ("1-2\n2-3\n", "line 1: '1-2' is one field"),
        ("source,target\n", "no edges below the header"),
        ("# nothing\n", "only comments"),
        ("source,target\n,1\n,2\n", "2 rows with a missing id"),
        ("1 1\n", "no edge between two different nodes"),
    ],
    ids=lambda value: value[:30],
)
def test_what_would_be_misread_is_refused(refusal, text, message):
    assert message in refusal(text)


def test_ids_are_text_in_natural_order(read):
    big, bigger = "12345678901234567890", "12345678901234567891"
    read = read(f"007 7\n10 7\n{bigger} {big}\n-1 +7\n")
    assert read.ids == ["7", "+7", "-1", "10", "007", big, bigger]


def test_the_sides_of_a_bipartite_konect_file_stay_apart(read):
    read = read("% bip unweighted\n1 1\n1 2\n2 1\n")
    assert read.edges == {"L1-R1", "L1-R2", "L2-R1"}
    assert "bipartite" in read.notes


@pytest.mark.parametrize("text", ["a b\n", "% asym\na b\n", "to,from\nb,a\n"])
def test_directed_rows_are_follows(read, text):
    read = read(text, directed=True)
    assert read.graph.directed
    assert read.arcs == {("a", "b")}


@pytest.mark.parametrize("top", ["% sym unweighted", "# Undirected graph: friends"])
def test_undirected_edges_become_mutual_follows(read, top):
    read = read(f"{top}\n1 2\n", directed=True)
    assert read.arcs == {("1", "2"), ("2", "1")}
    assert "a follow in both directions" in read.notes


def test_gephi_gives_each_edge_its_direction(read):
    text = "Source,Target,Type\na,b,Directed\nb,c,Undirected\n"
    assert read(text, directed=True).arcs == {("a", "b"), ("b", "c"), ("c", "b")}
    assert "--directed keeps their directions" in read(text).notes


def test_a_row_of_units_does_not_hide_gephis_directions(read):
    text = "Source,Target,Type\n-,-,-\n1,2,Undirected\n"
    assert read(text, directed=True).arcs == {("1", "2"), ("2", "1")}


def test_an_empty_row_does_not_make_titles_of_the_edges_above_it(read):
    assert len(read("a,b\nc,d\ne,f\n\ng,h\ni,j\nk,l\n").edges) == 6

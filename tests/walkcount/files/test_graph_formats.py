import igraph
import networkx as nx
import pytest

from walkcount._base.errors import UsageError
from walkcount._graphs.files import from_library

BIG = "12345678901234567891"
BANNER = "%%MatrixMarket matrix "
GRAPHML = f"""<?xml version="1.0" encoding="ISO-8859-1"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="a" for="node" attr.name="uid" attr.type="long"/>
<key id="b" for="node" attr.name="bot" attr.type="boolean"/>
<key id="c" for="node" attr.name="city"><default>Köln</default></key>
<key id="w" for="edge" attr.name="weight"><default>1</default></key>
<graph edgedefault="undirected">
<edge source="7" target="007"><data key="w">2</data></edge>
<node id="007"><data key="a">{BIG}</data><data key="b">true</data></node>
<node id="7"><data key="c">Rome</data></node><node id="x"/><node id="alone"/>
<edge source="7" target="x"/>
</graph></graphml>""".encode("latin-1")
PAJEK = """% friends
*Vertices 4
1 "c c"

2 "b"
3 "a"
4 "alone"
*Arcs :1 "likes"
1 2

*Edgeslist
2 3
*Partition age
*Vertices 4
1
"""


def test_graphml_keeps_values_gaps_and_directions(read):
    read = read(GRAPHML, directed=True)
    assert read.ids == ["7", "x", "007", "alone"]
    assert read.arcs == {("7", "007"), ("007", "7"), ("7", "x"), ("x", "7")}
    assert read.attributes == {
        "uid": {"007": BIG},
        "bot": {"007": "true"},
        "city": {"7": "Rome", "x": "Köln", "007": "Köln", "alone": "Köln"},
    }
    assert "the edges' 'weight'" in read.notes


def test_graphml_may_nest_graphs_and_leave_out_names_and_directions(read):
    read = read(
        '<graphml><!-- <node> --><key id="k"><default>v</default></key><key id="b" for="node" '
        'attr.type="boolean"><default/></key><graph><node id="a"><data key="b"> 1 </data><graph>'
        '<node id="in"/><edge source="in" target="a"/></graph></node></graph></graphml>',
        directed=True,
    )
    assert read.arcs == {("in", "a")}
    assert read.attributes == {"k": {"a": "v", "in": "v"}, "b": {"a": "true"}}


def test_a_pajek_line_may_begin_with_its_relation(read):
    assert read('*Vertices 3\n*Arcs :1 "likes"\n1 2\n2: 2 3\n').edges == {"1-2", "2-3"}


def test_labels_join_and_replace_a_files_attributes(read):
    read = read(GRAPHML, "id,city,age\nx,Oslo,30\n")
    assert read.attributes["city"] == {"x": "Oslo"}
    assert set(read.attributes) == {"uid", "bot", "city", "age"}
    assert "replaced the graph file's own 'city'" in read.notes


def test_gml_keeps_numbers_as_text(read):
    read = read(
        'Creator "me"\n# 5" tall\ngraph [ directed 1\n'
        f' node [ id 1 label "zo&#235; x 1" uid {BIG} ]\n'
        ' node [ id 2 label "b" graphics [ x 1.5 ] ]\n edge [ source 1 target 2 ] ]',
        directed=True,
    )
    assert read.arcs == {("zoë x 1", "b")}
    assert read.attributes == {"uid": {"zoë x 1": BIG}}


def test_labels_that_repeat_are_not_ids(read):
    read = read(
        'graph [ node [ id 5 label "a" ] node [ id 3 label "a" ] edge [ source 5 target 3 ] ]'
    )
    assert (read.edges, read.attributes) == ({"3-5"}, {"label": {"3": "a", "5": "a"}})


def test_pajek_mixes_arcs_and_edges_across_blank_lines(read):
    read = read(PAJEK, directed=True)
    assert read.ids == ["a", "b", "c c", "alone"]
    assert read.arcs == {("c c", "b"), ("b", "a"), ("a", "b")}
    assert "all from '*Partition age' on line 13" in read.notes


@pytest.mark.parametrize(
    ("text", "size", "arcs"),
    [
        (BANNER + "coordinate real general\n4 4 3\n1 2 1\n2 3 0\n3 1 -2\n", 4, "1>2 3>1"),
        (BANNER[1:] + "coordinate pattern symmetric\n% c\n\n2 2 1\n2 1\n", 2, "1>2 2>1"),
        (BANNER + "coordinate pattern general\n1 2 1\n1 1\n", 3, "L1>R1 R1>L1"),
        (BANNER + "array real general\n2 2\n0\n1\n0\n0\n", 2, "2>1"),
        (BANNER + "array real symmetric\n2 2\n0\n1\n0\n", 2, "1>2 2>1"),
    ],
)
def test_matrix_market(read, text, size, arcs):
    read = read(text, directed=True)
    assert len(read.ids) == size
    assert read.arcs == {tuple(arc.split(">")) for arc in arcs.split()}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GRAPHML[:-30], "line 11: not valid XML"),
        ('<!DOCTYPE graphml [<!ENTITY a "b">]><graphml/>', "entities cannot be declared"),
        ("<graphml><graph/>\n<graph/></graphml>", "line 2: a second graph"),
        ("<graphml><graph><hyperedge/></graph></graphml>", "hyperedges"),
        ('<graphml><graph><edge source="a"/></graph></graphml>', "has no 'target'"),
        (GRAPHML.replace(b'"x"/>\n', b'"x" directed="true"/>'), "directed=true edge found in"),
        ("graph [ node [ id 1 ] edge [ source 1", "not valid GML"),
        (f"graph [\nnode [ id {BIG} ] ]", "line 2: a GML id may have 15 digits"),
        ("*Vertices 2\n*Edges\n1 7\n", "Invalid vertex ID (7)"),
        ("*Vertices 2\n\n*Arcs\n1 2\n*Edges\n1 x\n", "line 6"),
        ("*Edges\n1 2\n", "no *Vertices line"),
        ("*Vertices 99999999999\n*Edges\n1 2\n", "pass the limit"),
        (BANNER + "coordinate pattern general\n3 3 5\n1 2\n", "line 2: the size line calls for 5"),
        (BANNER + "coordinate pattern general\n% c\n2 2 1\n0 1\n", "Line 4: Row index"),
        (BANNER + "coordinate pattern general\n1 2\n2 3\n", "line 2: expected the size line"),
        (BANNER + "array real symmetric\n1 3\n0\n1\n0\n", "must be square"),
        (BANNER + "array real symmetric\n2 2\n0\n1\n1\n0\n", "calls for 3 lines below it, not 4"),
        ("%%MatrixMarket\n2 2 1\n1 2\n", "the banner is incomplete"),
    ],
    ids=lambda value: value[-25:] if isinstance(value, str) else "",
)
def test_broken_files_are_refused(refusal, text, message):
    assert message in refusal(text)


def test_a_networkx_graph_converts_with_its_attributes():
    original = nx.MultiDiGraph([(10, 9), (10, 9), (9, 9), (9, "a")])
    original.add_node(10, age=30.0, bot=True)
    original.add_node("alone", age=float("nan"))
    graph = from_library(original)
    assert graph.directed
    assert graph.ids == ["9", "a", "10", "alone"]
    assert [graph.arcs.neighbours(node).tolist() for node in range(4)] == [[1], [], [0], []]
    assert graph.attributes == {"age": [None, None, "30", None], "bot": [None, None, "true", None]}


def test_an_igraph_graph_converts_by_name_or_number():
    original = igraph.Graph(3, [(0, 1)], vertex_attrs={"age": [1, None, 3]})
    assert from_library(original).ids == ["0", "1", "2"]
    original.vs["name"] = ["c", "b", "a"]
    graph = from_library(original)
    assert (graph.directed, graph.arcs.edges().tolist()) == (False, [[1, 2]])
    assert graph.attributes == {"age": ["3", None, "1"]}


@pytest.mark.parametrize(
    ("original", "message"), [(nx.Graph([(1, "1")]), "two nodes have the id '1'"), ([], "not list")]
)
def test_what_cannot_convert_is_a_usage_error(original, message):
    with pytest.raises(UsageError, match=message):
        from_library(original)

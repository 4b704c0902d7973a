"""Files that are no edge list are read rightly or refused as what they are."""

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

GRAPH = nx.gnm_random_graph(12, 26, seed=2)
EDGES = [f"{one + 1} {other + 1}" for one, other in GRAPH.edges]
MATRIX = nx.to_numpy_array(GRAPH, dtype=int).tolist()
FRIENDS = [["abcdef"[(row + step) % 6] for step in range(4)] for row in range(6)]
SERIES = [f"V{node + 1}" for node in GRAPH]


def lines(*parts):
    return "".join(
        f"{line}\n" for part in parts for line in ([part] if isinstance(part, str) else part)
    )


def table(header, rows, names=()):
    named = [[name, *row] for name, row in zip(names, rows, strict=True)] if names else rows
    return lines(",".join(map(str, row)) for row in [header, *named])


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (table(SERIES, MATRIX), "matrix"),
        (table(["", *SERIES], MATRIX, range(1, 13)), "matrix"),
        (table(["who", *SERIES[:5]], [row[:5] for row in MATRIX], "abcdefghijkl"), "matrix"),
        (table(["", "x", "y", "z", "w"], [row[:4] for row in MATRIX], "abcdefghijkl"), "matrix"),
        (lines(nx.generate_adjlist(GRAPH)), "adjacency list"),
        (lines(nx.generate_adjlist(nx.relabel_nodes(GRAPH, "n{}".format), ",")), "adjacency list"),
        (lines(nx.generate_adjlist(nx.petersen_graph().to_directed())), "adjacency list"),
        (lines((f"{n} P{n}" for n in range(1, 13)), "#", EDGES), "list of nodes, as in TGF"),
        (lines("id name", (f"{n} P{n}" for n in range(1, 13)), "x y", EDGES), "list of nodes"),
        (lines(map(str, range(1, 13)), "#", EDGES), "list of nodes, as in TGF"),
        (table(SERIES, [[bool(cell) for cell in row] for row in MATRIX]), "matrix"),
        (lines(nx.generate_adjlist(nx.gnm_random_graph(60, 400, seed=1))), "adjacency list"),
        (lines("*Node data", "ID", "1", "*Tie data", "from to", EDGES), "VNA"),
        ("/* by\nhand */\n# more\ngraph {\n1 -- 2;\n}", "DOT"),
        (
            lines(f"{15 * 10**17 + n * 10**4} {15 * 10**17 + (n + 1) * 10**4}" for n in range(5)),
            "15 digits",
        ),
        (table(["name", "friend1", "friend2", "friend3"], FRIENDS), "adjacency list"),
    ],
    ids=range(16),
)
def test_another_shape_is_refused_by_name(refusal, text, kind):
    assert kind in refusal(text)


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(
    st.lists(st.tuples(st.integers(0, 9), st.integers(10, 19)), min_size=6, max_size=30),
    st.sampled_from(["", " 1", " 0.5 1700000000"]),
)
def test_no_edge_list_is_taken_for_another_shape(read, pairs, more):
    pairs = [*pairs, (10, 0)]
    found = read(lines(f"{one} {other}{more}" for one, other in pairs))
    assert found.edges == {"-".join(sorted(map(str, pair))) for pair in pairs}


def test_a_list_of_nodes_above_named_edges_is_left_out(read):
    found = read(lines("id name", (f"{n} P{n}" for n in range(1, 13)), "from to", EDGES))
    assert (len(found.ids), len(found.edges)) == (12, 26)


def test_a_table_with_one_row_for_each_id_is_pointed_out(read):
    rows = [[3 * node, node % 5 + 20, node % 7] for node in range(1, 20)]
    assert "as in a table of nodes" in read(table(["id", "age", "score"], rows)).notes


def test_gml_ids_may_be_text(read):
    nodes = 'node [ id n1 note "id x" ] node [ id "n 2" ] node [ id 3 ]'
    found = read(f'graph [ {nodes} edge [ source n1 target "n 2" ] edge [ source 3 target n1 ] ]')
    assert (found.edges, found.attributes) == ({"n 2-n1", "3-n1"}, {"note": {"n1": "id x"}})


def test_an_at_sign_on_one_whole_column_is_dropped_and_elsewhere_pointed_out(read):
    assert read("source,target\na,@b\nb,@c\nc,@a\n").edges == {"a-b", "b-c", "a-c"}
    assert "only in a prefix such as @" in read("source,target\na,@b\nb,c\n").notes


@pytest.mark.parametrize(
    ("header", "nodes", "note"),
    [
        ("userId,movieId", 5, "name two kinds of node"),
        ("buyer,seller", 3, "was taken for one node"),
        ("user_id,friend_id", 3, "read 3 nodes"),
    ],
)
def test_two_kinds_of_node_that_share_numbers_stay_apart(read, header, nodes, note):
    found = read(f"{header}\n1.0,2\n2,1\n2,3\n4,\n")
    assert len(found.ids) == nodes and note in found.notes


def test_long_ids_that_look_rounded_are_pointed_out_and_others_are_not(read):
    ids = [1_234_567_890_123_456_789 + 99_991 * n for n in range(12)]
    for spell, is_noted in ((lambda n: int(float(n)), True), (int, False)):
        notes = read(lines(f"{spell(n)} {spell(ids[0])}" for n in ids[1:])).notes
        assert ("a float may have rounded" in notes) == is_noted

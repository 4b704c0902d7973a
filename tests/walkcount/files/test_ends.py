"""Which two columns of a table are the ends of its edges."""

import pandas
import pytest

from walkcount._base.errors import UsageError
from walkcount._graphs.files import from_frame

ARCS = {("n1", "n2"), ("n2", "n3"), ("n3", "n4")}
# The first and the last node share a name.
ROWS = [("n1", "n2", "Al", "Bo"), ("n2", "n3", "Bo", "Cy"), ("n3", "n4", "Cy", "Al")]
either_way = pytest.mark.parametrize("order", [(0, 1, 2, 3), (2, 3, 0, 1)])


def table(header, order):
    rows = [header.split(","), *ROWS]
    return "".join(",".join(row[place] for place in order) + "\n" for row in rows)


@either_way
@pytest.mark.parametrize(
    "header",
    [
        "Source,Destination,Source Label,Target Label",
        "From,To,Source Name,Target Name",
        "user1,user2,source_country,target_country",
        "source_id,target_id,source,target",
        "source,target,from,to",
        "source airport id,destination airport id,source airport,destination airport",
    ],
)
def test_ids_are_the_ends_and_not_what_describes_them(read, header, order):
    assert read(table(header, order), directed=True).arcs == ARCS


@either_way
@pytest.mark.parametrize(
    "header",
    [
        "Quelle,Ziel,Source Label,Target Label",
        "a,b,from_city,to_city",
        "sender,recipient,from,to",
        "from_id,to_id,source,target",
    ],
)
def test_two_possible_pairs_are_refused_until_one_is_given(read, refusal, header, order):
    text = table(header, order)
    assert "--columns" in refusal(text) and repr(text.split("\n")[1]) in refusal(text)
    assert read(text, directed=True, columns=tuple(header.split(",")[:2])).arcs == ARCS


def test_a_described_pair_without_a_rival_is_the_ends(read):
    text = "post,source_forum,target_forum,text\np1,a,b,hi\np2,b,c,ho\n"
    assert read(text).edges == {"a-b", "b-c"}


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("id,a,b\n100,1,2\n101,2,3\n", ("a", "b")),
        ("Calls\n\nid;A;B\n100;1;2\n101;2;3\n", (" a", "b ")),
        ("id,a,b\n100,1,2\n101,2,3\n", ("a", 3)),
        ("2020-01-01,2,1\n2020-01-02,3,2\n", ("3", "2")),
        ("1 -> 2\n2 -> 3\n", (1, 3)),
        ("1,2,friend\n2,3,foe\n", (1, 2)),
    ],
)
def test_columns_by_name_or_number_settle_a_doubt(read, refusal, text, columns):
    assert "The table begins" in refusal(text) and "--columns" in refusal(text)
    assert read(text, directed=True, columns=columns).arcs == {("1", "2"), ("2", "3")}


def test_given_columns_override_named_ones(read):
    assert read("source,target\na,b\n", directed=True, columns=(2, 1)).arcs == {("b", "a")}


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        ("a,b,c\n1,2,3\n", ("a", "x"), "no column is called 'x'. The table has the columns 'a'"),
        ("1,2,3\n", (0, 1), "give a number from 1 to 3"),
        ("1,2,3\n", (1, 4), "give a number from 1 to 3"),
        ("a,a,b\n1,2,3\n", ("a", "b"), "several columns are called 'a'"),
        ("a,b,c\n1,2,3\n", ("a", 1), "two different columns"),
        ("a,b,c\n1,2,3\n", ("a", "b", "c"), "two different columns"),
        ("*Vertices 2\n*Edges\n1 2\n", (1, 2), "the file is Pajek"),
    ],
)
def test_columns_that_do_not_fit_are_a_usage_error(read, text, columns, message):
    with pytest.raises(UsageError, match=message):
        read(text, columns=columns)


@pytest.mark.parametrize("columns", [("y", "x"), (3, 2)])
def test_a_frame_takes_columns_too(columns):
    frame = pandas.DataFrame({"w": [7], "x": ["a"], "y": ["b"]})
    with pytest.raises(UsageError, match=r"'7,a,b'.*columns="):
        from_frame(frame)
    graph, _ = from_frame(frame, directed=True, columns=columns)
    assert (graph.ids, graph.arcs.neighbours(1).tolist()) == (["a", "b"], [0])

import pickle

import pytest

GRAPH = "1 2\n2 3\n"


@pytest.mark.parametrize(
    "text",
    [
        "id,country\n1,ES\n3,HK\n2,\n",
        "country;ID\r\n ES ;1\r\nHK;3\r\n;\r\n",
        "id country\n1 ES\n3 HK\n",
        "person\tcountry\n1\tES\n2\t\n3\tHK\n",
        "country,person\nES,1\nHK,3\n",
        "# id,country\n1,ES\n3,HK\n",
        "Members,\nExported,today\n\nid,country\n1,ES\n\n3,HK\n",
        ",id,country\n0,3,HK\n1,1,ES\n",
        ",person,country\n1,3,HK\n2,1,ES\n",
        "id,country\n1.0,ES\n3.0,HK\n",
        "id,country\n1,ES\n2,n/a\n3,HK\n1,ES\n",
        "id,country\n1,ES\n3,HK\n".encode("utf-16"),
    ],
)
def test_spellings_of_one_table(read, text):
    assert read(GRAPH, text).attributes == {"country": {"1": "ES", "3": "HK"}}


def test_rows_that_match_no_node_are_counted(read):
    read = read(GRAPH, "id,age\n1,30\n\n02,31\n9,32\n")
    assert read.attributes == {"age": {"1": "30"}}
    assert "for 1 of 3 nodes" in read.notes
    assert "2 rows matching no node, such as '02' on line 4" in read.notes


def test_a_table_without_a_header_keeps_its_first_row(read):
    read = read(GRAPH, "1 a\n2 b\n")
    assert read.attributes == {"label": {"1": "a", "2": "b"}}
    assert "there is no header" in read.notes


def test_the_ids_may_be_in_a_second_id_column(read):
    read = read(GRAPH, "id,days,new_id\n777,3,1\n778,2,2\n")
    assert read.attributes["days"] == {"1": "3", "2": "2"}
    assert "ids in column 'new_id'" in read.notes


@pytest.mark.parametrize(
    ("cells", "values", "note"),
    [
        (["30.0", "", "4.1e+01"], ["30", None, "41"], "without the decimal point"),
        (["30", "NA", "#DIV/0!"], ["30", None, None], "2 values such as 'NA' on line 3"),
        (["30", "22,5", "7"], ["30", "22.5", "7"], "'22,5' on line 3, read as numbers with a"),
        (["1.234,5", "", "7"], ["1234.5", None, "7"], "with a decimal comma"),
        (["1,234,567", "1,000", "0.5"], ["1234567", "1000", "0.5"], "with a decimal point"),
        (["30", "22,500", "7"], ["30", "22,500", "7"], "'22,500' on line 3, which no numeric"),
        (["30", "22,5", "7.5"], ["30", "22,5", "7.5"], "'22,5' on line 3, which no numeric range"),
        (["30", "1.250", "7"], ["30", "1.250", "7"], "remove it if it marks thousands"),
        (["30", "1.000", "7"], ["30", "1", "7"], "remove it if it marks thousands"),
        (["ES", "NA", "es"], ["ES", "NA", "es"], "'es' on line 4, kept apart from 'ES'"),
    ],
)
def test_values_are_cleaned_or_pointed_out(read, cells, values, note):
    rows = "".join(f"{node};{cell}\n" for node, cell in enumerate(cells, 1))
    read = read(GRAPH, f"id;x\n{rows}")
    assert list(read.graph.attributes["x"]) == values
    assert note in read.notes


def test_names_answer_to_any_letter_case_and_survive_pickling(read):
    graph = pickle.loads(pickle.dumps(read(GRAPH, "id,Country\n2,ES\n").graph))
    assert list(graph.attributes) == ["Country"]
    assert graph.attributes["country"] == [None, "ES", None]
    assert "age" not in graph.attributes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,age\nu1,1\nu2,2\n", "no row matches a node: column 'id' has 'u1', 'u2' where"),
        ("name,age\nann,1\nbob,2\n", "no row matches a node"),
        ("id,age\n1,30\n2,31\n1,32\n", "line 4: '1' has other values on line 2"),
        ("id,age,age\n1,2,3\n", "two columns are called 'age'"),
        ("id,city\n1,Paris, Texas\n", "line 2: '1,Paris,Texas' has 3 fields"),
        ("id city age\n1 Rome 30\n2 31\n", "line 3: '2 31' has 2 fields"),
        ("1\n2\n", "only one column"),
        ("id,age\n", "no rows below the header"),
        ('{"1": "ES", "2": "HK"}', "this is JSON"),
        ("", "labels: the file is empty"),
    ],
)
def test_bad_tables_are_refused(refusal, text, message):
    assert message in refusal(GRAPH, text)


@pytest.mark.parametrize(
    ("node", "saved", "cause"),
    [
        ("007", "7", "dropped leading zeros"),
        ("123456789012345678", "1.23457E+17", "rounded long ids"),
        ("123456789012345678", "1,23457E+17", "rounded long ids"),
        ("123456789012345678", "123456789012345000", "rounded long ids"),
        ("MARCH1", "1-Mar", "turned ids into dates"),
        ("12345", "12,345", "put marks between thousands"),
    ],
)
def test_ids_that_a_spreadsheet_rewrote_are_named_as_the_cause(read, refusal, node, saved, cause):
    graph, labels = f"source,target\n{node},x\n", f"id;age\n{saved};30\n"
    assert f"{cause}, as in {saved!r}" in refusal(graph, labels)
    assert f"{cause}, as in {saved!r}" in read(graph, f"{labels}x;31\n").notes

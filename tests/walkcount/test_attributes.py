"""One group holds the same accounts over HTTP, in a file and in a graph object."""

import datetime
import json

import networkx as nx
import numpy as np
import pytest
import respx

import walkcount
from walkcount._cli import run
from walkcount._estimators.grouping.group import Group
from walkcount._estimators.grouping.groups import Groups
from walkcount._estimators.results.mismatches import type_warnings

DAY = datetime.date(2024, 3, 9)


@pytest.mark.parametrize(
    ("asked", "inside", "outside"),
    [
        ("5", ["5", "5.0", "+5", "5e0", '["5"]', "[4, 5]"], ["05", "50", "[]", "five"]),
        ("true", ["true", "True", "TRUE", "1", "1.0", "yes", "t"], ["false", "0", "2", "no"]),
        (
            "true",
            ["WAHR", "VRAI", "VERDADERO", "ИСТИНА", "DOĞRU", "ja"],
            ["FALSCH", "FAUX", "nein"],
        ),
        ("false", ["FALSCH", "FAUX", "FALSO", "ONWAAR", "YANLIŞ", "ΨΕΥΔΕΣ"], ["WAHR", "oui"]),
        ("1", ["WAHR", "true"], ["FALSCH", "ja"]),
        ("sand", ["sand"], ["1", "true", "WAHR"]),
        ("0", ["False", "0.0"], ["no", "F"]),
        ("NO", ["NO"], ["no", "false", "0"]),
        ("art", ['["art", "music"]', "['art']", "('art', 'x')"], ['["arts"]', "art music", "[art"]),
        ("3..4", ["[1, 3.5]"], ["[1, 5]", "2024-03-09"]),
        ("2020..2024", ["2024-12-31", "2022"], ["2025-01-01"]),
        (
            "2024-03-09",
            [
                "2024-03-09T10:00:00.123Z",
                "2024/3/9",
                "2024-03-08 23:30-02:00",
                "Sat Mar 09 10:00:00 +0000 2024",
            ],
            ["2024-03-09T23:30:00-0200", "09/03/2024", "2024-03-99"],
        ),
        (
            "2024-02..2024-03-09",
            ["2024-02-01", "2024-03-09 23:59:59"],
            ["2024-01-31", "2024-03-10"],
        ),
        ("2024-03", ["9 Mar 2024", "March 9, 2024", "09-Mar-2024", "09.03.2024"], ["Apple 2024 x"]),
        ("..2023-12", ["1999-01-01", "Sun, 31 Dec 2023 23:00:00 GMT"], ["2024-01-01", "7"]),
    ],
)
def test_each_spelling_of_a_value_matches(asked, inside, outside):
    group = Group.parse(f"g:x={asked}")
    assert [value for value in [*inside, *outside] if group.holds(value)] == inside


@pytest.mark.parametrize(
    ("asked", "member", "other"),
    [
        ("x=true", np.True_, False),
        ("x=2", 2.0, 2.5),
        ("x=art", ["music", "art"], []),
        ("x=2024-03", DAY, datetime.datetime(2024, 4, 1, 12)),
    ],
)
def test_every_source_gives_one_group(tmp_path, asked, member, other):
    graph, groups = nx.complete_graph(5), [f"g:{asked}"]
    values = [member, member, other, other, other]
    nx.set_node_attributes(graph, dict(enumerate(values)), "x")
    nx.write_edgelist(graph, edges := tmp_path / "edges", data=False)
    rows = "".join(f"{node}\t{value}\n" for node, value in enumerate(values))
    (labels := tmp_path / "labels").write_text(f"id\tx\n{rows}")
    with respx.mock(base_url="http://127.0.0.1:9/v1/users") as web:
        for node, value in enumerate(values):
            text = json.dumps(
                {"attributes": {"x": value}},
                default=lambda v: v.item() if v is np.True_ else v.isoformat(),
            )
            web.get(f"/{node}").respond(text=text)
            web.get(f"/{node}/neighbors").respond(json={"neighbors": list(graph[node])})
        over_http = walkcount.crawl("http://127.0.0.1:9", "0", groups=groups)
    assert (over_http.estimates["nodes[g]"].value, over_http.warnings) == (2, [])
    assert walkcount.exact(graph, groups=groups)["nodes[g]"] == 2
    assert walkcount.exact(edges, labels=labels, groups=groups)["nodes[g]"] == 2


@pytest.mark.parametrize(
    ("asked", "seen", "cause"),
    [
        ("1000-5000", ["7", "2000"], "write a range as x=1000..5000"),
        (">1000", ["7", "2000"], "holds numbers"),
        ("1,000..", ["7", "1", "2000"], "holds numbers"),
        ("1..5", ["ES", "PT"], "such as 'ES', which is no number"),
        ("1..5", ["2", "1,000"], "leaves out values of `x` such as '1,000'"),
        ("2024-01..", ["1700000000"], "no date in the order"),
        ("yes", ["true", "false"], "holds true or false"),
        ("March", ["2024-03-09"], "holds dates"),
        ("es", ["ES", "PT"], "letter case counts"),
        ("art", ["art;music"], "JSON array"),
        ("art", [], "no account so far has a plain value"),
        ("true", ["x"], "asks for true or false, but `x` holds values such as 'x'"),
        ("true", ["-1", "0"], "such as '-1'"),
        ("1", ["ja", "nein"], "write x=true"),
        ("WAHR", ["true", "false"], "holds true or false"),
        ("Koln", ["Köln"], "accents"),
        ("0.5", ["50%", "25%"], "write numbers as 1234.5"),
        ("2024-03", ["03/04/2024"], "no date in the order"),
        ("2024-03", ["2024-03-19", "3/4/24"], "such as '3/4/24', which is no date"),
        ("2024", ["9. März 2024"], "no date in the order"),
        ("2024-03", ["45360"], "as a spreadsheet counts days"),
        ("2024-01..", ["45360.5"], "as a spreadsheet counts days"),
        ("2024..", ["45360", "44000", "43210"], "as a spreadsheet counts days"),
        ("01067", ["1067", "90210"], "dropped leading zeros"),
        ("01067,90210", ["1067", "90210"], "dropped leading zeros"),
        ("1067", ["01067"], "dropped leading zeros"),
        ("123456789012345678", ["1.23457E+17"], "rounded long numbers"),
        ("123456789012345678", ["123456789012345000"], "rounded long numbers"),
        ("10-19", ["Oct-19", "20-29"], "turned such values into dates"),
        ("true", ["0"], None),
        ("true", ["FALSCH"], None),
        ("WAHR", ["FALSCH"], None),
        ("true", ["no", "unknown"], None),
        ("01067", ["90210"], None),
        ("2024-03", ["2023-01-01"], None),
        ("2024", ["45360"], None),
        ("123456789012345678", ["123456789012345679"], None),
        ("10-19", ["20-29"], None),
        ("FR", ["ES", "PT"], None),
        ("9", ["7", "2000"], None),
        ("1..5", ["2", "unknown"], None),
    ],
)
def test_a_group_that_cannot_match_says_why(asked, seen, cause):
    warnings = type_warnings(Groups.parse([f"g:x={asked}"]), {"x": seen})
    assert [cause in warning.message for warning in warnings] == [True] * (cause is not None)


def test_a_crawl_and_a_count_both_say_so(tmp_path, capsys):
    nx.set_node_attributes(graph := nx.complete_graph(4), 7, "x")
    result = walkcount.crawl(graph, groups=["g:x=>5"])
    assert [warning.code for warning in result.warnings] == ["group_mismatch"]
    nx.write_graphml(graph, path := tmp_path / "graph")
    assert run(["exact", str(path), "--group", "g:x=>5"]) == 0
    assert result.warnings[0].message in capsys.readouterr().err

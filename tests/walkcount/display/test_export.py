import csv
import json
from contextlib import suppress

import networkx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.walkcount.display.samples import MARKUP, awkward_result, replay_of
from walkcount._base.errors import WalkcountError
from walkcount._export.files import GRAPH_SUFFIXES, write_graph, write_trace
from walkcount._graphs.files import read_graph

TIES = [(0, 1), (0, 2), (0, 3), (1, 3), (1, 4)]


def ties_in(path):
    graph, _ = read_graph(path)
    return {frozenset((graph.ids[a], graph.ids[b])) for a, b in graph.arcs.edges()}


def ties_among(ids):
    return {frozenset((ids[a], ids[b])) for a, b in TIES}


def test_the_trace_as_csv_is_unrounded_and_blank_where_unknown(tmp_path):
    write_trace(replay_of(awkward_result()), path := tmp_path / "trace.csv")
    with path.open(newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    assert header == ["calls", "scope", "quantity", "value", "low", "high"]
    assert rows[0] == ["1", "measured", "nodes", "", "", ""]
    assert ["2000", "measured", "nodes", "75877.3", "70123.4", "82101.9"] in rows
    assert rows[-1] == ["2000", "whole_network", "edges", "650000.0", "", ""]
    assert f"nodes[{MARKUP}]" in [row[2] for row in rows]


def test_the_trace_as_json_lines_ends_with_the_result(tmp_path):
    result = awkward_result()
    write_trace(replay_of(result), path := tmp_path / "trace.jsonl")
    points = [json.loads(line) for line in path.read_text().splitlines()]
    assert [point.pop("calls") for point in points] == [1, 1000, 2000]
    assert points[0]["estimates"]["nodes"] == {"value": None, "low": None, "high": None}
    keys = ("estimates", "whole_network", "warnings")
    assert points[-1] == {key: result.to_dict()[key] for key in keys}


@pytest.mark.parametrize(
    ("suffix", "ids"),
    [
        *((suffix, ["7", "-12", "3", "10", "0"]) for suffix in GRAPH_SUFFIXES),
        *(
            (suffix, ["did:plc:x1", "ann@example.org", "香港", "007", "7"])
            for suffix in GRAPH_SUFFIXES
        ),
        (".csv", ["Smith, Ann", 'the "one"', "a;b", "NA", "two words"]),
        (".txt", ["@ann", "@bo", "=1+1", "d", "e"]),
        (".graphml", ["=1+1", "<a>&amp;", "two\nlines", "'\"", "#tag"]),
    ],
)
def test_odd_ids_survive_a_round_trip(tmp_path, suffix, ids):
    write_graph(replay_of(ids=ids), path := tmp_path / f"graph{suffix}")
    assert ties_in(path) == ties_among(ids)


@pytest.mark.parametrize(
    ("suffix", "account", "cause"),
    [
        *((".csv", name, "formula") for name in ("=1+1", "@ann", "+1", "-1+1", " =1", "a;=1")),
        (".csv", "a ", "read back the same"),
        (".txt", "two words", "space"),
        (".txt", "#tag", "comment"),
        (".graphml", "bell\a", "XML forbids"),
        (".csv", "\ud800", "not valid Unicode"),
    ],
)
def test_an_unfit_id_is_refused_and_the_old_file_kept(tmp_path, suffix, account, cause):
    (path := tmp_path / f"graph{suffix}").write_text("earlier")
    with pytest.raises(WalkcountError, match=cause) as refusal:
        write_graph(replay_of(ids=["a", "b", "c", "d", account]), path)
    assert repr(account) in str(refusal.value)
    assert path.read_text() == "earlier"
    assert list(tmp_path.iterdir()) == [path]


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.lists(
        st.text("a1 ,;\"'#&<.\\\né", min_size=1, max_size=3), min_size=5, max_size=5, unique=True
    ),
    st.sampled_from(GRAPH_SUFFIXES),
)
def test_any_ids_survive_or_are_refused(tmp_path_factory, ids, suffix):
    path = tmp_path_factory.mktemp("ids") / f"graph{suffix}"
    with suppress(WalkcountError):
        write_graph(replay_of(ids=ids), path)
    assert not path.exists() or ties_in(path) == ties_among(ids)


def test_graphml_carries_attributes_and_what_was_fetched(tmp_path):
    attributes = {"a": {"<bio>": "</data>&\r\n\x00", "fetched": "no"}, "d": {"id": "007"}}
    write_graph(replay_of(attributes=attributes), path := tmp_path / "graph.graphml")
    nodes = networkx.read_graphml(path).nodes
    assert nodes["a"] == {
        "fetched": True,
        "unreadable": False,
        "<bio>": "</data>&\r\n\\x00",
        "profile_fetched": "no",
        "degree": 3,
    }
    assert nodes["c"] == {"fetched": False, "unreadable": True}
    assert nodes["d"] == {"fetched": False, "unreadable": False, "profile_id": "007"}


@pytest.mark.parametrize(
    ("texts", "values"),
    [
        (["31", "-2"], [31, -2]),
        (["31", "2.5"], [31.0, 2.5]),
        (["true", "false"], [True, False]),
        (["31", "007"], ["31", "007"]),
        (["31", "12345678901234567"], ["31", "12345678901234567"]),
    ],
)
def test_graphml_types_a_column_only_if_no_value_changes(tmp_path, texts, values):
    attributes = {account: {"x": text} for account, text in zip("ab", texts, strict=True)}
    write_graph(replay_of(attributes=attributes), path := tmp_path / "graph.graphml")
    read = [networkx.read_graphml(path).nodes[account]["x"] for account in "ab"]
    assert [(value, type(value)) for value in read] == [(value, type(value)) for value in values]

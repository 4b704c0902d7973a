"""How `compare` labels stored runs, and what it warns of."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import walkcount
from tests.support import irregular_graph
from walkcount._cli import run
from walkcount._estimators.results.estimates import ResultWarning
from walkcount._stored import comparing
from walkcount._stored.summaries import summary_of


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    directory = tmp_path_factory.mktemp("runs") / "march"
    walkcount.crawl(irregular_graph(60), budget=99, directory=directory)
    return directory


@pytest.fixture
def compared(stored, monkeypatch):
    """Compare variants of one stored run, each given by what it changes."""
    first = summary_of(stored)

    def variant(place, day=1, url="https://a.example", warnings=(), settings=None, **more):
        setup = first.findings.setup | {"api": "plain", "url": url} | (settings or {})
        began = f"2026-03-0{day}T10:00:00Z"
        findings = replace(first.findings, first_fetch=began, warnings=warnings, setup=setup)
        return first.model_copy(
            update={"findings": findings, "origin": more.get("origin", 1 + place)}
        )

    def compare(*changes):
        variants = (variant(place, **one) for place, one in enumerate(changes))
        monkeypatch.setattr(comparing, "summary_of", lambda *_: next(variants))
        return walkcount.compare(
            *(one.get("directory", "abcd"[at]) for at, one in enumerate(changes))
        )

    return compare


def said(comparison):
    return [(warning.code, warning.message) for warning in comparison.warnings]


@pytest.mark.parametrize(
    ("changes", "labels"),
    [
        ([{}, {"day": 2}], ["2026-03-01", "2026-03-02"]),
        ([{}, {"day": 2}, {"day": 2}], ["a", "b", "c"]),
        ([{}, {"day": 2, "url": "http://b.example:81/"}], ["a.example", "b.example:81"]),
        (
            [{}, {"url": "https://b.example"}, {"day": 2}],
            ["a.example 2026-03-01", "b.example 2026-03-01", "a.example 2026-03-02"],
        ),
        ([{"directory": Path("x/run")}, {"directory": Path("y/run")}], ["x/run", "y/run"]),
        ([{}, {"directory": Path("a")}], ["a (1)", "a (2)"]),
    ],
)
def test_runs_are_labelled_by_what_tells_them_apart(compared, changes, labels):
    assert compared(*changes).labels == labels


def test_runs_within_different_groups_measure_different_accounts(compared):
    def within(name, value="pt"):
        return {"settings": {"within": name, f"group {name}": value}}

    assert said(compared(within("pt"), within("pt"))) == []
    [(code, message)] = said(compared(within("pt"), {}, within("pt"), within("br")))
    assert code == "different_population"
    assert "the group pt in a and c; the whole network in b; the group br in d." in message
    redefined = dict(said(compared(within("pt"), within("pt", "es"))))
    assert "b differs from a in the group pt" in redefined["different_population"]


def test_a_cause_is_said_once_with_the_runs_that_it_is_of(compared):
    def warned(count, *more):
        return {"warnings": [ResultWarning("gaps", f"{count:,} lists have gaps."), *more]}

    other = ResultWarning("gaps", "The index has gaps.")
    assert said(compared(warned(7, other), {}, warned(1200, other))) == [
        ("gaps", "In a and c (with the details of a): 7 lists have gaps."),
        ("gaps", "In a and c: The index has gaps."),
    ]
    mutual = {"settings": {"ties": "mutual"}, "origin": 9}
    found = said(compared({}, mutual, mutual))
    assert [code for code, _ in found] == ["different_settings", "shared_answers"]
    assert "ties is any in a, but mutual in b and c." in found[0][1]
    assert found[1][1].startswith("The runs b and c share")


def test_the_command_takes_several_runs_and_writes_a_table_and_a_chart(stored, tmp_path, capsys):
    table, chart = tmp_path / "table.tex", tmp_path / "chart.pdf"
    directories = [str(stored)] * 3
    assert run(["compare", *directories, f"--table={table}", f"--chart={chart}", "--json"]) == 0
    assert len(json.loads(capsys.readouterr().out)["ratios"]) == 2
    assert table.read_text().startswith(r"\begin{tabular}{lrrrrr}")
    assert chart.read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("flag", ["--table", "--chart"])
def test_a_wrong_suffix_is_refused_before_any_run_is_read(flag, capsys):
    assert run(["compare", "nowhere", "nowhere", flag, "out.doc"]) == 2
    assert "cannot tell the format of out.doc" in capsys.readouterr().err

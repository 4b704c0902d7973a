"""A study of one community, from the crawl to what its paper prints."""

import json
import re
from functools import cache

import numpy as np
import polars
import pytest
import svy

import walkcount
from tests.support import finished, long
from tests.walkcount.crawling.support import requests_to
from walkcount._cli import run
from walkcount._estimators.arrays import Adjacency
from walkcount._estimators.quantities.table import CORE_QUANTITIES
from walkcount._evaluation.memory import MemoryRun, simulated_spec
from walkcount._graphs.generate import follows, service
from walkcount._graphs.graph import Graph
from walkcount._graphs.simulation import Conditions, Simulation
from walkcount._mock.serving import background_server

ART = {"define": "art:description has art,music,books,games", "within": "art"}
FAST = {"rate_limit": "99999/s", "token": ""}


@cache
def network():
    return service(5000, 3)


def start(member):
    degrees, attributes = network().arcs.degrees, network().attributes
    return next(n for n in np.flatnonzero(degrees > 30).tolist() if member(attributes, n))


def in_art(attributes, node):
    return " art " in (attributes["description"][node] or "")


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    directory = tmp_path_factory.mktemp("community") / "run"
    asked = {"groups": "busy:postsCount=20..", "means": "postsCount", "budget": 800, **ART}
    with background_server(network(), api="bluesky", hidden=0.05) as url:
        result = walkcount.crawl(url, api="bluesky", directory=directory, **asked, **FAST)
        assert requests_to(url) == result.calls.total == 800
        assert walkcount.crawl(url, api="bluesky", directory=directory, **asked, **FAST) == result
        other = asked | {"define": "art:description has art", "budget": 20}
        walkcount.crawl(url, api="bluesky", directory=directory, **other, **FAST)
    return directory, result


@pytest.mark.parametrize(
    ("asked", "index", "budget"),
    [
        long(ART, "none", 1500),
        (ART, "service", 900),
        long({"groups": "en:language=en", "within": "en"}, "none", 2500),
        ({"groups": "en:language=en", "within": "en"}, "service", 2500),
        ({"audiences": "fans:1", "within": "fans"}, "service", 1500),
    ],
)
def test_the_figures_are_the_communitys(asked, index, budget):
    # A walk's six intervals tend to miss together, so its coverage takes more runs to tell.
    runs = 30 if index == "none" else 3
    found = walkcount.evaluate(
        network(), api="bluesky", index=index, runs=runs, jobs=1, budget=budget, **asked
    )
    scores = found.results["crossfit"]
    assert found.truth["nodes"] < 3000
    assert scores["nodes"]["nrmse"] < 0.2 and scores["edges"]["nrmse"] < 0.2
    assert np.mean([scores[key]["coverage"] for key in (*CORE_QUANTITIES, "outside_share")]) > 0.8


@pytest.mark.parametrize("index", ["service", "none"])
def test_a_star_that_outsiders_follow_has_only_its_members_as_neighbours(index):
    arcs, members, size = follows(6000, 2).arcs, 6000, 26_000
    fans = np.append(np.arange(1, members, 10), np.arange(members, size))
    ends = np.append(arcs.sources, fans), np.append(arcs.targets, 0 * fans)
    kinds = {"kind": ["in"] * members + ["out"] * (size - members)}
    graph = Graph([str(n) for n in range(size)], Adjacency.from_arcs(size, *ends), True, kinds)
    asked = {"groups": "x:kind=in", "within": "x", "budget": 900, "runs": 2, "jobs": 1}
    scores = walkcount.evaluate(graph, api="bluesky", index=index, **asked).results["crossfit"]
    # With all its followers as members, the star alone would have ten times the true wedges.
    assert scores["wedges"]["nrmse"] < 0.3 and scores["top_share[followers]"]["nrmse"] < 0.3


@pytest.mark.parametrize(
    ("api", "name", "asked", "member"),
    [
        ("github", "user{}", ART, in_art),
        ("mastodon", "user{}", ART, in_art),
        (
            "bluesky",
            "user{}.test",
            {"groups": "en:language=en", "within": "en"},
            lambda a, n: a["language"][n] == "en",
        ),
    ],
)
def test_a_walk_gives_one_result_over_http_and_in_memory(api, name, asked, member):
    node, conditions = start(member), Conditions(api=api)
    asked = asked | {"steps": 110 if api == "github" else 70}
    spec = simulated_spec(conditions, True, asked)
    (memory := MemoryRun(Simulation(network(), conditions, spec.groups), spec, node)).run()
    with background_server(network(), api=api) as url:
        result = walkcount.crawl(url, name.format(network().ids[node]), api=api, **asked, **FAST)
        with pytest.raises(walkcount.WalkcountError, match="not in the group"):
            outsider = start(lambda a, n: a["language"][n] == "pt" and not a["description"][n])
            walkcount.crawl(url, name.format(network().ids[outsider]), api=api, **asked, **FAST)
    assert result.estimates["edges"].value == pytest.approx(
        memory.runner.snapshot().estimates["edges"].value
    )
    assert result.estimates["edges"].value and "through other members" in result.measured
    assert result.calls.total == pytest.approx(memory.calls.total, rel=0.15)


def test_a_question_changes_no_draw_and_a_language_takes_a_subsample():
    conditions = Conditions(api="bluesky", index="service")
    plain, asked = (
        finished(network(), conditions, steps=130, **more)[0] for more in ({}, {"by": "language"})
    )
    found = asked.snapshot().estimates
    assert found["triads[030T]"] == plain.snapshot().estimates["triads[030T]"]
    assert (
        found["share[language=en]"].low
        < walkcount.exact(network(), index="service", by="language")["share[language=en]"]
        < found["share[language=en]"].high
    )
    labelled = asked.fetched.size - len(
        asked.fetched.lacking_profiles(np.arange(asked.fetched.size))
    )
    assert labelled < asked.fetched.spent


def test_the_run_reads_back_and_another_definition_is_another_run(study, tmp_path):
    directory, result = study
    assert walkcount.load(directory, 1) == result != walkcount.load(directory, 2)
    [copy] = walkcount.export(directory, pseudonymous=tmp_path / "copy")
    assert walkcount.load(copy, 1).distributions == result.distributions
    assert not re.search(rb"user[0-9]", (copy / "cache.db").read_bytes())


def test_the_most_followed_members_are_named(study):
    _, result = study
    for accounts, count in ((result.largest, 10), (result.largest_by_group["busy"], 10)):
        followers = [one.followers for one in accounts]
        assert len(accounts) == count and followers == sorted(followers, reverse=True)
        nodes = [network().ids.index(one.name[4:].removesuffix(".test")) for one in accounts]
        texts = (network().attributes["description"][node] for node in nodes)
        assert all(
            any(word in text for word in ("art", "music", "books", "games")) for text in texts
        )


def test_the_text_leads_with_what_was_asked_and_the_report_has_findings_first(
    study, tmp_path, monkeypatch
):
    directory, result = study
    text = repr(result)
    assert text.startswith("Group sizes") and "outside_share" in text and "triads[030T]" in text
    assert "hubs" not in text and "step" not in text
    # Charts against calls are slow to draw, and have tests of their own.
    monkeypatch.setattr("walkcount._report.page._TRACED", ())
    page, *charts = walkcount.report(directory, 1, output=tmp_path / "r.html", charts=tmp_path)
    page = page.read_text()
    assert page.index("What was asked") < page.index('id="findings"') < page.index('id="trace"')
    assert result.largest[0].name in page and "homophily within busy" in page
    assert [path.stem for path in charts[::2]] == [
        "groups",
        "homophily",
        "degree_distribution",
        "clustering_by_degree",
        "triads",
    ]


def test_python_and_the_command_give_one_table_and_numeric_curves(study, tmp_path, capsys):
    directory, result = study
    assert run(["export", str(directory), "--run", "1", "--table", str(tmp_path / "t.tex")]) == 0
    assert (tmp_path / "t.tex").read_text() == result.table("latex")
    assert "Top 1\\%'s share of followers" in result.table("latex")
    assert result.table("csv", "edges").splitlines()[1].startswith('Ties,"')
    curve = result.to_pandas("followers")
    assert curve.index.name == "at_least" and curve["value"].is_monotonic_decreasing
    assert curve["high"].dropna().is_monotonic_decreasing
    assert re.search(r"median\[followers\] +\d+ +\d+ to \d+\n", repr(result))
    axes = result.plot(tmp_path / "curves.png", "degree_distribution").axes[0]
    assert (axes.get_xscale(), axes.get_yscale(), len(axes.lines)) == ("log", "log", 3)
    assert json.loads(json.dumps(result.to_dict()))["distributions"]["degree"][0]["at_least"] == 1


@pytest.mark.parametrize("design", ["index", "walk"])
def test_a_survey_package_gives_our_standard_errors(study, tmp_path, design):
    directory, result = study
    if design == "walk":
        asked = {"groups": "busy:postsCount=20..", "means": "postsCount", "budget": 450}
        with background_server(network(), api="bluesky") as url:
            directory = tmp_path / "walk"
            result = walkcount.crawl(
                url, "user1.test", api="bluesky", directory=directory, **asked, **FAST
            )
    [path] = walkcount.export(directory, 1, sample=tmp_path / "sample.csv")
    table = polars.read_csv(path, infer_schema_length=None)
    table = table.with_columns(busy=(table["postsCount"] >= 20).fill_null(False).cast(float))
    count = sum(name.startswith("replicate_") for name in table.columns)
    replicates = svy.RepWeights(method="jackknife", prefix="replicate_", n_reps=count)
    sample = svy.Sample(table, svy.Design(wgt="weight", rep_wgts=replicates)).estimation
    how = {"method": "replication", "variance_center": "estimate"}
    for key, found in {
        "nodes[busy]": sample.total("busy", **how),
        "share[busy]": sample.mean("busy", **how),
        "mean[postsCount]": sample.mean("postsCount", drop_nulls=True, **how),
    }.items():
        [theirs] = found.estimates
        assert theirs.est == pytest.approx(result.estimates[key].value, rel=1e-6), key
        assert theirs.se == pytest.approx(result.intervals[key].standard_error, rel=0.01), key

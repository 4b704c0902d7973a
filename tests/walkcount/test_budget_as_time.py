import json
from datetime import timedelta

import pytest

import walkcount
from tests.support import irregular_graph
from walkcount._cli import run
from walkcount._crawl.targets import target_of
from walkcount._options.fields import CrawlOptions
from walkcount._options.parsing import Options
from walkcount._stored.reading import status_of

GRAPH = irregular_graph(200)


def calls(budget, **options):
    """Nothing is sent."""
    given = Options(CrawlOptions, {"budget": budget, "token": "", **options})
    return target_of("http://127.0.0.1:8000", "user0", given).spec.budget


@pytest.mark.parametrize(
    ("budget", "options", "expected"),
    [
        ("1d", {"api": "github"}, 24 * 60),
        ("1 day", {"api": "github", "token": "ghp_made_up_for_a_test"}, 24 * 5000),
        ("90m", {"api": "bluesky"}, 54_000),
        (timedelta(hours=2), {"api": "bluesky", "rate_limit": "1/s"}, 7200),
        ("2h", {"api": "mastodon", "rate_limit": "100/s"}, 7200),
        ("0.3s", {"rate_limit": "1/100ms"}, 3),
        ("90", {"api": "bluesky"}, 90),
        ("1e3", {"api": "bluesky"}, 1000),
    ],
)
def test_a_time_buys_calls_at_the_lowest_limit(budget, options, expected):
    assert calls(budget, **options) == expected


def test_a_description_gives_its_limit(tmp_path):
    lists = '[neighbors]\npath = "/{id}"\nentries = "ids"\n'
    (path := tmp_path / "api.toml").write_text(f'name = "own"\nrate_limit = "30/5m"\n{lists}')
    assert calls("1h", api=path) == 360


@pytest.mark.parametrize(
    ("budget", "api", "words"),
    [
        ("1M", "github", "as in 1,000,000, or minutes as in 90min"),
        ("10k", "github", "must be a whole number, as in 1000, or be a time"),
        ("1.5", "github", "must be a whole number"),
        ("9" * 20 + "w", "github", "must be a whole number"),
        ("30s", "github", "too short a time for one call at 60 calls in 3600 s"),
        ("1d", "plain", "give --rate-limit CALLS/TIME, or the budget in calls"),
    ],
)
def test_what_gives_no_number_of_calls_is_refused(budget, api, words):
    with pytest.raises(walkcount.UsageError, match=words):
        calls(budget, api=api)


def test_a_crawl_says_the_calls_and_stores_them(tmp_path, capsys):
    result = walkcount.crawl(GRAPH, budget="2s", rate_limit="600/min", directory=tmp_path)
    assert result.calls.total == status_of(tmp_path).runs[0].settings["budget"] == 20
    assert "a budget of 2 s is 20 calls, at 600 calls in 60 s" in capsys.readouterr().err


def test_evaluate_takes_the_published_limit(capsys):
    command = ["evaluate", "--generate", "300", "--budget", "36s", "--runs=1", "--method=srw1"]
    assert run([*command, "--api", "github", "--json"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["runs"]["srw1"]["mean_calls"] == 50
    assert printed.err.count("a budget of 36 s is 50 calls") == 1
    assert run(command) == 2
    assert "give the --api of a service that publishes one" in capsys.readouterr().err

"""Whole runs that ask for `language`, against the mock on a real socket."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from tests.crawler.support import drawing, target
from tests.fixtures.directories import ANY_AGE, RECIPES
from tests.mockserver.bare import list_url, profile_url, served
from tests.support import irregular_graph, memory_run
from tests.walkcount.crawling.support import STARTS, requests_to
from tests.walkcount.crawling.test_old_directory import pins, reopened
from tests.walkcount.crawling.test_pseudonymous import copied, text_of
from walkcount import UsageError, crawl
from walkcount._crawler.services.bluesky import Bluesky
from walkcount._crawler.storage.store import Store
from walkcount._estimators.answers.needs import NeedList, NeedProfiles
from walkcount._graphs.simulation import Conditions, hidden_accounts
from walkcount._mock.serving import background_server
from walkcount._options.fields import CrawlOptions
from walkcount._options.parsing import Options
from walkcount._stored.answers.mapper import AnswerMapper
from walkcount._stored.record import find_run
from walkcount._stored.replaying import replay


def speaking(size):
    graph, codes = irregular_graph(size), {"red": "en", "blue": "pt", "green": "ja"}
    languages = [codes.get(colour) for colour in graph.attributes["colour"]]
    return replace(graph, attributes={**graph.attributes, "language": languages})


GRAPH = speaking(400)


@pytest.mark.parametrize(
    ("api", "groups"),
    [("bluesky", ["pt:language=pt"]), ("mastodon", ["pt:language=pt", "red:colour=red"])],
)
def test_one_seed_buys_the_same_labels_over_http_and_in_memory(tmp_path, monkeypatch, api, groups):
    # Calls that overlap are sent ahead, and a run that stops leaves a few of them unused.
    monkeypatch.setitem(Bluesky.described, "concurrency", 1)
    service = {"api": api, "hidden": 0.1, "embed_attributes": True}
    twin, _ = memory_run(GRAPH, Conditions(**service), groups=groups, steps=40)
    twin.run()
    with background_server(GRAPH, **service) as url:
        result = crawl(url, STARTS[api], api=api, directory=tmp_path, groups=groups, steps=40)
        assert result.calls.total == requests_to(url)
    # A Mastodon server is also asked what it says of itself.
    assert (
        replace(result.calls, total=result.calls.total - result.calls.other, other=0) == twin.calls
    )
    read = np.array([*twin.runner.fetched.lists])
    labels = replay(tmp_path).fetched.labels(read).tolist()
    assert labels == twin.runner.fetched.labels(read).tolist() and 1 in labels


@pytest.mark.parametrize("api", ["bluesky", "mastodon"])
def test_a_whole_network_and_its_pseudonymous_copy(tmp_path, api):
    graph, directory = speaking(16), tmp_path / "run"
    with background_server(graph, api=api) as url:
        result = crawl(url, STARTS[api], api=api, directory=directory, by="language")
    for code, count in Counter(graph.attributes["language"]).items():
        assert result.estimates[f"nodes[language={code or '(unknown)'}]"].value == count
    assert "Words of a post" not in text_of(directory)
    exported = replay(copied(directory)).attributes.values()
    assert {one["language"] for one in exported} == {"en", "pt", "ja"}


def test_an_entry_that_shows_an_opt_out_saves_the_call_for_its_posts(tmp_path):
    conditions = Conditions(api="bluesky", hidden=0.3)
    hidden = hidden_accounts(GRAPH, conditions)
    start = next(n for n in range(400) if not hidden[n] and 5 < GRAPH.arcs.degrees[n] < 15)
    is_hidden = hidden[GRAPH.arcs.neighbours(start)]

    async def work(fetcher, cache):
        run = find_run([], Options(CrawlOptions, {}), made.spec, made.starts, made.layout)
        mapper = AnswerMapper(cache.store, run, made.spec)
        await fetcher.start(made.starts[0])
        mapper.begin()
        listing = mapper.answer(NeedList(0), await mapper.lookups.fetch(NeedList(0), fetcher))
        await mapper.lookups.fetch(NeedProfiles(tuple(listing.neighbours.tolist())), fetcher)

    with background_server(GRAPH, api="bluesky", hidden=0.3) as url:
        made = target(url, f"user{start}.test", api="bluesky", by="language")
        _, ledger = drawing(tmp_path, made, work)
    assert is_hidden.any() and ledger.profiles == 1 + (~is_hidden).sum()


@pytest.mark.parametrize("api", ["bluesky", "mastodon"])
def test_the_mock_has_the_language_in_no_profile_or_entry(api):
    with served(GRAPH, api=api, embed_attributes=True) as client:
        for url in (profile_url(api, 0), list_url(api, 0)):
            text = client.get(url).text
            assert "colour" in text and "language" not in text


def test_keep_buys_nothing_and_a_slip_of_the_pen_is_caught(tmp_path, capsys):
    same = {"api": "mastodon", "steps": 5}
    with background_server(GRAPH, api="mastodon") as url:
        crawl(url, "user0", keep="language", directory=tmp_path, **same)
        assert "--keep buys no language" in capsys.readouterr().err
        assert "posts/" not in text_of(tmp_path)
        with pytest.raises(UsageError, match="did you mean 'language'"):
            crawl(url, "user0", by="langauge", **same)


def test_a_released_run_can_be_asked_about_language(tmp_path):
    name = "run-v1-hubs"
    pin, command = pins(name, 1), RECIPES[name].commands[0]
    command = command | {"by": "language", "budget": pin["calls"]["total"] + 5, "steps": None}
    with reopened(name, tmp_path) as (url, directory):
        result = crawl(url, directory=directory, max_age=ANY_AGE, **command)
        assert requests_to(url) == 5
    with Store(directory) as store:
        assert len([*store.keys("posts/")]) == 5
    assert replay(directory, 1).result == result

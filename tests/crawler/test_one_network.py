"""A directory holds one state of one network, and nothing that was paid for is lost."""

import re
import time
from pathlib import Path

import igraph
import pytest
from httpx import Response

import walkcount
from tests.crawler.support import URL, Network, exact_counts, said
from tests.support import irregular_graph
from walkcount._cli import run

DAY = 86400
PROFILE = '[profile]\npath = "/{id}/profile"\n'


def friends(network):
    return lambda account, request: {"users": network.friends(account)}


@pytest.fixture
def pass_time(monkeypatch):
    def by(seconds):
        before = time.time
        monkeypatch.setattr(time, "time", lambda: before() + seconds)

    return by


def test_an_old_directory_is_refused_with_its_age_and_the_ways_on(network, pass_time, capsys):
    first = network.crawl(friends(network))
    pass_time(5 * DAY)
    assert network.crawl(friends(network)) == first
    assert re.search("nothing was sent.* 5 days", capsys.readouterr().err)
    pass_time(26 * DAY)
    with pytest.raises(walkcount.UsageError, match=r"31 days.*--offline.*--max-age.*--dir"):
        network.crawl(friends(network))
    assert network.crawl(friends(network), offline=True) == first
    assert network.crawl(friends(network), max_age="5w") == first
    assert walkcount.load(network.directory) == first


def test_a_long_crawl_is_as_young_as_its_newest_answer(network, pass_time):
    for budget in (10, 20, 30):
        assert network.crawl(friends(network), budget=budget).calls.total == budget
        pass_time(4 * DAY)


def test_with_no_dir_old_answers_are_left_and_the_newest_directory_is_used(
    web, tmp_path, monkeypatch, pass_time, capsys
):
    def nodes(size, *flags):
        def ring(request):
            n = int(request.url.path.split("/")[3])
            return Response(200, json={"neighbors": [str((n + d) % size) for d in (-1, 1)]})

        web.route().mock(side_effect=ring)
        assert run(["crawl", URL, "--start", "0", *flags]) == 0
        return int(re.search(r"nodes +(\d+)", capsys.readouterr().out)[1])

    monkeypatch.chdir(tmp_path)
    assert nodes(10) == 10
    for size in (20, 30):
        pass_time(7 * DAY)
        assert nodes(size) == size == nodes(99) == nodes(99, "--offline")
    kept = [
        walkcount.load(one).estimates["nodes"].value for one in Path("walkcount-runs").iterdir()
    ]
    assert sorted(kept) == [10, 20, 30]


@pytest.mark.parametrize(
    ("first", "second", "part"),
    [
        ({"headers": {"X-Community": "a"}}, {"headers": {"X-Community": "b"}}, "headers"),
        ({"headers": {"X-Tenant-Key": "acme"}}, {}, "headers"),
        ({"more": '[headers]\nX-Site = "a"'}, {"more": '[headers]\nX-Site = "b"'}, "headers"),
        (
            {"more": PROFILE + 'attributes = {c = "lang"}', "groups": "g:c=es"},
            {"more": PROFILE + 'attributes = {c = "country"}', "groups": "g:c=es"},
            "attribute 'c'",
        ),
        ({"more": PROFILE + 'counts = "posts"'}, {"more": PROFILE + 'counts = "n"'}, "counts"),
        ({}, {"more": "[entry]\nignore_case = true"}, "lists"),
    ],
)
def test_a_change_in_what_answers_mean_is_refused_by_name(network, first, second, part):
    def answer(account, request):
        listed = network.friends(account)
        return {"users": listed, "lang": "es", "country": "us", "posts": 3, "n": len(listed)}

    def crawl(more="", **options):
        return network.crawl(answer, Network.ONE_LIST + more, budget=20, **options)

    before = crawl(**first)
    with pytest.raises(walkcount.UsageError, match=f"change in the .*{part}"):
        crawl(**second)
    assert crawl(**first) == before
    assert b"acme" not in (network.directory / "cache.db").read_bytes()


def test_a_renewed_token_or_another_user_agent_carries_on(network):
    network.crawl(friends(network), budget=10, token="first-token")
    later = network.crawl(friends(network), token="other-token", headers={"User-Agent": "lab"})
    assert (exact_counts(later), later.calls.total) == (network.truth(), 60 + 3)
    assert later.spot_checks.calls == 3


def signed_in_only(network, refusal):
    def answer(account, request):
        is_closed = int(account) % 4 == 1 and "authorization" not in request.headers
        return refusal if is_closed else {"users": network.friends(account)}

    return answer


@pytest.mark.parametrize("refusal", [Response(403), Response(404), {"users": []}])
def test_a_token_has_the_refusals_asked_for_again_and_nothing_else(network, refusal):
    answer = signed_in_only(network, refusal)
    description = Network.ONE_LIST + "[replies]\nhidden = [403]"
    without = network.crawl(answer, description)
    assert without.accounts.hidden > 5
    result = network.crawl(answer, description, token="a-token")
    assert exact_counts(result) == network.truth()
    assert result.calls.total - without.calls.total == 60 - without.accounts.fetched + 3
    assert network.crawl(answer, description, token="renewed") == result


def test_a_run_that_cannot_pay_to_ask_again_is_left_whole(network):
    answer = signed_in_only(network, Response(404))
    without = network.crawl(answer, budget=30)
    with pytest.raises(walkcount.UsageError, match=r"a token now.*--budget.*--offline"):
        network.crawl(answer, budget=30, token="a-token")
    assert walkcount.load(network.directory) == without


def test_lists_that_a_wrong_page_size_cut_are_read_again(network):
    def answer(account, request):
        page = int(request.url.params["page"])
        return {"users": network.friends(account)[3 * page - 3 : 3 * page]}

    paging = Network.ONE_LIST + '[paging]\nstyle = "page"\nparameter = "page"\nsize = '
    assert exact_counts(network.crawl(answer, paging + "50")) != network.truth()
    assert exact_counts(network.crawl(answer, paging + "3")) == network.truth()


def test_lists_stored_without_an_attribute_that_only_they_give_are_read_again(network):
    def answer(account, request):
        return {"users": [{"id": n, "odd": n % 2} for n in network.friends(account)]}

    description = Network.ONE_LIST + '[entry]\nid = "id"\nattributes = {odd = "odd"}'
    network.crawl(answer, description)
    result = network.crawl(answer, description, groups="odd:odd=1")
    assert result.estimates["nodes[odd]"].value == 30


def ring(size, cut=None):
    return lambda n: [m for m in ((n - 1) % size, (n + 1) % size) if {n, m} != cut]


@pytest.mark.parametrize("other", [ring(12), ring(40), lambda n: ring(30, {20, 21})(n)])
def test_another_function_of_the_same_name_is_refused(tmp_path, other):
    first = walkcount.crawl(ring(30), 5, directory=tmp_path)
    with pytest.raises(walkcount.UsageError, match="function answers"):
        walkcount.crawl(other, 5, directory=tmp_path)
    assert walkcount.crawl(lambda n: ring(30)(n), 5, directory=tmp_path) == first


def test_another_function_of_attributes_is_refused(tmp_path):
    def crawl(team):
        asked = {"attributes": lambda n: {"team": team}, "groups": "a:team=a"}
        return walkcount.crawl(ring(30), 0, directory=tmp_path, **asked)

    assert crawl("a") == crawl("a")
    with pytest.raises(walkcount.UsageError, match="function answers"):
        crawl("b")


def test_a_graph_whose_attribute_has_changed_is_refused_and_never_grows_old(tmp_path, pass_time):
    def size(members):
        graph = igraph.Graph.Ring(30)
        graph.vs["team"] = ["a" if n < members else "b" for n in range(30)]
        return walkcount.crawl(graph, directory=tmp_path, groups="a:team=a").estimates["nodes[a]"]

    assert size(10).value == 10
    pass_time(99 * DAY)
    assert size(10).value == 10
    with pytest.raises(walkcount.UsageError, match="attribute 'team'"):
        size(20)


def test_a_server_that_says_it_holds_another_network_adds_nothing(network):
    def serving(name):
        headers = {"X-Network-Fingerprint": name}
        return lambda n, _: Response(200, json={"users": network.friends(n)}, headers=headers)

    before = network.crawl(serving("one"), budget=10)
    with pytest.raises(walkcount.UsageError, match="the network that the server holds"):
        network.crawl(serving("other"), budget=20)
    assert walkcount.load(network.directory).estimates == before.estimates


@pytest.mark.parametrize("status", [503, 401])
def test_an_unfinished_crawl_with_no_directory_says_where_its_answers_are(network, capsys, status):
    served, limit = [], [25]

    def answer(account, request):
        if len(served) >= limit[0]:
            return Response(status)
        served.append(account)
        return {"users": network.friends(account)}

    assert network.crawl(answer, directory=None).stopped in ("unavailable", "unauthorized")
    [kept] = re.findall(r"directory='(walkcount-runs/.+?)'", capsys.readouterr().err)
    limit[0] = 99
    assert exact_counts(network.crawl(answer, directory=kept)) == network.truth()
    assert len(served) == 60 + 3  # Three are asked for again on resuming.
    limit[0] = 999
    network.crawl(answer, directory=None)
    assert list(Path("walkcount-runs").iterdir()) == [Path(kept)]


def test_a_function_that_raises_loses_no_answer(capsys):
    def failing(n):
        return ring(30)(n) if n != 9 else 1 / 0

    with pytest.raises(ZeroDivisionError):
        walkcount.crawl(failing, 0)
    [kept] = re.findall(r"directory='(.+?)'", capsys.readouterr().err)
    assert walkcount.load(kept).accounts.fetched > 5


def test_precision_is_not_claimed_beside_a_warning_about_the_answers(network):
    network.graph = irregular_graph(1500, ties=9)

    def crawl(most):
        def answer(account, request):
            listed = network.friends(account)
            return {"users": listed[:most], "has_more": len(listed) > most}

        return network.crawl(answer, directory=None, precision=0.5, precision_of="edges")

    assert crawl(10_000).stopped == "precision"
    cut = crawl(int(network.graph.arcs.degrees.max()) - 1)
    assert (cut.stopped, list(said(cut))) == ("unconfirmed", ["missed_pages"])

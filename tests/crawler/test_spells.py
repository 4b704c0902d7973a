"""A fault of the service is never stored as a fact about an account."""

import itertools
import random
import time
from collections import Counter

import pytest
from httpx import Response

from tests.crawler.support import EPOCH, Network, bluesky_actor, exact_counts, fetch, said
from walkcount._base.errors import WalkcountError
from walkcount._stored.replaying import replay

HIDING = Network.ONE_LIST + "[replies]\nhidden = [403]\n"
PAGED = Network.ONE_LIST + '[paging]\nstyle = "cursor"\nparameter = "c"\nnext = "next"\n'
SPELLS = {
    "empty": lambda: {"users": []},
    "no array": lambda: {"meta": {}},
    "gone": lambda: Response(404, json={"error": "no such account"}),
    "a proxy's 404": lambda: Response(404, text="404 page not found"),
    "hidden": lambda: Response(403, json={"error": "private"}),
    "an error with 200": lambda: {"errors": [{"message": "try later"}]},
    "500": lambda: Response(500),
}


def with_spell(network, fault, is_bad):
    calls = itertools.count()
    return lambda account, _: (
        fault() if is_bad(next(calls)) else {"users": network.friends(account)}
    )


def pages(network, account, request):
    at, friends = int(request.url.params.get("c", 0)), network.friends(account)
    return {"users": friends[at : at + 4], "next": at + 4 if at + 4 < len(friends) else None}


@pytest.mark.parametrize("kind", SPELLS)
@pytest.mark.parametrize(("first", "length"), [(1, 2), (30, 1), (30, 15), (58, 15)])
def test_a_spell_of_any_length_leaves_the_exact_values(network, kind, first, length):
    spell = with_spell(network, SPELLS[kind], lambda call: first <= call < first + length)
    result = network.crawl(spell, HIDING)
    assert (result.stopped, exact_counts(result), said(result)) == (
        "exhausted",
        network.truth(),
        {},
    )
    assert replay(network.directory).result == result


def test_lists_that_come_empty_at_random_are_all_asked_for_again(network):
    source = random.Random(1)
    flaky = with_spell(network, SPELLS["empty"], lambda call: call > 0 and source.random() < 0.15)
    assert exact_counts(network.crawl(flaky)) == network.truth()


def test_a_spell_that_outlasts_the_patience_is_withdrawn_and_the_same_command_finishes(network):
    cut = network.crawl(with_spell(network, SPELLS["empty"], lambda call: call >= 30))
    assert (cut.stopped, cut.accounts.hidden) == ("unavailable", 0)
    assert replay(network.directory).result == cut
    whole = network.crawl(with_spell(network, None, lambda call: False))
    assert (exact_counts(whole), whole.calls.total) == (network.truth(), cut.calls.total + 31 + 3)


@pytest.mark.parametrize("budget", [31, 32, 33, 36])
def test_the_checks_stay_within_the_budget_and_go_on_in_the_next_command(network, web, budget):
    spell = with_spell(network, SPELLS["empty"], lambda call: 30 <= call < 45)
    first = network.crawl(spell, budget=budget)
    assert (first.stopped, first.calls.total, len(web.calls)) == ("budget", budget, budget)
    assert network.crawl(spell, budget=budget) == first and len(web.calls) == budget
    assert exact_counts(network.crawl(spell)) == network.truth()


def test_nothing_is_called_exact_until_the_last_answers_are_checked(network):
    def answer(account, request):
        return {"users": [] if account == "59" else network.friends(account)}

    unchecked = network.crawl(answer, budget=60)
    assert (unchecked.stopped, exact_counts(unchecked)) == ("budget", [None] * 3)
    assert list(said(unchecked)) == ["unchecked_answers"]
    checked = network.crawl(answer)
    assert (exact_counts(checked), checked.calls.total) == (network.truth([59]), 62)
    assert network.crawl(answer) == checked


def test_another_run_that_was_handed_a_withdrawn_answer_is_not_shown_as_finished(network):
    spell = with_spell(network, SPELLS["empty"], lambda call: call == 5)
    assert network.crawl(spell, steps=20).accounts.hidden == 1
    network.crawl(spell, seed=1)
    assert replay(network.directory, 1).result.accounts.hidden == 0
    calm = network.crawl(spell, steps=20, directory=None)
    assert network.crawl(spell, steps=20).accounts == calm.accounts


def test_a_start_that_came_empty_once_is_not_lost_for_good(network):
    spell = with_spell(network, SPELLS["empty"], lambda call: call < 2)
    with pytest.raises(WalkcountError, match="no neighbours"):
        network.crawl(spell)
    assert exact_counts(network.crawl(spell)) == network.truth()


def test_an_outage_of_hours_is_waited_out_when_asked_with_few_calls_and_the_wait_shown(network):
    def is_down(call):
        return call >= 30 and time.time() < EPOCH + 2 * 3600

    waits = set()
    result = network.crawl(
        with_spell(network, SPELLS["500"], is_down),
        patience="3h",
        on_progress=lambda progress: waits.add(progress.wait_reason),
    )
    assert (exact_counts(result), said(result)) == (network.truth(), {})
    assert result.calls.failed < 60
    assert any("HTTP 500; trying again for 2 h 2" in (reason or "") for reason in waits)


@pytest.mark.parametrize(
    ("later_page", "cause"),
    [
        (Response(400, json={"error": "bad cursor"}), "HTTP 400: bad cursor"),
        (Response(403), "HTTP 403"),
        (Response(404), "HTTP 404"),
        (Response(500), "HTTP 500"),
        (None, "ignored the paging parameter `c`"),
    ],
)
def test_one_list_that_can_never_be_read_costs_that_account(network, later_page, cause):
    def answer(account, request):
        if account == str(network.hub) and "c" in request.url.params:
            return later_page or {"users": network.friends(account)[:4], "next": 4}
        return pages(network, account, request)

    result = network.crawl(answer, PAGED)
    assert exact_counts(result) == network.truth([network.hub])
    assert list(said(result)) == ["broken_lists"] and cause in said(result)["broken_lists"]


def test_a_stored_cursor_that_gives_500_is_begun_again(network):
    def answer(account, request):
        if request.url.params.get("c") == "stale":
            return Response(500)
        return pages(network, account, request)

    network.crawl(lambda *_: {"users": [1], "next": "stale"}, PAGED, budget=1)
    result = network.crawl(answer, PAGED)
    assert (exact_counts(result), said(result)) == (network.truth(), {})


def test_a_spell_on_later_pages_alone_breaks_no_list(network):
    def answer(account, request):
        is_down = len(network.friends(account)) > 4 and 40 < next(calls) < 60
        return (
            Response(500)
            if is_down and "c" in request.url.params
            else pages(network, account, request)
        )

    calls = itertools.count()
    assert exact_counts(network.crawl(answer, PAGED)) == network.truth()


DIDS = [f"did:plc:n{number}" for number in range(400)]


@pytest.mark.parametrize(
    "blank", [[], [bluesky_actor(n, followsCount=0, followersCount=0) for n in range(400)]]
)
def test_a_spell_of_empty_batches_or_zero_counts_is_withdrawn(web, tmp_path, blank):
    calls = itertools.count()
    counted = [bluesky_actor(n, followsCount=1, followersCount=2) for n in range(400)]
    web.get().mock(
        side_effect=lambda _: Response(
            200, json={"profiles": blank if 3 <= next(calls) < 9 else counted}
        )
    )

    async def work(fetcher):
        await fetcher.profiles(DIDS[:200], (), counted=True)
        return [fetcher._cache.profile(did).counts for did in DIDS[:200]]

    assert fetch(tmp_path, work, "bluesky")[0] == [[1, 2]] * 200


def test_a_spell_of_empty_tie_checks_is_withdrawn(web, tmp_path):
    calls = itertools.count()

    def answer(request):
        others = [] if 6 <= next(calls) < 15 else request.url.params.get_list("others")
        return Response(200, json={"relationships": [{"did": d, "following": "x"} for d in others]})

    async def work(fetcher):
        await fetcher.tie_checks(DIDS[0], DIDS[1:])
        return fetcher._cache.tie_checks(DIDS[0]).directions

    web.get().mock(side_effect=answer)
    assert fetch(tmp_path, work, "bluesky")[0] == dict.fromkeys(DIDS[1:], 1)


def test_one_profile_that_fails_does_not_cost_its_batch(web, tmp_path):
    def answer(request):
        asked = request.url.params.get_list("actors") or [request.url.params["actor"]]
        found = [{"did": did, "followsCount": 1, "followersCount": 2} for did in asked]
        return (
            Response(500)
            if DIDS[30] in asked
            else Response(200, json={"profiles": found} | found[0])
        )

    async def work(fetcher):
        await fetcher.profiles(DIDS[:50], (), counted=True)
        return [did for did in DIDS[:50] if not fetcher._cache.profile(did).counts]

    web.get().mock(side_effect=answer)
    assert fetch(tmp_path, work, "bluesky")[0] == [DIDS[30]]


def test_lists_written_off_while_only_cached_ones_were_served_are_read_in_the_end(network):
    served, refusals = set(), Counter()

    def answer(account, request):
        if account not in served and len(served) >= 20 and refusals[account] < 2:
            refusals[account] += 1
            return Response(403)
        served.add(account)
        return {"users": network.friends(account)}

    result = network.crawl(answer)
    assert (exact_counts(result), said(result)) == (network.truth(), {})


def test_an_outage_during_the_last_check_confirms_nothing(network):
    def fault():
        return Response(503) if calls[-1] > 60 else {"users": []}

    def is_bad(call):
        calls.append(call)
        return call == 59 or 60 < call < 75

    calls = []
    assert exact_counts(network.crawl(with_spell(network, fault, is_bad))) == network.truth()

"""The crawler against Bluesky's own AppView and PDS."""

import networks
import pytest
from networks import (
    BLOCKS,
    CALM,
    CLOSED,
    FOLLOWS,
    TROUBLED,
    TROUBLED_FOLLOWS,
    codes,
    exact_values,
    truth,
)
from seeding import handle

import walkcount
from tests.crawler.support import fetch
from walkcount._crawler.storage import records
from walkcount._crawler.storage.cache_reader import Extent, list_prefix
from walkcount._crawler.storage.store import Store

HUB, HUNDRED = CALM[1], CALM[2]
UNBLOCKED = {pair for pair in TROUBLED_FOLLOWS if pair not in BLOCKS and pair[::-1] not in BLOCKS}


def crawl(url, start, **options):
    options = {"budget": 5000, "token": ""} | options
    return walkcount.crawl(url, handle(start), api="bluesky", **options)


def fetched(bluesky, directory, work):
    return fetch(directory, work, "bluesky", bluesky.appview, token="")


@pytest.mark.parametrize("ties", ["any", "mutual"])
def test_a_crawl_to_the_end_gives_the_exact_values(bluesky, ties):
    result = crawl(bluesky.appview, CALM[0], ties=ties)
    assert (exact_values(result), codes(result)) == (truth(FOLLOWS, CALM[0], ties), [])
    assert result.calls.failed == 0


def test_a_crawl_in_parts_ends_alike_and_a_repeat_sends_nothing(bluesky, tmp_path):
    for budget in (3, 100, 5000):
        result = crawl(bluesky.appview, HUB, budget=budget, directory=tmp_path)
        assert result.calls.total <= budget
    assert exact_values(result) == truth(FOLLOWS, HUB)
    assert crawl(bluesky.appview, HUB, directory=tmp_path) == result


def test_counts_are_the_lists_lengths(bluesky, tmp_path):
    dids = [bluesky.dids[account] for account in CALM]

    async def work(fetcher):
        await fetcher.profiles(dids, (), counted=True)
        return [fetcher._cache.profile(did).counts for did in dids]

    counts, ledger = fetched(bluesky, tmp_path, work)
    assert counts == [[sum(pair[end] == n for pair in FOLLOWS) for end in (0, 1)] for n in CALM]
    assert ledger.total == 9


def test_long_lists_page_and_one_of_exactly_100_takes_one_call(bluesky, tmp_path):
    async def work(fetcher):
        extent = Extent(("followers",))
        return [await fetcher.neighbours(bluesky.dids[n], extent) for n in (HUB, HUNDRED)]

    lists, _ = fetched(bluesky, tmp_path, work)
    assert [[len(page.ids) for page in one.pages] for one in lists] == [[100, 100, 9], [100]]


@pytest.mark.parametrize("is_blocked", [False, True])
def test_tie_checks_agree_with_the_lists(bluesky, tmp_path, is_blocked):
    account, accounts = (BLOCKS[0][0], TROUBLED) if is_blocked else (CALM[0], CALM)
    follows, did = UNBLOCKED if is_blocked else FOLLOWS, bluesky.dids[account]
    others = [other for other in accounts if other != account and other not in CLOSED]

    async def work(fetcher):
        await fetcher.tie_checks(did, [bluesky.dids[other] for other in others])
        return fetcher._cache.tie_checks(did).directions

    assert fetched(bluesky, tmp_path, work)[0] == {
        bluesky.dids[other]: records.FOLLOWS * ((account, other) in follows)
        | records.FOLLOWED * ((other, account) in follows)
        for other in others
    }


def test_blocked_pairs_and_closed_accounts_are_no_part_of_the_network(bluesky):
    result = crawl(bluesky.appview, TROUBLED[0])
    assert exact_values(result) == truth(UNBLOCKED, TROUBLED[0], without=CLOSED)
    assert (codes(result), result.accounts.hidden) == ([], 0)
    assert len(BLOCKS) >= 4


def test_closed_accounts_stay_in_counts_and_shorten_pages(bluesky, tmp_path):
    hub = bluesky.dids[TROUBLED[1]]

    async def work(fetcher):
        await fetcher.profiles([hub], (), counted=True)
        return await fetcher.neighbours(hub, Extent(("followers",)))

    listed, _ = fetched(bluesky, tmp_path, work)
    assert len(listed.ids) == len(TROUBLED) - 1 - len(CLOSED)
    assert listed.pages[-1].claimed > len(listed.ids)


@pytest.mark.parametrize("account", [networks.DEACTIVATED[0], networks.SUSPENDED[0]])
def test_a_closed_start_is_called_that(bluesky, account):
    with pytest.raises(walkcount.WalkcountError, match="is deactivated or suspended"):
        crawl(bluesky.appview, account)


def test_a_token_owners_blocks_are_left_out_with_a_warning(bluesky):
    result = crawl(bluesky.pds, CALM[0], token=bluesky.tokens[networks.VIEWER])
    assert exact_values(result) == truth(FOLLOWS, CALM[0], without=networks.VIEWER_BLOCKS)
    assert codes(result) == ["token_blocks"]


def test_a_list_whose_stored_cursor_gives_500_is_begun_again(bluesky, tmp_path):
    crawl(bluesky.appview, HUB, budget=3, directory=tmp_path)
    with Store(tmp_path, writable=True) as store:
        first, *later = store.numbered(list_prefix(bluesky.dids[HUB], "followers"))
        store.put(first, store.get(first, records.Page).model_copy(update={"next": "gar__bled"}))
        store.delete(*later)
    result = crawl(bluesky.appview, HUB, directory=tmp_path, patience=1)
    assert (exact_values(result), codes(result)) == (truth(FOLLOWS, HUB), [])
    assert result.calls.failed > 0


def test_a_junk_token_is_named_on_both_servers(bluesky):
    assert crawl(bluesky.pds, CALM[0], token="junk").stopped == "unauthorized"
    refused = crawl(bluesky.appview, CALM[0], token="junk", patience=1)
    assert refused.stopped == "unavailable" and "malformed token" in refused.error

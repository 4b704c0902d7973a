"""A list is read to its end, or a warning names the reason why it was not."""

import random

import pytest
from httpx import Response

from tests.crawler.support import Network, exact_counts, said
from walkcount._base.errors import WalkcountError
from walkcount._stored.replaying import replay

BY_OFFSET = Network.ONE_LIST + '[paging]\nstyle = "offset"\nparameter = "at"\nsize = 4\n'
BY_CURSOR = Network.ONE_LIST + '[paging]\nstyle = "cursor"\nparameter = "at"\nnext = "next"\n'
WITH_COUNTS = '[profile]\npath = "/{id}/profile"\ncounts = "degree"\n'
NOT_EXACT = [None] * 3


def offset(request):
    return int(request.url.params.get("at", 0))


@pytest.mark.parametrize("past_end", ["404", "416", "400 with a total", "last page", "first page"])
def test_each_way_to_answer_past_the_last_page_ends_the_list(network, past_end):
    def answer(account, request):
        at, friends = offset(request), network.friends(account)
        if at >= len(friends):
            if past_end[:3].isdecimal():
                return Response(int(past_end[:3]), json={"detail": "Invalid page."})
            at = at - 4 if past_end == "last page" else 0
        return {"users": friends[at : at + 4]} | (
            {"total": len(friends)} if "total" in past_end else {}
        )

    result = network.crawl(answer, BY_OFFSET)
    assert (exact_counts(result), said(result)) == (network.truth(), {})


def test_whole_lists_in_one_page_that_repeats_raise_no_warning(network):
    unsized = BY_OFFSET.replace("size = 4", "")
    result = network.crawl(lambda account, _: {"users": network.friends(account)}, unsized)
    assert (exact_counts(result), said(result)) == (network.truth(), {})


def test_an_empty_page_with_the_same_cursor_ends_the_list(network):
    def answer(account, request):
        at, friends = offset(request), network.friends(account)
        return {"users": friends[at : at + 4], "next": min(at + 4, len(friends))}

    assert exact_counts(network.crawl(answer, BY_CURSOR)) == network.truth()


def test_a_404_after_a_full_page_is_no_end_if_the_profile_counts_more(network):
    def answer(account, request):
        at, friends = offset(request), network.friends(account)
        if request.url.path.endswith("profile"):
            return {"degree": len(friends)}
        is_too_deep = account == str(network.hub) and at >= 8
        return (
            Response(404) if is_too_deep or at >= len(friends) else {"users": friends[at : at + 4]}
        )

    result = network.crawl(answer, BY_OFFSET + WITH_COUNTS)
    assert exact_counts(result) == network.truth([network.hub])
    assert f"after 8 of {len(network.friends(network.hub))} entries" in said(result)["broken_lists"]


@pytest.mark.parametrize("cap", [7, 10])
@pytest.mark.parametrize("with_total", [False, True])
def test_a_cap_is_noticed_with_or_without_counts(network, cap, with_total):
    def answer(account, request):
        friends = network.friends(account)
        return {"users": friends[:cap]} | ({"total": len(friends)} if with_total else {})

    result = network.crawl(answer)
    assert (exact_counts(result), list(said(result))) == (NOT_EXACT, ["short_lists"])
    assert f"capped at {cap} entries" in said(result)["short_lists"]
    assert replay(network.directory).result == result


def test_one_list_far_below_its_count_is_named_and_stale_counts_are_not(network):
    def answer(account, request):
        friends = network.friends(account)
        return {"users": friends, "total": round(1.1 * len(friends)) + 2 + 40 * (account == far)}

    far = None
    assert said(network.crawl(answer, directory=None)) == {}
    far = "7"
    assert "the neighbors of '7'" in said(network.crawl(answer))["short_lists"]


def test_reshuffled_pages_are_named_and_overlapping_ones_are_not(network):
    def shuffled(account, request):
        at, friends = offset(request), network.friends(account)
        random.Random(at).shuffle(friends)
        return {"users": friends[at : at + 4]}

    def overlapping(account, request):
        at, friends = offset(request), network.friends(account)
        return {"users": friends[at : at + 4], "next": at + 3 if at + 4 < len(friends) else None}

    assert list(said(network.crawl(shuffled, BY_OFFSET))) == ["repeated_entries"]
    assert said(network.crawl(overlapping, BY_CURSOR, directory=None)) == {}


@pytest.mark.parametrize(
    ("description", "cause"),
    [
        (Network.ONE_LIST, 'Link header with rel="next"'),
        (BY_CURSOR.replace('"next"', '"nextCursor"'), "Link header"),
        (BY_OFFSET.replace("size = 4", "size = 50"), "`has_more` is true"),
        (BY_OFFSET.replace('"at"', '"skip"'), "ignored the paging parameter `skip`"),
    ],
)
def test_paging_that_the_description_misses_is_named_and_can_be_corrected(
    network, description, cause
):
    def answer(account, request):
        at, friends = offset(request), network.friends(account)
        has_more = at + 4 < len(friends)
        body = {"users": friends[at : at + 4]} | ({"has_more": has_more} if "has" in cause else {})
        return Response(200, json=body, headers={"link": "</x>; rel=next"} if has_more else {})

    cut = network.crawl(answer, description)
    assert exact_counts(cut) == NOT_EXACT and cause in said(cut)["missed_pages"]
    assert "one_sided_ties" not in said(cut)
    whole = network.crawl(answer, BY_OFFSET)
    assert (exact_counts(whole), said(whole)) == (network.truth(), {})


def test_a_misspelt_cursor_key_is_named_with_the_keys_seen(network):
    def answer(account, request):
        friends = network.friends(account)
        return {"users": friends[:4], "next_cursor": "c" if len(friends) > 4 else None, "v": 2}

    message = said(network.crawl(answer, BY_CURSOR))["missed_pages"]
    assert "has no `next`, but has a value at `next_cursor` (its keys: next_cursor, v)" in message


def test_a_start_whose_paging_parameter_is_ignored_names_the_parameter(network):
    with pytest.raises(WalkcountError, match="ignored the paging parameter `at`"):
        network.crawl(lambda *_: {"users": [1, 2], "next": "c2"}, BY_CURSOR)

"""One account is one node."""

import pytest
from httpx import Response

from tests.crawler.support import Network, exact_counts, said
from walkcount._base.errors import WalkcountError
from walkcount._crawler.fetching.ids import folded
from walkcount._stored.replaying import replay

SPELLINGS = {
    "case": str.upper,
    "an at sign": lambda name: f"@{name}",
    "a URL": lambda name: f"https://example.test/users/{name}",
}


def named(network, spell, is_odd=lambda owner, other: other % 3 == 1 and owner % 2):
    def answer(account, request):
        owner = int(request.url.path.lower().rpartition("n")[2])
        names = [(f"n{other}", is_odd(owner, other)) for other in network.friends(owner)]
        return {"users": [spell(name) if odd else name for name, odd in names]}

    return answer


@pytest.mark.parametrize("kind", SPELLINGS)
def test_a_second_spelling_counts_once_in_a_sample_and_at_the_end(network, kind):
    answer = named(network, SPELLINGS[kind])
    sample = network.crawl(answer, start="n0", budget=45)
    assert not {"duplicate_ids", "one_sided_ties"} & said(sample).keys()
    met = replay(network.directory)
    assert len({folded(account) for account in met.ids}) == len(met.ids) > 45
    assert met.result == sample
    whole = network.crawl(answer, start="n0")
    assert (exact_counts(whole), said(whole)) == (network.truth(), {})
    assert replay(network.directory).result == whole == network.crawl(answer, start="n0")


@pytest.mark.parametrize(
    ("kind", "key"), [("case", "ignore_case = true"), ("an at sign", 'prefix = "@"')]
)
def test_a_description_can_say_how_ids_are_spelt(network, kind, key):
    result = network.crawl(
        named(network, SPELLINGS[kind]), f"{Network.ONE_LIST}[entry]\n{key}", "n0"
    )
    assert (exact_counts(result), result.calls.total) == (network.truth(), 60)


@pytest.mark.parametrize("start", ["N0", "@n0"])
def test_a_start_spelt_otherwise_than_in_the_lists_is_one_node_from_the_outset(network, start):
    result = network.crawl(named(network, str), start=start)
    assert (exact_counts(result), result.calls.total) == (network.truth(), 60)


def test_a_start_given_by_name_where_lists_hold_numbers_is_one_node(network):
    def answer(account, request):
        return {"users": network.friends(0 if account == "ann" else account)}

    assert "duplicate_ids" in said(network.crawl(answer, start="ann", budget=25))
    assert exact_counts(network.crawl(answer, start="ann")) == network.truth()


def test_ids_that_only_look_alike_stay_apart(network):
    def name(node):
        return f"{'nN'[node % 2]}{node // 2}"

    def answer(account, request):
        return {
            "users": list(map(name, network.friends(2 * int(account[1:]) + (account[0] == "N"))))
        }

    result = network.crawl(answer, start="n0")
    assert (exact_counts(result), said(result)) == (network.truth(), {})


def test_an_old_id_that_redirects_is_its_new_account(network):
    def answer(account, request):
        if int(account) >= 900:
            return Response(301, headers={"location": f"/{int(account) - 900}"})
        return {
            "users": [n + 900 * (n % 7 == 3 and int(account) % 2) for n in network.friends(account)]
        }

    result = network.crawl(answer)
    assert (exact_counts(result), said(result)) == (network.truth(), {})


def test_whole_numbers_sent_as_floats_are_the_same_ids(network):
    def answer(account, request):
        return {"users": [float(n) if n % 2 else n for n in network.friends(account)]}

    assert exact_counts(network.crawl(answer)) == network.truth()


def test_long_ids_that_a_float_has_rounded_are_named(network):
    ids = [1_234_567_890_123_456_789 + 10**6 * node + node for node in range(60)]

    def answer(account, request):
        if account not in map(str, ids):
            return Response(404, json={})
        return {"users": [int(float(ids[n])) for n in network.friends(ids.index(int(account)))]}

    with pytest.raises(WalkcountError, match="lost their last digits"):
        network.crawl(answer, start=str(ids[0]))
    for start in ("1234567890123450000", "1.23457E+18"):
        with pytest.raises(WalkcountError, match="a float may have changed its digits"):
            network.crawl(answer, start=start)

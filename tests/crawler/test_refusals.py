"""What a refusal says, caps on a quota, renewed tokens, caches, and paging past its limits."""

import json
from itertools import count
from urllib.parse import parse_qs

import pytest
from httpx import Response

from tests.crawler.support import URL, Network, described, exact_counts, github_user, said
from walkcount import UsageError, WalkcountError, crawl

PAGE = "<!DOCTYPE html><html><head><title>Turned &amp; away</title></head></html>"
CURSORS = Network.ONE_LIST + '[paging]\nstyle = "cursor"\nparameter = "c"\nnext = "next"\n'
RENEWED = Network.ONE_LIST + '[auth.renew]\npath = "/token"\ntoken = "grant.value"\n'


def failing_after(network, calls, reply):
    sent = count()
    return lambda account, _: reply if next(sent) >= calls else {"users": network.friends(account)}


@pytest.mark.parametrize(
    ("reply", "quoted", "advised", "stopped"),
    [
        (Response(403, html=PAGE), "web page: Turned & away", "firewall", "unauthorized"),
        (Response(401, json={"a": {"b": ["Key retired"]}}), "Key retired", "token", "unauthorized"),
        (Response(401, text="<fault>Key retired</fault>"), "Key retired", "token", "unauthorized"),
        (Response(403, json={"title": "Quota spent"}), "Quota spent", "renewed", "unavailable"),
        (Response(429, json={"detail": "Monthly cap"}), "Monthly cap", "renewed", "unavailable"),
    ],
)
def test_a_stop_quotes_the_service_and_advises_what_can_work(
    network, capsys, reply, quoted, advised, stopped
):
    description = Network.ONE_LIST + "[replies]\nhidden = [403]"
    result = network.crawl(failing_after(network, 15, reply), description, token="a-good-token")
    line = capsys.readouterr().err
    assert (result.stopped, result.accounts.hidden) == (stopped, 0)
    assert quoted in line and advised in line
    assert ("valid token" in line, "outage" in line) == (advised == "token", False)


def test_a_daily_cap_is_shown_and_waited_out_with_enough_patience(network):
    sent, reasons = count(), set()

    def answer(account, _):
        is_capped = 15 <= next(sent) < 50
        return Response(429, text="Daily cap") if is_capped else {"users": network.friends(account)}

    result = network.crawl(answer, patience="25h", on_progress=lambda p: reasons.add(p.wait_reason))
    assert exact_counts(result) == network.truth()
    assert "the service says that a quota is used up (HTTP 429: Daily cap)" in reasons


def test_a_service_that_has_moved_is_no_outage(network):
    moved = Response(301, headers={"Location": "https://new.test/0"})
    with pytest.raises(WalkcountError, match=r"https://new\.test.*give that URL$"):
        network.crawl(lambda *_: moved)


def test_a_redirect_to_a_sign_in_page_is_named(network):
    moved, page = Response(302, headers={"Location": "/login"}), Response(200, html=PAGE)
    with pytest.raises(WalkcountError, match="after a redirect to /login, is a web page"):
        network.crawl(lambda account, _: page if account == "login" else moved)


def test_a_start_whose_list_is_refused_is_named_as_typed_and_not_denied(web):
    web.get(path="/users/ann").respond(json=github_user(7, followers=3, following=3))
    web.route().respond(404, json={"message": "Not Found"})
    with pytest.raises(WalkcountError, match=r"'github\.com/Ann' has a profile, but"):
        crawl(URL, "github.com/Ann", api="github", method="srw1", token="")


def test_a_lookup_with_no_id_finds_nobody_and_a_number_is_then_an_id(network):
    def answer(account, _):
        return {"message": "No match"} if account == "find" else {"users": network.friends(account)}

    description = Network.ONE_LIST + '[lookup]\npath = "/find?name={name}"'
    with pytest.raises(WalkcountError, match=r"'ann' does not exist.*No match"):
        network.crawl(answer, description, "ann")
    assert exact_counts(network.crawl(answer, description, "0")) == network.truth()


@pytest.mark.parametrize("first", ["", "the-first-token"])
@pytest.mark.parametrize("reads_header", [True, False])
def test_tokens_are_renewed_and_no_secret_is_stored(network, monkeypatch, first, reads_header):
    monkeypatch.setenv("WALKCOUNT_CLIENT_ID", "the-client")
    monkeypatch.setenv("WALKCOUNT_CLIENT_SECRET", "the-secret")
    left, requests = {first: 12}, []

    def answer(account, request):
        requests.append(request)
        proof = request.headers.get("authorization", "")
        if account == "token":
            form = parse_qs(request.content.decode())
            is_known = proof == "Basic dGhlLWNsaWVudDp0aGUtc2VjcmV0"
            if not (is_known if reads_header else form.get("client_secret") == ["the-secret"]):
                return Response(400, json={"error": "invalid_client"})
            left[token := f"the-token-{len(left)}"] = 12
            return {"grant": {"value": token}}
        left[token := proof.removeprefix("Bearer ")] -= 1
        page = {"users": network.friends(account)}
        return page if left[token] > 0 else Response(401, json={"message": f"{token} expired"})

    result = network.crawl(answer, RENEWED, token=first)
    assert (exact_counts(result), result.calls.total) == (network.truth(), len(requests))
    assert 5 <= result.calls.other <= 7
    assert b"the-" not in (network.directory / "cache.db").read_bytes()


def test_a_refused_renewal_names_the_client_and_not_its_secret(network, monkeypatch, capsys):
    monkeypatch.setenv("WALKCOUNT_CLIENT_ID", "the-client")
    monkeypatch.setenv("WALKCOUNT_CLIENT_SECRET", "the-secret")
    refusal = Response(401, json={"error_description": "the-secret is wrong"})
    assert network.crawl(lambda *_: refusal, RENEWED).stopped == "unauthorized"
    line = capsys.readouterr().err
    assert "[client-secret] is wrong" in line and "valid WALKCOUNT_CLIENT_ID" in line


@pytest.mark.parametrize("mark", [{"Age": "7"}, {"X-Cached": "STALE"}])
def test_a_cached_control_does_not_put_an_outage_down_to_an_account(network, mark):
    served = set()

    def answer(account, _):
        page = {"users": network.friends(account)}
        if len(served) < 20:
            served.add(account)
            return page
        return Response(200, json=page, headers=mark) if account in served else Response(503)

    cut = network.crawl(answer)
    assert (cut.stopped, cut.accounts.hidden) == ("unavailable", 0)
    served.clear()
    assert exact_counts(network.crawl(failing_after(network, 999, None))) == network.truth()


def test_the_last_entry_may_be_the_cursor(network):
    def answer(account, request):
        after = int(request.url.params.get("c", -1))
        return {"users": [one for one in network.friends(account) if one > after][:3]}

    result = network.crawl(
        lambda *asked: as_text(answer(*asked)), CURSORS.replace('"next"', '"users.-1"')
    )
    assert exact_counts(result) == network.truth()


def as_text(page):
    return {"users": [str(one) for one in page["users"]]}


def test_an_empty_page_may_end_a_list_whose_cursors_never_do(network):
    cursors = count(1)

    def answer(account, request):
        users = [] if "c" in request.url.params else network.friends(account)
        return {"users": users, "next": next(cursors)}

    result = network.crawl(answer, CURSORS + "empty_ends = true")
    assert exact_counts(result) == network.truth()
    assert result.calls.total < 2 * 60 + 10


def test_a_cursor_past_the_limit_costs_one_account(network):
    def answer(account, _):
        return {"users": network.friends(account), "next": "x" * 70_000 * (account == "59")}

    result = network.crawl(answer, CURSORS)
    assert exact_counts(result) == network.truth(without=[59])
    assert "16,384 characters" in said(result)["broken_lists"]


def test_php_notices_are_passed_over_but_a_fatal_error_is_quoted(network):
    notice = "<br />\n<b>{}</b>:  trim(): null in <b>/srv/a.php</b> on line <b>12</b><br />\n"

    def answer(kind):
        return lambda account, _: Response(
            200, text=notice.format(kind) + json.dumps({"users": network.friends(account)})
        )

    with pytest.raises(WalkcountError, match="Fatal error"):
        network.crawl(answer("Fatal error"))
    assert exact_counts(network.crawl(answer("Deprecated"))) == network.truth()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f'[neighbors]\npath = "/{{id}}?{"x" * 70_000}"', "neighbors.path.* at most 32768"),
        (Network.ONE_LIST + f'method = "POST"\nbody = "{"[" * 600}{"]" * 600}"', "100 levels"),
        (".".join("a" * 200_000) + " = 1", "line 2: over 200 dots"),
    ],
    ids=["path", "body", "key"],
)
def test_a_description_past_a_limit_is_refused(tmp_path, text, cause):
    with pytest.raises(UsageError, match=cause):
        crawl(URL, "0", api=described(tmp_path, text))

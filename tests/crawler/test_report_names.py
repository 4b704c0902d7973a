"""Whatever is wrong with a service's answers, the report names no account unasked."""

import json
import random

import pytest
from httpx import Response

from tests.crawler.support import Network, said
from walkcount._cli import run

PAGED = Network.ONE_LIST + '[paging]\nstyle = "offset"\nparameter = "at"\nsize = 4\n'
PROFILES = '[profile]\npath = "/{id}/profile"\n[profile.attributes]\nage = "age"\n'


def service(network, fault):
    def answer(account, request):
        number = 0 if account == "zqxann" else int(account[3:])
        at, friends = int(request.url.params.get("at", 0)), network.friends(number)
        names = [f"zqx{other}" for other in friends]
        if request.url.path.endswith("profile"):
            return {"age": f"zqx{number}'s secret"}
        if fault == "shuffled":
            random.Random(at).shuffle(names)
        if fault == "failing" and number == 7:
            return Response(500, json={"error": f"no list for {account}"})
        if fault == "more":
            return {"users": names[:3], "has_more": len(names) > 3}
        total = len(names) + 40 * (fault == "short" and number == 7)
        return {"users": names[at : at + 4] if fault == "shuffled" else names, "total": total}

    return answer


@pytest.mark.parametrize(
    ("fault", "code", "options"),
    [
        (None, "duplicate_ids", {"budget": 25, "start": "zqxann"}),
        ("failing", "broken_lists", {}),
        ("more", "missed_pages", {}),
        ("short", "short_lists", {"audiences": "fans:zqx1,zqx2"}),
        ("shuffled", "repeated_entries", {"description": PAGED}),
        (
            None,
            "group_mismatch",
            {"description": Network.ONE_LIST + PROFILES, "groups": "a:age=9.."},
        ),
    ],
)
def test_a_warning_quotes_an_account_everywhere_but_in_the_report(network, fault, code, options):
    result = network.crawl(service(network, fault), **{"start": "zqx0"} | options)
    assert "zqx" in said(result)[code].lower() and "zqx" in str(result).lower()
    assert {tuple(warning) for warning in result.to_dict()["warnings"]} == {("code", "message")}
    assert run(["report", str(network.directory)]) == 0
    page = (network.directory / "report.html").read_text(encoding="utf-8")
    assert page.count("<b>Warning.</b>") == len(result.warnings)
    assert "zqx" not in page.lower()


def test_largest_names_just_so_many_accounts(network, capsys):
    network.crawl(service(network, None), start="zqx0")
    command = ["report", str(network.directory), "--largest", "2"]
    assert run([*command, "--json"]) == 0
    largest = json.loads(capsys.readouterr().out)["largest"]
    assert run(command) == 0
    page = (network.directory / "report.html").read_text(encoding="utf-8")
    assert page.count("zqx") == len(largest) == 2
    assert all(f">{account['id']}<" in page for account in largest)

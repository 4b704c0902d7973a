"""Every kind of query that a crawl sends, against the schema that GitHub publishes."""

import asyncio
import json
import subprocess
from pathlib import Path

import httpx
import pytest
from conftest import INSTALLED, NODE

import walkcount
from walkcount.testing import mock_app

ATTRIBUTES = [
    *("name", "bio", "blog", "company", "location", "hireable", "site_admin", "created_at"),
    *("updated_at", "twitter_username", "followers", "following", "login", "created_year"),
]


def faults_of(queries):
    script = Path(__file__).with_name("github_schema.mjs").read_text()
    command = [NODE, "--input-type=module", "--eval", script]
    return json.loads(
        subprocess.check_output(command, input=json.dumps(queries), cwd=INSTALLED, text=True)
    )


async def queries_of(start, **options):
    queries = []

    async def note(request):
        if request.method == "POST":
            queries.append(json.loads(request.content)["query"])

    transport = httpx.ASGITransport(mock_app(generate=2000, shape="follows", api="github-graphql"))
    async with httpx.AsyncClient(
        transport=transport, base_url="http://localhost", event_hooks={"request": [note]}
    ) as client:
        await walkcount.acrawl(
            None, start, api="github-graphql", client=client, budget=120, **options
        )
    return queries


@pytest.mark.parametrize("options", [{"index": "none"}, {"index": "service", "keep": ATTRIBUTES}])
def test_every_query_is_valid(options):
    queries = asyncio.run(queries_of("user1", **options))
    sent = " ".join(queries)
    for part in ("repositoryOwner(", "nodes(ids", "following(first", 'after: "', "p9:"):
        assert part in sent
    assert ("twitterUsername" in sent) == ("keep" in options)
    assert faults_of(queries) == []


def test_a_wrong_query_is_not():
    [fault] = faults_of(['query {user(login: "a") {followers(first: 1) {nodes {site_admin}}}}'])
    assert "site_admin" in fault

"""A fetcher on a service that respx plays, and replies in the services' documented shapes."""

import asyncio
from functools import partial

from httpx import Response

from walkcount._crawler.budget import CallBudget
from walkcount._crawler.cache_reader import CacheReader
from walkcount._crawler.fetcher import Fetcher
from walkcount._crawler.http_source import HttpSource
from walkcount._crawler.rates import Rate
from walkcount._crawler.services import find_service
from walkcount._crawler.store import Store

URL = "https://service.test"
EPOCH = 1_800_000_000


def fetch(directory, work, api="plain", url=URL, **settings):
    """Run `work(fetcher)` as one command would, and give its value and the ledger."""
    get = settings.get
    service = find_service(str(api), url, "")
    limit = get("limit") and Rate.parse(get("limit"))

    async def run():
        with Store(directory, writable=True) as store:
            budget = CallBudget(store, 1, get("budget"), service.pace(limit, has_token=True))
            cache = CacheReader(store, service.layout, get("ties", "any"), get("max_degree"))
            source = partial(HttpSource, service, "s3cret", 30, 120)
            fetcher = Fetcher(cache, budget, get("wanted", ()), source)
            try:
                return await work(fetcher), budget.ledger
            finally:
                await fetcher.close()

    return asyncio.run(run())


def neighbours(directory, account, *arguments, **settings):
    return fetch(directory, lambda fetcher: fetcher.neighbours(account), *arguments, **settings)


def plain_page(ids, cursor=None, **headers):
    body = {"neighbors": [str(i) for i in ids], "next_cursor": cursor}
    return Response(200, json=body, headers={k.replace("_", "-"): v for k, v in headers.items()})


def bluesky_actor(number, **more):
    return {"did": f"did:plc:n{number}", "handle": f"n{number}.test", **more}


def bluesky_page(key, entries, cursor=None, subject=None):
    body = {"subject": subject or bluesky_actor(0), key: entries}
    return Response(200, json=body | ({"cursor": cursor} if cursor else {}))


def mastodon_account(number, **more):
    counts = {"followers_count": 2, "following_count": 2, "statuses_count": 9}
    name = f"n{number}"
    return {"id": str(number), "username": name, "acct": name, "bot": False, **counts, **more}


def github_user(number, **more):
    return {"login": f"n{number}", "id": number, "type": "User", "site_admin": False, **more}

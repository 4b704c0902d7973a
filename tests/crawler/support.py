"""A fetcher on a service that respx plays, and replies in the services' documented shapes."""

import asyncio
from functools import partial
from urllib.parse import unquote

import networkx as nx
from httpx import Response

from tests.support import irregular_graph
from walkcount._base.units import rate
from walkcount._crawl.api import crawl
from walkcount._crawl.targets import target_of
from walkcount._crawler.fetching.fetcher import Fetcher
from walkcount._crawler.pacing.budget import CallBudget
from walkcount._crawler.services import find_service
from walkcount._crawler.sources.http_source import HttpSource
from walkcount._crawler.storage.cache_reader import CacheReader
from walkcount._crawler.storage.identity import bind
from walkcount._crawler.storage.store import Store
from walkcount._options.fields import CrawlOptions
from walkcount._options.parsing import Options

URL = "https://service.test"
EPOCH = 1_800_000_000


def fetch(directory, work, api="plain", url=URL, **settings):
    """Run `work(fetcher)` as one command would, and give its value and the ledger."""
    get = settings.get
    service = find_service(str(api), url, "")
    service.authorize(get("token", "s3cret"), {})
    limit = get("limit") and rate(get("limit"))

    async def run():
        with Store(directory, writable=True) as store:
            budget = CallBudget(store, 1, get("budget"), service.pace(limit))
            cache = CacheReader(store, service.layout, get("ties", "any"), get("max_degree"))
            source = partial(HttpSource, service, 30, 120)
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


def described(tmp_path, text):
    (path := tmp_path / "api.toml").write_text(f'name = "example"\n{text}')
    return path


class Network:
    """A small network, and whole runs of the default method on a service that `answer` plays.

    `answer(account, request)` gives a response or its JSON. Accounts are named in the path.
    """

    ONE_LIST = '[neighbors]\npath = "/{id}"\nentries = "users"\n'

    def __init__(self, web, tmp_path, size=60):
        self.graph, self._web, self._tmp_path = irregular_graph(size), web, tmp_path
        self.directory = tmp_path / "run"

    def friends(self, account):
        return self.graph.arcs.neighbours(int(account)).tolist()

    @property
    def hub(self):
        return int(self.graph.arcs.degrees[1:].argmax()) + 1

    def truth(self, without=()):
        network = nx.Graph(self.graph.arcs.edges().tolist())
        network.remove_nodes_from(without)
        network = network.subgraph(nx.node_connected_component(network, 0))
        return [len(network), len(network.edges), sum(nx.triangles(network).values()) // 3]

    def crawl(self, answer, description=ONE_LIST, start="0", **options):
        def respond(request):
            found = answer(unquote(request.url.path.split("/")[1]), request)
            return found if isinstance(found, Response) else Response(200, json=found)

        self._web.route().mock(side_effect=respond)
        api = described(self._tmp_path, description)
        options = {"budget": 2000, "directory": self.directory, "token": ""} | options
        return crawl(URL, start, api=api, **options)


def exact_counts(result):
    """Nodes, edges and triangles, each None unless the result calls it exact."""
    estimates = [result.estimates[name] for name in ("nodes", "edges", "triangles")]
    return [one.value if one.low == one.high == one.value else None for one in estimates]


def said(result):
    return {warning.code: warning.message for warning in result.warnings}


def target(source, start=None, **options):
    return target_of(source, start, Options(CrawlOptions, {"token": ""} | options))


def drawing(directory, made, work, budget=None):
    """Run `work(fetcher, cache)` on a target as one command would; give its value and ledger."""

    async def run():
        with Store(directory, writable=True) as store:
            bind(store, made.identity, made.identity_parts)
            made.prepare(store)
            await made.check_answers(store)
            calls = CallBudget(store, 1, budget, made.pace)
            cache = CacheReader(store, made.layout, "any", None)
            fetcher = Fetcher(cache, calls, made.wanted, made.open_source)
            try:
                return await work(fetcher, cache), calls.ledger
            finally:
                await fetcher.close()

    return asyncio.run(run())

"""A bare client for each API, written from the services' documented shapes."""

import subprocess
import sys
from contextlib import contextmanager
from urllib.parse import quote

import httpx

from tests.support import graph_of
from walkcount._mock.serving import background_server

APIS = ("plain", "bluesky", "mastodon", "github")
XRPC = "/xrpc/app.bsky"
FIRST_MASTODON_ID = 110_000_000_000_000_000


def star(leaves):
    return graph_of([(0, leaf) for leaf in range(1, leaves + 1)])


@contextmanager
def served(graph, **options):
    with (
        background_server(graph, **options) as url,
        # With no certificates to load, a client starts far quicker.
        httpx.Client(base_url=url, trust_env=False, verify=False, timeout=30) as client,
    ):
        yield client


@contextmanager
def serve_process(arguments, **popen):
    """A `walkcount serve` that is listening, and its URL."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [sys.executable, "-m", "walkcount", *arguments], **pipes, **popen
    ) as process:
        try:
            url = process.stdout.readline().strip()
            assert url.startswith("http://127.0.0.1:"), process.stderr.read()
            yield process, url
        finally:
            process.kill()


def stats(client):
    return client.get("/_mock/stats").json()


def list_url(api, node, side="following"):
    """The first page of a list, in a graph whose ids are its node numbers."""
    method = "getFollows" if side == "following" else "getFollowers"
    return {
        "plain": f"/v1/users/{quote(str(node), safe='')}/neighbors",
        "bluesky": f"{XRPC}.graph.{method}?actor=user{node}.test&limit=100",
        "mastodon": f"/api/v1/accounts/{FIRST_MASTODON_ID + node}/{side}?limit=100",
        "github": f"/users/user{node}/{side}?per_page=100",
    }[api]


def profile_url(api, node):
    return {
        "plain": f"/v1/users/{node}",
        "bluesky": f"{XRPC}.actor.getProfile?actor=user{node}.test",
        "mastodon": f"/api/v1/accounts/{FIRST_MASTODON_ID + node}",
        "github": f"/user/{node + 1}",
    }[api]


def read_page(api, reply):
    """The node numbers on a page, and the URL of the next."""
    body = reply.raise_for_status().json()
    if api == "plain":
        return list(map(int, body["neighbors"])), _with_cursor(reply, body["next_cursor"])
    if api == "bluesky":
        entries = body["follows" if "getFollows" in reply.url.path else "followers"]
        nodes = [int(entry["displayName"]) for entry in entries]
        return nodes, _with_cursor(reply, body.get("cursor"))
    first_id = FIRST_MASTODON_ID if api == "mastodon" else 1
    return [int(entry["id"]) - first_id for entry in body], reply.links.get("next", {}).get("url")


def _with_cursor(reply, cursor):
    return cursor and reply.url.copy_set_param("cursor", cursor)


def pages(get, api, node, side="following"):
    found, url = [], list_url(api, node, side)
    while url:
        page, url = read_page(api, get(url))
        found.append(page)
    return found


def listed(get, api, node, side="following"):
    return sorted(entry for page in pages(get, api, node, side) for entry in page)

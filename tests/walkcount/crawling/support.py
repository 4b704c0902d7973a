import httpx

from tests.support import irregular_graph

GRAPH = irregular_graph(1500)
STARTS = {"plain": "0", "bluesky": "user0.test", "mastodon": "user0", "github": "user0"}


KINDS = ("total", "lists", "profiles", "failed")


def stats(url):
    return httpx.get(f"{url}/_mock/stats", trust_env=False, verify=False).json()


def requests_to(url):
    return stats(url)["requests"]


def pinned(replayed):
    """What no release may change about a stored run: its path and its ledger."""
    result, ids = replayed.result, replayed.ids
    return {
        "method": result.method,
        "steps": result.steps,
        "stopped": result.stopped,
        "calls": {kind: getattr(result.calls, kind) for kind in KINDS},
        "fetched": [ids[node] for node in replayed.fetched.lists],
        "unreadable": sorted(ids[node] for node in replayed.fetched.unreadable),
    }

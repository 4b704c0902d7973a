"""Result keys and services in plain words."""

from walkcount._show.outline import split_key

_OVERALL = {
    "nodes": "accounts",
    "edges": "ties",
    "avg_clustering": "average clustering",
    "unknown_share": "share with an unknown attribute",
}
_BY_GROUP_COUNT = {
    ("nodes", 1): "accounts in {}",
    ("share", 1): "share of accounts in {}",
    ("edges", 2): "ties between {} and {}",
    ("triangles", 3): "triangles of {}, {} and {}",
    ("wedges", 3): "wedges {} – {} – {}",
}
_SERVICES = {
    "plain": "the network",
    "bluesky": "Bluesky",
    "github": "GitHub",
    "mastodon": "Mastodon",
}
MEANINGS = {
    "nodes": "nodes of the network",
    "edges": "edges, each counted once",
    "triangles": "three accounts, all tied",
    "wedges": "two ties that share an account",
    "avg_clustering": "mean share of an account's neighbour pairs that are tied",
    "global_clustering": "share of wedges that a third tie closes",
    "mean_degree": "ties per account",
}


def plain_name(key: str) -> str:
    """`edges[A,B]` as "ties between A and B". A method's own keys keep their words."""
    quantity, groups = split_key(key)
    if not groups:
        return _OVERALL.get(key, key.replace("_", " "))
    if quantity == "edges" and len(set(groups)) == 1:
        return f"ties within {groups[0]}"
    wording = _BY_GROUP_COUNT.get((quantity, len(groups)))
    return wording.format(*groups) if wording else key


def title(key: str) -> str:
    return capitalised(plain_name(key))


def service_name(service: str) -> str:
    """A run's "API at URL", with a built-in API's name as a reader would expect it."""
    api, at, url = service.partition(" at ")
    return _SERVICES.get(api, api) + at + url


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, this leaves the names inside alone."""
    return text[:1].upper() + text[1:]

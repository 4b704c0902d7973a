"""The services that a crawl can speak to."""

from pathlib import Path

from walkcount._base.errors import UsageError
from walkcount._base.units import Rate

from ..describing.description_file import read_description
from .base import Service
from .bluesky import Bluesky
from .builtin import BuiltIn
from .github import GitHub
from .github_graphql import GitHubGraphQL
from .mastodon import Mastodon
from .plain import Plain

BUILT_IN: dict[str, type[BuiltIn]] = {
    "plain": Plain,
    "bluesky": Bluesky,
    "mastodon": Mastodon,
    "github": GitHub,
    "github-graphql": GitHubGraphQL,
}


def find_service(api: str, url: str | None, start: str) -> Service:
    """The built-in service of that name, or the one described in that file."""
    if built_in := BUILT_IN.get(api.lower()):
        return built_in(url or built_in.url_in(start))
    path = Path(api).expanduser()
    if path.suffix.lower() != ".toml" and not path.is_file():
        raise UsageError(f"--api is one of {', '.join(BUILT_IN)} or a .toml file, not {api!r}")
    return Service(read_description(path), url)


def published_limit(api: str) -> Rate | None:
    """What a built-in service allows a client with a token."""
    return BUILT_IN[api]("https://service.invalid").published_limit(has_token=True)


def has_public_index(api: str) -> bool:
    return api in BUILT_IN and bool(
        BUILT_IN[api].described.get("url") and "index" in BUILT_IN[api].described
    )


def service_title(api: str) -> str:
    """A built-in service's name as readers know it. Any other keeps the name it was given."""
    return BUILT_IN[api].title if api in BUILT_IN else api

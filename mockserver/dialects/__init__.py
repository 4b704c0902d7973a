"""The APIs that the mock speaks, one a module."""

from walkcount._base.errors import UsageError

from .base import Dialect
from .bluesky import Bluesky
from .github import GitHub
from .github_graphql import GitHubGraphQL
from .mastodon import Mastodon
from .plain import Plain

DIALECTS: dict[str, type[Dialect]] = {
    "plain": Plain,
    "bluesky": Bluesky,
    "mastodon": Mastodon,
    "github": GitHub,
    "github-graphql": GitHubGraphQL,
}


def find_dialect(api: str) -> type[Dialect]:
    if api not in DIALECTS:
        raise UsageError(f"--api is one of {', '.join(DIALECTS)}, not {api!r}")
    return DIALECTS[api]

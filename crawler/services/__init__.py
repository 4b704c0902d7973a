"""The services that a crawl can speak to."""

from pathlib import Path

from crawler.description_file import read_description
from crawler.errors import BadSettings
from crawler.services.base import Service
from crawler.services.bluesky import Bluesky
from crawler.services.builtin import BuiltIn
from crawler.services.github import GitHub
from crawler.services.mastodon import Mastodon, home_server
from crawler.services.plain import Plain

BUILT_IN: dict[str, type[BuiltIn]] = {
    "plain": Plain,
    "bluesky": Bluesky,
    "mastodon": Mastodon,
    "github": GitHub,
}


def find_service(api: str, url: str | None, start: str) -> Service:
    """The built-in service of that name, or the one described in that file."""
    if built_in := BUILT_IN.get(api.lower()):
        return built_in(url or (home_server(start) if built_in is Mastodon else None))
    path = Path(api).expanduser()
    if path.suffix.lower() != ".toml" and not path.is_file():
        raise BadSettings(f"--api is one of {', '.join(BUILT_IN)} or a .toml file, not {api!r}")
    return Service(read_description(path), url)

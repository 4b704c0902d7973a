"""The driver that answers a walk from a service, through a run directory."""

from walkcount._crawling.api import acrawl, crawl
from walkcount._crawling.replaying import Replay, replay

__all__ = ["Replay", "acrawl", "crawl", "replay"]

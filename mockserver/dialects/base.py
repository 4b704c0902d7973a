"""What a dialect must say for itself, and what all of them share."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from typing import ClassVar, Literal
from urllib.parse import unquote

from fastapi import Request, Response

from walkcount._base.units import Rate

from .. import limits
from ..accounts import Accounts
from ..faults import Faults
from ..limits import Quota
from ..names import Names
from ..network import Network
from ..replies import refusal
from ..settings import Settings
from ..stats import Stats

AMPLE_CALLS = 1_000_000_000
_CLAMP_OF_UNPAGED = 80


@dataclass(frozen=True)
class Route:
    """`kind` is the count in `Stats` that an answer goes to."""

    path: str
    kind: Literal["lists", "profiles", "tie_checks", "index", "other"]
    answer: Callable[[Request], Response]
    method: Literal["GET", "POST"] = "GET"


class Dialect(ABC):
    """One service's routes, errors and headers. `foreign_port` is a second port of the mock's.

    `quota` is what the request being answered has left, of the quota named `resource`.
    """

    largest_page: ClassVar[int | None] = None
    ample_rate: ClassVar[Rate | None] = None
    """The quota advertised when no limit is asked for."""
    aligned_windows: ClassVar[bool] = False
    sends_retry_after: ClassVar[bool] = True

    def __init__(self, network: Network, settings: Settings, foreign_port: int | None) -> None:
        self.network, self.settings, self._foreign_port = network, settings, foreign_port
        self.quota: Quota | None = None
        self.resource = "core"
        self.stats, self.faults = Stats(), Faults(settings)
        self.accounts = Accounts(network, self.faults, self.stats)
        self.names = Names(network, self.faults, self.stats)

    @abstractmethod
    def routes(self) -> list[Route]: ...

    @abstractmethod
    def handle(self, node: int) -> str:
        """The name by which people know an account."""

    @abstractmethod
    def no_such_route(self, request: Request) -> Response: ...

    @abstractmethod
    def unauthorized(self, token: str, expired: bool) -> Response: ...

    @abstractmethod
    def rate_limited(self, secondary: bool) -> Response: ...

    @abstractmethod
    def limit_headers(self, quota: Quota, reset: str) -> dict[str, str]: ...

    def reset_form(self, reset: float, now: float) -> str:
        return limits.as_delay(reset, now)

    @property
    def paging_rate(self) -> Rate | None:
        """A second limit, on pages after the first."""
        return None

    def price(self, request: Request) -> tuple[str, int]:
        """The quota that a request draws on, and by how much."""
        return "core", 1

    def is_later_page(self, request: Request) -> bool:
        return bool(request.query_params.get("cursor"))

    def page_size(self, node: int, asked: int | None = None) -> int | None:
        """The entries that one page holds, which may silently be fewer than were asked for."""
        sizes = [size for size in (self.largest_page, self.settings.page_size) if size]
        if self.faults.strikes("clamped-pages", node):
            sizes.append(max(1, min(sizes) // 2) if sizes else _CLAMP_OF_UNPAGED)
        return min([*sizes, asked] if asked else sizes, default=None)

    def is_foreign(self, request: Request) -> bool:
        return bool(self._foreign_port and request.scope["server"][1] == self._foreign_port)

    def link_origin(self, request: Request, node: int) -> str:
        foreign = self.faults.strikes("foreign-link", node)
        return self._foreign_origin() if foreign else origin(request)

    def redirect_if_moved(self, request: Request, node: int) -> None:
        if self.faults.strikes("foreign-redirect", node):
            query = request.scope["query_string"].decode("latin-1")
            target = f"{self._foreign_origin()}{request.scope['path']}?{query}".removesuffix("?")
            raise refusal(302, {"message": "Moved", "url": target}, {"Location": target})

    def batch(self, nodes: list[int | None]) -> list[int]:
        """The accounts that a batch of profiles answers for."""
        faults = self.faults
        if 0 < faults.number("no-batches") <= self.stats.requests:
            raise refusal(405, {"error": "Method Not Allowed"})
        found = [n for n in dict.fromkeys(nodes) if n is not None and not self.accounts.is_empty]
        is_alone = len(nodes) == 1
        kept = [node for node in found if is_alone or not faults.strikes("partial-batches", node)]
        if faults.share("partial-batches"):
            kept.sort(key=lambda node: faults.uniform("shuffle", node))
        return kept

    def nodes_after(self, place: int, asked: int) -> list[int]:
        """One reply of an index in which an account's place is 1 + its node."""
        nodes = range(0 if self.accounts.is_empty else self.network.size)[place:]
        return list(islice((node for node in nodes if not self.accounts.is_gone(node)), asked))

    def _foreign_origin(self) -> str:
        return f"http://127.0.0.1:{self._foreign_port}"


def origin(request: Request) -> str:
    """The mock's address as the client knows it."""
    host = request.headers.get("host") or "{}:{}".format(*request.scope["server"])
    return f"{request.scope['scheme']}://{host}"


def path_part(request: Request, name: str) -> str:
    return unquote(request.path_params[name])


def whole_number(text: str | None) -> int | None:
    return int(text) if text and re.fullmatch(r"[0-9]{1,30}", text) else None

"""The faults that the mock can play, and the seeded draws that decide when.

A draw is a hash of the seed, the fault and a key (a request's number or a node), so the same
accounts misbehave in every run and in every dialect, whatever order they are asked in.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from hashlib import blake2b
from typing import TypeVar

from walkcount._base.errors import UsageError
from walkcount._base.units import fraction

from .settings import Settings

_Choice = TypeVar("_Choice")


@dataclass(frozen=True)
class Fault:
    """Its value is a share from 0 to 1, or else a whole number N. No `apis` means all of them."""

    effect: str
    apis: tuple[str, ...] = ()
    is_share: bool = True


_WITH_CURSORS = ("plain", "bluesky")
_WITH_LINKS = ("mastodon", "github")
_WITH_BATCHES = ("bluesky", "mastodon")
_BLUESKY, _MASTODON = ("bluesky",), ("mastodon",)
_WITH_NAMES = ("bluesky", "mastodon", "github", "github-graphql")
_GITHUB, _GRAPHQL = ("github", "github-graphql"), ("github-graphql",)

FAULTS = {
    "mixed": Fault("requests meet a 500, 502, 503, brief limit, dropped socket or cut body"),
    "bad-gateway": Fault("requests get a 502 with an HTML body"),
    "dropped-socket": Fault("requests get no answer, and the socket closes after 2 s"),
    "cut-body": Fault("replies stop half way through the body"),
    "trickle": Fault("replies send a space every 0.2 s, for ever"),
    "empty-spells": Fault("requests start a spell of 15 whose lists, counts and batches are empty"),
    "proxy-404": Fault("requests start a spell of 15 that get a 404 in plain text"),
    "outage": Fault("every request from number N on gets a 503", is_share=False),
    "revoked-token": Fault("the token of request N is refused from then on", is_share=False),
    "expiring-tokens": Fault(
        "a token lasts N requests; POST /oauth/token gives another", is_share=False
    ),
    "daily-cap": Fault("every request from number N on gets a 429 for a daily cap", is_share=False),
    "firewall": Fault("every request from number N on gets a 403 with a web page", is_share=False),
    "cache": Fault("a 5xx gives way to an earlier reply to its URL, for N seconds", is_share=False),
    "php-notices": Fault("replies have a notice from PHP before their JSON"),
    "numbered-objects": Fault("arrays come as objects with numbered keys", _WITH_LINKS),
    "secondary-limit": Fault("requests start a 1 s pause in which all are refused"),
    "paging-limit": Fault("pages after the first have a limit of N a second", is_share=False),
    "odd-resets": Fault("replies state the reset as a delay, epoch, ISO or HTTP date"),
    "garbled-resets": Fault("replies state a reset that means nothing"),
    "no-limit-headers": Fault("replies say nothing of the limit"),
    "bad-token-500": Fault("requests with a token that is not let in get a 500", _BLUESKY),
    "short-pages": Fault("pages are short or empty, yet have a cursor", _WITH_CURSORS),
    "trailing-page": Fault("accounts' lists end with an extra, empty page", _WITH_CURSORS),
    "stale-cursors": Fault("cursors from the first N requests expire then", _WITH_CURSORS, False),
    "bad-cursor-500": Fault("accounts answer a garbled or stale cursor with a 500", _WITH_CURSORS),
    "stuck-cursors": Fault("accounts' lists never get past their first page", _WITH_CURSORS),
    "endless-cursors": Fault("accounts' lists go on with empty pages for ever", _WITH_CURSORS),
    "long-cursors": Fault("accounts' cursors have 70,000 characters", _WITH_CURSORS),
    "always-next": Fault("accounts' pages link to a next one unless they are empty", _MASTODON),
    "capped-lists": Fault("every list ends after N entries, with no sign", is_share=False),
    "clamped-pages": Fault("accounts' pages are silently held to half the size"),
    "foreign-link": Fault("accounts' next pages are linked on another origin", _WITH_LINKS),
    "foreign-redirect": Fault("accounts' lists redirect to another origin"),
    "inflated-counts": Fault("accounts' counts exceed their lists by 3.5%"),
    "zero-counts": Fault("accounts' counts are 0, whatever their lists hold"),
    "negative-counts": Fault("accounts' count of followers is -1"),
    "doubled-count": Fault("the Nth account claims twice its followers", is_share=False),
    "missing-counts": Fault("accounts are shown without counts", _WITH_BATCHES),
    "partial-batches": Fault("accounts are left out of batches, which are shuffled", _WITH_BATCHES),
    "no-batches": Fault("batches get a 405 from request N on", _WITH_BATCHES, is_share=False),
    "no-tie-checks": Fault("tie checks get a 501 from request N on", _BLUESKY, is_share=False),
    "partial-tie-checks": Fault("accounts are left out of tie checks of several", _BLUESKY),
    "no-profile-record": Fault("accounts have no `createdAt` or display name", _BLUESKY),
    "remote-accounts": Fault("accounts are remote, and list 3 local ties at most", _MASTODON),
    "undiscoverable": Fault("accounts have not opted in to the directory", _MASTODON),
    "robots-barred": Fault("servers bar the API in their robots.txt", _MASTODON),
    "organisations": Fault("accounts are organisations, which only REST lists", _GITHUB),
    "no-lists-by-id": Fault("accounts' lists get a 404 unless asked for by login", _GITHUB),
    "timeouts": Fault("a query for over N lists or batches gets a 502", _GRAPHQL, is_share=False),
    "partial-data": Fault("a query's fields come as null, with an error", _GRAPHQL),
    "shared-names": Fault("accounts all have the handle `handle.invalid`", _BLUESKY),
    "renames": Fault("accounts take a new name within 200 requests", _WITH_NAMES),
    "swapped-names": Fault("accounts swap names in pairs within 200 requests", _WITH_NAMES),
    "empty-lists": Fault("accounts hide their lists by an empty 200 and no other sign"),
    "gone": Fault("accounts are deleted or suspended, but still listed by others"),
    "deactivated": Fault("accounts are gone from lists too, but stay in counts", _BLUESKY),
    "blocks": Fault("tied pairs have a block, which hides their follows from lists", _BLUESKY),
    "owner-blocks": Fault("accounts are left out of lists fetched with a token", _BLUESKY),
    "one-sided": Fault("ties are listed at one end only"),
    "change": Fault("a fifth of the ties end at request N", is_share=False),
    "island": Fault("the first N accounts are tied to each other and nobody else", is_share=False),
    "walled-in": Fault("all neighbours of the first N accounts are hidden", is_share=False),
}


def parse_faults(values: Mapping[str, str | float], api: str) -> dict[str, float]:
    return {name: _parse_fault(name, value, api) for name, value in values.items()}


def _parse_fault(name: str, text: str | float, api: str) -> float:
    if name not in FAULTS:
        raise UsageError(f"there is no fault {name!r} (there are: {', '.join(FAULTS)})")
    fault = FAULTS[name]
    if fault.apis and api not in fault.apis:
        raise UsageError(f"the fault {name} needs --api {' or '.join(fault.apis)}")
    value = fraction(text)
    if fault.is_share and not 0 <= value <= 1:
        raise UsageError(f"the fault {name} takes a share from 0 to 1, not {text!r}")
    if not fault.is_share and not (value >= 1 and value.is_integer()):
        raise UsageError(f"the fault {name} takes a whole number from 1 up, not {text!r}")
    return value


class Faults:
    """The faults that are switched on."""

    def __init__(self, settings: Settings) -> None:
        self._values = settings.faults
        self._seed = settings.seed

    def share(self, name: str) -> float:
        return self._values.get(name, 0.0)

    def number(self, name: str) -> int:
        """A fault's N, or 0 if it is off."""
        return int(self.share(name))

    def strikes(self, name: str, *key: int) -> bool:
        return name in self._values and self.uniform(name, *key) < self._values[name]

    def choose(self, choices: Sequence[_Choice], name: str, *key: int) -> _Choice:
        return choices[int(self.uniform(f"{name}/choice", *key) * len(choices))]

    def uniform(self, name: str, *key: int) -> float:
        digest = blake2b(f"{self._seed}/{name}/{key}".encode(), digest_size=6).digest()
        return int.from_bytes(digest) / 2**48

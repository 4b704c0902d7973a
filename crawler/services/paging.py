"""One list's paging: the request for a page, and what its reply says about the next."""

import re
from collections.abc import Iterator
from typing import Any

import httpx

from ..describing import bodies
from ..describing.routes import ListRoute, Paging
from ..describing.values import pick
from ..errors import Malformed, Unavailable
from ..http.addresses import same_origin
from ..http.messages import Reply, Request
from ..limits import MAX_CURSOR_LENGTH

_FLAG = re.compile(r"has(more|next)\w*|more(available|results)?|truncated")
_CURSOR = re.compile(
    r"next(page|max|batch)?(cursor|token|url|uri|href|link|offset|id|key|marker|number|start)?"
    r"|\w*continue|continuation\w*|(end|after)?cursor|after|paginationtoken"
)
_TOTAL = re.compile(r"total(count|items|results|entries|elements)?|count")
_DEEPEST_SIGN = 6


class Pager:
    def __init__(self, route: ListRoute, paging: Paging) -> None:
        self.paging, self._route = paging, route
        self.is_numbered = paging.style in ("page", "offset")
        self.follows_links = paging.style in ("link", "url")
        self._first = int(paging.style == "page") if paging.first is None else paging.first
        body, parameter = route.body, paging.parameter
        has_placeholder = body is not None and bodies.uses(body, "cursor")
        has_place = body and parameter and not has_placeholder and bodies.has_place(body, parameter)
        self._place = parameter if has_place else ""
        self._is_in_body = has_placeholder or bool(has_place)

    @property
    def ignored(self) -> str:
        """The likely cause if the second page repeats the first."""
        if not self.paging.parameter:
            return "the second page repeated the first"
        return (
            "the second page repeated the first, as if the service ignored the paging parameter "
            f"`{self.paging.parameter}`"
        )

    def request(self, url: httpx.URL, account: str, cursor: str | None) -> Request:
        paging = self.paging
        position: str | int | None = int(cursor or self._first) if self.is_numbered else cursor
        if cursor is not None and self.follows_links:
            url, position = url.copy_with(raw_path=cursor.encode()), None
        elif position is not None and not self._is_in_body:
            url = url.copy_set_param(paging.parameter, position)
        if paging.end and paging.size:
            url = url.copy_set_param(paging.end, int(position or 0) + paging.size)
        if (body := self._route.body) is None:
            return Request(url)
        return Request(url, bodies.filled(body, {"id": account, "cursor": position}, self._place))

    def next(self, reply: Reply, cursor: str | None, length: int) -> str | None:
        """The cursor of the page after this one, which has `length` entries."""
        paging = self.paging
        has_more = pick(reply.body, paging.more) if paging.more else None
        if paging.style == "none" or has_more in (False, "false"):
            return None
        if paging.empty_ends and not length:
            return None
        if self.is_numbered:
            if length < (1 if has_more else paging.size or 1):
                return None
            return str(int(cursor or self._first) + (1 if paging.style == "page" else length))
        given = reply.links.get("next") if paging.style == "link" else pick(reply.body, paging.next)
        if not given:
            return None
        if type(given) not in (str, int):
            raise Malformed(f"the value at `{paging.next}` is not a cursor")
        if len(str(given)) > MAX_CURSOR_LENGTH:
            raise Unavailable(f"a cursor has over {MAX_CURSOR_LENGTH:,} characters", lasting=True)
        if paging.style == "cursor":
            return str(given)
        return _own_path(reply.url, str(given))

    def total(self, reply: Reply) -> int | None:
        """The whole list's length, where the reply states one beside the entries."""
        stated = reply.headers.get("x-total-count") or reply.headers.get("x-total") or ""
        if re.fullmatch("[0-9]{1,15}", stated):
            return int(stated)
        totals = (
            value
            for _, name, value in self._beside_entries(reply.body)
            if type(value) is int and _TOTAL.fullmatch(name)
        )
        return max(totals, default=None)

    def sign_of_more(self, reply: Reply, cursor: str | None) -> str:
        """What shows, in a reply that the description takes for the last, that it is not."""
        beside = list(self._beside_entries(reply.body))
        flags = {place: value for place, name, value in beside if _FLAG.fullmatch(name)}
        if any(value is False for value in flags.values()):
            return ""
        if signs := [place for place, value in flags.items() if value is True]:
            return f"`{signs[0]}` is true in the last reply"
        # Services that page by number often offer a next page blindly.
        if self.is_numbered or cursor is not None:
            return ""
        if self.paging.style != "link" and "next" in reply.links:
            return 'the last reply has a Link header with rel="next"'
        signs = [
            place
            for place, name, value in beside
            if _CURSOR.fullmatch(name)
            and type(value) in (str, int)
            and value not in ("", 0, "0", -1)
        ]
        if not signs or any(place == self.paging.next for place, _, _ in beside):
            return ""
        lacks = f"has no `{self.paging.next}`, but " if self.paging.next else ""
        keys = ", ".join(place for place, _, _ in beside[:8])
        return f"the last reply {lacks}has a value at `{signs[0]}` (its keys: {keys})"

    def _beside_entries(self, part: Any, prefix: str = "") -> Iterator[tuple[str, str, Any]]:
        """The place, bare name and value of each plain field outside the entries."""
        if not isinstance(part, dict) or prefix.count(".") > _DEEPEST_SIGN:
            return
        for key, value in part.items():
            place = prefix + key
            if isinstance(value, dict) and place != self._route.entries:
                name = re.sub("[^a-z]", "", key.lower())
                if name == "next":
                    yield place, name, value.get("href") or value.get("url") or value.get("after")
                elif self._is_about_list(place, name):
                    yield from self._beside_entries(value, f"{place}.")
            elif not isinstance(value, list):
                yield place, re.sub("[^a-z]", "", key.lower()), value

    def _is_about_list(self, place: str, name: str) -> bool:
        """Whether an object can describe this list, and not, say, its owner's posts."""
        is_on_path = self._route.entries.startswith(f"{place}.")
        return is_on_path or bool(re.search("meta|pag|cursor|link|continu|info", name))


def _own_path(here: httpx.URL, link: str) -> str:
    """A link's path and query. One to another origin lends only its query to our own path."""
    try:
        there = here.join(link)
        if not same_origin(here, there):
            there = here.copy_with(query=there.query)
    except (httpx.InvalidURL, ValueError):
        raise Malformed("the link to the next page is not a URL") from None
    return there.raw_path.decode()

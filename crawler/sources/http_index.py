"""Pages of an index from a route that lists the entries after a place.

An empty reply is all that marks the end, and a failing service gives those too. So one is believed
only if it comes twice, around a reply that has entries. Any other is waited out as an outage is.
"""

from dataclasses import replace
from functools import partial
from itertools import pairwise

import httpx

from walkcount._base.errors import WalkcountError
from walkcount._base.units import Rate
from walkcount._base.words import duration

from ..errors import ServiceWide, Unauthorized, Unavailable
from ..http.addresses import is_loopback, same_origin
from ..http.messages import Refusal, Reply
from ..http.redaction import masked
from ..pacing import clock
from ..pacing.budget import Pace
from ..pacing.pacer import Wait
from ..services.base import IndexEntry, Service
from ..storage.indexes import WITHOUT_INDEX
from ..storage.records import IndexPage
from .client import Client
from .retries import outage_wait
from .source import Context
from .transport import Failure, HttpTransport

# For a host that states no limit. The PLC directory publishes none for reading.
_OWN_CAP = Rate(500, 300)
# Past the known places a refusal may be the route's way to end, which no wait will change.
_PATIENCE_AT_THE_END = 30.0


class HttpIndex:
    """The service's kind of index at `base`. On another origin it is asked as by a stranger."""

    def __init__(
        self,
        service: Service,
        base: httpx.URL,
        transport: HttpTransport,
        patience: float,
        context: Context,
    ) -> None:
        assert service.description.index
        self._service, self._base, self._width = service, base, service.description.index.size
        self._budget, self._patience = context.budget, patience
        self._root = masked(str(base).rstrip("/"))
        last = context.last_index_page()
        self._reach = 0 if last is None else last * self._width + 1
        self._own_transport, lane = None, None
        if not same_origin(base, service.base):
            contact, service = service.contact, service.stranger_at(base)
            service.contact = contact
            pace = Pace(None, None if is_loopback(base) else _OWN_CAP, self._budget.concurrency)
            lane = self._budget.index_lane(pace)
            transport = self._own_transport = HttpTransport(
                service, transport.timeout, self._budget, is_stranger=True
            )
        elif service.index_has_own_quota:
            lane = self._budget.index_lane(service.pace(None))
        # That the service has answered does not show that it has this route.
        context = replace(context, has_answered=bool(self._reach))
        self._client = Client(service, transport, context, patience, lane)

    async def page(self, number: int) -> IndexPage:
        after, end = number * self._width, (number + 1) * self._width
        ids: list[str] = []
        # A reply may be clamped to fewer entries than were asked for.
        while after < end and (entries := await self._entries_after(after)):
            ids += [account for place, account in entries if account and place <= end]
            after = entries[-1].place
        if not (number or ids or after >= end):
            raise self._unusable("it lists no account")
        return IndexPage(ids=list(dict.fromkeys(ids)), has_more=after >= end)

    async def close(self) -> None:
        if self._own_transport:
            await self._own_transport.close()

    async def _entries_after(self, after: int) -> list[IndexEntry]:
        is_due, began = after < self._reach, clock.now()
        patience = self._patience if is_due else min(self._patience, _PATIENCE_AT_THE_END)
        while True:
            found, is_end = await self._ask(after), False
            if found == [] and not is_due:
                control = await self._ask(self._reach - 1) if self._reach else None
                if is_end := control is None or (isinstance(control, list) and bool(control)):
                    found = await self._ask(after)
            if isinstance(found, list) and (found or is_end):
                self._reach = max(self._reach, found[-1].place if found else 0)
                return found
            cause = found or "it now lists nothing where it has listed accounts"
            if not self._reach:
                hint = "" if self._own_transport else self._service.index_hint
                raise self._unusable(f"{cause}{hint}")
            fault = self._worded(str(cause))
            if (seconds := clock.now() - began) >= patience:
                raise Unavailable(f"{fault}, and kept failing for {duration(seconds)}")
            self._budget.check()
            reason = f"{fault}; trying again for {duration(patience - seconds)} more"
            await self._budget.waits.sleep(
                Wait(clock.now() + outage_wait(seconds, patience), reason)
            )

    async def _ask(self, after: int) -> list[IndexEntry] | str:
        """The entries, or why they were refused. The client itself waits out plain outages."""
        request, read = self._service.index_request(self._base, after), partial(self._read, after)
        try:
            found = await self._client.ask(request, "index", read, self._patience)
        except Unauthorized as error:
            if self._reach and not self._own_transport:
                raise
            return str(error)
        except Unavailable as error:
            is_permanent = isinstance(error.__cause__, Failure) and error.__cause__.is_permanent
            if isinstance(error, ServiceWide) or not (error.lasting or is_permanent):
                raise
            return str(error)
        except WalkcountError as error:
            if not isinstance(error.__cause__, Failure):
                raise
            return str(error)
        return found.summary if isinstance(found, Refusal) else found

    def _read(self, after: int, reply: Reply) -> list[IndexEntry]:
        entries = self._service.index_entries(reply)
        if any(later.place <= earlier.place for earlier, later in pairwise(entries)):
            raise self._unusable("its places do not rise")
        if entries and entries[0].place <= after:
            raise self._unusable(
                f"asked for the places after {after}, it began at {entries[0].place}, as if it "
                "ignored the parameter"
            )
        return entries

    def _worded(self, cause: str) -> str:
        return f"cannot draw from the index at {self._root}: {masked(cause)}"

    def _unusable(self, cause: str) -> WalkcountError:
        return WalkcountError(f"{self._worded(cause)}; {WITHOUT_INDEX}")

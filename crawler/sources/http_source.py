"""Pages and profiles from a service over HTTP."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, TypeVar

import httpx

from ..errors import NoBatches, Unavailable
from ..http.messages import Refusal, Reply, Request
from ..services.base import Service
from ..services.entries import id_after_redirect
from ..storage.records import IndexPage, Page, Posts, Profile, Server
from .batching import BatchingClient
from .client import INVALID_ID, NO_SUCH_ROUTE, WAS_CACHED, Client
from .derived import ProfileTexts
from .http_index import HttpIndex
from .source import Context, ListPaging
from .transport import HttpTransport

_Value = TypeVar("_Value")


class HttpSource:
    """Turns a request for a page or profiles into a service's URLs, and replies into records."""

    is_fallible = True

    def __init__(
        self,
        service: Service,
        timeout: float,
        patience: float,
        context: Context,
        *,
        index_url: httpx.URL | None = None,
    ) -> None:
        self._service, self._context, self.patience = service, context, patience
        self._transport = HttpTransport(service, timeout, context.budget)
        self._sender = Client(service, self._transport, context, patience)
        self._client: Client | BatchingClient = self._sender
        if service.requests_a_call > 1:
            self._client = BatchingClient(self._sender, service, context.budget)
        service.ask_for(None if context.derived.functions else context.wanted)
        self._keys, self.has_token = service.credentials, service.has_token
        self.has_filtered_lists = service.hides_blocks and service.has_token
        self._has_batched = False
        self._index_url = index_url or service.index_url
        self._index: HttpIndex | None = None

    @property
    def lists_together(self) -> bool:
        # Where a reply can say "hidden", the first list's saves the call for the second.
        return not self._service.description.replies.hidden

    @property
    def was_cached(self) -> bool:
        return WAS_CACHED.get()

    def paging(self, name: str) -> ListPaging:
        pager = self._service.pagers[name]
        return ListPaging(pager.is_numbered, self._service.trusts_counts, pager.ignored)

    async def page(self, account: str, name: str, cursor: str | None, patience: float) -> Page:
        sent = cursor and self._keys.restored(cursor)
        request = self._service.page_request(account, name, sent)

        def read(reply: Reply) -> Page:
            page = self._page_in(reply, name, cursor)
            moved_to = "" if cursor else id_after_redirect(request.url, reply.url, account)
            page.moved_to = self._keys.redacted(moved_to)
            return page

        is_later = cursor is not None
        is_guess = self._context.guesses_ids and not is_later
        page = await self._client.ask(
            request, "lists", read, patience, is_later=is_later, is_guess=is_guess
        )
        if isinstance(page, Page):
            return page
        form = "" if page.is_json else f"{page.status} without JSON"
        return Page(state=page.state, form=form, summary=page.summary)

    async def profiles(self, accounts: Sequence[str], patience: float) -> list[Profile]:
        single = self._service.profile_request(accounts[0])
        if single and len(accounts) == 1:
            one = await self._ask_profiles(single, self._service.profile_in, patience)
            found = {accounts[0]: one}
        else:
            found = await self._batch(accounts, patience, has_single=single is not None)
        service, wanted, profiles = self._service, self._context.wanted, []
        for account, one in found.items():
            if isinstance(one, Refusal):
                if one.state == "hidden":
                    profiles.append(Profile.blank(account, wanted, is_withheld=True))
            elif service.within_network([one]):
                self._note_names([one])
                profile = service.profile(account, one, self._context.given)
                profiles.append(self._redacted(self._with_derived(profile, one)))
        return profiles

    async def posts(self, account: str, patience: float) -> Posts:
        read = partial(self._service.posts_in, account=account)
        found = await self._ask_profiles(Request(self._service.posts_url(account)), read, patience)
        if isinstance(found, Posts):
            return found
        if not found.is_json:
            # A proxy has answered, and that is no proof of "no posts".
            raise Unavailable(found.summary, lasting=True, status=found.status)
        return Posts(is_empty=True)

    async def index_page(self, number: int) -> IndexPage:
        self._index = self._index or HttpIndex(
            self._service, self._index_url, self._transport, self.patience, self._context
        )
        return await self._index.page(number)

    async def tie_checks(
        self, account: str, others: Sequence[str], patience: float
    ) -> dict[str, int]:
        request = Request(self._service.ties_url(account, others))
        found = await self._client.ask(request, "tie_checks", self._service.ties_in, patience)
        if isinstance(found, Refusal):
            # A server that lacks the route says the same, and that is no proof of "no ties".
            raise Unavailable(found.summary, lasting=True, status=found.status)
        return found

    async def look_up(self, name: str) -> Profile | Refusal:
        def read(reply: Reply) -> Profile | Refusal:
            if (profile := self._service.looked_up(reply, self._context.given)) is None:
                lack = ", with no id at the place `lookup.id`"
                return Refusal("gone", reply.status, True, self._client.summary(reply) + lack)
            if self._service.is_known:
                self._with_derived(profile, reply.body)
            self._note_names([reply.body])
            return self._redacted(profile)

        request = self._service.lookup_request(name)
        found = await self._client.ask(request, "profiles", read, self.patience)
        if isinstance(found, Profile):
            return found
        if not self._service.is_known and found.is_json and name.isascii() and name.isdecimal():
            # Some accounts have an id and no name.
            return Profile(id=name)
        hint = self._service.failure_hint(found.status)
        return found._replace(summary=found.summary + hint)

    async def about_server(self) -> Server:
        return Server()

    async def close(self) -> None:
        await self._transport.close()
        if self._index:
            await self._index.close()

    def _page_in(self, reply: Reply, name: str, cursor: str | None) -> Page:
        service, pager, keys = self._service, self._service.pagers[name], self._keys
        page = service.page(reply, name, self._context.given)
        if self._context.wanted and (whole := service.whole_profiles(reply, name)):
            self._note_names(whole.values())
            texts = {a: self._texts(one, service.entry_attribute) for a, one in whole.items()}
            page.attributes |= self._context.derived.columns([texts.get(a) for a in page.ids])
        if page.state != "open":
            return page
        page.next = pager.next(reply, cursor, page.length)
        if page.next and not pager.is_numbered:
            page.next = keys.stored(page.next, is_url=pager.follows_links)
        page.names = {account: keys.redacted(text) for account, text in page.names.items()}
        for column in page.attributes.values():
            column[:] = [value and keys.redacted(value) for value in column]
        page.as_viewer = self.has_filtered_lists
        if not service.is_known:
            page.claimed = pager.total(reply)
            page.form = "no array" if service.readers[name].is_absent(reply.body) else ""
            if page.next is None and page.length:
                page.flaw = keys.redacted(pager.sign_of_more(reply, cursor))[:300]
        return page

    async def _batch(
        self, accounts: Sequence[str], patience: float, *, has_single: bool
    ) -> dict[str, Any]:
        if (request := self._service.batch_request(accounts)) is None:
            raise NoBatches
        try:
            found = await self._ask_profiles(request, self._service.batch_in, patience)
        except Unavailable as error:
            if has_single and error.status in NO_SUCH_ROUTE:
                raise NoBatches from error
            raise
        if not isinstance(found, Refusal):
            self._has_batched = True
            return {account: found[account] for account in accounts if account in found}
        if self._context.guesses_ids and found.status in INVALID_ID:
            # One invalid id spoils a batch, and must not cost the others.
            middle, halves = len(accounts) // 2, dict[str, Any]()
            for half in (accounts[:middle], accounts[middle:]) if middle else ():
                halves |= await self._batch(half, patience, has_single=has_single)
            return halves
        # A batch leaves out unknown accounts, so it is the route that is unknown: an older server.
        if has_single and not self._has_batched:
            raise NoBatches
        return dict.fromkeys(accounts, found)

    async def _ask_profiles(
        self, request: Request, read: Callable[[Reply], _Value], patience: float
    ) -> _Value | Refusal:
        is_guess = self._context.guesses_ids
        return await self._client.ask(request, "profiles", read, patience, is_guess=is_guess)

    def _with_derived(self, profile: Profile, found: Any) -> Profile:
        texts = None if profile.hidden else self._texts(found, self._service.profile_attribute)
        profile.attributes |= self._context.derived.of(texts)
        return profile

    def _texts(self, found: Any, read: Callable[[Any, str], str | None]) -> ProfileTexts:
        declared = self._service.attribute_names

        def text(name: str) -> str | None:
            value = read(found, name) if declared is None or name in declared else None
            return value and self._keys.redacted(value)

        return ProfileTexts(declared or self._service.names_in(found), text)

    def _redacted(self, profile: Profile) -> Profile:
        profile.name = self._keys.redacted(profile.name)
        for name, value in profile.attributes.items():
            profile.attributes[name] = value and self._keys.redacted(value)
        return profile

    def _note_names(self, profiles: Iterable[Any]) -> None:
        for profile in profiles:
            self._context.saw_names(map(self._keys.redacted, self._service.names_in(profile)))

"""Telling the service's faults from an account's, by asking again for what is known to be good.

`doubts` decides when. An answer is stored and handed on at once, so one that proves to be the
service's fault is withdrawn: it is erased, and `withdrawals` rises so that walks are replayed.
"""

import asyncio
from collections.abc import Callable, Sequence
from itertools import count

from walkcount._base.words import duration

from ..errors import (
    NEW_TOKEN,
    PAST_A_FIREWALL,
    Forbidden,
    NoBatches,
    ServiceWide,
    Stop,
    Unauthorized,
    Unavailable,
    Unreadable,
)
from ..pacing import clock
from ..pacing.budget import CallBudget
from ..pacing.pacer import Wait
from ..sources.retries import outage_wait
from ..sources.source import Source
from ..storage.records import Page, Posts
from ..storage.store import Store
from .doubts import Doubts
from .queries import LATER, Answer, Queries, Query

# How long one request is tried before the service is checked, and then before it is given up.
_ROUNDS = (10.0, 110.0)
_MOST_OUTAGES_OF_ONE_QUERY = 5
_FEWEST_FINAL_CHECKS, _FINAL_CHECKS_PER_ANSWER = 3, 0.02


# Caches keep a reply for 15 s or so, and each try is paid for.
_WAIT_FOR_A_CACHE = 8.0
_TIMES_TO_CONFIRM = 3


class Restart(Exception):
    """A later page keeps failing while the service answers, so its cursor may be the cause."""


class Verifier:
    def __init__(self, store: Store, queries: Queries, source: Source, budget: CallBudget) -> None:
        self.doubts = Doubts.of(store)
        self._store, self._queries, self._source, self._budget = store, queries, source, budget
        self._checking = asyncio.Lock()
        self._outages = 0
        self._given_up: Stop | None = None

    def save(self) -> None:
        self.doubts.save(self._store)

    async def ask(self, query: Query, *, may_restart: bool = False) -> Answer:
        """An answer that no known fault has given. Raises `Unreadable` if the query alone fails."""
        failures = 0
        for tries in count():
            await self.check_suspects()
            outages, patience, began = self._outages, self._source.patience, clock.now()
            if has_controls := bool(self._controls(query)):
                patience = min(patience, _ROUNDS[failures])
            try:
                answer = await self._queries.ask(query, patience)
            except (Unavailable, Forbidden) as error:
                if isinstance(error, ServiceWide) or not (has_controls or self._controls(query)):
                    raise
                status = error.status if isinstance(error, Unavailable) else None
                is_lasting = isinstance(error, Forbidden) or error.lasting
                if may_restart and is_lasting and not isinstance(error, Forbidden):
                    raise Restart from error
                await self._wait_for_service(
                    query, outages, spent=min(patience, clock.now() - began)
                )
                if outages != self._outages and tries < _MOST_OUTAGES_OF_ONE_QUERY:
                    continue
                if may_restart and (is_lasting or (status and status <= 500)):
                    raise Restart from error
                if (failures := failures + 1) == len(_ROUNDS):
                    raise Unreadable(str(error)) from error
            else:
                is_overtaken = outages != self._outages or self.doubts.failing
                if not (is_overtaken and self._is_negative(query, answer)):
                    return answer
        raise AssertionError

    async def keep(self, query: Query, answer: Answer) -> None:
        judgement = self._queries.judge(query, answer) if self._source.is_fallible else None
        if judgement and judgement.negatives and not self._source.has_token:
            self.doubts.lacked_token = True
        if judgement and self.doubts.note(query, judgement):
            self.save()
        self._queries.keep(query, answer)
        await self.check_suspects()

    async def check_suspects(self) -> None:
        """Return once no answer is suspect and the service is not known to be failing."""
        doubts = self.doubts
        while doubts.suspect or doubts.failing or self._checking.locked():
            async with self._checking:
                if doubts.failing:
                    await self._wait_out(Query(doubts.failing, ""))
                elif doubts.suspect:
                    await self._check_streaks()
                else:
                    return

    async def check_all(self, *, settle: bool = True) -> None:
        """Before a result is called exact, ask again for the likeliest false negative answers."""
        await self.check_suspects()
        doubts, withdrawals = self.doubts, self.doubts.withdrawals
        last = [streak[-1].query for streak in doubts.open.values()]
        most = max(_FEWEST_FINAL_CHECKS, round(_FINAL_CHECKS_PER_ANSWER * doubts.answers))
        queries = [*last, *(one.query for one in doubts.unchecked)][:most]
        async with self._checking:
            for query in last or queries[:1]:
                await self._wait_out(query)
            if doubts.withdrawals == withdrawals:
                await self._ask_again(queries)
            if doubts.is_erratic:
                await self._check_every_list()
        if settle and doubts.withdrawals == withdrawals:
            doubts.open, doubts.unchecked, doubts.is_erratic = {}, [], False
            self.save()

    async def ask_anew(
        self, query: Query, is_surprising: Callable[[Answer | None], bool] = lambda _: False
    ) -> Answer | None:
        """An answer for a spot check, which is not stored. None if the query alone fails.

        A surprising one may be a passing fault's, so it must recur between controls that hold.
        """
        async with self._checking:
            answer = await self._try_again(query)
            for _ in range(_TIMES_TO_CONFIRM - 1):
                if not is_surprising(answer):
                    break
                await self._wait_out(self._any_list() or query)
                answer = await self._try_again(query)
        return answer

    def withdraw(self, queries: Sequence[Query]) -> None:
        with self._store.transaction():
            for query in queries:
                self._queries.erase(query)
            self.doubts.withdrawals += bool(queries)
            self.save()

    async def _check_streaks(self) -> None:
        doubts, suspects = self.doubts, list(self.doubts.suspect)
        by_route = {one.query.route: one.query for one in suspects}
        for query in by_route.values():
            await self._wait_out(query)
            if not doubts.suspect:
                return
        # The fault may have ended just before the control was asked for.
        strangest = max(suspects, key=lambda one: (bool(one.judgement.form), one.surprise))
        if not await self._ask_again([strangest.query, suspects[-1].query]) or not doubts.suspect:
            return
        doubts.believe(suspects)
        doubts.forms.add(strangest.judgement.form)
        doubts.suspect = doubts.suspect[len(suspects) :]
        self.save()

    async def _check_every_list(self) -> None:
        """Some negative answers have proved false, so no sample of the others will do."""
        for query, page in self._queries.stored_pages():
            is_empty = not (query.page or page.length or page.next)
            if page.never_began if page.state == "broken" else is_empty:
                await self._ask_again([query])

    async def _ask_again(self, queries: Sequence[Query]) -> bool:
        """Whether negative answers stand. One that does not takes the doubted ones with it."""
        for query in dict.fromkeys(queries):
            if query.page and not self._queries.stored_page(query, query.page):
                continue
            if (answer := await self._try_again(query)) is None:
                continue
            if (judgement := self._queries.judge(query, answer)) and not judgement.is_negative:
                self._outages += 1
                with self._store.transaction():
                    self.withdraw([query, *self.doubts.withdraw()])
                    self.doubts.unchecked = [s for s in self.doubts.unchecked if s.query != query]
                    self._queries.keep(query, answer)
                    self.save()
                return False
        return True

    async def _try_again(self, query: Query) -> Answer | None:
        """None if the query fails while the service does not."""
        for _ in range(_MOST_OUTAGES_OF_ONE_QUERY):
            outages = self._outages
            try:
                return await self._ask_past_caches(query)
            except ServiceWide:
                raise
            except (Unavailable, Forbidden, NoBatches):
                await self._wait_out(query)
            if outages == self._outages:
                break
        return None

    async def _ask_past_caches(self, query: Query) -> Answer:
        """A cache would only repeat the answer that is in doubt."""
        patience, began = self._source.patience, clock.now()
        while True:
            answer = await self._queries.ask(query, min(patience, _ROUNDS[0]))
            if not self._source.was_cached:
                return answer
            if clock.now() - began >= patience:
                raise _Cached
            self._budget.check()
            await self._budget.waits.sleep(Wait(clock.now() + _WAIT_FOR_A_CACHE, str(_Cached())))

    async def _wait_for_service(self, query: Query, outages: int, spent: float) -> None:
        async with self._checking:
            if outages == self._outages:
                await self._wait_out(query, spent)

    async def _wait_out(self, query: Query, spent: float = 0.0) -> None:
        """Return when a control is answered rightly, trying for as long as the patience lasts."""
        if self._given_up:
            raise self._given_up
        doubts, began, patience = self.doubts, clock.now() - spent, self._source.patience
        controls = self._controls(query)
        for tries in count():
            if not controls or not (fault := await self._fault_in(controls[tries % len(controls)])):
                break
            # One control may have closed since. A fault of the service takes them all.
            if tries + 1 < len(controls) and isinstance(fault, _Refused | Forbidden | _Cached):
                continue
            self._outages += 1
            if isinstance(fault, _Refused):
                doubts.failing = query.route
                self.withdraw(doubts.withdraw())
            if (seconds := clock.now() - began) >= patience or isinstance(fault, Forbidden):
                self._given_up = _final_error(fault, seconds)
                raise self._given_up
            self._budget.check()
            pause = outage_wait(seconds, patience)
            pause = max(pause, _WAIT_FOR_A_CACHE * isinstance(fault, _Cached))
            reason = f"{fault}; trying again for {duration(patience - seconds)} more"
            await self._budget.waits.sleep(Wait(clock.now() + pause, reason))
        if doubts.failing:
            doubts.failing, self._outages = "", self._outages + 1
            self.save()

    async def _fault_in(self, control: Query) -> Stop | None:
        try:
            answer = await self._queries.ask(control._replace(page=0, cursor=None, length=0), 0)
            if control.page and isinstance(answer, Page) and answer.next:
                # Its stored cursor may have expired, so the later page is reached afresh.
                answer = await self._source.page(control.account, control.name, answer.next, 0)
        except ServiceWide:
            raise
        except NoBatches:
            return None
        except (Unavailable, Forbidden) as error:
            return error
        if self._source.was_cached:
            return _Cached()
        if isinstance(answer, Page):
            return None if answer.length or answer.next else _Refused(answer)
        return _Refused(answer) if self._is_negative(control, answer) else None

    def _controls(self, query: Query) -> list[Query]:
        """Those of the query's route, or else those of the nearest route that has any."""
        routes = [query.route, query.route.removesuffix(LATER)]
        if query.is_list:
            routes += [r for r, found in self.doubts.controls.items() if found and found[0].is_list]
        for route in routes:
            found = self.doubts.controls.get(route, [])
            if found := [one for one in found if not one.overlaps(query)]:
                return found
        return []

    def _any_list(self) -> Query | None:
        controls = (one for found in self.doubts.controls.values() for one in found)
        return next((Query(one.name, "") for one in controls if one.is_list), None)

    def _is_negative(self, query: Query, answer: Answer) -> bool:
        judgement = self._queries.judge(query, answer)
        return judgement is not None and judgement.is_negative


class _Cached(Unavailable):
    def __init__(self) -> None:
        super().__init__("only a cache answers, which does not show that the service is up")


class _Refused(Unavailable):
    """A control has had a negative answer."""

    def __init__(self, answer: Answer) -> None:
        self.is_hidden = isinstance(answer, Page) and answer.state == "hidden"
        self.is_json = not (isinstance(answer, Page) and answer.form)
        if isinstance(answer, Posts):
            what = "finds no posts"
        elif not isinstance(answer, Page):
            what = "finds no " + ("profiles" if isinstance(answer, list) else "ties")
        elif answer.state == "open":
            what = "sends every list empty"
        else:
            what = "refuses every list"
        detail = f" ({answer.summary})" if isinstance(answer, Page) and answer.summary else ""
        super().__init__(f"the service now {what}, those that it gave before too{detail}")


def _final_error(fault: Stop, seconds: float) -> Stop:
    if isinstance(fault, Forbidden):
        return Unauthorized(str(fault), fault.remedy)
    if isinstance(fault, _Refused) and fault.is_hidden:
        return Unauthorized(str(fault), NEW_TOKEN if fault.is_json else PAST_A_FIREWALL)
    return Unavailable(f"{fault}, and kept failing for {duration(seconds)}")

"""When a crawl spends a call on a spot check, and when it goes by what the checks have found.

Theory of operation

Checks are made only while a run is buying answers, at totals of calls that grow by half, and take
at most a fiftieth of the calls. A few more are made on resuming and before values are called exact.

A correction changes the walk's path, so that much of what it has bought is of no more use. It is
applied only if the budget can pay for as much again. Until then a warning doubts the figures.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import time
from typing import NoReturn

from walkcount._crawl.changes import Changes
from walkcount._crawl.contradictions import Contradictions
from walkcount._crawler.fetching.fetcher import Fetcher
from walkcount._crawler.fetching.outdated import absent_accounts
from walkcount._crawler.fetching.queries import Query
from walkcount._stored.answers.mapper import AnswerMapper
from walkcount._stored.audit.suspects import out_of_date
from walkcount._stored.record import PathChanged, StoredRun

_SHARE, _GROWTH = 0.02, 1.5
_FIRST_CHECK, _FIRST_TIE_CHECK, _FIRST_CHANGE_CHECK = 25, 150, 400
# Lists or suspects, on resuming and at the end.
_FEW = 3
_CALLS_FOR_A_LIST, _MOST_LISTS = 500, 20
# A hub's list may take the share of a run that is up to so many times as long.
_FORESIGHT = 3


class SpotChecker:
    """`resumed_at` is when this command began, if the directory had answers by then."""

    def __init__(
        self, run: StoredRun, mapper: AnswerMapper, fetcher: Fetcher, resumed_at: float | None
    ) -> None:
        self._run, self._fetcher, self._resumed_at = run, fetcher, resumed_at or 0.0
        self._record, self._store, self._budget = mapper.checks, mapper.cache.store, fetcher.budget
        self._fetched = mapper.runner.fetched
        self._contradictions = Contradictions(mapper, fetcher)
        self._changes = Changes(mapper, fetcher)

    @property
    def is_due(self) -> bool:
        """Asked when the run is about to buy an answer. The last few calls are left to the run."""
        is_next = self._spent >= max(_FIRST_CHECK, self._record.next_check)
        is_wanted = is_next or self._has_resumed or self._can_correct
        return is_wanted and self._budget.left > 2 * (_FEW + 1)

    async def check(self) -> None:
        record, checks = self._record, self._contradictions
        with self._counting() as spare:
            if self._has_resumed:
                await self._check_for_change(_FEW)
            if self._spent >= max(_FIRST_CHECK, record.next_check):
                record.next_check = int(self._spent * _GROWTH)
                await checks.check_batches(min(1, spare()))
                await checks.check_zero_counts(min(1, spare()))
                # One call, which a hub's list that was read ahead of the share must not crowd out.
                if self._spent >= _FIRST_TIE_CHECK:
                    await checks.check_tie_checks()
                ahead = min(self._budget.left, (_FORESIGHT - 1) * self._spent)
                await checks.check_hubs(lambda: spare() + int(_SHARE * ahead))
                lists = min(_MOST_LISTS, _FEW + self._spent // _CALLS_FOR_A_LIST)
                is_next = self._spent >= max(_FIRST_CHANGE_CHECK, record.next_change_check)
                if is_next and spare() > lists:
                    await self._check_for_change(lists)
        if self._can_correct:
            self._correct()

    async def check_before_exact(self) -> None:
        """A tie that only one end lists may have been made, ended or renamed between the two."""
        with self._counting():
            await self._contradictions.check_batches(_FEW, is_final=True)
            await self._contradictions.check_zero_counts(_FEW, is_final=True)
            if not self._record.change.share:
                lists = _FEW * len(self._run.layout.lists)
                await self._changes.compare(out_of_date(self._fetched), lists, with_counts=False)
        if self._record.found != self._record.applied:
            self._correct()

    def go_without_tie_checks(self) -> NoReturn:
        self._record.found.tie_checks = True
        self._correct()

    @property
    def _spent(self) -> int:
        return self._budget.ledger.total

    @property
    def _has_resumed(self) -> bool:
        return (
            self._record.change_checked_at < self._resumed_at and len(self._fetched.lists) >= _FEW
        )

    @property
    def _can_correct(self) -> bool:
        return self._record.found != self._record.applied and self._budget.left >= self._spent

    async def _check_for_change(self, lists: int) -> None:
        record = self._record
        record.next_change_check = int(self._spent * _GROWTH**2)
        record.change_checked_at = max(time(), self._resumed_at)
        await self._changes.compare(self._fetched.lists, lists, with_counts=True)

    @contextmanager
    def _counting(self) -> Iterator[Callable[[], int]]:
        """Count the block's calls, and give it the number that the share still allows."""
        record = self._record
        with self._budget.metered() as meter:
            try:
                yield lambda: max(1, int(_SHARE * self._spent)) - record.calls - meter.calls
            finally:
                record.calls += meter.calls
                record.save(self._store, self._run.number)

    def _correct(self) -> NoReturn:
        record, verifier = self._record, self._fetcher.verifier
        with self._store.transaction():
            if record.found.batches and not record.applied.batches:
                verifier.doubts.has_partial_batches = True
                verifier.withdraw([Query.for_profiles([a]) for a in absent_accounts(self._store)])
            record.applied = record.found.model_copy(deep=True)
            record.save(self._store, self._run.number)
            self._run.rewound().save(self._store)
        raise PathChanged

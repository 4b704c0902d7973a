"""When a crawl's walk must begin again, and what is checked before its result stands.

A walk's path depends on its answers. So once one is withdrawn, or two ids prove to be one account,
the walk is replayed from its first step over the corrected records, which costs no calls.
"""

from collections.abc import Mapping
from typing import Any

from walkcount._base.errors import WalkError
from walkcount._crawl.live_source import LiveSource
from walkcount._crawler.fetching.fetcher import Fetcher
from walkcount._crawler.fetching.ids import folded
from walkcount._crawler.storage.store import Store
from walkcount._run.stopping import StopReason
from walkcount._stored.answers.mapper import AnswerMapper
from walkcount._stored.record import PathChanged, StoredRun
from walkcount._stored.replaying import RunReplay

_AT_A_RULE = (StopReason.STEPS, StopReason.PRECISION, StopReason.UNCONFIRMED)
_MOST_OF_A_PATH = 0.9


class PathGuard:
    """Watches one command's walk of `run`, which earlier commands left as `before`."""

    def __init__(
        self,
        store: Store,
        run: StoredRun,
        before: StoredRun,
        mapper: AnswerMapper,
        fetcher: Fetcher,
        functions: Mapping[str, Any],
    ) -> None:
        self._store, self._run, self._before = store, run, before
        self._mapper, self._verifier, self._budget = mapper, fetcher.verifier, fetcher.budget
        self._functions = functions
        self._spent_before = fetcher.budget.ledger.total
        self._is_verifying = self._had_no_suspects = False

    def check(self) -> None:
        """Raise `PathChanged` if it has. A final check is left to finish, unless it must wait."""
        doubts = self._verifier.doubts
        if doubts.withdrawals != self._run.withdrawals and (
            doubts.failing or not self._is_verifying
        ):
            raise PathChanged
        if self._had_no_suspects and doubts.suspect:
            # Requests that were still in flight at the end have raised a doubt.
            raise PathChanged
        if alias := self._mapper.audit.ids.start_alias:
            self._merge({alias: self._mapper.ids[0]})

    def fold_ids(self) -> None:
        """Where two spellings prove to be one account, so are all others that differ as little.

        The walk begins again once, while little of it would be lost.
        """
        if not self._run.folds_ids and any(folded(a) == folded(b) for a, b in self._proven.items()):
            self._run.model_copy(update={"folds_ids": True}).rewound().save(self._store)
            raise PathChanged

    async def verified(self, stopped: StopReason, source: LiveSource) -> StopReason:
        """The reason that stands once the doubted answers have been asked for again."""
        doubts = self._verifier.doubts
        is_repeat = self._before.stopped == stopped and self._spent_before == self._spent
        self._merge(self._proven, is_optional=stopped is not StopReason.EXHAUSTED)
        if stopped is StopReason.EXHAUSTED:
            if not doubts.is_settled and not is_repeat:
                return await self._verify(source, settle=True) or stopped
        elif stopped in _AT_A_RULE:
            if not is_repeat:
                doubts.end_streaks()
            if doubts.suspect:
                # A rule that was met stays met if no check can be made; a warning says so.
                await source.finish(self._verifier.check_suspects)
                source.problem = None
            self._had_no_suspects = not doubts.suspect
        return stopped

    async def explained(self, error: WalkError, source: LiveSource) -> WalkError:
        """A walk that leads nowhere may be the service's fault, today or in an earlier command."""
        if not self._verifier.doubts.is_settled:
            await self._verify(source, settle=False)
        self.check()
        audit = self._mapper.audit
        warnings = [*audit.causes(), *audit.lists.remarks()]
        causes = [
            w.message.rstrip(".") for w in warnings if w.code in ("rounded_ids", "broken_lists")
        ]
        return WalkError(". ".join([str(error), *causes]))

    @property
    def _spent(self) -> int:
        return self._budget.ledger.total

    async def _verify(self, source: LiveSource, *, settle: bool) -> StopReason | None:
        self._is_verifying = True
        try:
            return await source.finish(lambda: self._verifier.check_all(settle=settle))
        finally:
            self._is_verifying = False

    @property
    def _proven(self) -> dict[str, str]:
        return self._mapper.audit.ids.aliases(self._mapper.runner.fetched)

    def _merge(self, found: dict[str, str], *, is_optional: bool = False) -> None:
        """An optional merge is made only if the stored answers take the new path about as far."""
        if found.keys() <= (known := self._run.aliases).keys():
            return
        aliases = {other: found.get(usual, usual) for other, usual in known.items()} | found
        run = self._run.model_copy(update={"aliases": aliases}).rewound()
        enough = _MOST_OF_A_PATH * self._mapper.runner.fetched.asked
        if (
            not is_optional
            or RunReplay(self._store, run, self._functions).walk().accounts >= enough
        ):
            run.save(self._store)
            raise PathChanged

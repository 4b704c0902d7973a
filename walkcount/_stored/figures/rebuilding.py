"""A run's lists, counts and ids, from its log of needs and the cache, with no walk."""

from dataclasses import dataclass, replace
from typing import Any

from walkcount._crawler.storage.store import Store
from walkcount._estimators.answers.needs import Need
from walkcount._estimators.engine.runner import WalkRunner
from walkcount._estimators.method import Method
from walkcount._estimators.results.estimates import Snapshot
from walkcount._run.loop import AnswerSource
from walkcount._run.spec import RunSpec
from walkcount._run.stopping import StopReason
from walkcount._stored.answers.mapper import AnswerMapper
from walkcount._stored.figures.records import Figures, Slot
from walkcount._stored.record import StoredRun


def logged_mapper(store: Store, run: StoredRun, figures: Figures) -> AnswerMapper:
    """A mapper whose runner has no walk, and waits for `follow_log`."""
    # A method's options shape only its walk, and one that was a function is not stored.
    spec = run.model_copy(update={"settings": run.settings | {"options": {}}}).spec()
    # The budget decided how many of an audience's followers were read.
    spec = replace(spec, budget=figures.budget)
    return AnswerMapper(store, run, _LoggedSpec(**vars(spec), had_counts=figures.uses_counts))


async def follow_log(runner: WalkRunner, source: AnswerSource, slot: Slot) -> StopReason:
    """Answer the logged needs in order, until one has no answer or fits no account."""
    assert isinstance(runner, _LoggedRunner)
    try:
        for need in (need for chunk in slot.needs() for need in chunk):
            runner.need = need
            if isinstance(answer := await source.answer(runner), StopReason):
                return answer
            need.record(runner.fetched, answer)
    except (LookupError, ValueError):
        return StopReason.OFFLINE
    return StopReason.EXHAUSTED


class _LoggedRunner(WalkRunner):
    need: Need

    @property
    def next_need(self) -> Need:
        return self.need


class _NoEstimator:
    def update(self, step: Any) -> None:
        pass

    def estimate(self) -> Snapshot:
        return Snapshot({})


@dataclass(frozen=True)
class _LoggedSpec(RunSpec):
    had_counts: bool = False

    def runner(self) -> WalkRunner:
        """Its method takes any settings, since the run's own may since have come to refuse them."""
        method = Method(
            self.method,
            summary="",
            source="",
            build=lambda *_: ([], _NoEstimator()),
            version=self.version,
            max_walkers=self.walkers,
            handles_groups=True,
            samples_accounts=True,
        )
        runner = _LoggedRunner(method, self)
        runner.uses_counts = self.had_counts
        return runner

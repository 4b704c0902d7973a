"""The one loop that drives a run, whether over HTTP, over the cache or in memory."""

from collections.abc import Callable, Coroutine, Sequence
from typing import Any, Protocol

from walkcount._estimators.answers.needs import Answer
from walkcount._estimators.engine.runner import Position, WalkRunner
from walkcount._run.stopping import StopReason, StopRule

_BEGINNING = Position()


class AnswerSource(Protocol):
    async def answer(self, runner: WalkRunner) -> Answer | StopReason:
        """The answer to `runner.next_need`, or the reason why there is none."""


async def drive(
    runner: WalkRunner,
    source: AnswerSource,
    rules: Sequence[StopRule],
    paid_for: Position = _BEGINNING,
    on_wait: Callable[[], None] | None = None,
    on_step: Callable[[], None] | None = None,
) -> StopReason:
    """Walk until a rule holds, the source has no answer, or the component is exhausted.

    A run never ends short of the position that earlier commands have `paid_for`. Until it is
    there no rule is asked, and profiles that cannot be had are done without.
    """
    lack: StopReason | None = None
    is_caught_up = False
    while True:
        has_stepped = runner.step()
        if has_stepped and on_step and runner.steps:
            on_step()
        if runner.is_exhausted:
            return lack or StopReason.EXHAUSTED
        if is_caught_up or (is_caught_up := runner.has_reached(paid_for)):
            if lack:
                return lack
            for rule in rules:
                if reason := rule.check(runner):
                    return reason
        if has_stepped:
            continue
        if on_wait:
            on_wait()
        answer = await source.answer(runner)
        if not isinstance(answer, StopReason):
            runner.answer(answer)
        elif not is_caught_up and runner.can_skip_profiles and answer in _OUT_OF_CALLS:
            lack = answer
            runner.skip_profiles()
        else:
            return lack or answer


_OUT_OF_CALLS = (StopReason.BUDGET, StopReason.OFFLINE)


def without_waiting(driving: Coroutine[Any, Any, StopReason]) -> StopReason:
    """Finish a `drive` whose source never waits. That needs no event loop, and works inside one."""
    try:
        driving.send(None)
    except StopIteration as end:
        reason: StopReason = end.value
        return reason
    finally:
        driving.close()
    raise RuntimeError("the source waited")

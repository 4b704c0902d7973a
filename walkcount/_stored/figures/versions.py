"""Which walks this release draws, and what a command means for a run whose walk it does not."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from walkcount._base.errors import UsageError
from walkcount._base.version import VERSION
from walkcount._crawler.storage.records import Layout
from walkcount._crawler.storage.store import Store
from walkcount._display.result import Result
from walkcount._estimators.method import Method
from walkcount._estimators.registry import find_method
from walkcount._options.parsing import Options
from walkcount._run.spec import RunSpec, groups_of
from walkcount._run.stopping import StopReason
from walkcount._stored.figures.records import Figures, Slot
from walkcount._stored.record import StoredRun, find_run, free_number, stored_runs
from walkcount._terminal import log, warn

_STOP_RULES = ("budget", "steps", "precision", "precision_of")
_AT_A_PRECISION = (StopReason.PRECISION, StopReason.UNCONFIRMED)
FINISHED = (StopReason.BUDGET, StopReason.STEPS, StopReason.EXHAUSTED, *_AT_A_PRECISION)


def method_of(run: StoredRun) -> Method:
    return find_method(run.settings["method"], has_index=bool(run.layout.index))


def is_from_outside(run: StoredRun) -> bool:
    return ":" in run.settings["method"]


def is_drawn(run: StoredRun) -> bool:
    method = method_of(run)
    if is_from_outside(run) and not (method.code and method.code == run.settings.get("code")):
        return False
    return run.settings["walk_version"] in (method.version, *method.frozen_versions)


def is_retired(run: StoredRun) -> bool:
    """Whether the run opens from its stored figures, because its walk is not drawn."""
    return bool(run.figures) and not is_drawn(run)


def spec_to_walk(run: StoredRun, functions: Mapping[str, Any] | None) -> RunSpec:
    """Refuses a run whose path this release would draw in another way."""
    if is_from_outside(run) and not is_drawn(run):
        raise UsageError(
            f"run {run.number} has no stored figures, and only a crawl that is given its --method "
            "can walk it"
        )
    spec = run.spec(functions)
    if not is_drawn(run):
        spec.runner()  # A method's own refusal says more.
        raise UsageError(
            f"run {run.number} has walk version {spec.version} of {spec.method}, which this "
            "release does not draw, and no stored figures; open it with the release that made it"
        )
    return spec


def spec_to_record(run: StoredRun, functions: Mapping[str, Any] | None) -> RunSpec:
    """A frozen walk can always give its sample again, and is quicker without one."""
    spec = spec_to_walk(run, functions)
    return replace(spec, keeps_sample=spec.version not in method_of(run).frozen_versions)


def note_release(store: Store, run: StoredRun, result: Result) -> None:
    """Say so if this result is not this release's, or is not what the run first gave."""
    if (figures := Slot.of(store, run).figures()) is None or is_from_outside(run):
        return
    if is_retired(run):
        log(
            f"these are the figures that walkcount {figures.release} stored for run {run.number}; "
            f"this release does not draw its walk (version {run.settings['walk_version']})"
        )
    elif _is_recomputed(figures, result):
        warn(
            f"walkcount {figures.release} gave other figures for run {run.number}; `walkcount "
            "status --as-stored`, or as_stored=True, shows them"
        )


def _is_recomputed(figures: Figures, result: Result) -> bool:
    first = figures.result
    is_comparable = figures.release != VERSION and first.steps == result.steps
    return is_comparable and any(result.estimates.get(k) != e for k, e in first.estimates.items())


def questions(asked: Mapping[str, Any]) -> dict[str, Any]:
    """What was asked besides when to stop, whether or not it has been through JSON."""
    given = {name: one for name, one in asked.items() if one and name not in _STOP_RULES}
    return {name: list(one) if isinstance(one, tuple) else one for name, one in given.items()}


def named_run(
    store: Store, options: Options, spec: RunSpec, starts: Sequence[str], layout: Layout
) -> tuple[StoredRun, StoredRun | None]:
    """The run that a command is for, and the retired run that it begins to succeed, if any."""
    runs, command = stored_runs(store), (options, spec, starts, layout)
    if not is_retired(first := find_run(runs, *command)):
        return first, None
    named = [run for run in runs if find_run([run], *command) is run]
    # The command that finished a run still gives that run, although another has succeeded it.
    same = (run for run in named if is_retired(run) and run.asks(spec) and run.stopped in FINISHED)
    run = next(same, named[-1])
    if not is_retired(run) or _answers(store, run, spec, is_offline=options["offline"]):
        return run, None
    return find_run([], *command).model_copy(update={"number": free_number(runs)}), run


def _answers(store: Store, run: StoredRun, spec: RunSpec, *, is_offline: bool) -> bool:
    """Whether the stored figures have all that a command asks for."""
    if not (figures := Slot.of(store, run).figures()) or _asks_more(run, spec):
        return False
    result, precision = figures.result, run.asked.get("precision")
    is_as_precise = (
        result.stopped in _AT_A_PRECISION
        and bool(precision and spec.precision and spec.precision >= precision)
        and list(spec.precision_of) == list(run.asked.get("precision_of") or ())
    )
    return (
        is_offline
        or is_as_precise
        or result.stopped == "exhausted"
        or (result.stopped in FINISHED and run.asks(spec))
        or bool(spec.call_limit and spec.call_limit <= result.calls.total)
        or bool(spec.steps and spec.steps <= result.steps)
    )


def _asks_more(run: StoredRun, spec: RunSpec) -> bool:
    had = questions(run.asked)
    return not {*spec.groups.pairs} <= {*groups_of(had).pairs} or any(
        not {*one} <= {*had.get(name, ())} if isinstance(one, list) else one != had.get(name)
        for name, one in questions(spec.asked).items()
    )

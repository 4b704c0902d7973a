"""A copy of a run directory that gives the same estimates, and holds no id, name or profile text.

The copy has only the records that a run reads. Each is built from the fields that are known to be
safe, so a field that a later release adds is left out until it is added here. The copy is kept only
if every run replays over it to the same estimates.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import astuple
from pathlib import Path
from tempfile import TemporaryDirectory

from walkcount._base.errors import UsageError, WalkcountError
from walkcount._crawler.storage import lock
from walkcount._crawler.storage.pseudonymous import CopyNote
from walkcount._crawler.storage.store import Store
from walkcount._display.result import Result
from walkcount._estimators.grouping.groups import Groups
from walkcount._estimators.results.estimates import Estimate
from walkcount._export.pseudonymous.attributes import AttributeFilter
from walkcount._export.pseudonymous.figures import copy_figures
from walkcount._export.pseudonymous.records import RecordCopier
from walkcount._export.pseudonymous.usage import Usage
from walkcount._run.spec import groups_of
from walkcount._saving import write_errors
from walkcount._stored.audit.warnings import CARRIED
from walkcount._stored.figures.records import Slot
from walkcount._stored.record import StoredRun, stored_runs
from walkcount._stored.replaying import after_withdrawals, opened

_SHAPE = "the shape of a graph, and its counts and attributes, can still identify people"
_SEED = (
    "the copy holds no place in the index, but it keeps the seed, with which anybody who can read "
    "that index can draw the same accounts again"
)


def write_copy(directory: Path, target: Path) -> list[str]:
    """Write the copy, and give what its maker should know before sharing it."""
    with opened(directory) as store, write_errors(target):
        _check(store, target)
        runs = [after_withdrawals(store, run) for run in stored_runs(store)]
        usage = Usage(store, runs)
        results = usage.results
        groups = [groups_of(run.asked) for run in runs]
        attributes = AttributeFilter(groups, [key for r in results for key in r.estimates], runs)
        target.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".walkcount-", dir=target.parent) as scratch:
            with Store(draft := Path(scratch, "copy"), writable=True) as copy, copy.transaction():
                RecordCopier(store, runs, usage, attributes).copy_to(copy)
                for run, result in zip(runs, results, strict=True):
                    slots = Slot.of(store, run), Slot.of(copy, run)
                    copy_figures(*slots, result.estimates, has_log=run.number in usage.logged)
                _note(store, runs, results).save(copy)
            _verify(draft, usage)
            draft.replace(target)
    return [*_telling_names(groups), *[_SEED] * any(run.layout.index for run in runs), _SHAPE]


def _check(store: Store, target: Path) -> None:
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise UsageError(f"{target} exists already; --pseudonymous takes a new directory")
    if lock.is_held(store.directory):
        raise WalkcountError(f"a crawl is using {store.directory}; copy it once that has ended")
    if not stored_runs(store):
        raise WalkcountError(f"{store.directory} holds no run yet")


def _note(store: Store, runs: list[StoredRun], results: list[Result]) -> CopyNote:
    earlier = CopyNote.of(store)
    warnings = {
        run.number: [warning.code for warning in result.warnings if warning.code in CARRIED]
        for run, result in zip(runs, results, strict=True)
    }
    return CopyNote(origin=earlier.origin if earlier else store.origin, warnings=warnings)


def _verify(draft: Path, usage: Usage) -> None:
    with Store(draft) as copy:
        runs = stored_runs(copy)
        again = Usage(copy, runs)
        for run, result, copied in zip(runs, usage.results, again.results, strict=True):
            is_same = copied.steps == result.steps and _agree(copied.estimates, result.estimates)
            if not is_same or run.number in usage.logged - again.logged:
                raise WalkcountError(
                    f"a pseudonymous copy would not give the estimates of run {run.number}, so "
                    "none was written"
                )


def _agree(first: Mapping[str, Estimate], second: Mapping[str, Estimate]) -> bool:
    """Equal, but for the order in which floats were added."""
    pairs = (
        pair
        for key in first
        for pair in zip(astuple(first[key]), astuple(second.get(key, Estimate())), strict=True)
    )
    return first.keys() == second.keys() and all(
        a == b or (a is not None and b is not None and math.isclose(a, b)) for a, b in pairs
    )


def _telling_names(groups: list[Groups]) -> Iterator[str]:
    if names := dict.fromkeys(one.name for asked in groups for one in asked.audiences):
        yield f"the copy keeps the names that you gave the audiences: {', '.join(names)}"

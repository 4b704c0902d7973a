"""`compare`: the differences between two stored runs, and the reasons to doubt them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from os import PathLike

from walkcount._crawler.storage.identity import Parts
from walkcount._crawler.storage.pseudonymous import CopyNote
from walkcount._display.comparison import Comparison
from walkcount._display.result import Result
from walkcount._display.status import setting_text
from walkcount._estimators.grouping.group import Group
from walkcount._estimators.results.estimates import ResultWarning
from walkcount._run.differences import differences
from walkcount._run.spec import groups_of
from walkcount._stored.record import StoredRun
from walkcount._stored.replaying import choose, opened, result_of

# With another start or seed, a run measures the same thing in the same way.
_SHAPING = (
    *("method", "options", "burn_in", "ties", "max_degree", "hub_degree"),
    *("known_nodes", "known_edges", "force_known"),
)
_WAYS_OF_ASKING = ("the headers", "the description", "the place")
_UNLIKE_POPULATIONS = ResultWarning(
    "different_population",
    "One run drew from an index and describes the whole service, and the other walked one "
    "component of it, so a difference may be no change. Give both the same --index.",
)
_SHARED = ResultWarning(
    "shared_answers",
    "The two runs share their stored answers, so they show one moment and their errors are not "
    "independent. To see a change, crawl again into a new --dir.",
)


@dataclass(frozen=True)
class _Side:
    result: Result
    run: StoredRun
    groups: dict[str, Group]
    service: str
    origin: float | None
    parts: dict[str, str]


def compare(
    first: str | PathLike[str],
    second: str | PathLike[str],
    *,
    first_run: int | None = None,
    second_run: int | None = None,
) -> Comparison:
    """What changed between the runs of two directories: the second less the first, with intervals.

    Each directory's run is the one last used, unless its number is given. No call is made. Runs
    that differ in service or settings, or share their answers, are compared with a warning.
    """
    one, other = _side(first, first_run), _side(second, second_run)
    found = differences(one.result.estimates, other.result.estimates)
    return Comparison(found, list(_warnings(one, other)), one.result, other.result)


def _side(directory: str | PathLike[str], number: int | None) -> _Side:
    with opened(directory) as store:
        run, note = choose(store, number), CopyNote.of(store)
        groups = {group.name: _by_ids(group, run) for group in groups_of(run.asked).members}
        origin = note.origin if note else store.origin
        service, parts = str(store.identity), {} if note else Parts.of(store).hashes
        return _Side(result_of(store, run), run, groups, service, origin, parts)


def _by_ids(group: Group, run: StoredRun) -> Group:
    """An audience is the same however its accounts were named."""
    ids = {run.audience_ids.get(name, name) for name in group.accounts}
    return replace(group, accounts=tuple(sorted(ids)))


def _warnings(first: _Side, second: _Side) -> Iterator[ResultWarning]:
    if first.service != second.service:
        message = (
            f"The runs are of different services, {first.service} and {second.service}, so a "
            "difference may be no change."
        )
        yield ResultWarning("different_service", message)
    if bool(first.run.layout.index) != bool(second.run.layout.index):
        yield _UNLIKE_POPULATIONS
    if unlike := "; ".join(_unlike_settings(first, second)):
        message = f"The runs' settings differ, which can make a difference by itself: {unlike}."
        yield ResultWarning("different_settings", message)
    if first.origin == second.origin:
        yield _SHARED
    for which, side in (("first", first), ("second", second)):
        for warning in side.result.warnings:
            if warning.code != "never_seen":
                yield ResultWarning(warning.code, f"The {which} run: {warning.message}")


def _unlike_settings(first: _Side, second: _Side) -> Iterator[str]:
    for name in _SHAPING:
        one, other = (
            setting_text((side.run.settings | side.run.asked).get(name)) or "none"
            for side in (first, second)
        )
        if one != other:
            yield f"{name.replace('_', ' ')} is {one} and then {other}"
    for name, hashed in first.parts.items():
        # A network that has changed is what a comparison is for.
        if name.startswith(_WAYS_OF_ASKING) and second.parts.get(name, hashed) != hashed:
            yield f"there is a change in {name}"
    for name, group in first.groups.items():
        if second.groups.get(name, group) != group:
            yield f"the group {name} is defined in another way"

"""Warnings about a crawl's answers themselves, which no estimator can see.

They follow from the stored records in the order in which the walk was handed them, so a replay
gives the same ones.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from walkcount._base.words import counted
from walkcount._crawler.fetching.doubts import Doubts
from walkcount._crawler.storage.cache_reader import SERVER_KEY, CacheReader, NeighbourList
from walkcount._crawler.storage.indexes import holder
from walkcount._crawler.storage.records import Server
from walkcount._display.result import Result
from walkcount._estimators.engine.runner import WalkRunner
from walkcount._estimators.quantities.table import is_about_groups
from walkcount._estimators.results.estimates import Estimate, ResultWarning
from walkcount._estimators.results.mismatches import type_warnings
from walkcount._estimators.results.warnings import NO_ESTIMATE, doubts_intervals, incomplete_index
from walkcount._run.stopping import StopReason
from walkcount._stored.audit.ids import IdAudit
from walkcount._stored.audit.lists import ListAudit
from walkcount._stored.audit.server import beside_the_server
from walkcount._stored.audit.spot_checks import CheckRecord
from walkcount._stored.starts import Starts

_VALUES_KEPT = 500
_RARE_SHARE = 0.005
_ONE_SIDED = "one_sided_ties"
_UNCHECKED = ResultWarning(
    "unchecked_answers",
    "Some accounts came back hidden, gone or empty, and the service could not be asked whether the "
    "fault was its own. Run again with a few more calls in --budget.",
)

_DAMAGED = ResultWarning(
    "damaged_records",
    "Some records of the run directory cannot be read, so this may be only a part of the run. "
    "Crawl "
    "again with a larger --budget, and what is lacking is fetched again.",
)
_DISPENSABLE = ("pace", "names", "attributes", "figures/")
# What a pseudonymous copy says of the warnings whose evidence it has replaced.
CARRIED = {
    "duplicate_ids": "Some accounts may go by two ids and count twice, which biases every figure.",
    "rounded_ids": "The long ids in the lists seem to have lost their last digits to a float.",
    "incomplete_index": "The index lacks some of the accounts, so the counts are too low.",
    "group_mismatch": "A group's definition does not fit the values that its attribute has.",
}


class Audit:
    """`carried` is set for a pseudonymous copy, to the codes of `CARRIED` that its run had."""

    def __init__(
        self,
        cache: CacheReader,
        runner: WalkRunner,
        ids: Sequence[str],
        numbers: Mapping[str, int],
        starts: Starts,
        checks: CheckRecord,
    ) -> None:
        self.lists, self._starts, self._checks = ListAudit(), starts, checks
        self.ids = IdAudit(ids, numbers, runner.settings.starts, is_walk=not cache.layout.index)
        self._cache, self._runner, self._ids = cache, runner, ids
        self._values: dict[str, set[str]] = {}
        self.carried: list[str] | None = None
        self._outside = 0

    def note_list(self, node: int, listed: NeighbourList) -> None:
        self.lists.note(node, self._ids[node], listed)
        self.ids.note(node, listed)
        if self._cache.layout.index_is_free and self.carried is None:
            # Only readable accounts count, since an index may rightly lack those that have gone.
            self._outside += bool(listed.ids) and not self._is_indexed(self._ids[node])

    def note_attributes(self, values: Mapping[str, str | None]) -> None:
        for name, value in values.items():
            seen = self._values.setdefault(name, set())
            groups = (
                g
                for g in self._runner.settings.groups.with_community.conditions
                if g.attribute == name
            )
            # Beyond the first few, only a value that matches can change what is said.
            if value and len(seen) < _VALUES_KEPT * (1 + any(g.holds(value) for g in groups)):
                seen.add(value)

    def causes(self) -> list[ResultWarning]:
        """The reasons to think that the lists in hand are not the network's."""
        fetched = self._runner.fetched
        of_ids = self.ids.causes(fetched)
        if self.carried is not None:
            of_ids = self._carried("duplicate_ids", "rounded_ids", "incomplete_index")
        if self._outside > _RARE_SHARE * len(fetched.lists) and not self._runner.is_exhausted:
            of_ids.append(incomplete_index(self._outside / len(fetched.lists)))
        checked = self._checks.causes(is_exhausted=self._runner.is_exhausted)
        return [*self.lists.causes(fetched), *of_ids, *checked]

    def warnings(self) -> list[ResultWarning]:
        return [*self.causes(), *self._remarks()]

    def _remarks(self) -> list[ResultWarning]:
        mismatches = type_warnings(self._runner.settings.groups, self._values)
        if self.carried is not None:
            mismatches = self._carried("group_mismatch")
        runner = self._runner
        found = [*self.lists.remarks(), *mismatches, *self._starts.warnings(runner.fetched)]
        found += self.lists.low_counts() if runner.uses_counts and not runner.is_exhausted else []
        is_damaged = any(not key.startswith(_DISPENSABLE) for key in self._cache.store.damaged)
        return found + self._checks.remarks() + [_DAMAGED] * is_damaged

    def applied(self, result: Result) -> Result:
        """The result with these warnings, and with nothing called exact that they doubt."""
        runner, causes = self._runner, self.causes()
        own = [self._reworded(w) for w in result.warnings if not (causes and w.code == _ONE_SIDED)]
        own = [w for w in own if w.code not in {cause.code for cause in causes}]
        if _has_other_cause(result):
            # That one blames the budget.
            own = [warning for warning in own if warning.code != NO_ESTIMATE.code]
        causes += self._doubted(result)
        result = replace(result, warnings=[*causes, *self._remarks(), *own])
        result = replace(result, spot_checks=self._checks.findings)
        if self._cache.layout.is_federated:
            server = self._cache.store.get(SERVER_KEY, Server) or Server()
            result = beside_the_server(result, server, runner.settings.groups)
        if result.stopped == "precision" and doubts_intervals(result.warnings):
            result = replace(result, stopped="unconfirmed")
        if aliases := self._cache.aliases:
            merged = f" {counted(len(aliases), 'id')} named an account that has another."
            result = replace(result, measured=f"{result.measured}{merged} Each counts once.")
        if causes and runner.is_exhausted:
            estimates = {key: Estimate(one.value) for key, one in result.estimates.items()}
            result = replace(result, estimates=estimates, intervals={})
        return result

    @cached_property
    def _is_indexed(self) -> Callable[[str], bool]:
        return holder(self._cache.store, self._cache.layout)

    def _doubted(self, result: Result) -> list[ResultWarning]:
        is_over = result.stopped not in (StopReason.RUNNING, StopReason.EXHAUSTED)
        if not is_over and not result.calls.tie_checks:
            return []
        doubts, found = Doubts.of(self._cache.store), []
        is_unsettled = self._runner.is_exhausted and not doubts.is_settled
        if is_over and (is_unsettled or doubts.suspect):
            found.append(_UNCHECKED)
        if doubts.failed_tie_checks and result.calls.tie_checks:
            message = (
                f"{counted(doubts.failed_tie_checks, 'tie check')} kept failing and count as "
                "finding no tie, so triangles may be too few."
            )
            found.append(ResultWarning("failed_tie_checks", message))
        return found

    def _carried(self, *codes: str) -> list[ResultWarning]:
        return [ResultWarning(code, CARRIED[code]) for code in self.carried or () if code in codes]

    def _reworded(self, warning: ResultWarning) -> ResultWarning:
        if warning.code != _ONE_SIDED or len(self._cache.layout.lists) == 1:
            return warning
        cause = (
            "Both lists of each account were read, so the service leaves ties out of some, or the "
            "network changed during the crawl."
        )
        return replace(warning, message=f"{warning.message.partition('. ')[0]}. {cause}")


def _has_other_cause(result: Result) -> bool:
    """Whether estimates are lacking because of the service, or of profiles that were not stored."""
    if result.stopped in ("unauthorized", "unavailable"):
        return True
    lacking = (key for key, estimate in result.estimates.items() if estimate.value is None)
    lacks_profiles = any(warning.code == "missing_profiles" for warning in result.warnings)
    return lacks_profiles and all(map(is_about_groups, lacking))

"""Turning stored records into a walk's answers.

Everything here happens when an answer is handed over, never when it arrives, so timing cannot
change a run. What a list says about an entry counts only if it is the first list to name it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from functools import cache

import numpy as np

from walkcount._crawler.budget import Ledger
from walkcount._crawler.cache_reader import CacheReader, ListStatus, NeighbourList
from walkcount._crawler.records import Page, Profile
from walkcount._crawler.store import Store
from walkcount._crawling.audit import Audit
from walkcount._crawling.runs import StoredRun
from walkcount._display.result import Result
from walkcount._estimators.arrays import Ints
from walkcount._estimators.needs import (
    NO_LABEL,
    Answer,
    Listing,
    Need,
    NeedList,
    NeedProfiles,
    Profiles,
)
from walkcount._estimators.runner import WalkRunner
from walkcount._graphs.graph import natural_order
from walkcount._run.findings import Calls
from walkcount._run.stopping import StopReason

Records = NeighbourList | dict[str, Profile]


class AnswerMapper:
    """Turns ids into a walk's numbers, and attributes into its labels.

    `ids` has each account's id by its number. If `collected` is set, it gathers the stored
    attributes of the accounts met.
    """

    def __init__(self, store: Store, run: StoredRun, runner: WalkRunner) -> None:
        settings = run.settings
        self.cache = CacheReader(store, run.layout, settings["ties"], settings["max_degree"])
        self.runner = runner
        self.start: str = settings["start"]
        self.names = runner.settings.groups.attributes
        self.ids: list[str] = []
        self.collected: dict[str, dict[str, str]] | None = None
        self._network = run.network
        self._numbers: dict[str, int] = {}
        self._known_unreadable: dict[str, ListStatus] = {}
        self._times: tuple[int, int] | None = None
        self._label = cache(self._label_of)
        self.cache.aliases = run.aliases or {}
        self.audit = Audit(self.cache, runner, self.ids, self._numbers)

    def begin(self, start: Profile) -> None:
        self.ids.append(start.id)
        self._numbers[start.id] = 0
        if status := self.cache.known_unreadable(start.size, start.hidden):
            self._known_unreadable[start.id] = status

    def lacking(self, need: NeedProfiles) -> list[str]:
        return [
            self.ids[node] for node in self.runner.fetched.lacking_profiles(np.array(need.nodes))
        ]

    def is_free(self, need: Need) -> bool:
        """Whether the need can be answered without even a look at the cache."""
        if isinstance(need, NeedList):
            return self.ids[need.node] in self._known_unreadable or self.runner.fetched.has_answer(
                need.node
            )
        return not self.cache.layout.profile_batch or not self.lacking(need)

    def stored(self, need: Need) -> Records | None:
        """The records that answer a need, or None if that takes a call."""
        if isinstance(need, NeedList):
            account = self.ids[need.node]
            status = self._known_unreadable.get(account)
            return NeighbourList(status) if status else self.cache.neighbours(account)
        found = {}
        for account in self.lacking(need) if self.cache.layout.profile_batch else ():
            if (profile := self.cache.profile(account, self.names)) is None:
                return None
            found[account] = profile
        return found

    def least_price(self, need: Need) -> int:
        if isinstance(need, NeedList):
            return len(self.cache.layout.lists)
        return -(-len(need.nodes) // self.cache.layout.profile_batch)

    def answer(self, need: Need, records: Records) -> Answer:
        if isinstance(records, NeighbourList):
            if isinstance(need, NeedList):
                self.audit.note_list(need.node, records)
            return self._listing(records)
        assert isinstance(need, NeedProfiles)
        return self._profiles(need, records)

    def result(self, stopped: StopReason, calls: Calls) -> Result:
        result = self.audit.applied(Result.of(self.runner, stopped, calls, self._network))
        if self._times is None:
            return result
        first, last = (datetime.fromtimestamp(at, UTC) for at in self._times)
        return replace(result, first_fetch=_iso(first), last_fetch=_iso(last))

    def _listing(self, listed: NeighbourList) -> Listing:
        for page in listed.pages:
            self._note_time(page.at)
        if listed.status != "open":
            return Listing(None, oversized=listed.status == "oversized")
        accounts = sorted(listed.ids, key=natural_order)
        new = [account for account in accounts if account not in self._numbers]
        self._numbers.update(zip(new, range(len(self.ids), len(self.ids) + len(new)), strict=True))
        self.ids += new
        self._read_entries(listed.pages, set(new))
        numbers = np.fromiter(map(self._numbers.__getitem__, accounts), np.int64, len(accounts))
        labels = self._embedded_labels(listed.pages, accounts)
        return Listing(numbers, False, labels, self._profiled_in_turn(listed))

    def _profiled_in_turn(self, listed: NeighbourList) -> list[int]:
        names = set(self.runner.settings.attributes_in_turn)
        pages = [page for page in listed.pages if names and names <= page.attributes.keys()]
        return [self._numbers[a] for page in pages for a in page.ids if a in listed.ids]

    def _read_entries(self, pages: Sequence[Page], new: set[str]) -> None:
        for page in pages:
            for account, size in page.sizes.items():
                if account in new and (
                    status := self.cache.known_unreadable(size, is_hidden=False)
                ):
                    self._known_unreadable[account] = status
            self._known_unreadable.update(dict.fromkeys(new.intersection(page.hidden), "hidden"))
            if self.collected is not None:
                for name, column in page.attributes.items():
                    for account, value in zip(page.ids, column, strict=True):
                        self.collect(account, {name: value})

    def _embedded_labels(self, pages: Sequence[Page], accounts: list[str]) -> Ints | None:
        labels: dict[str, int] = {}
        for page in pages if self.names else ():
            if all(name in page.attributes for name in self.names):
                rows = zip(*(page.attributes[name] for name in self.names), strict=True)
                labels.update(zip(page.ids, map(self._label, rows), strict=True))
        if not labels:
            return None
        return np.array([labels.get(account, NO_LABEL) for account in accounts], dtype=np.int64)

    def _profiles(self, need: NeedProfiles, profiles: dict[str, Profile]) -> Profiles:
        labels = []
        for node in need.nodes:
            values: Mapping[str, str | None] = {}
            if profile := profiles.get(self.ids[node]):
                self._note_time(profile.at)
                values = profile.attributes
            labels.append(self._label(tuple(values.get(name) for name in self.names)))
        return Profiles(np.array(labels, dtype=np.int64))

    def collect(self, account: str, values: Mapping[str, str | None]) -> None:
        if self.collected is not None and account in self._numbers:
            for name, value in values.items():
                if value is not None:
                    self.collected.setdefault(account, {}).setdefault(name, value)

    def _label_of(self, row: tuple[str | None, ...]) -> int:
        groups = self.runner.settings.groups
        values = dict(zip(self.names, row, strict=True))
        self.audit.note_attributes(values)
        return groups.attribute_label(values)

    def _note_time(self, at: int) -> None:
        first, last = self._times or (at, at)
        self._times = min(first, at), max(last, at)


def calls_of(ledger: Ledger, in_flight: int = 0) -> Calls:
    failed = ledger.total - ledger.lists - ledger.profiles - ledger.tie_checks - in_flight
    return Calls(ledger.total, ledger.lists, ledger.profiles, max(0, failed), ledger.tie_checks)


def _iso(moment: datetime) -> str:
    return moment.strftime("%Y-%m-%dT%H:%M:%SZ")

"""Handing stored facts to a survey, as numbers and labels.

Everything here happens when an answer is handed over, never when it arrives, so timing cannot
change a run. What a list says about an entry counts only if it is the first list to name it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from functools import cache

import numpy as np

from crawler.facts import Page, Profile
from crawler.meter import Ledger
from crawler.shelf import Contacts, Shelf, Verdict
from estimators.arrays import Ints
from estimators.atlas import NO_LABEL, Listing, Need, NeedList, NeedProfiles, Profiles
from estimators.survey import Survey
from walkcount._graph import natural_order
from walkcount._result import Calls, Result, summarise

Facts = Contacts | dict[str, Profile]


class Feed:
    """`attributes`, if given, collects the stored attributes of the accounts met."""

    def __init__(
        self,
        survey: Survey,
        shelf: Shelf,
        network: str,
        attributes: dict[str, dict[str, str]] | None = None,
    ) -> None:
        self.survey = survey
        self.names = survey.settings.groups.attributes
        self.ids: list[str] = []
        self.answers = 0
        self._shelf, self._network, self._attributes = shelf, network, attributes
        self._numbers: dict[str, int] = {}
        self._foretold: dict[str, Verdict] = {}
        self._times: tuple[int, int] | None = None
        self._label = cache(self._label_of)

    def begin(self, start: Profile) -> None:
        self.ids.append(start.id)
        self._numbers[start.id] = 0
        if verdict := self._shelf.foretold(start.size, start.hidden):
            self._foretold[start.id] = verdict

    def lacking(self, need: NeedProfiles) -> list[str]:
        return [self.ids[node] for node in self.survey.atlas.lacking_profiles(np.array(need.nodes))]

    def is_free(self, need: Need) -> bool:
        """Whether the need can be answered without even a look at the shelf."""
        if isinstance(need, NeedList):
            return self.ids[need.node] in self._foretold or self.survey.atlas.has_answer(need.node)
        return not self._shelf.layout.profile_batch or not self.lacking(need)

    def stored(self, need: Need) -> Facts | None:
        """The facts that answer a need, or None if that takes a call."""
        if isinstance(need, NeedList):
            account = self.ids[need.node]
            verdict = self._foretold.get(account)
            return Contacts(verdict) if verdict else self._shelf.contacts(account)
        found = {}
        for account in self.lacking(need) if self._shelf.layout.profile_batch else ():
            if (profile := self._shelf.profile(account, self.names)) is None:
                return None
            found[account] = profile
        return found

    def hand_over(self, facts: Facts) -> None:
        """Answer the head of the survey's needs."""
        need = self.survey.pending[0]
        self.answers += 1
        if isinstance(facts, Contacts):
            self.survey.answer(self._listing(facts))
        else:
            assert isinstance(need, NeedProfiles)
            self.survey.answer(self._profiles(need, facts))

    def result(self, stopped: str, calls: Calls) -> Result:
        result = summarise(self.survey, stopped, calls, self._network)
        if self._times is None:
            return result
        first, last = (datetime.fromtimestamp(at, UTC) for at in self._times)
        return replace(result, first_fetch=_iso(first), last_fetch=_iso(last))

    def _listing(self, contacts: Contacts) -> Listing:
        for page in contacts.pages:
            self._note_time(page.at)
        if contacts.verdict != "open":
            return Listing(None, oversized=contacts.verdict == "oversized")
        accounts = sorted(contacts.ids, key=natural_order)
        new = [account for account in accounts if account not in self._numbers]
        self._numbers.update(zip(new, range(len(self.ids), len(self.ids) + len(new)), strict=True))
        self.ids += new
        self._read_entries(contacts.pages, set(new))
        numbers = np.fromiter(map(self._numbers.__getitem__, accounts), np.int64, len(accounts))
        return Listing(numbers, labels=self._embedded_labels(contacts.pages, accounts))

    def _read_entries(self, pages: Sequence[Page], new: set[str]) -> None:
        for page in pages:
            for account, size in page.sizes.items():
                if account in new and (verdict := self._shelf.foretold(size, is_hidden=False)):
                    self._foretold[account] = verdict
            self._foretold.update(dict.fromkeys(new.intersection(page.hidden), "hidden"))
            if self._attributes is not None:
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
        if self._attributes is not None and account in self._numbers:
            for name, value in values.items():
                if value is not None:
                    self._attributes.setdefault(account, {}).setdefault(name, value)

    def _label_of(self, row: tuple[str | None, ...]) -> int:
        groups = self.survey.settings.groups
        return groups.attribute_label(dict(zip(self.names, row, strict=True)))

    def _note_time(self, at: int) -> None:
        first, last = self._times or (at, at)
        self._times = min(first, at), max(last, at)


def calls_of(ledger: Ledger, in_flight: int = 0) -> Calls:
    failed = ledger.total - ledger.lists - ledger.profiles - in_flight
    return Calls(ledger.total, ledger.lists, ledger.profiles, max(0, failed))


def _iso(moment: datetime) -> str:
    return moment.strftime("%Y-%m-%dT%H:%M:%SZ")

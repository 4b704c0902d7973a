"""Turning stored records into a walk's answers.

Everything here happens when an answer is handed over, never when it arrives, so timing cannot
change a run.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from functools import cached_property, lru_cache

import numpy as np

from walkcount._crawler.fetching.ids import folded
from walkcount._crawler.pacing.budget import Ledger
from walkcount._crawler.storage.cache_reader import CacheReader, NeighbourList
from walkcount._crawler.storage.pseudonymous import CopyNote, Drawn
from walkcount._crawler.storage.records import Page, Profile, TieChecks
from walkcount._crawler.storage.store import Store
from walkcount._display.result import Result
from walkcount._estimators.answers import needs
from walkcount._estimators.answers.needs import (
    FOLLOWED,
    FOLLOWS,
    GONE,
    HIDDEN,
    NO_COUNT,
    NO_LABEL,
    OPEN,
    Answer,
    Listing,
    Need,
)
from walkcount._estimators.arrays import Bools, Ints
from walkcount._estimators.grouping.groups import Groups
from walkcount._estimators.grouping.measures import check_numeric
from walkcount._graphs.graph import natural_order
from walkcount._run.audiences import AudienceSurvey
from walkcount._run.findings import Calls
from walkcount._run.spec import RunSpec
from walkcount._run.stopping import StopReason
from walkcount._stored.answers.audiences import StoredAudiences
from walkcount._stored.answers.community import Community
from walkcount._stored.answers.lookups import Lookups, Records
from walkcount._stored.answers.met_accounts import MetAccounts
from walkcount._stored.audit.spot_checks import CheckRecord
from walkcount._stored.audit.warnings import Audit
from walkcount._stored.record import StoredRun
from walkcount._stored.setup import setup_of
from walkcount._stored.starts import Starts

# A mean is refused if the first so many values are all text.
_TEXTS_TO_REFUSE_A_MEAN = 5


class AnswerMapper:
    """Turns ids into a walk's numbers, and attributes into its labels.

    `ids` has each account's id by its number. If `collected` is set, it gathers the stored
    attributes of the accounts met, and `drawn` what each draw from an index gave. `absent` has
    the accounts of which the service gave no profile.
    """

    def __init__(self, store: Store, run: StoredRun, spec: RunSpec) -> None:
        self.checks, self.absent, layout = (
            CheckRecord.of(store, run.number),
            list[str](),
            run.layout,
        )
        self._corrections = self.checks.applied
        if self._corrections.tie_checks:
            layout = layout.model_copy(update={"tie_batch": 0})
            spec = replace(spec, prices=replace(spec.prices, tie_batch=0))
        self.cache = CacheReader(store, layout, spec.ties, spec.longest_list)
        self.cache.aliases = run.aliases
        self._run, self._network = run, run.network
        self._spellings: dict[str, str] = {}
        self.starts = Starts(self.cache, run, self._usual_id)
        self.spec = spec = replace(spec, starts=len(self.starts.names))
        self.runner = runner = spec.runner()
        self.names = spec.groups.attributes
        self.met = MetAccounts(self.cache, keeps_counts=runner.uses_counts)
        self.ids, self._numbers = self.met.ids, self.met.numbers
        copied_run = run.number if CopyNote.of(store) else None
        self.audit = Audit(self.cache, runner, self.ids, self._numbers, self.starts, self.checks)
        self._community = None
        if within := spec.groups.within:
            self._community = Community(
                within, self.cache, self.met, self._survey_of, self.audit.note_attributes
            )
        self.lookups = Lookups(
            self.cache, self.met, runner, lambda: self._survey, copied_run, self._community
        )
        self.drawn: dict[int, Drawn] | None = None
        self.collected: dict[str, dict[str, str]] | None = None
        self._texts: dict[str, list[str]] = {name: [] for name in spec.groups.means}
        self._setup: dict[str, str] | None = None
        self._times: tuple[int, int] | None = None
        self._label = lru_cache(100_000)(self._label_of)

    def begin(self) -> bool:
        """Give the starts their numbers, if they have none yet. False if that takes a call."""
        if not self.ids and (starts := self.starts.profiles()):
            self.met.begin(starts)
        return len(self.ids) >= self.spec.starts

    def answer(self, need: Need, records: Records) -> Answer:
        if isinstance(records, needs.Audiences | needs.Profiles | needs.Members):
            return records
        if isinstance(records, Drawn):
            assert isinstance(need, needs.NeedDraws)
            if self.drawn is not None:
                self.drawn[need.number] = records
            accounts = [self._usual_id(one) for one in records.ids]
            return needs.Draws(self._numbered(accounts, ()), records.size, records.has_more)
        if isinstance(records, NeighbourList):
            for page in records.pages:
                self._note_time(page.at)
            assert isinstance(need, needs.NeedList | needs.NeedPage | needs.NeedPages)
            records = self._respelt(self.ids[need.node], records)
            if isinstance(need, needs.NeedList):
                return self._listing(need, records)
            return self._pages(records)
        if isinstance(records, TieChecks):
            assert isinstance(need, needs.NeedTies)
            return needs.Ties(np.array([records.directions[self.ids[o]] for o in need.others]))
        for profile in records.values():
            self._note_time(profile.at)
            self.absent += [profile.id] * (profile.absent and not profile.is_organisation)
        if isinstance(need, needs.NeedCounts):
            rows = [self._counts(self.ids[node], records) for node in need.nodes]
            if not self.spec.index:
                return needs.Counts(np.array(rows, dtype=np.int64))
            states = np.array([self._state(self.ids[node], records) for node in need.nodes])
            return needs.Counts(np.array(rows, dtype=np.int64) * (states == OPEN)[:, None], states)
        assert isinstance(need, needs.NeedProfiles)
        return self._profiles(need, records)

    def result(self, stopped: StopReason, calls: Calls) -> Result:
        result = self.audit.applied(Result.of(self.runner, stopped, calls, self._network))
        if self._setup is None or stopped is not StopReason.RUNNING:
            self._setup = setup_of(self.cache.store, self._run)
        result = replace(result, starts=self.starts.by_place(result.starts), setup=self._setup)
        if self._times is None:
            return result
        first, last = map(timestamp, self._times)
        return replace(result, first_fetch=first, last_fetch=last)

    @cached_property
    def _survey(self) -> AudienceSurvey[str]:
        """Made at first use, by when the audiences' names have been looked up."""
        return self._survey_of(self.spec.groups)

    def _survey_of(self, groups: Groups) -> AudienceSurvey[str]:
        spec, ids = replace(self.spec, groups=groups), self._run.audience_ids
        accounts = {g.name: [ids[name] for name in g.accounts] for g in spec.groups.audiences}
        return AudienceSurvey(spec, spec.budget, accounts, StoredAudiences(self.cache, ids))

    def _respelt(self, account: str, listed: NeighbourList) -> NeighbourList:
        if not self._run.folds_ids or listed.status != "open":
            return listed
        self._spelt([account, *sorted(set[str]().union(*listed.by_name.values()))])
        return self.cache.joined(account, listed.by_name, listed.pages_by_name)

    def _usual_id(self, account: str) -> str:
        self._spelt([account])
        return self.cache.aliases.get(account, account)

    def _spelt(self, accounts: list[str]) -> None:
        """Once spellings have proved to be one account, each id goes by the first that was met."""
        for one in accounts if self._run.folds_ids else ():
            if (usual := self._spellings.setdefault(folded(one), one)) != one:
                self._run.aliases[one] = usual

    def _state(self, account: str, profiles: dict[str, Profile]) -> int:
        profile = profiles.get(account)
        if self.met.unreadable.get(account) == "hidden" or (profile and profile.hidden):
            return HIDDEN
        return GONE if profile and profile.absent else OPEN

    def _marked(self, accounts: list[str], pages: Sequence[Page]) -> Bools | None:
        hidden = {account for page in pages for account in page.hidden}
        return np.array([a in hidden for a in accounts], np.bool_) if self.spec.index else None

    def _listing(self, need: needs.NeedList, listed: NeighbourList) -> Listing:
        self.audit.note_list(need.node, listed)
        if listed.status != "open":
            state = {"hidden": HIDDEN, "gone": GONE}.get(listed.status, OPEN)
            return Listing(None, oversized=listed.status == "oversized", state=state)
        accounts = sorted(listed.ids, key=natural_order)
        numbers = self._numbered(accounts, listed.pages)
        labels, values = self._embedded_labels(listed.pages, accounts)
        lists = self.cache.layout.lists
        following, followers = (listed.by_name.get(lists[side], set()) for side in (0, -1))
        own = (
            self._survey.label_of(listed.with_organisations(lists[0]))
            if self.spec.groups.audiences
            else 0
        )
        in_turn = self._profiled_in_turn(listed)
        hidden = self._marked(accounts, listed.pages)
        listing = Listing(
            numbers, False, labels, in_turn, audiences=own, values=values, hidden=hidden
        )
        if not need.counts and len(lists) == 1:
            return listing
        directions = [FOLLOWS * (a in following) | FOLLOWED * (a in followers) for a in accounts]
        return listing._replace(
            directions=np.array(directions, np.int8),
            length=_length(listed),
            remote=self._remote(listed),
        )

    def _pages(self, listed: NeighbourList) -> needs.Pages:
        accounts = sorted(set[str]().union(*listed.by_name.values()), key=natural_order)
        is_whole = listed.status != "open" or listed.pages[-1].next is None
        numbers, hidden = (
            self._numbered(accounts, listed.pages),
            self._marked(accounts, listed.pages),
        )
        return needs.Pages(numbers, _length(listed), is_whole, hidden, self._remote(listed))

    def _remote(self, listed: NeighbourList) -> Counter[str]:
        found = Counter[str]()
        for page in listed.pages if self.spec.prices.is_federated else ():
            found.update(page.servers)
            found[""] += page.dropped - page.unnamed - sum(page.servers.values())
        return +found

    def _counts(self, account: str, profiles: dict[str, Profile]) -> tuple[int, int]:
        profile = profiles.get(account)
        if self._state(account, profiles) == HIDDEN:
            return 0, 0
        counts = (profile.counts if profile else self.met.counts.get(account)) or [NO_COUNT]
        counts = list(self._corrections.counts.get(account, counts))
        if self._corrections.zero_counts and min(counts) == 0:
            # A list whose count is 0 would not be read.
            counts = [max(1, count) for count in counts] if any(counts) else [NO_COUNT]
        return (counts[0], counts[-1]) if min(counts) >= 0 else (NO_COUNT, NO_COUNT)

    def _numbered(self, accounts: Sequence[str], pages: Sequence[Page]) -> Ints:
        numbers = self.met.numbered(accounts, pages)
        if self._community:
            self._community.note(pages)
        for page in pages if self.collected is not None else ():
            for name, column in page.attributes.items():
                for account, value in zip(page.ids, column, strict=True):
                    self.collect(account, {name: value})
        return numbers

    def _profiled_in_turn(self, listed: NeighbourList) -> list[int]:
        names = set(self.spec.attributes_in_turn)
        pages = [page for page in listed.pages if names and names <= page.attributes.keys()]
        return [self._numbers[a] for page in pages for a in page.ids if a in listed.ids]

    def _embedded_labels(
        self, pages: Sequence[Page], accounts: list[str]
    ) -> tuple[Ints | None, needs.Values | None]:
        rows: dict[str, tuple[str | None, ...]] = {}
        # An earlier release stored an empty column for an attribute that is now apart.
        for page in pages if self.names and not self.spec.prices.any_apart(self.names) else ():
            if all(name in page.attributes for name in self.names):
                columns = (page.attributes[name] for name in self.names)
                rows.update(zip(page.ids, zip(*columns, strict=True), strict=True))
        return self._labelled([rows.get(account) for account in accounts]) if rows else (None, None)

    def _profiles(self, need: needs.NeedProfiles, profiles: dict[str, Profile]) -> Answer:
        found = (profiles.get(self.ids[node]) for node in need.nodes)
        attributes = (profile.attributes if profile else {} for profile in found)
        return self._labelled([tuple(map(values.get, self.names)) for values in attributes])

    def _labelled(self, rows: Sequence[tuple[str | None, ...] | None]) -> needs.Profiles:
        """A row has an account's value of each of `names`, or is None if they did not come."""
        labels = np.array([NO_LABEL if row is None else self._label(row) for row in rows], np.int64)
        measured = self.spec.groups.measured
        values = np.empty((len(rows), len(measured)), dtype=object)
        for at, name in enumerate(measured):
            place = self.names.index(name)
            values[:, at] = column = [row[place] if row else None for row in rows]
            texts = self._texts.get(name)
            if texts is not None and len(texts) < _TEXTS_TO_REFUSE_A_MEAN:
                texts += filter(None, column)
                check_numeric(name, texts, _TEXTS_TO_REFUSE_A_MEAN)
        return needs.Profiles(labels, values)

    def collect(self, account: str, values: Mapping[str, str | None]) -> None:
        if self.collected is not None and account in self._numbers:
            for name, value in values.items():
                if value is not None:
                    self.collected.setdefault(account, {}).setdefault(name, value)

    def _label_of(self, row: tuple[str | None, ...]) -> int:
        groups = self.spec.groups
        values = dict(zip(self.names, row, strict=True))
        self.audit.note_attributes(values)
        return groups.attribute_label(values)

    def _note_time(self, at: int) -> None:
        first, last = self._times or (at, at)
        self._times = min(first, at), max(last, at)


def calls_of(ledger: Ledger, in_flight: int = 0) -> Calls:
    answered = ledger.model_dump(exclude={"total"})
    failed = max(0, ledger.total - sum(answered.values()) - in_flight)
    return Calls(ledger.total, failed=failed, **answered)


def _length(listed: NeighbourList) -> int:
    """The entries read, with those that lie outside the network."""
    return sum(map(len, listed.by_name.values())) + sum(page.dropped for page in listed.pages)


def timestamp(at: float) -> str:
    return datetime.fromtimestamp(at, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")

"""Each record of a run directory, with pseudonyms in place of its ids."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeVar
from urllib.parse import unquote

from pydantic import BaseModel

from walkcount._crawler.fetching.doubts import Doubts
from walkcount._crawler.fetching.queries import Query
from walkcount._crawler.pacing.budget import Ledger
from walkcount._crawler.storage.cache_reader import (
    SERVER_KEY,
    list_prefix,
    posts_key,
    profile_key,
    start_key,
    ties_key,
)
from walkcount._crawler.storage.identity import bind
from walkcount._crawler.storage.pseudonymous import drawn_key
from walkcount._crawler.storage.records import Identity, Page, Posts, Profile, Server, TieChecks
from walkcount._crawler.storage.store import Store
from walkcount._estimators.grouping.group import Group
from walkcount._export.pseudonymous.attributes import AttributeFilter
from walkcount._export.pseudonymous.usage import Usage
from walkcount._graphs.graph import natural_order
from walkcount._stored.audit.spot_checks import CheckRecord
from walkcount._stored.record import StoredRun, stored_starts
from walkcount._stored.starts import UnknownStarts, unknown_starts_key

_Model = TypeVar("_Model", bound=BaseModel)

# With no digit or vowel, a pseudonym holds no number or word that could pass for an id or a name.
_LETTERS = "bcdfghjklmnpqrstvwxz"
_SAFE_IN_A_PAGE = {"state", "dropped", "unnamed", "repeats", "as_viewer"}
_SAFE_IN_A_RUN = {
    *("number", "stopped", "answers", "paid_for", "profiles_until"),
    *("attributes_in_turn", "marks", "used", "withdrawals"),
    *("audiences_from", "memberships_until", "figures"),
}
_FLAW = "the cause is left out of this copy"


class RecordCopier:
    """Pseudonyms sort as their ids do, because a walk draws from lists in that order."""

    def __init__(
        self, store: Store, runs: Sequence[StoredRun], usage: Usage, attributes: AttributeFilter
    ) -> None:
        self._store, self._runs, self._usage, self._attributes = store, runs, usage, attributes
        accounts = sorted(set(self._ids()), key=natural_order)
        width = next(n for n in range(3, 99) if len(_LETTERS) ** n >= len(accounts))
        self._new = {account: f"anon-{_spelt(at, width)}" for at, account in enumerate(accounts)}

    def copy_to(self, copy: Store) -> None:
        store, new = self._store, self._new
        identity = store.identity or Identity(api="an unknown service")
        bind(copy, Identity(api=identity.api, url=identity.url), {})
        cursors: dict[tuple[str, str], dict[str, str]] = {}
        for (account, name, number), page in self._records("list/", Page):
            copied = self._page(page, cursors.setdefault((account, name), {}))
            copy.put(f"{list_prefix(new[account], name)}{number}", copied, brief=True)
        for (account,), profile in self._records("profile/", Profile):
            copy.put(profile_key(new[account]), self._profile(profile), brief=True)
        for (account,), posts in self._records("posts/", Posts):
            kept = Posts(
                attributes=self._attributes.of(posts.attributes), at=self._usage.time(posts.at)
            )
            copy.put(posts_key(new[account]), kept, brief=True)
        for (name,), profile in self._records("start/", Profile):
            copy.put(start_key(new[name]), self._profile(profile), brief=True)
        for (account,), checks in self._records("ties/", TieChecks):
            directions = {new[other]: bits for other, bits in checks.directions.items()}
            copy.put(ties_key(new[account]), TieChecks(directions=directions))
        for run in self._runs:
            for draw, drawn in self._usage.drawn[run.number].items():
                copied_ids = {"ids": [new[account] for account in drawn.ids]}
                copy.put(
                    drawn_key(run.number, draw), drawn.model_copy(update=copied_ids), brief=True
                )
            if unknown := store.get(key := unknown_starts_key(run.number), UnknownStarts):
                copy.put(key, unknown)
            self._run(run).save(copy)
            self._checks(CheckRecord.of(store, run.number)).save(copy, run.number)
            copy.put(f"ledger/{run.number}", Ledger.of(store, run.number))
        if server := store.get(SERVER_KEY, Server):
            copy.put(SERVER_KEY, server)
        _doubts(Doubts.of(store)).save(copy)

    def _records(self, prefix: str, model: type[_Model]) -> Iterator[tuple[list[str], _Model]]:
        """In the ids' natural order, so that the order of the rows tells nothing further."""
        used = filter(self._usage.keys.__contains__, self._store.keys(prefix))
        keys = {key: list(map(unquote, key.split("/")[1:])) for key in used}
        for key, parts in sorted(keys.items(), key=lambda item: natural_order(item[1][0])):
            if record := self._store.get(key, model):
                yield parts, record

    def _ids(self) -> Iterator[str]:
        """Every id, and every name by which an account was given."""
        for (account, *_), page in self._records("list/", Page):
            yield from (account, *page.ids, *page.sizes, *page.counts, *page.hidden)
        for prefix in ("profile/", "start/"):
            for (name,), profile in self._records(prefix, Profile):
                yield from (name, profile.id)
        yield from (account for (account,), _ in self._records("posts/", Posts))
        for (account,), checks in self._records("ties/", TieChecks):
            yield from (account, *checks.directions)
        for run in self._runs:
            yield from run.starts
            yield from CheckRecord.of(self._store, run.number).found.counts
            yield from (a for drawn in self._usage.drawn[run.number].values() for a in drawn.ids)
            yield from (name for audience in _audiences(run) for name in audience.accounts)
            for pair in [*run.aliases.items(), *run.audience_ids.items()]:
                yield from pair

    def _page(self, page: Page, cursors: dict[str, str]) -> Page:
        new, usage, attributes = self._new, self._usage, self._attributes
        cursor = None if page.next is None else cursors.setdefault(page.next, f"next{len(cursors)}")
        return Page(
            **page.model_dump(include=_SAFE_IN_A_PAGE),
            ids=[new[account] for account in page.ids],
            next=cursor,
            at=usage.time(page.at),
            at_least=usage.length(page.at_least),
            # Only a whole list is checked against its count.
            claimed=page.claimed if page.next is None else None,
            sizes={new[a]: least for a, size in page.sizes.items() if (least := usage.size(size))},
            counts={new[a]: counts for a, counts in page.counts.items() if a in usage.counted},
            organisations=[new[account] for account in page.organisations if account in new],
            # A rare server may be one person's.
            servers={host: n for host, n in page.servers.items() if host in usage.servers},
            hidden=[new[account] for account in page.hidden],
            attributes={
                name: [attributes.value(name, value) for value in column]
                for name, column in page.attributes.items()
                if name in attributes.names
            },
            flaw=page.flaw and _FLAW,
        )

    def _profile(self, profile: Profile) -> Profile:
        return Profile(
            id=self._new[profile.id],
            at=self._usage.time(profile.at),
            size=self._usage.size(profile.size or 0) or None,
            counts=profile.counts if profile.id in self._usage.counted else None,
            hidden=profile.hidden,
            absent=profile.absent,
            is_organisation=profile.is_organisation,
            attributes=self._attributes.of(profile.attributes),
        )

    def _checks(self, record: CheckRecord) -> CheckRecord:
        found, applied = (
            one.model_copy(update={"counts": {self._new[a]: n for a, n in one.counts.items()}})
            for one in (record.found, record.applied)
        )
        return CheckRecord(calls=record.calls, found=found, applied=applied, change=record.change)

    def _run(self, run: StoredRun) -> StoredRun:
        new = self._new
        asked: dict[str, Any] = dict(run.asked)
        # A range or an address would say which accounts the draws were.
        index = {"index": "withheld"} if run.layout.index else {}
        if audiences := _audiences(run):
            asked["audiences"] = [
                f"{a.name}:{','.join(map(new.__getitem__, a.accounts))}" for a in audiences
            ]
        return StoredRun(
            **run.model_dump(include=_SAFE_IN_A_RUN),
            layout=run.layout.model_copy(update=index),
            settings=run.settings | index | stored_starts([new[name] for name in run.starts]),
            asked=asked,
            audience_ids={new[name]: new[account] for name, account in run.audience_ids.items()},
            aliases={new[other]: new[usual] for other, usual in run.aliases.items()},
        )


def _audiences(run: StoredRun) -> list[Group]:
    return list(map(Group.parse_audience, run.asked.get("audiences") or ()))


def _doubts(doubts: Doubts) -> Doubts:
    """Only what a result's warnings read: whether answers were in doubt, and not whose."""
    return Doubts(
        suspect=[one._replace(query=Query(one.query.name, "")) for one in doubts.suspect[:1]],
        is_erratic=not doubts.is_settled,
        withdrawals=doubts.withdrawals,
        failed_tie_checks=doubts.failed_tie_checks,
    )


def _spelt(number: int, width: int) -> str:
    base = len(_LETTERS)
    return "".join(_LETTERS[number // base**place % base] for place in reversed(range(width)))

"""What an audience's own accounts tell of it, whether they are read over HTTP or in memory."""

from collections.abc import Mapping, Sequence
from typing import Generic, Protocol, TypeVar

from walkcount._estimators.answers.needs import Audiences, Overlap
from walkcount._estimators.grouping.groups import both
from walkcount._estimators.method import Settings

_Id = TypeVar("_Id", str, int)

# An account's followers are read if that takes no more than these shares of the budget.
_SHARE_FOR_ONE, _SHARE_FOR_ALL, _BUDGET_IF_NONE = 0.02, 0.15, 1000
_BATCHES_FOR_AN_OVERLAP, _MOST_OVERLAP_CALLS_SHARE = 2, 0.1


class AudienceReader(Protocol[_Id]):
    def follower_count(self, account: _Id) -> int | None: ...

    def followers(self, account: _Id, most: int) -> Sequence[_Id] | None:
        """In natural order; None if there are more than `most`."""

    def are_following(self, account: _Id, others: Sequence[_Id]) -> list[bool]: ...


class AudienceSurvey(Generic[_Id]):
    """`accounts` has the ids that each audience's names stand for."""

    def __init__(
        self,
        settings: Settings,
        budget: int | None,
        accounts: Mapping[str, Sequence[_Id]],
        reader: AudienceReader[_Id],
    ) -> None:
        self._settings, self._budget = settings, budget or _BUDGET_IF_NONE
        self._accounts: Mapping[str, Sequence[_Id]] = {
            group.name: accounts[group.name] for group in settings.groups.audiences
        }
        self._reader: AudienceReader[_Id] = reader
        self._followers: dict[_Id, dict[_Id, None]] = {}

    def audiences(self, counts_hubs: bool) -> Audiences:
        """Every account is asked about, so that an unknown one is found out at once."""
        settings, reader = self._settings, self._reader
        everyone = list(dict.fromkeys(one for ids in self._accounts.values() for one in ids))
        counts = {account: reader.follower_count(account) for account in everyone}
        # Followers are all in the component only if nothing cuts them off from their account.
        is_cut_off = settings.max_degree or (settings.hub_degree and not counts_hubs)
        if (
            is_cut_off
            or settings.groups.within
            or (settings.ties == "mutual" and settings.prices.lists > 1)
        ):
            return Audiences({}, {}, {})
        pages = self._budget * min(_SHARE_FOR_ONE, _SHARE_FOR_ALL / len(everyone))
        most = max(1, int(pages)) * (settings.prices.page_size or 10**9)
        for account in everyone if not settings.audiences_from else ():
            listed = reader.followers(account, most) if (counts[account] or 0) <= most else None
            if listed is not None:
                self._followers[account] = dict.fromkeys(listed)
        members = {
            name: list(dict.fromkeys(one for account in ids for one in self._followers[account]))
            for name, ids in self._accounts.items()
            if all(account in self._followers for account in ids)
        }
        single = {name: counts[ids[0]] for name, ids in self._accounts.items() if len(ids) == 1}
        return Audiences(
            {name: count for name, count in single.items() if count is not None},
            {name: len(found) for name, found in members.items()},
            self._overlaps(members),
        )

    def labels(self, others: Sequence[_Id]) -> list[int]:
        """The audience bits of accounts whose own lists are unread."""
        groups, labels = self._settings.groups, [0] * len(others)
        for name in self._accounts:
            for at, is_member in enumerate(self._are_in(name, others)):
                labels[at] |= groups.bit(name) * is_member
        return labels

    def label_of(self, following: set[_Id]) -> int:
        bit = self._settings.groups.bit
        return sum(bit(name) for name, ids in self._accounts.items() if following.intersection(ids))

    def _are_in(self, name: str, others: Sequence[_Id]) -> list[bool]:
        found = [
            [other in self._followers[account] for other in others]
            if account in self._followers
            else self._reader.are_following(account, others)
            for account in self._accounts[name]
        ]
        return list(map(any, zip(*found, strict=True)))

    def _overlaps(self, members: Mapping[str, list[_Id]]) -> dict[str, Overlap]:
        """All of one list against another, or else an even spread of it by tie checks."""
        found, calls = {}, _MOST_OVERLAP_CALLS_SHARE * self._budget
        size = _BATCHES_FOR_AN_OVERLAP * self._settings.prices.tie_batch
        for pair in self._settings.groups.pairs:
            read = sorted(members.keys() & pair, key=lambda name: (len(members[name]), name))
            if not read or pair[0] == pair[1] or not self._accounts.keys() >= set(pair):
                continue
            chosen, other = members[read[0]], pair[pair[0] == read[0]]
            if len(read) == 1:
                calls -= _BATCHES_FOR_AN_OVERLAP * len(self._accounts[other])
                if not size or calls < 0:
                    continue
                count = min(size, len(chosen))
                chosen = [chosen[at * len(chosen) // count] for at in range(count)]
            found[both(*pair)] = Overlap(read[0], len(chosen), sum(self._are_in(other, chosen)))
        return found

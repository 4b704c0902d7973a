"""Which accounts a run's starts are, which of them cannot be read, and looking them up.

The walk is built for the number of distinct accounts, so several starts are all looked up before
it begins. A lone start is always one account, and is looked up with the walk's first need.
"""

from collections.abc import Callable
from dataclasses import replace

from pydantic import BaseModel

from walkcount._crawler.fetching.fetcher import Fetcher
from walkcount._crawler.fetching.starts import RefusedStart, refused_start
from walkcount._crawler.services.mastodon import DIRECTORY_STARTS
from walkcount._crawler.storage.cache_reader import CacheReader
from walkcount._crawler.storage.records import Profile
from walkcount._estimators.answers.fetched import FetchedGraph
from walkcount._estimators.results.estimates import ResultWarning, StartFindings
from walkcount._stored.record import StoredRun

_MOST_QUOTED = 3


class UnknownStarts(BaseModel):
    """The places, from 0, of the starts whose lookup found no account.

    They belong to the run, whose numbering must stand if a later one finds such an account.
    """

    places: list[int] = []


def unknown_starts_key(run: int) -> str:
    return f"starts/{run}"


class Starts:
    """The starts as the cache has them. `usual_id` gives the id by which the run knows an account.

    While any `is_pending`, each name is taken for an account of its own.
    """

    def __init__(self, cache: CacheReader, run: StoredRun, usual_id: Callable[[str], str]) -> None:
        self._cache, self._key, self._given = cache, unknown_starts_key(run.number), run.starts
        self._places = list(range(len(self._given)))
        self._left_out: list[int] = []
        self._usual_id = usual_id if len(self._given) > 1 else str
        self.is_pending = len(self._given) > 1 and not self._merge()

    @property
    def names(self) -> list[str]:
        """The names of the walk's first accounts, by their numbers."""
        return [self._given[place] for place in self._places]

    def profiles(self) -> list[Profile] | None:
        """Those of the walk's first accounts, or None if that takes a call."""
        found = [profile for name in self.names if (profile := self._cache.start(name))]
        if self.is_pending or len(found) < len(self._places):
            return None
        return [one.model_copy(update={"id": self._usual_id(one.id)}) for one in found]

    async def look_up(self, fetcher: Fetcher) -> None:
        """Store what is pending. If no start is left, none is held against the next command."""
        unknown, refusal = self._unknown(), None
        for place, name in enumerate(self._given):
            try:
                if place not in unknown.places:
                    await fetcher.look_up(name, may_hide=True)
            except RefusedStart as error:
                refusal = refusal or error
                unknown.places.append(place)
                self._cache.store.put(self._key, unknown)
        if not self._merge():
            self._cache.store.delete(self._key)
            state = "gone" if 0 in unknown.places else "hidden"
            raise refusal or refused_start(self._given[0], state, "")

    def by_place(self, found: list[StartFindings]) -> list[StartFindings]:
        """With each start at its place among those given, and not at its number in the walk."""
        return [replace(one, start=self._places[one.start]) for one in found]

    def warnings(self, fetched: FetchedGraph) -> list[ResultWarning]:
        closed = fetched.unreadable
        places = self._left_out + [at for node, at in enumerate(self._places) if node in closed]
        if len(self._given) < 2 or not places or self._given == [*DIRECTORY_STARTS]:
            return []
        quoted = ", ".join(repr(self._given[place]) for place in sorted(places)[:_MOST_QUOTED])
        warning = ResultWarning.quoting(
            "unreadable_start",
            f"{len(places):,} of the {len(self._given):,} starts given could not be read, being "
            f"unknown, gone, hidden, {'outside the group, ' * bool(fetched.groups.within)}without "
            "ties or too large.",
            f"See {quoted}{' and more' * (len(places) > _MOST_QUOTED)}.",
            "The run goes on from the others; for a community that only such a start is in, name "
            "another account.",
        )
        return [warning]

    def _unknown(self) -> UnknownStarts:
        return self._cache.store.get(self._key, UnknownStarts) or UnknownStarts()

    def _merge(self) -> bool:
        """Keep each account's first name, if all have been looked up and any can be started at."""
        unknown, first, left_out = set(self._unknown().places), dict[str, int](), []
        for place, name in enumerate(self._given):
            if place in unknown:
                left_out.append(place)
            elif (profile := self._cache.start(name)) is None:
                return False
            elif (profile.hidden or profile.is_organisation) and not self._cache.layout.index:
                left_out.append(place)
            else:
                first.setdefault(self._usual_id(profile.id), place)
        if first:
            self._places, self._left_out = list(first.values()), left_out
        return bool(first)

"""Which records each need of a walk takes: reading them from the cache, and fetching them."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from walkcount._crawler.fetching.fetcher import Fetcher
from walkcount._crawler.storage.cache_reader import CacheReader, Extent, NeighbourList
from walkcount._crawler.storage.pseudonymous import Drawn, drawn_key
from walkcount._crawler.storage.records import Profile, TieChecks
from walkcount._estimators.answers.needs import (
    HIDDEN,
    Audiences,
    Members,
    Need,
    NeedAudiences,
    NeedCounts,
    NeedDraws,
    NeedList,
    NeedMembers,
    NeedMemberships,
    NeedPage,
    NeedPages,
    NeedProfiles,
    NeedTies,
    Profiles,
)
from walkcount._estimators.engine.runner import WalkRunner
from walkcount._run.audiences import AudienceSurvey
from walkcount._stored.answers.audiences import fetch_for, if_stored
from walkcount._stored.answers.community import Community
from walkcount._stored.answers.met_accounts import MetAccounts

Records = NeighbourList | dict[str, Profile] | TieChecks | Drawn | Audiences | Profiles | Members


class Lookups:
    def __init__(
        self,
        cache: CacheReader,
        met: MetAccounts,
        runner: WalkRunner,
        survey: Callable[[], AudienceSurvey[str]],
        copied_run: int | None,
        community: Community | None,
    ) -> None:
        """`copied_run` is the run's number where the directory is a pseudonymous copy."""
        self._copied_run, self._community = copied_run, community
        self._survey, self._counts_hubs = survey, runner.uses_counts
        self._cache, self._met, self._ids, self._fetched = cache, met, met.ids, runner.fetched
        self._names = runner.settings.groups.attributes
        self._needs_posts = runner.settings.prices.any_apart(self._names)

    def is_free(self, need: Need) -> bool:
        """Whether the need can be answered without even a look at the cache."""
        if isinstance(need, NeedProfiles | NeedCounts):
            return not self._lacking(need)
        is_unreadable = isinstance(need, NeedList) and self._known_unreadable(need)
        return bool(is_unreadable) or need.is_held(self._fetched)

    def stored(self, need: Need) -> Records | None:
        """The records that answer a need, or None if that takes a call."""
        if isinstance(need, NeedProfiles | NeedCounts):
            return self._stored_profiles(need)
        if isinstance(need, NeedAudiences | NeedMemberships):
            return if_stored(partial(self._surveyed, need))
        if isinstance(need, NeedMembers) and self._community:
            return self._community.stored([self._ids[node] for node in need.nodes])
        if isinstance(need, NeedDraws):
            return self._drawn(need)
        assert isinstance(need, NeedList | NeedPage | NeedPages | NeedTies)
        account = self._ids[need.node]
        if isinstance(need, NeedTies):
            found = self._cache.directions(account, (self._ids[other] for other in need.others))
            return TieChecks(directions=found) if len(found) == len(need.others) else None
        known = self._known_unreadable(need) if isinstance(need, NeedList) else None
        return known or self._cache.neighbours(account, self._extent(need))

    async def fetch(self, need: Need, fetcher: Fetcher) -> NeighbourList | None:
        """Store the records that answer a need. A list is also given, to save reading it again."""
        if isinstance(need, NeedProfiles):
            await fetcher.profiles(self._lacking(need), self._names)
        elif isinstance(need, NeedCounts):
            await fetcher.profiles(self._lacking(need), (), counted=True)
        elif isinstance(need, NeedAudiences | NeedMemberships):
            await fetch_for(partial(self._surveyed, need), fetcher)
        elif isinstance(need, NeedMembers) and self._community:
            await self._community.fetch([self._ids[node] for node in need.nodes], fetcher)
        elif isinstance(need, NeedTies):
            await fetcher.tie_checks(self._ids[need.node], [self._ids[o] for o in need.others])
        elif isinstance(need, NeedDraws):
            await fetcher.index_page(need.page)
        else:
            assert isinstance(need, NeedList | NeedPage | NeedPages)
            return await fetcher.neighbours(self._ids[need.node], self._extent(need))
        return None

    def _drawn(self, need: NeedDraws) -> Drawn | None:
        if self._copied_run:
            return self._cache.store.get(drawn_key(self._copied_run, need.number), Drawn)
        if (page := self._cache.index_page(need.page)) is None:
            return None
        ids = [page.ids[at] for at in need.chosen(len(page.ids))]
        return Drawn(ids=ids, size=len(page.ids), has_more=page.has_more)

    def _surveyed(self, need: NeedAudiences | NeedMemberships) -> Audiences | Profiles:
        if isinstance(need, NeedAudiences):
            return self._survey().audiences(self._counts_hubs)
        return Profiles(np.array(self._survey().labels([self._ids[node] for node in need.nodes])))

    def _known_unreadable(self, need: NeedList) -> NeighbourList | None:
        status = None if need.counts else self._met.unreadable.get(self._ids[need.node])
        return NeighbourList(status) if status else None

    def _extent(self, need: NeedList | NeedPage | NeedPages) -> Extent:
        lists = self._cache.layout.lists
        if isinstance(need, NeedPage):
            return Extent((lists[need.side],), page=need.number)
        if isinstance(need, NeedPages):
            return Extent((lists[min(need.side, len(lists) - 1)],), first=need.first or math.inf)
        if not need.counts:
            return self._cache.usual
        return Extent(tuple(name for name, n in zip(lists, need.counts, strict=False) if n))

    def _lacking(self, need: NeedProfiles | NeedCounts) -> list[str]:
        if not self._cache.layout.profile_batch:
            return []
        if isinstance(need, NeedProfiles):
            nodes = self._fetched.lacking_profiles(np.array(need.nodes))
            return [
                self._ids[node] for node in nodes if not (self._needs_posts and self._hides(node))
            ]
        accounts = (self._ids[node] for node in self._fetched.counts.lacking(need.nodes))
        # The profile of an account that has opted out is never asked for.
        unreadable, counted = self._met.unreadable, self._met.counts
        return [a for a in accounts if a not in counted and unreadable.get(a) != "hidden"]

    def _hides(self, node: int) -> bool:
        is_marked = self._met.unreadable.get(self._ids[node]) == "hidden"
        return is_marked or bool(self._fetched.states[node] == HIDDEN)

    def _stored_profiles(self, need: NeedProfiles | NeedCounts) -> dict[str, Profile] | None:
        found, counted = {}, isinstance(need, NeedCounts)
        for account in self._lacking(need):
            profile = self._cache.profile(account, () if counted else self._names, counted=counted)
            if profile is None:
                return None
            found[account] = profile
        return found

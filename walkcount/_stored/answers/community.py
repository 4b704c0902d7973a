"""Who belongs to the community of `--within`, from the stored records."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, lru_cache, partial

import numpy as np

from walkcount._crawler.fetching.fetcher import Fetcher
from walkcount._crawler.storage.cache_reader import CacheReader
from walkcount._crawler.storage.records import Page
from walkcount._estimators.answers.needs import Members
from walkcount._estimators.grouping.groups import Groups
from walkcount._run.audiences import AudienceSurvey
from walkcount._stored.answers.audiences import fetch_for, if_stored
from walkcount._stored.answers.met_accounts import MetAccounts


class Community:
    """`on_values` is shown the attributes that decide a label."""

    def __init__(
        self,
        within: Groups,
        cache: CacheReader,
        met: MetAccounts,
        survey: Callable[[Groups], AudienceSurvey[str]],
        on_values: Callable[[Mapping[str, str | None]], None],
    ) -> None:
        self._within, self._cache, self._met = within, cache, met
        self._survey_of, self._on_values = survey, on_values
        self._embedded: dict[str, int] = {}
        self._label = lru_cache(100_000)(self._label_of)

    def note(self, pages: Sequence[Page]) -> None:
        """Entries that come with their attributes need no profile."""
        names = self._within.attributes
        for page in pages:
            if names and page.attributes.keys() - set(self._cache.layout.apart) >= set(names):
                rows = zip(*(page.attributes[name] for name in names), strict=True)
                for account, row in zip(page.ids, rows, strict=True):
                    self._embedded.setdefault(account, self._label(row))

    def stored(self, accounts: Sequence[str]) -> Members | None:
        labels, names = dict[str, int](), self._within.attributes
        for account in self._shown(accounts):
            if account in self._embedded or not names:
                labels[account] = self._embedded.get(account, 0)
            elif (profile := self._cache.profile(account, names)) is None:
                return None
            elif not profile.hidden and not profile.absent:
                labels[account] = self._label(tuple(map(profile.attributes.get, names)))
        if (audiences := if_stored(partial(self._survey.labels, list(labels)))) is None:
            return None
        bits = np.array([*labels.values()], np.int64) | np.array(audiences, np.int64)
        found = dict(zip(labels, self._within.are_members(bits).tolist(), strict=True))
        return Members(np.array([found.get(account, False) for account in accounts]))

    async def fetch(self, accounts: Sequence[str], fetcher: Fetcher) -> None:
        if names := self._within.attributes:
            # Only its profile shows that a drawn account has opted out, or does not exist.
            layout, lacking = self._cache.layout, self._shown(accounts)
            is_counted = bool(layout.index and set(names) & set(layout.apart))
            await fetcher.profiles(
                [a for a in lacking if a not in self._embedded], names, counted=is_counted
            )
        await fetch_for(partial(self._survey.labels, self._shown(accounts)), fetcher)

    @cached_property
    def _survey(self) -> AudienceSurvey[str]:
        return self._survey_of(self._within)

    def _shown(self, accounts: Sequence[str]) -> list[str]:
        """Nothing is asked about an account that has opted out."""
        return [one for one in accounts if self._met.unreadable.get(one) != "hidden"]

    def _label_of(self, row: tuple[str | None, ...]) -> int:
        self._on_values(values := dict(zip(self._within.attributes, row, strict=True)))
        return self._within.attribute_label(values)

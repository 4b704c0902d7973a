"""The accounts that a run has met: their numbers, and what list entries have said of them.

What a list says about an entry counts only if it is the first list to name it.
"""

from collections.abc import Sequence

import numpy as np

from walkcount._crawler.storage.cache_reader import CacheReader, ListStatus
from walkcount._crawler.storage.records import Page, Profile
from walkcount._estimators.arrays import Ints


class MetAccounts:
    """`ids` has each account's id by its number. With `keeps_counts`, entries' counts are kept."""

    def __init__(self, cache: CacheReader, *, keeps_counts: bool) -> None:
        self.ids: list[str] = []
        self.numbers: dict[str, int] = {}
        self.unreadable: dict[str, ListStatus] = {}
        self.counts: dict[str, list[int]] = {}
        self._cache, self._keeps_counts = cache, keeps_counts

    def begin(self, starts: Sequence[Profile]) -> None:
        self.numbered([start.id for start in starts], ())
        for start in starts:
            if status := self._cache.known_unreadable(start.size, start.hidden):
                self.unreadable[start.id] = status

    def numbered(self, accounts: Sequence[str], pages: Sequence[Page]) -> Ints:
        """The numbers of these accounts, which the pages name."""
        new = [account for account in accounts if account not in self.numbers]
        self.numbers.update(zip(new, range(len(self.ids), len(self.ids) + len(new)), strict=True))
        self.ids += new
        self._read_entries(pages, set(new))
        return np.fromiter(map(self.numbers.__getitem__, accounts), np.int32, len(accounts))

    def _read_entries(self, pages: Sequence[Page], new: set[str]) -> None:
        for page in pages:
            for account in new.intersection(page.sizes):
                if status := self._cache.known_unreadable(page.sizes[account], is_hidden=False):
                    self.unreadable[account] = status
            self.unreadable.update(dict.fromkeys(new.intersection(page.hidden), "hidden"))
            for account in new.intersection(page.counts) if self._keeps_counts else ():
                self.counts.setdefault(account, page.counts[account])

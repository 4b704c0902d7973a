"""What the runs' replays read of a directory, which is all that its copy needs."""

import sys
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from datetime import datetime
from functools import cache
from typing import TypeVar

import numpy as np
from pydantic import BaseModel

from walkcount._crawler.storage.cache_reader import CacheReader
from walkcount._crawler.storage.pseudonymous import Drawn
from walkcount._crawler.storage.store import Store
from walkcount._display.result import Result
from walkcount._estimators.grouping.groups import split_key
from walkcount._estimators.quantities.table import REMOTE_SHARE
from walkcount._stored.answers.mapper import AnswerMapper
from walkcount._stored.figures.versions import is_retired
from walkcount._stored.record import StoredRun
from walkcount._stored.replaying import RunReplay, StoredFigures

_Model = TypeVar("_Model", bound=BaseModel)


class Usage:
    """Replays the runs, and notes the `keys` read, and the accounts `counted` and `drawn`.

    A log is followed even where its walk is drawn, for the sake of the releases that will not draw
    it. `logged` has the numbers of the runs whose logs still hold.
    """

    def __init__(self, store: Store, runs: Sequence[StoredRun]) -> None:
        self.results: list[Result] = []
        self.counted = {account for run in runs for account in run.audience_ids.values()}
        self.drawn: dict[int, dict[int, Drawn]] = {}
        self.logged: set[int] = set()
        self._caches: list[CacheReader] = []
        with _WatchedStore(store) as watched:
            for run in runs:
                self.results.append(self._read(watched, run))
        self.keys = watched.read
        keys = (split_key(key) for result in self.results for key in result.estimates)
        self.servers = {host for name, hosts in keys if name == REMOTE_SHARE for host in hosts}
        ends = (end for result in self.results for end in (result.first_fetch, result.last_fetch))
        self._times = [0, *sorted(int(datetime.fromisoformat(e).timestamp()) for e in ends if e)]
        self.size = cache(self._size)

    def _read(self, store: Store, run: StoredRun) -> Result:
        drawn = self.drawn[run.number] = {}
        if run.figures:
            stored = StoredFigures(store, run)
            stored.mapper.drawn = drawn
            if stored.rebuild():
                self.logged.add(run.number)
            self._note(stored.mapper)
            if is_retired(run):
                return stored.result()
        replayed = RunReplay(store, run)
        replayed.mapper.drawn = drawn
        replayed.walk()
        self._note(replayed.mapper)
        return replayed.result()

    def _note(self, mapper: AnswerMapper) -> None:
        counted = np.flatnonzero(mapper.runner.fetched.counts.is_counted)
        self.counted.update(mapper.ids[node] for node in counted)
        self._caches.append(mapper.cache)

    def time(self, at: int) -> int:
        """The time, rounded down to a run's first or last answer, which its result states."""
        return self._times[bisect_right(self._times, at) - 1]

    def length(self, at_least: int) -> int:
        """The least length that is over the same runs' limits, and over 0 if this one is."""
        return _least(at_least, lambda n: (n > 0) + sum(n > c.usual.limit for c in self._caches))

    def _size(self, size: int) -> int:
        """The least size for which the same runs skip an account."""
        return _least(size, lambda n: sum(bool(c.known_unreadable(n, False)) for c in self._caches))


def _least(number: int, rank: Callable[[int], int]) -> int:
    return bisect_left(range(min(number, sys.maxsize)), rank(number), key=rank)


class _WatchedStore(Store):
    def __init__(self, store: Store) -> None:
        super().__init__(store.directory)
        self.read: set[str] = set()

    def get(self, key: str, model: type[_Model]) -> _Model | None:
        self.read.add(key)
        return super().get(key, model)

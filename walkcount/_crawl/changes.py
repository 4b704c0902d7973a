"""Asking again for a run's early answers, to see how much the network has changed."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from statistics import fmean

import numpy as np

from walkcount._crawler.fetching.fetcher import Fetcher
from walkcount._crawler.fetching.queries import Answer, Query
from walkcount._crawler.storage.cache_reader import Extent
from walkcount._crawler.storage.records import Page, Profile
from walkcount._stored.answers.mapper import AnswerMapper
from walkcount._stored.audit.spot_checks import Change

_MOST_ACCOUNTS_SEARCHED = 200


class Changes:
    """The new answers are compared and never stored, so the run's path stays as it is."""

    def __init__(self, mapper: AnswerMapper, fetcher: Fetcher) -> None:
        self._mapper, self._verifier = mapper, fetcher.verifier
        self._as_viewer = fetcher.has_filtered_lists
        self._cache, self._fetched = mapper.cache, mapper.runner.fetched

    async def compare(self, nodes: Iterable[int], lists: int, *, with_counts: bool) -> None:
        """Ask for so many of these accounts' lists, and note any change larger than the last."""
        differing = entries = gone = 0
        accounts = set[str]()
        for query, before in islice(self._short_lists(nodes), lists):
            now = await self._verifier.ask_anew(query, _is_empty)
            # With a further page, the entries that are missing may only have moved there.
            if isinstance(now, Page) and (now.ids or not now.next):
                old, new = set(before.ids), set(self._cache.as_read(now).ids)
                differing += len(new - old if now.next else new ^ old)
                entries, gone = entries + len(old | new), gone + (now.state == "gone")
                accounts.add(query.account)
        by_counts = await self._compare_counts() if with_counts and accounts else {}
        share = max(differing / max(1, entries), fmean(by_counts.values() or [0]))
        record = self._mapper.checks
        if accounts and share >= record.change.share:
            record.change = Change(accounts=len({*accounts, *by_counts}), share=share, gone=gone)

    def _short_lists(self, nodes: Iterable[int]) -> Iterator[tuple[Query, Page]]:
        """Those that one call gives whole."""
        for node in islice(nodes, _MOST_ACCOUNTS_SEARCHED):
            account = self._mapper.ids[node]
            for name in reversed(self._cache.layout.lists):
                listed = self._cache.neighbours(account, Extent((name,)))
                first, *later = listed.pages if listed else [Page()]
                is_same_view = first.as_viewer == self._as_viewer
                if first.ids and is_same_view and not any(page.length for page in later):
                    yield Query(name, account), first

    async def _compare_counts(self) -> dict[str, float]:
        """By account, the share by which its counts have moved. One call shows many, hubs too."""
        counts, batch = self._fetched.counts, self._cache.layout.profile_batch
        nodes = [*counts.hubs[: batch // 2], *np.flatnonzero(counts.sizes)[:batch].tolist()]
        stored = (self._cache.profile(self._mapper.ids[node]) for node in nodes)
        before = {one.id: one for one in islice((p for p in stored if p and p.counts), batch)}
        if len(before) < 2:
            return {}
        now = await self._verifier.ask_anew(Query.for_profiles([*before]), _is_empty)
        return {
            one.id: _moved(before[one.id].counts or (), one.counts)
            for one in (now if isinstance(now, list) else list[Profile]())
            if one.counts and len(one.counts) == len(before[one.id].counts or ())
        }


def _moved(before: Sequence[int], now: Sequence[int]) -> float:
    return float(np.abs(np.subtract(before, now)).sum() / max(1, np.maximum(before, now).sum()))


def _is_empty(answer: Answer | None) -> bool:
    if isinstance(answer, Page):
        return not answer.length and not answer.next
    return isinstance(answer, list) and not any(any(one.counts or ()) for one in answer)

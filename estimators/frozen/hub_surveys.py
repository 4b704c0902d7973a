"""Two samples of the hubs met: one for the ties among hubs, one for the accounts behind them.

An account is **behind** hubs when every path to it from the walk leads through one.
"""

from collections import Counter, deque

import numpy as np

from ..answers.counts import FetchedCounts
from ..answers.fetched import FetchedGraph
from ..answers.needs import MUTUAL, Asking, Fork
from ..arrays import Floats
from ..rng import Rng
from .list_samples import ListSampler, largest_small_size
from .met_hubs import MetHubs
from .samples import PageSample, PanelSample, SmallAccount

# Each hub of the panel is checked against this many before it.
PANEL_WINDOW = 30
# What each sample may spend, as a share of the calls spent on the walk's own lists. The pages get
# more once they have shown that accounts do lie behind hubs.
_PANEL_SHARE, _PAGES_SHARE, _FRUITFUL_PAGES_SHARE = 0.1, 0.05, 0.12
_FINDS_TO_BE_FRUITFUL = 4
_MOST_PANEL_HUBS_A_VISIT = 3
_ENTRIES_A_PAGE_SAMPLE = 25
# A hub's whole list is read once it costs less than this share of the calls so far.
_WHOLE_LIST_SHARE = 0.01
# An account with more ties than this is read only at times, since it is seldom behind hubs.
_ALWAYS_READ_SIZE = 3
# Accounts behind hubs are loners or small cliques. A larger set is taken to reach the rest.
_MOST_BEHIND_TOGETHER, _LARGEST_BEHIND_NEIGHBOUR = 5, 8


class HubSurveys:
    """Spends a set share of the calls on each sample, as the walk goes."""

    def __init__(self, fetched: FetchedGraph, sampler: ListSampler) -> None:
        self._fetched, self._counts, self._sampler = fetched, fetched.counts, sampler
        self._window: deque[int] = deque(maxlen=PANEL_WINDOW)
        self._next_of_panel: PanelSample | None = None
        self._panel: list[PanelSample] = []
        self._pages: list[PageSample] = []
        self._times_read: Counter[tuple[int, int]] = Counter()
        self._panel_calls = self._page_calls = self._finds = 0

    def due(self, rng: Rng) -> list[Asking[None]]:
        """The samples that the calls spent since the last ones have paid for."""
        if not self._counts.hubs:
            return []
        met = MetHubs(self._counts, len(self._counts.hubs), self._sampler.hub_repeats.total)
        branches = [self._extend_panel(met, rng)]
        share = _FRUITFUL_PAGES_SHARE if self._finds >= _FINDS_TO_BE_FRUITFUL else _PAGES_SHARE
        if self._page_calls < share * self._sampler.calls:
            branches.append(self._sample_pages(met, rng))
        return branches

    def collect(self) -> tuple[list[PanelSample], list[PageSample]]:
        taken, self._panel, self._pages = (self._panel, self._pages), [], []
        return taken

    def _extend_panel(self, met: MetHubs, rng: Rng) -> Asking[None]:
        counts, checks = self._counts, []
        for _ in range(_MOST_PANEL_HUBS_A_VISIT):
            # A draw waits until it can be paid for. Drawing again would favour the cheap hubs.
            sample = self._next_of_panel = self._next_of_panel or _draw_for_panel(met, rng)
            price = counts.list_price(sample.hub)
            if counts.prices.tie_batch:
                price = -(
                    -len(counts.unchecked(sample.hub, self._window)) // counts.prices.tie_batch
                )
            if self._panel_calls + price > _PANEL_SHARE * self._sampler.calls:
                break
            self._panel_calls, self._next_of_panel = self._panel_calls + price, None
            checks.append(counts.check_ties(sample.hub, list(self._window)))
            self._window.append(sample.hub)
            self._panel.append(sample)
        yield Fork(checks)

    def _sample_pages(self, met: MetHubs, rng: Rng) -> Asking[None]:
        counts, prices = self._counts, self._counts.prices
        if not (lengths := page_counts(met, counts)).any():
            return
        [place] = rng.weighted((lengths / met.chances[:, None]).ravel(), 1)
        at, side = divmod(place, lengths.shape[1])
        hub, count = int(met.hubs[at]), int(lengths[at, side])
        self._times_read[hub, side] += 1
        first: int | None = self._times_read[hub, side] * (prices.page_size or count)
        if prices.pages(count) <= _WHOLE_LIST_SHARE * self._sampler.calls:
            first = None
        before = counts.pages.get((hub, side))
        pages = yield from counts.fetch_pages(hub, side, first)
        self._page_calls += prices.pages(pages.length) - (
            prices.pages(before.length) if before else 0
        )
        # An entry that the core's lists name is tied to the walk, and needs no call.
        unnamed = pages.entries[~self._sampler.named_by_core()[pages.entries]]
        size = min(len(unnamed), max(4, min(_ENTRIES_A_PAGE_SAMPLE, 4 * prices.profile_batch)))
        chosen = unnamed[rng.distinct(len(unnamed), size)]
        self._page_calls += (
            1 if prices.counts_embedded else max(1, -(-size // prices.profile_batch))
        )
        yield from counts.fetch(chosen)
        listed = pages.length if pages.is_whole else count
        unit = listed / count / max(pages.length, 1) * max(len(unnamed), 1) / max(size, 1)
        found: list[SmallAccount] = []
        yield Fork([self._examine(node, hub, unit, found, rng) for node in chosen.tolist()])
        self._finds += len(found)
        self._pages.append(PageSample(found, pages.is_whole))

    def _examine(
        self, node: int, hub: int, unit: float, found: list[SmallAccount], rng: Rng
    ) -> Asking[None]:
        """Add the account to `found` if it lies behind hubs."""
        fetched, counts = self._fetched, self._counts
        if counts.is_hub[node] or not 0 < counts.sizes[node] <= largest_small_size(fetched):
            return
        # The account has at least as many ties as its longer list, and all must lead to hubs.
        ratio = _ALWAYS_READ_SIZE / int(min(counts.counts[node].max(), counts.sizes[node]))
        chance = min(1.0, ratio * ratio)
        if rng.uniform() >= chance or not (yield from self._is_behind(node)):
            return
        entries = fetched.lists[node]
        if hub not in entries:
            return
        small = yield from self._sampler.small_account(node, unit / chance, rng)
        assert small is not None
        # It could have been drawn from each list of a hub that names it.
        directions = fetched.directions[node][counts.is_hub[entries]]
        both = 0 if counts.is_mutual or counts.prices.lists == 1 else (directions == MUTUAL).sum()
        found.append(small._replace(weight=small.weight / (len(directions) + int(both))))

    def _is_behind(self, node: int) -> Asking[bool]:
        fetched, counts = self._fetched, self._counts
        together, at = [node], 0
        while at < len(together):
            self._page_calls += 0 if fetched.has_answer(together[at]) else 2
            entries = yield from fetched.fetch(together[at])
            at += 1
            if entries is None:
                if at == 1:
                    return False
                continue
            if self._sampler.named_by_core()[together[at - 1]]:
                return False
            yield from counts.fetch(entries)
            others = entries[~counts.is_hub[entries] & ~fetched.is_unreadable[entries]]
            together += [other for other in others.tolist() if other not in together]
            is_large = counts.sizes[together[1:]] > _LARGEST_BEHIND_NEIGHBOUR
            if len(together) > _MOST_BEHIND_TOGETHER or is_large.any():
                return False
        return not self._sampler.is_visited(together)


def page_counts(met: MetHubs, counts: FetchedCounts) -> Floats:
    """The counts of the lists that are sampled. A mutual tie is on both, so one finds them all."""
    return met.counts[:, : 1 if counts.is_mutual else counts.prices.lists].astype(np.float64)


def _draw_for_panel(met: MetHubs, rng: Rng) -> PanelSample:
    activity = met.activity
    [place] = rng.weighted(activity / met.chances, 1)
    return PanelSample(int(met.hubs[place]), float(activity[place]))

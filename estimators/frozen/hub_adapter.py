"""Walk version 4's panel of hubs and samples of hubs' pages, as a round's draws."""

from collections import deque
from itertools import combinations

import numpy as np

from ..answers.needs import FOLLOWERS
from ..sampling.designs.small_accounts import all_entries
from ..sampling.draws import Draws, HubTies, Neighbourhood, Weighted, pairs_of
from ..sampling.frame import ListFrame
from ..sampling.known import Known
from ..sampling.rows import DRAWN, FIRST_PAGES
from .hub_surveys import PANEL_WINDOW, page_counts
from .met_hubs import MetHubs
from .samples import HubSample, PageSample, PanelSample, Survey


def hub_pairs(sample: HubSample) -> Weighted:
    return Weighted(
        np.column_stack([sample.first, sample.second]).astype(np.int64), sample.pair_weights.copy()
    )


class HubAdapter:
    """These samples are drawn seldom, so a round without new ones takes those of the last."""

    def __init__(self, frame: ListFrame) -> None:
        self._frame, self._counts = frame, frame.counts
        self._window = deque[PanelSample](maxlen=PANEL_WINDOW)
        self._panel: list[tuple[PanelSample, list[PanelSample]]] = []
        self._pages: list[PageSample] = []
        self._used_panel = self._used_pages = self._met = 0
        self._repeats = 0.0

    def note(self, survey: Survey) -> None:
        self._met, self._repeats = survey.hubs_met, survey.hub_repeats
        if survey.panel:
            self._panel, self._used_panel = self._panel[self._used_panel :], 0
        for sample in survey.panel:
            self._panel += [(sample, list(self._window))] * (len(self._window) > 1)
            self._window.append(sample)
        if survey.pages:
            self._pages, self._used_pages = self._pages[self._used_pages :] + survey.pages, 0

    def add_to(self, draws: Draws, known: Known) -> None:
        if not self._met:
            return
        met = MetHubs(self._counts, self._met, self._repeats)
        activity = met.total(met.activity)
        draws.hubs += [self._ties(*drawn, activity) for drawn in self._panel]
        entries = met.total(page_counts(met, self._counts).sum(axis=1)) / max(1, len(self._pages))
        for page in self._pages:
            for small in (one for one in page.found if not known.holds(one.node)):
                stratum, sampled = (
                    DRAWN if page.is_whole else FIRST_PAGES,
                    all_entries(self._frame, known, small.node),
                )
                found = Neighbourhood(small.node, entries * small.weight, stratum, sampled)
                found.pairs = hub_pairs(small.hubs)
                draws.found.append(found)
        self._used_panel, self._used_pages = len(self._panel), len(self._pages)

    def _ties(self, drawn: PanelSample, window: list[PanelSample], activity: float) -> HubTies:
        """Each hub was drawn by its activity, and checked against those drawn just before it."""
        counts, size = self._counts, len(window)

        def rank(hub: int) -> tuple[int, int]:
            return int(counts.counts[hub, FOLLOWERS]), hub

        larger = (one for one in window if rank(one.hub) > rank(drawn.hub))
        ties = [
            (one.hub, activity / one.activity / size)
            for one in larger
            if counts.are_tied(drawn.hub, one.hub)
        ]
        tied = [
            (a, b, u * v * size / (size - 1))
            for (a, u), (b, v) in combinations(ties, 2)
            if counts.are_tied(a, b)
        ]
        pairs = pairs_of(tied)
        return HubTies(
            drawn.hub, activity / drawn.activity / len(self._panel), Weighted.of(ties), pairs
        )

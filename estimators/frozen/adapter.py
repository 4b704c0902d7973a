"""A frozen walk's steps, cut into rounds for the estimator that every run uses.

These walks let their core grow at every step, and a round needs a fixed one. So an account that
joined during a round counts as known for the share of the round's visits that came after.
"""

from collections import Counter
from dataclasses import replace

import numpy as np

from .. import constants as c
from ..answers.fetched import FetchedGraph
from ..answers.needs import NOBODY
from ..arrays import Floats, Ints
from ..estimation.estimator import RoundEstimator
from ..method import Settings
from ..results.estimates import Snapshot
from ..results.warnings import ONLY_HUBS_AHEAD
from ..rng import Rng
from ..sampling.designs.small_accounts import sampled_shares, share_with_visits, small_account
from ..sampling.draws import Draws, Neighbourhood
from ..sampling.frame import ListFrame
from ..sampling.known import Core
from ..sampling.rows import KNOWN, WALKED
from ..sampling.weighing import weigh
from ..sampling.weighing.view import Rates
from .core import TourStep
from .hub_adapter import HubAdapter, hub_pairs

# In lists: a walker's burn-in and the longest of the first rounds, without counts and with them.
_BURN_IN, _ROUND = (15, 4), (40, 12)


class FrozenEstimator:
    def __init__(self, fetched: FetchedGraph, settings: Settings) -> None:
        self._fetched, self._settings = fetched, settings
        self._estimator, self._frame = (
            RoundEstimator(fetched, settings),
            ListFrame(fetched, settings),
        )
        self._core, self._hubs, self._sums = (
            Core(self._frame),
            HubAdapter(self._frame),
            Counter[str](),
        )
        self._rng = Rng(settings.seed, "rows")
        self._ranks: dict[int, int] = {}
        self._latest_visits: dict[int, TourStep] = {}
        self._steps: list[TourStep] = []
        self._costs: dict[int, int] = {}
        self._last: TourStep | None = None
        self._reopenings = self._admitted = self._cost = 0
        self._was_counted = np.zeros(0, np.bool_)
        self._known = self._core.known()

    def update(self, step: TourStep) -> None:
        self._last, self._costs[step.walker] = step, step.cost
        for node in step.core.order[len(self._ranks) :]:
            self._ranks[node] = len(self._ranks)
        if step.survey:
            self._hubs.note(step.survey)
            if step.survey.reopenings != self._reopenings:
                # The steps so far could not reach all of the network, so they say nothing of it.
                self._reopenings, self._steps = step.survey.reopenings, []
                self._estimator = RoundEstimator(self._fetched, self._settings)
        if not self._is_inside(step.node, step):
            self._latest_visits[step.node] = step
        if step.cost < _BURN_IN[self._frame.uses_counts]:
            return
        if not self._steps:
            self._begin_round(step)
        self._steps.append(step)
        size = max(
            min(_ROUND[self._frame.uses_counts], self._cost / 4), c.ROUND_GROWTH * self._cost
        )
        if sum(self._costs.values()) >= self._cost + max(size, c.LEAST_LAG):
            self._end_round()

    def estimate(self) -> Snapshot:
        snapshot = self._estimator.estimate()
        if self._last and self._last.core.is_closed:
            return replace(snapshot, warnings=[ONLY_HUBS_AHEAD, *snapshot.warnings])
        return snapshot

    def weighted_accounts(self) -> tuple[Ints, Floats] | None:
        return self._estimator.weighted_accounts()

    def _is_inside(self, node: int, step: TourStep) -> bool:
        return self._ranks.get(node, step.core_size) < step.core_size

    def _begin_round(self, step: TourStep) -> None:
        frame, new = self._frame, step.core.order[self._admitted : step.core_size]
        self._admitted, self._cost = max(self._admitted, step.core_size), sum(self._costs.values())
        is_counted = frame.counts.is_counted[: self._fetched.size].copy()
        frame.is_sized[:] = is_counted
        self._core.admit(new, Rates().updated(self._sums).unsettled)
        # What was counted beside the walkers would be hit too often, so counts serve a round late.
        frame.is_sized[len(self._was_counted) :] = False
        frame.is_sized[: len(self._was_counted)] = self._was_counted
        frame.is_sized[step.core.order[: self._admitted]] = frame.uses_counts
        self._known, self._was_counted = self._core.known(), is_counted
        self._known.sizes[~self._known.is_settled] = 0

    def _end_round(self) -> None:
        frame, known, (steps, self._steps) = self._frame, self._known, (self._steps, [])
        frame.is_sized[:] = frame.counts.is_counted[: self._fetched.size]
        visits = [step for step in steps if not self._is_inside(step.node, step)]
        found = [
            self._visit(step, 1 / len(self._fetched.lists[step.node]), WALKED) for step in visits
        ]
        draws = Draws(found + self._small_accounts(visits, found) + self._joined(steps[-1], visits))
        draws.exits = [
            s.drawn for s in steps if known.holds(s.node) and not self._is_inside(s.drawn, s)
        ]
        draws.exits = [node for node in draws.exits if known.exits[min(node, len(known.named) - 1)]]
        self._hubs.add_to(draws, known)
        step = weigh(self._core, known, draws, self._sums, self._rng)
        self._sums.update(step.tallies)
        # With accounts joining the core during the round, the controls' means are not 0.
        self._estimator.update(replace(step, rows=[replace(r, controls=None) for r in step.rows]))

    def _visit(self, step: TourStep, weight: float, stratum: int) -> Neighbourhood:
        entries, visit = self._fetched.lists[step.node], step.survey and step.survey.visit
        ends = [
            (end, 1.0 * len(entries)) for end in (step.predecessor, step.drawn) if end != NOBODY
        ]
        one = Neighbourhood(step.node, weight, stratum, ends=ends)
        sampled = [(step.drawn, 1.0 * len(entries))]
        if visit:
            sampled = list(zip(entries[visit.places].tolist(), visit.weights.tolist(), strict=True))
            one.pairs = hub_pairs(visit.hubs)
        is_settled = self._known.is_settled
        one.sampled = [
            item for item in sampled if not is_settled[min(item[0], len(is_settled) - 1)]
        ]
        if stratum == WALKED:
            one.draw = step.predecessor, step.drawn
        return one

    def _small_accounts(
        self, steps: list[TourStep], visits: list[Neighbourhood]
    ) -> list[Neighbourhood]:
        samples = [step.survey.visit for step in steps if step.survey and step.survey.visit]
        if not (rate := min((visit.small_rate for visit in samples), default=0)):
            return []
        found = []
        for visit, sample in zip(visits, samples, strict=True):
            for small in sample.small:
                if share := sampled_shares(self._frame, np.array([small.node]), rate).item():
                    weight = visit.weight * small.weight * share
                    found.append(
                        small_account(self._frame, self._known, small.node, weight, visit.node)
                    )
                    found[-1].pairs = hub_pairs(small.hubs)
        share_with_visits(self._frame, self._known, visits, rate)
        return found

    def _joined(self, last: TourStep, visits: list[TourStep]) -> list[Neighbourhood]:
        sizes, found = np.array([step.core_size for step in visits], np.int64), []
        for node in last.core.order[self._admitted : sizes.max(initial=0)]:
            share = float(np.mean(sizes > self._ranks[node]))
            if step := self._latest_visits.get(node):
                found.append(self._visit(step, share, KNOWN))
            elif node in self._fetched.lists and not self._frame.counts.is_hub[node]:
                found.append(Neighbourhood(node, share, KNOWN))
        return found

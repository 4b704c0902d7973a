"""Scoring each step once, as it arrives, against the core as it then stood."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..answers.fetched import FetchedGraph
from ..answers.needs import NOBODY
from ..arrays import Floats
from ..grouping.groups import Groups
from . import columns as c
from .batches import Batches
from .bulk import ADMITTED, OUTSIDE_DRAWS, STEPS_DONE, pack, score_steps
from .core import TourStep, Wedge
from .count_scores import CountScores
from .known_part import HUB, LISTED, OUTSIDE
from .scores import begin_tour, correct_wedge, new_clocks, score_step, score_unwalkable_exit
from .tally import NO_DIRECTIONS, NO_ENTRIES, Tally

# A walker's first lists only say where it started, so they are counted but not scored. Where counts
# are a yardstick, the scale does not rest on collisions with those first lists.
_BURN_IN_LISTS, _BURN_IN_LISTS_WITH_COUNTS = 15, 4
_NO_FLAGS = np.zeros(0, dtype=np.bool_)


class Scored(NamedTuple):
    """What a step came to. `cost` places it in a batch, and is None if it was not scored.

    It stands for `time` steps and `visits` visits.
    """

    admitted: list[int]
    starts_afresh: bool
    cost: int | None = None
    time: float = 0.0
    visits: float = 0.0

    @property
    def begins_tour(self) -> bool:
        return bool(self.time and not self.visits)


class Scorer:
    """The known parts and scores of the totals of `groups`, summed in `batches`."""

    def __init__(
        self, fetched: FetchedGraph, groups: Groups, walkers: int, uses_counts: bool
    ) -> None:
        self._fetched, self._walkers = fetched, walkers
        self.tally = Tally(fetched, groups, 1 + uses_counts)
        self.counts = CountScores(fetched, self.tally) if uses_counts else None
        has_yardsticks = uses_counts and fetched.counts.give_degrees
        self._burn_in = _BURN_IN_LISTS_WITH_COUNTS if has_yardsticks else _BURN_IN_LISTS
        self.batches = Batches(walkers, len(self.tally.part.row))
        self.admitted: list[int] = []
        self._reopenings = 0
        self._first_costs = [0] * walkers
        self._clocks, self._residuals = new_clocks(walkers), np.zeros((walkers, c.NOVELTY_COUNT))
        self._stays: dict[int, tuple[int, int]] = defaultdict(lambda: (NOBODY, 0))

    def accounts_in(self, step: TourStep) -> list[int]:
        """The readable accounts whose labels `update` would need for this step."""
        nodes = [step.node, *step.labelled, *step.core.order[len(self.admitted) : step.core_size]]
        if step.wedge:
            nodes.append(step.wedge.first)
        if step.survey:
            nodes += CountScores.hubs_in(step.survey)
        return [node for node in nodes if node not in self._fetched.unreadable]

    def update(self, step: TourStep) -> Scored:
        tally, core = self.tally, step.core
        if step.size > tally.size:
            tally.impute(step.size)
        if tally.groups:
            tally.observe(np.array(self.accounts_in(step)))
        if self.counts:
            self.counts.update(step)
        for node in (admitted := core.order[len(self.admitted) : step.core_size]):
            self.admitted.append(node)
            if tally.admit(node) == LISTED and self.counts:
                self.counts.admit(node, core.hub_samples.get(node))
        reopenings = step.survey.reopenings if step.survey else 0
        if is_new := reopenings != self._reopenings:
            self._start_afresh(reopenings)
        if (cost := self._scored_cost(step)) >= 0:
            scored = Scored(
                admitted, is_new, cost, *self._score(step, self.batches.at(step.walker, cost))
            )
        else:
            scored = Scored(admitted, is_new)
        if self.counts:
            self.counts.small.note(step)
        if self._fetched.unreadable or tally.groups:
            self._note_draw(step)
        elif tally.status.item(step.drawn) == OUTSIDE:
            tally.note_draw(step.node, step.drawn, True)
        return scored

    def update_in_bulk(self, steps: list[TourStep]) -> None:
        """The same as `update` for each, where the module `bulk` applies."""
        tally, batches, last = self.tally, self.batches, steps[-1]
        packed = pack(self._fetched, steps, map(self._scored_cost, steps), len(self.admitted))
        tally.impute(last.size)
        tally.make_room_for_lists(tally.listed + len(packed.joining))
        while (done := packed.progress[STEPS_DONE]) < len(steps):
            batches.make_room(packed.costs[done])
            state = batches.sums, batches.width, self._clocks, self._residuals
            if needed := score_steps(
                tally.part, tally.patterns.table, packed, tally.listed, *state
            ):
                tally.make_room_for_namers(needed)
        self.admitted += packed.lists.nodes[packed.joining].tolist()
        tally.note_bulk(packed.progress.item(ADMITTED), packed.progress.item(OUTSIDE_DRAWS))

    def _scored_cost(self, step: TourStep) -> int:
        """The walker's cost since its burn-in ended."""
        if not self._first_costs[step.walker]:
            self._first_costs[step.walker] = step.cost
        return step.cost - self._first_costs[step.walker] - self._burn_in

    def _start_afresh(self, reopenings: int) -> None:
        """The steps so far could not reach all of the network, so they say nothing of its size."""
        self._reopenings, self._first_costs = reopenings, [0] * self._walkers
        self.batches = Batches(self._walkers, len(self.tally.part.row))

    def _note_draw(self, step: TourStep) -> None:
        came_from, length = self._stays[step.walker]
        self._stays[step.walker] = (step.node, 0) if step.moved else (came_from, length + 1)
        if self.tally.status.item(step.drawn) == OUTSIDE:
            self.tally.note_draw(step.node, step.drawn, step.drawn not in self._fetched.unreadable)

    def _score(self, step: TourStep, batch: Floats) -> tuple[float, float]:
        """Score the step, and give its time and its visits."""
        tally, scores = self.tally, batch[c.SCORE]
        if step.wedge and (tally.groups or self._fetched.unreadable):
            # Its ends were outside when it was drawn, though they have joined the core since.
            self._correct_wedge(scores, step.wedge)
        if tally.status.item(step.node) == OUTSIDE:
            visits = self._score_visit(step, batch)
            return visits, visits
        if tally.status.item(step.drawn) != OUTSIDE:
            return 0.0, 0.0
        if not step.moved:
            status, code = tally.status_of(step.drawn), tally.observed_codes.item(step.drawn)
            score_unwalkable_exit(
                tally.part, tally.patterns.table, scores, step.drawn, status, code
            )
        return begin_tour(tally.part.row, batch[c.KNOWN], self._clocks[step.walker]), 0.0

    def _score_visit(self, step: TourStep, batch: Floats) -> float:
        fetched, tally, counts, scores = self._fetched, self.tally, self.counts, batch[c.SCORE]
        entries, status = fetched.lists[step.node], tally.status_of(step.drawn)
        visits, own_share = counts.begin_visit(step) if counts else (1.0, 1.0)
        per_pair = score_step(
            tally.part,
            tally.patterns.table,
            batch,
            self._clocks[step.walker],
            self._residuals[step.walker],
            step.node,
            entries,
            fetched.directions.get(step.node, NO_DIRECTIONS),
            step.predecessor,
            step.drawn,
            fetched.lists[step.drawn] if status == LISTED else NO_ENTRIES,
            status,
            visits,
            own_share,
            fetched.counts.is_counted if counts else _NO_FLAGS,
            fetched.is_unreadable,
        )
        if counts:
            counts.end_visit(step, scores, visits, own_share * per_pair)
        if (tally.groups or fetched.unreadable) and step.predecessor not in (NOBODY, step.drawn):
            if tally.status.item(step.predecessor) == OUTSIDE == tally.status.item(step.drawn):
                self._correct_wedge(scores, Wedge(step.predecessor, step.node, step.drawn, 1.0))
            if fetched.unreadable and not counts:
                scores[c.LOCAL_CLUSTERING] += self._readable_less_full(step)
        return visits

    def _correct_wedge(self, scores: Floats, wedge: Wedge) -> None:
        fetched, tally = self._fetched, self.tally
        first, centre, last, weight = wedge
        first_status = tally.status_of(first)
        is_triangle = (
            tally.status.item(centre) == OUTSIDE
            and first_status == LISTED
            and self._are_tied(first, last)
        )
        correct_wedge(
            tally.part,
            tally.patterns.table,
            scores,
            first,
            float(first_status <= HUB),
            tally.observed_codes.item(centre),
            last,
            float(tally.status_of(last) <= HUB),
            weight * (len(fetched.lists[centre]) - 1),
            is_triangle,
        )

    def _readable_less_full(self, step: TourStep) -> float:
        """The correction from clustering among all neighbours to clustering among readable ones.

        The kernel divides by the pairs on the full list. The wedge that this step closes estimates
        that same score, so taking it off cancels that in expectation. In its place goes
        ((d - 1) / (d - 2))^(n - 1) - (d - 1) / d for a stay of n steps whose two ends are tied,
        whose mean is the clustering among readable neighbours, however many those are. With few
        unreadable draws the two nearly cancel, so the correction adds little variance.
        """
        tally, first, last = self.tally, step.predecessor, step.drawn
        degree, (came_from, length) = len(self._fetched.lists[step.node]), self._stays[step.walker]
        correction = 0.0
        if self._are_tied(first, last):
            are_outside = tally.status.item(first) == OUTSIDE == tally.status.item(last)
            last_value = step.moved if are_outside else tally.values.item(last)
            correction -= tally.values.item(first) * last_value / degree
        # Until an account proves unreadable no stay is tracked, and none lasts over one step.
        came_from = came_from if length else first
        if step.moved and came_from != NOBODY and self._are_tied(came_from, last):
            correction += ((degree - 1) / max(degree - 2, 1)) ** length - (degree - 1) / degree
        return correction

    def _are_tied(self, first: int, second: int) -> bool:
        lists = self._fetched.lists
        if first not in lists or (second in lists and len(lists[second]) < len(lists[first])):
            first, second = second, first
        return first in lists and second in lists[first]

"""The known parts and scores that come from counts, and from the samples taken with them."""

import numpy as np

from ..answers.fetched import FetchedGraph
from ..answers.needs import MUTUAL
from ..arrays import Floats, Ints
from . import columns as c
from .core import TourStep
from .frontier_yardstick import FrontierYardstick
from .hub_sums import HubSums
from .hub_ties import HubTies
from .known_part import OUTSIDE
from .list_samples import has_large_samples
from .named_hubs import HubWeights
from .pattern_table import NODE, TRIANGLE, WEDGE
from .samples import HubSample, Survey, Visit
from .small_scores import SmallScores
from .tally import Tally
from .yardsticks import Yardsticks, size_class


class CountScores:
    """Adds to a tally what a walk with counts has measured."""

    def __init__(self, fetched: FetchedGraph, tally: Tally) -> None:
        self._fetched, self._counts, self._tally = fetched, fetched.counts, tally
        self.ties = HubTies(fetched, tally)
        self.hubs = HubSums(fetched, tally, self.ties)
        self.hub_weights = HubWeights(fetched.counts, tally)
        self._weighs_visits = has_large_samples(fetched)
        self._yardsticks, self._yardstick_size = Yardsticks(fetched.counts, tally), 0
        self._frontier = FrontierYardstick(fetched.counts, tally)
        self.small = SmallScores(fetched, tally)
        self._residuals: dict[int, Floats] = {}
        self._hub_ends: dict[int, dict[int, float]] = {}
        self.pair_variance, self.leaves_per_step = 0.0, 1.0

    @staticmethod
    def hubs_in(survey: Survey) -> list[int]:
        hubs = [sample.hub for sample in survey.panel]
        hubs += [hub for page in survey.pages for one in page.found for hub in one.hubs.tolist()]
        return hubs + survey.visit.hubs.hubs.tolist() if survey.visit else hubs

    def update(self, step: TourStep) -> None:
        """Take in the step's new yardstick accounts and its samples of hubs."""
        assert step.survey
        self._yardsticks.make_room(step.size)
        if step.survey.yardstick_size > self._yardstick_size:
            new = step.core.yardstick[self._yardstick_size : step.survey.yardstick_size]
            self._yardstick_size = step.survey.yardstick_size
            self._yardsticks.add(np.array(new))
        self._frontier.update(step.size, step.survey.frontier)
        self.hubs.update(step.survey)

    def admit(self, node: int, hubs: HubSample | None) -> None:
        """Take in the list that the tally has just admitted."""
        self.ties.note_list(node)
        entries, follows = self._fetched.lists[node], self._follows(node)
        self._yardsticks.admit(node, entries, follows)
        self._frontier.admit(entries, follows)
        self.small.admit(node)
        if hubs is not None:
            per_pair = float(self._tally.part.by_slot[self._tally.listed - 1]["per_pair"])
            self._add_hubs(self._tally.part.row, node, hubs, 1.0, per_pair)
            self.pair_variance += hubs.pair_variance
            self.hub_weights.add(hubs)

    def begin_visit(self, step: TourStep) -> tuple[float, float]:
        """How many visits the step counts as, and its account's own share in means over accounts.

        Draws of hubs only prolong a stay, so their expected number takes their place.
        """
        if not step.survey or (visit := step.survey.visit) is None:
            return 1.0, 1.0
        accounts, degree = self._tally.part.accounts, len(self._fetched.lists[step.node])
        accounts["hub_weight"][visit.hubs.hubs] = visit.hubs.weights
        visits = 1.0
        if self._weighs_visits:
            is_hub = self._counts.is_hub[step.drawn]
            visits = 0.0 if is_hub else degree / max(degree - float(visit.hubs.weights.sum()), 1)
        return visits, self.small.visit_share(step, visit)

    def end_visit(self, step: TourStep, scores: Floats, visits: float, per_pair: float) -> None:
        if not step.survey or (visit := step.survey.visit) is None:
            return
        self._tally.part.accounts["hub_weight"][visit.hubs.hubs] = 0
        if visits:
            entries, follows = self._fetched.lists[step.node], self._follows(step.node)
            weight = visits / len(entries)
            self._yardsticks.score(scores, entries, follows, visits)
            self._add_hubs(scores, step.node, visit.hubs, weight, per_pair)
            self._add_unnamed_hubs(scores, visit.hubs, weight)
            self._add_list_shares(scores, step.node, follows, visit, visits)
            self._frontier.score(scores, entries, follows, visit, weight)
            self.small.score(scores, visit, weight)
            if self._weighs_visits:
                self._add_size_residuals(scores, step, visit)
            self.leaves_per_step = 1 + min(visit.small_rate, self._counts.prices.profile_batch)

    def _follows(self, node: int) -> Floats:
        if (directions := self._fetched.directions.get(node)) is None:
            return np.ones(len(self._fetched.lists[node]))
        return self._follows_of(directions)

    def _follows_of(self, directions: Ints) -> Floats:
        """How many entries of an account's lists each of these ties makes."""
        if self._counts.prices.lists == 1:
            return np.ones(len(directions))
        return np.asarray(1.0 + (directions == MUTUAL))

    def _add_hubs(
        self, row: Floats, node: int, sample: HubSample, weight: float, per_pair: float
    ) -> None:
        """Add the account's triangles with two hubs, and its ties to hubs."""
        if not len(sample.hubs):
            return
        patterns, codes, counts = self._tally.patterns, self._tally.observed_codes, self._counts
        if len(sample.first):
            corners = codes[node], codes[sample.first], codes[sample.second]
            patterns.add(row, TRIANGLE, weight * sample.pair_weights, *corners)
            row[c.LOCAL_CLUSTERING] += weight * per_pair * sample.pair_weights.sum()
        weights, degree = weight * sample.weights, len(self._fetched.lists[node])
        self.ties.add_by_size(row, sample.hubs, sample.directions, weights)
        self.ties.add(row, degree, sample.hubs, sample.directions, weights)
        row[c.ANY_HUB_FOLLOWS] += weights @ self._follows_of(sample.directions)
        if self._tally.groups:
            self._add_hub_wedges(row, node, sample.hubs, weights * counts.sizes[sample.hubs])

    def _add_unnamed_hubs(self, scores: Floats, sample: HubSample, weight: float) -> None:
        """Count as nodes the hubs that the core does not name. A hub's size stands for its ties."""
        tally, hubs = self._tally, sample.hubs
        is_unnamed = (tally.namer_counts[hubs] == 0) & (tally.status[hubs] == OUTSIDE)
        if is_unnamed.any():
            weights = weight * sample.weights * is_unnamed / np.maximum(self._counts.sizes[hubs], 1)
            tally.patterns.add(scores, NODE, weights, tally.observed_codes[hubs])

    def _add_hub_wedges(self, row: Floats, node: int, hubs: Ints, weights: Floats) -> None:
        """Pair the account with the earlier neighbours of each hub, to learn the wedges' groups."""
        codes, found = self._tally.observed_codes, list[tuple[int, int, float]]()
        own, visit_weight = int(codes[node]), 1 / len(self._fetched.lists[node])
        for hub, weight in zip(hubs.tolist(), weights.tolist(), strict=True):
            ends = self._hub_ends.setdefault(hub, {})
            total = sum(ends.values())
            found += [(codes[hub], end, weight * share / total) for end, share in ends.items()]
            if row is self._tally.part.row:
                ends[own] = ends.get(own, 0.0) + visit_weight
        if found:
            centres, others, shares = map(np.array, zip(*found, strict=True))
            patterns = self._tally.patterns
            # The shift moves each pattern's sum to its second column.
            patterns.add(row[len(patterns.names) :], WEDGE, shares, codes[node], centres, others)

    def _add_list_shares(
        self, scores: Floats, node: int, follows: Floats, visit: Visit, visits: float
    ) -> None:
        """Add what turns a count into ties: how stale it is, and which entries are walkable."""
        fetched, counts = self._fetched, self._counts
        if (both := counts.of(node)) is None:
            return
        entries, count = fetched.lists[node][visit.places], sum(both[: counts.prices.lists])
        is_unreadable = fetched.is_unreadable[entries]
        unreadable = visit.weights @ is_unreadable
        closed = (visit.weights * follows[visit.places]) @ (is_unreadable | counts.is_hub[entries])
        by_size = size_class(float(count))
        scores[c.VISITED_COUNTS + by_size] += visits * count
        scores[c.VISITED_FOLLOWS + by_size] += visits * (follows.sum() - closed)
        scores[c.VISITED_LENGTHS] += visits * fetched.lengths[node]
        scores[c.VISITED_TIES] += visits
        scores[c.VISITED_READABLE] += visits * (1 - unreadable / len(follows))

    def _add_size_residuals(self, scores: Floats, step: TourStep, visit: Visit) -> None:
        """Measures of the drawn account's counts, less their means over the entries to move to.

        A move's residuals go with the next visit, whose scores they predict.
        """
        counts = self._counts
        if (carried := self._residuals.pop(step.walker, None)) is not None:
            scores[c.SIZE_RESIDUALS : c.SIZE_RESIDUALS + c.SIZE_COUNT] += carried
        entries = self._fetched.lists[step.node][visit.places]
        weights = visit.weights * ((entries != step.predecessor) & ~counts.is_hub[entries])
        if not counts.is_hub[step.drawn] and (choices := weights.sum()):
            following, followers = np.maximum(counts.counts[np.append(entries, step.drawn)].T, 0.0)
            size = following + followers + 1
            measures = np.array([following**2 / size, size, following / size, 30 / (30 + size)])
            self._residuals[step.walker] = measures[:, -1] - measures[:, :-1] @ weights / choices

"""What counts and tie checks can tell of one list: its hubs, their ties, and its small accounts."""

import math
from typing import NamedTuple

import numpy as np

from ..answers.fetched import FetchedGraph
from ..answers.needs import Asking, Fork
from ..arrays import Bools, Floats, Ints, grown
from ..rng import Rng
from .core import Core
from .met_hubs import HubRepeats
from .samples import HubSample, SmallAccount, Visit

# With one count to a call, a list's sample is this small.
_FEWEST_COUNTS = 3
_LARGE_SAMPLE = 10
# What is spent on each measurement, as a share of the calls spent on the walk's own lists.
_COUNTS_SHARE, _HUB_PAIRS_SHARE, _SMALL_SHARE = 0.2, 0.15, 0.3
_CALLS_FOR_A_SMALL_ACCOUNT = 3
_LISTS_WITHOUT_A_HUB, _CHANCE_WITHOUT_A_HUB = 20, 0.1
# Below the lowest rate, the walk itself meets small accounts about as cheaply.
_LOWEST_SMALL_RATE, _HIGHEST_SMALL_RATE = 8, 300
_PAIRS_FROM_LISTS = 30


class ListSample(NamedTuple):
    """Uniform `draws` from the `pool` of entries that had no count; `asked` are the distinct ones.

    The entries at `places` now have counts, and with their `weights` stand for the whole list.
    """

    places: Ints
    weights: Floats
    pool: set[int]
    draws: list[int]
    asked: tuple[int, ...]


def has_large_samples(fetched: FetchedGraph) -> bool:
    """Whether a list's sample shows its share of hubs well enough to weigh a visit by."""
    prices = fetched.counts.prices
    return prices.counts_embedded or prices.profile_batch >= _LARGE_SAMPLE


def list_price(fetched: FetchedGraph, node: int) -> int:
    prices, both = fetched.counts.prices, fetched.counts.of(node) or (1, 1)
    return sum(prices.pages(count) for count in both[: prices.lists] if count) or 1


def largest_small_size(fetched: FetchedGraph) -> int:
    """An account is small if about two calls count all its neighbours."""
    prices = fetched.counts.prices
    return 2 * (prices.page_size or 25) if prices.counts_embedded else 2 * prices.profile_batch + 4


class ListSampler:
    """Shared by a run's walkers. `calls` is what their lists have cost, going by the counts."""

    def __init__(self, fetched: FetchedGraph, core: Core) -> None:
        self._fetched, self._counts, self._core = fetched, fetched.counts, core
        self.calls = 0.0
        self.hub_repeats = HubRepeats(fetched.counts, core)
        self._small_mass = 0.0
        self._small_phase: float | None = None
        self._hubs_given = self._admitted_given = self._core_seen = 0
        self._is_named_by_core = np.zeros(0, dtype=np.bool_)

    def read(self, node: int) -> Asking[None]:
        """Learn an account's counts and then, unless it is a hub, its list."""
        yield from self._counts.fetch([node])
        if not self._counts.is_hub[node]:
            yield from self._fetched.fetch(node)

    def newly_known(self) -> list[int]:
        """The hubs met and the accounts admitted to the core since the last call."""
        hubs, admitted = self._counts.hubs, self._core.order
        new = hubs[self._hubs_given :] + admitted[self._admitted_given :]
        self._hubs_given, self._admitted_given = len(hubs), len(admitted)
        return new

    def sample(self, node: int, rng: Rng) -> Asking[ListSample]:
        """Count a list's entries: all of them if that is cheap, and else a uniform sample."""
        counts, entries = self._counts, self._fetched.lists[node]
        weights = counts.is_counted[entries].astype(np.float64)
        uncounted = np.flatnonzero(weights == 0)
        batch = counts.prices.profile_batch
        # Every visit weighs the same, so each gets the same sample, whatever its own list cost.
        usual_price = self.calls / max(len(self._core.hub_samples), 1)
        size = max(_FEWEST_COUNTS, batch * max(1, round(_COUNTS_SHARE * usual_price)))
        pool, draws, share = set[int](), list[int](), 1.0
        if (chance := self._chance_of_a_sample()) < 1 and rng.uniform() >= chance:
            asked = []
        elif counts.prices.counts_embedded or len(uncounted) <= size:
            weights[uncounted], asked = 1 / chance, entries[uncounted].tolist()
        else:
            chosen = uncounted[[rng.index(len(uncounted)) for _ in range(size)]]
            np.add.at(weights, chosen, len(uncounted) / size / chance)
            pool, share = set(entries[uncounted].tolist()), 1 - (1 - 1 / len(uncounted)) ** size
            asked = entries[chosen].tolist()
            # A small sample that also decided how long the walk stays would overstate the hubs.
            draws = asked if has_large_samples(self._fetched) else []
        yield from counts.fetch(asked)
        places = np.flatnonzero(weights)
        self.hub_repeats.inspect(entries, share)
        return ListSample(places, weights[places], pool, draws, tuple(dict.fromkeys(asked)))

    def _chance_of_a_sample(self) -> float:
        """Where each count takes a call, few are spent on looking for hubs until one turns up."""
        has_looked = len(self._core.hub_samples) > _LISTS_WITHOUT_A_HUB
        is_futile = has_looked and not self._counts.hubs and not has_large_samples(self._fetched)
        return _CHANCE_WITHOUT_A_HUB if is_futile else 1.0

    def measure(self, node: int, sample: ListSample, rng: Rng) -> Asking[Visit]:
        """Check ties among the list's hubs, once for each account, and read some small accounts."""
        small, rate, branches = list[SmallAccount](), self._small_rate(), list[Asking[None]]()

        def check_hubs() -> Asking[None]:
            calls = _HUB_PAIRS_SHARE * list_price(self._fetched, node)
            found = yield from self.hub_sample(node, sample.places, sample.weights, calls, rng)
            self._core.hub_samples.setdefault(node, found)

        def read_small(other: int, weight: float) -> Asking[None]:
            if found := (yield from self.small_account(other, weight, rng)):
                small.append(found)

        if node not in self._core.hub_samples:
            self.calls += list_price(self._fetched, node)
            branches.append(check_hubs())
        branches += [read_small(*chosen) for chosen in self._choose_small(node, sample, rate, rng)]
        yield Fork(branches)
        hubs = self._core.hub_samples[node]
        return Visit(sample.places, sample.weights, hubs, small, rate)

    def hub_sample(
        self, node: int, places: Ints, weights: Floats, calls: float, rng: Rng
    ) -> Asking[HubSample]:
        """Spend about `calls` on the ties among the hubs that a list's counted entries include."""
        entries = self._fetched.lists[node][places]
        is_hub = self._counts.is_hub[entries]
        hubs, weights = entries[is_hub], weights[is_hub]
        pairs = self._choose_pairs(hubs, weights, calls, rng) if len(hubs) > 1 else {}
        partners: dict[int, list[int]] = {}
        for centre, other in pairs:
            partners.setdefault(centre, []).append(other)
        yield Fork([self._counts.check_ties(*check) for check in partners.items()])
        tied = {pair: weight for pair, weight in pairs.items() if self._counts.are_tied(*pair)}
        first, second = np.array(list(tied), dtype=np.int32).reshape(-1, 2).T
        return HubSample(first, second, np.array(list(tied.values())))

    def small_account(self, node: int, weight: float, rng: Rng) -> Asking[SmallAccount | None]:
        """Read an account, count its neighbours, and check ties among its hubs."""
        fetched, counts = self._fetched, self._counts
        if (entries := (yield from fetched.fetch(node))) is None:
            return None
        yield from counts.fetch(entries)
        everywhere = np.arange(len(entries))
        hubs = yield from self.hub_sample(node, everywhere, np.ones(len(entries)), 1, rng)
        self.hub_repeats.inspect(entries, 1.0)
        return SmallAccount(node, weight, hubs)

    def _choose_pairs(
        self, hubs: Ints, weights: Floats, calls: float, rng: Rng
    ) -> dict[tuple[int, int], float]:
        """Pairs of hubs, each with a weight that makes their sum stand for all pairs."""
        counts, pairs = self._counts, dict[tuple[int, int], float]()
        batch = counts.prices.tie_batch
        stars = math.ceil(calls) if batch else _PAIRS_FROM_LISTS
        # The busier hubs have most of the ties, so a star's centre is drawn with a tilt to them.
        tilted = weights * np.sqrt(counts.shorter[hubs] + 1.0)
        for centre in rng.weighted(tilted, stars):
            others = np.where(np.arange(len(hubs)) == centre, 0, weights)
            if len(hubs) <= batch + 1:
                chosen = {place: others.item(place) for place in np.flatnonzero(others).tolist()}
            else:
                chosen, each = {}, float(others.sum()) / (batch or 1)
                for place in rng.weighted(others, batch or 1):
                    chosen[place] = chosen.get(place, 0.0) + each
            scale = float(weights[centre] * tilted.sum() / tilted[centre] / stars / 2)
            for place, weight in chosen.items():
                pair = hubs.item(centre), hubs.item(place)
                # Without tie checks a pair costs two lists, so a dear one is checked only at times.
                price = 0 if batch else sum(map(counts.list_price, pair))
                chance = min(1.0, calls / stars / price) if price else 1.0
                if chance == 1 or rng.uniform() < chance:
                    pairs[pair] = pairs.get(pair, 0.0) + scale * weight / chance
        return pairs

    def _choose_small(
        self, node: int, sample: ListSample, rate: float, rng: Rng
    ) -> list[tuple[int, float]]:
        """Small entries outside the core, each with the entries that it stands for."""
        listed = self._fetched.lists[node]
        entries = listed[sample.places]
        sizes = self._counts.sizes[entries]
        is_small = (sizes > 0) & (sizes <= largest_small_size(self._fetched))
        is_small &= ~self._counts.is_hub[entries]
        is_small[is_small] = ~self._core.holds(entries[is_small])
        entries, weights = entries[is_small].tolist(), sample.weights[is_small]
        masses = weights / (len(listed) * sizes[is_small])
        self._small_mass += math.fsum(masses.tolist())
        chances = np.minimum(1, rate * masses)
        if self._small_phase is None:
            self._small_phase = rng.uniform()
        # Systematic sampling, carried on from list to list, keeps the sample's size steady.
        marks = np.cumsum(np.append(self._small_phase, chances))
        self._small_phase = float(marks[-1] % 1)
        chosen = np.flatnonzero(np.diff(np.floor(marks))).tolist()
        return [(entries[at], float(weights[at] / chances[at])) for at in chosen]

    def _small_rate(self) -> float:
        """The rate that spends the small accounts' share of the calls, judging by earlier lists."""
        batch = self._counts.prices.profile_batch
        price = _CALLS_FOR_A_SMALL_ACCOUNT + (0 if batch > _FEWEST_COUNTS else _FEWEST_COUNTS)
        # Before any list has shown one, expect the small accounts of a typical follow graph.
        rate = _SMALL_SHARE * (self.calls + 1) / price / (self._small_mass + 0.05)
        return min(rate, _HIGHEST_SMALL_RATE) if rate >= _LOWEST_SMALL_RATE else 0.0

    def is_visited(self, nodes: list[int]) -> bool:
        return any(node in self._core.hub_samples for node in nodes)

    def named_by_core(self) -> Bools:
        self._is_named_by_core = grown(self._is_named_by_core, self._fetched.size)
        for node in self._core.order[self._core_seen :]:
            self._is_named_by_core[self._fetched.lists.get(node, [])] = True
        self._core_seen = len(self._core.order)
        return self._is_named_by_core

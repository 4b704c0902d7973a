"""The survey's rounds, which share out the calls among the designs, and the census that ends it."""

import math
from collections import Counter
from itertools import count

import numpy as np

from .. import constants as c
from ..answers.fetched import FetchedGraph
from ..answers.needs import GONE, Asking, Fork
from ..arrays import Floats, Ints
from ..method import Settings, Walk
from ..rng import Rng
from .chances import side_by_side, total
from .degrees import Rates, predicted, rate_sums
from .designs.accounts import most_named, to_measure
from .designs.index import IndexDraws
from .designs.neighbourhoods import Neighbourhood, measure
from .frame import ListFrame
from .rows import Step
from .weighing import Weighing, account_rows


class Survey:
    """Each walker does one round after another, so that one's last requests overlap another's."""

    def __init__(self, fetched: FetchedGraph, settings: Settings) -> None:
        self._fetched, self._settings = fetched, settings
        self._frame, self._index = ListFrame(fetched, settings), IndexDraws(fetched)
        self._numbers, self._sums = count(), Counter[str]()
        self._finished = 0.0
        self._is_census_due = False

    def run(self) -> Walk[Step]:
        yield from self._frame.add(np.arange(self._settings.starts))
        yield from self._index.find_end()
        yield Fork([self._rounds() for _ in range(self._settings.walkers)])
        yield from self._census()

    def _rounds(self) -> Walk[Step]:
        while not self._is_census_due:
            yield from self._round(Rng(self._settings.seed, f"round {next(self._numbers)}"))

    def _round(self, rng: Rng) -> Walk[Step]:
        fetched, frame, spent = self._fetched, self._frame, self._fetched.spent
        calls = max(c.SMALLEST_ROUND, c.ROUND_GROWTH * spent)
        # A round with a short list frame may miss the largest accounts, so it counts for less.
        weight = calls * math.sqrt(self._finished)
        usual = Rates.of(self._sums, Rates())
        nodes, weights, tallies = yield from self._pool(rng, c.INDEX_SHARE * calls)
        before = predicted(frame, nodes, usual)
        is_hub = frame.counts.is_hub[nodes] & ~fetched.is_unreadable[nodes]

        rest = (1 - c.INDEX_SHARE - c.MOST_NAMED_SHARE) * calls
        places, chances = to_measure(frame, rng, nodes, weights, rest)
        drawn = weights[places] / chances
        found: list[Neighbourhood] = []
        jobs = zip(nodes[places].tolist(), drawn.tolist(), strict=True)
        yield from side_by_side(self._measure(rng, *job, found) for job in jobs)
        corners = [one.corners for one in found]
        yield from frame.settle(np.concatenate([np.empty(0, np.int64), *corners]))
        yield from frame.add(most_named(frame, c.MOST_NAMED_SHARE * calls))

        sums = rate_sums(frame, found)
        own = Rates.of(sums, usual)
        # No list corrects a hub's prediction. Each round's own rates put its error in the spread.
        for name, values in predicted(frame, nodes[is_hub], own).items():
            before[name][is_hub] = values
        chosen = {name: values[places] for name, values in before.items()}
        rows = [
            account_rows(nodes, weights, before, is_predicted=True),
            account_rows(nodes[places], -drawn, chosen, is_predicted=True),
            *Weighing(frame, found, own).rows(rng),
        ]
        self._sums.update(sums)
        self._finished += calls
        price = self._price_of_census(nodes, weights) + tallies["unsized"]
        self._is_census_due |= price <= c.CENSUS_SHARE * fetched.spent or fetched.spent == spent
        yield Step(rows, weight, {**tallies, **sums, "measured": len(found)})

    def _pool(self, rng: Rng, calls: float) -> Asking[tuple[Ints, Floats, dict[str, float]]]:
        """The list frame, whose accounts weigh 1, and the draws from the index outside it."""
        fetched, frame = self._fetched, self._frame
        is_listed = frame.is_sized.copy()
        listed = np.flatnonzero(is_listed & (fetched.states[: fetched.size] != GONE))
        is_named = is_listed & (fetched.times_named > 0) & ~fetched.is_unreadable[: fetched.size]
        drawn, weights, size = yield from self._index.sample(rng, calls)
        yield from frame.add(drawn)
        is_met = drawn < len(is_listed)
        is_new = ~is_met
        is_new[is_met] = ~is_listed[drawn[is_met]]
        new, rest = weights[is_new], size - np.count_nonzero(is_listed)
        if 2 * rest > size:
            # The draws outside the list frame stand for the rest, unless they are likely to be few.
            new = new * rest / (total(new) or 1)
        tallies: dict[str, float] = {
            "draws": len(drawn),
            "unsized": total(weights[is_new]) / frame.prices.profile_batch,
            "named": int(is_named.sum()),
            "named in index": total(weights[is_met][is_named[drawn[is_met]]]),
        }
        return (
            np.append(listed, drawn[is_new]),
            np.append(np.ones(len(listed)), new),
            tallies,
        )

    def _measure(
        self, rng: Rng, node: int, weight: float, found: list[Neighbourhood]
    ) -> Walk[Step]:
        found.append((yield from measure(self._frame, rng, node, weight)))
        yield Step()

    def _price_of_census(self, nodes: Ints, weights: Floats) -> float:
        # Lists may name accounts that the index lacks, and each of those takes a call at least.
        unread = self._fetched.size - self._fetched.asked
        lists = total(weights * self._frame.list_prices(nodes))
        return self._index.price_of_the_rest + max(lists, unread)

    def _census(self) -> Walk[Step]:
        """Read the whole index, and the lists of every account that it or any list names."""
        fetched, frame, done = self._fetched, self._frame, 0

        def read(node: int) -> Walk[Step]:
            yield from frame.read(node)
            yield Step()

        yield from side_by_side(self._index.page(page, None) for page in range(self._index.pages))
        while done < fetched.size:
            nodes, done = np.arange(done, fetched.size), fetched.size
            yield from frame.add(nodes)
            yield from side_by_side(read(n) for n in nodes.tolist() if not fetched.has_answer(n))

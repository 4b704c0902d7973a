"""The rounds of a run with an index: a dual-frame survey."""

import math
from dataclasses import replace

import numpy as np

from .. import constants as c
from ..answers.fetched import FetchedGraph
from ..answers.needs import Asking
from ..arrays import Ints
from ..method import Settings, Walk
from ..rng import Rng
from .chances import side_by_side, total
from .designs.accounts import most_named
from .designs.index import IndexDraws
from .draws import Draws, Weighted
from .known import Known
from .rounds import Rounds
from .rows import DRAWN, Step
from .weighing.predicted import predicted_rows
from .weighing.view import Rates


class IndexRounds(Rounds):
    def __init__(self, fetched: FetchedGraph, settings: Settings) -> None:
        super().__init__(fetched, settings)
        self._index = IndexDraws(fetched, self._frame.batch)
        self._finished, self._has_whole_index = 0.0, False

    def _begin(self) -> Asking[None]:
        yield from self._frame.add(np.arange(self._settings.starts))
        yield from self._index.find_end()

    def _round(self, rng: Rng, known: Known, calls: float) -> Walk[Step]:
        fetched, frame = self._fetched, self._frame
        # A round with a short list frame may miss the largest accounts, so it counts for less.
        weight = calls * math.sqrt(self._finished)
        share = c.DEAR_INDEX_SHARE if frame.is_screening_dear else c.INDEX_SHARE
        pool, tallies = yield from self._pool(rng, known, share * calls)
        is_hub = frame.counts.is_hub[pool.accounts] & ~fetched.is_unreadable[pool.accounts]
        others = Weighted(pool.accounts[~is_hub], pool.weights[~is_hub])
        # Predictions are made before any list is read, so that reading cannot change them.
        before = predicted_rows(frame, others, DRAWN, Rates().updated(self._sums))

        draws, rest = Draws(pool=pool), (1 - share - c.MOST_NAMED_SHARE) * calls
        yield from self._measure(rng, known, pool, rest, draws)
        ends = [end for one in draws.found for end, _ in one.ends]
        corners = (one.pairs.accounts.ravel() for one in draws.found)
        yield from frame.settle(np.concatenate([np.array(ends, np.int64), *corners]))
        yield from frame.add(most_named(frame, c.MOST_NAMED_SHARE * calls))

        drawn = Weighted.of([(one.node, -one.weight) for one in draws.found])
        step = self._weigh(known, draws, rng, calls, [before, before.of(*drawn)])
        self._admit(np.flatnonzero(fetched.degrees).tolist())
        self._finished += calls
        price = self._price_of_census(pool) + tallies["unsized"]
        self._is_stalled |= price <= c.CENSUS_SHARE * fetched.spent
        yield replace(step, weight=weight, tallies={**tallies, **step.tallies})

    def _pool(
        self, rng: Rng, known: Known, calls: float
    ) -> Asking[tuple[Weighted, dict[str, float]]]:
        """The list frame outside the core, whose accounts weigh 1, and the draws outside that."""
        fetched, frame = self._fetched, self._frame
        is_listed = frame.is_sized.copy()
        is_kept = fetched.are_registered(slice(fetched.size)) & ~known.in_core[:-1]
        listed = np.flatnonzero(is_listed & is_kept)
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
            "unsized": total(weights[is_new]) / frame.batch,
            "named": int(is_named.sum()),
            "named in index": total(weights[is_met][is_named[drawn[is_met]]]),
        }
        pool = Weighted(np.append(listed, drawn[is_new]), np.append(np.ones(len(listed)), new))
        return pool, tallies

    def _is_cheap_to_finish(self, *, is_idle: bool) -> bool:
        """These rounds stall for no other reason."""
        return True

    def _price_of_census(self, pool: Weighted) -> float:
        # Lists may name accounts that the index lacks, and each of those takes a call at least.
        unread = self._fetched.size - self._fetched.asked
        lists = total(pool.weights * self._frame.list_prices(pool.accounts))
        return self._index.price_of_the_rest + max(lists, unread)

    def _unread(self) -> Asking[Ints]:
        if not self._has_whole_index:
            self._has_whole_index, index = True, self._index
            yield from side_by_side(index.page(page, None) for page in range(index.pages))
        # An account that is marked as hidden has yet to be counted as registered.
        yield from self._frame.add(np.arange(self._fetched.size))
        return self._without_lists()

"""Draws from the index: one page at random in each of several equal stretches of it."""

from itertools import count, pairwise

import numpy as np

from walkcount._base.errors import WalkError

from ...answers.fetched import FetchedGraph
from ...answers.needs import Asking, Draws, NeedDraws
from ...arrays import Floats, Ints
from ...constants import BATCHES_A_PAGE, FEWEST_DRAWS_A_PAGE
from ...rng import Rng
from ..chances import side_by_side

_GALLOP = 8


class IndexDraws:
    """`pages` is the length of the index, which is found once, so that it cannot grow in a run."""

    def __init__(self, fetched: FetchedGraph, batch: int) -> None:
        self.pages, self._batch = 0, batch
        self._fetched, self._prices = fetched, fetched.counts.prices
        self._numbers = count()
        self._sizes: dict[int, int] = {}

    @property
    def price_of_the_rest(self) -> int:
        unread = self.pages - sum(page < self.pages for page in self._sizes)
        return 0 if self._prices.index_is_free else unread

    def find_end(self) -> Asking[None]:
        """Gallop past the end, and then bisect. Page `low` has more after it, and `high` none."""
        low, high = -1, 0
        while (found := (yield from self.page(high))).has_more:
            low, high = high, _GALLOP * high + _GALLOP - 1
        if not high and not found.size:
            raise WalkError("the index is empty; give --start and --index none to walk instead")
        # A page with accounts and no more after it is the last.
        while high - low > 1 and not found.size:
            middle = (low + high) // 2
            if (probed := (yield from self.page(middle))).has_more:
                low = middle
            else:
                high, found = middle, probed
        self.pages = high + 1

    def page(self, number: int, draws: int | None = 0, offset: float = 0.0) -> Asking[Draws]:
        need = NeedDraws(next(self._numbers), number, draws, offset)
        yield need
        found = self._fetched.draws.pop(need.number)
        self._sizes[number] = found.size
        return found

    def sample(self, rng: Rng, calls: float) -> Asking[tuple[Ints, Floats, float]]:
        """Accounts and their weights, for about these calls with counts; and the index's size.

        Accounts that signed up together are alike, so each page gives only a few. The size is a
        difference estimate, in which a page that is unread is predicted by the mean of the others.
        """
        batch, is_free = self._batch, self._prices.index_is_free
        each = max(FEWEST_DRAWS_A_PAGE, 0 if is_free else BATCHES_A_PAGE * batch)
        wanted = max(1, int(calls / (each / batch + (not is_free))))
        stretches = min(wanted, self.pages)
        each = -(-each * wanted // stretches)
        ends = [self.pages * at // stretches for at in range(stretches + 1)]
        found: dict[int, tuple[Ints, Floats]] = {}

        known = {page: size for page, size in self._sizes.items() if page < self.pages}
        usual = sum(known.values()) // len(known)
        terms = [sum(known.values()) + usual * (self.pages - len(known))]

        def draw(first: int, end: int) -> Asking[None]:
            page = first + rng.index(end - first)
            nodes, size, _ = yield from self.page(page, each, rng.uniform())
            found[first] = nodes, np.full(len(nodes), (end - first) * size / max(1, len(nodes)))
            terms.append((end - first) * (size - known.get(page, usual)))

        yield from side_by_side(draw(*stretch) for stretch in pairwise(ends))
        nodes, weights = zip(*(found[first] for first in ends[:-1]), strict=True)
        return np.concatenate(nodes), np.concatenate(weights), sum(terms)

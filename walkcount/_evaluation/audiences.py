"""Reading audiences' accounts in a simulation, at the prices that a crawl would pay."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from walkcount._estimators.answers.needs import FOLLOWERS, FOLLOWING, Prices
from walkcount._graphs.simulation import Simulation


class SimulatedAudiences:
    """An `AudienceReader`. `bill` holds the calls, by kind, that are still to be paid for."""

    def __init__(self, simulation: Simulation, prices: Prices) -> None:
        self.bill: Counter[str] = Counter()
        self._simulation, self._prices = simulation, prices
        self._read: set[int] = set()

    def follower_count(self, account: int) -> int | None:
        self.bill["profiles"] += 1
        side = FOLLOWERS if self._prices.lists > 1 else FOLLOWING
        return int(self._simulation.counts[account, side])

    def followers(self, account: int, most: int) -> list[int] | None:
        followers: list[int] = self._simulation.followers(account).tolist()
        self.bill["lists"] += self._prices.pages(min(len(followers), most + 1))
        return followers if len(followers) <= most else None

    def are_following(self, account: int, others: Sequence[int]) -> list[bool]:
        if batch := self._prices.tie_batch:
            self.bill["tie_checks"] += -(-len(others) // batch)
        else:
            lengths = self._simulation.lengths[list(set(others) - self._read), FOLLOWING]
            self.bill["lists"] += sum(map(self._prices.pages, lengths.tolist()))
            self._read.update(others)
        followers = np.append(self._simulation.followers(account), np.iinfo(np.int32).max)
        found: list[bool] = (followers[followers.searchsorted(others)] == others).tolist()
        return found

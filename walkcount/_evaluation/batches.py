"""The calls that a crawl's requests take, where one call can carry several."""

import math
from collections import Counter

from walkcount._estimators.answers.needs import Need, NeedDraws
from walkcount._estimators.engine.runner import WalkRunner


class SimulatedBatches:
    """The head of the queue needs its pages in turn, and the needs behind it fill those calls."""

    def __init__(self, runner: WalkRunner) -> None:
        self._runner, self._size = runner, runner.settings.prices.requests_a_call
        self._sent = Counter[Need]()

    def calls_for(self, requests: int) -> int:
        """For the head, which proves to take so many requests."""
        fetched, head = self._runner.fetched, self._runner.next_need
        at_once = min(self._size, math.ceil(requests / head.calls_in_a_row(fetched)))
        left = max(0, requests - self._sent.pop(head, 0))
        room = (calls := math.ceil(left / at_once)) * self._size - left
        for need in dict.fromkeys(self._runner.pending[1:]) if room else ():
            if need != head and not isinstance(need, NeedDraws) and not need.is_held(fetched):
                price = need.price(fetched)
                most = calls * math.ceil(price / need.calls_in_a_row(fetched))
                self._sent[need] += (sent := max(0, min(room, most, price - self._sent[need])))
                if not (room := room - sent):
                    break
        return calls

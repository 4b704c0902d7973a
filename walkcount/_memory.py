"""The driver that answers a walk from a graph in memory."""

import numpy as np

from estimators.arrays import Ints
from estimators.atlas import Answer, Listing, Need, NeedList, Profiles
from estimators.survey import Survey
from walkcount._question import Question, own_errors
from walkcount._result import Calls
from walkcount._simulation import Simulation


class MemoryRun:
    """One run on a simulation, from the node numbered `start`, paying what a crawl would."""

    def __init__(self, simulation: Simulation, question: Question, start: int) -> None:
        self.survey: Survey = question.survey(graph=simulation.measured)
        self._simulation = simulation
        self._budget = question.call_limit
        self._list_calls = self._profile_calls = self._unspent = 0
        self._unaffordable: Need | None = None
        self._numbers = np.full(simulation.ties.size, -1, dtype=np.int64)
        self._nodes = np.empty(simulation.ties.size, dtype=np.int64)
        self._numbers[start], self._nodes[0], self._seen = 0, start, 1

    @property
    def calls(self) -> Calls:
        lists, profiles = self._list_calls, self._profile_calls
        if isinstance(self._unaffordable, NeedList):
            lists += self._unspent
        elif self._unaffordable is not None:
            profiles += self._unspent
        return Calls(lists + profiles, lists, profiles)

    def run(self, budget: int | None = None) -> str:
        """Walk until a stop rule holds, and name it. A later, larger `budget` carries on."""
        survey, limit = self.survey, budget or self._budget
        self._unaffordable = None
        with own_errors():
            while survey.stopped is None:
                need = survey.pending[0]
                price = self._price(need)
                spent = self._list_calls + self._profile_calls
                if limit is not None and spent + price > limit:
                    # A crawl learns a list's length only by paying for its first pages.
                    self._unaffordable, self._unspent = need, limit - spent
                    return "budget"
                survey.answer(self._buy(need, price))
        return survey.stopped

    def _price(self, need: Need) -> int:
        if isinstance(need, NeedList):
            return int(self._simulation.prices[self._nodes[need.node]])
        return len(self.survey.atlas.lacking_profiles(np.array(need.nodes)))

    def _buy(self, need: Need, price: int) -> Answer:
        if isinstance(need, NeedList):
            self._list_calls += price
            return self._listing(int(self._nodes[need.node]))
        self._profile_calls += price
        return Profiles(self._simulation.attribute_labels[self._nodes[list(need.nodes)]])

    def _listing(self, node: int) -> Listing:
        simulation = self._simulation
        if simulation.hidden[node] or simulation.oversized[node]:
            return Listing(None, oversized=bool(simulation.oversized[node]))
        neighbours = simulation.ties.neighbours(node).astype(np.intp)
        embedded = simulation.conditions.embed_attributes and simulation.groups.attributes
        labels = simulation.attribute_labels[neighbours] if embedded else None
        return Listing(self._number(neighbours), labels=labels)

    def _number(self, nodes: Ints) -> Ints:
        numbers = self._numbers.take(nodes)
        new = nodes[numbers < 0]
        if not len(new):
            return numbers
        first, self._seen = self._seen, self._seen + len(new)
        self._numbers[new] = np.arange(first, self._seen)
        self._nodes[first : self._seen] = new
        return self._numbers.take(nodes)

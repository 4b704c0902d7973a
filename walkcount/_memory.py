"""The driver that answers a walk from a graph in memory."""

import math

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
        self._budget = question.call_limit or math.inf
        self._list_calls = self._profile_calls = 0
        self._numbers = np.full(simulation.ties.size, -1, dtype=np.int64)
        self._nodes = np.empty(simulation.ties.size, dtype=np.int64)
        self._numbers[start], self._nodes[0], self._seen = 0, start, 1

    @property
    def calls(self) -> Calls:
        lists, profiles = self._list_calls, self._profile_calls
        return Calls(lists + profiles, lists, profiles)

    def run(self) -> str:
        """Walk to the end and say why it stopped."""
        survey = self.survey
        with own_errors():
            while survey.stopped is None:
                answer = self._look_up(survey.pending[0])
                if answer is None:
                    return "budget"
                survey.answer(answer)
        return survey.stopped

    def _look_up(self, need: Need) -> Answer | None:
        simulation = self._simulation
        left = self._budget - self._list_calls - self._profile_calls
        if isinstance(need, NeedList):
            node = int(self._nodes[need.node])
            price = int(simulation.prices[node])
            self._list_calls += int(min(price, left))
            return self._listing(node) if price <= left else None
        price = len(self.survey.atlas.lacking_profiles(np.array(need.nodes)))
        self._profile_calls += int(min(price, left))
        labels = simulation.attribute_labels[self._nodes[list(need.nodes)]]
        return Profiles(labels) if price <= left else None

    def _listing(self, node: int) -> Listing:
        simulation = self._simulation
        if simulation.hidden[node] or simulation.oversized[node]:
            return Listing(None, oversized=bool(simulation.oversized[node]))
        neighbours = simulation.ties.neighbours(node).astype(np.intp)
        embedded = simulation.conditions.embed_attributes and simulation.groups.attributes
        labels = simulation.attribute_labels[neighbours] if embedded else None
        return Listing(self._number(neighbours), labels=labels)

    def _number(self, nodes: Ints) -> Ints:
        numbers = self._numbers[nodes]
        is_new = numbers < 0
        new = nodes[is_new]
        if len(new):
            first, self._seen = self._seen, self._seen + len(new)
            numbers[is_new] = self._numbers[new] = np.arange(first, self._seen)
            self._nodes[first : self._seen] = new
        return numbers

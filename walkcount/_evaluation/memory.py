"""A run on a graph in memory, which pays what a crawl would."""

import numpy as np

from walkcount._estimators.arrays import Ints
from walkcount._estimators.graph import Answer, Listing, Need, NeedList, Profiles
from walkcount._estimators.runner import WalkRunner
from walkcount._graphs.simulation import Simulation
from walkcount._options.models import RunOptions
from walkcount._run.findings import Calls
from walkcount._run.loop import drive, new_runner, without_waiting
from walkcount._run.stopping import StopReason, stop_rules


class MemorySource:
    """Answers from a simulation within `limit` calls. `nodes` holds each walk number's node."""

    def __init__(self, simulation: Simulation, start: int) -> None:
        self.limit: int | None = None
        self.nodes = np.empty(simulation.ties.size, dtype=np.int64)
        self._simulation = simulation
        self._list_calls = self._profile_calls = self._unspent = 0
        self._unaffordable: Need | None = None
        self._numbers = np.full(simulation.ties.size, -1, dtype=np.int64)
        self._numbers[start], self.nodes[0], self._seen = 0, start, 1

    @property
    def calls(self) -> Calls:
        lists, profiles = self._list_calls, self._profile_calls
        if isinstance(self._unaffordable, NeedList):
            lists += self._unspent
        elif self._unaffordable is not None:
            profiles += self._unspent
        return Calls(lists + profiles, lists, profiles)

    async def answer(self, runner: WalkRunner) -> Answer | StopReason:
        need, spent = runner.pending[0], self._list_calls + self._profile_calls
        if isinstance(need, NeedList):
            price = int(self._simulation.prices[self.nodes[need.node]])
        else:
            price = len(runner.fetched.lacking_profiles(np.array(need.nodes)))
        if self.limit is not None and spent + price > self.limit:
            # A crawl learns a list's length only by paying for its first pages.
            self._unaffordable, self._unspent = need, self.limit - spent
            return StopReason.BUDGET
        self._unaffordable = None
        if isinstance(need, NeedList):
            self._list_calls += price
            return self._listing(int(self.nodes[need.node]))
        self._profile_calls += price
        return Profiles(self._simulation.attribute_labels[self.nodes[list(need.nodes)]])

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
        self.nodes[first : self._seen] = new
        return self._numbers.take(nodes)


class MemoryRun:
    """One run on a simulation, from the node numbered `start`."""

    def __init__(self, simulation: Simulation, options: RunOptions, start: int) -> None:
        self.runner = new_runner(options, graph=simulation.measured)
        self._source = MemorySource(simulation, start)
        self._rules = stop_rules(options, self.runner)
        self._budget = options.call_limit
        self._stopped = StopReason.BUDGET

    @property
    def calls(self) -> Calls:
        return self._source.calls

    def run(self, budget: int | None = None) -> StopReason:
        """Walk until the run stops. If that was for its budget, a larger `budget` carries on."""
        if self._stopped is StopReason.BUDGET:
            self._source.limit = budget or self._budget
            self._stopped = without_waiting(drive(self.runner, self._source, self._rules))
        return self._stopped

"""A walk and its estimator driven directly, with no switch to exact values on a small graph."""

from collections import deque

import numpy as np

from estimators.atlas import START, Atlas, Listing, NeedList, NeedProfiles, Profiles
from estimators.groups import Groups
from estimators.method import Settings
from estimators.registry import find_method, resolve_options
from walkcount._simulation import Conditions, Simulation

COLOURS = ("A:colour=red", "B:colour=blue")


class BareRun:
    """`nodes` gives the graph's node for each atlas number; `asked` is every need, in its terms."""

    def __init__(self, graph, name, groups=None, options=None, **settings):
        method = find_method(name)
        if groups is None:
            groups = COLOURS if method.needs_pair else ()
        self.method = method
        self.simulation = Simulation(graph, Conditions(), Groups.parse(groups))
        self.settings = Settings(
            walkers=method.walkers,
            version=method.version,
            options=resolve_options(method, options or {}),
            groups=self.simulation.groups,
            graph=self.simulation.measured,
            **settings,
        )
        self.atlas = Atlas(self.settings.groups)
        walks, self.estimator = method.build(self.atlas, self.settings)
        self._walk, *others = walks
        self._waiting = deque((walk, NeedList(START)) for walk in others)
        self.nodes, self._numbers = [0], {0: START}
        self.steps, self.asked = [], []

    def advance(self, count):
        """Take that many steps, or as many as the walk has."""
        self._answer(NeedList(START))
        for _ in range(count):
            while isinstance(event := next(self._walk, None), NeedList | NeedProfiles):
                # As in a survey, a walker gives up its turn when it has to wait.
                self._waiting.append((self._walk, event))
                self._walk, need = self._waiting.popleft()
                self._answer(need)
            if event is None:
                break
            self.steps.append(event)
            if len(self.steps) > self.settings.burn_in:
                self.estimator.update(event)
        return self

    def estimates(self):
        return self.estimator.estimate().estimates

    def values(self):
        return {key: estimate.value for key, estimate in self.estimates().items()}

    def truth(self):
        simulation, extra = self.simulation, self.method.extra_truth
        own = extra(simulation.measured, simulation.labels, self.settings) if extra else {}
        return simulation.truth() | own

    def _answer(self, need):
        if isinstance(need, NeedProfiles):
            nodes = [self.nodes[number] for number in need.nodes]
            self.asked.append(tuple(nodes))
            self.atlas.record(need, Profiles(self.simulation.attribute_labels[nodes]))
        elif not self.atlas.has_answer(need.node):
            self.asked.append(self.nodes[need.node])
            neighbours = self.simulation.ties.neighbours(self.nodes[need.node]).tolist()
            self.atlas.record(need, Listing(np.array([self._number(n) for n in neighbours])))

    def _number(self, node):
        if node not in self._numbers:
            self._numbers[node] = len(self.nodes)
            self.nodes.append(node)
        return self._numbers[node]

"""A method's walk and estimator alone, with no switch to exact values on a small graph."""

from dataclasses import replace

import numpy as np

from walkcount._estimators.answers.needs import Fork, Listing, Need, NeedProfiles, Profiles
from walkcount._estimators.engine.runner import WalkRunner
from walkcount._estimators.grouping.groups import Groups
from walkcount._estimators.method import Settings
from walkcount._estimators.registry import find_method, resolve_options
from walkcount._graphs.simulation import Conditions, Simulation

COLOURS = ("A:colour=red", "B:colour=blue")


class BareRun:
    """`nodes` gives the graph's node for each walk number; `asked` is every need, in its terms."""

    def __init__(self, graph, name, groups=None, options=None, **settings):
        method = self.method = find_method(name)
        if groups is None:
            groups = COLOURS if method.needs_pair else ()
        self.simulation = Simulation(graph, Conditions(), Groups.parse(groups))
        self.settings = Settings(
            walkers=method.walkers,
            options=resolve_options(method, options or {}),
            groups=self.simulation.groups,
            graph=self.simulation.measured,
            **{"version": method.version} | settings,
        )
        self.nodes, self._numbers = [0], {0: 0}
        self.steps, self.asked = [], []
        endless = replace(method, build=self._build, needs_graph=True, free_steps=None)
        self._runner = WalkRunner(endless, self.settings)
        self.fetched = self._runner.fetched

    def advance(self, count):
        """Take that many steps, or as many as the walk has."""
        runner, goal = self._runner, len(self.steps) + count
        while len(self.steps) < goal and not runner.is_exhausted:
            if not runner.step() and runner.is_waiting:
                runner.answer(self._answer(runner.next_need))
        return self

    def estimates(self):
        return self.estimator.estimate().estimates

    def values(self):
        return {key: estimate.value for key, estimate in self.estimates().items()}

    def truth(self):
        simulation, extra = self.simulation, self.method.extra_truth
        own = extra(simulation.measured, simulation.labels, self.settings) if extra else {}
        return simulation.truth() | own

    def _build(self, fetched, settings):
        walks, estimator = self.method.build(fetched, settings)
        if settings is self.settings:
            self.estimator = estimator
        return [self._recorded(walk) for walk in walks], estimator

    def _recorded(self, walk):
        for event in walk:
            if isinstance(event, Fork):
                event = Fork([self._recorded(branch) for branch in event.branches])
            elif not isinstance(event, Need):
                self.steps.append(event)
            yield event

    def _answer(self, need):
        if isinstance(need, NeedProfiles):
            nodes = [self.nodes[number] for number in need.nodes]
            self.asked.append(tuple(nodes))
            return Profiles(self.simulation.attribute_labels[nodes])
        self.asked.append(self.nodes[need.node])
        neighbours = self.simulation.ties.neighbours(self.nodes[need.node]).tolist()
        return Listing(np.array([self._number(n) for n in neighbours]))

    def _number(self, node):
        if node not in self._numbers:
            self._numbers[node] = len(self.nodes)
            self.nodes.append(node)
        return self._numbers[node]

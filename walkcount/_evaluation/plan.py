"""How much sampling a graph like this one takes: by the papers' bounds, and in practice."""

import time
from collections.abc import Callable
from dataclasses import asdict
from functools import cached_property, partial
from typing import Any

from walkcount._estimators.arrays import Floats
from walkcount._estimators.grouping.groups import group_key
from walkcount._estimators.published.bounds import (
    Accuracy,
    edge_sample_sizes,
    tie_bounds,
    triangle_bounds,
)
from walkcount._estimators.published.etemadi import SHAPES
from walkcount._estimators.published.mixing import TooLarge, mixing_time
from walkcount._estimators.quantities.census import edge_triangles, tie_matrix, triangle_work
from walkcount._estimators.quantities.table import CORE_QUANTITIES
from walkcount._estimators.registry import DEFAULT_METHOD
from walkcount._evaluation.api import evaluate
from walkcount._graphs.graph import Graph
from walkcount._graphs.simulation import Conditions, Simulation
from walkcount._options.parsing import Options
from walkcount._run.spec import groups_of

_MOST_WEDGES = 100_000_000
_MOST_EDGES = 20_000_000
_MOST_EDGES_IN_PRACTICE = 5_000_000
_RUNS = 20
_FIRST_BUDGET = 250
# Part of a round's work is fixed, so twice the budget takes less than twice as long.
_ROUND_GROWTH = 1.5


class NothingToCount(Exception):
    """The true count is 0, so no sample gives it to within a share."""


class Planner:
    """Works out each part of a plan. A part that cannot be had is None, with a reason."""

    def __init__(self, graph: Graph, options: Options) -> None:
        self._graph, self._accuracy = graph, Accuracy(options["epsilon"], options["delta"])
        self._options = options
        self._simulation = Simulation(graph, Conditions(), groups_of(options))
        self._measured = self._simulation.measured
        self._refused: dict[str, str] = {}

    def plan(self, seconds: float, on_progress: Callable[[int, int], None]) -> dict[str, Any]:
        parts: dict[str, Callable[[], object]] = {
            "mixing": lambda: asdict(mixing_time(tie_matrix(self._measured))),
            "wu2017": lambda: triangle_bounds(self._measured, self._on_edges, self._accuracy),
            "wu2018": self._tie_bounds,
            "etemadi": self._edge_samples,
            "practice": lambda: self._practice(seconds),
        }
        found = {"measured": self._simulation.describe(), **asdict(self._accuracy)}
        for done, (name, part) in enumerate(parts.items()):
            on_progress(done, len(parts))
            found[name] = self._attempt(name, part)
        return found | {"refused": self._refused}

    def _attempt(self, name: str, part: Callable[[], object]) -> object:
        try:
            return part()
        except (TooLarge, NothingToCount) as refusal:
            self._refused[name] = str(refusal)
            return None

    @cached_property
    def _on_edges(self) -> Floats:
        graph = self._measured
        if len(graph.targets) > 2 * _MOST_EDGES or triangle_work(graph) > _MOST_WEDGES:
            raise TooLarge("too many edges to list the triangles on each")
        on_edges = edge_triangles(graph)
        if not on_edges.any():
            raise NothingToCount("the graph has no triangle")
        return on_edges

    def _tie_bounds(self) -> dict[str, object]:
        pairs = {group_key("edges", *pair): pair for pair in self._simulation.groups.pairs}
        return {
            key: self._attempt(key, partial(self._pair_bounds, pair)) for key, pair in pairs.items()
        }

    def _pair_bounds(self, pair: tuple[str, str]) -> dict[str, int]:
        graph, labels = self._measured, self._simulation.labels
        is_tie = self._simulation.groups.is_tie(pair, labels[graph.sources], labels[graph.targets])
        if not is_tie.any():
            raise NothingToCount("no edge joins these groups")
        return tie_bounds(graph, is_tie, self._accuracy)

    def _edge_samples(self) -> dict[str, dict[str, int]]:
        error = self._accuracy.normal
        return {name: edge_sample_sizes(s, self._on_edges, error) for name, s in SHAPES.items()}

    def _practice(self, seconds: float) -> dict[str, Any]:
        """Double the budget until every quantity is accurate enough, or time would run out."""
        if len(self._measured.targets) > 2 * _MOST_EDGES_IN_PRACTICE:
            raise TooLarge("too many edges for trial runs here; use evaluate")
        if not seconds:
            raise TooLarge("--seconds 0 leaves no time for trial runs")
        calls: dict[str, int | None] = {}
        budget, deadline = _FIRST_BUDGET, time.monotonic() + seconds
        while True:
            began = time.monotonic()
            for key, is_met in self._trial(budget).items():
                calls[key] = (calls.get(key) or budget) if is_met else None
            now = time.monotonic()
            if all(calls.values()) or now + _ROUND_GROWTH * (now - began) > deadline:
                return {"method": DEFAULT_METHOD, "runs": _RUNS, "tried": budget, "calls": calls}
            budget *= 2

    def _trial(self, budget: int) -> dict[str, bool]:
        """Whether each quantity that is not 0 is accurate enough at this budget."""
        groups, between = self._options["groups"], self._options["between"]
        found = evaluate(
            self._graph, runs=_RUNS, budget=budget, groups=groups, between=between, jobs=1
        )
        pairs = (group_key("edges", *pair) for pair in self._simulation.groups.pairs)
        scores = found.results[DEFAULT_METHOD]
        return {
            key: not scores[key]["missing"] and scores[key]["nrmse"] <= self._accuracy.normal
            for key in (*CORE_QUANTITIES, *pairs)
            if found.truth[key]
        }

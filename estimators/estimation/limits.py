"""What the lists in hand prove. No estimate or bound lies beyond that."""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import islice, pairwise

from ..answers.fetched import FetchedGraph
from ..grouping.groups import group_key, split_key
from ..method import Settings
from ..quantities.table import is_about_groups, is_count
from ..results.estimates import Bounds, Estimate, IntervalParts, Snapshot
from ..results.intervals import quotient
from ..results.warnings import SLOW_MIXING
from ..sampling.frame import ListFrame
from ..sampling.known import Core


class Limits:
    """These change with every answer, and so are applied apart from the rounds' sums."""

    def __init__(self, fetched: FetchedGraph, settings: Settings) -> None:
        self._fetched, self._settings = fetched, settings
        self._all_lists, self._admitted = Core(ListFrame(fetched, settings)), 0

    def applied(self, snapshot: Snapshot, fewest_nodes: float, seen: Mapping[str, int]) -> Snapshot:
        """`seen` has the least of each group's counts."""
        estimates, parts = dict(snapshot.estimates), dict(snapshot.intervals)

        def limit(key: str, factor: float, floor: float, ceiling: float) -> None:
            limits = Bounds(floor, ceiling)
            estimates[key], moved = _within(estimates[key], parts.get(key), factor, limits)
            parts.update({key: moved} if moved else {})

        floors, factors = dict[str, float](self._fetched.proven), dict[str, float]()
        floors["nodes"] = max(floors["nodes"], fewest_nodes)
        is_refuted = False
        for name in ("nodes", "edges", "triangles"):
            nodes = estimates["nodes"]
            if nodes.low is None or name in self._settings.known_totals:
                continue
            if name == "edges" and not self._settings.prices.index:
                # Every account has a path to a start.
                floors[name] = max(floors[name], nodes.low - self._settings.starts)
            elif name == "triangles":
                floors[name] = self._triangles(nodes.low)
            own = estimates[name]
            # The interval rises with its value. Cutting it at the floor could leave it no width.
            factors[name] = max(1, floors[name] / own.value) if own.value else 1
            limit(name, factors[name], floors[name], math.inf)
            is_refuted |= name != "triangles" and (own.high or math.inf) < floors[name]
        for key in (key for key in estimates if is_about_groups(key) and is_count(key)):
            shape, corners = split_key(key)
            # Parts rise with their whole, and hold no more than their groups' sizes allow.
            highs = [estimates[group_key("nodes", name)].high for name in corners]
            is_open = len(corners) < 2 or None in highs
            most = math.inf if is_open else math.prod(high or 0 for high in highs)
            own, least = estimates[key], seen.get(key, 0)
            if own.value == 0 < least and own.high:
                estimates[key] = Estimate(float(least), float(least), least + own.high)
                parts.pop(key, None)
            else:
                factor = max(factors.get(shape, 1), least / (own.value or math.inf))
                limit(key, factor, least, max(most, 2 * least))
            if least > (own.value or 0) and (share := group_key("share", *corners)) in estimates:
                estimates[share] = quotient(estimates[key], estimates["nodes"], 1)
                parts.pop(share, None)
        warnings = snapshot.warnings
        if is_refuted and not self._settings.prices.index and SLOW_MIXING not in warnings:
            # The lists name more than the walk's own interval allows, so it has missed a part.
            warnings = [*warnings, SLOW_MIXING]
        return replace(snapshot, estimates=estimates, warnings=warnings, intervals=parts)

    def _triangles(self, nodes: float) -> float:
        """Until most lists are in hand these are far below the estimate, and not worth counting."""
        lists = self._fetched.lists
        if 2 * len(lists) < nodes:
            return 0
        self._all_lists.admit([*islice(reversed(lists), len(lists) - self._admitted)][::-1], 1.0)
        self._admitted = len(lists)
        return math.floor(self._all_lists.proven_triangles())


def _within(
    found: Estimate, parts: IntervalParts | None, factor: float, limits: Bounds
) -> tuple[Estimate, IntervalParts | None]:
    def moved(value: float) -> float:
        return float(min(max(value * factor, limits.low), limits.high))

    if found.value is None or found.low is None or found.high is None:
        return found, parts
    within = Estimate(moved(found.value), moved(found.low), moved(found.high))
    if within == found or parts is None:
        return within, parts
    steps = [parts.sampling]
    for move in parts.allowances.values():
        steps.append(Bounds(steps[-1].low + move.low, steps[-1].high + move.high))
    steps = [Bounds(moved(step.low), moved(step.high)) for step in steps]
    moves = (Bounds(b.low - a.low, b.high - a.high) for a, b in pairwise(steps))
    error = parts.standard_error and parts.standard_error * factor
    return within, IntervalParts(steps[0], dict(zip(parts.allowances, moves, strict=True)), error)

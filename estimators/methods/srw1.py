"""`srw1`: the published estimators that one simple random walk feeds."""

import math
from collections.abc import Sequence

import numpy as np

from estimators.arrays import Floats, Ints
from estimators.atlas import NO_LABEL, Atlas
from estimators.collisions import NeighbourCollisions, far_pair_mean
from estimators.draws import Draws
from estimators.groups import group_key
from estimators.intervals import UNSEEN_HITS, jackknife_error, log_interval, t_quantile
from estimators.method import Method, Settings, Walk
from estimators.reading import CORE_QUANTITIES, Caution, Estimate, Reading, exactly
from estimators.walks import NOBODY, Step, simple_walk, with_profiles
from estimators.warnings import FEW_COLLISIONS, SLOW_MIXING

_BLOCKS = 20
_FEWEST_STEPS = 2 * _BLOCKS
_FEW_COLLISIONS_ERROR = 0.35
_SLOW_MIXING_RATIO = 1.25


class SimpleWalkEstimator:
    """Size, edges, triangles and clustering from the steps of a simple random walk.

    With d a visited account's degree, φ = 1 where the accounts before and after it are tied, and Ψ
    the mean of |N(x) ∩ N(y)| / (d(x)·d(y)) over samples at least 2.5% of the walk apart:

        edges             = mean(d) / 2Ψ                       Wu 2017, equation 8
        triangles         = edges · mean(φ·d) / 3              Wu 2017, equation 15
        nodes             = mean(d(x) / d(y)) / Ψ              Hardiman-Katzir, definition 9
        avg_clustering    = mean(φ / (d - 1)) / mean(1 / d)    Hardiman-Katzir, definition 7
        global_clustering = mean(φ·d) / mean(d - 1)            Hardiman-Katzir, definition 8
        nodes[A]          = nodes · mean(in A / d) / mean(1 / d)

    Where some accounts are unreadable, d in a numerator counts only on steps that both arrived and
    left, edges is scaled by the share of draws that moved, and 1 / (d - 1) becomes
    (d / (d - 1))^n - 1 for a stay of n steps. Each then has the readable part's value as its
    limit. Intervals come from a jackknife over consecutive blocks.
    """

    def __init__(self, atlas: Atlas, settings: Settings) -> None:
        self._atlas, self._settings = atlas, settings
        self._collisions = NeighbourCollisions(settings.planned_steps)
        self._rows: list[tuple[int, int, bool, bool, bool]] = []
        self._stay = 0

    def update(self, step: Step) -> None:
        atlas = self._atlas
        self._stay += 1
        closed = (
            step.moved and step.previous != NOBODY and self._are_tied(step.previous, step.drawn)
        )
        oversized = step.drawn in atlas.oversized
        self._rows.append((step.node, self._stay, step.moved, closed, oversized))
        self._collisions.add(atlas.lists[step.node], atlas.size, None if step.moved else step.drawn)
        if step.moved:
            self._stay = 0

    def estimate(self) -> Reading:
        names = self._atlas.groups.names
        keys = [*CORE_QUANTITIES, *(group_key(q, n) for n in names for q in ("nodes", "share"))]
        count = len(self._rows)
        if count < _FEWEST_STEPS:
            return Reading(dict.fromkeys(keys, Estimate()))
        columns = self._columns()
        blocks = np.arange(count) * _BLOCKS // count
        rates = self._collisions.between_blocks(blocks)
        with np.errstate(divide="ignore", invalid="ignore"):
            values = self._published(columns)
            replicates = self._without_each_block(columns, blocks, rates)
        margins = {k: t_quantile(_BLOCKS - 1) * jackknife_error(v) for k, v in replicates.items()}
        estimates = {key: _interval(key, values, margins[key], count) for key in values}
        known = {"nodes": self._settings.known_nodes, "edges": self._settings.known_edges}
        estimates |= {key: exactly(total) for key, total in known.items() if total}
        whole = {key: estimates[f"whole {key}"] for key in known if self._atlas.unreadable}
        return Reading(
            {key: estimates[key] for key in keys},
            _warnings(jackknife_error(replicates["edges"]) / values["edges"], rates),
            whole_network=whole,
            oversized_draws=float(columns["oversized"].mean()),
        )

    def _are_tied(self, first: int, second: int) -> bool:
        lists = self._atlas.lists
        if len(lists[first]) > len(lists[second]):
            first, second = second, first
        return second in lists[first]

    def _columns(self) -> dict[str, Floats]:
        """One value a step for each mean that the formulas use."""
        nodes, stay, moved, closed, oversized = np.array(self._rows).T
        degree = self._atlas.degrees[nodes].astype(np.float64)
        arrived = stay == 1
        labels = self._atlas.labels(nodes)
        labelled = (labels != NO_LABEL) / degree
        groups = self._atlas.groups
        return {
            "one": np.ones(len(nodes)),
            "inverse": 1 / degree,
            "moved": moved,
            "oversized": oversized,
            "degree": degree * arrived * moved,
            "closed": degree * arrived * closed,
            "open": (degree * moved - 1) * arrived,
            "local": (degree / np.maximum(degree - 1, 1)) ** (stay * closed) - 1,
            "labelled": labelled,
            **{f"in {name}": labelled * (labels & groups.bit(name) != 0) for name in groups.names},
        }

    def _published(self, columns: dict[str, Floats]) -> dict[str, float]:
        collisions = self._collisions
        rate = collisions.total / collisions.pairs if collisions.pairs else math.nan
        means = {name: np.array([column.mean()]) for name, column in columns.items()}
        spread = far_pair_mean(columns["degree"], columns["inverse"], collisions.gap)
        values = self._formulas(means, np.array([rate]), np.array([spread]))
        return {key: float(value[0]) for key, value in values.items()}

    def _without_each_block(
        self, columns: dict[str, Floats], blocks: Ints, rates: Floats
    ) -> dict[str, Floats]:
        sums = {name: np.bincount(blocks, column) for name, column in columns.items()}
        rest = {name: sums[name].sum() - sums[name] for name in sums}
        means = {name: rest[name] / rest["one"] for name in rest}
        far = _block_distances() > 1
        hits, pairs = (
            (matrix * far).sum() - 2 * (matrix * far).sum(axis=1)
            for matrix in (rates, np.outer(sums["one"], sums["one"]))
        )
        return self._formulas(means, hits / pairs, means["degree"] * means["inverse"])

    def _formulas(self, mean: dict[str, Floats], rate: Floats, spread: Floats) -> dict[str, Floats]:
        rate = np.where(rate > 0, rate, np.nan)
        volume, nodes = mean["degree"] / rate, spread / rate
        known_nodes, known_edges = self._settings.known_nodes, self._settings.known_edges
        if known_edges:
            volume = 2 * known_edges / mean["moved"]
            nodes = volume * mean["inverse"]
        if known_nodes:
            nodes = np.full(len(rate), float(known_nodes))
            volume = volume if known_edges else nodes / mean["inverse"]
        edges = volume * mean["moved"] / 2
        readable = mean["moved"] / (1 - mean["oversized"])
        values = {
            "nodes": nodes,
            "edges": edges,
            "triangles": volume * mean["closed"] / 6,
            "avg_clustering": mean["local"] / mean["inverse"],
            "global_clustering": mean["closed"] / np.where(mean["open"] > 0, mean["open"], np.nan),
            "whole nodes": nodes / readable,
            "whole edges": edges / readable**2,
            "wedges": volume * mean["open"] / 2,
        }
        for name in self._atlas.groups.names:
            share = values[group_key("share", name)] = mean[f"in {name}"] / mean["labelled"]
            values[group_key("nodes", name)] = nodes * share
        return values


def _interval(key: str, values: dict[str, float], margin: float, steps: int) -> Estimate:
    is_share = key.endswith("clustering") or key.startswith("share")
    if values[key] == 0:
        # Every step is a try, but a walk's steps are correlated and unequally weighted.
        whole = {"triangles": values["wedges"] / 3}.get(key, 1.0 if is_share else values["nodes"])
        margin = whole * min(1.0, UNSEEN_HITS * _BLOCKS / steps)
    return log_interval(values[key], margin, ceiling=1.0 if is_share else math.inf)


def _block_distances() -> Ints:
    return np.abs(np.subtract.outer(np.arange(_BLOCKS), np.arange(_BLOCKS)))


def _warnings(size_error: float, rates: Floats) -> list[Caution]:
    if not size_error < _FEW_COLLISIONS_ERROR:
        return [FEW_COLLISIONS]
    distances = _block_distances()
    near, far = rates[distances == 1].mean(), rates[distances > 1].mean()
    return [SLOW_MIXING] if near > _SLOW_MIXING_RATIO * far else []


def _build(atlas: Atlas, settings: Settings) -> tuple[Sequence[Walk[Step]], SimpleWalkEstimator]:
    walk = with_profiles(simple_walk(atlas, Draws(settings.seed)), atlas, settings.profile_batch)
    return [walk], SimpleWalkEstimator(atlas, settings)


METHODS = [
    Method(
        "srw1",
        "nodes, edges, triangles, clustering and group sizes from a simple walk",
        "Wu 2017; Hardiman and Katzir 2013",
        _build,
        handles_unreadable=True,
        handles_groups=True,
    )
]

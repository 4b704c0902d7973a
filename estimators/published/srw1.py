"""`srw1`: the published estimators that one simple random walk feeds."""

import math

import numpy as np

from ..answers.fetched import FetchedGraph
from ..answers.needs import NO_LABEL, NOBODY
from ..arrays import Floats
from ..grouping.groups import group_key
from ..method import Method, Settings
from ..quantities.table import CORE_QUANTITIES
from ..results.estimates import Estimate, ResultWarning, Snapshot, exactly
from ..results.warnings import SLOW_MIXING
from ..rng import Rng
from . import Built
from .collisions import NeighbourCollisions
from .jackknife import FEWEST_STEPS, Blocks, ratio
from .running_sums import FarPairMean, PrefixSums
from .walks import Step, simple_walk

_SLOW_MIXING_RATIO = 1.25
# The collisions between blocks are counted anew each time that the walk has grown by this factor.
_RECOUNT_GROWTH = 1.05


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

    def __init__(self, fetched: FetchedGraph, settings: Settings) -> None:
        self._fetched, self._settings = fetched, settings
        self._collisions = NeighbourCollisions(settings.planned_steps)
        self._rows: list[tuple[int, int, bool, bool, bool]] = []
        self._stay = self._settled = 0
        self._sums, self._spread = PrefixSums(), FarPairMean()
        self._recount_at = self._next_recount = FEWEST_STEPS
        self._recounted: tuple[int, Floats, Floats] | None = None

    def update(self, step: Step) -> None:
        fetched = self._fetched
        self._stay += 1
        closed = (
            step.moved and step.previous != NOBODY and self._are_tied(step.previous, step.drawn)
        )
        oversized = step.drawn in fetched.oversized
        self._rows.append((step.node, self._stay, step.moved, closed, oversized))
        self._collisions.add(
            fetched.lists[step.node], fetched.size, None if step.moved else step.drawn
        )
        if step.moved:
            self._stay = 0
        if len(self._rows) == self._next_recount:
            self._recount_at = self._next_recount
            self._next_recount = math.ceil(self._next_recount * _RECOUNT_GROWTH)

    def estimate(self) -> Snapshot:
        names = self._fetched.groups.names
        keys = [*CORE_QUANTITIES, *(group_key(q, n) for n in names for q in ("nodes", "share"))]
        if len(self._rows) < FEWEST_STEPS:
            return Snapshot(dict.fromkeys(keys, Estimate()))
        blocks = Blocks(len(self._rows))
        mean = {name: blocks.mean_from(self._sums.of(name)) for name in self._add_new_steps()}
        between, rate = self._collision_rates()
        nodes, volume = self._sizes(blocks, mean, rate)
        edges = volume * mean["moved"] / 2
        estimates = {
            "nodes": blocks.estimate(nodes),
            "edges": blocks.estimate(edges),
            "triangles": blocks.estimate(volume * mean["closed"] / 6, volume * mean["open"] / 6),
            "avg_clustering": blocks.estimate(mean["local"] / mean["inverse"], ceiling=1.0),
            "global_clustering": blocks.estimate(ratio(mean["closed"], mean["open"]), ceiling=1.0),
        }
        for name in names:
            share = ratio(mean[f"in {name}"], mean["labelled"])
            estimates[group_key("nodes", name)] = blocks.estimate(nodes * share, nodes)
            estimates[group_key("share", name)] = blocks.estimate(share, ceiling=1.0)
        known = self._settings.known_totals
        readable = ratio(mean["moved"], 1 - mean["oversized"])
        whole = {"nodes": ratio(nodes, readable), "edges": ratio(edges, readable**2)}
        return Snapshot(
            estimates | {name: exactly(total) for name, total in known.items()},
            blocks.size_warnings(edges) or _mixing_warnings(between),
            whole_network={
                k: blocks.estimate(v) for k, v in whole.items() if self._fetched.unreadable
            },
            oversized_draws=float(mean["oversized"][0]),
        )

    def _are_tied(self, first: int, second: int) -> bool:
        lists = self._fetched.lists
        if len(lists[first]) > len(lists[second]):
            first, second = second, first
        return bool(np.count_nonzero(lists[first] == second))

    def _add_new_steps(self) -> list[str]:
        """Bring the sums up to date, and name them. A step is settled once its label is in hand."""
        first = min(self._settled, len(self._rows) - 1)
        columns = self._columns(first)
        self._sums.write(first, columns)
        self._settled = first + int(np.append(columns["labelled"], 0).argmin())
        return list(columns)

    def _collision_rates(self) -> tuple[Floats, Floats]:
        """The collisions between slices at the latest recount, and the replicates of Ψ."""
        if self._recounted is None or self._recounted[0] != self._recount_at:
            blocks = Blocks(self._recount_at)
            between = self._collisions.between_blocks(blocks.slices)
            self._recounted = self._recount_at, between, blocks.far_mean(between)
        return self._recounted[1], np.append(self._collisions.rate, self._recounted[2][1:])

    def _columns(self, first: int) -> dict[str, Floats]:
        """One value a step, from the `first` on, for each mean that the formulas use."""
        nodes, stay, moved, closed, oversized = np.array(self._rows[first:]).T
        degree = self._fetched.degrees[nodes].astype(np.float64)
        arrived = stay == 1
        labels = self._fetched.labels(nodes)
        labelled = (labels != NO_LABEL) / degree
        groups = self._fetched.groups
        return {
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

    def _sizes(
        self, blocks: Blocks, mean: dict[str, Floats], rate: Floats
    ) -> tuple[Floats, Floats]:
        """The nodes, and the entries on all their lists; from a known total if there is one."""
        known_nodes, known_edges = self._settings.known_nodes, self._settings.known_edges
        if known_edges:
            volume = ratio(2 * known_edges, mean["moved"])
            return blocks.constant(known_nodes) if known_nodes else volume * mean["inverse"], volume
        if known_nodes:
            return blocks.constant(known_nodes), known_nodes / mean["inverse"]
        spread = mean["degree"] * mean["inverse"]
        spread[0] = self._spread.of(
            self._sums.of("degree"), self._sums.of("inverse"), self._collisions.gap
        )
        # Until a step has both arrived and left, there is no degree to scale by.
        rate = np.where(mean["degree"] > 0, rate, 0)
        return ratio(spread, rate), ratio(mean["degree"], rate)


def _mixing_warnings(between: Floats) -> list[ResultWarning]:
    """Warn when slices of the walk just beyond the gap still meet more than distant ones."""
    distance = np.abs(np.subtract.outer(*[np.arange(len(between))] * 2))
    near, far = between[(distance == 2) | (distance == 3)].mean(), between[distance > 3].mean()
    return [SLOW_MIXING] if near > _SLOW_MIXING_RATIO * far else []


def _build(fetched: FetchedGraph, settings: Settings) -> Built:
    return [simple_walk(fetched, Rng(settings.seed))], SimpleWalkEstimator(fetched, settings)


METHODS = [
    Method(
        "srw1",
        "nodes, edges, triangles, clustering and group sizes from a simple walk",
        "Wu 2017; Hardiman and Katzir 2013",
        _build,
        version=2,
        frozen_versions=(1,),
        handles_unreadable=True,
        handles_groups=True,
        profiles_visits=True,
        intervals="come from a jackknife over blocks of the walk, and reflect sampling error only",
    )
]

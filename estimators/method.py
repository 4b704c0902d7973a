"""What a method is: a walk plus its estimator, under a name."""

import math
from collections.abc import Callable, Generator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar, runtime_checkable

from .answers.fetched import FetchedGraph
from .answers.needs import Fork, Need, Prices
from .arrays import Adjacency, Floats, Ints
from .grouping.groups import Groups
from .results.estimates import Snapshot

_Step = TypeVar("_Step")
_Step_contra = TypeVar("_Step_contra", contravariant=True)

# A walk yields a `Need` or a `Fork` when it must wait, and anything else to report a step.
Walk = Generator[Need | Fork | _Step, None, None]


class Estimator(Protocol[_Step_contra]):
    def update(self, step: _Step_contra) -> None:
        """Take in one step after the burn-in. Whatever the step names has been fetched."""

    def estimate(self) -> Snapshot:
        """Read the estimates, at any time and with no effect on later ones."""


@runtime_checkable
class SamplingEstimator(Protocol):
    def weighted_accounts(self) -> tuple[Ints, Floats] | None:
        """A sample whose weights sum to the nodes. It takes `keeps_sample`.

        An account's row has its weight, and then its replicate weights.
        """


@dataclass(frozen=True)
class Settings:
    """What a method is built from. `options` holds every option of the method, resolved.

    The path depends on the options that identify a run, `version` and `prices`. `planned_steps`
    may shape an estimator but never a walk. `graph` is the whole graph where it is at hand, as in
    an evaluation; its node numbers are not the walk's. `attributes_in_turn` is for stored runs of
    walk version 1: see `ProfilesInTurn`. The audiences were first asked for at the step
    `audiences_from`, and only what they cannot do without is bought for the steps before.
    """

    seed: int = 0
    burn_in: int = 0
    walkers: int = 1
    starts: int = 1
    version: int = 1
    options: Mapping[str, Any] = field(default_factory=dict)
    groups: Groups = field(default_factory=Groups)
    known_nodes: int | None = None
    known_edges: int | None = None
    force_known: bool = False
    planned_steps: int | None = None
    prices: Prices = field(default_factory=Prices)
    ties: str = "any"
    hub_degree: int | None = None
    max_degree: int | None = None
    attributes_in_turn: tuple[str, ...] = ()
    audiences_from: int = 0
    keeps_sample: bool = False
    graph: Adjacency | None = None

    @property
    def longest_list(self) -> int | None:
        """The length beyond which a list is left unread, where no count says to read it."""
        return self.hub_degree or self.max_degree

    @property
    def uses_counts(self) -> bool:
        """Whether a method that can go by counts does so."""
        return self.prices.has_counts and (self.hub_degree is not None or bool(self.prices.index))

    @property
    def has_follows(self) -> bool:
        """Whether ties have directions, and every follow makes a tie."""
        return self.prices.lists > 1 and self.ties == "any"

    @property
    def known_totals(self) -> dict[str, int]:
        totals = {"nodes": self.known_nodes, "edges": self.known_edges}
        return {name: total for name, total in totals.items() if total}


@dataclass(frozen=True)
class Option:
    """A setting of one method. `parse` takes text or a parsed value and may raise ValueError."""

    default: Any
    parse: Callable[[Any], Any]
    help: str


@dataclass(frozen=True)
class Method:
    """One entry of the registry.

    `version` names how the walk draws. Changing that takes a new version. `build` still draws the
    `frozen_versions`; a run of any other earlier version opens from its stored figures.
    `free_steps` is how many steps per fetched list pass before a run stops waiting for the walk
    to stumble on the last lists of a small component and asks for them outright; None never does.
    From the version `bounds_free_steps_from` on, the walk sees to that itself.
    `extra_truth` counts, from a graph and its labels, the quantities that only this method gives.
    With `profiles_visits`, the runner buys the profiles of the accounts that a step `labelled`.
    A method that `counts_hubs` keeps them in its figures where a service offers counts.
    One that `samples_accounts` gives means and breakdowns, and has a `SamplingEstimator`.
    With `trusts_known_totals`, a given total is used even when the walk's own estimate is far off.
    `with_index` is the entry that takes its place where a run draws from an index.
    A method from outside the package has a hash of its `code`, which identifies a run.
    `description` and `intervals` complete sentences of a report's method paragraph.
    """

    name: str
    summary: str
    source: str
    build: Callable[[FetchedGraph, Settings], tuple[Sequence[Walk[Any]], Estimator[Any]]]
    options: Mapping[str, Option] = field(default_factory=dict)
    version: int = 1
    frozen_versions: tuple[int, ...] = ()
    walkers: int = 1
    max_walkers: int = 1
    handles_unreadable: bool = False
    handles_groups: bool = False
    profiles_visits: bool = False
    trusts_known_totals: bool = True
    counts_hubs: bool = False
    samples_accounts: bool = False
    needs_pair: bool = False
    needs_graph: bool = False
    free_steps: int | None = 20
    bounds_free_steps_from: float = math.inf
    extra_truth: Callable[[Adjacency, Ints, Settings], dict[str, float]] | None = None
    with_index: "Method | None" = None
    code: str = ""
    description: str = ""
    intervals: str = ""

    def uses_counts(self, settings: Settings) -> bool:
        return self.counts_hubs and settings.uses_counts

    def free_steps_of(self, settings: Settings) -> int | None:
        return None if settings.version >= self.bounds_free_steps_from else self.free_steps

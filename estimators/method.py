"""What a method is: a walk plus its estimator, under a name."""

from collections.abc import Callable, Generator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar

from estimators.arrays import Adjacency, Ints
from estimators.atlas import Atlas, Need
from estimators.groups import Groups
from estimators.reading import Reading

_Step = TypeVar("_Step")
_Step_contra = TypeVar("_Step_contra", contravariant=True)

# A walk yields a `Need` when it must wait for an answer, and anything else to report a step.
Walk = Generator[Need | _Step, None, None]


class Estimator(Protocol[_Step_contra]):
    def update(self, step: _Step_contra) -> None:
        """Take in one step after the burn-in. Whatever the step names is in the atlas."""

    def estimate(self) -> Reading:
        """Read the estimates, at any time and with no effect on later ones."""


@dataclass(frozen=True)
class Settings:
    """What a method is built from. `options` holds every option of the method, resolved.

    The path depends on `seed`, `walkers`, `version` and `options` alone. `planned_steps` may shape
    an estimator but never a walk. `graph` is the whole graph where it is at hand, as in an
    evaluation; its node numbers are not the atlas's.
    """

    seed: int = 0
    burn_in: int = 0
    walkers: int = 1
    version: int = 1
    options: Mapping[str, Any] = field(default_factory=dict)
    groups: Groups = field(default_factory=Groups)
    known_nodes: int | None = None
    known_edges: int | None = None
    planned_steps: int | None = None
    profile_batch: int = 1
    graph: Adjacency | None = None


@dataclass(frozen=True)
class Option:
    """A setting of one method. `parse` takes text or a parsed value and may raise ValueError."""

    default: Any
    parse: Callable[[Any], Any]
    help: str


@dataclass(frozen=True)
class Method:
    """One entry of the registry.

    `version` names how the walk draws. Changing that takes a new version, and `build` must still
    draw the old way when `Settings.version` asks for it, because stored runs resume by replay.
    `free_steps` is how many steps per fetched list pass before a run stops waiting for the walk
    to stumble on the last lists of a small component and asks for them outright; None never does.
    `extra_truth` counts, from a graph and its labels, the quantities that only this method gives.
    """

    name: str
    summary: str
    source: str
    build: Callable[[Atlas, Settings], tuple[Sequence[Walk[Any]], Estimator[Any]]]
    options: Mapping[str, Option] = field(default_factory=dict)
    version: int = 1
    walkers: int = 1
    max_walkers: int = 1
    handles_unreadable: bool = False
    handles_groups: bool = False
    needs_pair: bool = False
    needs_graph: bool = False
    free_steps: int | None = 20
    extra_truth: Callable[[Adjacency, Ints, Settings], dict[str, float]] | None = None

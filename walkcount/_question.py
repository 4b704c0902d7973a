"""What a user asks of a run, checked once for crawls and evaluations alike."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from estimators.arrays import Adjacency
from estimators.errors import SettingsError, WalkError
from estimators.groups import Groups
from estimators.method import Settings
from estimators.precision import Precision
from estimators.registry import DEFAULT_METHOD, find_method, resolve_options
from estimators.survey import Survey
from walkcount._errors import UsageError, WalkcountError

DEFAULT_BUDGET = 1000


@contextmanager
def own_errors() -> Iterator[None]:
    """Turn the estimators' errors into the public ones."""
    try:
        yield
    except SettingsError as error:
        raise UsageError(str(error)) from error
    except WalkError as error:
        raise WalkcountError(str(error)) from error


@dataclass(frozen=True)
class Question:
    """The method, its stop rules and the groups. None stands for a default."""

    method: str = DEFAULT_METHOD
    seed: int = 0
    budget: int | None = None
    steps: int | None = None
    precision: float | None = None
    precision_of: Sequence[str] = ()
    burn_in: int = 0
    walkers: int | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    groups: Sequence[str] = ()
    between: Sequence[str] = ()
    known_nodes: int | None = None
    known_edges: int | None = None
    walk_version: int | None = None

    def __post_init__(self) -> None:
        for name in ("budget", "steps", "walkers", "known_nodes", "known_edges"):
            require_at_least(name, getattr(self, name), 1)
        require_at_least("burn_in", self.burn_in, 0)
        if self.precision is not None and not 0 < self.precision < 1:
            raise UsageError(f"--precision is a share, as in 0.05 for ±5%, not {self.precision}")
        if self.precision_of and self.precision is None:
            raise UsageError("--precision-of needs --precision")

    @property
    def uses_default_budget(self) -> bool:
        return self.budget is None and self.steps is None and self.precision is None

    @property
    def call_limit(self) -> int | None:
        return DEFAULT_BUDGET if self.uses_default_budget else self.budget

    def parsed_groups(self) -> Groups:
        with own_errors():
            return Groups.parse(self.groups, self.between)

    def survey(self, profile_batch: int = 1, graph: Adjacency | None = None) -> Survey:
        """A fresh run. `profile_batch` is how many profiles the source gives for one call."""
        with own_errors():
            method = find_method(self.method)
            settings = Settings(
                seed=self.seed,
                burn_in=self.burn_in,
                walkers=self.walkers or method.walkers,
                version=self.walk_version or method.version,
                options=resolve_options(method, self.options),
                groups=self.parsed_groups(),
                known_nodes=self.known_nodes,
                known_edges=self.known_edges,
                planned_steps=self.steps,
                profile_batch=profile_batch,
                graph=graph,
            )
            precision = None
            if self.precision is not None:
                precision = Precision(self.precision, tuple(self.precision_of))
            return Survey(method, settings, self.steps, precision)


def require_at_least(name: str, value: int | None, least: int) -> None:
    if value is not None and value < least:
        raise UsageError(f"--{name.replace('_', '-')} must be at least {least}, not {value}")

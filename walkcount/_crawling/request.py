"""Everything that a user can say about a crawl."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import Any

from walkcount._errors import UsageError
from walkcount._progress import Progress
from walkcount._question import require_at_least

TIES = ("any", "mutual")


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments of `crawl`. None stands for a default, which a run resolves once and keeps."""

    source: Any
    start: Any
    api: str | PathLike[str] | None = None
    method: str | None = None
    seed: int | None = None
    directory: str | PathLike[str] | None = None
    budget: int | None = None
    steps: int | None = None
    precision: float | None = None
    precision_of: Sequence[str] = ()
    burn_in: int | None = None
    walkers: int | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    rate_limit: str | None = None
    ties: str | None = None
    max_degree: int | None = None
    groups: Sequence[str] = ()
    between: Sequence[str] = ()
    keep: Sequence[str] = ()
    known_nodes: int | None = None
    known_edges: int | None = None
    offline: bool = False
    timeout: float | None = None
    patience: float | None = None
    token: str | None = field(default=None, repr=False)
    attributes: Callable[[Any], Any] | None = None
    on_progress: Callable[[Progress], None] | None = None

    def __post_init__(self) -> None:
        for name in ("precision_of", "groups", "between", "keep"):
            value = getattr(self, name) or ()
            object.__setattr__(self, name, (value,) if isinstance(value, str) else tuple(value))
        object.__setattr__(self, "options", dict(self.options or {}))
        if self.ties not in (None, *TIES):
            raise UsageError(f"--ties is one of {', '.join(TIES)}, not {self.ties!r}")
        require_at_least("max_degree", self.max_degree, 1)
        for name in ("timeout", "patience"):
            seconds = getattr(self, name)
            if seconds is not None and not 0 < seconds < math.inf:
                raise UsageError(f"--{name} is a number of seconds above 0, not {seconds}")

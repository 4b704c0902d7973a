"""How the mock behaves."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from walkcount._base.errors import UsageError
from walkcount._base.units import Rate

_LONGEST_WINDOW = 366 * 86400


@dataclass(frozen=True)
class Settings:
    """With no `tokens`, anybody is let in. `latency` is in seconds."""

    api: str = "plain"
    page_size: int | None = None
    rate_limit: Rate | None = None
    latency: float = 0.0
    embed_attributes: bool = False
    faults: Mapping[str, float] = field(default_factory=dict)
    seed: int = 0
    tokens: frozenset[str] = field(default=frozenset(), repr=False)

    def __post_init__(self) -> None:
        if self.rate_limit and self.rate_limit.seconds > _LONGEST_WINDOW:
            raise UsageError("--rate-limit cannot have a window of over a year")

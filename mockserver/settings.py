"""How the mock behaves, and the text forms in which users say so."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from .errors import SettingsError

_SECONDS = {"ms": 0.001, "s": 1.0, "m": 60.0, "min": 60.0, "h": 3600.0, "d": 86400.0}
_DURATION = re.compile(r"(\d{1,9}(?:\.\d*)?|\.\d+)?\s*(ms|s|min|m|h|d)", re.ASCII)
_LONGEST_WINDOW = 366 * _SECONDS["d"]


@dataclass(frozen=True)
class Rate:
    calls: int
    seconds: float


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
            raise SettingsError("--rate-limit cannot have a window of over a year")


def parse_latency(text: str) -> float:
    seconds = 0.0 if text.strip() == "0" else _duration(text)
    if seconds is None:
        raise SettingsError(f"--latency is a time with its unit, as in 50ms, not {text!r}")
    return seconds


def _duration(text: str) -> float | None:
    match = _DURATION.fullmatch(text.strip().lower())
    return float(match[1] or 1) * _SECONDS[match[2]] if match else None

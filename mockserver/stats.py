"""The mock's own count of what it was asked."""

from collections import Counter
from dataclasses import dataclass, field


@dataclass
class Stats:
    """Each of `requests` is in one of `lists`, `profiles`, `tie_checks`, `index`, `rate_limited`,
    `unauthorized`, `faulted`, `foreign` and `other`."""

    requests: int = 0
    lists: int = 0
    profiles: int = 0
    tie_checks: int = 0
    index: int = 0
    rate_limited: int = 0
    unauthorized: int = 0
    faulted: int = 0
    foreign: int = 0
    other: int = 0
    foreign_with_token: int = 0
    faults: Counter[str] = field(default_factory=Counter)

    def count(self, outcome: str) -> None:
        setattr(self, outcome, getattr(self, outcome) + 1)

"""What an estimator answers."""

from dataclasses import dataclass, field
from typing import NamedTuple


@dataclass(frozen=True)
class Estimate:
    """A value with its 95% interval. Each part is None while it is unknown."""

    value: float | None = None
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Bounds:
    """The two ends of an interval, or how far they move."""

    low: float
    high: float


# What an interval may allow for beyond sampling error, in the words that a report uses.
ALLOWANCES = {
    "unseen": "rare things that the sample may not have met",
    "unentered": "communities that the walk may not have entered",
    "first_pages": "hubs' first pages being unlike their others",
    "unscreened": "list entries of which it is not known whether they are members",
}


@dataclass(frozen=True)
class ResultWarning:
    """A reason to doubt a result: a stable `code`, and a `message` that says what to do.

    Where the message quotes an id or a profile's value, `general` says the same without it.
    """

    code: str
    message: str
    general: str = field(default="", repr=False, compare=False)

    @classmethod
    def quoting(cls, code: str, finding: str, example: str, advice: str = "") -> "ResultWarning":
        return cls(code, f"{finding} {example} {advice}".strip(), f"{finding} {advice}".strip())

    @property
    def publishable(self) -> str:
        return self.general or self.message

    def to_dict(self) -> dict[str, str]:
        return {"code": self.code, "message": self.message}


@dataclass(frozen=True)
class DegreeBand:
    """The share of accounts whose list has from `min_degree` to `max_degree` entries."""

    min_degree: int
    max_degree: int
    share: Estimate


@dataclass(frozen=True)
class CurvePoint:
    """The share of the nodes that have `at_least` so many followers, follows or ties."""

    at_least: int
    share: Estimate


@dataclass(frozen=True)
class ClusteringBand:
    """The mean clustering of the nodes that have from `min_degree` to `max_degree` ties."""

    min_degree: int
    max_degree: int
    clustering: Estimate


class Curves(NamedTuple):
    distributions: dict[str, list[CurvePoint]]
    clustering_by_degree: list[ClusteringBand]

    def by_key(self) -> dict[str, Estimate]:
        """Every point under a key of its own, as `exact` and `evaluate` give them."""
        found = {
            f"share[{kind}={point.at_least}..]": point.share
            for kind, points in self.distributions.items()
            for point in points
        }
        return found | {
            f"clustering[degree={band.min_degree}..{band.max_degree}]": band.clustering
            for band in self.clustering_by_degree
        }


@dataclass(frozen=True)
class IntervalParts:
    """An interval as its sampling error alone gives it, and what was added to that.

    Each allowance has a name from `ALLOWANCES`, and says how far it moves the two bounds: `low` is
    0 or less, and `high` 0 or more. They add up to the estimate's own bounds.
    """

    sampling: Bounds
    allowances: dict[str, Bounds] = field(default_factory=dict)
    standard_error: float | None = None


@dataclass(frozen=True)
class StartFindings:
    """What the walk from one start gives by itself.

    `start` is its place among the starts, from 0. `edges` is the network's size as its steps alone
    put it, and `weight` its share of the estimates.
    """

    start: int
    steps: int
    weight: float
    edges: float | None


@dataclass(frozen=True)
class Snapshot:
    """Every estimate at one moment. The keys of `estimates` never change during a run.

    `oversized_draws` is the share of the draws that went to accounts skipped for their size.
    """

    estimates: dict[str, Estimate]
    warnings: list[ResultWarning] = field(default_factory=list)
    degree_distribution: list[DegreeBand] = field(default_factory=list)
    whole_network: dict[str, Estimate] = field(default_factory=dict)
    oversized_draws: float = 0.0
    intervals: dict[str, IntervalParts] = field(default_factory=dict)
    starts: list[StartFindings] = field(default_factory=list)
    distributions: dict[str, list[CurvePoint]] = field(default_factory=dict)
    clustering_by_degree: list[ClusteringBand] = field(default_factory=list)

    @property
    def curves(self) -> Curves:
        return Curves(self.distributions, self.clustering_by_degree)


def exactly(value: float) -> Estimate:
    return Estimate(float(value), float(value), float(value))

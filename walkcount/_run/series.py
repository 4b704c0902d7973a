"""Several runs' findings, each later one set against the first, as plain data."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from walkcount._base.errors import UsageError, WalkcountError
from walkcount._base.version import VERSION
from walkcount._estimators.results.estimates import Estimate, ResultWarning
from walkcount._run.differences import differences, excludes_zero, ratios
from walkcount._run.findings import Findings


@dataclass(frozen=True, repr=False)
class Series:
    """The fields of the JSON that `compare` prints.

    `results`, `labels` and `services` have an item for each run. `ratios` and `later_differences`
    have one for each run but the first, with the quantities that it shares with the first.
    """

    results: Sequence[Findings]
    labels: list[str]
    services: list[str]
    warnings: list[ResultWarning]
    version: str = VERSION

    @cached_property
    def ratios(self) -> list[dict[str, Estimate]]:
        """Each later run over the first."""
        return [ratios(self.results[0].estimates, one.estimates) for one in self.results[1:]]

    @cached_property
    def later_differences(self) -> list[dict[str, Estimate]]:
        """Each later run less the first."""
        return [differences(self.results[0].estimates, one.estimates) for one in self.results[1:]]

    @property
    def differences(self) -> dict[str, Estimate]:
        """The second run less the first."""
        return self.later_differences[0]

    @property
    def changed(self) -> list[list[str]]:
        """For each later run, the quantities whose difference has an interval that excludes 0."""
        return [
            [k for k, gap in one.items() if excludes_zero(gap)] for one in self.later_differences
        ]

    def to_dict(self) -> dict[str, Any]:
        """The comparison as plain values, exactly as `compare --json` prints it."""
        return {
            "labels": list(self.labels),
            "services": list(self.services),
            "ratios": list(map(_plain, self.ratios)),
            "differences": _plain(self.differences),
            "later_differences": list(map(_plain, self.later_differences)),
            "changed": self.changed,
            "warnings": [warning.to_dict() for warning in self.warnings],
            "results": [result.to_dict() for result in self.results],
            "first": self.results[0].to_dict(),
            "second": self.results[1].to_dict(),
            "version": self.version,
        }


def alerts(series: Series, key: str, threshold: float) -> list[str]:
    """The later runs in which a quantity has surely changed, and by over a share of the first's."""
    found, first = [], abs(series.results[0].estimates.get(key, Estimate()).value or 0)
    for label, gaps in zip(series.labels[1:], series.later_differences, strict=True):
        if key not in gaps:
            shared = ", ".join([*gaps][:12])
            raise UsageError(
                f"--fail-on-change: the runs do not all have {key!r} (they have: {shared})"
            )
        if (gap := gaps[key]).value is None or gap.low is None:
            raise WalkcountError(
                f"cannot tell whether {key} has changed: a run has no interval for it"
            )
        if excludes_zero(gap) and abs(gap.value) > threshold * first:
            size = f" by {gap.value / first:+.1%}" if first else ""
            found.append(f"{key} has changed{size} from {series.labels[0]} to {label}")
    return found


def is_of_one_service(series: Series) -> bool:
    return len(set(series.services)) == 1


def compared(series: Series, key: str) -> list[Estimate | None]:
    """Each run's estimate of one of the first's quantities, or None where it has none to match."""
    first, *others = series.results
    pairs = zip(others, series.later_differences, strict=True)
    return [first.estimates[key], *(r.estimates[key] if key in d else None for r, d in pairs)]


def shared_keys(series: Series) -> list[str]:
    """The first run's quantities that any other has."""
    keys = series.results[0].estimates
    return [key for key in keys if any(key in one for one in series.later_differences)]


def distinct_days(results: Sequence[Findings]) -> list[str] | None:
    """The day on which each run began, in UTC, if no two share one."""
    days = [result.first_fetch.partition("T")[0] for result in results if result.first_fetch]
    return days if len(set(days)) == len(results) else None


def _plain(estimates: dict[str, Estimate]) -> dict[str, Any]:
    return {key: asdict(one) for key, one in estimates.items()}

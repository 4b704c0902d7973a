"""How a method's runs compare with the truth."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from walkcount._base.units import Rate
from walkcount._estimators.quantities.table import CORE_QUANTITIES
from walkcount._estimators.results.estimates import Estimate
from walkcount._evaluation.trials import Outcome
from walkcount._run.keys import ByQuantity

Score = dict[str, Any]


@dataclass(frozen=True)
class Evaluation:
    """Errors by method and quantity. `to_dict` gives what `evaluate --json` prints.

    `curves` holds the same scores at each checkpoint, by method and calls.
    """

    measured: str
    truth: dict[str, float]
    results: dict[str, dict[str, Score]]
    runs: dict[str, dict[str, Any]]
    whole_network: dict[str, dict[str, Score]] = field(default_factory=dict)
    curves: dict[str, dict[int, dict[str, Score]]] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def score_all(
    snapshots: Sequence[Mapping[str, Estimate]], truth: Mapping[str, float]
) -> dict[str, Score]:
    keys = dict.fromkeys(key for snapshot in snapshots for key in snapshot if key in truth)
    return ByQuantity(
        {key: score([r.get(key, Estimate()) for r in snapshots], truth[key]) for key in keys}
    )


def score(estimates: Sequence[Estimate], truth: float) -> Score:
    """Errors relative to the truth. A value without an interval counts as not covering it."""
    given = [estimate for estimate in estimates if estimate.value is not None]
    widths = [e.high - e.low for e in given if e.low is not None and e.high is not None]
    scores: Score = dict.fromkeys(("nrmse", "bias", "p05", "p95", "coverage", "margin"))
    if given and truth:
        ratios = np.array([estimate.value for estimate in given]) / truth
        scores["nrmse"] = float(np.sqrt(np.mean((ratios - 1) ** 2)))
        scores["bias"] = float(ratios.mean() - 1)
        scores["p05"], scores["p95"] = np.percentile(ratios, [5, 95]).tolist()
    if widths:
        scores["coverage"] = sum(covers(estimate, truth) for estimate in given) / len(given)
        scores["margin"] = float(np.median(widths)) / 2 / abs(truth) if truth else None
    return scores | {"missing": len(estimates) - len(given)}


def covers(estimate: Estimate, truth: float) -> bool:
    if estimate.low is None or estimate.high is None:
        return False
    rounding = 1e-9 * abs(truth)
    return estimate.low - rounding <= truth <= estimate.high + rounding


def describe_runs(
    outcomes: Sequence[Outcome], truth: Mapping[str, float], limit: Rate | None = None
) -> dict[str, Any]:
    """What the runs cost at the service's `limit`, and how often they warned or missed silently."""

    def misses(outcome: Outcome) -> bool:
        estimates = outcome.snapshot.estimates
        return any(not covers(estimates[q], truth[q]) for q in CORE_QUANTITIES if q in estimates)

    count = len(outcomes)
    calls = sum(outcome.calls for outcome in outcomes) / count
    return {
        "count": count,
        "mean_calls": calls,
        "mean_hours": calls / limit.calls * limit.seconds / 3600 if limit else None,
        "mean_steps": sum(outcome.steps for outcome in outcomes) / count,
        "stopped": dict(Counter(outcome.stopped for outcome in outcomes)),
        "warnings": dict(Counter(w.code for o in outcomes for w in o.snapshot.warnings)),
        "warned": sum(bool(outcome.snapshot.warnings) for outcome in outcomes) / count,
        "missed_unwarned": sum(misses(o) and not o.snapshot.warnings for o in outcomes) / count,
    }

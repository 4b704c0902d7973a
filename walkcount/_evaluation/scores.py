"""How a method's runs compare with the truth."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from itertools import zip_longest
from typing import Any

import numpy as np

from walkcount._base.units import Rate
from walkcount._estimators.quantities.table import CORE_QUANTITIES
from walkcount._estimators.results.estimates import Estimate, IntervalParts, Snapshot
from walkcount._estimators.results.warnings import doubts_intervals
from walkcount._evaluation.trials import Outcome
from walkcount._run.keys import ByQuantity

Score = dict[str, Any]


def plain_run(outcome: Outcome) -> dict[str, Any]:
    return {
        "calls": outcome.calls,
        "steps": outcome.steps,
        "stopped": outcome.stopped,
        "warnings": [warning.code for warning in outcome.snapshot.warnings],
        "estimates": {key: asdict(one) for key, one in outcome.snapshot.estimates.items()},
    }


def score_snapshots(snapshots: Sequence[Snapshot], truth: Mapping[str, float]) -> dict[str, Score]:
    return score_all([one.estimates for one in snapshots], truth, [s.intervals for s in snapshots])


def score_curves(snapshots: Sequence[Snapshot], truth: Mapping[str, float]) -> dict[str, Score]:
    scores = score_all([one.curves.by_key() for one in snapshots], truth)
    return {key: {"truth": value, **scores[key]} for key, value in truth.items() if key in scores}


def score_all(
    snapshots: Sequence[Mapping[str, Estimate]],
    truth: Mapping[str, float],
    parts: Sequence[Mapping[str, IntervalParts]] = (),
) -> dict[str, Score]:
    def scored(key: str) -> Score:
        estimates = [snapshot.get(key, Estimate()) for snapshot in snapshots]
        return score(estimates, truth[key], [one.get(key) for one in parts])

    keys = dict.fromkeys(key for snapshot in snapshots for key in snapshot if key in truth)
    return ByQuantity({key: scored(key) for key in keys})


def score(
    estimates: Sequence[Estimate], truth: float, parts: Sequence[IntervalParts | None] = ()
) -> Score:
    """Errors relative to the truth. A value without an interval counts as not covering it.

    `parts` go with the estimates. An interval that has none is sampling error alone.
    """
    given = [estimate for estimate in estimates if estimate.value is not None]
    widths = [e.high - e.low for e in given if e.low is not None and e.high is not None]
    scores: Score = dict.fromkeys(
        ("nrmse", "nrmse_se", "bias", "p05", "p95", "coverage", "sampling_coverage", "margin")
    )
    if given and truth:
        ratios = np.array([estimate.value for estimate in given]) / truth
        squares = (ratios - 1) ** 2
        scores["nrmse"] = nrmse = float(np.sqrt(squares.mean()))
        if len(given) > 1:
            # By the delta method, from the standard error of the mean square.
            spread = float(squares.std(ddof=1) / np.sqrt(len(given)))
            scores["nrmse_se"] = spread / (2 * nrmse) if nrmse else 0.0
        scores["bias"] = float(ratios.mean() - 1)
        scores["p05"], scores["p95"] = np.percentile(ratios, [5, 95]).tolist()
    if widths:
        scores["coverage"] = _coverage(estimates, truth)
        sampling = [
            Estimate(whole.value, one.sampling.low, one.sampling.high) if one else whole
            for whole, one in zip_longest(estimates, parts)
        ]
        scores["sampling_coverage"] = _coverage(sampling, truth)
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

    def misses_unwarned(snapshot: Snapshot) -> bool:
        # A figure that is not given misleads nobody.
        given = {
            q: e
            for q in CORE_QUANTITIES
            if (e := snapshot.estimates.get(q)) and e.value is not None
        }
        has_miss = any(not covers(estimate, truth[q]) for q, estimate in given.items())
        return has_miss and not doubts_intervals(snapshot.warnings)

    snapshots = [outcome.snapshot for outcome in outcomes]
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
        "missed_unwarned": sum(map(misses_unwarned, snapshots)) / count,
        "coverage_by_warning": _coverage_by_warning(snapshots, truth),
    }


def _coverage_by_warning(
    snapshots: Sequence[Snapshot], truth: Mapping[str, float]
) -> dict[str, dict[str, Any]]:
    """For each warning that fired: its runs, and the core quantities' coverage with and without."""
    core = [q for q in CORE_QUANTITIES if q in snapshots[0].estimates]

    def among(some: list[Snapshot]) -> dict[str, float | None]:
        return {q: _coverage([one.estimates[q] for one in some], truth[q]) for q in core}

    found = {}
    for code in sorted({warning.code for one in snapshots for warning in one.warnings}):
        warned: list[Snapshot] = []
        others: list[Snapshot] = []
        for one in snapshots:
            (warned if any(w.code == code for w in one.warnings) else others).append(one)
        found[code] = {"runs": len(warned), "with": among(warned), "without": among(others)}
    return found


def _coverage(estimates: Sequence[Estimate], truth: float) -> float | None:
    given = [estimate for estimate in estimates if estimate.value is not None]
    return sum(covers(estimate, truth) for estimate in given) / len(given) if given else None

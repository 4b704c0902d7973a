"""What a pseudonymous copy keeps of a run's stored figures.

The log and the sample name accounts by the order in which the run met them, which the copy's lists
show anyway. Places in the index, and the ids and values that figures quote, are left out.
"""

from collections.abc import Collection
from dataclasses import fields
from typing import Any, TypeVar

from walkcount._estimators.answers.needs import Need, NeedDraws
from walkcount._estimators.results.estimates import ResultWarning, Snapshot
from walkcount._run.findings import Findings
from walkcount._stored.audit.warnings import CARRIED
from walkcount._stored.figures.records import NEEDS, TRACE, Point, Slot, encoded, encoded_needs

_Figures = TypeVar("_Figures", Findings, Snapshot)

_SAFE = {
    *("method", "seed", "steps", "stopped", "calls", "measured", "version", "accounts"),
    *("whole_network", "degree_distribution", "first_fetch", "last_fetch", "starts"),
    *("distributions", "clustering_by_degree", "spot_checks", "server_users"),
}
_BY_QUANTITY = {"estimates", "intervals"}


def copy_figures(slot: Slot, copy: Slot, shown: Collection[str], *, has_log: bool) -> None:
    """`shown` has the quantities of the run's result. Without `has_log`, only figures are kept."""
    if not (figures := slot.figures()):
        return
    safe = {"result": _safe(figures.result, shown), "snapshot": _safe(figures.snapshot, shown)}
    copy.put_figures(figures.model_copy(update=safe))
    points = (Point(accounts, _safe(snapshot, shown)) for accounts, snapshot in slot.trace())
    copy.put_chunks(TRACE, map(encoded, points))
    if has_log:
        copy.put_chunks(NEEDS, (encoded_needs([*map(_placeless, part)]) for part in slot.needs()))
        copy.put_sample(slot.sample())


def _placeless(need: Need) -> Need:
    """A copy answers a draw by its number alone."""
    return NeedDraws(need.number, page=0) if isinstance(need, NeedDraws) else need


def _safe(figures: _Figures, shown: Collection[str]) -> _Figures:
    # Along a run, `--by` shows values, and `remote_share` servers, that the end does not.
    pooled = {key for key in figures.estimates if "[" in key and key not in shown}
    kept: dict[str, Any] = {}
    for name in (field.name for field in fields(figures)):
        if name in _SAFE:
            kept[name] = getattr(figures, name)
        elif name in _BY_QUANTITY:
            kept[name] = {k: one for k, one in getattr(figures, name).items() if k not in pooled}
    warnings = [
        ResultWarning(warning.code, CARRIED.get(warning.code, warning.publishable))
        for warning in figures.warnings
        if not any(key in warning.publishable for key in pooled)
    ]
    return type(figures)(**kept, warnings=warnings)

"""Results as pandas DataFrames. pandas is optional, so it is imported only here, and late."""

from collections.abc import Iterable, Mapping
from dataclasses import astuple
from typing import Any

from walkcount._base.errors import WalkcountError
from walkcount._estimators.results.estimates import Estimate


def stacked_frame(by_run: Mapping[str, Mapping[str, Estimate]]) -> Any:
    frames = {label: estimates_frame(estimates) for label, estimates in by_run.items()}
    return _pandas().concat(frames, names=["run"])


def estimates_frame(estimates: Mapping[Any, Estimate], key: str = "quantity") -> Any:
    index = _pandas().Index(list(estimates), name=key)
    rows = [astuple(estimate) for estimate in estimates.values()]
    return _pandas().DataFrame(rows, index, ["value", "low", "high"], dtype=float)


def records_frame(records: Iterable[Mapping[str, Any]], index: list[str]) -> Any:
    """Every other field is a number, or None for NaN."""
    rows = list(records)
    return _pandas().DataFrame(rows, columns=None if rows else index).set_index(index).astype(float)


def _pandas() -> Any:
    try:
        import pandas
    except ImportError:
        raise WalkcountError("to_pandas() needs pandas: pip install pandas") from None
    return pandas

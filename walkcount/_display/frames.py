"""Results as pandas DataFrames. pandas is optional, so it is imported only here, and late."""

from collections.abc import Mapping
from dataclasses import astuple
from typing import Any

from walkcount._base.errors import WalkcountError
from walkcount._estimators.results.estimates import Estimate


def stacked_frame(by_run: Mapping[str, Mapping[str, Estimate]]) -> Any:
    frames = {label: estimates_frame(estimates) for label, estimates in by_run.items()}
    import pandas  # The line above has said what to do if it is missing.

    return pandas.concat(frames, names=["run"])


def estimates_frame(estimates: Mapping[Any, Estimate], key: str = "quantity") -> Any:
    try:
        import pandas
    except ImportError:
        raise WalkcountError("to_pandas() needs pandas: pip install pandas") from None
    index = pandas.Index(list(estimates), name=key)
    rows = [astuple(estimate) for estimate in estimates.values()]
    return pandas.DataFrame(rows, index, ["value", "low", "high"], dtype=float)

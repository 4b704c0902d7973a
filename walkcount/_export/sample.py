"""The weighted sample of accounts, as a table for analyses of the user's own."""

import csv
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from walkcount._base.errors import WalkcountError
from walkcount._display.spreadsheets import FORMULA, csv_cell
from walkcount._estimators.answers.fetched import FetchedGraph
from walkcount._estimators.arrays import Floats, Ints
from walkcount._estimators.grouping.spellings import number
from walkcount._saving import replacing
from walkcount._stored.replaying import Replay

SAMPLE_SUFFIXES = (".csv", ".parquet")


def write_sample(run: Replay, path: Path) -> None:
    """One row an account. The weights sum to the estimate of `nodes`."""
    if run.sample is None:
        raise WalkcountError(
            f"cannot write {path}: a sample needs the default method, and a run long enough to "
            "estimate the nodes"
        )
    columns = _columns(run, *run.sample)
    with replacing(path) as draft:
        if path.suffix.lower() == ".csv":
            _write_csv(columns, draft, path)
        else:
            _write_parquet(columns, draft)


def _columns(run: Replay, nodes: Ints, weights: Floats) -> dict[str, list[Any]]:
    ids = [run.ids[node] for node in nodes.tolist()]
    columns: dict[str, list[Any]] = {
        "id": ids,
        "weight": weights[:, 0].tolist(),
        "degree": _degrees(run.fetched, nodes).tolist(),
        "fetched": (run.fetched.degrees[nodes] > 0).tolist(),
    }
    replicates = {f"replicate_{at}": one.tolist() for at, one in enumerate(weights.T) if at}
    rows = [run.attributes.get(account, {}) for account in ids]
    for name in sorted({name for row in rows for name in row}):
        column = name
        while column in columns or column.startswith("replicate_"):
            column = f"profile_{column}"
        columns[column] = [row.get(name) or None for row in rows]
    return columns | replicates


def _degrees(fetched: FetchedGraph, nodes: Ints) -> Ints:
    """A list's length, or else the counts, turned into ties as they turn on the lists in hand."""
    degrees, counts = fetched.degrees, fetched.counts
    if degrees[nodes].all():
        return degrees[nodes]
    read = np.flatnonzero((degrees > 0) & (counts.sizes[: fetched.size] > 0))
    longer, shorter = counts.counts.max(axis=1), counts.counts.min(axis=1)
    design = np.column_stack([longer[read], shorter[read]]) / counts.sizes[read, None]
    slopes = np.linalg.lstsq(design, degrees[read] / counts.sizes[read])[0]
    guessed = np.rint(slopes[0] * longer[nodes] + slopes[1] * shorter[nodes]).clip(min=1)
    return np.where(degrees[nodes] > 0, degrees[nodes], guessed.astype(np.int64))


def _write_csv(columns: dict[str, list[Any]], draft: Path, path: Path) -> None:
    if (unfit := next(filter(FORMULA.search, columns["id"]), None)) is not None:
        raise WalkcountError(
            f"cannot write {path}: the id {unfit!r} would be a formula in a spreadsheet; "
            "use .parquet"
        )
    with draft.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
        rows = [list(columns), *zip(*columns.values(), strict=True)]
        csv.writer(file, lineterminator="\n").writerows(map(csv_cell, row) for row in rows)


def _write_parquet(columns: dict[str, list[Any]], draft: Path) -> None:
    import pyarrow
    import pyarrow.parquet

    typed = {name: _typed(column, name != "id") for name, column in columns.items()}
    pyarrow.parquet.write_table(pyarrow.table(typed), draft)


def _typed(column: Sequence[Any], may_be_numbers: bool) -> Sequence[Any]:
    if not any(isinstance(value, str) for value in column):
        return column
    numbers = [None if value is None else number(value) for value in column]
    # A float holds every whole number up to 2^53, and a longer one may be an id.
    fit = all(one is None or math.fabs(one) < 2**53 for one in numbers)
    if may_be_numbers and fit and numbers.count(None) == column.count(None):
        return [None if one is None else float(one) for one in numbers]
    return [value and value.encode(errors="backslashreplace").decode() for value in column]

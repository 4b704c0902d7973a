"""A run's figures with no account in them: from its directory, a saved result, or `forget`."""

import json
from dataclasses import replace
from os import PathLike
from pathlib import Path

from pydantic import BaseModel, ValidationError

from walkcount._base.errors import UsageError, WalkcountError
from walkcount._crawler.storage.identity import Parts
from walkcount._crawler.storage.pseudonymous import CopyNote
from walkcount._crawler.storage.store import FORGOTTEN, Store
from walkcount._display.result import Result
from walkcount._estimators.grouping.groups import split_key
from walkcount._estimators.grouping.measures import names_accounts
from walkcount._estimators.results.estimates import ResultWarning
from walkcount._run.findings import Findings
from walkcount._stored.record import StoredRun
from walkcount._stored.replaying import choose, opened, result_of, run_directory

# A result with a thousand groups is a tenth of this.
_MOST_BYTES = 100_000_000


class Summary(BaseModel):
    """`origin` is when its directory was begun, and `parts` are those of the service's identity."""

    findings: Findings
    number: int = 1
    used: int = 0
    origin: float | None = None
    parts: dict[str, str] = {}

    @property
    def result(self) -> Result:
        return Result(**vars(self.findings))


class Forgotten(BaseModel):
    """The file that `forget` leaves; docs/reference/run-directory.md describes it."""

    runs: list[Summary]


def summary_of(run: str | PathLike[str] | Result, number: int | None = None) -> Summary:
    """Of a directory's run `number`, or of the one last used."""
    if isinstance(run, Result):
        return Summary(findings=_impersonal(run))
    if (path := run_directory(run)).exists() and not path.is_dir():
        if number is not None:
            raise UsageError(f"{path} is a saved result, which holds one run; give no number")
        return Summary(findings=_impersonal(_saved(path)))
    if is_forgotten(path):
        return _chosen(path, number)
    with opened(path) as store:
        return summarised(store, choose(store, number))


def summarised(store: Store, run: StoredRun) -> Summary:
    note = CopyNote.of(store)
    return Summary(
        findings=_impersonal(result_of(store, run, 0)),
        number=run.number,
        used=run.used,
        origin=note.origin if note else store.origin,
        parts={} if note else Parts.of(store).hashes,
    )


def is_forgotten(directory: Path) -> bool:
    return (directory / FORGOTTEN).is_file()


def _impersonal(findings: Findings) -> Findings:
    naming = {key for key in findings.estimates if _shows_a_name(key)}
    warnings = [
        ResultWarning(warning.code, warning.publishable)
        for warning in findings.warnings
        if not any(key in warning.publishable for key in naming)
    ]
    return replace(
        Findings(**vars(findings)),
        estimates={key: one for key, one in findings.estimates.items() if key not in naming},
        intervals={key: one for key, one in findings.intervals.items() if key not in naming},
        warnings=warnings,
        largest=[],
        largest_by_group={},
        error=None,
    )


def _shows_a_name(key: str) -> bool:
    """As the keys of `--by handle` do."""
    return any("=" in one and names_accounts(one.partition("=")[0]) for one in split_key(key)[1])


def _chosen(directory: Path, number: int | None) -> Summary:
    try:
        runs = Forgotten.model_validate(_json_in(directory / FORGOTTEN)).runs
    except ValidationError:
        raise WalkcountError(f"{directory / FORGOTTEN} is damaged") from None
    if not (found := [run for run in runs if number in (None, run.number)]):
        raise UsageError(f"{directory} has no run{'' if number is None else f' {number}'}")
    return max(found, key=lambda run: run.used)


def _saved(path: Path) -> Findings:
    found = _json_in(path)
    if isinstance(found, dict) and found.get("error") and not found.get("estimates"):
        raise UsageError(f"{path} holds a failure, not a result: {str(found['error'])[:200]}")
    try:
        return Summary.model_validate({"findings": found}).findings
    except ValidationError as error:
        place = ".".join(map(str, error.errors()[0]["loc"][1:]))[:80]
        fault = f": its `{place}` is missing or of another form" if place else ""
        raise UsageError(f"{path} is not what `walkcount crawl --json` prints{fault}") from None


def _json_in(path: Path) -> object:
    try:
        with path.open("rb") as file:
            data = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise WalkcountError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > _MOST_BYTES:
        raise UsageError(f"{path} is over {_MOST_BYTES // 10**6} MB, which no result is")
    if not data.strip():
        raise UsageError(f"{path} is empty")
    try:
        return json.loads(data, parse_float=_finite, parse_constant=_finite)
    except (ValueError, RecursionError) as error:
        raise UsageError(
            f"{path} is neither a run directory nor one JSON result ({error}); save a result with "
            "`crawl --json > FILE`, without `2>&1` or `>>`"
        ) from None


def _finite(text: str) -> float:
    if not abs(number := float(text)) < 1e200:
        raise ValueError(f"{text[:20]} is no estimate")
    return number

"""`compare`: stored runs side by side, each headed by what tells it from the others."""

import os
from collections.abc import Iterator, Sequence
from os import PathLike
from pathlib import Path

from walkcount._crawler.storage.records import Identity
from walkcount._display.comparison import Comparison
from walkcount._display.result import Result
from walkcount._run.series import distinct_days
from walkcount._stored.comparability import comparison_warnings
from walkcount._stored.replaying import run_directory
from walkcount._stored.summaries import Summary, summary_of

_Run = str | PathLike[str] | Result


def compare(
    first: _Run,
    second: _Run,
    *more: _Run,
    first_run: int | None = None,
    second_run: int | None = None,
) -> Comparison:
    """Two or more runs side by side, over dates or servers.

    A run is a directory, a file that `crawl --json` printed, or a `Result`. Each later one is set
    against the first, as a ratio and as a difference, with intervals. A directory's run is the one
    last used, unless its number is given. No call is made. Runs that are unlike, or share their
    answers, are compared with a warning.
    """
    runs = [summary_of(first, first_run), summary_of(second, second_run), *map(summary_of, more)]
    places = [
        Path("result") if isinstance(r, Result) else run_directory(r)
        for r in (first, second, *more)
    ]
    services = _services(runs)
    labels = next(one for one in _headings(runs, services, places) if len(set(one)) == len(runs))
    names = [*map(str, services)]
    warnings = comparison_warnings(dict(zip(labels, runs, strict=True)), names)
    return Comparison([one.result for one in runs], labels, names, list(warnings))


def _services(runs: Sequence[Summary]) -> list[Identity]:
    """The first releases' JSON names no service, and is taken to be of the first that is named."""
    setups = [one.findings.setup for one in runs]
    usual = next((one for one in setups if "api" in one), {"api": "an unknown service"})
    known = (one if "api" in one else usual for one in setups)
    return [Identity(api=one["api"], url=one.get("url", "")) for one in known]


def _headings(
    runs: Sequence[Summary], services: Sequence[Identity], places: Sequence[Path]
) -> Iterator[list[str]]:
    """Ways to label the runs, the best first. The last always tells them apart."""
    if len({*map(str, services)}) == 1:
        yield distinct_days([one.findings for one in runs]) or []
    else:
        servers = [one.url.partition("://")[2].rstrip("/") for one in services]
        if all(servers):
            yield servers
            days = ((one.findings.first_fetch or "").partition("T")[0] for one in runs)
            yield [f"{server} {day}".strip() for server, day in zip(servers, days, strict=True)]
    # Unlike `resolve`, this keeps the name of a link.
    names = [Path(os.path.abspath(one)).name.removesuffix(".json") for one in places]  # noqa: PTH100
    yield names
    yield [f"{place.parent.name}/{name}" for place, name in zip(places, names, strict=True)]
    yield [f"{name} run {one.number}" for one, name in zip(runs, names, strict=True)]
    yield [f"{name} ({place})" for place, name in enumerate(names, start=1)]

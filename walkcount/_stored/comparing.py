"""`compare`: stored runs side by side, each headed by what tells it from the others."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from walkcount._crawler.storage.identity import Parts
from walkcount._crawler.storage.pseudonymous import CopyNote
from walkcount._crawler.storage.records import Identity
from walkcount._display.comparison import Comparison
from walkcount._estimators.grouping.group import Group
from walkcount._run.series import distinct_days
from walkcount._run.spec import groups_of
from walkcount._stored.comparability import Compared, comparison_warnings
from walkcount._stored.record import StoredRun
from walkcount._stored.replaying import choose, opened, result_of


def compare(
    first: str | PathLike[str],
    second: str | PathLike[str],
    *more: str | PathLike[str],
    first_run: int | None = None,
    second_run: int | None = None,
) -> Comparison:
    """The runs of two or more directories side by side, over dates or servers.

    Each later run is set against the first, as a ratio and as a difference, with intervals. A
    directory's run is the one last used, unless its number is given. No call is made. Runs that
    differ in service or settings, or share their answers, are compared with a warning.
    """
    runs = [_read(first, first_run), _read(second, second_run), *map(_read, more)]
    labels = next(found for found in _headings(runs) if len(set(found)) == len(runs))
    warnings = comparison_warnings(dict(zip(labels, runs, strict=True)))
    services = [str(one.service) for one in runs]
    return Comparison([one.result for one in runs], labels, services, list(warnings))


def _read(directory: str | PathLike[str], number: int | None = None) -> Compared:
    with opened(directory) as store:
        run, note = choose(store, number), CopyNote.of(store)
        return Compared(
            result_of(store, run),
            run,
            store.directory,
            service=store.identity or Identity(api="an unknown service"),
            groups={group.name: _by_ids(group, run) for group in groups_of(run.asked).members},
            origin=note.origin if note else store.origin,
            parts={} if note else Parts.of(store).hashes,
        )


def _by_ids(group: Group, run: StoredRun) -> Group:
    """An audience is the same however its accounts were named."""
    ids = {run.audience_ids.get(name, name) for name in group.accounts}
    return replace(group, accounts=tuple(sorted(ids)))


def _headings(runs: Sequence[Compared]) -> Iterator[list[str]]:
    """Ways to label the runs, the best first. The last always tells them apart."""
    if len({str(one.service) for one in runs}) == 1:
        yield distinct_days([one.result for one in runs]) or []
    else:
        servers = [one.service.url.partition("://")[2].rstrip("/") for one in runs]
        if all(servers):
            yield servers
            days = ((one.result.first_fetch or "").partition("T")[0] for one in runs)
            yield [f"{server} {day}".strip() for server, day in zip(servers, days, strict=True)]
    # Unlike `resolve`, this keeps the name of a link.
    names = [Path(os.path.abspath(one.directory)).name for one in runs]  # noqa: PTH100
    yield names
    yield [f"{one.directory.parent.name}/{name}" for one, name in zip(runs, names, strict=True)]
    yield [f"{name} run {one.run.number}" for one, name in zip(runs, names, strict=True)]
    yield [f"{name} ({place})" for place, name in enumerate(names, start=1)]

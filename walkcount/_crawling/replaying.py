"""Walking a stored run again, with no call."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from crawler import lock
from crawler.meter import Ledger
from crawler.shelf import Shelf
from crawler.store import Store
from estimators.atlas import Atlas
from estimators.reading import Reading
from walkcount._crawling.errors import public_errors
from walkcount._crawling.feed import Feed, calls_of
from walkcount._crawling.runs import Run, stored_runs
from walkcount._errors import UsageError, WalkcountError
from walkcount._result import Result

_TRACE_POINTS = 20


@dataclass(frozen=True)
class Replay:
    """A run as it stands.

    `trace` holds (calls spent, reading) along the way. `ids` has each account's id by its number
    in the atlas, and `attributes` the stored attributes by id.
    """

    result: Result
    trace: list[tuple[int, Reading]]
    atlas: Atlas
    ids: list[str]
    attributes: dict[str, dict[str, str]]
    settings: dict[str, Any]
    service: str


def replay(directory: str | PathLike[str], run: int | None = None) -> Replay:
    """Replay run number `run`, or the one last used. A crawl may be using the directory."""
    path = Path(directory).expanduser()
    with public_errors(), Store(path) as store:
        chosen = _choose(store, run)
        settings = chosen.settings
        shelf = Shelf(store, chosen.layout, settings.ties, settings.max_degree)
        attributes: dict[str, dict[str, str]] = {}
        survey = chosen.question().survey(max(1, chosen.layout.profile_batch))
        feed = Feed(survey, shelf, chosen.network, attributes)
        passed = _walk(feed, shelf, chosen)
        _collect_profiles(feed, shelf)
        calls = calls_of(Ledger.of(store, chosen.number))
        stopped = survey.stopped or chosen.stopped
        if stopped == "running" and not lock.is_held(path):
            stopped = "interrupted"
        marks = [(0, 0), *(mark for mark in chosen.marks if mark[0] < survey.atlas.asked)]
        asked, spent = zip(*marks, (survey.atlas.asked, calls.total), strict=True)
        trace = [(round(np.interp(at, asked, spent)), reading) for at, reading in passed]
        return Replay(
            feed.result(stopped, calls),
            [*trace, (calls.total, survey.reading())],
            survey.atlas,
            feed.ids or [settings.start],
            attributes,
            {"run": chosen.number, **settings.model_dump(), **chosen.asked.model_dump()},
            str(store.identity),
        )


def _choose(store: Store, number: int | None) -> Run:
    runs = stored_runs(store)
    if not runs:
        raise WalkcountError(f"{store.directory} holds no run yet")
    if number is None:
        return max(runs, key=lambda run: run.used)
    for run in runs:
        if run.number == number:
            return run
    listed = ", ".join(f"{r.number} ({r.settings.method}, seed {r.settings.seed})" for r in runs)
    raise UsageError(f"{store.directory} has no run {number}; it has {listed}")


def _walk(feed: Feed, shelf: Shelf, run: Run) -> list[tuple[int, Reading]]:
    """Go as far as the run went, and give (accounts asked, reading) at even intervals."""
    survey, passed = feed.survey, list[tuple[int, Reading]]()
    if (start := shelf.start(run.settings.start)) is None:
        return passed
    feed.begin(start)
    stride = max(1.0, (run.marks[-1][0] if run.marks else 0) / _TRACE_POINTS)
    due = stride
    while survey.stopped is None and feed.answers != run.answers:
        if (facts := feed.stored(survey.pending[0])) is None:
            break
        # Read before the answer, so that the last point is not taken twice.
        if (asked := survey.atlas.asked) >= due:
            passed.append((asked, survey.reading()))
            due = max(due + stride, asked * (1 + 1 / _TRACE_POINTS))
        feed.hand_over(facts)
    return passed


def _collect_profiles(feed: Feed, shelf: Shelf) -> None:
    for key in shelf.store.keys("profile/"):
        if profile := shelf.profile(unquote(key.removeprefix("profile/"))):
            feed.collect(profile.id, profile.attributes)

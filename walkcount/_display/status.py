"""What a run directory holds, as `walkcount status` shows it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from walkcount._base.version import VERSION
from walkcount._base.words import counted
from walkcount._display.text import Line, paragraph
from walkcount._run.findings import Calls
from walkcount._run.stopping import StopReason

_MOST_STARTS = 5


@dataclass(frozen=True)
class RunStatus:
    """One run. `settings` has those that have a value, its latest questions among them."""

    number: int
    stopped: str
    calls: Calls
    is_latest: bool
    settings: dict[str, Any]


@dataclass(frozen=True)
class Status:
    service: str
    pseudonymous: bool
    runs: list[RunStatus]
    began: str | None
    newest_answer: str | None
    version: str = VERSION


def status_lines(status: Status) -> Iterator[Line]:
    copy = " (a pseudonymous copy)" if status.pseudonymous else ""
    yield from paragraph("Service", status.service + copy)
    if status.began and status.newest_answer:
        yield from paragraph("Dates", f"begun {status.began}, newest answer {status.newest_answer}")
    if not status.runs:
        yield Line("No run has begun here.")
    for run in status.runs:
        yield Line()
        latest = " This is the run last used." if run.is_latest and len(status.runs) > 1 else ""
        spent = f"{counted(run.calls.total, 'call')}. {StopReason(run.stopped).sentence}{latest}"
        yield from paragraph(f"Run {run.number}", spent, "bold")
        settings = (f"{name}={setting_text(value)}" for name, value in _brief(run.settings).items())
        yield from paragraph("", ", ".join(settings))


def _brief(settings: dict[str, Any]) -> dict[str, Any]:
    """With only the first few of several starts. The JSON has them all."""
    if not (starts := settings.get("starts")):
        return settings
    more = f" and {len(starts) - _MOST_STARTS:,} more" * (len(starts) > _MOST_STARTS)
    brief = settings | {"starts": setting_text(starts[:_MOST_STARTS]) + more}
    return {name: value for name, value in brief.items() if name != "start"}


def setting_text(value: Any) -> str:
    if isinstance(value, dict):
        value = [f"{name}={item}" for name, item in value.items() if item is not None]
    if isinstance(value, list | tuple):
        return "; ".join(map(str, value))
    return "" if value is None or value is False else str(value)

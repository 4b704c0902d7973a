"""The account of a run that can be pasted into a paper."""

from collections.abc import Iterator, Mapping, Sequence
from importlib.metadata import version
from typing import Any

from walkcount._crawler.records import Identity
from walkcount._crawler.services import service_title
from walkcount._crawling.replaying import Replay
from walkcount._display.numbers import EXACT, counted, formatted
from walkcount._display.outline import BETWEEN, fetch_dates, group_title, sections
from walkcount._display.result import Result
from walkcount._estimators.estimates import Estimate
from walkcount._estimators.groups import Group, Groups
from walkcount._estimators.quantities import plain_name
from walkcount._estimators.registry import find_method
from walkcount._options.declaring import Role
from walkcount._options.models import RunOptions
from walkcount._run.stopping import StopReason

# A report is made to be shared, so it shows no option that concerns the command alone.
_SETTINGS = (
    *("run", "start", "walk_version"),
    *RunOptions.names(Role.IDENTITY, Role.STOP, Role.QUESTION),
)
_MOST_GROUP_FIGURES = 3


def method_paragraph(run: Replay) -> str:
    result, settings = run.result, run.settings
    sentences = (
        _method(result, service_name(run.service)),
        _walk(result, settings),
        _cost(result, settings),
        f"The figures describe {result.measured[:1].lower()}{result.measured[1:]}",
        *_definitions(settings),
        *_findings(result),
        *_doubts(result),
    )
    return " ".join(sentences)


def service_name(service: Identity) -> str:
    return str(service.model_copy(update={"api": service_title(service.api)}))


def shown_settings(settings: Mapping[str, Any]) -> list[tuple[str, str]]:
    """The settings that shape a result, each as text."""
    texts = ((name.replace("_", " "), _setting_text(settings.get(name))) for name in _SETTINGS)
    return [(name, text) for name, text in texts if text]


def _setting_text(value: Any) -> str:
    if isinstance(value, Mapping):
        value = [f"{name}={item}" for name, item in value.items() if item is not None]
    if isinstance(value, list | tuple):
        return "; ".join(map(str, value))
    return "" if value is None else str(value)


def _method(result: Result, service: str) -> str:
    method = find_method(result.method)
    detail = f", {method.description}" if method.description else f" ({method.source})"
    described = f"the {method.name} method{detail}"
    return f"We measured {service} with walkcount {version('walkcount')}, using {described}."


def _walk(result: Result, settings: Mapping[str, Any]) -> str:
    details = [f"seed {result.seed}"]
    if (settings.get("walkers") or 1) > 1:
        details.append(counted(settings["walkers"], "walker"))
    if options := _setting_text(settings.get("options")):
        details.append(options)
    burn_in = settings.get("burn_in")
    return (
        f"The walk ({', '.join(details)}) began at the account “{settings['start']}” and took "
        f"{counted(result.steps, 'step')}{f' after a burn-in of {burn_in:,}' if burn_in else ''}."
    )


def _cost(result: Result, settings: Mapping[str, Any]) -> str:
    ending = StopReason(result.stopped).clause
    if result.stopped in (StopReason.PRECISION, StopReason.UNCONFIRMED) and settings.get(
        "precision"
    ):
        ending += f" of ±{100 * settings['precision']:g}%"
    lists = f"the lists of {counted(result.accounts.fetched, 'account')}"
    if dates := fetch_dates(result):
        lists += f" fetched {dates}"
    if result.accounts.fetched > result.calls.lists:
        lists += " (including lists stored by earlier runs)"
    return f"It made {counted(result.calls.total, 'API call')}, used {lists}, and {ending}."


def _definitions(settings: Mapping[str, Any]) -> Iterator[str]:
    if limit := settings.get("max_degree"):
        yield f"Accounts with a list of more than {limit:,} entries were left out."
    for key in ("nodes", "edges"):
        if known := settings.get(f"known_{key}"):
            yield f"The number of {plain_name(key)} was taken as known, at {known:,}."
    if groups := Groups.parse(settings.get("groups") or ()).members:
        verb = "group was" if len(groups) == 1 else "groups were"
        yield f"The {verb} {_listed([f'{group.name} ({_rule(group)})' for group in groups])}."


def _rule(group: Group) -> str:
    if group.bounds is None:
        return f"{group.attribute} {' or '.join(f'“{value}”' for value in sorted(group.values))}"
    low, high = (f"{bound:.12g}" for bound in group.bounds)
    if low == "-inf":
        return f"{group.attribute} at most {high}"
    return f"{group.attribute} " + (f"at least {low}" if high == "inf" else f"{low} to {high}")


def _findings(result: Result) -> Iterator[str]:
    quoted = _headline(result)
    if not (figures := _quoted(quoted)):
        yield "The run was too short to give an estimate."
        return
    if all(e.value is None or e.value == e.low == e.high for e in quoted.values()):
        yield f"The exact values are: {figures}."
    else:
        yield f"The estimates, with 95% intervals in parentheses, are: {figures}."
        if intervals := find_method(result.method).intervals:
            yield f"The intervals {intervals}."
    if whole := _quoted(result.whole_network):
        yield f"Extrapolated to the whole network: {whole}."


def _headline(result: Result) -> dict[str, Estimate]:
    """The network's figures and the largest ties between groups, or else a method's first few."""
    chosen = {key: e for key, e in result.estimates.items() if not group_title(key)}
    for section in sections(result):
        if section.title == BETWEEN:
            chosen |= section.largest(_MOST_GROUP_FIGURES).estimates
    return chosen or dict(list(result.estimates.items())[:_MOST_GROUP_FIGURES])


def _quoted(estimates: Mapping[str, Estimate]) -> str:
    figures = {key: formatted(key, e) for key, e in estimates.items() if e.value is not None}
    return "; ".join(
        f"{plain_name(key)}, {shown.value}"
        + ("" if shown.interval == EXACT else f" ({shown.interval})")
        for key, shown in figures.items()
    )


def _doubts(result: Result) -> Iterator[str]:
    """A warning's first sentence says what is wrong; the rest is advice for the user."""
    for warning in result.warnings:
        if warning.code != "no_estimate":
            yield f"The software warned: “{warning.message.split('. ')[0].rstrip('.')}.”"


def _listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(items[:-1]), items[-1])))

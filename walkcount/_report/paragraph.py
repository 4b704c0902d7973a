"""The account of a run that can be pasted into a paper."""

from collections.abc import Iterator, Mapping
from typing import Any

from walkcount._base.words import counted, joined
from walkcount._crawler.services import service_title
from walkcount._crawler.storage.records import Identity
from walkcount._display.numbers import EXACT, formatted
from walkcount._display.outline import (
    BETWEEN,
    HOMOPHILY,
    MEANS,
    OVERALL,
    OVERLAPS,
    SIZES,
    WHOLE,
    WITHIN,
    fetch_dates,
    sections,
)
from walkcount._display.result import Result
from walkcount._display.spread import allowances_used, starts_line
from walkcount._display.status import setting_text
from walkcount._estimators.grouping.group import Expression, Group, leaves
from walkcount._estimators.grouping.groups import split_key
from walkcount._estimators.method import Method
from walkcount._estimators.quantities.table import BEHIND_HUBS, plain_name
from walkcount._estimators.registry import DEFAULT_METHOD, find_method
from walkcount._estimators.results.estimates import ALLOWANCES, Estimate
from walkcount._estimators.results.warnings import is_unseen
from walkcount._options.fields import RunOptions
from walkcount._options.function_groups import is_derived
from walkcount._options.parsing import declared
from walkcount._report.references import citation
from walkcount._run.spec import groups_of
from walkcount._run.stopping import StopReason
from walkcount._stored.replaying import Replay

# A report is made to be shared, so it shows no start and no option of the command alone.
_SETTINGS = ("run", "walk_version", *declared(RunOptions))
_MOST_GROUP_FIGURES = 3


def method_paragraph(run: Replay) -> str:
    result, settings = run.result, run.settings
    method = run.method or find_method(result.method, has_index=bool(settings.get("index")))
    sentences = (
        _method(method, service_name(run.service), result.version),
        _walk(result, settings),
        _cost(result, settings),
        f"The figures describe {result.measured[:1].lower()}{result.measured[1:]}".replace(
            "the start", "the starting account"
        ),
        *_definitions(settings, has_follows=run.fetched.counts.prices.lists > 1),
        *_findings(result, method),
        *_doubts(result),
    )
    return " ".join(sentences)


def service_name(service: Identity) -> str:
    return str(service.model_copy(update={"api": service_title(service.api)}))


def shown_settings(settings: Mapping[str, Any]) -> list[tuple[str, str]]:
    """The settings that shape a result, each as text. An audience has only its name."""
    audiences = [Group.parse_audience(spec).name for spec in settings.get("audiences") or ()]
    settings = {**settings, "audiences": audiences}
    texts = ((name.replace("_", " "), setting_text(settings.get(name))) for name in _SETTINGS)
    return [(name, text) for name, text in texts if text]


def _method(method: Method, service: str, version: str) -> str:
    cited, is_own = citation(method.name), method.name == DEFAULT_METHOD
    described = f"the {method.name} method" + ("" if is_own else f" ({cited or 'our own'})")
    described += method.description and f", {method.description}"
    background = f" (for earlier random-walk estimators, see {cited})" if method.with_index else ""
    return f"We measured {service} with walkcount {version}, using {described}{background}."


def _walk(result: Result, settings: Mapping[str, Any]) -> str:
    details = [f"seed {result.seed}"]
    if (settings.get("walkers") or 1) > 1:
        details.append(counted(settings["walkers"], "walker"))
    if options := setting_text(settings.get("options")):
        details.append(options)
    if settings.get("index"):
        return f"The survey ({', '.join(details)}) measured {counted(result.steps, 'account')}."
    burn_in = settings.get("burn_in")
    starts = counted(count, "account") if (count := result.accounts.starts) > 1 else "one account"
    return (
        f"The walk ({', '.join(details)}) began at {starts} that we chose and took "
        f"{counted(result.steps, 'step')}{f' after a burn-in of {burn_in:,}' if burn_in else ''}."
    )


def _cost(result: Result, settings: Mapping[str, Any]) -> str:
    ending = StopReason(result.stopped).clause
    if result.stopped in ("precision", "unconfirmed") and settings.get("precision"):
        ending += f" of ±{100 * settings['precision']:g}%"
    lists = f"the lists of {counted(result.accounts.fetched, 'account')}"
    if dates := fetch_dates(result):
        lists += f" fetched {dates}"
    if result.accounts.fetched > result.calls.lists:
        lists += " (including lists stored by earlier runs)"
    return f"It made {counted(result.calls.total, 'API call')}, used {lists}, and {ending}."


def _definitions(settings: Mapping[str, Any], *, has_follows: bool) -> Iterator[str]:
    if limit := settings.get("max_degree"):
        yield f"Accounts with a list of more than {limit:,} entries were left out."
    for key in ("nodes", "edges"):
        if known := settings.get(f"known_{key}"):
            yield f"The number of {plain_name(key)} was taken as known, at {known:,}."
    if settings.get("force_known"):
        yield "A known total was to be used however far it lay from the run's own estimate."
    if groups := groups_of(settings).with_community.members:
        verb = "group was" if len(groups) == 1 else "groups were"
        rules = [f"{group.name} ({_rule(group, has_follows)})" for group in groups]
        yield f"The {verb} {joined(rules)}."


def _rule(group: Group, has_follows: bool) -> str:
    if count := len(group.accounts):
        whom = "one chosen account" if count == 1 else f"any of {count} chosen accounts"
        return f"the accounts {'that follow' if has_follows else 'tied to'} {whom}"
    if any(is_derived(leaf.attribute) for leaf in leaves(group)):
        is_whole = not isinstance(group.expression, Expression)
        return "a Python function" if is_whole else "defined in part by a Python function"
    if group.expression:
        return f"defined as “{group.written}”"
    if group.text:
        return f"{group.attribute} containing “{group.text}”"
    if group.dates:
        first, last = group.dates
        return f"{group.attribute}{first and f' from {first}'}{last and f' up to {last}'}"
    if group.bounds is None:
        return f"{group.attribute} {' or '.join(f'“{value}”' for value in sorted(group.values))}"
    low, high = (f"{bound:.12g}" for bound in group.bounds)
    if low == "-inf":
        return f"{group.attribute} at most {high}"
    return f"{group.attribute} " + (f"at least {low}" if high == "inf" else f"{low} to {high}")


def _findings(result: Result, method: Method) -> Iterator[str]:
    quoted = _headline(result)
    if not (figures := _quoted(quoted)):
        yield "The run was too short to give an estimate."
        return
    if all(e.value is None or e.value == e.low == e.high for e in quoted.values()):
        yield f"The exact values are: {figures}."
    else:
        yield f"The estimates, with 95% intervals in parentheses, are: {figures}."
        if intervals := method.intervals:
            yield f"The intervals {intervals}."
        if allowed := [ALLOWANCES[name] for name in allowances_used(result, quoted)]:
            yield f"Beyond sampling error, the bounds were widened for {joined(allowed)}."
        if sum(bool(start.edges) for start in result.starts) > 1:
            yield starts_line(result)
    if whole := _quoted(result.whole_network):
        yield f"Extrapolated to the whole network: {whole}."


def _headline(result: Result) -> dict[str, Estimate]:
    """What was asked and then the network's main figures, or a method's first few."""
    chosen: dict[str, Estimate] = {}
    for section in sections(result):
        if section.title == SIZES:
            chosen |= {k: e for k, e in section.estimates.items() if split_key(k)[0] == "nodes"}
        elif section.title in (OVERLAPS, BETWEEN, WITHIN, HOMOPHILY):
            chosen |= section.largest(_MOST_GROUP_FIGURES).estimates
        elif section.title in (MEANS, *OVERALL) and section.title != WHOLE:
            chosen |= {
                k: e for k, e in section.estimates.items() if k not in ("wedges", BEHIND_HUBS)
            }
    return chosen or dict(list(result.estimates.items())[:_MOST_GROUP_FIGURES])


def _quoted(estimates: Mapping[str, Estimate]) -> str:
    figures = {key: formatted(key, e) for key, e in estimates.items() if e.value is not None}
    return "; ".join(
        f"{plain_name(key)}, {shown.value}"
        + ("" if shown.interval in ("", EXACT) else f" ({shown.interval})")
        for key, shown in figures.items()
    )


def _doubts(result: Result) -> Iterator[str]:
    for warning in result.warnings:
        if warning.code == "never_seen":
            yield from _unseen(result)
        elif warning.code != "no_estimate":
            # The first sentence says what is wrong.
            yield f"The software warned: “{warning.publishable.split('. ')[0].rstrip('.')}.”"


def _unseen(result: Result) -> Iterator[str]:
    """Of the figures that the paragraph quotes, those that have only an upper bound."""
    quoted = _headline(result)
    if names := [plain_name(key) for key, e in quoted.items() if is_unseen(key, e)]:
        yield f"The run met no {joined(names)}, for which only an upper bound is given."

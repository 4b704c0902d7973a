"""The reasons to doubt a comparison, each said once, with the labels of the runs that it is of."""

import math
import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

from walkcount._base.words import joined
from walkcount._estimators.results.estimates import Estimate, ResultWarning
from walkcount._run.differences import difference, excludes_zero
from walkcount._run.findings import Findings
from walkcount._stored.figures.versions import FINISHED
from walkcount._stored.setup import GROUP, SHAPING
from walkcount._stored.summaries import Summary

_WAYS_OF_ASKING = ("the headers", "the description", "the place")
_FIGURE = re.compile(r"[0-9][0-9,.]*")
# A smaller change in the share that hides moves no count by more than its usual error.
_NOTABLE_HIDING = 0.02

_Key = TypeVar("_Key", bound=Hashable)
_Runs = Mapping[str, Summary]


def comparison_warnings(runs: _Runs, services: Sequence[str]) -> Iterator[ResultWarning]:
    """`runs` are by their labels."""
    if len(set(services)) > 1:
        message = f"The runs are of different services: {joined([*dict.fromkeys(services)])}."
        yield ResultWarning("different_service", message)
    for message in _unlike_populations(runs):
        yield ResultWarning("different_population", message)
    if unlike := "; ".join(_unlike_settings(runs)):
        message = f"The runs were made with different settings, which affect the figures: {unlike}."
        yield ResultWarning("different_settings", message)
    if sharing := [joined(labels) for labels in _origins(runs).values() if len(labels) > 1]:
        message = (
            f"The runs {', and also '.join(sharing)} share their stored answers, so they show one "
            "moment and their errors are not independent. To measure afresh, give a new --dir."
        )
        yield ResultWarning("shared_answers", message)
    findings = {label: one.findings for label, one in runs.items()}
    yield from _unfinished(findings)
    yield from _cut_off(findings)
    yield from _unlike_hiding(findings)
    yield from _own_warnings(runs)


def _sorted_by(runs: _Runs, key: Callable[[Summary], _Key]) -> dict[_Key, list[str]]:
    labels: dict[_Key, list[str]] = {}
    for label, one in runs.items():
        labels.setdefault(key(one), []).append(label)
    return labels


def _origins(runs: _Runs) -> dict[object, list[str]]:
    def beginning(run: Summary) -> object:
        found = run.findings
        return found.setup.get("url"), found.seed, found.first_fetch or id(run)

    # A saved result does not know its directory.
    is_known = all(one.origin for one in runs.values())
    return _sorted_by(runs, (lambda one: one.origin) if is_known else beginning)


def _setting(name: str, run: Summary) -> str:
    return run.findings.setup.get(name, "")


def _with_setup(runs: _Runs) -> _Runs:
    """The first releases' JSON has none."""
    return {label: one for label, one in runs.items() if one.findings.setup}


def _unlike_populations(runs: _Runs) -> Iterator[str]:
    if len(drawn := _sorted_by(runs, lambda one: "registered" in one.findings.estimates)) > 1:
        yield (
            f"The runs measure different accounts: the whole service in {joined(drawn[True])}, "
            f"from an index, and one component in {joined(drawn[False])}, by a walk. Give every "
            "run the same --index."
        )
    if len(within := _sorted_by(runs, partial(_setting, "within"))) > 1:
        parts = (
            f"{f'the group {name}' if name else 'the whole network'} in {joined(labels)}"
            for name, labels in within.items()
        )
        yield (
            f"The runs measure different accounts: {'; '.join(parts)}. Give every run the same "
            "--within."
        )
    elif name := next(iter(within)):
        for unlike in _unlike_group(runs, GROUP + name):
            yield f"The runs measure different accounts: {unlike}, which --within names."


def _unlike_settings(runs: _Runs) -> Iterator[str]:
    for name in SHAPING:
        if len(values := _sorted_by(_with_setup(runs), partial(_setting, name))) > 1:
            each = [f"{value or 'none'} in {joined(labels)}" for value, labels in values.items()]
            yield f"{name.replace('_', ' ')} is {', but '.join(each)}"
    for name in _names(one.parts for one in runs.values()):
        # A network that has changed is what a comparison is for.
        if name.startswith(_WAYS_OF_ASKING):
            yield from _unlike(name, {label: one.parts.get(name) for label, one in runs.items()})
    for name in _names(one.findings.setup for one in runs.values()):
        yield from _unlike_group(runs, name) if name.startswith(GROUP) else ()


def _unlike_group(runs: _Runs, key: str) -> Iterator[str]:
    return _unlike(
        f"the {key}", {label: one.findings.setup.get(key) for label, one in runs.items()}
    )


def _unfinished(runs: Mapping[str, Findings]) -> Iterator[ResultWarning]:
    early = [f"{label} ({r.stopped})" for label, r in runs.items() if r.stopped not in FINISHED]
    if early and any(one.stopped != "time" for one in runs.values()):
        message = (
            f"Unfinished: {joined(early)}. A short run is less sure, and a short walk tends to "
            "count too few. Run its command again to carry on."
        )
        yield ResultWarning("unfinished_run", message)


def _cut_off(runs: Mapping[str, Findings]) -> Iterator[ResultWarning]:
    """A walk that ran out of accounts, at under half of what another run surely has."""
    nodes = {label: one.estimates.get("nodes") or Estimate() for label, one in runs.items()}
    most = max(one.low or 0 for one in nodes.values())
    if small := [
        f"{label} ({size:,.0f})"
        for label, one in runs.items()
        if one.stopped == "exhausted" and "registered" not in one.estimates
        if (size := nodes[label].value) and size < most / 2
    ]:
        message = (
            f"The walk ran out of accounts in {joined(small)}, while another run has over "
            f"{most:,.0f}. Its start may be cut off from the rest; give other starts."
        )
        yield ResultWarning("cut_off", message)


def _unlike_hiding(runs: Mapping[str, Findings]) -> Iterator[ResultWarning]:
    (label, first), *later = ((label, _hidden_share(one)) for label, one in runs.items())
    if unlike := [
        f"{share.value:.0%} in {other}"
        for other, share in later
        if excludes_zero(gap := difference(first, share)) and abs(gap.value or 0) > _NOTABLE_HIDING
    ]:
        message = (
            f"The share of accounts that hide their lists is {first.value:.0%} in {label}, but "
            f"{joined(unlike)}. The figures are of the readable accounts, so they differ for that "
            "reason alone. Each run's whole_network figures allow for it."
        )
        yield ResultWarning("different_hidden_share", message)


def _hidden_share(run: Findings) -> Estimate:
    """Measured from an index. On a walk, that of the accounts asked for, to 3 standard errors."""
    if measured := run.estimates.get("hidden_share"):
        return measured
    if not (asked := run.accounts.hidden + run.accounts.fetched):
        return Estimate()
    share = run.accounts.hidden / asked
    margin = 3 * math.sqrt(max(0, share * (1 - share) / asked))
    return Estimate(share, share - margin, share + margin)


def _names(mappings: Iterable[Iterable[str]]) -> Iterable[str]:
    return dict.fromkeys(name for names in mappings for name in names)


def _unlike(what: str, by_label: Mapping[str, Any]) -> Iterator[str]:
    """Among the runs that have it, those in which it is not as in the first."""
    labels = [label for label, value in by_label.items() if value is not None]
    if odd := [label for label in labels if by_label[label] != by_label[labels[0]]]:
        yield f"{joined(odd)} {'differs' if len(odd) == 1 else 'differ'} from {labels[0]} in {what}"


def _own_warnings(runs: _Runs) -> Iterator[ResultWarning]:
    """Warnings that differ only in their figures and examples have one cause."""
    causes: dict[tuple[str, str], dict[str, str]] = {}
    for label, one in runs.items():
        for warning in one.findings.warnings:
            if warning.code != "never_seen":
                cause = warning.code, _FIGURE.sub("", warning.publishable)
                said = causes.setdefault(cause, {})
                said[label] = f"{said.get(label, '')} {warning.message}".lstrip()
    for (code, _), said in causes.items():
        label, message = next(iter(said.items()))
        whose = f" (with the details of {label})" * (len(set(said.values())) > 1)
        yield ResultWarning(code, f"In {joined([*said])}{whose}: {message}")

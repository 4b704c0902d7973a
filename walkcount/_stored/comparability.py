"""The reasons to doubt a comparison, each said once, with the labels of the runs that it is of."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from walkcount._base.words import joined
from walkcount._crawler.storage.records import Identity
from walkcount._display.result import Result
from walkcount._display.status import setting_text
from walkcount._estimators.grouping.group import Group
from walkcount._estimators.results.estimates import ResultWarning
from walkcount._stored.record import StoredRun

# With another start or seed, a run measures the same thing in the same way.
_SHAPING = (
    *("method", "options", "burn_in", "ties", "max_degree", "hub_degree"),
    *("known_nodes", "known_edges", "force_known"),
)
_WAYS_OF_ASKING = ("the headers", "the description", "the place")
_FIGURE = re.compile(r"[0-9][0-9,.]*")

_Key = TypeVar("_Key", bound=Hashable)


@dataclass(frozen=True)
class Compared:
    """A run, with what its directory says of it. `parts` are those of the service's identity."""

    result: Result
    run: StoredRun
    directory: Path
    service: Identity
    groups: dict[str, Group]
    origin: float | None
    parts: dict[str, str]

    def setting(self, name: str) -> str:
        return setting_text((self.run.settings | self.run.asked).get(name))


_Runs = Mapping[str, Compared]


def comparison_warnings(runs: _Runs) -> Iterator[ResultWarning]:
    """`runs` are by their labels."""
    if len(services := _sorted_by(runs, lambda one: str(one.service))) > 1:
        message = f"The runs are of different services: {joined([*services])}."
        yield ResultWarning("different_service", message)
    for message in _unlike_populations(runs):
        yield ResultWarning("different_population", message)
    if unlike := "; ".join(_unlike_settings(runs)):
        message = f"The runs were made with different settings, which affect the figures: {unlike}."
        yield ResultWarning("different_settings", message)
    origins = _sorted_by(runs, lambda one: one.origin).values()
    if sharing := [joined(labels) for labels in origins if len(labels) > 1]:
        message = (
            f"The runs {', and also '.join(sharing)} share their stored answers, so they show one "
            "moment and their errors are not independent. To measure afresh, give a new --dir."
        )
        yield ResultWarning("shared_answers", message)
    yield from _own_warnings(runs)


def _sorted_by(runs: _Runs, key: Callable[[Compared], _Key]) -> dict[_Key, list[str]]:
    labels: dict[_Key, list[str]] = {}
    for label, one in runs.items():
        labels.setdefault(key(one), []).append(label)
    return labels


def _unlike_populations(runs: _Runs) -> Iterator[str]:
    if len(drawn := _sorted_by(runs, lambda one: bool(one.run.layout.index))) > 1:
        yield (
            f"The runs measure different accounts: the whole service in {joined(drawn[True])}, "
            f"from an index, and one component in {joined(drawn[False])}, by a walk. Give every "
            "run the same --index."
        )
    if len(within := _sorted_by(runs, lambda one: one.setting("within"))) > 1:
        parts = (
            f"{f'the group {name}' if name else 'the whole network'} in {joined(labels)}"
            for name, labels in within.items()
        )
        yield (
            f"The runs measure different accounts: {'; '.join(parts)}. Give every run the same "
            "--within."
        )
    elif name := next(iter(within)):
        for unlike in _unlike(
            f"the group {name}", {k: r.groups.get(name) for k, r in runs.items()}
        ):
            yield f"The runs measure different accounts: {unlike}, which --within names."


def _unlike_settings(runs: _Runs) -> Iterator[str]:
    for name in _SHAPING:
        if len(values := _sorted_by(runs, partial(Compared.setting, name=name))) > 1:
            each = [f"{value or 'none'} in {joined(labels)}" for value, labels in values.items()]
            yield f"{name.replace('_', ' ')} is {', but '.join(each)}"
    for name in _names(one.parts for one in runs.values()):
        # A network that has changed is what a comparison is for.
        if name.startswith(_WAYS_OF_ASKING):
            yield from _unlike(name, {label: one.parts.get(name) for label, one in runs.items()})
    for name in _names(one.groups for one in runs.values()):
        yield from _unlike(
            f"the group {name}", {k: one.groups.get(name) for k, one in runs.items()}
        )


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
        for warning in one.result.warnings:
            if warning.code != "never_seen":
                cause = warning.code, _FIGURE.sub("", warning.publishable)
                said = causes.setdefault(cause, {})
                said[label] = f"{said.get(label, '')} {warning.message}".lstrip()
    for (code, _), said in causes.items():
        label, message = next(iter(said.items()))
        whose = f" (with the details of {label})" * (len(set(said.values())) > 1)
        yield ResultWarning(code, f"In {joined([*said])}{whose}: {message}")

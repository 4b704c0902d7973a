"""The runs of a directory. `StoredRun` is part of its format: add to it, never change it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

from pydantic import BaseModel, model_validator

from walkcount._crawler.storage.records import Layout, Tally
from walkcount._crawler.storage.store import Store
from walkcount._estimators.engine.runner import Position
from walkcount._estimators.registry import find_method
from walkcount._options.fields import GroupOptions, IdentityOptions, RunOptions
from walkcount._options.parsers import texts
from walkcount._options.parsing import Options, declared
from walkcount._run.spec import RunSpec, prices_of, resolve
from walkcount._run.stopping import StopReason
from walkcount._stored.upgrade import upgrade

_SETTINGS = {
    "method": str,
    "walk_version": int,
    "seed": int,
    "start": str,
    "options": dict,
    "ties": str,
}
_UNENDED = {"answers": None, "profiles_until": None, "memberships_until": None}


class PathChanged(Exception):
    """The walk has been handed an answer that may no longer stand."""


class StoredRun(BaseModel):
    """One run; docs/reference/run-directory.md describes each field.

    `settings` holds the identity options, resolved, with `start` and `walk_version`. `asked` holds
    the latest stop rules and questions. An option that is absent from either is newer than the
    record, and had no effect on the run. Only a run with several has `starts`, and its `start` is
    the first of them.
    """

    number: int
    settings: dict[str, Any]
    layout: Layout
    commands: list[dict[str, Any]] = []
    asked: dict[str, Any] = {}
    stopped: str = StopReason.RUNNING.value
    answers: int | None = None
    paid_for: Position = Position()
    profiles_until: int | None = None
    attributes_in_turn: tuple[str, ...] = ()
    marks: list[tuple[Tally, Tally]] = []
    used: int = 0
    withdrawals: int = 0
    aliases: dict[str, str] = {}
    folds_ids: bool = False
    audience_ids: dict[str, str] = {}
    audiences_from: int = 0
    memberships_until: int | None = None
    figures: int = 0

    @model_validator(mode="before")
    @classmethod
    def _upgraded(cls, record: Any) -> Any:
        return upgrade(record) if isinstance(record, dict) else record

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        for name, kind in _SETTINGS.items():
            if not isinstance(self.settings.get(name), kind):
                raise ValueError(f"the setting {name} is lacking")
        if not (self.starts or self.layout.index):
            raise ValueError("a walk has no start")
        for name in declared(GroupOptions):
            texts(self.asked.get(name) or ())
        StopReason(self.stopped)
        return self

    def spec(self, functions: Mapping[str, Any] | None = None) -> RunSpec:
        """`functions` take the place of the method's stored options, which cannot hold one."""
        stored = self.settings | self.asked
        stored["options"] = stored["options"] | dict(functions or {})
        options = Options(RunOptions, {name: stored.get(name) for name in declared(RunOptions)})
        return replace(
            spec := resolve(options, prices_of(self.layout), starts=len(self.starts)),
            version=stored["walk_version"],
            attributes_in_turn=self.attributes_in_turn,
            audiences_from=self.audiences_from,
            planned_steps=spec.steps and max(spec.steps, self.paid_for.steps),
        )

    def asks(self, spec: RunSpec) -> bool:
        """Whether these stop rules and questions are the ones that the run was last given."""
        return _given(self.asked) == _given(spec.asked)

    def reopened(self, spec: RunSpec) -> Self:
        """A copy for a new command to work on."""
        changes = {"stopped": StopReason.RUNNING.value, "asked": dict(spec.asked)}
        run = self.model_copy(deep=True, update=_UNENDED | changes)
        if _given(spec.asked).get("audiences") != _given(self.asked).get("audiences"):
            run.audiences_from = self.paid_for.steps
        return run

    def rewound(self) -> Self:
        """A copy whose path has changed, so that how far it once got means nothing."""
        changes = {"stopped": StopReason.INTERRUPTED.value, "paid_for": Position(), "figures": 0}
        return self.model_copy(update=_UNENDED | changes)

    @property
    def starts(self) -> list[str]:
        """The starts' names, as the service has them."""
        return list(self.settings.get("starts") or filter(None, [self.settings["start"]]))

    @property
    def network(self) -> str:
        if len(self.layout.lists) == 1:
            return self.layout.accounts
        rule = "each follows" if self.settings["ties"] == "mutual" else "either follows"
        return f"{self.layout.accounts}, tied when {rule} the other"

    def save(self, store: Store) -> None:
        store.put(f"run/{self.number}", self)


def stored_runs(store: Store) -> list[StoredRun]:
    return [run for key in store.numbered("run/", 1) if (run := store.get(key, StoredRun))]


def find_run(
    runs: list[StoredRun], options: Options, spec: RunSpec, starts: Sequence[str], layout: Layout
) -> StoredRun:
    """The run that this command names: one of `runs`, or a new one."""
    names = declared(IdentityOptions)
    given = {name: _storable(value) for name, value in options["options"].items()}
    command = {name: options[name] for name in names if name in options}
    command |= stored_starts(starts) | {"options": given}
    if "index" in command:
        # A file is known by its contents.
        command["index"] = spec.index
    # A community is known by its definition, since the path depends on that.
    community = {"community": within.fingerprint} if (within := spec.groups.within) else {}
    # So is a user's method, by its code.
    defined = community | ({"code": code} if (code := find_method(spec.method).code) else {})
    command |= defined
    if run := next((run for run in runs if command in run.commands), None):
        return run
    plain = {name: value for name, value in spec.options.items() if _is_plain(value)}
    settings = {name: getattr(spec, name) for name in names} | defined
    settings |= {"options": given | plain, **stored_starts(starts), "walk_version": spec.version}
    alike = (run for run in runs if _comparable(run.settings) == _comparable(settings))
    run = next(alike, None) or StoredRun(number=free_number(runs), settings=settings, layout=layout)
    run.commands.append(command)
    return run


def free_number(runs: Sequence[StoredRun]) -> int:
    """That of a damaged record comes first, so that a run which is made again finds its ledger."""
    return min(set(range(1, len(runs) + 2)) - {run.number for run in runs})


def stored_starts(names: Sequence[str]) -> dict[str, Any]:
    """The settings that hold these starts."""
    several = {"starts": list(names)} if len(names) > 1 else {}
    return {"start": names[0] if names else "", **several}


def _given(asked: Mapping[str, Any]) -> dict[str, Any]:
    """In one form, whether or not they have been through JSON."""
    return {k: list(v) if isinstance(v, tuple) else v for k, v in asked.items() if v}


def _comparable(settings: Mapping[str, Any]) -> dict[str, Any]:
    """A run keeps the walk that it began with, so a newer walk does not make another run."""
    return {k: value for k, value in settings.items() if value is not None and k != "walk_version"}


def _is_plain(value: Any) -> bool:
    return value is None or isinstance(value, str | int | float)


def _storable(value: Any) -> Any:
    return value if _is_plain(value) else getattr(value, "__qualname__", None) or str(value)

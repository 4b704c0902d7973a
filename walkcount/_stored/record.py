"""The runs of a directory. `StoredRun` is part of its format: add to it, never change it."""

from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel

from walkcount._crawler.records import Layout
from walkcount._crawler.store import Store
from walkcount._estimators.groups import Groups
from walkcount._estimators.registry import DEFAULT_METHOD, find_method, resolve_options
from walkcount._estimators.runner import Position, WalkRunner
from walkcount._options.declaring import Role
from walkcount._options.models import CrawlOptions, RunOptions
from walkcount._run.loop import new_runner
from walkcount._run.prices import prices_of
from walkcount._run.stopping import StopReason

_ASKED = (Role.STOP, Role.QUESTION)


class StoredRun(BaseModel):
    """One run; docs/run-directory.md describes each field.

    `settings` holds the identity options, resolved, with `start` and `walk_version`. `asked` holds
    the latest stop and question options. An option that is absent from either is newer than the
    record, and had no effect on the run.
    """

    number: int
    settings: dict[str, Any]
    layout: Layout
    commands: list[dict[str, Any]] = []
    asked: dict[str, Any] = {}
    stopped: str = StopReason.RUNNING.value
    answers: int | None = None
    paid_for: Position | None = None
    profiles_until: int | None = None
    attributes_in_turn: tuple[str, ...] | None = None
    marks: list[tuple[int, int]] = []
    used: int = 0
    withdrawals: int = 0
    aliases: dict[str, str] | None = None
    audience_ids: dict[str, str] = {}
    audiences_from: int = 0
    memberships_until: int | None = None

    def model_post_init(self, context: Any) -> None:
        # Under walk version 1 the groups shaped the path. Note them before a command changes them.
        if self.attributes_in_turn is None and self.settings.get("walk_version") == 1:
            self.attributes_in_turn = Groups.parse(self.asked.get("groups") or ()).attributes

    def options(self, functions: Mapping[str, Any] | None = None) -> RunOptions:
        """`functions` take the place of the method's stored options, which cannot hold one."""
        stored = self.settings | self.asked
        values: dict[str, Any] = {name: stored.get(name) for name in RunOptions.declarations()}
        return RunOptions(**values | {"options": stored["options"] | dict(functions or {})})

    def runner(self, options: RunOptions, *, keeps_sample: bool = False) -> WalkRunner:
        return new_runner(
            options,
            version=self.settings["walk_version"],
            prices=prices_of(self.layout),
            attributes_in_turn=self.attributes_in_turn or (),
            audiences_from=self.audiences_from,
            keeps_sample=keeps_sample,
            planned_steps=options.steps and max(options.steps, (self.paid_for or Position()).steps),
        )

    def asks(self, options: RunOptions) -> bool:
        """Whether these options are the ones that the run was last given."""
        return self.options().values(*_ASKED) == options.values(*_ASKED)

    def reopened(self, options: RunOptions) -> "StoredRun":
        """A copy for a new command to work on."""
        running = {
            "stopped": StopReason.RUNNING.value,
            "answers": None,
            "profiles_until": None,
            "memberships_until": None,
        }
        run = self.model_copy(deep=True, update=running | {"asked": options.values(*_ASKED)})
        if list(options.audiences) != list(self.asked.get("audiences") or ()):
            run.audiences_from = (self.paid_for or Position()).steps
        return run

    def rewound(self) -> "StoredRun":
        """A copy whose path has changed, so that how far it once got means nothing."""
        unended = {
            "stopped": StopReason.INTERRUPTED.value,
            "answers": None,
            "profiles_until": None,
            "memberships_until": None,
        }
        return self.model_copy(update=unended | {"paid_for": Position()})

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


def find_run(runs: list[StoredRun], options: CrawlOptions, target: Any) -> StoredRun:
    """The run that this command names: one of `runs`, or a new one."""
    identity = options.values(Role.IDENTITY)
    command = {name: value for name, value in identity.items() if name in options.given}
    given = {name: _storable(value) for name, value in options.options.items()}
    command |= {"start": target.start, "options": given}
    if run := next((run for run in runs if command in run.commands), None):
        return run
    settings = identity | _resolved(options, target)
    earlier = settings
    if not options.hub_degree and not options.max_degree:
        # A record with no `hub_degree` is from when the service's limit left accounts out.
        earlier = settings | {"max_degree": settings["hub_degree"], "hub_degree": None}
    alike = (
        run
        for run in runs
        if _comparable(run.settings)
        == _comparable(settings if "hub_degree" in run.settings else earlier)
    )
    run = next(alike, None)
    if run is None:
        number = len(runs) + 1
        run = StoredRun(number=number, settings=settings, layout=target.layout, paid_for=Position())
        run.aliases = {}
    run.commands.append(command)
    return run


def _resolved(options: CrawlOptions, target: Any) -> dict[str, Any]:
    """The settings whose defaults depend on the method or the service."""
    method = find_method(options.method or DEFAULT_METHOD)
    return {
        "start": target.start,
        "method": method.name,
        "walkers": options.walkers or method.walkers,
        "walk_version": method.version,
        "options": {
            name: value if _is_plain(value) else _storable(options.options[name])
            for name, value in resolve_options(method, options.options).items()
            if _is_plain(value) or name in options.options
        },
        "ties": options.ties if len(target.layout.lists) > 1 else "any",
        "hub_degree": options.hub_limit(target.default_hub_degree),
    }


def _comparable(settings: Mapping[str, Any]) -> dict[str, Any]:
    """A run keeps the walk that it began with, so a newer walk does not make another run."""
    return {k: value for k, value in settings.items() if value is not None and k != "walk_version"}


def _is_plain(value: Any) -> bool:
    return value is None or isinstance(value, str | int | float)


def _storable(value: Any) -> Any:
    return value if _is_plain(value) else getattr(value, "__qualname__", None) or str(value)

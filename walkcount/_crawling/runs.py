"""The runs of a directory. These models are part of its format: add to them, never change them."""

from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel

from crawler.facts import Layout
from crawler.store import Store
from estimators.registry import DEFAULT_METHOD, find_method, resolve_options
from walkcount._crawling.request import Request
from walkcount._crawling.targets import Target
from walkcount._question import Question

_NAMING = ("method", "seed", "burn_in", "walkers", "ties", "max_degree")


class Settings(BaseModel):
    """What makes a run that run, with every default resolved."""

    start: str
    method: str
    seed: int
    burn_in: int
    walkers: int
    walk_version: int
    options: dict[str, Any]
    ties: str
    max_degree: int | None


class Asked(BaseModel):
    """What may change from one command to the next within a run."""

    budget: int | None = None
    steps: int | None = None
    precision: float | None = None
    precision_of: list[str] = []
    groups: list[str] = []
    between: list[str] = []
    known_nodes: int | None = None
    known_edges: int | None = None

    @classmethod
    def of(cls, request: Request) -> "Asked":
        return cls(**{name: getattr(request, name) for name in cls.model_fields})


class Run(BaseModel):
    """One run.

    `commands` are the settings as users gave them, defaults left out, so a command finds its run
    whatever the defaults have become. `answers` is how many the walk had been handed when it
    stopped, and `marks` holds (accounts asked, calls spent) along the way. The run with the
    highest `used` is the latest.
    """

    number: int
    settings: Settings
    layout: Layout
    commands: list[dict[str, Any]] = []
    asked: Asked = Asked()
    stopped: str = "running"
    answers: int | None = None
    marks: list[tuple[int, int]] = []
    used: int = 0

    def question(self, given_options: Mapping[str, Any] | None = None) -> Question:
        """`given_options` take the place of stored ones, which cannot hold a function."""
        settings = self.settings.model_dump(exclude={"start", "ties", "max_degree"})
        settings["options"] |= given_options or {}
        return Question(**settings, **self.asked.model_dump())

    @property
    def network(self) -> str:
        if len(self.layout.lists) == 1:
            return self.layout.accounts
        rule = "each follows" if self.settings.ties == "mutual" else "either follows"
        return f"{self.layout.accounts}, tied when {rule} the other"

    def save(self, store: Store) -> None:
        store.put(f"run/{self.number}", self)


def stored_runs(store: Store) -> list[Run]:
    runs = (store.get(key, Run) for key in store.keys("run/"))
    return sorted((run for run in runs if run), key=lambda run: run.number)


def find_run(runs: list[Run], request: Request, target: Target) -> Run:
    """The run that this command names: one of `runs`, or a new one."""
    given = {name: getattr(request, name) for name in _NAMING}
    command = {name: value for name, value in given.items() if value is not None}
    options = {name: _storable(value) for name, value in request.options.items()}
    command |= {"start": target.start, "options": options}
    if run := next((run for run in runs if command in run.commands), None):
        return run
    settings = _resolve(request, target)
    run = next((run for run in runs if run.settings == settings), None)
    if run is None:
        number = max((run.number for run in runs), default=0) + 1
        run = Run(number=number, settings=settings, layout=target.layout)
    run.commands.append(command)
    return run


def _resolve(request: Request, target: Target) -> Settings:
    method = find_method(request.method or DEFAULT_METHOD)
    options = resolve_options(method, request.options)
    return Settings(
        start=target.start,
        method=method.name,
        seed=request.seed or 0,
        burn_in=request.burn_in or 0,
        walkers=method.walkers if request.walkers is None else request.walkers,
        walk_version=method.version,
        options={
            name: value if _is_plain(value) else _storable(request.options[name])
            for name, value in options.items()
            if _is_plain(value) or name in request.options
        },
        ties=(request.ties or "any") if len(target.layout.lists) > 1 else "any",
        max_degree=request.max_degree or target.default_max_degree,
    )


def _is_plain(value: Any) -> bool:
    return value is None or isinstance(value, str | int | float)


def _storable(value: Any) -> Any:
    return value if _is_plain(value) else getattr(value, "__qualname__", None) or str(value)

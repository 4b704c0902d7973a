"""A method written outside the package: the public interface, and its entry for the registry."""

import inspect
import math
import random
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import astuple
from functools import partial
from numbers import Integral, Real
from traceback import extract_tb
from typing import Any, ClassVar

from walkcount._base.errors import UsageError, WalkcountError

from . import method
from .answers.fetched import FetchedGraph
from .answers.needs import START
from .results.estimates import Estimate, Snapshot

_TRUTHS = {"true": True, "false": False}


class Method(ABC):
    """Subclass this for a method of your own. Each run makes one instance.

    `quantities` names what it estimates, as results do: "nodes", "mean_degree" and so on. Set
    `handles_hidden` if the walk can go on after an account with no readable list. Arguments of
    `__init__` that have a default are the method's options.
    """

    quantities: ClassVar[Sequence[str]] = ()
    handles_hidden: ClassVar[bool] = False

    @abstractmethod
    def walk(self, start: int, random: random.Random) -> Generator[int, Sequence[int], None]:
        """Walk for ever. `neighbours = yield account` is one step, and buys that list once.

        Accounts are numbered as they are met, and a hidden one has no neighbours. A run resumes by
        walking again, so every choice must come from `random`.
        """

    @abstractmethod
    def update(self, account: int, neighbours: Sequence[int]) -> None:
        """Take in one step after the burn-in."""

    @abstractmethod
    def estimates(self) -> Mapping[str, Estimate | float | None]:
        """Each quantity so far, or None for one that is not known yet. It must change nothing."""


class Guarded:
    """One instance of a user's method. Its mistakes become errors of one line."""

    def __init__(
        self, kind: type[Method], name: str, options: Mapping[str, Any], seed: int
    ) -> None:
        self._name, self._quantities, self._has_steps = name, tuple(kind.quantities), False
        with self._blaming():
            self._own = kind(**options)
            self._walk = self._own.walk(START, random.Random(f"{seed}/"))
        if not inspect.isgenerator(self._walk):
            raise UsageError(f"{name}: walk() must be a generator, with `neighbours = yield node`")

    def next_account(self, neighbours: Any, met: int) -> int:
        """Give the walk the last step's list, or None to begin. It has `met` so many accounts."""
        with self._blaming():
            try:
                account = self._walk.send(neighbours)
            except StopIteration:
                raise WalkcountError(
                    f"{self._name}: walk() ended; it must go on for ever"
                ) from None
        if not isinstance(account, Integral) or not 0 <= account < met:
            raise WalkcountError(
                f"{self._name}: walk() yielded {account!r:.60}, which is no account met"
            )
        return int(account)

    def update(self, step: tuple[int, Sequence[int]]) -> None:
        self._has_steps = True
        with self._blaming():
            self._own.update(*step)

    def estimate(self) -> Snapshot:
        with self._blaming():
            given = dict(self._own.estimates()) if self._has_steps else {}
            if extra := [key for key in given if key not in self._quantities]:
                raise WalkcountError(
                    f"{self._name}: estimates() gave {extra[0]!r}, which is not in `quantities`"
                )
            return Snapshot({key: self._checked(key, given.get(key)) for key in self._quantities})

    def _checked(self, key: str, given: Estimate | float | None) -> Estimate:
        parts = astuple(given) if isinstance(given, Estimate) else (given, None, None)
        if not all(part is None or isinstance(part, Real) for part in parts):
            raise WalkcountError(f"{self._name}: {key} must be a number, an Estimate or None")
        value, low, high = (float(p) if p is not None and math.isfinite(p) else None for p in parts)
        if value is None or low is None or high is None:
            return Estimate(value)
        if not low <= value <= high:
            raise WalkcountError(f"{self._name}: the interval of {key} does not hold its value")
        return Estimate(value, low, high)

    @contextmanager
    def _blaming(self) -> Iterator[None]:
        try:
            yield
        except WalkcountError:
            raise
        except Exception as error:
            raise WalkcountError(f"{self._name} raised {described(error)}") from error


def described(error: BaseException) -> str:
    """An error in a user's code, with the line that raised it."""
    frames = [frame for frame in extract_tb(error.__traceback__) if frame.filename[:1] != "<"]
    place = f" ({frames[-1].filename}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {error}{'' if isinstance(error, SyntaxError) else place}"


def entry_of(kind: type[Method], name: str, code: str) -> method.Method:
    if lacking := sorted(kind.__abstractmethods__):
        raise UsageError(f"{name} does not define {lacking[0]}()")
    names = kind.quantities
    if isinstance(names, str) or not names or not all(isinstance(one, str) for one in names):
        raise UsageError(f'{name} must name its quantities, as in quantities = ("mean_degree",)')
    parameters = inspect.signature(kind).parameters.values()
    return method.Method(
        name,
        summary="",
        source="",
        build=partial(_build, kind, name),
        options={
            one.name: method.Option(one.default, _parser_like(one.default), "")
            for one in parameters
            if one.default is not one.empty
        },
        handles_unreadable=kind.handles_hidden,
        code=code,
    )


def _parser_like(default: object) -> Callable[[Any], Any]:
    def parse(given: Any) -> Any:
        if isinstance(default, bool):
            if str(given).lower() not in _TRUTHS:
                raise ValueError("must be true or false")
            return _TRUTHS[str(given).lower()]
        is_typed = isinstance(given, str) and isinstance(default, int | float)
        return type(default)(given) if is_typed else given  # type: ignore[call-arg]

    return parse


def _build(
    kind: type[Method], name: str, fetched: FetchedGraph, settings: method.Settings
) -> tuple[list[method.Walk[Any]], Guarded]:
    if settings.known_totals:
        raise UsageError(f"{name} takes no known totals; give it an --option of its own")
    own = Guarded(kind, name, settings.options, settings.seed)

    def walk() -> method.Walk[tuple[int, Sequence[int]]]:
        lists, neighbours = dict[int, Sequence[int]](), None
        while True:
            if (account := own.next_account(neighbours, fetched.size)) not in lists:
                found = yield from fetched.fetch(account)
                lists[account] = () if found is None else tuple(found.tolist())
            yield account, (neighbours := lists[account])

    return [walk()], own

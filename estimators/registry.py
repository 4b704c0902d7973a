"""The one list of methods. A new method is a new module in `published`."""

import importlib
import pkgutil
from collections.abc import Mapping
from functools import cache, partial
from typing import Any, NoReturn

from walkcount._base.errors import UsageError

from . import published
from .default import CROSSFIT
from .method import Method, Settings

DEFAULT_METHOD = CROSSFIT.name
# By MODULE:NAME, those that this process was given. A stored name never causes an import.
_FROM_OUTSIDE: dict[str, Method] = {}


@cache
def all_methods() -> dict[str, Method]:
    """Every method by name, the default first."""
    found: list[Method] = []
    for module in pkgutil.iter_modules(published.__path__, f"{published.__name__}."):
        found.extend(getattr(importlib.import_module(module.name), "METHODS", ()))
    found.sort(key=lambda method: (method.source, method.name))
    return {method.name: method for method in (CROSSFIT, *found)}


def register(method: Method) -> None:
    _FROM_OUTSIDE[method.name] = method


def find_method(name: str, *, has_index: bool = False) -> Method:
    methods = all_methods()
    if ":" in name:
        found = _FROM_OUTSIDE.get(name) or Method(name, "", "", partial(_refuse, name))
    elif name in methods:
        found = methods[name]
    else:
        raise UsageError(
            f"there is no method {name!r}; choose from {', '.join(methods)}, or give MODULE:NAME"
        )
    method = found.with_index if has_index else found
    if method is None:
        raise UsageError(f"{name} always walks; leave out --index, or use {DEFAULT_METHOD}")
    return method


def _refuse(name: str, *_: object) -> NoReturn:
    raise UsageError(
        f"only `crawl --method {name}` runs that method, since no directory may import code"
    )


def resolve_options(method: Method, given: Mapping[str, Any]) -> dict[str, Any]:
    """Parse the given options and fill in the method's defaults."""
    resolved = {name: option.default for name, option in method.options.items()}
    for name, value in given.items():
        if name not in method.options:
            offered = ", ".join(method.options) or "none"
            raise UsageError(f"{method.name} has no option {name!r} (it has: {offered})")
        try:
            resolved[name] = None if value is None else method.options[name].parse(value)
        except ValueError as error:
            raise UsageError(f"option {name}={value} of {method.name}: {error}") from error
    return resolved


def check_settings(method: Method, settings: Settings) -> None:
    """Refuse, before any call is spent, what the method cannot do."""
    name = method.name
    if settings.version > method.version:
        raise UsageError(f"this run's {name} walk comes from a newer walkcount; upgrade")
    if not 1 <= settings.walkers <= method.max_walkers:
        allowed = "one walker" if method.max_walkers == 1 else f"1 to {method.max_walkers} walkers"
        raise UsageError(f"{name} takes {allowed}, not {settings.walkers}")
    if method.needs_graph and settings.graph is None:
        raise UsageError(f"{name} draws edges uniformly, which no API offers; use evaluate")
    if settings.groups and not method.handles_groups:
        raise UsageError(f"{name} says nothing about groups; use {DEFAULT_METHOD}")
    if settings.groups.within and not method.samples_accounts:
        raise UsageError(f"{name} cannot keep --within a group; use {DEFAULT_METHOD}")
    if settings.groups.measured and not method.samples_accounts:
        raise UsageError(f"{name} gives no --mean or --by; use {DEFAULT_METHOD}")
    if method.needs_pair and not settings.groups.pairs:
        raise UsageError(f"{name} counts ties between groups; give --group and --between A,B")

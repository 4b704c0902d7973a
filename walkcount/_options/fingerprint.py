"""A hash of a function's code and of the values that it refers to, the same in every process."""

import copyreg
import hashlib
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from types import CodeType, FunctionType, ModuleType
from typing import Any


class Opaque(Exception):
    """A value does not show its state, as an open connection does not."""


def fingerprint(function: object) -> str:
    """Installed libraries count by their names. Files that the function reads do not count."""
    try:
        return _Hasher().digest(function)
    except RecursionError:
        raise Opaque("a value that is nested too deeply") from None


class _Hasher:
    def __init__(self) -> None:
        # Each value is held, so that its id does not pass to another.
        self._known: dict[int, tuple[object, str]] = {}

    def digest(self, value: Any) -> str:
        if value is None or value is ... or type(value) in (str, bytes, bool, int, float, complex):
            return ascii(value)
        if id(value) not in self._known:
            self._known[id(value)] = value, "a cycle"
            digests = [self.digest(part) for part in _parts(value)]
            digests = sorted(digests) if isinstance(value, set | frozenset) else digests
            text = repr((type(value).__qualname__, digests))
            self._known[id(value)] = value, hashlib.sha256(text.encode()).hexdigest()
        return self._known[id(value)][1]


def _parts(value: Any) -> Iterable[object]:
    if type(value) in (list, tuple) or isinstance(value, set | frozenset):
        return [*value]
    if type(value) is dict:
        return [*value.items()]
    if isinstance(value, CodeType):
        names = value.co_names, value.co_varnames
        return value.co_code, value.co_exceptiontable, value.co_consts, names
    if isinstance(value, FunctionType):
        return value.__code__, value.__defaults__, value.__kwdefaults__, _captured(value)
    if isinstance(value, ModuleType):
        return (value.__name__,)
    if isinstance(value, type):
        own = {} if _is_installed(value.__module__) else vars(value)
        members = {k: v for k, v in own.items() if callable(v) or not k.startswith(("__", "_abc"))}
        return value.__module__, value.__qualname__, value.__bases__, members
    if isinstance(value, property | staticmethod | classmethod):
        return (value.fget if isinstance(value, property) else value.__func__,)
    return _state(value)


def _captured(function: FunctionType) -> dict[str, object]:
    """Its closure, the globals that it names, and what it names in the user's own modules."""
    code, found = function.__code__, dict(vars(function))
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # The variable has no value yet.
            found[name] = cell.cell_contents
    names, scope = sorted(set(_names(code))), function.__globals__
    if not _is_installed(scope.get("__name__", "")):
        found |= {f"global {name}": scope[name] for name in names if name in scope}
    values, opened = [*found.values()], set()
    for module in values:
        if isinstance(module, ModuleType) and module not in opened:
            opened.add(module)
            members = {} if _is_installed(module.__name__) else vars(module)
            named = {f"{module.__name__}.{n}": members[n] for n in names if n in members}
            found |= named
            values += named.values()
    return found


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        yield from _names(constant) if isinstance(constant, CodeType) else ()


def _state(value: Any) -> Iterable[object]:
    """What pickle would store of an object. Nothing is pickled, since sets have no fixed order."""
    try:
        reduce = copyreg.dispatch_table.get(type(value))
        state = reduce(value) if reduce else value.__reduce_ex__(4)
    except Exception:
        raise Opaque(f"a {type(value).__name__}") from None
    if isinstance(state, str):
        return state, getattr(value, "__module__", None), getattr(value, "__wrapped__", None)
    return [list(part) if isinstance(part, Iterator) else part for part in state]


def _is_installed(module: str) -> bool:
    file = getattr(sys.modules.get(module), "__file__", None) or ""
    is_standard = module.partition(".")[0] in sys.stdlib_module_names
    return is_standard or "site-packages" in file or "dist-packages" in file

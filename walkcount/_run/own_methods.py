"""Importing the method that a user names. Only a command's own arguments may come here."""

import importlib
import runpy
from pathlib import Path

from walkcount._base.errors import UsageError
from walkcount._estimators.custom import Method, described, entry_of
from walkcount._estimators.registry import register
from walkcount._options.fingerprint import Opaque, fingerprint


def method_name(given: str | type) -> str:
    """The name under which the registry has a method, from now on if it is from outside."""
    if isinstance(given, str) and ":" not in given:
        return given
    kind, name = own_class(given)
    try:
        code = fingerprint(kind)[:16]
    except Opaque as value:
        raise UsageError(
            f"{name} uses {value}, in which a change cannot be seen; make that in __init__"
        ) from None
    register(entry_of(kind, name, code))
    return name


def own_class(given: str | type) -> tuple[type[Method], str]:
    if isinstance(given, str):
        module, _, name = given.rpartition(":")
        if (found := _members(module).get(name)) is None:
            raise UsageError(f"--method: {module} has no {name!r}")
        module = Path(module).stem if module.endswith(".py") else module
    else:
        found, module, name = given, given.__module__, given.__qualname__
    if not (isinstance(found, type) and issubclass(found, Method)):
        raise UsageError(f"--method: {module}:{name} is not a subclass of walkcount.Method")
    return found, f"{module}:{name}"


def _members(module: str) -> dict[str, object]:
    """A file in the working directory comes first, as it would for `python -m`."""
    is_file = module.endswith(".py")
    file = Path(module if is_file else f"{module.replace('.', '/')}.py")
    try:
        if is_file or file.is_file():
            # A module that workers cannot import is sent to them by value.
            return runpy.run_path(str(file), run_name=f"<{file.stem}>")
        return vars(importlib.import_module(module))
    except (Exception, SystemExit) as error:
        cause = error if isinstance(error, ImportError | OSError) else described(error)
        raise UsageError(f"--method: cannot load {module!r}: {cause}") from error
